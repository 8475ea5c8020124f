"""T1 and T2: both ends of their windows, what restarts them, and what must not.

The windows are wide, so one restart too many or too few can hide inside them. These tests repeat
the event until it cannot, or first learn the core's own T2 and then act just before it.
"""

from itertools import product

from sn75dp.models.limits import CONTROL_PULSE, MS, T1, T2, T_PD_HPD, US
from sn75dp.tb.benches.sn75dp122a import DP, TMDS, Port, SwitchBench
from sn75dp.tb.i2c_master import FAST
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import now, wait
from sn75dp.tb.tests.draws import interrupt, legal_timing, short_pause, shuffled

UNDER_T1 = T1.low - US
UNDER_T2 = T2.low - US


async def _stir_side_pins(bench: SwitchBench) -> None:
    """An edge on CAD and `i2c_en`, and both edges on each DDC line. No timer heeds them."""
    for pin in bench.movable(bench.cad_sink, bench.i2c_en):
        pin.toggle()
    bench.host.timing = legal_timing(bench.rng, FAST)
    await bench.host.start()
    await bench.host.stop()


@covers("SEL-4", "CORE-1", "CORE-4")
async def unplug_takes_t2_at_every_timebase_phase(bench: SwitchBench) -> None:
    """An unplug ends in idle, or on the other port, within T2's window."""
    for port, phase in shuffled(bench.rng, product(Port, bench.timebase_phases())):
        await bench.boot(port)
        await bench.at_timebase_phase(phase)
        bench.sink[port].unplug()
        await bench.hpd_oe.falls(within=T2)
        await bench.expect_idle()
        await bench.boot(DP, TMDS, priority=port)
        await bench.at_timebase_phase(phase)
        bench.sink[port].unplug()
        await bench.hpd.falls(within=T_PD_HPD)
        await bench.hpd.rises(within=T2)
        await bench.expect_link(port.other)


@covers("SEL-9", "SEL-6", "SEL-8", "CORE-4")
async def switch_takes_t1_then_t2_at_every_timebase_phase(bench: SwitchBench) -> None:
    """A new priority takes T1 to begin a hand-over, which takes T2."""
    first = bench.rng.choice(list(Port))
    await bench.boot(DP, TMDS, priority=first)
    for phase, port in product(shuffled(bench.rng, bench.timebase_phases()), (first.other, first)):
        await bench.at_timebase_phase(phase)
        bench.priority.set(port)
        await bench.hpd.falls(within=T1)
        await bench.hpd.rises(within=T2)
        await bench.expect_link(port)


@covers("SEL-6", "SEL-8", "CORE-4")
async def priority_plug_forces_hpd_low_for_t2(bench: SwitchBench) -> None:
    """A plug with priority forces HPD low for T2, and the old port stays enabled until then."""
    for port, phase in shuffled(bench.rng, product(Port, bench.timebase_phases())):
        await bench.boot(port.other, priority=port)
        await bench.at_timebase_phase(phase)
        bench.sink[port].plug()
        await bench.hpd.falls(within=T_PD_HPD)
        await bench.expect_link(port.other)
        await bench.hpd.rises(within=T2)
        await bench.expect_link(port)


@covers("SEL-4", "CORE-5")
async def lows_under_t2_never_add_up(bench: SwitchBench) -> None:
    """Lows just under T2, one straight after another, leave the port selected."""
    for port in Port:
        await bench.boot(DP, TMDS, priority=port)
        with bench.expect_stable("dp_en", "tmds_en", "hpd_oe"):
            for width in (UNDER_T2, UNDER_T2, MS, UNDER_T2, 127 * MS, UNDER_T2):  # sets each bit of a count
                await bench.sink[port].pulse(width)
                await wait(bench.rng.choice((CONTROL_PULSE, CONTROL_PULSE, short_pause(bench.rng))))


@covers("SEL-3", "SEL-4")
async def storm_of_short_lows_is_repeated(bench: SwitchBench) -> None:
    """A field fault: a monitor's storm of interrupts was summed into an unplug."""
    port = bench.rng.choice(list(Port))
    await bench.boot(port)
    with bench.expect_stable("dp_en", "tmds_en", "hpd_oe"):
        for _ in range(300):
            await bench.sink[port].pulse(bench.rng.randrange(1000 * US, 1900 * US))
            await wait(bench.rng.randrange(US, 100 * US))


@covers("SEL-4", "SEL-5")
async def nothing_else_restarts_an_unplug(bench: SwitchBench) -> None:
    """An unplug's T2 runs out on time while every other pin moves."""
    for port in Port:
        await bench.boot(port, priority=port)
        bench.sink[port].unplug()
        await bench.settle()
        with bench.expect_stable("hpd"):
            for _ in range(4):
                await wait(40 * MS)
                bench.cad_sink.prefer(not bench.cad_sink.level)
                await bench.sink[port.other].pulse(interrupt(bench.rng))
        for _ in range(25):  # the other port's pulses go on past the latest expiry
            await bench.sink[port.other].pulse(US)
            await wait(10 * MS)
        await bench.boot(port)
        bench.sink[port].unplug()
        for _ in range(41):
            bench.priority.toggle()
            await _stir_side_pins(bench)
            await wait(10 * MS)
        await bench.expect_idle()


@covers("SEL-7", "CORE-5")
async def each_incoming_edge_restarts_t2(bench: SwitchBench) -> None:
    """A hand-over never ends while the incoming port keeps moving."""
    for port in Port:
        await bench.begin_handover(to=port)
        with bench.expect_stable():
            for _ in range(4):  # falls and rises in turn
                await wait(UNDER_T2 - 10 * US - short_pause(bench.rng))
                bench.sink[port].toggle()
            for _ in range(3):
                await wait(UNDER_T2)
                await bench.sink[port].pulse(CONTROL_PULSE)
        await bench.hpd.rises(within=T2)
        await bench.expect_link(port)


@covers("SEL-7", "SEL-8")
async def rise_and_fall_each_restart_a_nearly_spent_t2(bench: SwitchBench) -> None:
    """Each kind of edge restarts a hand-over, even in the cycle of a timebase edge."""
    t2, clocking = await bench.learn_t2(), bench.clocking
    nearly = t2 - bench.rng.randrange(5 * MS, 7 * MS)
    for port in Port:
        await bench.begin_handover(to=port)
        for _ in range(2):
            await wait(nearly)
            bench.sink[port].toggle()
        await wait(T2.high + MS)
        await bench.expect_link(port)
    # Edges that meet a tick inside the core, with the old port low. If one is lost, T2 ends soon after it.
    for port, tick in product(Port, (0, clocking.timebase_period // 2)):
        for cycles in range(-3, 4):
            if cycles == -3 or bench.hpd.level or bench.link is not port.other:
                await bench.begin_handover(to=port)
                bench.sink[port.other].unplug()
            await wait(t2 * 3 // 5)
            await bench.at_timebase_phase(tick + cycles * clocking.clk_period)
            bench.sink[port].toggle()
        await bench.come_to_rest()


@covers("SEL-6", "SEL-8")
async def nothing_else_restarts_a_handover(bench: SwitchBench) -> None:
    """A hand-over ends on time while every pin but the incoming port's moves."""
    for port in shuffled(bench.rng, Port):
        await bench.begin_handover(to=port)
        deadline = now() + T2.high
        # The old port never has the priority while it is plugged. If it won, a second hand-over would follow.
        while not bench.hpd.level and now() <= deadline:
            await _stir_side_pins(bench)
            await wait(MS)
            bench.sink[port.other].unplug()
            await bench.priority.pulse(T1.high + MS)
            await wait(T1.high + MS)
            bench.sink[port.other].plug()
        await bench.expect_link(port)


@covers("SEL-6", "SEL-8")
async def handover_starts_t2_from_zero(bench: SwitchBench) -> None:
    """Even when the selected port has been low for nearly T2 already."""
    nearly = await bench.learn_t2() - T1.high - bench.rng.randrange(5 * MS, 7 * MS)
    for port, by_priority in shuffled(bench.rng, product(Port, (False, True))):
        await bench.boot(port.other, priority=port.other if by_priority else port)
        bench.sink[port].set(by_priority)
        await bench.settle()
        bench.sink[port.other].unplug()
        await wait(nearly)
        bench.sink[port].plug()
        bench.priority.set(port)
        await wait(T1.high + T2.high + MS)
        await bench.expect_link(port)


@covers("SEL-8")
async def handover_ends_on_the_winner_of_the_moment(bench: SwitchBench) -> None:
    """A hand-over ends on the new port, the old one or none, as the pins then stand."""
    for port in Port:
        old = port.other
        for unplugged, priority, winner in (
            ([port], port, old),
            ([old], old, port),
            ([port, old], port, None),
            ([], old, old),
        ):
            await bench.begin_handover(to=port)
            with bench.expect_stable():
                for gone in shuffled(bench.rng, unplugged):
                    bench.sink[gone].unplug()
                bench.priority.set(priority)
                await wait(UNDER_T2 - 10 * US - short_pause(bench.rng))
            await (bench.hpd_oe.falls if winner is None else bench.hpd.rises)(within=T2)
            await bench.expect_link(winner)


@covers("SEL-4", "SEL-6", "SEL-8")
async def each_t2_in_a_chain_is_whole(bench: SwitchBench) -> None:
    """Each timer starts straight after the one before it ran out."""
    for port in Port:
        await bench.begin_handover(to=port)
        await bench.hpd.rises(within=T2)
        for _ in range(2):
            await wait(short_pause(bench.rng))
            bench.sink[port].toggle()
            await bench.hpd.falls(within=T_PD_HPD)
            await bench.hpd.rises(within=T2)
        await bench.expect_link(port)


@covers("SEL-9", "CORE-5")
async def priority_pulses_under_t1_never_add_up(bench: SwitchBench) -> None:
    """Pulses just under T1, one straight after another, leave the priority as it is."""
    for port in Port:
        await bench.boot(DP, TMDS, priority=port)
        with bench.expect_stable():
            for phase in (*bench.timebase_phases(), bench.rng.randrange(bench.clocking.timebase_period)):
                await bench.at_timebase_phase(phase)
                for _ in range(4):
                    await bench.priority.pulse(UNDER_T1)
                    await wait(CONTROL_PULSE)
            await wait(T1.high + MS)


@covers("SEL-9", "SEL-6")
async def t1_runs_unseen_in_every_state(bench: SwitchBench) -> None:
    """The priority changes while it can move nothing. A plug then shows whether it is in force."""
    for port, state, pause in shuffled(
        bench.rng, product(Port, ("idle", "selected", "low"), (100 * US, 1900 * US, T1.high + US))
    ):
        old = bench.sink[port.other]
        await bench.boot(*([] if state == "idle" else [port.other]), priority=port.other)
        old.set(state == "selected")
        bench.priority.set(port)
        await wait(pause)
        old.plug()
        await bench.expect_link(port.other)
        bench.sink[port].plug()
        await bench.hpd.falls(within=T_PD_HPD if pause > T1.high else T1)


@covers("SEL-9")
async def nothing_else_restarts_t1(bench: SwitchBench) -> None:
    """T1 runs out on time while other pins move, and across the end of a hand-over."""
    for port in shuffled(bench.rng, Port):
        await bench.boot(port.other, priority=port.other)
        bench.priority.set(port)
        for _ in range(5):
            await bench.sink[port.other].pulse(500 * US)
            await _stir_side_pins(bench)
            await wait(450 * US)
        bench.sink[port].plug()
        await bench.hpd.falls(within=T_PD_HPD)
        await bench.boot(DP, TMDS, priority=port.other)
        bench.priority.set(port)
        for _ in range(10):
            await bench.sink[port].pulse(10 * US)
            await wait(470 * US)
        assert bench.hpd.level == 0, f"no hand-over had begun; {T1}"
        await _turn_priority_as_a_handover_ends(bench, port)


async def _turn_priority_as_a_handover_ends(bench: SwitchBench, port: Port) -> None:
    """Time one hand-over, then make T1 span the end of a second."""

    async def begin() -> int:
        await bench.enter("outranked", port.other)
        await bench.at_timebase_phase(bench.timebase_phases()[0])
        bench.sink[port].plug()
        return await bench.hpd.falls(within=T_PD_HPD)

    began = await begin()
    t2 = await bench.hpd.rises(within=T2) - began
    await begin()
    await wait(t2 - T1.low + 10 * US)
    bench.priority.set(port.other)
    await wait(T1.high + US)


@covers("SEL-9", "SEL-8")
async def t1_filters_priority_during_a_handover(bench: SwitchBench) -> None:
    """Pulses under T1 do not change the port that a hand-over ends on."""
    for port in Port:
        await bench.begin_handover(to=port)
        await wait(UNDER_T2 - 10 * US)
        while not bench.hpd.level:
            await bench.priority.pulse(UNDER_T1)
            await wait(short_pause(bench.rng))
        await bench.expect_link(port)
