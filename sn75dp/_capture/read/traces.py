"""What every reader gives: channels, and the edges of the wanted ones. Times are picoseconds."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from sn75dp._errors import UsageError
from sn75dp.models.limits import NS, S

Array = NDArray[Any]

X, Z = -1, -2  # the levels that are no number

MAX_BYTES = 8 << 30  # of a file, and of a .sr file's samples once unpacked
MAX_LINE = 1 << 20
MAX_CHANNELS = 200_000
MAX_EDGES = 20_000_000  # on the channels that are judged
MAX_TIME = 50 * 86_400 * S  # so that any difference of two times fits 64 bits

_CLOCK_EDGES = 20_000  # no DDC transfer clocks this long without a pause
_RATES = sorted(
    step * 10**power
    for step in (100, 120, 125, 150, 160, 200, 240, 250, 300, 320, 400, 480, 500, 600, 625, 800)
    for power in range(3, 7)
    if 500_000 <= step * 10**power <= 200_000_000
)


class Channel(NamedTuple):
    name: str
    signal: int  # the reader's number for it; a VCD gives one signal many names
    scope: tuple[str, ...] = ()
    width: int = 1

    @property
    def path(self) -> str:
        return ".".join((*self.scope, self.name))


@dataclass(frozen=True)
class Trace:
    """One channel: its first level, then each change."""

    times: Array
    levels: Array

    @classmethod
    def of(cls, times: Array, levels: Array) -> "Trace":
        """From levels that may repeat. Of several at one instant, the last stands."""
        last = np.append(times[1:] != times[:-1], True)
        if not last.all():
            times, levels = times[last], levels[last]
        moves = np.append(True, levels[1:] != levels[:-1])
        return cls(times, levels) if moves.all() else cls(times[moves], levels[moves])

    def at(self, times: Array | int) -> Any:
        return self.levels[np.maximum(np.searchsorted(self.times, times, "right") - 1, 0)]

    def edges_to(self, level: int) -> Array:
        found: Array = self.times[1:][self.levels[1:] == level]
        return found


def changes(levels: Array) -> Array:
    """The index of the first sample, and of each that differs from the one before."""
    return np.flatnonzero(np.append(True, levels[1:] != levels[:-1]))


def scaled(counts: Array, unit: Fraction) -> Array:
    """Times from counts of samples or ticks."""
    if max(int(counts.max(initial=0)), 1) * unit > MAX_TIME:
        raise UsageError("it holds a time past the limit of 50 days")
    whole, part = divmod(unit, 1)
    times: Array = counts.astype(np.int64) * whole
    return times + np.rint(counts * float(part)).astype(np.int64) if part else times


class Recorder:
    """Keeps the edges of `needed` signals, and of `spare` ones for as long as they might be I²C."""

    def __init__(self, needed: Iterable[int], spare: Iterable[int] = ()) -> None:
        self._needed = set(needed)
        self._parts: dict[int, list[Trace]] = {signal: [] for signal in (*self._needed, *spare)}
        self._edges = dict.fromkeys(self._parts, 0)
        self.start: int | None = None
        self.end = 0

    @property
    def wanted(self) -> list[int]:
        return list(self._parts)

    def reach(self, first: int, last: int) -> None:
        """A reader has come to the samples from `first` to `last`."""
        if last < first or (self.start is not None and first < self.end):
            raise UsageError("its time runs backwards: it is damaged or cut short")
        self.start = first if self.start is None else self.start
        self.end = last

    def add(self, signal: int, times: Array, levels: Array) -> None:
        if signal not in self._parts or not len(times):
            return
        if signal not in self._needed and _is_clock(times):
            del self._parts[signal], self._edges[signal]
            return
        self._parts[signal].append(Trace(times, levels.astype(np.int8)))
        self._edges[signal] += len(times)
        while sum(self._edges.values()) > MAX_EDGES:
            spare = self._edges.keys() - self._needed
            if not spare:
                raise UsageError(f"the judged channels have more than the limit of {MAX_EDGES:,} edges")
            busiest = max(spare, key=self._edges.__getitem__)
            del self._parts[busiest], self._edges[busiest]

    def finish(self) -> dict[int, Trace]:
        if self.start is None:
            raise UsageError("it holds no samples")
        unknown = Trace(np.array([self.start]), np.array([X], np.int8))
        traces = {}
        for signal in self.wanted:
            parts = self._parts.pop(signal)
            if not parts or parts[0].times[0] > self.start:
                parts.insert(0, unknown)
            times = np.concatenate([part.times for part in parts])
            traces[signal] = Trace.of(times, np.concatenate([part.levels for part in parts]))
        return traces


def _is_clock(times: Array) -> bool:
    if len(times) < _CLOCK_EDGES:
        return False
    cycles = times[3:] - times[1:-2]
    return bool(cycles.max() <= 1.25 * cycles.min())


def grid_period(traces: Iterable[Trace]) -> int:
    """The sample period of the slowest common rate whose grid holds every edge, or 0."""
    times = np.concatenate([np.zeros(0, np.int64), *(trace.times[1:5000] for trace in traces)])
    gaps = np.diff(np.unique(times))
    for rate in _RATES:
        period: float = S / rate
        if (np.abs(gaps - np.rint(gaps / period) * period) <= NS).all():  # files round to a nanosecond
            return round(period)
    return 0


class Reader(Protocol):
    channels: list[Channel]
    period: Fraction | None  # between samples, where the file states it; 0 from a simulator
    tick: Fraction | None  # the time step of a VCD

    def read(self, recorder: Recorder) -> None: ...
