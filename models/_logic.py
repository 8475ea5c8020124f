"""The form of a chip's control rules: a machine with no delays, which `Tracker` stretches in time."""

from collections.abc import Container, Hashable, Iterator, Mapping
from functools import cache
from typing import ClassVar, Generic, NamedTuple, TypeVar

from sn75dp.models.limits import Window

State = TypeVar("State", bound=Hashable)


class Move(NamedTuple, Generic[State]):
    """What an edge or a timer leads to."""

    state: State
    rule: str  # broken if the outputs do not follow
    exercises: tuple[str, ...] = ()  # if they do


class Timer(NamedTuple):
    """A timer that runs in some state. It starts from zero whenever `key` changes."""

    window: Window
    key: Hashable
    rule: str  # broken if it does not run out
    name: str  # as in "152 ms into the hand-over that began"
    pin: str = ""  # whose pulses it times, if shorter ones must not add up


class Blame(NamedTuple):
    """The rule that holds an output still, and the timer that would free it."""

    rule: str
    allowed: str
    timer: int | None = None


class Logic(Generic[State]):
    """A state is a named tuple. It holds each pin's level as the core has taken it, under the pin's name."""

    PINS: ClassVar[tuple[str, ...]]
    HPD_PINS: ClassVar[tuple[str, ...]]
    CAD_PINS: ClassVar[tuple[str, ...]]
    # The HPD output and its enable come first. A name that is no port is a signal inside the core.
    OUTPUTS: ClassVar[tuple[str, ...]]
    # Outputs that pass CAD through: the signal that gates each, its delay and its rule.
    GATED: ClassVar[Mapping[str, tuple[str, Window, str]]]
    # For a rule that speaks of the HPD outputs alone: the rule for the others that the same edge moves.
    OTHER_OUTPUTS: ClassVar[Mapping[str, str]] = {}

    def __init__(self) -> None:
        for name in ("with_pin", "take", "timers", "expire", "outputs"):  # pure, over a few hundred states
            setattr(self, name, cache(getattr(self, name)))

    def states(self, pins: Mapping[str, int], observed: Container[str]) -> Iterator[State]:
        """Every state that a trace may begin in with these pins, the plainest first."""
        raise NotImplementedError

    def with_pin(self, state: State, pin: str, level: int) -> State:
        """`state` with one pin changed, before anything has answered."""
        raise NotImplementedError

    def take(self, state: State, pin: str, level: int) -> Move[State]:
        raise NotImplementedError

    def timers(self, state: State) -> tuple[Timer | None, ...]:
        raise NotImplementedError

    def expire(self, state: State, timer: int) -> Move[State]:
        raise NotImplementedError

    def outputs(self, state: State) -> tuple[int, ...]:
        raise NotImplementedError

    def phase(self, state: State) -> str:
        raise NotImplementedError

    def blame(self, state: State, output: str, ripe: tuple[bool, ...]) -> Blame:
        """Why `output` may not move. `ripe` says which timers may have run out."""
        raise NotImplementedError
