"""What the flow tells a simulation, and what it hears back, as files in the test's directory."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sn75dp.models.limits import Window
from sn75dp.tb._config import RunConfig
from sn75dp.tb.bench import Bench

REQUEST_FILE = "request.pickle"
OBSERVED_FILE = "observed.pickle"
HEARTBEAT_FILE = "heartbeat"  # the simulated time, lately
CLOCKS_FILE = "sn75dp_clocks.hex"
LOG_FILE = "sn75dp.log"
TRACE_FILE = "trace.txt"
WAVES_FILE = "waves.vcd"


@dataclass(frozen=True)
class Launch:
    """What the fork server needs to start a test."""

    directory: Path
    environment: Mapping[str, str]
    plusargs: tuple[str, ...]
    preload: tuple[str, ...]  # modules worth importing once for all tests
    quick_exit: bool  # no user's Python may still have something to write


@dataclass(frozen=True)
class Request:
    body: Callable[[Any], Awaitable[None]]
    bench: type[Bench]
    run: RunConfig
    timeout: int
    trace: bool  # write TRACE_FILE
    coverage: bool
    most_events: int | None  # at the ports


@dataclass
class Observed:
    """What a test saw, whether it passed or not."""

    exercised: set[str] = field(default_factory=set)
    measured: dict[Window, tuple[int, int]] = field(default_factory=dict)  # least and greatest
    bins: dict[str, int] = field(default_factory=dict)  # functional coverage hits
    trace_hash: str = ""
    story: tuple[str, ...] = ()  # the last few transactions
    rule: str | None = None  # that the golden model saw broken
    checked: bool = False  # it failed by that rule, or by an assertion of its own
    left_out: str | None = None  # why it does not apply to this core
    sim_time: int = 0
    events: int = 0  # at the ports
    complete: bool = False  # or else the simulator died, and `sim_time` is the last that we heard of
    wall_time_s: float = 0  # of the test alone, without the simulator's start
    cpu_time_s: float = 0  # of its process
    peak_memory_kb: int = 0
