"""What every chip's model does: it takes in a trace, and hands each edge and each deadline to a checker."""

from collections.abc import Collection, Mapping, Set
from operator import attrgetter
from typing import ClassVar

from sn75dp.models._core_rules import CoreRules, Forbidden
from sn75dp.models._waveform import NEVER, Checker, Violation, Waveform
from sn75dp.models.limits import T_RESET, T_SETTLE, format_time

__all__ = ["Model", "Violation"]
_DEADLINE = attrgetter("deadline")


class Model:
    """Judges one chip's port trace: it accepts what the contract allows, and raises Violation otherwise.

    `slack` is a capture's sample period, and widens every window. `observed` names the ports that the trace
    holds; by default, all. A model is of no further use once it has raised.
    """

    INPUTS: ClassVar[dict[str, int]]
    OUTPUTS: ClassVar[dict[str, int]]
    RULES: ClassVar[tuple[str, ...]]
    PHASES: ClassVar[tuple[str, ...]]
    _NEEDS: ClassVar[Mapping[str, list[tuple[str, ...]]]]  # to judge a rule: a port of each group
    _FORBIDDEN: ClassVar[tuple[Forbidden, ...]] = ()

    def __init__(
        self,
        *,
        subaddress: bool = False,
        plain_pads: bool = False,
        slack: int = 0,
        observed: Collection[str] | None = None,
    ) -> None:
        ports = [*self.INPUTS, *self.OUTPUTS]
        if strangers := sorted(set(observed or ()) - set(ports)):
            raise ValueError(f"{type(self).__name__} has no port {', '.join(strangers)}")
        if slack < 0:
            raise ValueError("slack is negative")
        self._subaddress = subaddress
        self._plain_pads = plain_pads
        # The ports' order puts inputs before outputs and SCL before SDA, as causes come before effects.
        self._rank = {port: rank for rank, port in enumerate(ports) if observed is None or port in observed}
        self._waveform = Waveform(slack)
        self._checkers: list[Checker] = []
        self._now = -NEVER
        self._deadline = self._others_deadline = -NEVER  # of all the checkers, and of all but the last
        self._others_ports: Set[str] = set()
        self.judged = self._judged(set(self._rank)) & set(self.rules(plain_pads))
        self.measured = self._waveform.measured
        self.unjudged = self._waveform.unjudged

    @classmethod
    def rules(cls, plain_pads: bool = False) -> tuple[str, ...]:
        """The ids of the rules in force."""
        return cls.RULES

    @property
    def exercised(self) -> set[str]:
        """The rules whose condition arose and whose outcome was seen."""
        return self._waveform.exercised & self.judged

    @property
    def deadline(self) -> int | None:
        """No rule can be broken by waiting until this time. None if nothing is awaited."""
        return self._deadline if self._checkers and self._deadline < NEVER else None

    @property
    def phase(self) -> str:
        """The coarse state that the trace is in: one of `PHASES`."""
        return self._phase() if self._checkers else self.PHASES[0]

    def step(self, time: int, changes: Mapping[str, int | None]) -> None:
        """Judges all the ports that changed in one instant. None is X or Z. The first call has every port."""
        if not self._now <= time <= self._deadline:
            if not self._checkers:
                self._first_step(time, changes)
                return
            self._pass_deadlines(time, changes)
        self._now = time
        waveform = self._waveform
        levels, moved, any_unknown = waveform.levels, [], False
        for port, level in changes.items():
            if level is None:
                any_unknown = True
            elif port in levels and levels[port] != level:
                levels[port] = level
                waveform.moved_at[port] = time
                moved.append(port)
        if len(moved) > 1:
            moved.sort(key=self._rank.__getitem__)
        if any_unknown or waveform.unknown:
            self._note_unknown(changes)
            self._core_rules.step(time, moved)
        elif moved and self._others_ports.isdisjoint(moved):  # as at nearly every edge of I²C traffic
            last = self._checkers[-1]
            last.step(time, moved)
            self._deadline = last.deadline if last.deadline < self._others_deadline else self._others_deadline
            return
        for checker in self._checkers:
            if not checker.ports.isdisjoint(moved):
                checker.step(time, moved)
        self._review()

    def advance(self, time: int) -> None:
        """Nothing changed before `time`. Raises if an edge is overdue."""
        if self._checkers:
            if not self._now <= time <= self._deadline:
                self._pass_deadlines(time, {})
            self._now = time

    def _start(self, time: int) -> list[Checker]:
        """The chip's own checkers, made once the first levels are known."""
        raise NotImplementedError

    def _phase(self) -> str:
        raise NotImplementedError

    def _judged(self, ports: set[str]) -> set[str]:
        """The rules that a trace of these ports can break. CORE-1 and CORE-6 would need the clocks."""
        rules = {rule for rule, groups in self._NEEDS.items() if all(map(ports.intersection, groups))}
        if rules:
            rules.add("CORE-4")
        if "rst_n" in ports and ports & self.OUTPUTS.keys():
            rules.add("CORE-2")
        return rules | {each.rule for each in self._FORBIDDEN if {each.port, each.other} <= ports}

    def _first_step(self, time: int, changes: Mapping[str, int | None]) -> None:
        if missing := [port for port in self._rank if port not in changes]:
            raise ValueError(f"the first step lacks {', '.join(missing)}")
        waveform = self._waveform
        self._note_unknown(changes)
        for port in self._rank:
            waveform.levels[port], waveform.moved_at[port] = changes[port] or 0, -NEVER
        power_up = T_SETTLE if "rst_n" not in self.INPUTS else None
        if waveform.levels.get("rst_n") == 0:
            power_up = T_RESET
        self._core_rules = CoreRules(waveform, time, self.OUTPUTS, self._FORBIDDEN, power_up)
        self._checkers = [self._core_rules, *self._start(time)]
        self._now = time
        self._review()

    def _review(self) -> None:
        """Notes what the checkers now wait for."""
        *others, last = self._checkers
        self._others_ports = {port for checker in others for port in checker.ports}
        self._others_deadline = min(map(_DEADLINE, others))
        self._deadline = min(self._others_deadline, last.deadline)

    def _note_unknown(self, changes: Mapping[str, int | None]) -> None:
        """An input that is X or Z keeps its last level. An output that is, is a fault."""
        for port in changes.keys() & self.OUTPUTS.keys() & self._rank.keys():
            if changes[port] is None:
                self._waveform.unknown.add(port)
            else:
                self._waveform.unknown.discard(port)

    def _pass_deadlines(self, time: int, changes: Mapping[str, int | None]) -> None:
        """Takes the deadlines before `time` in their order, so the fault raised is the earliest."""
        if time < self._now:
            raise ValueError(f"time went back from {format_time(self._now)} to {format_time(time)}")
        self._waveform.upcoming = time, changes
        while self._deadline < time:
            if self._deadline < self._others_deadline:
                self._checkers[-1].time_out()
            else:
                min(self._checkers, key=_DEADLINE).time_out()
                self._review()
            self._deadline = min(self._others_deadline, self._checkers[-1].deadline)
