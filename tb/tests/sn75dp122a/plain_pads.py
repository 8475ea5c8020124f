"""The repeater for plain pads, under legal traffic."""

from itertools import product

import cocotb

from sn75dp.models.limits import MS, NS, US, format_time
from sn75dp.models.rom import ADAPTOR_ID, ADDRESS
from sn75dp.tb.bench import expect
from sn75dp.tb.benches.sn75dp122a import SwitchBench
from sn75dp.tb.i2c_master import Timing
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import now, wait
from sn75dp.tb.tests.sn75dp122a.plain_pads_support import (
    EDID_ADDRESS,
    FAST,
    NOBODY,
    SLOW,
    SPEEDS,
    STANDARD,
    WIRES,
    answer_with,
    attach_sink,
    begin,
    boot,
    expect_edid,
    expect_id,
    expect_rest,
    levels_of,
    mode_of,
    retime_host,
    set_bus,
)


@covers("PAD-1", "PAD-2", "PAD-4", "PAD-5")
async def plain_pads_carry_reads_and_writes(bench: SwitchBench) -> None:
    """At each speed, the host reads the sink and the ROM, and finds nobody at another address."""
    await boot(bench, FAST)
    sink = attach_sink(bench, FAST)
    for speed in bench.rng.sample(SPEEDS, len(SPEEDS)):
        set_bus(bench, speed)
        await expect_edid(bench, sink)
        await expect_id(bench)
        expect("the answer to a read from nobody", await bench.host.read(NOBODY, 1), None)
        assert not await bench.host.write(NOBODY), "a write to nobody was acknowledged"
        await expect_rest(bench)


@covers("PAD-4", "PAD-2", "PAD-1")
async def plain_pads_allow_for_unequal_edges(bench: SwitchBench) -> None:
    """On each side, one wire rises at once and the other as slowly as the mode allows."""
    for speed in (STANDARD, FAST):
        await boot(bench, speed)
        sink = attach_sink(bench, speed)
        for slow in product(WIRES[:2], WIRES[2:]):
            set_bus(bench, speed, **{wire: mode_of(speed).rise if wire in slow else 0 for wire in WIRES})
            await expect_edid(bench, sink, 1)
            await expect_id(bench, 1)
            await expect_rest(bench)
        sink.detach()


async def _read_the_id_and_four_blocks(bench: SwitchBench, speed: int) -> None:
    rng = bench.rng
    await boot(bench, speed)
    sink = attach_sink(bench, speed, blocks=4)
    sink.stretch = rng.randrange(10 * US, 50 * US)
    sink.stretch_after_bit = lambda _: rng.randrange(30 * US) if rng.random() < 0.05 else 0
    await expect_id(bench, 17)
    for block in range(4):
        expect(f"EDID block {block}", await bench.host.read_edid(block), sink.edid[128 * block :][:128])
    await expect_rest(bench)


@covers("PAD-2", "PAD-3")
async def plain_pads_carry_the_id_and_a_whole_edid_at_50_khz(bench: SwitchBench) -> None:
    """A bit-banged host reads the ID, and four blocks from a sink that stretches the clock."""
    await _read_the_id_and_four_blocks(bench, SLOW)


@covers("PAD-2", "PAD-3")
async def plain_pads_carry_the_id_and_a_whole_edid_at_100_khz(bench: SwitchBench) -> None:
    """A standard-mode host reads the ID, and four blocks from a sink that stretches the clock."""
    await _read_the_id_and_four_blocks(bench, STANDARD)


@covers("PAD-2", "PAD-3")
async def plain_pads_carry_the_id_and_a_whole_edid_at_400_khz(bench: SwitchBench) -> None:
    """A fast-mode host reads the ID, and four blocks from a sink that stretches the clock."""
    await _read_the_id_and_four_blocks(bench, FAST)


@covers("PAD-3", "PAD-4")
async def plain_pads_wait_out_a_stretch_after_every_bit(bench: SwitchBench) -> None:
    """The sink stretches every clock: to about when the core lets go, and then for well beyond it."""
    rng = bench.rng
    for speed in SPEEDS:
        await boot(bench, speed)
        sink = attach_sink(bench, speed)
        sink.stretch_after_bit = lambda _: rng.randrange(1300 * NS, 15 * US)
        await expect_edid(bench, sink)
        sink.stretch_after_bit = lambda _: rng.randrange(40 * US, 90 * US)
        await expect_edid(bench, sink, 1)
        await wait(90 * US)
        await expect_rest(bench)
        sink.detach()


@covers("PAD-3", "PAD-5")
async def plain_pads_never_give_up_on_a_stretch(bench: SwitchBench) -> None:
    """Stretches outlast Linux's patience of 2.2 ms and SMBus's of 35 ms, in data and before a STOP."""
    speed = bench.rng.choice(SPEEDS)
    await boot(bench, speed)
    sink = attach_sink(bench, speed)
    stretches = {bench.rng.randrange(8): 2300 * US, 8: 36 * MS}
    sink.stretch_after_bit = lambda bit: stretches.get(bit, 0)
    expect("the EDID's first byte", await bench.host.read(EDID_ADDRESS, 1), sink.edid[:1])
    await wait(stretches[8])
    await expect_rest(bench)


async def _time_transfer(bench: SwitchBench, parts: list[list[int]]) -> int:
    """From START to STOP, with a repeated START between the parts."""
    started = now()
    for levels in parts:
        await begin(bench, levels)
    await bench.host.stop()
    return now() - bench.host.timing.bus_free - started


def _time_on_a_bare_wire(timing: Timing, rise: int, parts: list[list[int]]) -> int:
    low = timing.low + rise
    bits = sum(map(len, parts)) * (low + timing.high)
    repeated_starts = (len(parts) - 1) * (low + timing.start_setup + timing.start_hold)
    return timing.start_hold + bits + repeated_starts + low + timing.stop_setup + rise


@covers("PAD-3")
async def plain_pads_at_most_double_a_transfer_s_time(bench: SwitchBench) -> None:
    """Transfers follow each other at 100 kHz. The model cannot judge this: the core hides the host's lows."""
    write, read = EDID_ADDRESS << 1, EDID_ADDRESS << 1 | 1
    transfers = {
        "a write": [levels_of(write, bench.rng.randrange(128))],
        "an address alone": [levels_of(write)],
        "a read": [levels_of(read) + levels_of(0xFF, 0xFF, ninth=0) + levels_of(0xFF)],
        "a read of the ROM": [levels_of(ADDRESS << 1, 0), levels_of(ADDRESS << 1 | 1, 0xFF)],
    }
    await boot(bench, STANDARD)
    attach_sink(bench, STANDARD)
    for rise in (0, mode_of(STANDARD).rise):
        set_bus(bench, STANDARD, **dict.fromkeys(WIRES, rise))
        for name, parts in transfers.items():
            taken = await _time_transfer(bench, parts)
            bare = _time_on_a_bare_wire(bench.host.timing, rise, parts)
            assert bare <= taken <= 2 * bare, (
                f"{name} took {format_time(taken)}, and takes {format_time(bare)} on a bare wire; "
                "it may take up to twice as long"
            )
        await expect_rest(bench)


@covers("PAD-2", "ROM-2")
async def plain_pads_and_the_sink_s_bits_with_the_rom_s(bench: SwitchBench) -> None:
    """A second adaptor on the sink's side answers at the ROM's address too."""
    for speed in (STANDARD, FAST):
        await boot(bench, speed)
        theirs = bench.rng.randbytes(3)
        cocotb.start_soon(answer_with(bench, levels_of(0xFF, ninth=0) + levels_of(*theirs)))
        both = bytes(one & other for one, other in zip(theirs, ADAPTOR_ID, strict=False))
        expect("the answer of the two", await bench.host.read(ADDRESS, len(theirs)), both)
        await expect_rest(bench)


@covers("PAD-1", "PAD-2")
async def plain_pads_pass_a_sink_s_nack(bench: SwitchBench) -> None:
    """The sink takes some written bytes and refuses others, and the host goes on regardless."""
    for speed in SPEEDS:
        await boot(bench, speed)
        acknowledges = [0, *bench.rng.sample((0, 1), 2)]
        script = [level for ninth in acknowledges for level in levels_of(0xFF, ninth=ninth)]
        cocotb.start_soon(answer_with(bench, script))
        seen = await begin(bench, levels_of(NOBODY << 1, *bench.rng.randbytes(2)))
        expect("the acknowledges", seen[8::9], acknowledges)
        await bench.host.stop()
        await expect_rest(bench)


@covers("PAD-1", "PAD-2")
async def plain_pads_wait_for_a_slow_host(bench: SwitchBench) -> None:
    """I²C has no timeout: the host stalls for milliseconds, with SCL high and with it low."""
    await boot(bench, SLOW)
    sink = attach_sink(bench, SLOW)
    await expect_edid(bench, sink, 1)
    low, high = (bench.rng.randrange(200 * US, 2 * MS) for _ in range(2))
    retime_host(bench, low=low, high=high, hold=low // 2, start_setup=high, start_hold=high, stop_setup=high)
    await expect_edid(bench, sink, 1)
    await expect_rest(bench)
