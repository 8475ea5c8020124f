"""Slow wires, hosts that suit them, and sinks that follow a script, for the tests of plain pads."""

from collections.abc import Sequence
from dataclasses import replace

from sn75dp.models._pads_limits import FAST_MODE, STANDARD_MODE, T_BUS_FREED, I2cMode
from sn75dp.models.limits import NS, S, format_time
from sn75dp.tb import EdidSink
from sn75dp.tb.bench import expect
from sn75dp.tb.benches.sn75dp122a import TMDS, SwitchBench
from sn75dp.tb.i2c_master import Timing
from sn75dp.tb.simtime import wait

SPEEDS = SLOW, STANDARD, FAST = (50_000, 100_000, 400_000)  # of SCL, in hertz
WIRES = ("src_scl", "src_sda", "snk_scl", "snk_sda")
PULLS = tuple(f"{wire}_oe" for wire in WIRES)
EDID_ADDRESS, NOBODY = 0x50, 0x52


def mode_of(speed: int) -> I2cMode:
    return FAST_MODE if speed > STANDARD else STANDARD_MODE


async def boot(bench: SwitchBench, speed: int, **rises: int) -> None:
    """Reset with TMDS plugged, and set the bus up as `set_bus` does."""
    await bench.boot(TMDS)
    bench.host.stretch_limit = S
    set_bus(bench, speed, **rises)


async def boot_on_ideal_wires(bench: SwitchBench) -> None:
    """With a fast host, and wires that rise at once."""
    await boot(bench, FAST, **dict.fromkeys(WIRES, 0))


def set_bus(bench: SwitchBench, speed: int, **rises: int) -> None:
    """Draw the rise time of each wire that is not given, and a legal host. The wires must be at rest."""
    rng, mode, period = bench.rng, mode_of(speed), S // speed
    for wire in WIRES:
        rises.setdefault(wire, rng.choice((0, mode.rise, rng.randrange(0, mode.rise, NS))))
        getattr(bench.dut, f"{wire}_rise").value = rises[wire]
    low = rng.choice((mode.low, period - mode.high, rng.randrange(mode.low, period - mode.high, NS)))
    latest_data = low - mode.low + mode.data_valid - rises["src_sda"]
    bench.host.timing = Timing(
        low=low,
        high=period - low,
        start_setup=mode.start_setup,
        start_hold=mode.start_hold,
        stop_setup=mode.stop_setup,
        bus_free=mode.bus_free,
        hold=rng.choice((0, latest_data, rng.randrange(0, latest_data, NS))),
    )


def retime_host(bench: SwitchBench, **times: int) -> None:
    bench.host.timing = replace(bench.host.timing, **times)


def attach_sink(bench: SwitchBench, speed: int, blocks: int = 1) -> EdidSink:
    """An EDID sink whose data is valid at some legal time, even on the slowest wire."""
    sink, mode = bench.attach_edid_sink(blocks), mode_of(speed)
    sink.data_delay = bench.rng.choice((0, mode.data_valid - mode.rise))
    return sink


async def expect_edid(bench: SwitchBench, sink: EdidSink, count: int = 2) -> None:
    offset = bench.rng.randrange(8, 128 - count)
    seen = await bench.host.read_at(EDID_ADDRESS, offset, count)
    expect(f"the EDID from offset {offset:#04x}", seen, sink.edid[offset : offset + count])


async def expect_id(bench: SwitchBench, count: int = 2) -> None:
    """A repeater with no ROM still takes the rest of a test."""
    if bench.has_rom:
        await bench.expect_id(count)


async def expect_rest(bench: SwitchBench, since: int = 0) -> None:
    """Give the core its time after a STOP. Both sides must then be free, and no edge left unjudged."""
    await wait(T_BUS_FREED.high)
    await bench.expect_free_bus()
    for time, reason in bench.scoreboard.model.unjudged:
        assert time < since, f"the golden model could not judge the bus at {format_time(time)}: {reason}"


def levels_of(*octets: int, ninth: int = 1) -> list[int]:
    """The levels that send each byte, each followed by `ninth`."""
    return [level for byte in octets for level in (*(byte >> bit & 1 for bit in range(7, -1, -1)), ninth)]


async def begin(bench: SwitchBench, levels: Sequence[int]) -> list[int]:
    """The host sends a START and these levels. Returns what it read."""
    await bench.host.start()
    return [await bench.host.bit(level) for level in levels]


def pull_sink_wire(bench: SwitchBench, wire: str, low: bool) -> None:
    """A device beside the EDID sink pulls "scl" or "sda", or lets go."""
    getattr(bench.sink_bus, f"{wire}_line").pull(bench, low)


async def answer_with(bench: SwitchBench, levels: Sequence[int]) -> None:
    """A sink that waits for a START, and then drives one of `levels` in each clock."""
    dut = bench.dut
    await dut.snk_sda.falling_edge
    while not dut.snk_scl.value:
        await dut.snk_sda.falling_edge
    for level in (*levels, 1):
        await dut.snk_scl.falling_edge
        pull_sink_wire(bench, "sda", not level)


async def hold_sda(bench: SwitchBench, clocks: int) -> None:
    """A stuck sink: it pulls SDA now, and lets go as the last of `clocks` clocks begins."""
    pull_sink_wire(bench, "sda", True)
    for _ in range(clocks):
        await bench.dut.snk_scl.falling_edge
    pull_sink_wire(bench, "sda", False)
