"""The adaptor ID ROM under legal traffic."""

from contextlib import nullcontext
from itertools import product

from sn75dp.models.limits import MS, T1, T2, US
from sn75dp.models.rom import ADAPTOR_ID, ADDRESS, AdaptorRom
from sn75dp.tb.bench import expect
from sn75dp.tb.benches.sn75dp122a import DP, TMDS, Port, SwitchBench
from sn75dp.tb.i2c_master import LATE_DATA_TIMINGS, LEGAL_TIMINGS
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import wait
from sn75dp.tb.tests.draws import legal_timing, short_pause, shuffled
from sn75dp.tb.tests.sn75dp122a.ddc import READ, WRITE, boot_with_a_host, switches_off


@covers("ROM-1", "ROM-2", "ROM-6")
async def rom_reads_at_every_legal_timing(bench: SwitchBench) -> None:
    """The ID reads right at the limits of both modes, and with data that comes too late for them."""
    await boot_with_a_host(bench)
    for timing in shuffled(bench.rng, LEGAL_TIMINGS + LATE_DATA_TIMINGS):
        bench.host.timing = timing
        await bench.expect_id(17)


@covers("ROM-10", "ROM-1")
async def rom_works_on_plain_pads(bench: SwitchBench) -> None:
    """With no sink to slow SCL's rise, the ROM also sees the least high time exactly."""
    await boot_with_a_host(bench)
    await bench.use_plain_pads()
    for timing in shuffled(bench.rng, LEGAL_TIMINGS + LATE_DATA_TIMINGS):
        bench.host.timing = timing
        await bench.expect_id(17)
        assert await bench.host.write(ADDRESS, b"\x00\xff"), "a write was not acknowledged"


@covers("ROM-2")
async def rom_repeats_its_last_byte(bench: SwitchBench) -> None:
    """Far enough for a pointer of eight bits to wrap."""
    await boot_with_a_host(bench)
    await bench.use_plain_pads()
    expect("the ROM's answer", await bench.host.read(ADDRESS, 260), ADAPTOR_ID.ljust(260, b"\xff"))


@covers("ROM-1")
async def rom_answers_no_other_read_address(bench: SwitchBench) -> None:
    """Of all 128 addresses, only 0x40 answers a read."""
    await boot_with_a_host(bench)
    await bench.use_plain_pads()
    found = bytes([address for address in range(128) if await bench.host.read(address, 1, stop=False)])
    expect("the addresses that answered", found, bytes([ADDRESS]))


@covers("ROM-1", "ROM-10")
async def rom_is_silent_beside_another_target(bench: SwitchBench) -> None:
    """A target on the source's own wires, whose acknowledge the ROM can see. The host plays it."""
    await boot_with_a_host(bench)
    await bench.use_plain_pads()
    for address, direction in product((0x50, ADDRESS ^ 1), (0, 1)):
        # A sink's pad sends the host's lows back. The golden model tells those from the ROM's.
        with nullcontext() if bench.binding.sink_on_pads else bench.expect_stable("src_sda_oe"):
            await bench.host.start()
            for byte in (address << 1 | direction, 0xFF, READ, 0xFF):
                await bench.host.bits(byte)
                await bench.host.bit(0)
            await bench.host.stop()
    await bench.expect_id()


@covers("ROM-1")
async def rom_ignores_its_address_as_data(bench: SwitchBench) -> None:
    """The ROM's address as a later byte of another target's transfer wakes nothing."""
    await boot_with_a_host(bench)
    for first in (0x00, 0x82, 0xA0, 0xC1):
        await bench.host.start()
        for byte in (first, WRITE, READ, 0xFF):
            assert not await bench.host.send(byte), f"{byte:#04x} was acknowledged after {first:#04x}"
        await bench.host.stop()


@covers("ROM-3")
async def rom_acknowledges_every_byte_written(bench: SwitchBench) -> None:
    """A long write is acknowledged throughout, and changes no byte."""
    await boot_with_a_host(bench)
    data = bytes([0x00, 0xFF, READ, WRITE, 0x10, 0x11]) + bench.rng.randbytes(30)
    assert await bench.host.write(ADDRESS, data), "a write was not acknowledged"
    expect("the ROM's answer", await bench.host.read(ADDRESS, 17), ADAPTOR_ID.ljust(17, b"\xff"))


@covers("ROM-4", "ROM-5")
async def rom_offset_counts_only_with_subaddress(bench: SwitchBench) -> None:
    """A read starts at the offset written if the core has that option, and otherwise at 0x00."""
    await boot_with_a_host(bench)
    for offset in (*range(0x13), 0x1F, 0x21, 0x42, 0x84, 0xFF):
        await bench.expect_id(2, offset)


@covers("ROM-4", "ROM-5")
async def rom_pointer_between_transfers(bench: SwitchBench) -> None:
    """With subaddress it survives all but the end of a read. Without, every read starts at 0x00."""
    await boot_with_a_host(bench)
    if bench.has_repeater:
        bench.attach_edid_sink()
    host, reference = bench.host, AdaptorRom(bench.config.subaddress)

    async def write(data: bytes, stop: bool) -> None:
        assert await host.write(ADDRESS, data, stop), "a write was not acknowledged"
        reference.write(data)

    async def read(stop: bool) -> None:
        expect("the ROM's answer", await host.read(ADDRESS, 2, stop), reference.read(2))

    for stop in (True, False):
        await write(b"\x05\x09\x0c", stop)
        await read(stop)
        await read(stop)
        await write(b"\x03", stop)
        await write(b"\x0d", stop)
        await write(b"", stop)
        await host.read_at(0x50, 0x02, 1)
        for pin in bench.movable(bench.tmds, bench.cad_sink, bench.priority, bench.dp):
            await pin.pulse(short_pause(bench.rng))  # tmds_en stays 1
        await read(stop)


@covers("ROM-4", "ROM-5", "ROM-9")
async def rom_pointer_clears_while_off(bench: SwitchBench) -> None:
    """Each way of turning the ROM off returns its pointer to 0x00."""
    await boot_with_a_host(bench)
    for pin in switches_off(bench):
        await bench.host.write(ADDRESS, bytes([bench.rng.randint(1, 0x10)]))
        await pin.pulse(T2.high + MS if pin is bench.tmds else short_pause(bench.rng))
        await wait(3 * US)
        expect("the ROM's answer", await bench.host.read(ADDRESS, 2), ADAPTOR_ID[:2])


@covers("ROM-9", "ROM-1", "DDC-4")
async def rom_is_on_only_with_tmds_and_i2c_en(bench: SwitchBench) -> None:
    """In every state, the ROM answers if both its enables are 1, and otherwise not."""
    for state, port, i2c_en in product(bench.states, Port, (0, 1)):
        await bench.enter(state, port)
        bench.i2c_en.prefer(i2c_en)
        bench.host.timing = legal_timing(bench.rng)
        await bench.settle()
        wanted = ADAPTOR_ID[:1] if bench.i2c_en.level and bench.link is TMDS else None
        expect(f"the ROM's answer, {state} on {port}", await bench.host.read(ADDRESS, 1), wanted)


@covers("ROM-6", "ROM-2")
async def rom_waits_for_a_slow_host(bench: SwitchBench) -> None:
    """I²C has no timeout, and nothing but the link's enable concerns the ROM."""
    await bench.boot(TMDS, priority=TMDS)
    bench.host.timing = legal_timing(bench.rng)
    await bench.host.start()
    await bench.host.send(READ)
    for byte in ADAPTOR_ID[:2]:
        await wait(bench.rng.randrange(40 * MS, 60 * MS))
        await bench.host.hold_scl_low()
        for pin in bench.movable(bench.tmds, bench.dp, bench.cad_sink, bench.priority):
            await pin.pulse(10 * MS if pin is not bench.priority else MS)
        expect("the ROM's byte", await bench.host.receive(acknowledge=True), byte)
    if bench.priority.movable and bench.dp.movable:  # a hand-over leaves the old port enabled
        bench.priority.set(DP)
        bench.dp.plug()
        await bench.hpd.falls(within=T1)
    expect("the ROM's last byte", await bench.host.receive(acknowledge=False), ADAPTOR_ID[2])
    await bench.host.stop()
