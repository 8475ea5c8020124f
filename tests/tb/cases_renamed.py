"""cocotb tests of `watch` and of a bench, on a repeater with its own names. The first is at power-up."""

import cocotb
import pytest
from cocotb.clock import Clock
from cocotb.triggers import Timer

from sn75dp.models.limits import T_PD_HPD
from sn75dp.tb import RuleViolation, watch
from sn75dp.tb.benches.sn75dp118 import RepeaterBench

PORTS = {"rst_n": "!RESET", "lp_n": "nLP", "cad_inv": 1}


async def reset(dut):
    dut.RESET.value, dut.nLP.value, dut.HPD_IN.value, dut.CAD_IN.value, dut.stuck.value = 1, 1, 0, 0, 0
    await Timer(500, "ns")
    dut.RESET.value = 0
    await Timer(2, "us")


@cocotb.test(expect_error=(pytest.RaisesExc(AssertionError, match="nothing of renamed was judged"),))
async def a_core_that_is_never_reset_is_not_passed(dut):
    watch(dut, "sn75dp118", PORTS)
    await Timer(1, "us")


@cocotb.test()
async def unknown_outputs_before_the_first_reset_are_no_fault(dut):
    Clock(dut.clk, 20, "ns").start()
    model = watch(dut, "SN75DP118", {**PORTS, "hpd_in": dut.HPD_IN})
    await Timer(3, "us")
    await reset(dut)
    dut.HPD_IN.value = 1
    await Timer(2, "us")
    assert {"REP-1", "REP-2", "REP-4"} <= model.exercised


@cocotb.test(
    expect_error=(pytest.RaisesExc(RuleViolation, match=r"(?s)^REP-2: hpd_out had not.*is plugged"),)
)
async def an_edge_that_never_comes_fails_when_it_is_due(dut):
    Clock(dut.clk, 20, "ns").start()
    await reset(dut)
    watch(dut, "sn75dp118", PORTS)
    await Timer(2, "us")
    dut.stuck.value = dut.HPD_IN.value = 1
    await Timer(115, "ns")


@cocotb.test(expect_error=(pytest.RaisesExc(RuleViolation, check=lambda error: error.rule == "REP-4"),))
async def a_wrong_tie_is_a_fault(dut):
    Clock(dut.clk, 20, "ns").start()
    watch(dut, "sn75dp118", {**PORTS, "cad_inv": 0})
    await reset(dut)
    dut.HPD_IN.value = 1
    await Timer(2, "us")


@cocotb.test()
async def a_port_is_left_out_only_when_asked(dut):
    with pytest.raises(ValueError, match="renamed has no signal rst_n, lp_n, cad_inv"):
        watch(dut, "sn75dp118")
    with pytest.raises(ValueError, match="no port lpn"):
        watch(dut, "sn75dp118", {**PORTS, "lpn": "nLP"})
    with pytest.raises(ValueError, match="no chip is named"):
        watch(dut, "sn75dp120")
    dut.RESET.value = 1
    model = watch(dut, "sn75dp118", {**PORTS, "cad_out": None})
    assert "REP-2" in model.judged and "REP-4" not in model.judged
    await Timer(1, "ns")


@cocotb.test()
async def a_bench_works_in_a_plain_test(dut):
    Clock(dut.clk, 20, "ns").start()
    bench = RepeaterBench(dut, ports=PORTS)
    await bench.boot(plugged=False)
    for edge in (bench.hpd.rises, bench.hpd.falls):
        bench.sink.toggle()
        await edge(within=T_PD_HPD)
        bench.cad_in.toggle()  # straight after an edge, which the monitor saw in a read-only phase
        await bench.expect_active(True)
