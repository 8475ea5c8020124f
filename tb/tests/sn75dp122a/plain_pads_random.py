"""Random tests of the repeater for plain pads. The golden model judges each edge."""

import cocotb

from sn75dp.models._pads_limits import RECOVERY_CLOCKS
from sn75dp.models.limits import MS, NS, US
from sn75dp.models.rom import ADDRESS
from sn75dp.tb.benches.sn75dp122a import TMDS, SwitchBench
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import now, wait
from sn75dp.tb.tests.sn75dp122a.plain_pads_support import (
    EDID_ADDRESS,
    SPEEDS,
    attach_sink,
    begin,
    boot,
    expect_edid,
    expect_id,
    expect_rest,
    levels_of,
)

LONGEST_STRETCH = 40 * US


async def _any_transfer(bench: SwitchBench) -> None:
    rng = bench.rng
    address = rng.choice((EDID_ADDRESS, EDID_ADDRESS, ADDRESS, ADDRESS, rng.randrange(128)))
    if rng.random() < 0.5:
        await bench.host.read(address, rng.randint(1, 3), stop=rng.random() < 0.7)
    else:
        await bench.host.write(
            address, bytes(rng.choices(range(0x14), k=rng.randrange(3))), rng.random() < 0.5
        )


@covers("PAD-1", "PAD-2", "PAD-3", "PAD-4", random=True)
async def random_plain_pads_traffic(bench: SwitchBench) -> None:
    """Legal transfers to the sink, the ROM and others, on random wires, with stretches after any bit."""
    rng = bench.rng
    for speed in rng.choices(SPEEDS, k=2 * bench.length):
        await boot(bench, speed)
        sink = attach_sink(bench, speed)
        sink.stretch_after_bit = lambda _: rng.randrange(LONGEST_STRETCH) if rng.random() < 0.15 else 0
        for _ in range(6):
            await _any_transfer(bench)
            await wait(rng.choice((0, rng.randrange(30 * US))))
        await expect_edid(bench, sink)
        await wait(LONGEST_STRETCH)
        await expect_rest(bench)
        sink.detach()


@covers("PAD-1", "PAD-5", "ROM-7", random=True)
async def random_plain_pads_abuse(bench: SwitchBench) -> None:
    """Transfers end at any bit, with a START or a STOP that a target's 0 may hide."""
    rng, host = bench.rng, bench.host
    speed = rng.choice(SPEEDS)
    await boot(bench, speed)
    sink = attach_sink(bench, speed)
    sink.stretch_after_bit = lambda _: rng.randrange(LONGEST_STRETCH) if rng.random() < 0.05 else 0
    for _ in range(16 * bench.length):
        address, reading = rng.choice((EDID_ADDRESS, EDID_ADDRESS, ADDRESS)), rng.getrandbits(1)
        levels = levels_of(address << 1 | reading)
        for _ in range(2):
            byte, ninth = (0xFF, int(rng.random() < 0.3)) if reading else (rng.randrange(128), 1)
            levels += levels_of(byte, ninth=ninth)
        await begin(bench, levels[: rng.randint(0, len(levels))])
        if rng.random() < 0.5:
            await host.stop()
    for _ in range(2 * RECOVERY_CLOCKS):  # enough to finish an address, and then to end its read
        await host.bit()
    for _ in range(2):  # a target's acknowledge may hide one
        await host.stop()
    await expect_edid(bench, sink)
    await expect_id(bench)
    await wait(LONGEST_STRETCH)
    await expect_rest(bench)


async def _disturb(bench: SwitchBench) -> None:
    rng = bench.rng
    while True:
        await wait(rng.randrange(2 * MS))
        pin = rng.choice((bench.dp, bench.tmds, bench.cad_sink, bench.i2c_en, bench.lp_n, bench.lp_n))
        await pin.pulse(rng.randrange(100 * NS, 20 * US))


@covers("PAD-6", "DDC-4", "ROM-9", random=True)
async def random_plain_pads_traffic_with_hot_plugs(bench: SwitchBench) -> None:
    """The control pins pulse at random under the traffic, and turn the repeater and the ROM off and on."""
    speed = bench.rng.choice(SPEEDS)
    await boot(bench, speed)
    await bench.boot(TMDS, priority=TMDS)
    sink = attach_sink(bench, speed)
    disturbance = cocotb.start_soon(_disturb(bench))
    for _ in range(14 * bench.length):
        await _any_transfer(bench)
    await bench.host.stop()
    disturbance.cancel()
    await bench.boot(TMDS)
    calm = now()  # a pulse that meets a START or the ROM's pull leaves the rules with nothing to say
    await expect_edid(bench, sink)
    await expect_id(bench)
    await expect_rest(bench, since=calm)
