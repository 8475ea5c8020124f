"""Our core's documented values, to the cycle. Other correct cores differ, so `--dut` leaves these out."""

from sn75dp.models.limits import MS, T_T, US
from sn75dp.tb.benches.sn75dp118 import RepeaterBench
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import now, wait
from sn75dp.tb.tests.cycles import expect_cycles, expect_ticks
from sn75dp.tb.tests.draws import shuffled
from sn75dp.tb.tests.ticks import at_last_tick, stirring

T_T_NOMINAL = 255 * MS + 500 * US


@covers("REP-2", "REP-3", nominal=True)
async def repeater_nominal_values(bench: RepeaterBench) -> None:
    """HPD follows in 3 cycles, and tT ends on the documented rise of timebase."""
    await bench.boot(plugged=False)
    for pin in (bench.sink, bench.lp_n, bench.lp_n, bench.rst_n, bench.rst_n, bench.sink):
        await expect_cycles(bench, pin.toggle, "hpd_out", 3)
    for phase in shuffled(bench.rng, bench.timebase_phases()):
        await bench.boot()
        await bench.at_timebase_phase(phase)
        bench.sink.unplug()
        expect_ticks(bench, "tT", now(), await bench.hpd_oe.falls(within=T_T), T_T_NOMINAL)


@covers("REP-3", nominal=True)
async def repeater_timer_counts_ticks_not_cycles(bench: RepeaterBench) -> None:
    """Extra cycles of clk between timebase edges do not change tT."""
    with stirring(bench, bench.cad_in):
        for _ in range(4):
            await bench.boot()
            await bench.at_timebase_phase(bench.timebase_phases()[1])
            bench.sink.unplug()
            expect_ticks(bench, "tT", now(), await bench.hpd_oe.falls(within=T_T), T_T_NOMINAL)


@covers("REP-3", nominal=True)
async def repeater_takes_timebase_on_a_rising_edge(bench: RepeaterBench) -> None:
    """tT's last tick takes its 3 cycles while clk runs, too. A resting clk restarts with a rise."""
    await bench.boot()
    await bench.at_timebase_phase(bench.timebase_phases()[1])
    bench.sink.unplug()
    started = now()
    await at_last_tick(bench, T_T_NOMINAL, early=4 * bench.clocking.clk_period)
    bench.cad_in.toggle()
    expect_ticks(bench, "tT", started, await bench.hpd_oe.falls(within=T_T), T_T_NOMINAL)


@covers("REP-3", "REP-1", nominal=True)
async def repeater_plug_of_one_cycle_gets_a_whole_tt(bench: RepeaterBench) -> None:
    """A plug of one cycle wakes it, and tT then starts from zero."""
    period = bench.clocking.clk_period
    await bench.boot(plugged=False)
    await wait(bench.rng.randrange(5 * MS, 15 * MS))
    await bench.at_timebase_phase(bench.timebase_phases()[1])
    await bench.at_clk_phase(period // 2)
    await bench.sink.pulse(period)
    started = now()
    await bench.expect_active(True)
    expect_ticks(bench, "tT", started, await bench.hpd_oe.falls(within=T_T), T_T_NOMINAL)


@covers("REP-3", nominal=True)
async def repeater_plug_with_the_last_tick_is_in_time(bench: RepeaterBench) -> None:
    """A plug with tT's last tick keeps it active."""
    bench.cad_in.set(bench.rng.getrandbits(1))
    await bench.boot()
    await bench.at_timebase_phase(bench.timebase_phases()[1])
    bench.sink.unplug()
    with bench.expect_stable("link_en"):
        await at_last_tick(bench, T_T_NOMINAL)
        bench.sink.plug()
        await bench.settle()
