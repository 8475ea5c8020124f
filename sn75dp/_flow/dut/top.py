"""What we know of a user's top module or entity, in either language."""

from collections.abc import Collection
from typing import Literal, NamedTuple

from sn75dp._errors import UsageError, suggestion
from sn75dp._flow.design import Source

Direction = Literal["input", "output", "inout"]


class Port(NamedTuple):
    name: str
    direction: Direction
    left: int = 0  # the index of its most significant bit
    right: int = 0

    @property
    def width(self) -> int:
        return abs(self.left - self.right) + 1

    def __str__(self) -> str:
        return f"{self.name}[{self.left}:{self.right}]" if self.width > 1 else self.name


class Top(NamedTuple):
    name: str
    ports: tuple[Port, ...]
    sources: tuple[Source, ...]  # always Verilog or SystemVerilog
    parameters: tuple[tuple[str, str], ...] = ()  # to set on its instance, as Verilog literals
    cautions: tuple[str, ...] = ()  # about what of the user's files goes untested


def find_name(name: str, names: Collection[str], what: str) -> str:
    """`name` as `names` spell it. Letter case counts only where it tells two of them apart."""
    found = [name] if name in names else [other for other in names if other.lower() == name.lower()]
    if len(found) != 1:
        known = f" There are: {', '.join(names)}" if names else ""
        raise UsageError(f"there is no {what} named {name!r}{suggestion(name, map(str.lower, names))}{known}")
    return found[0]
