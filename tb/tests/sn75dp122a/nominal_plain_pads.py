"""The plain-pads repeater's documented steps, to the cycle. The contract gives only their minimum times."""

import cocotb
from cocotb.triggers import gather

from sn75dp.models._pads_limits import FAST_MODE, RECOVERY_CLOCKS, T_BUS_FREED
from sn75dp.models.limits import T_SETTLE, US, format_time
from sn75dp.tb._ports import PortEvent
from sn75dp.tb.bench import expect
from sn75dp.tb.benches.sn75dp122a import SwitchBench
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import now, wait
from sn75dp.tb.tests.cycles import cycles_between, cycles_in
from sn75dp.tb.tests.sn75dp122a import plain_pads, plain_pads_abuse
from sn75dp.tb.tests.sn75dp122a.plain_pads_support import (
    EDID_ADDRESS,
    FAST,
    NOBODY,
    answer_with,
    attach_sink,
    begin,
    boot,
    boot_on_ideal_wires,
    expect_rest,
    levels_of,
    pull_sink_wire,
    retime_host,
)

Edge = tuple[str, int]  # a port, and its new level
Causes = list[tuple[Edge, int]]  # each with the cycles that its effect takes
HOLDS_HOST, FREES_HOST = ("src_scl_oe", 1), ("src_scl_oe", 0)
CLOCK_ENDS, CLOCK_BEGINS = ("snk_scl_oe", 1), ("snk_scl_oe", 0)
SDA_PULLED, SDA_RELEASED = ("snk_sda_oe", 1), ("snk_sda_oe", 0)


def _steps(bench: SwitchBench) -> tuple[int, int, int]:
    """In cycles: the long step, the short one, and the way through a synchroniser and a spike filter."""
    return cycles_in(bench, 4000), cycles_in(bench, 1400), cycles_in(bench, 50) + 3


def _schedule(bench: SwitchBench) -> dict[Edge, Causes]:
    long, short, filtered = _steps(bench)

    def then(cycles: int, causes: Causes) -> Causes:
        return [(cause, earlier + cycles) for cause, earlier in causes]

    host_clock_falls = ("src_scl_i", 0), filtered + 2
    host_stops = ("src_sda_i", 1), filtered + cycles_in(bench, 450) + 3
    high_ends = [(("snk_scl_i", 1), filtered + long + 1), (SDA_PULLED, long)]
    data_moves = [(CLOCK_ENDS, long), (HOLDS_HOST, 1), host_stops]
    bus_is_free = [(HOLDS_HOST, 1), (SDA_RELEASED, short + long), (("tmds_en", 1), long + 1), high_ends[0]]
    return {
        HOLDS_HOST: [host_clock_falls],
        FREES_HOST: [(CLOCK_ENDS, 0)],
        ("src_sda_oe", 1): [host_clock_falls, *high_ends],  # the ROM's bit, or the sink's
        CLOCK_BEGINS: then(short, data_moves),
        CLOCK_ENDS: then(short, [*high_ends, *bus_is_free, (SDA_RELEASED, 0)]),
        SDA_PULLED: [*data_moves, *then(short, bus_is_free)],
        SDA_RELEASED: [*data_moves, *high_ends],
    }


def _hold_to_the_schedule(bench: SwitchBench) -> None:
    schedule, past = _schedule(bench), set[tuple[Edge, int]]()

    def check(event: PortEvent) -> None:
        cycle = cycles_between(bench, 0, event.time)
        edges = [(port, level) for port, level in event.changes.items() if level is not None]
        past.update((edge, cycle) for edge in edges)
        for edge in schedule.keys() & edges if bench.ports.levels["tmds_en"] and bench.rst_n.level else ():
            assert any((cause, cycle - cycles) in past for cause, cycles in schedule[edge]), (
                f"{edge[0]} went to {edge[1]} at {format_time(event.time)}, which is at the end of no step"
            )
            assert not {"snk_scl_oe", "snk_sda_oe"} <= event.changes.keys(), "the sink's wires moved together"

    bench.ports.listen(check)


@covers("PAD-4", "PAD-3", nominal=True)
async def nominal_steps_of_reads_and_writes(bench: SwitchBench) -> None:
    """Each edge of the repeater's comes at the end of a documented step."""
    _hold_to_the_schedule(bench)
    await plain_pads.plain_pads_carry_reads_and_writes(bench)


@covers("PAD-4", "PAD-3", nominal=True)
async def nominal_steps_with_stretches(bench: SwitchBench) -> None:
    """The steps keep their lengths while the sink stretches the clock."""
    _hold_to_the_schedule(bench)
    await plain_pads.plain_pads_wait_out_a_stretch_after_every_bit(bench)


@covers("PAD-4", "PAD-5", nominal=True)
async def nominal_steps_of_recovery(bench: SwitchBench) -> None:
    """The steps keep their lengths while the core clocks a stuck sink."""
    _hold_to_the_schedule(bench)
    await plain_pads_abuse.plain_pads_clock_a_stuck_sink_until_it_lets_go(bench)


@covers("PAD-4", "PAD-1", nominal=True)
async def nominal_steps_of_queued_conditions(bench: SwitchBench) -> None:
    """The steps keep their lengths while STARTs and STOPs wait to be played."""
    _hold_to_the_schedule(bench)
    await plain_pads_abuse.plain_pads_survive_a_start_with_a_stop_straight_after(bench)


@covers("PAD-4", "PAD-1", nominal=True)
async def nominal_steps_of_a_start_while_the_sink_holds_scl(bench: SwitchBench) -> None:
    """The bus is free only once the sink lets go, and the START comes a whole step after that."""
    _hold_to_the_schedule(bench)
    await boot(bench, FAST)
    pull_sink_wire(bench, "scl", True)
    await wait(US)
    writing = cocotb.start_soon(bench.host.write(NOBODY))
    with bench.expect_stable("snk_scl_oe", "snk_sda_oe"):
        await wait(bench.rng.randrange(10 * US, 30 * US))
    pull_sink_wire(bench, "scl", False)
    await writing
    await expect_rest(bench, since=now())


@covers("PAD-4", "PAD-6", nominal=True)
async def nominal_first_start_waits_a_step_from_turn_on(bench: SwitchBench) -> None:
    """However long the repeater was off, the sink's bus counts as free only from when it is turned on."""
    long, short, _ = _steps(bench)
    await boot(bench, FAST)
    await bench.lp_n.pulse(bench.rng.randrange(10 * US, 30 * US))
    turned_on = await bench.probe("tmds_en").rises(within=T_SETTLE)
    await bench.settle()
    writing = cocotb.start_soon(bench.host.write(NOBODY))
    pulled = await bench.probe("snk_sda_oe").rises(within=T_BUS_FREED)
    expect("the cycles until the START", cycles_between(bench, turned_on, pulled), long + 1 + short)
    await writing


def _sink_s_clocks(bench: SwitchBench) -> list[PortEvent]:
    """It grows with each from now on."""
    clocks = []
    bench.ports.listen(lambda event: clocks.append(event) if event.changes.get("snk_scl_oe") else None)
    return clocks


@covers("PAD-5", nominal=True)
async def nominal_recovery_takes_all_nine_clocks(bench: SwitchBench) -> None:
    """A sink that never lets go gets nine extra clocks for the START, and nine for the STOP."""
    await boot(bench, FAST)
    clocks = _sink_s_clocks(bench)
    pull_sink_wire(bench, "sda", True)
    for transfer in (1, 2):
        await wait(5 * US)
        await bench.host.write(NOBODY)
        await wait(2 * plain_pads_abuse.RECOVERY_TIME)
        expect("the sink's clocks", len(clocks), transfer * (1 + 9 + 2 * RECOVERY_CLOCKS))


@covers("PAD-5", nominal=True)
async def nominal_start_that_was_played_costs_no_recovery_clock(bench: SwitchBench) -> None:
    """The host sends a START and at once a STOP. The sink seizes SDA between them, and gets nine clocks."""
    await boot(bench, FAST)
    await begin(bench, levels_of(NOBODY << 1))
    await bench.host.start()
    await bench.host.stop(clock=False)
    await bench.probe("snk_sda_oe").rises(within=T_BUS_FREED)
    pull_sink_wire(bench, "sda", True)
    clocks = _sink_s_clocks(bench)
    await wait(2 * plain_pads_abuse.RECOVERY_TIME)
    expect("the sink's clocks", len(clocks), RECOVERY_CLOCKS)


@covers("PAD-1", "PAD-6", nominal=True)
async def nominal_clocks_after_a_stop_carry_no_bits(bench: SwitchBench) -> None:
    """The host clocks on with no START while its STOP waits to be played. The sink still gets that STOP."""
    await boot_on_ideal_wires(bench)
    retime_host(bench, low=FAST_MODE.low, high=FAST_MODE.low, hold=0)  # its next clock is in the long step
    for level in (0, 1):
        await begin(bench, levels_of(NOBODY << 1)[: bench.rng.randint(1, 7)])
        await bench.host.stop()
        await bench.host.bit(level)
        await bench.host.bit(1)
        bench.host.in_transfer = False
        await expect_rest(bench)


@covers("PAD-1", nominal=True)
async def nominal_bits_after_a_nack_are_the_host_s(bench: SwitchBench) -> None:
    """The host clocks 0s on past a refused address, and past its own NACK. They all reach the sink."""
    await boot(bench, FAST)
    attach_sink(bench, FAST)
    for refused in (levels_of(NOBODY << 1 | 1), levels_of(EDID_ADDRESS << 1 | 1, 0xFF)):
        await begin(bench, [*refused, 0, 0])
        with bench.expect_stable("snk_sda_oe"):
            for _ in range(12):
                await bench.host.bit(0)
        expect("the pull on the sink's SDA", bench.outputs["snk_sda_oe"], 1)
        await bench.host.stop()
        await expect_rest(bench)


@covers("PAD-2", nominal=True)
async def nominal_sink_that_refused_a_written_byte_may_take_the_next(bench: SwitchBench) -> None:
    """The host writes on past the NACK, and reads the sink's next acknowledge."""
    await boot(bench, FAST)
    answers = [0, 1, 0]
    cocotb.start_soon(
        answer_with(bench, [level for ninth in answers for level in levels_of(0xFF, ninth=ninth)])
    )
    seen = await begin(bench, levels_of(NOBODY << 1, *bench.rng.randbytes(2)))
    expect("the acknowledges", seen[8::9], answers)
    await bench.host.stop()
    await expect_rest(bench)


async def _ring(bench: SwitchBench, wire: str, level: int, cycles: int) -> None:
    """Toggle a wire of the sink's, never for long enough to pass the spike filter. It ends at `level`."""
    period, longest = bench.clocking.clk_period, cycles_in(bench, 50)
    until = now() + cycles * period
    while now() < until:
        for low in (level, not level):
            pull_sink_wire(bench, wire, bool(low))
            await wait(bench.rng.randint(1, longest) * period)


@covers("PAD-2", "PAD-3", nominal=True)
async def nominal_sink_s_filters_need_their_samples_in_a_row(bench: SwitchBench) -> None:
    """Both of the sink's wires ring all through each bit of a read. No bit and no step changes."""
    long, short, filtered = _steps(bench)
    period = bench.clocking.clk_period

    async def ringing_bit(level: int) -> None:
        pull_sink_wire(bench, "sda", not level)
        pull_sink_wire(bench, "scl", True)
        await bench.probe("snk_scl_oe").falls(within=T_BUS_FREED)
        await bench.at_clk_phase(period // 2)
        await _ring(bench, "scl", 0, long + short)
        pull_sink_wire(bench, "scl", False)
        risen = now()
        await wait(filtered * period)
        await gather(_ring(bench, "scl", 1, long + filtered), _ring(bench, "sda", level, long + filtered))
        ended = await bench.probe("snk_scl_oe").rises(within=T_BUS_FREED)
        expect(
            "the clock's length in cycles", cycles_between(bench, risen, ended), filtered + long + 1 + short
        )

    await boot_on_ideal_wires(bench)
    for _ in range(4):
        levels = [0, *levels_of(bench.rng.randrange(256))[:8]]  # an acknowledge, and then a byte
        reading = cocotb.start_soon(begin(bench, levels_of(NOBODY << 1 | 1) + [1] * 9))
        for _ in range(9):  # the START, and then the address
            await bench.dut.snk_scl.falling_edge
        await wait(period)
        for level in levels:
            await ringing_bit(level)
        pull_sink_wire(bench, "sda", False)
        expect("the bits that the host read", (await reading)[8:17], levels)
        await bench.host.stop()
