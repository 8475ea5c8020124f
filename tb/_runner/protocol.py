"""What the flow tells a simulation, and what it hears back. Both travel as pickles in its directory."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from typing import Any

from sn75dp.models.limits import Window
from sn75dp.tb._config import RunConfig
from sn75dp.tb.bench import Bench

REQUEST_FILE = "request.pickle"
OBSERVED_FILE = "observed.pickle"
HEARTBEAT_FILE = "heartbeat"
TRACE_FILE = "trace.txt"
WAVES_FILE = "waves.vcd"


@dataclass(frozen=True)
class Request:
    body: Callable[[Any], Awaitable[None]]
    bench: type[Bench]
    run: RunConfig
    rules: tuple[str, ...]
    timeout: int
    trace: bool  # write TRACE_FILE
    coverage: bool


@dataclass
class Observed:
    """What a test saw, whether it passed or not."""

    exercised: set[str] = field(default_factory=set)
    measured: dict[Window, tuple[int, int]] = field(default_factory=dict)  # least and greatest
    bins: dict[str, int] = field(default_factory=dict)  # functional coverage hits
    trace_hash: str = ""
    sim_time: int = 0
    wall_time_s: float = 0  # of the test alone, without the simulator's start
    peak_memory_kb: int = 0
