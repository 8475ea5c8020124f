"""The kit on a core behind inout pads."""

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import Timer

from sn75dp.tb import I2cBus, I2cMaster, watch


@cocotb.test()
async def the_id_is_read_on_inout_wires(dut):
    Clock(dut.clk, 20, "ns").start()
    host = I2cMaster(I2cBus.from_prefix(dut, "ddc"), speed=400e3)
    model = watch(dut.u_core, "sn75dp122a")
    dut.rst_n.value = 0
    await Timer(500, "ns")
    dut.rst_n.value = 1
    await Timer(2, "us")
    assert await host.read(0x40, 3, offset=0) == b"DP-"
    assert {"ROM-2", "ROM-10"} <= model.exercised
