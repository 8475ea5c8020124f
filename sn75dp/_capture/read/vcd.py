"""Value change dumps, from simulators and analysers.

pyvcd's tokenizer reads under 1 MB/s, and a simulator's waves are mostly clock. So the body is split
into words by numpy here, a block at a time, and only the wanted signals' changes are looked at.
"""

import itertools
import re
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from sn75dp._capture.read.text import decode
from sn75dp._capture.read.traces import MAX_CHANNELS, MAX_LINE, Array, Channel, Recorder, X, Z, scaled
from sn75dp._capture.read.units import sample_period, time_unit
from sn75dp._errors import UsageError

_MAX_HEADER = 64 << 20
_MAX_WORD = 64  # an identifier's length
_MAX_WIDTH = 7  # wider than any port, and fits a signed byte
_DIGITS = 19  # of a time stamp, which then fits 64 bits

_NO_LEVEL = -3
_LEVELS = np.full(256, _NO_LEVEL, np.int8)  # VHDL simulators add U, W, L, H and -
for _letters, _level in ((b"0lL", 0), (b"1hH", 1), (b"xXuUwW-", X), (b"zZ", Z)):
    _LEVELS[list(_letters)] = _level
_TAKES_IDENTIFIER = np.isin(np.arange(256), list(b"bBrRsS"))
_BYTE_MASKS = np.array([(1 << 8 * count) - 1 for count in range(9)], np.uint64)
_SIMULATORS = re.compile("icarus|verilat|ghdl|nvc|modelsim|questa|vcs|xmsim|ncsim|xsim|riviera", re.I)
_COMMENT = re.compile(rb"\$comment\s.*?(\$end\s|\Z)", re.S | re.I)


def _keys(text: bytes, starts: Array, lengths: Array) -> Array:
    """A number for each identifier: its own bytes or, past eight of them, a hash."""
    eights: Array = np.ndarray(len(text) + _MAX_WORD, "<u8", text + bytes(_MAX_WORD + 8), strides=(1,))
    keys: Array = eights[starts] & _BYTE_MASKS[np.minimum(lengths, 8)]
    for offset in range(8, min(int(lengths.max(initial=0)), _MAX_WORD), 8):
        more = eights[starts + offset] & _BYTE_MASKS[np.clip(lengths - offset, 0, 8)]
        keys = np.where(lengths > offset, keys * np.uint64(0x9E3779B97F4A7C15) + more, keys)
    return keys


def _words(codes: Array) -> tuple[Array, Array]:
    """Where each word starts and ends, in text that ends in white space."""
    bounds = np.flatnonzero(np.diff(codes > ord(" "), prepend=False))
    return bounds[::2].copy(), bounds[1::2].copy()


def _vector_level(value: bytes) -> int:
    if re.fullmatch(rb"[bB][01lLhH]+", value):
        level = int(value[1:].translate(bytes.maketrans(b"lLhH", b"0011")), 2)
        if level < 1 << _MAX_WIDTH:
            return level
    elif re.fullmatch(rb"[bB][01lhxzuw-]+", value, re.I):
        return Z if value.lower() == b"bz" else X
    raise UsageError(f"it is damaged: {decode(value[:40])!r} is no value of its signal")


class VcdReader:
    def __init__(self, blocks: Iterator[bytes], period: Fraction | None, unit: Fraction | None) -> None:
        self.channels: list[Channel] = []
        self.period = period
        self.tick = unit
        self._blocks = blocks
        self._signals: dict[bytes, int] = {}
        self._declare(self._header())
        if self.tick is None:
            raise UsageError("it has no $timescale; give the unit of its times with --time-unit")
        self._tick = self.tick
        names = b" ".join(self._signals) + b" "
        starts, ends = _words(np.frombuffer(names, np.uint8))
        keys = _keys(names, starts, ends - starts)
        self._signal_of_key = np.argsort(keys)
        self._keys = keys[self._signal_of_key]

    def _header(self) -> Iterator[list[bytes]]:
        """Each declaration's words, up to the end of the definitions."""
        words: list[bytes] = []
        size = 0
        for block in self._blocks:
            for match in re.finditer(rb"[^\x00- ]+", block):
                word = match[0].lower()
                if word != b"$end":
                    if words or word.startswith(b"$"):
                        words.append(match[0] if words else word)
                elif words[:1] == [b"$enddefinitions"]:
                    self._blocks = itertools.chain([block[match.end() :]], self._blocks)
                    return
                elif words:
                    yield words
                    words = []
            size += len(block)
            if size > _MAX_HEADER or len(words) > MAX_LINE:
                raise UsageError(f"its header is damaged, or past the limit of {_MAX_HEADER >> 20} MiB")
        raise UsageError("it is cut short: its header has no $enddefinitions")

    def _declare(self, declarations: Iterator[list[bytes]]) -> None:
        scope: tuple[str, ...] = ()
        for keyword, *words in declarations:
            text = decode(b" ".join(words))
            if keyword == b"$scope":
                scope = (*scope, text.partition(" ")[2])
                if len(scope) > 256:
                    raise UsageError("its scopes nest deeper than the limit of 256")
            elif keyword == b"$upscope":
                scope = scope[:-1]
            elif keyword == b"$var":
                self._variable(words, scope)
            elif keyword == b"$timescale" and self.tick is None:
                match = re.fullmatch(r"([1-9][0-9]{0,8}(?:\.[0-9]{1,9})?) ?(\S+)", text)
                if not match or not (unit := time_unit(match[2])):
                    raise UsageError(f"{text[:40]!r} is no $timescale; give the unit with --time-unit")
                self.tick = Fraction(match[1]) * unit
            elif keyword == b"$version" and _SIMULATORS.search(text):
                self.period = self.period or Fraction(0)
            elif keyword == b"$comment" and (rate := re.search(r"channels at (\S+ \w?Hz)", text)):
                self.period = self.period or sample_period(rate[1])
        if not self.channels:
            raise UsageError("it declares no logic signal")

    def _variable(self, words: list[bytes], scope: tuple[str, ...]) -> None:
        if len(words) < 4 or not re.fullmatch(rb"[0-9]{1,9}", words[1]) or len(words[2]) > _MAX_WORD:
            raise UsageError(f"it is damaged at {decode(b' '.join([b'$var', *words]))[:60]!r}")
        if max(len(self.channels), len(self._signals)) >= MAX_CHANNELS:
            raise UsageError(f"it declares more than the limit of {MAX_CHANNELS:,} signals")
        signal = self._signals.setdefault(words[2], len(self._signals))
        name = re.sub(r" ?\[\d+:\d+\]$", "", decode(b" ".join(words[3:]))).replace(" [", "[")
        if int(words[1]) <= _MAX_WIDTH and words[0].lower() not in (b"real", b"string", b"event"):
            self.channels.append(Channel(name, signal, scope, int(words[1])))

    def read(self, recorder: Recorder) -> None:
        rest = b""
        for block in self._blocks:
            text, rest = rest + block, b""
            if b"$" in text and (comments := list(_COMMENT.finditer(text))):
                rest = b"" if comments[-1][1] else b"$comment "
                text = _COMMENT.sub(b" ", text)
            rest = self._changes(text, recorder) + rest
        if rest:
            raise UsageError(f"it is cut short after {decode(rest[:40]).strip()!r}")

    def _changes(self, text: bytes, recorder: Recorder) -> bytes:
        """Record a block. Returns a last value whose identifier is in the next block."""
        codes = np.frombuffer(text, np.uint8)
        starts, ends = _words(codes)
        first = codes[starts]
        # A vector's identifier is a word of its own, and may itself begin like a vector.
        vector = _TAKES_IDENTIFIER[first]
        places = np.flatnonzero(vector)
        run_start = np.maximum.accumulate(np.where(np.diff(places, prepend=-2) > 1, places, 0))
        vector[places[(places - run_start) % 2 == 1]] = False
        if len(vector) and vector[-1]:
            return self._changes(text[: starts[-1]], recorder) + text[starts[-1] :]
        named = np.roll(vector, 1)
        stamp = (first == ord("#")) & ~named
        levels = _LEVELS[first]
        scalar = (levels != _NO_LEVEL) & ~named

        def damaged(word: int) -> UsageError:
            found = decode(text[starts[word] : ends[word]][:40])
            return UsageError(f"it is damaged or cut short at {found!r}")

        for word in np.flatnonzero(~(vector | named | stamp | scalar)).tolist():
            if not re.fullmatch(rb"\$(end|dump(vars|all|on|off))", text[starts[word] : ends[word]], re.I):
                raise damaged(word)
        words = np.flatnonzero(scalar | named)
        name_starts = starts[words] + scalar[words]
        keys = _keys(text, name_starts, ends[words] - name_starts)
        slots = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        if (undeclared := self._keys[slots] != keys).any():
            raise damaged(words[undeclared][0])
        signals = self._signal_of_key[slots]
        wanted = np.zeros(len(self._keys), bool)
        wanted[recorder.wanted] = True
        keep = wanted[signals]
        words, signals = words[keep], signals[keep]
        for word in words[named[words]]:
            levels[word] = _vector_level(text[starts[word - 1] : ends[word - 1]])

        stamps = np.flatnonzero(stamp)
        times = self._times(codes, starts[stamps] + 1, ends[stamps])
        if recorder.start is None and len(words) and not (len(stamps) and stamps[0] < words[0]):
            recorder.reach(*[int(times.min(initial=0))] * 2)  # values ahead of every stamp stand from 0
        word_times = np.append(recorder.end, times)[np.searchsorted(stamps, words)]
        if len(times):
            recorder.reach(int(times[0]), int(times[-1]))
        for signal in np.unique(signals).tolist():
            own = signals == signal
            recorder.add(signal, word_times[own], levels[words[own]])
        return b""

    def _times(self, codes: Array, starts: Array, ends: Array) -> Array:
        negative = codes[starts] == ord("-")
        lengths = ends - starts - negative
        ticks = np.zeros(len(starts), np.uint64)
        bad = (lengths < 1) | (lengths > _DIGITS)
        for place in range(min(int(lengths.max(initial=0)), _DIGITS), 0, -1):
            digits = (codes.take(ends - place, mode="clip") - ord("0")) * (lengths >= place)
            bad |= digits > 9
            ticks *= np.uint64(10)
            ticks += digits
        if not bad.any():
            times = scaled(ticks, self._tick)
            times[negative] *= -1
            bad[1:] = times[1:] < times[:-1]
        if bad.any():
            stamp = decode(codes[starts[bad][0] - 1 : ends[bad][0]][:40].tobytes())
            raise UsageError(f"it is damaged or cut short: {stamp!r} is no later time")
        return times
