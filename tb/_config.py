"""What a bench knows of the run that it is part of."""

import math
import random
from dataclasses import dataclass, replace

from sn75dp.models._chips import CoreConfig
from sn75dp.models.limits import S
from sn75dp.tb.simtime import GRID


@dataclass(frozen=True)
class Clocking:
    """When the clocks rise: at `phase` plus any multiple of `period`."""

    clk_period: int
    clk_phase: int
    timebase_period: int
    timebase_phase: int
    free: bool  # clk never stops

    @classmethod
    def choose(cls, config: CoreConfig, seed: int, free: bool) -> "Clocking":
        rng = random.Random(f"clocks {seed}")
        # Never faster than asked, or a count of cycles could fall short of a minimum time.
        clk_period = GRID * math.ceil(S / (config.clk_mhz * 1e6) / GRID)
        timebase_period = 2 * GRID * round(S / config.timebase_hz / 2 / GRID)
        clk_phase = rng.randrange(0, clk_period, GRID) + GRID // 2
        timebase_phase = rng.randrange(GRID, timebase_period // 2, GRID)  # square from the start
        return cls(clk_period, clk_phase, timebase_period, timebase_phase, free or config.one_clock)

    @classmethod
    def rising_at(cls, time: int, config: CoreConfig) -> "Clocking":
        """A user's own clocks, started together."""
        return replace(cls.choose(config, 0, free=True), clk_phase=time, timebase_phase=time)


@dataclass(frozen=True)
class Binding:
    """How someone else's core differs from ours at its ports."""

    absent: frozenset[str] = frozenset()  # ports that it lacks, so the golden model does not see them
    tied: tuple[tuple[str, int], ...] = ()  # inputs that it lacks, and the level that it acts on
    sees_own_pull: bool = False  # its source-side pads read the wire, with their own pull in it
    sink_on_pads: bool = False  # its sink side is on inout pads, whose inputs cannot be tied high (ROM-10)


class Inapplicable(Exception):
    """The test needs a port that this core lacks. It is left out: neither passed nor failed."""


@dataclass(frozen=True)
class RunConfig:
    name: str  # of the test; with `seed`, it seeds the bench's random numbers
    seed: int
    core: CoreConfig
    clocking: Clocking
    length: int = 1  # a random test makes this many times its usual number of moves
    binding: Binding = Binding()
