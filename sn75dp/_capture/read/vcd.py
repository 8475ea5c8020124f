"""Value change dumps, from simulators and analysers.

No library serves. pyvcd reads under 1 MB/s. pywellen has no wheel for Windows, and tells neither where
`$dumpoff` paused a dump nor when the dump ends. So numpy splits the body into words, a block at a time.
A simulator's waves are mostly clock, and two bytes of a word show whether it needs a closer look.
"""

import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from enum import IntEnum
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sn75dp._capture.read.recorder import Recorder
from sn75dp._capture.read.text import decode
from sn75dp._capture.read.traces import Array, Bit, X, Z, changes, fixed_width, scaled
from sn75dp._capture.read.vcd_header import VcdHeader
from sn75dp._errors import UsageError

_DIGITS = 19  # of a time stamp, which then fits 64 bits
_PADDING = b"!" * 80  # after a block, so that any word can be read at the greatest length

_LEVEL_OF = {  # VHDL simulators add U, W, L, H and -
    letter: level
    for letters, level in ((b"0lL", 0), (b"1hH", 1), (b"xXuUwW-", X), (b"zZ", Z))
    for letter in letters
}
_LEVELS = np.array([_LEVEL_OF.get(code, X) for code in range(256)], np.int8)
_VECTOR = re.compile(rb"b[01lhxzuw-]+", re.I)
_COMMENT = re.compile(rb"\$comment\s.*?(\$end\s|\Z)", re.S | re.I)
_KEYWORD = re.compile(rb"\$(end|dump(vars|all|on|off))")


class _Kind(IntEnum):
    UNWANTED = 0  # a scalar's change, by its identifier's first byte
    WANTED = 1  # or so it may be
    STAMP = 2
    NAME = 3  # the identifier after a value
    VALUE = 4  # of a vector, real or string
    OTHER = 5
    BLANK = 6


class _Words(NamedTuple):
    text: bytes
    codes: Array
    starts: Array
    lengths: Array
    kinds: Array

    def word(self, index: int) -> bytes:
        return self.text[self.starts[index] : self.starts[index] + self.lengths[index]]

    def having(self, kind: _Kind) -> Array:
        return np.flatnonzero(self.kinds == kind.value)

    def damaged(self, index: int) -> UsageError:
        return UsageError(f"it is damaged or cut short at {decode(self.word(index)[:40])!r}")


def _keys(codes: Array, starts: Array, lengths: Array) -> Array:
    """A number for each identifier: a hash of its bytes."""
    keys: Array = codes[starts].astype(np.uint64)
    for offset in range(1, min(int(lengths.max(initial=0)), len(_PADDING))):
        keys = np.where(lengths > offset, keys * np.uint64(0x9E3779B97F4A7C15) + codes[starts + offset], keys)
    return keys


def _level(value: bytes, place: int) -> int:
    """One bit of a vector. Leading bits may be left out: they are X or Z if the first is, and otherwise 0."""
    if not _VECTOR.fullmatch(value):
        raise UsageError(f"it is damaged: {decode(value[:40])!r} is no value of its signal")
    return _LEVEL_OF[value[-1 - place]] if place < len(value) - 1 else min(_LEVEL_OF[value[1]], 0)


def _real(value: bytes) -> float:
    try:
        return int(value[1:], 16) if value.startswith(b"s0x") else float(value[1:])  # MyHDL's integers
    except ValueError:
        raise UsageError(f"it is damaged: {decode(value[:40])!r} is no real number") from None


class VcdReader:
    is_dump = True

    def __init__(self, blocks: Iterator[bytes], unit: Fraction | None) -> None:
        header = VcdHeader(blocks, unit)
        self.channels, self.period, self.simulated = header.channels, header.period, header.simulated
        self.tick: Fraction | None = header.tick
        self._header, self._body = header, header.body
        self._reals = {channel.signal for channel in header.channels if channel.analog}
        self._identifiers = list(header.identifiers)
        lengths = np.array([len(name) for name in self._identifiers])
        codes = np.frombuffer(b"".join(self._identifiers) + _PADDING, np.uint8)
        self._keys = _keys(codes, lengths.cumsum() - lengths, lengths)
        self._longest = int(lengths.max())
        self._declared = list({name[0] for name in self._identifiers})

    def read(self, recorder: Recorder) -> None:
        """numpy lets go of the interpreter's lock, so a thread splits the next block meanwhile."""
        blocks = self._split_blocks(recorder)
        with ThreadPoolExecutor(1) as helper:
            coming = helper.submit(next, blocks, None)
            while words := coming.result():
                coming = helper.submit(next, blocks, None)
                self._record(words, recorder)

    def _split_blocks(self, recorder: Recorder) -> Iterator[_Words]:
        rest = b""
        for block in self._body:
            text, rest = rest + block, b""
            if b"$" in text and (comments := list(_COMMENT.finditer(text))):
                rest = b"" if comments[-1][1] else b"$comment "
                text = _COMMENT.sub(b" ", text)
            words = self._split(text, recorder.wanted)
            if len(words.kinds) and words.kinds[-1] == _Kind.VALUE:  # its identifier is in the next block
                rest = text[words.starts[-1] :] + rest
                words = self._split(text[: words.starts[-1]], recorder.wanted)
            yield words
        if rest:
            raise UsageError(f"it is cut short after {decode(rest[:40]).strip()!r}")

    def _kinds(self, wanted: list[Bit]) -> Array:
        """A word's kind, by its second byte and its first."""
        kinds = np.full((256, 256), _Kind.OTHER, np.uint8)
        kinds[np.ix_(self._declared, list(_LEVEL_OF))] = _Kind.UNWANTED
        kinds[np.ix_([self._identifiers[bit.signal][0] for bit in wanted], list(_LEVEL_OF))] = _Kind.WANTED
        kinds[:, ord("#")] = _Kind.STAMP
        kinds[:, list(b"bBrRsS")] = _Kind.VALUE
        kinds[:, : ord(" ") + 1] = _Kind.BLANK
        return kinds.ravel()

    def _split(self, text: bytes, wanted: list[Bit]) -> _Words:
        """`text` ends in white space."""
        codes = np.frombuffer(b"".join((b" ", text, _PADDING)), np.uint8)
        bounds = np.flatnonzero(codes <= ord(" "))
        codes, starts, lengths = codes[1:], bounds[:-1], bounds[1:] - bounds[:-1]
        lengths -= 1
        pairs: Array = np.ndarray(len(codes) - 1, "<u2", codes, strides=(1,))
        kinds = self._kinds(wanted).take(pairs[starts])
        if kinds.max(initial=0) == _Kind.BLANK:
            solid = np.flatnonzero(lengths)
            starts, lengths, kinds = starts[solid], lengths[solid], kinds[solid]
        words = _Words(text, codes, starts, lengths, kinds)
        # An identifier may itself begin like a value. In a run of such words, every second one is a value.
        values = words.having(_Kind.VALUE)
        run_starts = np.maximum.accumulate(np.where(np.diff(values, prepend=-2) > 1, values, 0))
        names = values[(values - run_starts) % 2 == 0] + 1
        kinds[names[names < len(kinds)]] = _Kind.NAME
        return words

    def _changes(self, words: _Words, wanted: list[Bit]) -> dict[int, Array]:
        """For each wanted signal, the words that name it."""
        overlong = (words.lengths > self._longest + 1) & (words.kinds == _Kind.UNWANTED.value)
        if overlong.any():
            raise words.damaged(int(overlong.argmax()))
        found = np.flatnonzero((words.kinds == _Kind.WANTED.value) | (words.kinds == _Kind.NAME.value))
        scalar = words.kinds[found] == _Kind.WANTED.value
        keys = _keys(words.codes, words.starts[found] + scalar, words.lengths[found] - scalar)
        own = {signal: keys == self._keys[signal] for signal in {bit.signal for bit in wanted}}
        others = np.flatnonzero(~np.any([np.zeros(len(keys), bool), *own.values()], axis=0))
        if len(others) and (undeclared := ~np.isin(keys[others], self._keys)).any():
            raise words.damaged(found[others[undeclared][0]])
        return {signal: found.compress(mask) for signal, mask in own.items() if mask.any()}

    def _record(self, words: _Words, recorder: Recorder) -> None:
        keywords = {}
        for index in words.having(_Kind.OTHER).tolist():
            keywords[index] = words.word(index).lower()
            if not _KEYWORD.fullmatch(keywords[index]):
                raise words.damaged(index)
        named = self._changes(words, recorder.wanted)
        pauses = np.array([i for i, word in keywords.items() if word in (b"$dumpoff", b"$dumpon")], int)
        *times, pause_times = self._times(words, [*named.values(), pauses], recorder)
        for index, time in zip(pauses.tolist(), pause_times.tolist(), strict=True):
            (recorder.pause if keywords[index] == b"$dumpoff" else recorder.resume)(time)
        times_of = dict(zip(named, times, strict=True))
        for bit in (bit for bit in recorder.wanted if bit.signal in named):
            own = named[bit.signal]
            vectors = words.kinds[own] == _Kind.NAME.value
            values = [words.word(index - 1) for index in own[vectors].tolist()]
            if bit.signal in self._reals:
                recorder.add_volts(bit, times_of[bit.signal][vectors], np.array([*map(_real, values)], float))
                continue
            levels = _LEVELS.take(words.codes[words.starts[own]])
            if bit.place:
                levels = np.minimum(levels, 0)
            level_of = {value: _level(value, bit.place) for value in set(values)}
            levels[vectors] = [level_of[value] for value in values]
            recorder.add(bit, times_of[bit.signal], levels)

    def _times(self, words: _Words, groups: list[Array], recorder: Recorder) -> list[Array]:
        """The time of each word in each group. Only the stamps that these need are read."""
        is_stamp = words.kinds == _Kind.STAMP.value
        stamps = np.flatnonzero(is_stamp)
        if sum(map(len, groups)) > len(stamps) // 8:
            stamps_so_far = is_stamp.cumsum(dtype=np.int32)
            counts = [stamps_so_far[group] for group in groups]
        else:
            counts = [stamps.searchsorted(group) for group in groups]
        lengths = words.lengths[stamps]
        # A stamp that is longer than the next may have run into a change.
        needed = np.full(len(stamps) + 1, (lengths[1:] < lengths[:-1]).any())
        for count in (*counts, min(1, len(stamps)), len(stamps)):
            needed[count] = True
        picked = np.flatnonzero(needed[1:])
        stamped = self._stamp_times(words, stamps[picked])
        if recorder.start is None and any(len(count) and count[0] == 0 for count in counts):
            recorder.reach(*[int(stamped.min(initial=0))] * 2)  # values ahead of every stamp stand from 0
        times = np.full(len(needed), recorder.end)
        times[picked + 1] = stamped
        if len(stamped):
            recorder.reach(int(stamped[0]), int(stamped[-1]))
        return [times.take(count) for count in counts]

    def _stamp_times(self, words: _Words, stamps: Array) -> Array:
        negative = words.codes[words.starts[stamps] + 1] == ord("-")
        starts, lengths = words.starts[stamps] + 1 + negative, words.lengths[stamps] - 1 - negative
        ticks = np.zeros(len(stamps), np.uint64)
        bad = (lengths < 1) | (lengths > _DIGITS)
        for length in {*lengths[changes(lengths)].tolist()} & {*range(1, _DIGITS + 1)}:
            own = np.flatnonzero(lengths == length)
            digits = fixed_width(words.codes, starts[own], length) - ord("0")
            if digits.max() > 9:
                bad[own] = (digits > 9).any(axis=1)
            ticks[own] = np.einsum("ij,j->i", digits, 10 ** np.arange(length, dtype=np.uint64)[::-1])
        if not bad.any():
            times = scaled(ticks, self._header.tick)
            times[negative] *= -1
            bad[1:] = times[1:] < times[:-1]
        if bad.any():
            stamp = decode(words.word(stamps[bad][0])[:40])
            raise UsageError(f"it is damaged or cut short: {stamp!r} is no later time")
        return times
