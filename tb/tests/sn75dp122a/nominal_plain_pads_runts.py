"""What the plain-pads repeater makes of single cycles. The contract leaves a core free here."""

from itertools import product

import cocotb

from sn75dp.models._pads_limits import T_BUS_FREED
from sn75dp.models.limits import MS, NS, US
from sn75dp.models.rom import ADAPTOR_ID
from sn75dp.tb.bench import expect
from sn75dp.tb.benches.sn75dp122a import SwitchBench
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import GRID, wait
from sn75dp.tb.tests.cycles import cycles_in, expect_cycles
from sn75dp.tb.tests.draws import shuffled
from sn75dp.tb.tests.sn75dp122a.ddc import READ
from sn75dp.tb.tests.sn75dp122a.plain_pads_support import (
    FAST,
    NOBODY,
    PULLS,
    attach_sink,
    begin,
    boot_on_ideal_wires,
    expect_edid,
    levels_of,
    pull_sink_wire,
    retime_host,
)


@covers("PAD-6", nominal=True)
async def nominal_plain_pads_take_sda_with_the_rise_of_scl_as_data(bench: SwitchBench) -> None:
    """The host outwaits the core's hold, and then moves SDA with no set-up time at all."""
    await boot_on_ideal_wires(bench)
    sink = attach_sink(bench, FAST)
    retime_host(bench, low=30 * US, hold=30 * US - GRID)
    await expect_edid(bench, sink, 1)


@covers("PAD-6", "PAD-3", nominal=True)
async def nominal_scl_is_low_while_the_core_holds_it(bench: SwitchBench) -> None:
    """A host drives SCL high against the core's hold, for a while. That is no clock."""
    await boot_on_ideal_wires(bench)
    await bench.host.start()
    await bench.host.bits(READ, 3)
    await bench.host.hold_scl_low()
    bench.dut.sees_own_pull.value, bench.dut.host_scl.value = 0, 1
    await wait(bench.rng.randrange(US // 5, US))
    bench.dut.sees_own_pull.value, bench.dut.host_scl.value = 1, 0
    await bench.host.bits(READ << 3, 5)
    assert not await bench.host.bit(), "the address was not acknowledged"


@covers("PAD-2", "ROM-6", nominal=True)
async def nominal_rom_s_own_acknowledge_is_never_a_nack(bench: SwitchBench) -> None:
    """A host drives SDA high against the ROM's acknowledge. The ROM still sends its byte."""
    await boot_on_ideal_wires(bench)
    await begin(bench, levels_of(READ)[:8])
    await bench.host.hold_scl_low()
    await wait(T_BUS_FREED.high)
    bench.dut.sees_own_pull.value = 0
    await bench.host.bit()
    await bench.host.hold_scl_low()
    bench.dut.sees_own_pull.value = 1
    expect("the pull for the first bit", bench.outputs["src_sda_oe"], 1 - (ADAPTOR_ID[0] >> 7))


@covers("PAD-6", "ROM-9", nominal=True)
async def nominal_rom_turned_on_in_a_start_needs_another_fall(bench: SwitchBench) -> None:
    """SDA rises and falls again once the ROM is on. That fall must come before the START would count."""
    await boot_on_ideal_wires(bench)
    period, needed = bench.clocking.clk_period, cycles_in(bench, 450)
    for fall in shuffled(bench.rng, (needed - 1, needed)):
        bench.i2c_en.set(0)
        await bench.settle()
        await bench.at_clk_phase(period // 2)
        retime_host(bench, start_hold=(needed + 1) * period, hold=300 * NS)
        starting = cocotb.start_soon(bench.host.start())
        await wait(needed // 2 * period)
        bench.i2c_en.set(1)
        bench.dut.host_sda.value = 1
        await wait((fall - needed // 2) * period)
        bench.dut.host_sda.value = 0
        await starting
        expect(f"the answer after a fall in cycle {fall}", await bench.host.send(READ), fall < needed)
        await bench.host.stop()
        await bench.reset()


@covers("DDC-4", "PAD-6", nominal=True)
async def nominal_each_pull_ends_with_tmds_en(bench: SwitchBench) -> None:
    """Low power reaches each of the repeater's pulls in 3 cycles, as it does the link."""
    for pull in shuffled(bench.rng, PULLS):
        await boot_on_ideal_wires(bench)
        reading = cocotb.start_soon(begin(bench, levels_of(READ)))
        await bench.probe(pull).rises(within=T_BUS_FREED._replace(high=MS))
        await expect_cycles(bench, bench.lp_n.toggle, pull, 3)
        await reading
        await bench.host.stop()


@covers("PAD-2", nominal=True)
async def nominal_sink_s_bit_is_taken_as_the_long_step_ends(bench: SwitchBench) -> None:
    """The sink moves SDA in the last cycle that counts, and in the first that does not."""
    await boot_on_ideal_wires(bench)
    period, last = bench.clocking.clk_period, cycles_in(bench, 4000) - 1
    for level, cycle in shuffled(bench.rng, product((0, 1), (last, last + 1))):
        reading = cocotb.start_soon(begin(bench, levels_of(NOBODY << 1)))
        for _ in range(9):  # the START, and then the address
            await bench.dut.snk_scl.falling_edge
        await wait(period)
        pull_sink_wire(bench, "sda", bool(level))
        await bench.probe("snk_scl_oe").falls(within=T_BUS_FREED)
        await wait(cycle * period + period // 2)
        pull_sink_wire(bench, "sda", not level)
        expect(f"the bit after an edge in cycle {cycle}", (await reading)[-1], level ^ (cycle > last))
        pull_sink_wire(bench, "sda", False)
        await bench.host.stop()
        await bench.reset()
