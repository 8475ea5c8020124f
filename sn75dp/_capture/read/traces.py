"""What every reader gives: channels, and the edges of the wanted ones. Times are picoseconds."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sn75dp._errors import UsageError
from sn75dp.models.limits import S

Array = NDArray[Any]
Span = tuple[int, int]

X, Z = -1, -2  # the levels that are no number

MAX_BYTES = 8 << 30  # of a file, and of a .sr file's samples once unpacked
MAX_LINE = 1 << 20
MAX_CHANNELS = 200_000
MAX_TIME = 50 * 86_400 * S  # so that any difference of two times fits 64 bits

_MAX_JOINED = 64  # bits in one piece of a vector
_RANGE = re.compile(r"(.+?) ?\[(-?\d{1,9})(?:(?::|\.\.)(-?\d{1,9}))?\]")


class Bit(NamedTuple):
    signal: int  # the reader's number for it; a VCD gives one signal many names
    place: int = 0  # in a vector, from the right


class Channel(NamedTuple):
    name: str
    signal: int
    scope: tuple[str, ...] = ()
    width: int = 1  # 0 if it holds no levels: text, say
    analog: bool = False
    numbers: range | None = None  # of its bits from the right, where its name gives them
    picked: tuple[Bit, ...] = ()  # where it is not the whole of one signal

    @classmethod
    def declared(cls, text: str, signal: int, scope: tuple[str, ...] = (), width: int = 0) -> "Channel":
        """From an HDL name such as `top/u_ddc/state[3:0]`. With no `width`, its range gives that."""
        *inner, name = re.split(r"(?<=.)[/|](?=.)", text.removeprefix("\\"))
        if not (match := _RANGE.fullmatch(name)):
            return cls(name, signal, (*scope, *inner), width or 1)
        left, right = int(match[2]), int(match[3] or match[2])
        numbers = range(right, left + 1) if left >= right else range(right, left - 1, -1)
        if width in (0, len(numbers)):
            return cls(match[1], signal, (*scope, *inner), len(numbers), numbers=numbers)
        return cls(name, signal, (*scope, *inner), width)  # one word of an array

    @property
    def path(self) -> str:
        return ".".join((*self.scope, self.name))

    @property
    def bits(self) -> tuple[Bit, ...]:
        return self.picked or tuple(Bit(self.signal, place) for place in range(self.width))

    @property
    def bit_numbers(self) -> range:
        return self.numbers or range(self.width)

    def bit(self, number: int) -> "Channel":
        place = self.bit_numbers.index(number)
        bit = self.picked[place] if self.picked else Bit(self.signal, place)
        return Channel(f"{self.name}[{number}]", bit.signal, self.scope, analog=self.analog, picked=(bit,))


def join_vectors(channels: Iterable[Channel]) -> list[Channel]:
    """A vector that is given a bit or a slice at a time becomes one channel."""
    groups: dict[object, list[Channel]] = defaultdict(list)
    for index, channel in enumerate(channels):
        is_piece = channel.numbers and channel.width <= _MAX_JOINED
        groups[channel.path if is_piece else index].append(channel)
    joined = []
    for pieces in groups.values():
        if len(pieces) == 1:
            joined += pieces
            continue
        bits = {n: bit for piece in pieces for n, bit in zip(piece.bit_numbers, piece.bits, strict=True)}
        numbers = range(min(bits), max(bits) + 1)
        if len(numbers) == len(bits):
            picked = tuple(bits[number] for number in numbers)
            joined.append(pieces[0]._replace(width=len(bits), numbers=numbers, picked=picked))
        else:
            joined += [piece.bit(number) for piece in pieces for number in piece.bit_numbers]
    return joined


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

    @classmethod
    def of_bits(cls, bits: Sequence["Trace"]) -> "Trace":
        """A vector of up to seven bits, from the right. It is X while any of them is no number."""
        if len(bits) == 1:
            return bits[0]
        times, levels = side_by_side(bits)
        values = (1 << np.arange(len(bits))) @ levels
        return cls.of(times, np.where((levels < 0).any(axis=0), X, values).astype(np.int8))

    def at(self, times: Array | int) -> Any:
        return self.levels[np.maximum(np.searchsorted(self.times, times, "right") - 1, 0)]

    def edges_to(self, level: int) -> Array:
        found: Array = self.times[1:][self.levels[1:] == level]
        return found

    def between(self, start: int, end: int) -> "Trace":
        """Its level at `start`, and the changes before `end`."""
        first = max(int(self.times.searchsorted(start, "right")) - 1, 0)
        last = max(int(self.times.searchsorted(end)), first + 1)
        return Trace(np.append(start, self.times[first + 1 : last]), self.levels[first:last])

    def spans(self, level: int, end: int) -> Array:
        """A row for each time that it is at `level`: from when, and until when."""
        places = np.flatnonzero(self.levels == level)
        return np.column_stack([self.times[places], np.append(self.times, end)[places + 1]])

    def same_as(self, other: "Trace") -> bool:
        return np.array_equal(self.times, other.times) and np.array_equal(self.levels, other.levels)


def side_by_side(traces: Sequence[Trace]) -> tuple[Array, Array]:
    """Each time that any of them changes, and a row of levels for each."""
    times = np.sort(np.concatenate([trace.times for trace in traces]), kind="stable")
    times = times[changes(times)]
    return times, np.array([trace.at(times) for trace in traces])


def changes(levels: Array) -> Array:
    """The index of the first sample, and of each that differs from the one before."""
    return np.flatnonzero(np.append(len(levels) > 0, levels[1:] != levels[:-1]))


def scaled(counts: Array, unit: Fraction) -> Array:
    """Times from counts of samples or ticks."""
    if max(int(counts.max(initial=0)), -int(counts.min(initial=0)), 1) * unit > MAX_TIME:
        raise UsageError("it holds a time past the limit of 50 days")
    whole, part = divmod(unit, 1)
    times: Array = counts.astype(np.int64) * whole
    return times + np.rint(counts * float(part)).astype(np.int64) if part else times


def fixed_width(codes: Array, starts: Array, width: int) -> Array:
    """A row of `width` bytes from each start. `codes` must reach that far."""
    windows: Array = np.ndarray(len(codes) - width + 1, f"V{width}", codes, strides=(1,))
    return windows[starts].view(np.uint8).reshape(-1, width)
