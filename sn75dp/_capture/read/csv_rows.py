"""The samples of a CSV: a row for each sample, or for each change."""

import itertools
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sn75dp._capture.read.csv_layout import DATE, NUMBER, compact, find_layout, is_comment, logic_level, split
from sn75dp._capture.read.text import decode
from sn75dp._capture.read.traces import MAX_TIME, Array, Recorder, changes, scaled
from sn75dp._capture.read.units import time_unit
from sn75dp._errors import UsageError
from sn75dp.models.limits import NS, S

_MAX_TIME_CELL = 48
_EXACT_IN_FLOAT = 2**53


class _Rows(NamedTuple):
    total: int
    levels: dict[int, Array]  # by column
    times: Callable[[Array], Array]  # the time cells of some rows, as bytes: most are never parsed
    line: Callable[[int], int]  # of a row, counted from the block's start


class CsvReader:
    tick: Fraction | None = None

    def __init__(self, blocks: Iterator[bytes], period: Fraction | None, unit: Fraction | None) -> None:
        head = b""
        for block in blocks:
            head += block
            if len(head) >= 1 << 16:
                break
        lines = head.split(b"\n", 2000)
        self._layout = find_layout([decode(line) for line in lines[:-1]], period, unit)
        self._blocks = itertools.chain([b"\n".join(lines[self._layout.first_line :])], blocks)
        self._line = self._layout.first_line + 1
        self._origin: int | None = None
        self.channels = self._layout.channels
        self.period = self._layout.period

    def read(self, recorder: Recorder) -> None:
        done = 0
        for block in filter(None, self._blocks):
            plain = self._plain_rows(block, recorder.wanted)
            rows = plain or self._any_rows(block, recorder.wanted)
            if rows.total:
                self._record(rows, done, recorder)
            done += rows.total
            self._line += rows.total if plain else block.count(b"\n")

    def _record(self, rows: _Rows, done: int, recorder: Recorder) -> None:
        edges = {column: changes(levels) for column, levels in rows.levels.items()}
        needed = np.zeros(rows.total, bool)
        needed[[0, -1]] = True
        for moved in edges.values():
            needed[moved] = True
        picked = np.flatnonzero(needed)
        if self._layout.time_column is None:
            assert self.period
            times = scaled(done + picked, self.period)
        else:
            times = self._times(rows.times(picked), lambda index: self._line + rows.line(picked[index]))
        if (back := times[1:] < times[:-1]).any():
            raise UsageError(f"its time runs backwards by line {self._line + rows.line(picked[1:][back][0])}")
        if not done and not self.period and rows.total > max(20, 2 * len(picked)):
            step = Fraction(int(times[-1] - times[0]), rows.total - 1)
            if np.abs(times - times[0] - picked * float(step)).max() <= NS and len(picked) > 2:
                self.period = step  # a row for each sample
        recorder.reach(int(times[0]), int(times[-1]))
        row_times = np.empty(rows.total, np.int64)
        row_times[picked] = times
        for column, moved in edges.items():
            own = row_times[moved]
            if (twice := own[2:] == own[1:-1]).any():
                raise UsageError(
                    f"line {self._line + rows.line(moved[2:][twice][0])}: a channel changes twice at one "
                    "time, so the times have lost digits; export the capture again"
                )
            recorder.add(column, own, rows.levels[column][moved])

    def _plain_rows(self, block: bytes, wanted: list[int]) -> _Rows | None:
        """The fast way, when every row is an optional time and then the same pattern of 0s and 1s."""
        layout, mark = self._layout, self._layout.delimiter.encode()
        timed = layout.time_column is not None
        if layout.time_column:
            return None
        if b" " in block or b'"' in block:
            block = block.translate(None, b' "')
        first = block[: block.index(b"\n") + 1]
        cells = first[:-1].split(mark)
        if len(cells) != layout.columns or any(cells[column] not in (b"0", b"1") for column in wanted):
            return None
        pattern = np.frombuffer(first[len(cells[0]) * timed :], np.uint8)
        width, codes = len(pattern), np.frombuffer(block, np.uint8)
        if timed:
            ends = np.flatnonzero(codes == ord("\n")) + 1
            starts = np.append(0, ends[:-1])
            lengths = ends - starts - width
            marks = np.count_nonzero(codes == mark[0])
            if lengths.min() < 1 or lengths.max() > _MAX_TIME_CELL or marks != len(ends) * (len(cells) - 1):
                return None
            windows: Array = np.ndarray(len(codes) - width + 1, f"V{width}", block, strides=(1,))
            tails = windows[ends - width].view(np.uint8)
        else:
            tails = codes
        count = len(tails) // width
        free = ((pattern | 1) == ord("1")).astype(np.uint8)  # the bit that tells 0 from 1
        if (
            len(tails) % width
            or (tails | _tiled(free, count)).tobytes() != (pattern | free).tobytes() * count
        ):
            return None

        def times(rows: Array) -> Array:
            size = int(lengths.max())
            text: Array = sliding_window_view(np.append(codes, np.zeros(size, np.uint8)), size)[starts[rows]]
            text[np.arange(size) >= lengths[rows, None]] = 0
            return text.view(f"S{size}").ravel()

        offsets = np.cumsum([0, *(len(cell) + 1 for cell in cells)]) - len(cells[0]) * timed
        return _Rows(count, {c: tails[offsets[c] :: width] & 1 for c in wanted}, times, int)

    def _any_rows(self, block: bytes, wanted: list[int]) -> _Rows:
        layout = self._layout
        lines, times = [], []
        levels: dict[int, list[int]] = {column: [] for column in wanted}
        for number, line in enumerate(map(decode, block.split(b"\n"))):
            if is_comment(line):
                continue
            where, cells = f"line {self._line + number}", split(line, layout.delimiter)
            if len(cells) <= self.channels[-1].signal or any(cells[layout.columns :]):
                raise UsageError(
                    f"{where} does not have {layout.columns} columns: it is damaged or cut short"
                )
            cells += [""] * (layout.columns - len(cells))
            for column, found in levels.items():
                if (level := logic_level(cells[column])) is None:
                    raise UsageError(
                        f"{where}, column {column + 1}: {cells[column][:40]!r} is no logic level (0 or 1)"
                    )
                found.append(level)
            lines.append(number)
            time = compact(cells[layout.time_column or 0])
            times.append(time.encode() if len(time) <= _MAX_TIME_CELL else b"(too long)")
        arrays = {column: np.array(found, np.int8) for column, found in levels.items()}
        return _Rows(len(lines), arrays, np.array(times).__getitem__, lines.__getitem__)

    def _times(self, cells: Array, line: Callable[[int], int]) -> Array:
        if self._layout.unit and self._origin == 0 and b"_" not in (text := cells.tobytes()):
            try:
                numbers = np.frombuffer(text.replace(b",", b"."), cells.dtype).astype(float)
            except ValueError:
                pass
            else:
                if (np.abs(numbers) < _EXACT_IN_FLOAT / float(self._layout.unit)).all():
                    times: Array = np.rint(numbers * float(self._layout.unit)).astype(np.int64)
                    return times
        exact = []
        for index, cell in enumerate(cells.tolist()):
            try:
                exact.append(self._time(compact(decode(cell))))
            except ValueError as error:
                raise UsageError(f"line {line(index)}: the time {decode(cell)!r} {error}") from None
        return np.array(exact, np.int64)

    def _time(self, cell: str) -> int:
        if date := DATE.fullmatch(cell):
            try:
                moment = datetime.fromisoformat(f"{date[1]}T{date[2]}{(date[4] or 'Z').upper()}")
            except ValueError:
                raise ValueError("is no date") from None
            seconds = round((moment - datetime(1970, 1, 1, tzinfo=UTC)).total_seconds())
            time = seconds * S + int((date[3] or "").ljust(12, "0"))
        elif (number := NUMBER.fullmatch(cell)) and (not number[2] or time_unit(number[2])):
            unit = time_unit(number[2]) or self._layout.unit
            if not unit:
                raise ValueError("has no unit; give it with --time-unit")
            top, bottom = Decimal(number[1].replace(",", ".")).as_integer_ratio()
            top, bottom = top * unit.numerator, bottom * unit.denominator
            time = (2 * top + bottom) // (2 * bottom)
        else:
            raise ValueError("is neither a number nor an ISO 8601 stamp")
        if self._origin is None:  # times of day count from the first row
            self._origin = time if date or abs(time) > MAX_TIME else 0
        if abs(time - self._origin) > MAX_TIME:
            raise ValueError("is past the limit of 50 days")
        return time - self._origin


def _tiled(pattern: Array, count: int) -> Array:
    return np.frombuffer(pattern.tobytes() * count, np.uint8)
