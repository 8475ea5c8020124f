"""The SN75DP118's rules."""

from itertools import product

from sn75dp.models.limits import CONTROL_PULSE, MS, T_PD_CAD, T_PD_HPD, T_T, US
from sn75dp.tb.bench import expect
from sn75dp.tb.benches.sn75dp118 import RepeaterBench
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import now, wait
from sn75dp.tb.tests.draws import interrupt, short_pause, shuffled


@covers("REP-1", "REP-2", "CORE-4")
async def repeater_answers_hpd_at_every_clk_phase(bench: RepeaterBench) -> None:
    """A plug, a low and a new plug each reach HPD within 110 ns."""
    for phase in shuffled(bench.rng, bench.clk_phases()):
        await bench.boot(plugged=False)
        await bench.expect_active(False)
        for answers in (bench.hpd.rises, bench.hpd.falls, bench.hpd.rises):
            await bench.at_clk_phase(phase)
            bench.sink.toggle()
            await answers(within=T_PD_HPD)
            await bench.expect_active(True)


@covers("CORE-5", "REP-1", "REP-5")
async def repeater_sees_pulses_of_100_ns(bench: RepeaterBench) -> None:
    """The shortest pulse that must be seen is repeated, wakes the core or makes it idle."""
    for phase in shuffled(bench.rng, bench.clk_phases()):
        await bench.boot()
        await bench.at_clk_phase(phase)
        await bench.sink.pulse(CONTROL_PULSE)
        await bench.settle()
        bench.sink.unplug()
        for pin, active in ((bench.lp_n, False), (bench.sink, True)):
            await bench.settle()
            await bench.at_clk_phase(phase)
            await pin.pulse(CONTROL_PULSE)
            await bench.expect_active(active)


@covers("REP-3", "CORE-1", "CORE-4")
async def repeater_unplug_takes_tt_at_every_timebase_phase(bench: RepeaterBench) -> None:
    """An unplug makes it idle within tT's window, and a plug wakes it."""
    await bench.boot()
    for phase in shuffled(bench.rng, bench.timebase_phases()):
        await bench.at_timebase_phase(phase)
        bench.sink.unplug()
        await bench.hpd_oe.falls(within=T_T)
        await bench.expect_active(False)
        bench.sink.plug()
        await bench.expect_active(True)
    with bench.expect_stable():
        await wait(T_T.high + MS)


@covers("REP-3", "REP-2")
async def repeater_lows_under_tt_never_add_up(bench: RepeaterBench) -> None:
    """Lows just under tT, and a storm of short ones, leave it active."""
    await bench.boot()
    with bench.expect_stable("link_en", "hpd_oe"):
        under = T_T.low - US  # 1 ms and 127 ms set each bit of a count
        storm = [bench.rng.randrange(1850 * US, 2 * MS) for _ in range(220)]
        for width in (under, under, MS, under, 127 * MS, under, *storm):
            await bench.sink.pulse(width)
            await wait(CONTROL_PULSE)


@covers("REP-3", "REP-4")
async def repeater_cad_does_not_restart_tt(bench: RepeaterBench) -> None:
    """tT runs out on time while both CAD pins move."""
    await bench.boot()
    bench.sink.unplug()
    for _ in range(42):
        await wait(10 * MS)
        bench.rng.choice((bench.cad_in, bench.cad_inv)).toggle()
    await bench.expect_active(False)


@covers("REP-4", "CORE-3")
async def repeater_cad_follows_only_while_active(bench: RepeaterBench) -> None:
    """CAD is cad_in xor cad_inv while it is active, and otherwise 0."""
    for plugged, low_power, dips in shuffled(bench.rng, product((True, False), repeat=3)):
        await bench.boot(plugged, low_power)
        bench.sink.set(plugged and not dips)
        await bench.settle()
        for phase, pin in product(bench.clk_phases(), (bench.cad_in, bench.cad_inv, bench.cad_in)):
            await bench.at_clk_phase(phase)
            pin.toggle()
            await wait(T_PD_CAD.high + US)
            wanted = (bench.cad_in.level ^ bench.cad_inv.level) * (plugged and not low_power)
            expect("cad_out", bench.cad.level, wanted)


@covers("REP-5", "REP-1")
async def repeater_low_power_holds_it_idle(bench: RepeaterBench) -> None:
    """In low power, no pulse on HPD moves an output."""
    bench.cad_in.prefer(1)
    await bench.boot()
    bench.lp_n.set(0)
    await bench.expect_active(False)
    with bench.expect_stable():
        for width in (short_pause(bench.rng), interrupt(bench.rng), T_T.high + MS):
            await bench.sink.pulse(width)
            await wait(US)
    bench.lp_n.set(1)
    await bench.expect_active(True)


@covers("REP-5", "CORE-2", "REP-3")
async def repeater_low_power_and_reset_clear_the_timer(bench: RepeaterBench) -> None:
    """A tT that was nearly spent starts from zero after low power or reset."""
    await bench.boot()
    bench.sink.unplug()
    started = now()
    nearly = await bench.hpd_oe.falls(within=T_T) - started - bench.rng.randrange(5 * MS, 7 * MS)
    for pin in (bench.lp_n, bench.rst_n):
        await bench.boot()
        bench.sink.unplug()
        await wait(nearly)
        await pin.pulse(US)
        await bench.expect_active(False)
        await bench.sink.pulse(2 * US)
        await bench.hpd_oe.falls(within=T_T)


@covers("CORE-2")
async def repeater_reset_holds_every_output_low(bench: RepeaterBench) -> None:
    """Reset clears every output, and no pin moves one while it lasts."""
    bench.cad_inv.prefer(1)
    for phase in shuffled(bench.rng, bench.clk_phases()):
        await bench.boot()
        await bench.at_clk_phase(phase)
        bench.rst_n.set(0)
        await bench.expect_active(False)
        with bench.expect_stable():
            for pin in bench.movable(bench.sink, bench.lp_n, bench.cad_in, bench.cad_inv):
                await pin.pulse(short_pause(bench.rng))


@covers("CORE-6", both_clocks=True)
async def repeater_free_clock_gives_the_same_trace(bench: RepeaterBench) -> None:
    """Long pauses in each state, where a counter on clk would show."""
    await bench.boot(plugged=False)
    for pin in (bench.sink, bench.cad_in, bench.sink, bench.sink, bench.lp_n, bench.lp_n):
        await wait(400 * US)
        pin.toggle()
    await bench.pulse_many_times(bench.sink, bench.cad_inv, bench.lp_n, bench.rst_n)
    await bench.expect_active(True)
