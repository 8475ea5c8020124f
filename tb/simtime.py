"""Simulated time, in picoseconds, whatever the simulator's precision."""

from functools import cache

import cocotb.simtime
from cocotb.triggers import Timer

# Stimulus lands on this grid and our harness's clock edges land between its points. So the two never race,
# and a test gives the same trace on every simulator, with the clock stopped or free.
GRID = 10
_FS_PER_PS = 1000


@cache
def _fs_per_step() -> int:
    return int(10 ** (15 + cocotb.simtime.time_precision))


def now() -> int:
    return int(cocotb.simtime.get_sim_time()) * _fs_per_step() // _FS_PER_PS


def wait(duration: int) -> Timer:
    """`duration` from now, rounded up to the grid and to a step of the simulator."""
    duration = max(duration, 1)
    duration += -(now() + duration) % GRID
    return Timer(-(-duration * _FS_PER_PS // _fs_per_step()))


def wait_until(time: int) -> Timer:
    return wait(time - now())
