"""What the benchmark times, and its baselines. The scoreboard is on in all of them."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cocotb.clock import Clock
from cocotbext.i2c import I2cMaster

from sn75dp.models.limits import MS, T2, T_PD_HPD, S
from sn75dp.models.rom import ADAPTOR_ID, ADDRESS
from sn75dp.tb.bench import expect
from sn75dp.tb.benches.sn75dp122a import DP, TMDS, SwitchBench
from sn75dp.tb.i2c_master import STANDARD
from sn75dp.tb.simtime import now, wait

RATE_FILE = "rate.txt"
COCOTB_CLOCK = "+cocotb_clock"  # the harness then leaves clk to cocotb
SCL_HZ = 100e3


@contextmanager
def _rate(count: int | None = None) -> Iterator[None]:
    """Record `count` for each second of wall time in this block; by default, simulated seconds."""
    started, sim_started = time.perf_counter(), now()
    yield
    work = count or (now() - sim_started) / S
    Path(RATE_FILE).write_text(repr(work / (time.perf_counter() - started)))


def _start_cocotb_clock(bench: SwitchBench) -> None:
    Clock(bench.dut.clocks.level, bench.clocking.clk_period, "ps", impl="gpi").start()


async def handovers(bench: SwitchBench, count: int = 16) -> None:
    await bench.boot(DP, priority=TMDS)
    with _rate():
        for _ in range(count):
            bench.tmds.toggle()
            await bench.hpd.falls(within=T_PD_HPD)
            await bench.hpd.rises(within=T2)


async def two_handovers(bench: SwitchBench) -> None:
    await handovers(bench, 2)


async def handover_on_cocotb_clock(bench: SwitchBench) -> None:
    """The first 2 ms of one: the whole would take minutes, at the same rate."""
    _start_cocotb_clock(bench)
    await bench.boot(DP, priority=TMDS)
    with _rate():
        bench.tmds.plug()
        await bench.hpd.falls(within=T_PD_HPD)
        await wait(2 * MS)


async def rom_reads(bench: SwitchBench, reads: int = 8) -> None:
    await bench.boot(TMDS)
    bench.host.timing = STANDARD
    with _rate(reads * len(ADAPTOR_ID)):
        for _ in range(reads):
            expect("the ID", await bench.host.read(ADDRESS, len(ADAPTOR_ID)), ADAPTOR_ID)


async def rom_read_on_cocotb_clock(bench: SwitchBench) -> None:
    _start_cocotb_clock(bench)
    await rom_reads(bench, 1)


async def rom_read_by_cocotbext(bench: SwitchBench) -> None:
    _start_cocotb_clock(bench)
    await bench.boot(TMDS)
    dut = bench.dut
    host = I2cMaster(dut.src_sda, dut.host_sda, dut.src_scl, dut.host_scl, speed=2 * SCL_HZ)  # it halves this
    with _rate(len(ADAPTOR_ID)):
        expect("the ID", bytes(await host.read(ADDRESS, len(ADAPTOR_ID))), ADAPTOR_ID)
        await host.send_stop()
