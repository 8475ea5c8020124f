"""The samples of a CSV: a row for each sample, or for each change."""

import itertools
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from sn75dp._capture.read.csv_blocks import Rows, cut_block
from sn75dp._capture.read.csv_cells import DATE, bus_level, compact, logic_level, number, parse_time
from sn75dp._capture.read.csv_instruments import instrument_layout
from sn75dp._capture.read.csv_layout import find_layout
from sn75dp._capture.read.recorder import Recorder
from sn75dp._capture.read.text import decode
from sn75dp._capture.read.traces import MAX_TIME, Array, Bit, changes, scaled
from sn75dp._errors import UsageError
from sn75dp.models.limits import NS

_EXACT_IN_FLOAT = 2**53
_EVERY = slice(None)


def _floats(cells: Array) -> Array | None:
    """The fast way to read numbers, with a decimal point or comma. None if any cell is more than that."""
    text = cells.tobytes()
    try:
        return None if b"_" in text else np.frombuffer(text.replace(b",", b"."), cells.dtype).astype(float)
    except ValueError:
        return None


def _comparable(cells: Array) -> Array:
    return cells.view(f"u{cells.itemsize}") if cells.itemsize in (1, 2, 4, 8) else cells


class CsvReader:
    is_dump = simulated = False

    def __init__(self, blocks: Iterator[bytes], period: Fraction | None, unit: Fraction | None) -> None:
        head = b""
        for block in blocks:
            head += block
            if len(head) >= 1 << 16:
                break
        pieces = head.split(b"\n", 2000)
        lines = [decode(line) for line in pieces[:-1]]
        self._layout = layout = instrument_layout(lines, period) or find_layout(lines, period, unit)
        self._blocks = itertools.chain([b"\n".join(pieces[layout.first_line :])], blocks)
        self._line = layout.first_line + 1
        self._origin: int | None = None
        self._analog = {channel.signal for channel in layout.channels if channel.analog}
        self.channels, self.period, self.tick = layout.channels, layout.period, layout.unit

    def read(self, recorder: Recorder) -> None:
        done = 0
        for block in filter(None, self._blocks):
            rows = cut_block(block, self._layout, self._line)
            if rows.total:
                self._record(rows, done, recorder)
            done += rows.total
            self._line += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))

    def _where(self, rows: Rows, row: int) -> str:
        return f"line {self._line + rows.line(row)}"

    def _record(self, rows: Rows, done: int, recorder: Recorder) -> None:
        analog = [bit for bit in recorder.wanted if bit.signal in self._analog]
        edges = {bit: self._edges(rows, bit) for bit in recorder.wanted if bit not in analog}
        windows = np.zeros(0, int)
        if self._layout.window_column is not None:
            windows = np.flatnonzero(rows.cells(self._layout.window_column, _EVERY) == b"0")
        needed = np.full(rows.total, bool(analog))  # most times are never parsed
        for some in (np.array([0, -1]), windows, *(moved for moved, _ in edges.values())):
            needed[some] = True
        picked = np.flatnonzero(needed)
        times = np.empty(rows.total, np.int64)
        times[picked] = self._times(rows, picked, done)
        if not done and not self.period:
            self._find_period(times[picked], picked, bool(analog))
        recorder.reach(int(times[0]), int(times[-1]))
        for time in times[windows[windows + done > 0]].tolist():
            recorder.pause(time)
            recorder.resume(time)
        for bit, (moved, levels) in edges.items():
            own = times[moved]
            if (twice := own[2:] == own[1:-1]).any():
                raise UsageError(
                    f"{self._where(rows, moved[2:][twice][0])}: a channel changes twice at one "
                    "time, so the times have lost digits; export the capture again"
                )
            recorder.add(bit, own, levels)
        for bit in analog:
            recorder.add_volts(bit, times, self._volts(rows, bit.signal))

    def _find_period(self, times: Array, rows: Array, analog: bool) -> None:
        """Even steps mean a row for each sample, unless each of those rows is a change."""
        count = int(rows[-1])
        if count < 20 or len(rows) <= 2 or (not analog and count < 2 * len(rows)):
            return
        step = Fraction(int(times[-1] - times[0]), count)
        rounding = max(NS, float(step)) if analog else NS  # oscilloscopes print as few as six digits
        if step >= 1 and np.abs(times - times[0] - rows * float(step)).max() <= rounding:
            self.period = self.tick = step

    def _edges(self, rows: Rows, bit: Bit) -> tuple[Array, Array]:
        """The rows in which a bit changes, and its levels there."""
        cells = rows.cells(bit.signal, _EVERY)
        moved = changes(_comparable(cells))
        if self._analog:  # channels with different rates leave each other's cells empty
            moved = moved[cells[moved] != b""]
        _, firsts, which = np.unique(_comparable(cells[moved]), return_index=True, return_inverse=True)
        radix, found = self._layout.radixes.get(bit.signal), np.empty(len(firsts), np.int8)
        for index in firsts.argsort().tolist():
            row = moved[firsts[index]]
            cell = decode(cells[row])
            if (level := bus_level(cell, radix, bit.place) if radix else logic_level(cell)) is None:
                meant = f"number in base {radix}" if radix else "logic level (0 or 1)"
                raise UsageError(f"{self._where(rows, row)}, column {bit.signal + 1}: {cell!r} is no {meant}")
            found[index] = level
        levels = found[which]
        return moved[changes(levels)], levels[changes(levels)]

    def _volts(self, rows: Rows, column: int) -> Array:
        cells = rows.cells(column, _EVERY)
        volts, filled = np.full(rows.total, np.nan), np.flatnonzero(cells != b"")
        if (fast := _floats(cells[filled])) is not None:
            volts[filled] = fast
        else:
            for row, cell in zip(filled.tolist(), map(decode, cells[filled].tolist()), strict=True):
                if (value := number(cell)) is not None:
                    volts[row] = max(min(value, 10**38), -(10**38))
                elif cell.lower().lstrip("+-") not in ("nan", "inf", "infinity", "\N{INFINITY}"):
                    raise UsageError(f"{self._where(rows, row)}, column {column + 1}: {cell!r} is no voltage")
        scaled_volts: Array = volts * self._layout.volts.get(column, 1)
        return scaled_volts

    def _times(self, rows: Rows, picked: Array, done: int) -> Array:
        layout = self._layout
        if layout.time_column is None:
            assert layout.period
            return scaled(done + picked, layout.period) + layout.start
        cells = rows.cells(layout.time_column, picked)
        if layout.thousands_mark:
            cells = np.strings.replace(cells, layout.thousands_mark.encode(), b"")
        if self._origin is None:  # times of day count from the first row
            first = self._time(rows, picked[0], cells[0])
            self._origin = first if DATE.fullmatch(compact(decode(cells[0]))) or abs(first) > MAX_TIME else 0
        numbers = _floats(cells) if layout.unit and not self._origin else None
        if (
            layout.unit
            and numbers is not None
            and (np.abs(numbers) < _EXACT_IN_FLOAT / float(layout.unit)).all()
        ):
            times: Array = np.rint(numbers * float(layout.unit)).astype(np.int64)
        else:
            pairs = zip(picked.tolist(), cells.tolist(), strict=True)
            exact = [self._time(rows, row, cell) - self._origin for row, cell in pairs]
            if late := [row for row, time in zip(picked, exact, strict=True) if abs(time) > MAX_TIME]:
                raise UsageError(f"{self._where(rows, late[0])}: its time is past the limit of 50 days")
            times = np.array(exact, np.int64)
        if (back := times[1:] < times[:-1]).any():
            raise UsageError(f"its time runs backwards by {self._where(rows, picked[1:][back][0])}")
        return times + layout.start

    def _time(self, rows: Rows, row: int, cell: bytes) -> int:
        try:
            return parse_time(compact(decode(cell)), self._layout.unit)
        except ValueError as error:
            raise UsageError(f"{self._where(rows, row)}: the time {decode(cell)!r} {error}") from None
