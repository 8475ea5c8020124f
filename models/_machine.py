"""The form of a chip's control rules: a state machine with no delays, which `Tracker` lays out in time."""

from collections.abc import Container, Hashable, Iterator, Mapping
from functools import cache
from typing import ClassVar, Generic, NamedTuple, TypeVar

from sn75dp.models.limits import T_SETTLE, Window

State = TypeVar("State", bound=Hashable)


class Requirement(NamedTuple):
    """A rule, and what it asks here, in the words of a failure's message."""

    rule: str
    text: str
    timer: Window | None = None  # whose end would change that


class Transition(NamedTuple, Generic[State]):
    """What an edge, or a timer's end, leads to."""

    state: State
    rule: str  # broken if the outputs do not follow
    exercises: tuple[str, ...] = ()  # if they do
    premise: Requirement | None = None  # not yet shown; blamed if the HPD output goes the other way


class Timer(NamedTuple):
    """A timer that runs in some state. It starts from zero whenever `key` changes."""

    key: Hashable
    name: str  # as in "152 ms into the hand-over that began"
    rule: str  # broken if it does not run out
    restart_rule: str  # broken instead if something has happened that must not restart it
    pin: str = ""  # whose pulses it times, if shorter ones must not add up


class Machine(Generic[State]):
    """A state is a named tuple. It holds each pin's level as the core has taken it, under the pin's name."""

    PINS: ClassVar[tuple[str, ...]]
    HPD_PINS: ClassVar[tuple[str, ...]]
    CAD_PINS: ClassVar[tuple[str, ...]]
    OUTPUTS: ClassVar[tuple[str, ...]]  # a name that is no port is a signal inside the core
    HPD_OUTPUT: ClassVar[str]
    DELAYS: ClassVar[Mapping[tuple[str, str], Window]]  # from a pin to an output, where the rules give one
    CAD_OUTPUTS: ClassVar[Mapping[str, tuple[str, str]]]  # for each, the signal that gates it, and its rule

    def __init__(self) -> None:
        for name in ("take", "timers", "expire", "outputs", "feedthrough"):  # pure, over a few hundred states
            setattr(self, name, cache(getattr(self, name)))

    def delay(self, pin: str, output: str) -> Window:
        return self.DELAYS.get((pin, output), T_SETTLE)  # CORE-4

    def feedthrough(self, state: State, pin: str, level: int) -> list[str]:
        """The outputs that `pin` may move through gates alone, before the state has answered it."""
        before, after = self.outputs(state), self.outputs(self.with_pin(state, pin, level))
        return [output for output in self.OUTPUTS if before[output] != after[output]]

    def rule_for(self, output: str, rule: str) -> str:
        """The rule that `output` breaks if it does not follow a transition of `rule`."""
        return rule

    def states(self, pins: Mapping[str, int], observed: Container[str]) -> Iterator[State]:
        """Every state that a trace may begin in with these pins, the plainest first."""
        raise NotImplementedError

    def with_pin(self, state: State, pin: str, level: int) -> State:
        """`state` with one pin changed, before anything has answered."""
        raise NotImplementedError

    def take(self, state: State, pin: str, level: int) -> Transition[State]:
        raise NotImplementedError

    def timers(self, state: State) -> Mapping[Window, Timer]:
        raise NotImplementedError

    def expire(self, state: State, timer: Window) -> Transition[State]:
        raise NotImplementedError

    def outputs(self, state: State) -> Mapping[str, int]:
        raise NotImplementedError

    def phase(self, state: State) -> str:
        raise NotImplementedError

    def holds(self, state: State, output: str, may_have_expired: Container[Window]) -> Requirement:
        """What keeps `output` at its level in `state`."""
        raise NotImplementedError
