"""Checks to the cycle, for the tests of our own cores' documented values."""

import math
from collections.abc import Callable

from sn75dp.models.limits import T_SETTLE, format_time
from sn75dp.tb.bench import expect
from sn75dp.tb.benches._core import ClockedBench
from sn75dp.tb.simtime import now


def cycles_in(bench: ClockedBench, ns: int) -> int:
    return math.ceil(ns * bench.config.clk_mhz / 1000)


def _edges(after: int, until: int, phase: int, period: int) -> int:
    return (until - phase) // period - (after - phase) // period


async def expect_cycles(bench: ClockedBench, move: Callable[[], None], output: str, cycles: int) -> None:
    """`output` changes on the `cycles`-th clk edge after `move`."""
    probe, clocking = bench.probe(output), bench.clocking
    move()
    started = now()
    answered = await (probe.falls if probe.level else probe.rises)(within=T_SETTLE)
    taken = _edges(started, answered, clocking.clk_phase, clocking.clk_period)
    expect(f"the latency of {output} in cycles", taken, cycles)
    await bench.settle()


def expect_ticks(
    bench: ClockedBench, timer: str, start: int, end: int, nominal: int, cycles: int = 3
) -> None:
    """The timer ended `cycles` clk edges after the timebase rise that is nearest `nominal` on average."""
    clocking = bench.clocking
    period = clocking.timebase_period
    ticks = _edges(start, end, clocking.timebase_phase, period)
    expect(f"{timer}, of {format_time(end - start)}, in ticks", ticks, round(nominal / period + 0.5))
    last_tick = end - (end - clocking.timebase_phase) % period
    taken = _edges(last_tick, end, clocking.clk_phase, clocking.clk_period)
    expect(f"the latency of {timer} in cycles", taken, cycles)
