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


def cycles_between(bench: ClockedBench, after: int, until: int) -> int:
    return _edges(after, until, bench.clocking.clk_phase, bench.clocking.clk_period)


async def expect_cycles(bench: ClockedBench, move: Callable[[], None], output: str, cycles: int) -> None:
    """`output` changes on the `cycles`-th clk edge after `move`."""
    probe = bench.probe(output)
    move()
    started = now()
    answered = await (probe.falls if probe.level else probe.rises)(within=T_SETTLE)
    expect(f"the latency of {output} in cycles", cycles_between(bench, started, answered), cycles)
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
    expect(f"the latency of {timer} in cycles", cycles_between(bench, last_tick, end), cycles)
