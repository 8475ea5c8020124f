"""What real hosts send on DDC."""

from dataclasses import replace

from sn75dp.models._edid import BLOCK
from sn75dp.models.limits import US
from sn75dp.models.rom import ADDRESS
from sn75dp.tb.bench import expect
from sn75dp.tb.benches.sn75dp122a import TMDS, SwitchBench
from sn75dp.tb.i2c_master import FAST, STANDARD
from sn75dp.tb.registry import covers
from sn75dp.tb.tests.sn75dp122a.ddc import boot_with_a_host


@covers("ROM-2", "ROM-3")
async def linux_before_6_1_finds_a_type_1_adaptor(bench: SwitchBench) -> None:
    """Linux before 6.1 reads the ID, then the adaptor's type from offset 0x10."""
    await boot_with_a_host(bench, STANDARD)
    await bench.expect_id(16)
    await bench.expect_id(1, offset=0x10)  # 0x44 or 0xFF by the ROM's mode; both mean type 1


@covers("ROM-2", "ROM-3")
async def linux_from_6_1_finds_a_type_1_adaptor(bench: SwitchBench) -> None:
    """Linux from 6.1 reads the ID, then takes the type from a read of 17 bytes."""
    await boot_with_a_host(bench, STANDARD)
    await bench.expect_id(16)
    await bench.expect_id(17)


@covers("ROM-2", "ROM-3")
async def amd_driver_reads_32_bytes_three_times(bench: SwitchBench) -> None:
    """AMD's driver reads past the ID's end, and tries three times."""
    await boot_with_a_host(bench, STANDARD)
    for _ in range(3):
        await bench.expect_id(32)


@covers("ROM-1", "ROM-3")
async def i2cdetect_finds_only_what_exists(bench: SwitchBench) -> None:
    """A probe of every address is answered by the ROM and the display, and by nothing else."""
    await boot_with_a_host(bench, STANDARD)
    present = {ADDRESS}
    if bench.has_repeater:
        bench.attach_edid_sink()
        present |= {0x30, 0x50}
    found = bytes([address for address in range(128) if await bench.host.write(address)])
    expect("the addresses that answered", found, bytes(sorted(present)))


@covers("ROM-7", "ROM-2")
async def bit_banged_host_tests_the_bus_first(bench: SwitchBench) -> None:
    """A field fault: a target hung on a START straight before a STOP."""
    await bench.boot(TMDS)
    bench.host.timing = replace(STANDARD, low=10 * US, high=10 * US, hold=bench.rng.randrange(5 * US))
    for clock in (False, True):
        await bench.host.start()
        await bench.host.stop(clock)
        await bench.expect_free_bus()
        await bench.expect_id(4)


@covers("DDC-1", "DDC-2", "ROM-2")
async def host_reads_the_edid_then_the_id(bench: SwitchBench) -> None:
    """A whole EDID block crosses the repeater, and the ROM answers afterwards."""
    await boot_with_a_host(bench, STANDARD)
    sink = bench.attach_edid_sink()
    expect("the EDID", await bench.host.read_edid(0), sink.edid)
    await bench.expect_id(17)


@covers("DDC-1", "DDC-2", "DDC-3")
async def host_reads_a_second_edid_segment(bench: SwitchBench) -> None:
    """The segment pointer and a stretched clock cross the repeater."""
    await boot_with_a_host(bench, FAST)
    sink = bench.attach_edid_sink(blocks=4)
    sink.stretch = bench.rng.randrange(2 * US, 8 * US)
    expect("EDID block 3", await bench.host.read_edid(3), sink.edid[3 * BLOCK :])
    expect("the start of block 1", await bench.host.read_at(0x50, BLOCK, 4), sink.edid[BLOCK : BLOCK + 4])
