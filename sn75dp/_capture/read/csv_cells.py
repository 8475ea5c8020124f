"""What a line or a cell of a CSV holds: a comment, a level, a number or a time."""

import csv
import functools
import re
from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction

from sn75dp._capture.read.traces import X, Z
from sn75dp._capture.read.units import time_unit
from sn75dp.models.limits import S

DATE = re.compile(r"(\d{4}-\d\d-\d\d)T?(\d\d:\d\d:\d\d)(?:[.,](\d{1,12}))?(Z|[+-]\d\d:?\d\d)?", re.I | re.A)
_NUMBER = re.compile(r"([+-]?(?:\d{1,24}(?:[.,]\d{0,30})?|[.,]\d{1,30})(?:e[+-]?\d{1,3})?)(\D*)", re.I | re.A)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?(?=\D*$)", re.A)
_WORDS = {"false": 0, "low": 0, "l": 0, "true": 1, "high": 1, "h": 1, "x": X, "z": Z}


def split(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def trimmed(cells: list[str]) -> list[str]:
    return cells[: max((index + 1 for index, cell in enumerate(cells) if cell), default=0)]


def is_comment(line: str) -> bool:
    """Also true of an empty row and a Markdown fence, but not of a spreadsheet's `#VALUE!`."""
    return bool(re.match(r'[\s"]*(```|#(?![A-Z/0#]+[!?,;\t])|;+[\s"]*[^\s\d;"+.-])|[\s",;|]*$', line))


@functools.lru_cache(maxsize=256)
def logic_level(cell: str) -> int | None:
    number = re.fullmatch(r"([01])([.,]0+)?(e\+?0+)?", cell, re.I)
    return int(number[1]) if number else _WORDS.get(cell.lower())


def bus_level(cell: str, radix: int, place: int) -> int | None:
    """One bit of a bus. A negative number is in two's complement."""
    if radix == 2 and place < len(cell):
        return logic_level(cell[-1 - place])
    try:
        return int(cell, radix) >> place & 1
    except ValueError:
        return X if re.fullmatch("[0-9a-f]*[xz][0-9a-fxz]*", cell, re.I) else None


def compact(cell: str) -> str:
    """A number without the spaces or apostrophes that group its digits, and with a plain minus."""
    return re.sub("[\\s'\N{RIGHT SINGLE QUOTATION MARK}]", "", cell).replace("\N{MINUS SIGN}", "-")


def number(cell: str) -> Fraction | None:
    match = _NUMBER.fullmatch(compact(cell))
    return Fraction(Decimal(match[1].replace(",", "."))) if match and not match[2] else None


def is_value(cell: str) -> bool:
    """A level, a number or a time."""
    text = compact(cell)
    if logic_level(cell) is not None or DATE.fullmatch(text):
        return True
    match = _NUMBER.fullmatch(_GROUPED.sub("0", text))
    return bool(match and (not match[2] or time_unit(match[2])))


def thousands_mark(times: list[str], delimiter: str) -> str:
    """The mark that groups these times' digits, if any does. Alone, `1,250` is one and a quarter."""
    cells = [compact(cell) for cell in times]
    grouped = [match for cell in cells if (match := _GROUPED.match(cell))]
    if certain := [match for match in grouped if len(re.findall("[.,]", match[0])) > 1]:
        return certain[0][1]
    marked = [cell for cell in cells if re.search("[.,]", cell)]
    # Decimals come in a fixed number, or with no last zero. So "950" beside "1,000" is neither.
    if len(grouped) == len(marked) < len(cells) and any(match[0].endswith("0") for match in grouped):
        return grouped[0][1] if grouped[0][1] == "," or delimiter == ";" else ""
    return ""


def parse_time(cell: str, unit: Fraction | None) -> int:
    """Picoseconds; from 1970, if the cell is a date. The ValueError ends a sentence about the cell."""
    if date := DATE.fullmatch(cell):
        try:
            moment = datetime.fromisoformat(f"{date[1]}T{date[2]}{(date[4] or 'Z').upper()}")
        except ValueError:
            raise ValueError("is no date") from None
        seconds = round((moment - datetime(1970, 1, 1, tzinfo=UTC)).total_seconds())
        return seconds * S + int((date[3] or "").ljust(12, "0"))
    match = _NUMBER.fullmatch(cell)
    if not match or (match[2] and not time_unit(match[2])):
        if _GROUPED.match(cell):
            raise ValueError(
                "has thousands separators, which the first rows do not show; export without them"
            )
        raise ValueError("is neither a number nor an ISO 8601 stamp")
    if not (unit := time_unit(match[2]) or unit):
        raise ValueError("has no unit; give it with --time-unit")
    top, bottom = Decimal(match[1].replace(",", ".")).as_integer_ratio()
    top, bottom = top * unit.numerator, bottom * unit.denominator
    return (2 * top + bottom) // (2 * bottom)
