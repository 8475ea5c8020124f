"""Seeded random tests. The golden model judges each edge."""

from sn75dp.models.limits import T_T, US
from sn75dp.tb.benches.sn75dp118 import RepeaterBench
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import now, wait, wait_until
from sn75dp.tb.tests.draws import near, random_pause


@covers("REP-2", "REP-3", "REP-5", random=True)
async def repeater_random_pins_and_races(bench: RepeaterBench) -> None:
    """A pin moves just as tT runs out, and then all move at random."""
    rng = bench.rng
    phase = rng.randrange(bench.clocking.timebase_period)

    async def unplug() -> int:
        await bench.boot()
        await bench.at_timebase_phase(phase)
        bench.sink.unplug()
        return now()

    started = await unplug()
    due = await bench.hpd_oe.falls(within=T_T) - started
    for _ in range(3 * bench.length):
        await wait_until(await unplug() + near(rng, due))
        rng.choice((bench.sink, bench.sink, bench.lp_n)).toggle()
        await wait(2 * US)
        for _ in range(12):
            pins = (
                [bench.sink] * 4
                + [bench.cad_in, bench.cad_inv]
                + [bench.lp_n] * (1 if bench.lp_n.level else 4)
            )
            rng.choice(pins).toggle()
            await wait(random_pause(rng, T_T))
    await wait(T_T.high)
    await bench.expect_active(bool(bench.sink.level and bench.lp_n.level))
