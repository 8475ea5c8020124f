"""What a model's checkers share: the ports as they stand, and what has been seen of the rules."""

from collections.abc import Mapping, Set
from typing import Protocol

from sn75dp.models.limits import NS, Window, format_time, widen

NEVER = 1 << 100  # later than any trace; -NEVER is earlier than any


class Violation(AssertionError):
    """A trace broke `rule` at `time`. `message` says what was seen and what was allowed."""

    def __init__(self, rule: str, time: int, message: str) -> None:
        super().__init__(rule, time, message)
        self.rule = rule
        self.time = time
        self.message = message

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


class Checker(Protocol):
    """Judges one group of rules. Both methods raise Violation."""

    ports: Set[str]  # those whose edges it must be told of
    deadline: int  # nothing is overdue until after this time

    def step(self, time: int, moved: list[str]) -> None:
        """These ports have new levels. Inputs come before outputs, and SCL before SDA."""

    def time_out(self) -> None:
        """`deadline` has passed with no edge. If that breaks no rule, it moves on."""


def edge(port: str, level: int) -> str:
    return f"{port} {'rose' if level else 'fell'}"


class Waveform:
    def __init__(self, slack: int) -> None:
        self.slack = slack
        self.shows_every_pulse = slack < NS  # an analyser may miss an output's shortest
        self.levels: dict[str, int] = {}  # of the observed ports
        self.moved_at: dict[str, int] = {}
        self.unknown: set[str] = set()  # the outputs that are X or Z
        self.upcoming: tuple[int, Mapping[str, int | None]] = (0, {})  # the step that passed a deadline
        self.exercised: set[str] = set()
        self.unjudged: list[tuple[int, str]] = []
        self.measured: dict[Window, tuple[int, int]] = {}

    def measure(self, window: Window, value: int) -> None:
        extremes = self.measured.get(window)
        if extremes is None or not extremes[0] <= value <= extremes[1]:
            widen(self.measured, window, value)
            self.exercised.add("CORE-4")

    def next_edge(self, port: str) -> int | None:
        """When `port` moves, if it is overdue and that is the next thing to happen."""
        time, changes = self.upcoming
        return time if changes.get(port) == 1 - self.levels[port] else None

    def overdue(self, port: str, deadline: int, cause: str, since: int) -> str:
        """Says that `port` missed `deadline`, and by how much if that is known."""
        level, time, limit = 1 - self.levels[port], self.next_edge(port), format_time(deadline - since)
        if time is None:
            return f"{port} had not {'risen' if level else 'fallen'} {limit} {cause} at {format_time(since)}"
        delay = format_time(time - since)
        if delay == limit:  # rounding would hide the fault
            delay += f" and {format_time(time - deadline)}"
        return f"{edge(port, level)} {delay} {cause} at {format_time(since)}"
