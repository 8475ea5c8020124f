"""Both sides of each limit on the pins, and each edge in each state. The golden model judges the edges."""

from itertools import permutations, product

from sn75dp.models.limits import CONTROL_PULSE, EDGE_RACE, I2C_SPIKE, NS, T1, T2, US
from sn75dp.tb.benches.sn75dp122a import DP, TMDS, Port, SwitchBench
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import wait
from sn75dp.tb.tests.draws import short_pause, shuffled


@covers("SEL-3", "SEL-5", "SEL-6", "SEL-10")
async def both_edges_of_each_pin_in_every_state(bench: SwitchBench) -> None:
    """Each control pin pulses in each state, on either port."""
    for state, port in product(bench.states, Port):
        await bench.enter(state, port)
        pins = (bench.cad_sink, bench.i2c_en, bench.priority, bench.sink[port.other], bench.sink[port])
        for pin in bench.movable(*pins):
            await pin.pulse(short_pause(bench.rng))
            await bench.settle()
    await bench.come_to_rest()


@covers("SEL-4", "SEL-8", "SEL-9")
async def levels_held_just_past_each_timer_count(bench: SwitchBench) -> None:
    """A level that outlasts a timer's window by microseconds has counted."""
    for port in Port:
        await bench.boot(DP, TMDS, priority=port)
        await bench.priority.pulse(T1.high + short_pause(bench.rng))
        await bench.settle()
        assert bench.hpd.level == 0, f"no hand-over had begun; {T1}"
        await bench.boot(DP, TMDS, priority=port)
        await bench.sink[port].pulse(T2.high + short_pause(bench.rng))
        await bench.expect_link(port.other)  # and the plug has begun a hand-over
        await bench.sink[port].pulse(T2.high + short_pause(bench.rng))
        await bench.come_to_rest()


@covers("CORE-5")
async def pulses_on_either_side_of_100_ns(bench: SwitchBench) -> None:
    """The shorter ones may be missed, but not taken by halves."""
    pins = bench.movable(bench.dp, bench.tmds, bench.priority, bench.lp_n, bench.cad_sink, bench.i2c_en)
    for port, pin in product(Port, pins):
        await bench.boot(port, priority=port)
        for _ in ("from one level", "from the other"):
            for width in (CONTROL_PULSE - NS, CONTROL_PULSE):
                await pin.pulse(width)
                await wait(short_pause(bench.rng))
            pin.toggle()
            await wait(2 * US)
    await bench.come_to_rest()


@covers("CORE-5", "SEL-2")
async def plugs_on_either_side_of_110_ns_apart(bench: SwitchBench) -> None:
    """Past the limit the first plug wins, even without priority. Inside it either may."""
    for (first, second), gap in shuffled(
        bench.rng, product(permutations(Port), (EDGE_RACE - NS, EDGE_RACE + NS))
    ):
        await bench.boot(priority=second)
        bench.sink[first].plug()
        await wait(gap)
        bench.sink[second].plug()
        if gap > EDGE_RACE:
            await bench.expect_link(first)
        await bench.come_to_rest()


@covers("ROM-8", "DDC-3", nominal=True)
async def rom_recovers_from_pulses_just_over_50_ns(bench: SwitchBench) -> None:
    """Such a pulse may count or not. Whichever it does, the next transfer is answered.

    Not for `--dut`: a repeater that samples and drops all lows of 49 ns, as DDC-3 allows, drops 51 ns too.
    """
    await bench.boot(TMDS)
    for line, rest in shuffled(bench.rng, product((bench.dut.host_scl, bench.dut.host_sda), (1, 0))):
        for width in (I2C_SPIKE - NS, I2C_SPIKE + NS):
            for level, duration in ((rest, 2 * US), (1 - rest, width), (rest, 2 * US), (1, 2 * US)):
                line.value = level
                await wait(duration)
        await bench.expect_id(1)
