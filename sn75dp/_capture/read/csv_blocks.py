"""A block of a CSV's lines, cut into cells. There are three ways, and the first that fits is fastest."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sn75dp._capture.read.csv_cells import is_comment, split
from sn75dp._capture.read.csv_layout import Layout
from sn75dp._capture.read.text import decode
from sn75dp._capture.read.traces import Array, fixed_width
from sn75dp._errors import UsageError

_MAX_CELL = 48  # in the fast ways
_MAX_BUS_CELL = 1024


class Rows(NamedTuple):
    total: int
    cells: Callable[[int, Array | slice], Array]  # of a column in some rows, as bytes
    line: Callable[[int], int]  # of a row, counted from the block's start


def cut_block(block: bytes, layout: Layout, line: int) -> Rows:
    """`line` is the number of the block's first line."""
    mark, bare = layout.delimiter.encode(), block
    if mark == b" ":
        mark, bare = b"\t", re.sub(rb" +", b"\t", re.sub(rb"(?m)^ +| +$", b"", block))
    elif b" " in block:
        bare = block.translate(None, b" ")
    if b'"' in bare:
        bare = bare.translate(None, b'"')
    fast = None if b"#" in bare else _one_pattern(bare, mark, layout) or _one_width(bare, mark, layout)
    return fast or _any(block, layout, line)


def _texts(codes: Array, starts: Array, lengths: Array) -> Array:
    size = max(int(lengths.max(initial=0)), 1)
    text = fixed_width(np.append(codes, np.zeros(size, np.uint8)), starts, size)
    if lengths.min(initial=size) < size:
        text *= np.arange(size) < lengths[:, None]
    return text.view(f"S{size}").ravel()


def _one_pattern(block: bytes, mark: bytes, layout: Layout) -> Rows | None:
    """Every row is an optional time, and then the same pattern of 0s and 1s."""
    first = block[: block.index(b"\n") + 1]
    cells = first[:-1].split(mark)
    lead = 0 if layout.time_column is None else 1
    if layout.time_column or len(cells) != layout.columns or {*cells[lead:]} - {b"0", b"1", b""}:
        return None
    skipped = len(cells[0]) if lead else 0
    pattern = np.frombuffer(first[skipped:], np.uint8)
    width, codes = len(pattern), np.frombuffer(block, np.uint8)
    tails = codes
    if lead:
        ends = np.flatnonzero(codes == ord("\n")) + 1
        starts = np.append(0, ends[:-1])
        lengths = ends - starts - width
        marks = np.count_nonzero(codes == mark[0])
        if lengths.min() < 1 or lengths.max() > _MAX_CELL or marks != len(ends) * (len(cells) - 1):
            return None
        tails = fixed_width(codes, ends - width, width).ravel()
    count, left = divmod(len(tails), width)
    free = ((pattern | 1) == ord("1")).astype(np.uint8)  # the bit that tells 0 from 1
    if (
        left
        or (tails | np.frombuffer(free.tobytes() * count, np.uint8)).tobytes()
        != (pattern | free).tobytes() * count
    ):
        return None
    offsets = np.cumsum([0, *(len(cell) + 1 for cell in cells)]) - skipped

    def column_cells(column: int, rows: Array | slice) -> Array:
        if column < lead:
            return _texts(codes, starts[rows], lengths[rows])
        found: Array = tails[offsets[column] :: width][rows].copy()
        return found.view("S1") if cells[column] else np.zeros(len(found), "S1")

    return Rows(count, column_cells, int) if any(cells[lead:]) else None


def _one_width(block: bytes, mark: bytes, layout: Layout) -> Rows | None:
    """Every row has the same number of short cells."""
    codes = np.frombuffer(block, np.uint8)
    ends = np.flatnonzero((codes == mark[0]) | (codes == ord("\n")))
    if len(ends) != block.count(b"\n") * layout.columns:
        return None
    lengths = (np.diff(ends, prepend=-1) - 1).reshape(-1, layout.columns)
    ends = ends.reshape(lengths.shape)
    if (codes[ends[:, -1]] != ord("\n")).any() or lengths.max() > _MAX_CELL:
        return None
    if not lengths[:, layout.channels[0].signal if layout.time_column is None else layout.time_column].all():
        return None  # an empty row, or a comment after a semicolon

    def column_cells(column: int, rows: Array | slice) -> Array:
        return _texts(codes, ends[rows, column] - lengths[rows, column], lengths[rows, column])

    return Rows(len(ends), column_cells, int)


def _any(block: bytes, layout: Layout, line: int) -> Rows:
    rows, lines = [], []
    for index, text in enumerate(map(decode, block.split(b"\n"))):
        if is_comment(text):
            continue
        cells = split(text, layout.delimiter)
        if len(cells) <= max(layout.channels[-1].signal, layout.time_column or 0) or any(
            cells[layout.columns :]
        ):
            cause = "it is damaged or cut short"
            if len(cells) > layout.columns and layout.delimiter == "," and re.match(r"[\s-]*\d+,\d{3}", text):
                cause = "its time seems to hold a thousands separator or a decimal comma, without quotes"
            raise UsageError(f"line {line + index} does not have {layout.columns} columns: {cause}")
        rows.append(cells)
        lines.append(index)

    def column_cells(column: int, picked: Array | slice) -> Array:
        limit = _MAX_BUS_CELL if column in layout.radixes else _MAX_CELL
        cells = (row[column].encode() if len(row[column]) <= limit else b"(too long)" for row in rows)
        found: Array = np.array([*cells], "S")[picked]
        return found

    return Rows(len(rows), column_cells, lines.__getitem__)
