"""Reset, low power, CAD, the short delays, and every event in every state."""

from itertools import product

from sn75dp.models.limits import CONTROL_PULSE, MS, T1, T2, T_PD_CAD, T_PD_HPD, US
from sn75dp.tb.bench import expect
from sn75dp.tb.benches.sn75dp122a import DP, TMDS, Port, SwitchBench
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import wait
from sn75dp.tb.tests.draws import interrupt, short_pause, shuffled


@covers("CORE-2", "SEL-2", "SEL-1", "CORE-3")
async def reset_selects_the_winner(bench: SwitchBench) -> None:
    """Each mix of plugs, priority and low power comes out of reset with its winner selected."""
    bench.cad_sink.prefer(1)
    for plugged, low_power, priority in shuffled(
        bench.rng, product(([DP, TMDS], [DP], [TMDS], []), (False, bench.lp_n.movable), Port)
    ):
        await bench.boot(*plugged, priority=priority, low_power=low_power)
        winner = priority if len(plugged) == 2 else next(iter(plugged), None)
        expect("hpd", bench.hpd.level, int(bool(plugged)))
        await bench.expect_link(None if low_power else winner)


@covers("CORE-2")
async def reset_holds_every_output_low(bench: SwitchBench) -> None:
    """Reset clears every output, and no pin moves one while it lasts."""
    if not bench.has("dp_hpd_sink") and bench.has_rom:
        await _reset_while_the_rom_answers(bench)
        return
    for port, phase in shuffled(bench.rng, product(Port, bench.clk_phases(3))):
        await bench.boot(port)
        bench.cad_sink.prefer(1)
        bench.dut.host_scl.value = bench.dut.monitor_sda.value = 0
        await bench.settle()
        await bench.at_clk_phase(phase)
        bench.rst_n.set(0)
        await bench.expect_idle()
        with bench.expect_stable():
            pins = (bench.dp, bench.tmds, bench.priority, bench.lp_n, bench.cad_sink, bench.i2c_en)
            for pin in shuffled(bench.rng, bench.movable(*pins)):
                await pin.pulse(short_pause(bench.rng))
            await wait(T1.high)
        bench.dut.host_scl.value = bench.dut.monitor_sda.value = 1


async def _reset_while_the_rom_answers(bench: SwitchBench) -> None:
    """For a ROM alone, whose one output is high only in a transfer."""
    for phase in bench.clk_phases(3):
        await bench.boot(TMDS)
        await bench.host.start()
        await bench.host.bits(0x81)
        await bench.host.hold_scl_low()
        await bench.at_clk_phase(phase)
        bench.rst_n.set(0)
        await bench.expect_idle()
        await bench.host.stop()


@covers("SEL-2", "SEL-3", "SEL-6", "CORE-4")
async def hpd_answers_in_time_at_every_clk_phase(bench: SwitchBench) -> None:
    """A plug, an unplug and a hand-over each reach HPD within 110 ns."""
    for port, phase, low_power in shuffled(
        bench.rng, product(Port, bench.clk_phases(), (False, bench.lp_n.movable))
    ):
        await bench.boot(priority=port.other, low_power=low_power)
        moves = [(port, bench.hpd.rises), (port, bench.hpd.falls), (port, bench.hpd.rises)]
        if not low_power:
            moves.append((port.other, bench.hpd.falls))
        for moved, answers in moves:
            await bench.at_clk_phase(phase)
            bench.sink[moved].toggle()
            await answers(within=T_PD_HPD)
            await bench.settle()
    for state, port in product(bench.states, Port):  # the slowest phase, with the golden model as the judge
        await bench.enter(state, port)
        for moved in (port, port, port.other, port, port, port.other):
            await bench.at_clk_phase(0)
            bench.sink[moved].toggle()
            await bench.settle()


@covers("CORE-5", "SEL-3", "SEL-2")
async def hpd_pulses_of_100_ns_are_seen(bench: SwitchBench) -> None:
    """The shortest pulse that must be seen selects a port, is repeated, or begins a hand-over."""
    for port, phase in shuffled(bench.rng, product(Port, bench.clk_phases())):
        await bench.boot(priority=port.other)
        for pin in (port, port, port.other):  # a plug, an interrupt, a challenge
            await bench.at_clk_phase(phase)
            await bench.sink[pin].pulse(CONTROL_PULSE)
            await bench.expect_link(port)
            bench.sink[port].plug()
            await bench.settle()
        expect("hpd in the hand-over", bench.hpd.level, 0)


@covers("SEL-5")
async def port_without_priority_moves_nothing(bench: SwitchBench) -> None:
    """No pulse on the other port, however long, moves an output."""
    for port, own_level in product(Port, (1, 0)):
        await bench.boot(port, priority=port)
        bench.sink[port].set(own_level)
        await bench.settle()
        widths = (CONTROL_PULSE, short_pause(bench.rng), interrupt(bench.rng), 10 * MS)
        past_t2 = [T2.high + MS] * 2 if own_level else []
        with bench.expect_stable():
            for width in (*widths, *past_t2):
                bench.sink[port.other].toggle()
                await wait(width)


@covers("SEL-10")
async def low_power_follows_the_winner_of_each_moment(bench: SwitchBench) -> None:
    """In low power HPD and CAD follow the pins at once, and no link is enabled."""
    pins = (bench.dp, bench.tmds, bench.priority, bench.cad_sink)
    for levels in shuffled(bench.rng, product((0, 1), repeat=len(pins))):
        await bench.boot(low_power=True)
        for pin, level in zip(pins, levels, strict=True):
            pin.set(level)
            await bench.settle()
        for pin in (*pins, bench.lp_n):
            for _ in range(2):
                pin.toggle()
                await bench.settle()
            dp, tmds, priority, cad_sink = levels
            expect("hpd", bench.hpd.level, dp | tmds)
            expect("cad", bench.cad.level, 1 if tmds and (priority or not dp) else dp & cad_sink)
            expect("the enabled link", bench.link, None)


@covers("SEL-10", "CORE-5")
async def low_power_pulse_skips_t1_and_t2(bench: SwitchBench) -> None:
    """A pulse of 100 ns on lp_n selects the winner at once, whichever timer is running."""
    for port, phase in shuffled(bench.rng, product(Port, bench.clk_phases(3))):

        async def pulse_selects(winner: Port | None, phase: int = phase) -> None:
            await bench.settle()
            await bench.at_clk_phase(phase)
            await bench.lp_n.pulse(CONTROL_PULSE)
            await bench.expect_link(winner)
            with bench.expect_stable():
                await wait(T1.high + MS)

        await bench.begin_handover(to=port)
        await pulse_selects(port)
        bench.priority.set(port.other)
        await pulse_selects(port.other)
        bench.sink[port.other].unplug()
        await pulse_selects(port)
        bench.sink[port].unplug()
        await pulse_selects(None)


@covers("SEL-10", "CORE-2", "SEL-4")
async def low_power_and_reset_clear_the_timers(bench: SwitchBench) -> None:
    """A timer that was nearly spent starts from zero after low power or reset."""
    nearly = await bench.learn_t2() - bench.rng.randrange(5 * MS, 7 * MS)
    for port, pin in product(Port, (bench.lp_n, bench.rst_n)):
        await bench.begin_handover(to=port)
        await wait(nearly)
        bench.priority.set(port.other)
        await wait(T1.low - US)
        await pin.pulse(US)
        await bench.expect_link(port.other)
        bench.sink[port.other].unplug()
        await bench.priority.pulse(T1.low - US)
        await bench.hpd.rises(within=T2)
        await bench.expect_link(port)


@covers("CAD-1", "CAD-2", "CORE-4")
async def cad_repeats_on_displayport(bench: SwitchBench) -> None:
    """CAD follows the DisplayPort sink within 30 ns, and so the AUX switch's mode follows."""
    await bench.boot(DP)
    for phase, edge in product(bench.clk_phases(), (bench.cad.rises, bench.cad.falls)):
        await bench.at_clk_phase(phase)
        bench.cad_sink.toggle()
        await edge(within=T_PD_CAD)
        await wait(short_pause(bench.rng))
        expect("aux_ddc", bench.outputs["aux_ddc"], bench.cad_sink.level)
    await bench.cad_sink.pulse(CONTROL_PULSE)


@covers("CAD-1", "CAD-2", "CORE-3")
async def cad_in_every_state(bench: SwitchBench) -> None:
    """CAD and the AUX switch's mode are right in every state, on either port."""
    for state, port in shuffled(bench.rng, product(bench.states, Port)):
        await bench.enter(state, port)
        for level in (1, 0):
            await bench.at_clk_phase(0)  # the slowest
            bench.cad_sink.set(level)
            await bench.settle()
            expect(f"cad, {state} on {port}", bench.cad.level, 0 if state == "idle" else port | level)
            expect(f"aux_ddc, {state} on {port}", bench.outputs["aux_ddc"], int(bench.link is DP and level))


async def _every_event_in_every_state(bench: SwitchBench, port: Port) -> None:
    """The golden model alone judges these. Afterwards the pins are still, so the winner must be in force."""
    pins = bench.movable(bench.dp, bench.tmds, bench.priority, bench.lp_n)
    for state, pin in shuffled(bench.rng, product(bench.states, (*pins, bench.rst_n))):
        bench.cad_sink.prefer(bench.rng.getrandbits(1))
        await bench.enter(state, port)
        if pin is bench.rst_n:
            await bench.reset()
        else:
            pin.toggle()
        await bench.come_to_rest()


@covers("SEL-3", "SEL-4", "SEL-8", "SEL-10")
async def every_event_in_every_state_on_displayport(bench: SwitchBench) -> None:
    """Each control pin moves once in each state of the DisplayPort port."""
    await _every_event_in_every_state(bench, DP)


@covers("SEL-3", "SEL-4", "SEL-8", "SEL-10")
async def every_event_in_every_state_on_tmds(bench: SwitchBench) -> None:
    """Each control pin moves once in each state of the TMDS port."""
    await _every_event_in_every_state(bench, TMDS)


@covers("CORE-6", both_clocks=True)
async def free_clock_gives_the_same_trace(bench: SwitchBench) -> None:
    """Long pauses in each kind of state, where a counter on clk would show."""
    switches = bench.has("dp_hpd_sink")
    await bench.boot(*([DP, TMDS] if switches else [TMDS]), priority=TMDS)
    if switches:
        bench.priority.set(DP)
    await bench.pulse_many_times(bench.tmds, bench.cad_sink, bench.i2c_en)
    if bench.has_rom:
        await bench.expect_id()
    if switches:
        await bench.tmds.pulse(200 * US)
    await bench.host.start()
    await bench.host.send(0x81)
    await wait(500 * US)
    await bench.host.hold_scl_low()
    if switches:
        await bench.hpd.falls(within=T1)
    await bench.host.receive(acknowledge=False)
    await bench.host.stop()
    if bench.lp_n.movable:
        await bench.lp_n.pulse(100 * US)
        await bench.expect_link(DP)
    await bench.pulse_many_times(bench.dp, bench.cad_sink, bench.lp_n, bench.rst_n)
