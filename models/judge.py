"""What every chip's model shares."""

from collections.abc import Collection, Mapping
from typing import ClassVar

from sn75dp.models.limits import Window


class Violation(AssertionError):
    """A trace broke `rule` at `time`. `message` says what was seen and what was allowed."""

    def __init__(self, rule: str, time: int, message: str) -> None:
        super().__init__(rule, time, message)
        self.rule = rule
        self.time = time
        self.message = message

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


class Model:
    """Judges one chip's port trace."""

    INPUTS: ClassVar[dict[str, int]]
    OUTPUTS: ClassVar[dict[str, int]]
    RULES: ClassVar[tuple[str, ...]]
    PHASES: ClassVar[tuple[str, ...]]

    def __init__(
        self, *, subaddress: bool = False, slack: int = 0, observed: Collection[str] | None = None
    ) -> None:
        self.exercised: set[str] = set()
        self.measured: dict[Window, tuple[int, int]] = {}

    @property
    def phase(self) -> str:
        raise NotImplementedError

    def step(self, time: int, changes: Mapping[str, int | None]) -> None:
        raise NotImplementedError

    def advance(self, time: int) -> None:
        raise NotImplementedError
