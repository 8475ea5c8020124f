"""What the first lines of a CSV say: delimiter, channel names and time base."""

import csv
import functools
import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction

from sn75dp._capture.read.text import FOREIGN
from sn75dp._capture.read.traces import Channel, X, Z
from sn75dp._capture.read.units import sample_period, time_unit
from sn75dp._errors import UsageError
from sn75dp.models.limits import S

_WORDS = {"false": 0, "low": 0, "l": 0, "true": 1, "high": 1, "h": 1, "x": X, "z": Z}
DATE = re.compile(r"(\d{4}-\d\d-\d\d)T?(\d\d:\d\d:\d\d)(?:[.,](\d{1,12}))?(Z|[+-]\d\d:?\d\d)?", re.I | re.A)
NUMBER = re.compile(r"([+-]?(?:\d{1,24}(?:[.,]\d{0,30})?|[.,]\d{1,30})(?:e[+-]?\d{1,3})?)(\D*)", re.I | re.A)

_MAX_COLUMNS = 1024
_MAX_PREAMBLE = 1000  # lines
_SAMPLE_NUMBER = re.compile(r"samples?( ?(number|index|no|#))?", re.I)


@dataclass
class Layout:
    first_line: int  # of samples, counted from 0
    delimiter: str
    columns: int
    channels: list[Channel]  # `signal` is the column
    time_column: int | None
    unit: Fraction | None  # of a bare number in the time column
    period: Fraction | None


def split(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


@functools.lru_cache(maxsize=256)
def logic_level(cell: str) -> int | None:
    number = re.fullmatch(r"([01])([.,]0+)?(e\+?0+)?", cell, re.I)
    return int(number[1]) if number else _WORDS.get(cell.lower())


def _is_level(cell: str) -> bool:
    return logic_level(cell) is not None


def is_comment(line: str) -> bool:
    """Also true of an empty row, but not of one that begins with a spreadsheet's `#VALUE!`."""
    return bool(re.match(r'[\s"]*(#(?![A-Z/0#]+[!?,;\t])|;+[\s"]*[^\s\d;"+.-])|[\s",;|]*$', line))


def compact(cell: str) -> str:
    """A time without the spaces that group its digits, and with a plain minus."""
    return "".join(cell.split()).replace("\N{MINUS SIGN}", "-")


def _is_time(cell: str) -> bool:
    number = NUMBER.fullmatch(compact(cell))
    return bool(DATE.fullmatch(compact(cell)) or (number and (not number[2] or time_unit(number[2]))))


def _as_samples(line: str) -> tuple[str, list[str]] | None:
    """The delimiter and the cells, if this is a row of samples."""
    if is_comment(line):
        return None
    options = [(mark, split(line, mark)) for mark in "\t;|," if mark in line] or [(",", split(line, ","))]
    mark, cells = max(options, key=lambda option: sum(map(_is_level, option[1])))
    lead = next(filter(None, cells), "")
    is_row = any(map(_is_level, cells)) and (_is_level(lead) or _is_time(lead))
    return (mark, cells) if is_row else None


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((index + 1 for index, cell in enumerate(cells) if cell), default=0)]


def _time_heading(name: str) -> tuple[bool, Fraction | None]:
    """Whether a column's name says that it holds times, and in what unit."""
    words = re.findall(r"[^\W_]+", name.lower())
    unit = time_unit(words[-1]) if words else None
    if len(words) == 1 and words[0].endswith("seconds"):
        return True, unit
    return bool(words) and words[0] in ("time", "times", "timestamp", "t"), unit


def _sigrok_unit(period: Fraction, first_time: str) -> Fraction:
    """sigrok counts in the largest unit that fits its sample period, and may not say which."""
    unit = Fraction(next((S // 1000**power for power in range(5) if S // 1000**power <= period), 1))
    # Version 0.5 starts at one period and adds a period rounded down: 41 ns for 24 MHz.
    return period / (period // unit) if first_time == str(period // unit) else unit


def _stated(preamble: str) -> tuple[str | None, list[str]]:
    """The sample rate and the channel names that comments give."""
    preamble = unicodedata.normalize("NFKC", preamble)
    rate = re.search(r"sample[ _]?rate\W{1,4}(\d.{0,30}?(hz|sa?/s|sps)|\d.*)", preamble, re.I)
    listed = re.search(r"channels \(\d+/\d+\):(.*)", preamble, re.I)
    names = [name.strip(' "') for name in re.split("[,;\t]", listed[1])] if listed else []
    return rate[1].strip('",;\t ') if rate else None, _trimmed(names)


def _heading(above: dict[int, list[str]], first: int) -> tuple[list[str], list[str], int]:
    """The names, the units and the first line of samples, from the full rows above the first good one."""
    units: list[str] = []
    for index, cells in reversed(above.items()):
        if all(re.fullmatch(r"\W*|V", cell) or time_unit(cell.strip("[]()")) for cell in cells):
            units = cells
        elif index == min(above) or any(_time_heading(c)[0] for c in cells) or not any(map(_is_level, cells)):
            return cells, units, first
        else:
            first = index  # a damaged row of samples, to be refused by its line
    return [], units, first


def _counts_up(cells: list[str]) -> bool:
    """Whether a column holds times, though no heading says so."""
    return all(map(_is_time, cells)) and len(set(cells)) == len(cells) and not all(map(_is_level, cells))


def find_layout(lines: list[str], period: Fraction | None, unit: Fraction | None) -> Layout:
    found = ((index, _as_samples(line)) for index, line in enumerate(lines[:_MAX_PREAMBLE]))
    first, row = next(((index, row) for index, row in found if row), (0, None))
    if row is None:
        raise UsageError(f"{FOREIGN}: no row of logic levels was found")
    delimiter, cells = row
    width = len(cells)
    if width > _MAX_COLUMNS:
        raise UsageError(f"it has more than the limit of {_MAX_COLUMNS} columns")
    preamble = "\n".join(lines[:first])
    rate, listed = _stated(preamble)
    period = period or (sample_period(rate) if rate else None)
    rows = {
        i: _trimmed(split(line, delimiter))
        for i, line in enumerate(lines[: first + 21])
        if not is_comment(line)
    }
    columns = list(zip(*((row + [""] * width)[:width] for i, row in rows.items() if i >= first), strict=True))
    above = {i: row for i, row in rows.items() if i < first and len(row) >= len(rows[first])}  # no titles
    names, units, first = _heading(above, first)
    if not names and cells == listed:  # channels called 0, 1, 2: the heading looks like samples
        names, first = cells, first + 1
    if len(names) > width:
        raise UsageError(f"line {first + 1} does not have the {len(names)} columns of its heading")
    names, units = names + [""] * (width - len(names)), units + [""] * width

    counted = [column for column, name in enumerate(names) if _SAMPLE_NUMBER.fullmatch(name)]
    time_column = next((column for column, name in enumerate(names) if _time_heading(name)[0]), None)
    if time_column is None and not counted and len(listed) != width and _counts_up(list(columns[0])):
        time_column = 0
    if time_column is not None:
        unit = unit or _time_heading(names[time_column])[1] or time_unit(units[time_column].strip("[]()"))
        if period and re.search(r"libsigrok \d", preamble, re.I):
            guess = _sigrok_unit(period, cells[time_column])
            unit = guess if not unit or unit <= guess < 2 * unit else unit
    elif not period:
        raise UsageError("it has no time column and states no sample rate; give it with --samplerate")
    elif counted:
        time_column, unit = counted[0], period

    others = [column for column in range(width) if column != time_column and column not in counted]
    if len(listed) <= len(others) and all(names[c].lower() in ("logic", "") for c in others[: len(listed)]):
        for column, name in zip(others, listed, strict=False):
            names[column] = name
    channels = [
        Channel(names[column] or f"D{place}", column)
        for place, column in enumerate(others)
        if 2 * sum(map(_is_level, columns[column])) >= len(columns[column])  # the rest are analog, or text
    ]
    if not channels:
        raise UsageError(f"{FOREIGN}: no column of logic levels was found")
    return Layout(first, delimiter, width, channels, time_column, unit, period)
