"""What the flow tells a simulation, and what it hears back. Both travel as pickles in its directory."""

import random
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from typing import Any

from sn75dp.models.limits import S, Window
from sn75dp.tb.simtime import GRID

PLAN_FILE = "plan.pickle"
FACTS_FILE = "facts.pickle"
HEARTBEAT_FILE = "heartbeat"
TRACE_FILE = "trace.txt"
WAVES_FILE = "waves.vcd"


@dataclass(frozen=True)
class Config:
    """The options that a core is generated with."""

    clk_mhz: float = 50
    timebase_hz: float = 1000
    subaddress: bool = False
    one_clock: bool = False


@dataclass(frozen=True)
class Clocking:
    """When the harness's clocks rise: at `phase` plus any multiple of `period`."""

    clk_period: int
    clk_phase: int
    timebase_period: int
    timebase_phase: int
    free: bool

    @classmethod
    def choose(cls, config: Config, seed: int, free: bool) -> "Clocking":
        rng = random.Random(f"clocks {seed}")
        clk_period = GRID * round(S / (config.clk_mhz * 1e6) / GRID)
        timebase_period = 2 * GRID * round(S / config.timebase_hz / 2 / GRID)
        clk_phase = rng.randrange(0, clk_period, GRID) + GRID // 2
        timebase_phase = rng.randrange(GRID, timebase_period // 2, GRID)  # square from the start
        return cls(clk_period, clk_phase, timebase_period, timebase_phase, free or config.one_clock)

    def plusargs(self) -> list[str]:
        return [f"+{name}={int(value)}" for name, value in vars(self).items()]


@dataclass(frozen=True)
class Plan:
    body: Callable[[Any], Awaitable[None]]
    bench: Callable[[Any, "Plan"], Any]
    rules: tuple[str, ...]
    timeout: int
    seed: int
    config: Config
    clocking: Clocking
    length: int  # a random test makes this many times its usual number of moves
    trace: bool  # write TRACE_FILE
    coverage: bool


@dataclass
class Facts:
    """What a test saw, whether it passed or not."""

    exercised: set[str] = field(default_factory=set)
    measured: dict[Window, tuple[int, int]] = field(default_factory=dict)  # least and greatest
    bins: dict[str, int] = field(default_factory=dict)  # functional coverage hits
    trace_hash: str = ""
    sim_time: int = 0
    wall_time_s: float = 0  # of the test alone, without the simulator's start
    peak_memory_kb: int = 0

    def measure(self, window: Window, value: int) -> None:
        least, greatest = self.measured.get(window, (value, value))
        self.measured[window] = (min(least, value), max(greatest, value))
