"""Moves round the ticks of a timer, for the tests of nominal values."""

from collections.abc import Iterator
from contextlib import contextmanager

import cocotb

from sn75dp.models.limits import MS
from sn75dp.tb._drivers import Pin
from sn75dp.tb.benches._core import ClockedBench
from sn75dp.tb.simtime import wait


@contextmanager
def stirring(bench: ClockedBench, pin: Pin) -> Iterator[None]:
    """Pulse a pin that no timer heeds, about once a millisecond, for a random number of cycles.

    A resting clk makes an even number of edges for each tick, which hides a bit that flips on every edge.
    """

    async def stir() -> None:
        while True:
            await wait(MS)
            await pin.pulse(bench.rng.randrange(8, 16) * bench.clocking.clk_period)

    task = cocotb.start_soon(stir())
    try:
        yield
    finally:
        task.cancel()


async def at_last_tick(bench: ClockedBench, nominal: int, early: int = 0) -> None:
    """Wait for the very instant of the timebase rise that ends a timer which began just now."""
    period = bench.clocking.timebase_period
    await bench.at_timebase_phase(0)
    await wait((round(nominal / period + 0.5) - 1) * period - early)
