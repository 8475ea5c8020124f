"""What a gate is given, and what it hands back. Each gate is a file with a `GATE` in it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple, Protocol, TypeVar

from sn75dp._signoff.core import Core as Core
from sn75dp.models._chips import CoreConfig

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class Status(StrEnum):
    """Worst first: a gate has the worst status of its chips."""

    MISSED = "missed"
    NOT_RUN = "not run"
    PARTIAL = "partial"  # no fault was found, in fewer runs than a sign-off takes
    MET = "met"
    NOT_APPLICABLE = "does not apply"


@dataclass(frozen=True)
class Request:
    config: CoreConfig
    gates: tuple[str, ...]
    seed: int  # the first of the tests' seeds; it also draws the mutants
    seeds: int  # for each random test
    mutants: int | None  # of each chip; None is all
    partial: bool  # on Verilator alone, and never a sign-off
    waivers: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by core, then item: the reason


class Subject(Protocol):
    """One chip, as one gate sees it. Each gate runs in a thread of its own."""

    request: Request
    chip: str
    cores: Sequence[Core]  # the first has the options asked for, and each other differs from it in one

    def each(self, work: Callable[[Item], Answer], items: Iterable[Item]) -> Iterator[tuple[Item, Answer]]:
        """Each item with its answer, as they finish. The work may be sent to a cluster."""

    def show(self, progress: str) -> None: ...

    def evidence_of(self, gate: str) -> Any:
        """Waits for another gate. None if it was not asked for, or could not run."""


class Tally(NamedTuple):
    hit: int
    total: int

    @property
    def percent(self) -> float | None:
        """Rounded down, so that a hole never reads as 100."""
        return 10_000 * self.hit // self.total / 100 if self.total else None

    def __str__(self) -> str:
        return f"{self.hit}/{self.total}"


class Table(NamedTuple):
    """For the report. A cell that is a Status becomes a badge, and a text's later lines become small."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]


@dataclass
class Finding:
    """Of one gate on one chip. A problem makes it missed, whatever its `status` was."""

    figure: str  # in short, such as "92 LUT4, 104 MHz"
    problems: Sequence[str] = ()
    tables: Sequence[Table] = ()
    summary: Mapping[str, object] = field(default_factory=dict)  # for the chip in summary.json
    evidence: Any = None  # for other gates, and for the gate's own template if it has one
    status: Status = Status.MET
    seconds: float = 0  # that the workers spent on it
    reused: bool = False  # from an earlier run with the same inputs

    def __post_init__(self) -> None:
        if self.problems:
            self.status = Status.MISSED


class NotApplicable(Exception):
    """The gate says nothing of this core. The message is the reason."""


@dataclass(frozen=True)
class Gate:
    """`check` may raise NotApplicable. A UsageError or a ToolError makes the gate missed."""

    name: str
    title: str
    threshold: str
    check: Callable[[Subject], Finding]
    about: str = ""  # opens its section of the report
    # Our folders on which its finding depends, besides sn75dp/ and models/. With None it is never reused.
    reads: tuple[str, ...] | None = None
