"""The CSV forms that a heading alone does not explain: Rigol's, Vivado ILA's and SignalTap's."""

import itertools
import re
from fractions import Fraction

from sn75dp._capture.read.csv_cells import is_comment, number, split, trimmed
from sn75dp._capture.read.csv_layout import MAX_PREAMBLE, Layout, guess_radix, trial_columns
from sn75dp._capture.read.traces import MAX_TIME, Channel
from sn75dp._errors import UsageError
from sn75dp.models.limits import S

_RADIXES = {"bin": 2, "oct": 8, "dec": 10, "sig": 10, "uns": 10, "hex": 16}  # by a name's first letters


def _counted(period: Fraction | None, analyser: str) -> Fraction:
    if period is None:
        raise UsageError(f"{analyser} counts samples and states no rate; give its clock's with --samplerate")
    return period


def _next_row(lines: list[str], after: int, delimiter: str) -> tuple[int, list[str]]:
    index = next((i for i in range(after + 1, len(lines)) if not is_comment(lines[i])), None)
    if index is None:
        raise UsageError("it holds no samples")
    return index, split(lines[index], delimiter)


def _add_probe(layout: Layout, channel: Channel, radix: str, cells: list[str]) -> None:
    if radix and radix[:3].lower() not in _RADIXES:  # ASCII, say
        channel = channel._replace(width=0, numbers=None)
    layout.channels.append(channel)
    layout.radixes[channel.signal] = _RADIXES.get(radix[:3].lower()) or guess_radix(channel, cells)


def _rigol(lines: list[str], heading: int, delimiter: str, period: Fraction | None) -> Layout:
    """The row of units ends with the first sample's time and the step."""
    names = [name for name in trimmed(split(lines[heading], delimiter))[:-2] if name.upper() not in ("X", "")]
    second, units = _next_row(lines, heading, delimiter)
    start, step = map(number, ["", "", *trimmed(units)][-2:])
    if start is None or step is None or abs(start) * S > MAX_TIME or not 1 <= step * S <= S:
        raise UsageError(f"line {second + 1} does not end with a Rigol's Start and Increment")
    first, cells = _next_row(lines, second, delimiter)
    lead = int(len(trimmed(cells)) > len(names))  # an index, or an empty cell in its place
    channels = [Channel(name, column, analog=True) for column, name in enumerate(names, lead)]
    period = period or step * S
    index_column = 0 if lead and cells[0] else None
    width = max(len(cells), lead + len(names))
    return Layout(first, delimiter, width, channels, index_column, period, period, round(start * S))


def _vivado(lines: list[str], heading: int, delimiter: str, period: Fraction | None) -> Layout:
    period = _counted(period, "Vivado's ILA")
    names = trimmed(split(lines[heading], delimiter))
    first, radixes = _next_row(lines, heading, delimiter)
    if radixes[0].lower().startswith("radix"):
        first += 1
    else:
        radixes = []
    layout = Layout(first, delimiter, len(names), [], 0, period, period, window_column=1)
    columns = trial_columns(lines[first:], delimiter, len(names))
    for column in range(3, len(names)):  # after the two counts and TRIGGER
        radix = radixes[column] if column < len(radixes) else ""
        _add_probe(layout, Channel.declared(names[column], column), radix, columns[column])
    return layout


def _signaltap(lines: list[str], heading: int, delimiter: str, period: Fraction | None) -> Layout:
    """Above the heading, a line for each bus gives its name, its bits and its radix."""
    period = _counted(period, "SignalTap")
    rows = (trimmed(split(line, delimiter)) for line in lines[:heading])
    groups = {
        row[0].removesuffix("=").strip(): row[1:] for row in rows if len(row) > 2 and row[0].endswith("=")
    }
    names = trimmed(split(lines[heading], delimiter))
    first, cells = _next_row(lines, heading, delimiter)
    width = max(len(cells), len(names))
    columns = trial_columns(lines[first:], delimiter, width)
    counts = [count for count in map(number, columns[0][:3]) if count is not None]
    step = min((after - before for before, after in itertools.pairwise(counts)), default=1)
    layout = Layout(first, delimiter, width, [], 0, period / (step if step > 0 else 1), period)
    for column in range(1, len(names)):
        *members, radix = groups.get(names[column], [""])
        channel = Channel.declared(names[column], column, width=len(members))
        _add_probe(layout, channel, radix, columns[column][1:])
    return layout


_HEADINGS = (
    (_rigol, re.compile(r'.{1,200}?\bstart"? *([,;\t|])[ "]*increment\W*$', re.I)),
    (_vivado, re.compile(r'[ "]*sample in buffer[ "]*([,;\t|])', re.I)),
    (_signaltap, re.compile(r'[ "]*time unit: *\w*[ "]*([,;\t])', re.I)),
)


def instrument_layout(lines: list[str], period: Fraction | None) -> Layout | None:
    for index, line in enumerate(lines[:MAX_PREAMBLE]):
        for read, heading in _HEADINGS:
            if match := heading.match(line):
                layout = read(lines, index, match[1], period)
                if not layout.channels:
                    raise UsageError(f"line {index + 1} names no channel")
                return layout
    return None
