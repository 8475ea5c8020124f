"""Both sides of each limit on the pins, and each edge in each state. The golden model judges the edges."""

from itertools import product

from sn75dp.models.limits import CONTROL_PULSE, EDGE_RACE, NS, T_T
from sn75dp.tb.benches.sn75dp118 import RepeaterBench
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import wait
from sn75dp.tb.tests.draws import short_pause


@covers("CORE-5", "REP-1", "REP-5")
async def repeater_pulses_in_every_state(bench: RepeaterBench) -> None:
    """On either side of 100 ns. The shorter ones may be missed, but not taken by halves."""
    states = ((False, False, False), (True, False, False), (True, False, True), (True, True, False))
    pins = (bench.cad_in, bench.cad_inv, bench.lp_n, bench.sink)
    for (plugged, low_power, dips), pin in product(states, pins):
        await bench.boot(plugged, low_power)
        bench.sink.set(plugged and not dips)
        for _ in ("from one level", "from the other"):
            for width in (CONTROL_PULSE - NS, CONTROL_PULSE):
                await wait(short_pause(bench.rng))
                await pin.pulse(width)
            await wait(short_pause(bench.rng))
            pin.toggle()
        await bench.settle()
    await bench.expect_active(False)


@covers("REP-3", "CORE-5")
async def repeater_just_past_tt_and_the_race_limit(bench: RepeaterBench) -> None:
    """A low just past tT makes it idle, and low power wins a race with the next plug."""
    for gap in (EDGE_RACE - NS, EDGE_RACE + NS):
        await bench.boot()
        bench.sink.unplug()
        await wait(T_T.high + short_pause(bench.rng))
        assert not bench.link.level, f"link_en was still 1; {T_T}"
        bench.sink.plug()
        await wait(gap)
        bench.lp_n.set(0)
        await bench.expect_active(False)
