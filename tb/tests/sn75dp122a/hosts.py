"""What real hosts send on DDC."""

from dataclasses import replace

from sn75dp.models._edid import BLOCK
from sn75dp.models.limits import US
from sn75dp.models.rom import ADDRESS
from sn75dp.tb.bench import expect
from sn75dp.tb.benches.sn75dp122a import TMDS, SwitchBench
from sn75dp.tb.i2c_master import FAST, STANDARD, Timing
from sn75dp.tb.registry import covers


async def _boot(bench: SwitchBench, timing: Timing = STANDARD) -> None:
    await bench.boot(TMDS)
    bench.host.timing = timing


@covers("ROM-2", "ROM-3")
async def linux_before_6_1_finds_a_type_1_adaptor(bench: SwitchBench) -> None:
    await _boot(bench)
    await bench.expect_id(16)
    await bench.expect_id(1, offset=0x10)  # 0x44 or 0xFF by the ROM's mode; both mean type 1


@covers("ROM-2", "ROM-3")
async def linux_from_6_1_finds_a_type_1_adaptor(bench: SwitchBench) -> None:
    await _boot(bench)
    await bench.expect_id(16)
    await bench.expect_id(17)


@covers("ROM-2", "ROM-3")
async def amd_driver_reads_32_bytes_three_times(bench: SwitchBench) -> None:
    await _boot(bench)
    for _ in range(3):
        await bench.expect_id(32)


@covers("ROM-1", "ROM-3")
async def i2cdetect_finds_only_what_exists(bench: SwitchBench) -> None:
    await _boot(bench)
    bench.attach_edid_sink()
    found = bytes([address for address in range(128) if await bench.host.write(address)])
    expect("the addresses that answered", found, bytes([0x30, ADDRESS, 0x50]))


@covers("ROM-7", "ROM-2")
async def bit_banged_host_tests_the_bus_first(bench: SwitchBench) -> None:
    """A field fault: a target hung on a START straight before a STOP."""
    await _boot(bench, replace(STANDARD, low=10 * US, high=10 * US, hold=5 * US))
    for clock in (False, True):
        await bench.host.start()
        await bench.host.stop(clock)
        await bench.expect_free_bus()
        await bench.expect_id(4)


@covers("DDC-1", "DDC-2", "ROM-2")
async def host_reads_the_edid_then_the_id(bench: SwitchBench) -> None:
    await _boot(bench)
    monitor = bench.attach_edid_sink()
    expect("the EDID", await bench.host.read_edid(0), monitor.edid)
    await bench.expect_id(17)


@covers("DDC-1", "DDC-2", "DDC-3")
async def host_reads_a_second_edid_segment(bench: SwitchBench) -> None:
    await _boot(bench, FAST)
    monitor = bench.attach_edid_sink(blocks=4)
    monitor.stretch = 5 * US
    expect("EDID block 3", await bench.host.read_edid(3), monitor.edid[3 * BLOCK :])
    expect("the start of block 1", await bench.host.read_at(0x50, BLOCK, 4), monitor.edid[BLOCK : BLOCK + 4])
