"""Our core's documented values, to the cycle. Other correct cores differ, so `--dut` leaves these out."""

from dataclasses import replace
from functools import partial
from itertools import product

from sn75dp.models.limits import MS, NS, T1, T2, T_SINK_LOW, US
from sn75dp.models.rom import ADAPTOR_ID, ADDRESS
from sn75dp.tb.bench import expect
from sn75dp.tb.benches.sn75dp122a import DP, TMDS, Port, SwitchBench
from sn75dp.tb.i2c_master import FAST
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import now, wait
from sn75dp.tb.tests.cycles import cycles_in, expect_cycles, expect_ticks
from sn75dp.tb.tests.draws import legal_timing, shuffled

T1_NOMINAL, T2_NOMINAL = 3500 * US, 255 * MS + 500 * US


@covers("CORE-4", nominal=True)
async def nominal_latencies(bench: SwitchBench) -> None:
    """The HPD pins, lp_n and rst_n reach the outputs in 3 cycles."""
    for port, link in shuffled(bench.rng, ((DP, "dp_en"), (TMDS, "tmds_en"))):
        await bench.boot()
        for pin, output in ((bench.sink[port], link), (bench.lp_n, link), (bench.lp_n, link)):
            await expect_cycles(bench, pin.toggle, output, 3)
        for pin, output in ((bench.sink[port], "hpd"), (bench.rst_n, "hpd"), (bench.rst_n, link)):
            await expect_cycles(bench, pin.toggle, output, 3)
            await expect_cycles(bench, pin.toggle, output, 3)


@covers("SEL-10", nominal=True)
async def nominal_priority_latency_in_low_power(bench: SwitchBench) -> None:
    """The priority pin reaches cad in 3 cycles, from either half of a cycle of a running clk."""
    await bench.boot(DP, TMDS, low_power=True)
    for phase in shuffled(bench.rng, bench.clk_phases() * 2):
        bench.i2c_en.toggle()  # a resting clk would hide a flip-flop on the falling edge
        await wait(2 * bench.clocking.clk_period)
        await bench.at_clk_phase(phase)
        await expect_cycles(bench, bench.priority.toggle, "cad", 3)


@covers("DDC-1", "DDC-2", nominal=True)
async def nominal_repeater_latencies(bench: SwitchBench) -> None:
    """SCL's fall crosses in 3 cycles and every other edge in 4, so zero-hold data stays behind the clock."""
    await bench.boot(TMDS)
    ways = product((("host", "snk"), ("monitor", "src")), ("scl", "sda"))
    for (near, far), line in shuffled(bench.rng, ways):
        driver = getattr(bench.dut, f"{near}_{line}")
        no_time_for_4 = far == "snk" and 4000 / bench.config.clk_mhz * NS > T_SINK_LOW.high
        fall = 3 if line == "scl" or no_time_for_4 else 4
        await expect_cycles(bench, partial(driver.set, 0), f"{far}_{line}_oe", fall)
        await expect_cycles(bench, partial(driver.set, 1), f"{far}_{line}_oe", 4)


@covers("SEL-4", "SEL-8", "SEL-9", nominal=True)
async def nominal_t1_and_t2(bench: SwitchBench) -> None:
    """T1 and T2 end on the documented rise of timebase."""
    for port, phase in zip([*Port] * 2, shuffled(bench.rng, bench.timebase_phases()), strict=True):
        await bench.boot(DP, TMDS, priority=port)
        await bench.at_timebase_phase(phase)
        bench.priority.toggle()
        started = now()
        began = await bench.hpd.falls(within=T1)
        expect_ticks(bench, "T1", started, began, T1_NOMINAL, cycles=4)
        expect_ticks(bench, "T2", began, await bench.hpd.rises(within=T2), T2_NOMINAL)
        await bench.at_timebase_phase(phase)
        bench.sink[port.other].unplug()
        started = now()
        await bench.settle()
        expect_ticks(bench, "T2", started, await bench.hpd.rises(within=T2), T2_NOMINAL)


@covers("ROM-6", "ROM-9", nominal=True)
async def nominal_rom_latencies(bench: SwitchBench) -> None:
    """The ROM's data follows SCL's fall, and its release follows i2c_en, by the documented cycles."""
    await bench.boot(TMDS)
    bench.host.timing = legal_timing(bench.rng)
    await bench.host.start()
    await bench.host.bits(ADDRESS << 1 | 1)
    await bench.settle()
    await expect_cycles(bench, partial(bench.dut.host_scl.set, 0), "src_sda_oe", cycles_in(bench, 50) + 5)
    await expect_cycles(bench, bench.i2c_en.toggle, "src_sda_oe", 4)


@covers("ROM-7", "DDC-1", nominal=True)
async def nominal_stop_latency(bench: SwitchBench) -> None:
    """A STOP against the ROM's own pull makes it let go, by the documented cycles."""
    await bench.boot(TMDS)
    bench.host.timing = legal_timing(bench.rng)
    await bench.host.start()
    await bench.host.bits(ADDRESS << 1)
    await bench.host.bit(0)
    await bench.at_clk_phase(bench.clocking.clk_period // 2)
    cycles = cycles_in(bench, 50) + cycles_in(bench, 450) + 5
    await expect_cycles(bench, partial(bench.dut.host_sda.set, 1), "src_sda_oe", cycles)


@covers("ROM-8", nominal=True)
async def nominal_start_hold(bench: SwitchBench) -> None:
    """A START needs SCL high for 450 ns, rounded up to cycles, even if the first bit follows it early."""
    await bench.boot(TMDS)
    period, needed = bench.clocking.clk_period, cycles_in(bench, 450)
    for cycles, lead in shuffled(bench.rng, product((needed - 1, needed), (0, 200 * NS))):
        await bench.at_clk_phase(period // 2)
        bench.host.timing = replace(FAST, start_hold=cycles * period - lead, high=US, hold=-lead)
        wanted = ADAPTOR_ID[:1] if cycles == needed else None
        expect(f"the answer after a START of {cycles} cycles", await bench.host.read(ADDRESS, 1), wanted)


@covers("ROM-8", nominal=True)
async def nominal_spike_filter(bench: SwitchBench) -> None:
    """A pulse counts once it spans 50 ns, rounded up to cycles, and one cycle more."""
    await bench.boot(TMDS)
    period, needed = bench.clocking.clk_period, cycles_in(bench, 50) + 1
    for cycles in shuffled(bench.rng, (needed - 1, needed)):
        await bench.host.start()
        await bench.host.bits(ADDRESS << 1 | 1)
        await bench.settle()
        await bench.at_clk_phase(period // 2)
        bench.dut.host_scl.value = 0  # if this counts as a clock, the ROM acknowledges
        await wait(cycles * period)
        bench.dut.host_scl.value = 1
        await bench.settle()
        expect(f"the pull after a low of {cycles} cycles", bench.outputs["src_sda_oe"], int(cycles == needed))
        await bench.reset()
