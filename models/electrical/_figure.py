"""A row of a datasheet's table, and the refusal of a row that is not there."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


class NotInDatasheet(ValueError):
    """The datasheet has no figure for this condition."""


class Figure(NamedTuple):
    """Minimum, typical and maximum. None stands for a cell that the datasheet leaves empty."""

    min: float | None
    typ: float | None
    max: float | None
    unit: str

    def __str__(self) -> str:
        cells = ("–" if cell is None else f"{cell:g}" for cell in (self.min, self.typ, self.max))
        return f"{' / '.join(cells)} {self.unit}"


def look_up(table: Mapping[_Key, _Value], key: _Key, what: str) -> _Value:
    """`table[key]`, or a refusal that lists what the table has. `what` holds a {} for the key."""
    if key not in table:
        covered = ", ".join(str(known) for known in table)
        raise NotInDatasheet(f"no datasheet figure for {what.format(key)}; covered: {covered}")
    return table[key]
