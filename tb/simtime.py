"""Simulated time, in picoseconds."""

from functools import cache

import cocotb.simtime
from cocotb.triggers import Timer

# Stimulus lands on this grid and clock edges land between its points. So the two never race,
# and a test gives the same trace on every simulator, with the clock stopped or free.
GRID = 10


@cache
def _steps_per_ps() -> int:
    return int(cocotb.simtime.convert(1, "ps", to="step"))


def now() -> int:
    return int(cocotb.simtime.get_sim_time()) // _steps_per_ps()


def wait(duration: int) -> Timer:
    """`duration` from now, rounded up to the grid."""
    duration = max(duration, 1)
    return Timer((duration + -(now() + duration) % GRID) * _steps_per_ps())


def wait_until(time: int) -> Timer:
    return wait(time - now())
