"""What our core makes of single cycles. The contract leaves a core free here; these pin down ours."""

from dataclasses import replace
from typing import Any

from sn75dp.models._pads_limits import T_BUS_FREED
from sn75dp.models.limits import MS, NS, T1, T2, US
from sn75dp.models.rom import ADAPTOR_ID
from sn75dp.tb.bench import expect
from sn75dp.tb.benches.sn75dp122a import DP, TMDS, Port, SwitchBench
from sn75dp.tb.i2c_master import FAST
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import GRID, now, wait
from sn75dp.tb.tests.cycles import cycles_in, expect_ticks
from sn75dp.tb.tests.draws import shuffled
from sn75dp.tb.tests.sn75dp122a.ddc import READ
from sn75dp.tb.tests.sn75dp122a.nominal import T1_NOMINAL, T2_NOMINAL
from sn75dp.tb.tests.ticks import at_last_tick, stirring


async def _ring(bench: SwitchBench, line: Any, level: int) -> None:
    """Leave `level` in every pattern that the spike filter can hold, but the one that passes it."""
    period, samples = bench.clocking.clk_period, cycles_in(bench, 50) + 1
    patterns = range(2**samples - 1)
    await bench.settle()
    await bench.at_clk_phase(period // 2)
    for pattern in bench.rng.sample(patterns, min(len(patterns), 32)):
        for away in f"{pattern:0{samples}b}" + "0" * samples:
            line.value = level ^ int(away)
            await wait(period)
    await bench.settle()


@covers("ROM-8", nominal=True)
async def nominal_filter_needs_its_samples_in_a_row(bench: SwitchBench) -> None:
    """Ringing that never holds a level for the filter's length is no edge."""
    await bench.boot(TMDS)
    host, scl, sda = bench.host, bench.dut.host_scl, bench.dut.host_sda
    for line, level in ((scl, 0), (scl, 1), (sda, 0), (sda, 1)):
        await host.start()
        await host.bits(READ, 2 - level)  # the address opens with a 1 and a 0
        if (line, level) == (scl, 0):
            await host.hold_scl_low()
            await wait(T_BUS_FREED.high)  # on plain pads, the core's hold would hide the ringing
        await _ring(bench, line, level)
        await host.bits(READ << 2 - level, 6 + level)
        assert not await host.bit(), "the address was not acknowledged"
        expect("the ROM's answer", await host.receive(acknowledge=False), ADAPTOR_ID[0])
        await host.stop()


@covers("ROM-8", nominal=True)
async def nominal_sda_edge_with_the_rise_of_scl_is_data(bench: SwitchBench) -> None:
    """With no set-up time at all, the ROM still takes SDA's new level as the bit."""
    await bench.boot(TMDS)
    await bench.use_plain_pads()
    await bench.at_clk_phase(bench.clocking.clk_period // 2)
    bench.host.timing = replace(FAST, hold=FAST.low - GRID)
    await bench.expect_id(offset=bench.rng.randrange(0x10))


@covers("ROM-9", nominal=True)
async def nominal_one_cycle_off_cancels_a_start(bench: SwitchBench) -> None:
    """In any cycle from the START's leaving the filter until after it counts."""
    await bench.boot(TMDS)
    period, filtered = bench.clocking.clk_period, cycles_in(bench, 50) + 1
    for cycle in shuffled(bench.rng, range(filtered, filtered + cycles_in(bench, 450) + 3)):
        await bench.at_clk_phase(period // 2)
        bench.host.timing = replace(FAST, start_hold=cycle * period)
        await bench.host.start()
        await bench.i2c_en.pulse(period)
        await bench.settle()
        assert not await bench.host.send(READ), f"a START outlived an i2c_en low in its cycle {cycle}"
        await bench.host.stop()


@covers("ROM-9", nominal=True)
async def nominal_early_data_does_not_revive_a_cancelled_start(bench: SwitchBench) -> None:
    """The ROM is off for a cycle of a START, and the first bit then rises before that START would count."""
    await bench.boot(TMDS)
    period, filtered = bench.clocking.clk_period, cycles_in(bench, 50) + 1
    await bench.at_clk_phase(period // 2)
    bench.host.timing = replace(FAST, start_hold=(filtered + 1) * period, high=US, hold=-250 * NS)
    await bench.host.start()
    await bench.i2c_en.pulse(period)
    await wait(250 * NS)
    assert not await bench.host.send(READ), "the START was taken"
    await bench.host.stop()


@covers("SEL-4", nominal=True)
async def nominal_timebase_is_taken_on_a_rising_edge(bench: SwitchBench) -> None:
    """T2's last tick takes its 3 cycles while clk runs, too. A resting clk restarts with a rise."""
    await bench.boot(DP)
    await bench.at_timebase_phase(bench.timebase_phases()[1])
    bench.dp.unplug()
    started = now()
    await at_last_tick(bench, T2_NOMINAL, early=4 * bench.clocking.clk_period)
    bench.i2c_en.toggle()
    expect_ticks(bench, "T2", started, await bench.hpd_oe.falls(within=T2), T2_NOMINAL)


@covers("SEL-4", "SEL-2", nominal=True)
async def nominal_plug_of_one_cycle_gets_a_whole_t2(bench: SwitchBench) -> None:
    """A plug of one cycle selects its port, and T2 then starts from zero."""
    period = bench.clocking.clk_period
    for port in Port:
        await bench.boot()
        await wait(bench.rng.randrange(5 * MS, 15 * MS))
        await bench.at_timebase_phase(bench.timebase_phases()[1])
        await bench.at_clk_phase(period // 2)
        await bench.sink[port].pulse(period)
        started = now()
        await bench.expect_link(port)
        expect_ticks(bench, "T2", started, await bench.hpd_oe.falls(within=T2), T2_NOMINAL)


@covers("SEL-10", "SEL-4", nominal=True)
async def nominal_low_power_of_one_cycle_clears_t2(bench: SwitchBench) -> None:
    """The port that it selects goes low in the next cycle, too soon to clear T2 itself."""
    period = bench.clocking.clk_period
    await bench.enter("low beside", DP)
    await wait(bench.rng.randrange(5 * MS, 15 * MS))
    await bench.at_timebase_phase(bench.timebase_phases()[1])
    await bench.at_clk_phase(period // 2)
    await bench.lp_n.pulse(period)
    bench.tmds.unplug()
    started = now()
    await bench.expect_link(TMDS)
    expect_ticks(bench, "T2", started, await bench.hpd_oe.falls(within=T2), T2_NOMINAL)


@covers("SEL-10", "SEL-9", nominal=True)
async def nominal_low_power_of_one_cycle_clears_t1(bench: SwitchBench) -> None:
    """The priority that it takes goes back in the next cycle, too soon to clear T1 itself."""
    period = bench.clocking.clk_period
    await bench.boot(DP, TMDS)
    await bench.at_timebase_phase(bench.timebase_phases()[1])
    bench.priority.toggle()
    await wait(bench.clocking.timebase_period)
    await bench.at_clk_phase(period // 2)
    await bench.lp_n.pulse(period)
    bench.priority.toggle()
    started = now()
    await bench.expect_link(TMDS)
    expect_ticks(bench, "T1", started, await bench.hpd.falls(within=T1), T1_NOMINAL, cycles=4)


@covers("SEL-8", "SEL-9", nominal=True)
async def nominal_timers_count_ticks_not_cycles(bench: SwitchBench) -> None:
    """Extra cycles of clk between timebase edges change neither T1 nor T2."""
    await bench.boot(DP, TMDS)
    with stirring(bench, bench.cad_sink):
        for _ in range(4):
            await bench.at_timebase_phase(bench.timebase_phases()[1])
            bench.priority.toggle()
            started = now()
            began = await bench.hpd.falls(within=T1)
            expect_ticks(bench, "T1", started, began, T1_NOMINAL, cycles=4)
            expect_ticks(bench, "T2", began, await bench.hpd.rises(within=T2), T2_NOMINAL)


@covers("SEL-4", "SEL-9", nominal=True)
async def nominal_edge_with_the_last_tick_is_in_time(bench: SwitchBench) -> None:
    """A pin that returns with its timer's last tick stops that timer."""
    for pin, timer in shuffled(bench.rng, ((bench.dp, T2_NOMINAL), (bench.priority, T1_NOMINAL))):
        await bench.boot(DP, TMDS)
        await bench.at_timebase_phase(bench.timebase_phases()[1])
        pin.toggle()
        await at_last_tick(bench, timer)
        pin.toggle()
        await bench.expect_link(DP)
        expect("hpd", bench.hpd.level, 1)


@covers("SEL-7", nominal=True)
async def nominal_incoming_edge_with_the_last_tick_restarts_t2(bench: SwitchBench) -> None:
    """An incoming edge with a hand-over's last tick starts a whole new T2."""
    port = bench.rng.choice(list(Port))
    await bench.boot(port.other, priority=port)
    await bench.at_timebase_phase(bench.timebase_phases()[1])
    bench.sink[port].plug()
    await at_last_tick(bench, T2_NOMINAL)
    bench.sink[port].unplug()
    started = now()
    await bench.settle()
    expect("hpd", bench.hpd.level, 0)
    expect_ticks(bench, "T2", started, await bench.hpd.rises(within=T2), T2_NOMINAL)
