"""Channels in volts: their two levels, their edges, and how fast they rise."""

import tempfile
import weakref
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sn75dp._capture.read.traces import MAX_TIME, Array, changes, scaled

_SAMPLE = np.dtype([("time", "<i8"), ("volts", "<f4")])
_IN_MEMORY = 8 << 20  # bytes of one channel; the rest waits in a temporary file
_OVERRANGE = 1e9  # oscilloscopes write 9.9E+37 for a sample that is off the screen
_BINS = 512
_STEADY_HIGH = 1.0  # volts, from which a channel that never switches is high


class Waveform:
    """One channel's samples. The levels are known only at its end, so it is kept and read again."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._chunks: list[tuple[int, int, int, int]] = []  # first time, last time, offset and size
        self.time_scale = Fraction(1)
        self.is_logic = True  # every sample is 0 or 1, however it was written

    def add(self, times: Array, volts: Array) -> None:
        known = np.abs(volts) < _OVERRANGE
        samples = np.empty(np.count_nonzero(known), _SAMPLE)
        if len(samples):
            samples["time"], samples["volts"] = times[known], volts[known]
            self.is_logic = self.is_logic and bool(np.isin(samples["volts"], (0, 1)).all())
            first, last = samples["time"][[0, -1]].tolist()
            self._chunks.append((first, last, self._file.tell(), samples.nbytes))
            self._file.write(samples.tobytes())

    def chunks(self, start: int = -MAX_TIME, end: int = MAX_TIME) -> Iterator[tuple[Array, Array]]:
        """Times and volts, in pieces that cover the samples from `start` to `end`."""
        for first, last, offset, size in self._chunks:
            if last * self.time_scale >= start and first * self.time_scale <= end:
                self._file.seek(offset)
                samples = np.frombuffer(self._file.read(size), _SAMPLE)
                yield scaled(samples["time"], self.time_scale), samples["volts"].copy()

    def at(self, times: Array) -> Array:
        """The volts at each of these times, which are in order."""
        found = np.full(len(times), np.nan)
        for own, volts in self.chunks():
            inside = slice(times.searchsorted(own[0]), times.searchsorted(own[-1], "right"))
            found[inside] = volts[own.searchsorted(times[inside], "right") - 1]
        return found

    def edges(self, threshold: float, hysteresis: float) -> Iterator[tuple[Array, Array]]:
        """Times and levels. The level changes once a sample is `hysteresis` past the threshold."""
        for index, (times, volts) in enumerate(self.chunks()):
            decided = np.abs(volts - threshold) >= hysteresis
            decided[0] |= index == 0
            levels = volts[decided] > threshold
            moves = changes(levels)
            yield times[decided][moves], levels[moves]


class Levels(NamedTuple):
    """How a waveform is sliced."""

    low: float
    high: float
    threshold: float
    hysteresis: float
    switches: bool

    def __str__(self) -> str:
        if not self.switches:
            state = "high" if self.high > self.threshold else "low"
            return f"stays at {self.high:z.2f} V, which is {state} by a threshold of {self.threshold:.3g} V"
        return (
            f"low {self.low:z.2f} V, high {self.high:z.2f} V, "
            f"threshold {self.threshold:.3g} V with {2 * self.hysteresis:.2g} V of hysteresis"
        )


def _smoothed(waveform: Waveform) -> Iterator[Array]:
    """The median of each three samples, so that a lone spike is not taken for a level."""
    for _, volts in waveform.chunks():
        if len(volts) < 100:
            yield volts
        else:
            left, middle, right = volts[:-2], volts[1:-1], volts[2:]
            yield np.clip(middle, np.minimum(left, right), np.maximum(left, right))


def _two_levels(waveform: Waveform, noise: float) -> tuple[float, float, float]:
    """The commonest voltage on each side of the histogram's best split (Otsu's), and of all."""
    extremes = np.array([(volts.min(), volts.max()) for volts in _smoothed(waveform)], float)
    if not extremes.size or extremes.min() == extremes.max():
        return (float(extremes.max()) if extremes.size else 0.0,) * 3
    centres = np.linspace(extremes.min(), extremes.max(), _BINS)
    step = centres[1] - centres[0]
    counts = np.zeros(_BINS)
    for volts in _smoothed(waveform):
        counts += np.bincount(np.rint((volts - centres[0]) / step).astype(int), minlength=_BINS)
    weights = np.log1p(counts)  # a bus may idle for all but a millionth of a capture
    below, moment = weights.cumsum()[:-1], (weights * centres).cumsum()[:-1]
    above = weights.sum() - below
    apart = below * above * (moment / below - (weights @ centres - moment) / above) ** 2
    split = int(apart.argmax()) + 1
    low, high, usual = centres[[counts[:split].argmax(), split + counts[split:].argmax(), counts.argmax()]]
    # A clock that rises slowly is mostly on its way up. Its few rests show the true high.
    top = centres[split + counts[split:].cumsum().searchsorted(0.98 * counts[split:].sum())] - 2 * noise
    return float(low), float(max(high, top)), float(usual)


def find_levels(waveform: Waveform, least_swing: float, threshold: float | None) -> Levels:
    """A swing under `least_swing` is noise or crosstalk, unless the user's `threshold` lies within it."""
    steps = next((np.abs(np.diff(volts)) for _, volts in waveform.chunks() if len(volts) >= 100), [0])
    noise = 2.2 * float(np.quantile(steps, 0.25))  # its standard deviation; most samples are on no edge
    low, high, usual = _two_levels(waveform, noise)
    swing = high - low
    hysteresis = min(max(4 * noise, 0.1 * swing), 0.2 * swing)
    if threshold is not None and low < threshold < high:
        room = min(threshold - low, high - threshold)
        return Levels(low, high, threshold, min(hysteresis, room / 2), switches=True)
    if swing < max(least_swing, 5 * noise):
        return Levels(usual, usual, _STEADY_HIGH if threshold is None else threshold, np.inf, switches=False)
    if threshold is not None:
        return Levels(low, high, threshold, 0, switches=True)
    return Levels(low, high, (low + high) / 2, hysteresis, switches=True)


def slow_edges(waveform: Waveform, levels: Levels, rising: bool) -> tuple[Array, Array]:
    """When each rise or fall began, and its time from 30 % to 70 %: 0 if no sample lies on the way."""
    begins, lengths = [np.zeros(0, np.int64)], [np.zeros(0)]
    for times, volts in waveform.chunks():
        height = (volts - levels.low) / (levels.high - levels.low)
        way = height if rising else 1 - height
        outside = np.flatnonzero(np.abs(way - 0.5) >= 0.2)
        crossed = np.flatnonzero((way[outside[:-1]] < 0.5) & (way[outside[1:]] > 0.5))
        left, arrived = outside[crossed], outside[crossed + 1]
        start, end = (
            times[at] + (times[at + 1] - times[at]) * (part - way[at]) / (way[at + 1] - way[at])
            for at, part in ((left, 0.3), (arrived - 1, 0.7))
        )
        begins.append(times[left])
        lengths.append(np.where(arrived - left > 1, end - start, 0))
    return np.concatenate(begins), np.concatenate(lengths)
