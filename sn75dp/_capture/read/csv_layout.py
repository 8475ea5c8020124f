"""What the first lines of a CSV say: delimiter, channel names and time base."""

import re
import unicodedata
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from sn75dp._capture.read.csv_cells import (
    is_comment,
    is_value,
    logic_level,
    number,
    split,
    thousands_mark,
    trimmed,
)
from sn75dp._capture.read.text import FOREIGN
from sn75dp._capture.read.traces import Channel
from sn75dp._capture.read.units import sample_period, time_unit, volt_unit
from sn75dp._errors import UsageError
from sn75dp.models.limits import S

MAX_COLUMNS = 1024
MAX_PREAMBLE = 1000  # lines
NO_RATE = "it has no time column and states no sample rate; give it with --samplerate"

_DELIMITERS = "\t;|, "
_TRIAL_ROWS = 200
_SAMPLE_NUMBER = re.compile(r"samples?( ?(number|index|no|#))?", re.I)
_TRIGGER_TIME = re.compile(r"trigger \[.?s\]", re.I)
_WITH_UNIT = re.compile(r"(.+?) ?[\[(](\w+)[\])]")


@dataclass
class Layout:
    first_line: int  # of samples, counted from 0
    delimiter: str
    columns: int
    channels: list[Channel]  # `signal` is the column
    time_column: int | None
    unit: Fraction | None  # of a bare number in the time column
    period: Fraction | None
    start: int = 0  # is added to every time
    thousands_mark: str = ""
    volts: dict[int, float] = field(default_factory=dict)  # in a unit of an analog column, if not 1
    radixes: dict[int, int] = field(default_factory=dict)  # of the columns that hold a bus
    window_column: int | None = None  # is 0 where the recording began anew


class _Heading(NamedTuple):
    names: list[str]
    units: list[str]
    first_line: int  # of samples


def _as_samples(line: str) -> tuple[str, list[str]] | None:
    """The delimiter and the cells, if this is a row of samples."""
    if is_comment(line):
        return None
    options = [(mark, split(line, mark)) for mark in _DELIMITERS if mark in line] or [(",", split(line, ","))]
    mark, cells = max(
        options, key=lambda option: sum(1 if is_value(cell) else -1 for cell in option[1][:99] if cell)
    )
    values = [is_value(cell) for cell in cells if cell]
    is_row = values[:1] == [True] and (sum(values) > 1 or logic_level(cells[0]) is not None)
    return (mark, cells) if is_row else None


def _first_samples(lines: list[str]) -> tuple[int, str, list[str]]:
    """The first of three like rows in a run, since a title may look like one; or else the first of all."""
    run: list[tuple[int, str, list[str]]] = []
    lone = None
    for index, line in enumerate(lines[:MAX_PREAMBLE]):
        if row := _as_samples(line):
            is_alike = run and (run[0][1], len(run[0][2])) == (row[0], len(row[1]))
            run = [*run, (index, *row)] if is_alike else [(index, *row)]
            lone = lone or run[0]
            if len(run) == 3:
                return run[0]
        elif not is_comment(line):
            run = []
    if lone is None:
        raise UsageError(f"{FOREIGN}: no row of logic levels or volts was found")
    return run[0] if run else lone


def _time_heading(name: str) -> tuple[bool, Fraction | None]:
    """Whether a column's name says that it holds times, and in what unit."""
    words = re.findall(r"[^\W_]+", name.lower())
    unit = time_unit(words[-1]) if words else None
    if len(words) == 1 and words[0].endswith(("second", "seconds")):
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
    return rate[1].strip('",;\t ') if rate else None, trimmed(names)


def _names(line: str, delimiter: str, width: int) -> list[str]:
    """Where spaces part the columns, names such as `Time [s]` and `Channel 0` hold spaces too."""
    if delimiter != " ":
        return trimmed(split(line, delimiter))
    spaced = (re.split(gap, line.strip()) for gap in (r"\s{2,}", r" +(?![ \[(])", r" +(?![ \[(\d])"))
    options = [*(trimmed(split(line, mark)) for mark in _DELIMITERS), *spaced]
    return next((names for names in options if len(names) == width), split(line, delimiter))


def _is_unit(cell: str) -> bool:
    unit = cell.strip("[]() ")
    return bool(re.fullmatch(r"\W*", cell) or time_unit(unit) or volt_unit(unit))


def _commented_names(above: list[str], delimiter: str, width: int) -> list[str]:
    """numpy writes a heading as a comment."""
    last = next((line for line in reversed(above) if line.strip()), "")
    bare, count = re.subn(r'^(\s*"?)#+ *', r"\1", last)
    names = _names(bare, delimiter, width)
    return names if count and len(names) == width else []


def _heading(lines: list[str], first: int, delimiter: str, width: int) -> _Heading:
    """From the full rows above the first good row of samples."""
    rows = {i: _names(line, delimiter, width) for i, line in enumerate(lines[:first]) if not is_comment(line)}
    above = {index: cells for index, cells in rows.items() if len(cells) >= width}  # no titles
    units: list[str] = []
    for index, cells in reversed(above.items()):
        is_top = index == min(above) and not _as_samples(lines[index])
        if all(map(_is_unit, cells)):
            units = cells
        elif units and re.fullmatch("seconds?", units[0], re.I):
            # An oscilloscope's settings lie above `Second,Volt`, and one of them may name the channels.
            named = (row for row in above.values() if re.fullmatch("source|x|x-axis|time", row[0], re.I))
            return _Heading(["", *next(named, [])[1:]], units, first)
        elif is_top or any(_time_heading(cell)[0] for cell in cells) or not any(map(is_value, cells)):
            return _Heading(cells, units, first)
        else:
            first = index  # a damaged row of samples, to be refused by its line
    return _Heading(_commented_names(lines[:first], delimiter, width), units, first)


def _counts_up(cells: list[str]) -> bool:
    """Whether a column holds times, though no heading says so."""
    is_logic = all(logic_level(cell) is not None for cell in cells)
    return all(map(is_value, cells)) and len(set(cells[:21])) == len(cells[:21]) and not is_logic


def _channel(name: str, column: int, cells: list[str], in_volts: bool) -> Channel:
    """One cell that differs from the rest is damage, and is refused by its line."""
    channel = Channel.declared(name, column) if name.endswith("]") else Channel(name, column)
    cells = [cell for cell in cells if cell]
    numbers = sum(len(cell) > 1 or cell > "1" for cell in cells if number(cell) is not None)
    if 2 * sum(map(is_value, cells)) < len(cells):
        return Channel(name, column, width=0)
    return channel if channel.width > 1 else channel._replace(analog=in_volts or numbers > 1 or not cells)


def guess_radix(channel: Channel, cells: list[str]) -> int:
    """Of a bus whose file does not say."""
    if all(len(cell) == channel.width for cell in cells):
        return 2
    padded = all(len(cell) == (channel.width + 3) // 4 for cell in cells)
    return 16 if padded or any(re.search("[a-f]|0x", cell, re.I) for cell in cells) else 10


def trial_columns(lines: list[str], delimiter: str, width: int) -> list[list[str]]:
    """The first cells of each column."""
    if width > MAX_COLUMNS:
        raise UsageError(f"it has more than the limit of {MAX_COLUMNS} columns")
    rows = [split(line, delimiter) for line in lines[:_TRIAL_ROWS] if not is_comment(line)]
    return [[row[column] for row in rows if column < len(row)] for column in range(width)]


def _labelled(names: list[str], preamble: list[str], delimiter: str) -> list[str]:
    """A Tektronix lists the labels that its user gave. `CH1 SCL` answers to either word."""
    rows = (split(line, delimiter) for line in preamble if line.lower().lstrip('"').startswith("label"))
    labels = ["", *next(rows, [])[1:], *[""] * len(names)]
    return [f"{name} {label}".strip() for name, label in zip(names, labels, strict=False)]


def find_layout(lines: list[str], period: Fraction | None, unit: Fraction | None) -> Layout:
    first, delimiter, cells = _first_samples(lines)
    width = len(cells)
    columns = trial_columns(lines[first:], delimiter, width)
    preamble = "\n".join(lines[:first])
    rate, listed = _stated(preamble)
    names, units, first = _heading(lines, first, delimiter, len(trimmed(cells)))
    if not names and cells == listed:  # channels called 0, 1, 2: the heading looks like samples
        names, first, columns = cells, first + 1, [column[1:] for column in columns]
    if len(names) > width:
        raise UsageError(f"line {first + 1} does not have the {len(names)} columns of its heading")
    names, units = ((row + [""] * width)[:width] for row in (names, units))
    names = _labelled(names, lines[:first], delimiter)
    units = [text.strip("[]() ") for text in units]

    counted = [column for column, name in enumerate(names) if _SAMPLE_NUMBER.fullmatch(name)]
    timed = [c for c in range(width) if _time_heading(names[c])[0] or time_unit(units[c])]
    if not timed and not counted and len(listed) != width and _counts_up(columns[0]):
        timed = [0]
    if any(names[c] == names[timed[0]] and columns[c] != columns[timed[0]] for c in timed):
        raise UsageError("its channels have time columns of their own; export them with one between them")
    others = [
        column
        for column in range(width)
        if column not in (*timed[:1], *counted) and not _TRIGGER_TIME.fullmatch(names[column])
        if names[column] or any(columns[column])
    ]
    if len(listed) <= len(others) and all(
        names[c].lower() in ("logic", "v", "") for c in others[: len(listed)]
    ):
        for column, name in zip(others, listed, strict=False):
            names[column] = name
    from_scope = bool(re.search(r"vertical units|waveform type", preamble, re.I))
    layout = Layout(first, delimiter, width, [], None, unit, period)
    for place, column in enumerate(others):
        name, volts = names[column], volt_unit(units[column])
        if (suffixed := _WITH_UNIT.fullmatch(name)) and volt_unit(suffixed[2]):
            name, volts = suffixed[1], volt_unit(suffixed[2])
        name = name or (f"CH{place + 1}" if volts else f"D{place}")
        channel = _channel(name, column, columns[column], from_scope or bool(volts))
        layout.channels.append(channel)
        if channel.width > 1:
            layout.radixes[column] = guess_radix(channel, columns[column])
        elif volts:
            layout.volts[column] = volts
    if not any(channel.width for channel in layout.channels):
        raise UsageError(f"{FOREIGN}: no column of logic levels or volts was found")

    # An oscilloscope states the rate at which it sampled, and may export only some of the samples.
    if rate and not period and not (timed and all(channel.analog for channel in layout.channels)):
        layout.period = sample_period(rate)
    if timed:
        layout.time_column = column = timed[0]
        layout.unit = unit or _time_heading(names[column])[1] or time_unit(units[column])
        if from_scope:
            layout.unit = layout.unit or Fraction(S)
        if layout.period and re.search(r"libsigrok \d", preamble, re.I):
            guess = _sigrok_unit(layout.period, cells[column])
            layout.unit = guess if not layout.unit or layout.unit <= guess < 2 * layout.unit else layout.unit
    elif not layout.period:
        raise UsageError(NO_RATE)
    elif counted:
        layout.time_column, layout.unit = counted[0], layout.period
    if layout.time_column is not None:
        rows = (split(line, delimiter) for line in lines[first:] if not is_comment(line))
        times = [row[layout.time_column] for row in rows if len(row) > layout.time_column]
        layout.thousands_mark = thousands_mark(times, delimiter)
    return layout
