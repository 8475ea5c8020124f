"""Where a reader puts what it reads. Only the wanted channels are kept, and only within the limits."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Protocol

import numpy as np

from sn75dp._capture.read.analog import Waveform
from sn75dp._capture.read.traces import Array, Bit, Channel, Span, Trace, X, changes
from sn75dp._errors import UsageError

MAX_EDGES = 20_000_000  # on the channels that are judged
MAX_VOLTS = 400_000_000  # analog samples, likewise
MAX_GAPS = 1000

_CLOCK_EDGES = 20_000  # no DDC transfer clocks this long without a pause


class Recorder:
    """Keeps `needed` bits, and `spare` ones for as long as they might be a bus."""

    def __init__(self, needed: Iterable[Bit], spare: Iterable[Bit] = ()) -> None:
        self._needed = set(needed)
        self._parts: dict[Bit, list[Trace]] = {bit: [] for bit in (*self._needed, *spare)}
        self._edges: dict[Bit, int] = {}
        self._samples: dict[Bit, int] = {}
        self._paused: int | None = None
        self.waveforms: dict[Bit, Waveform] = {}
        self.gaps: list[Span] = []
        self.start: int | None = None
        self.end = 0

    @property
    def wanted(self) -> list[Bit]:
        return list(self._parts)

    def reach(self, first: int, last: int) -> None:
        """A reader has come to the samples from `first` to `last`."""
        if last < first or (self.start is not None and first < self.end):
            raise UsageError("its time runs backwards: it is damaged or cut short")
        self.start = first if self.start is None else self.start
        self.end = last

    def pause(self, time: int) -> None:
        """Nothing was recorded from `time` on."""
        if self._paused is None:
            self._paused = time

    def resume(self, time: int) -> None:
        if self._paused is not None:
            self.gaps.append((self._paused, time))
            self._paused = None
        if len(self.gaps) > MAX_GAPS:
            raise UsageError(f"its recording pauses more than the limit of {MAX_GAPS:,} times")

    def add(self, bit: Bit, times: Array, levels: Array) -> None:
        if bit not in self._parts or not len(times):
            return
        if len(moves := changes(levels)) < len(times):
            times, levels = times[moves], levels[moves]
        if bit not in self._needed and _is_clock(times):
            self._drop(bit)
            return
        self._parts[bit].append(Trace(times, levels.astype(np.int8)))
        self._count(self._edges, bit, len(times), MAX_EDGES, "edges")

    def add_volts(self, bit: Bit, times: Array, volts: Array) -> None:
        """A sample that is not a number is left out."""
        if bit in self._parts:
            if bit not in self.waveforms:
                self.waveforms[bit] = Waveform()
            self.waveforms[bit].add(times, volts)
            self._count(self._samples, bit, len(times), MAX_VOLTS, "analog samples")

    def _count(self, counts: dict[Bit, int], bit: Bit, more: int, limit: int, what: str) -> None:
        counts[bit] = counts.get(bit, 0) + more
        while sum(counts.values()) > limit:
            if not (spare := counts.keys() - self._needed):
                raise UsageError(f"the judged channels have more than the limit of {limit:,} {what}")
            self._drop(max(spare, key=counts.__getitem__))

    def _drop(self, bit: Bit) -> None:
        for kept in (self._parts, self._edges, self._samples, self.waveforms):
            kept.pop(bit, None)

    def finish(self) -> dict[Bit, Trace]:
        """Each bit's trace from the start of the capture. It is X until its first level."""
        if self.start is None:
            raise UsageError("it holds no samples")
        self.resume(self.end)
        unknown = Trace(np.array([self.start]), np.array([X], np.int8))
        traces = {}
        for bit in self.wanted:
            parts = self._parts.pop(bit)
            if not parts or parts[0].times[0] > self.start:
                parts.insert(0, unknown)
            times = np.concatenate([part.times for part in parts])
            traces[bit] = Trace.of(times, np.concatenate([part.levels for part in parts]))
        return traces

    def slice(self, bit: Bit, threshold: float, hysteresis: float) -> None:
        """Turn a channel's volts into edges, from the start of the capture."""
        for index, (times, levels) in enumerate(self.waveforms[bit].edges(threshold, hysteresis)):
            if index == 0:
                times[0] = self.start
            self.add(bit, times, levels)


def _is_clock(times: Array) -> bool:
    if len(times) < _CLOCK_EDGES:
        return False
    cycles = times[3:] - times[1:-2]
    return bool(cycles.max() <= 1.25 * cycles.min())


class Reader(Protocol):
    channels: list[Channel]
    period: Fraction | None  # between samples, where the file states or shows it
    tick: Fraction | None  # one step of the times that the file gives, if it gives any
    is_dump: bool  # it gives each change, not each sample, and its times are whole ticks
    simulated: bool  # and it says so

    def read(self, recorder: Recorder) -> None: ...
