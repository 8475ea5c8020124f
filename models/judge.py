"""What every chip's model shares: the verdict, the port levels, reset and the rules of every instant."""

from collections.abc import Collection, Mapping
from typing import ClassVar

from sn75dp.models.limits import MS, NS, T_RESET, Window, format_time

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


def edge(port: str, level: int) -> str:
    return f"{port} {'rose' if level else 'fell'}"


class Trace:
    """What a model's parts know of the trace, and where they record what they find."""

    def __init__(self, slack: int) -> None:
        self.slack = slack
        self.shows_every_pulse = slack < NS  # an analyser may miss an output's shortest
        self.levels: dict[str, int] = {}  # of the observed ports
        self.due = -NEVER  # no part has a deadline before this
        # A DDC edge is mostly answered in time. Its deadline is kept apart, so that dropping it is cheap.
        self.unanswered: set[object] = set()
        self.other_due = -NEVER
        self.next: tuple[int, Mapping[str, int | None]] = (0, {})  # the step that passed a deadline
        self.exercised: set[str] = set()
        self.measured: dict[Window, tuple[int, int]] = {}

    def expect(self, deadline: int) -> None:
        if deadline < self.other_due:
            self.other_due = deadline
            if deadline < self.due:
                self.due = deadline

    def measure(self, window: Window, value: int) -> None:
        seen = self.measured.get(window)
        if seen is None:
            self.measured[window] = (value, value)
            self.exercised.update(("CORE-1", "CORE-4") if window.low >= MS else ("CORE-4",))
        elif not seen[0] <= value <= seen[1]:
            self.measured[window] = (min(seen[0], value), max(seen[1], value))

    def late(self, port: str, deadline: int, since: int, cause: str) -> str:
        """Says that `port` missed `deadline`, and by how much if its edge is the next thing to happen."""
        level = 1 - self.levels[port]
        time, changes = self.next
        if changes.get(port) == level:
            delay = format_time(time - since)
            if delay == format_time(deadline - since):  # rounding would hide the fault
                delay += f" and {format_time(time - deadline)}"
            return f"{edge(port, level)} {delay} {cause} at {format_time(since)}"
        verb = "risen" if level else "fallen"
        return f"{port} had not {verb} {format_time(deadline - since)} {cause} at {format_time(since)}"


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
    _OUTPUT_ENABLES: ClassVar[dict[str, str]] = {}
    _EXCLUSIVE: ClassVar[tuple[str, ...]] = ()
    _POWER_UP: ClassVar[Window] = T_RESET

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
        # Contract order puts inputs before outputs and SCL before SDA, as causes come before effects.
        self._rank = {port: rank for rank, port in enumerate(ports) if observed is None or port in observed}
        self._trace = Trace(slack)
        self.judged = self._judged(set(self._rank)) & set(self.rules(plain_pads))
        self.measured = self._trace.measured
        self._now = -NEVER
        self._unknown: set[str] = set()  # outputs that are X or Z
        self._powered_up = -NEVER  # outputs mean nothing before this
        self._reset_began: int | None = None
        self._suspect: Violation | None = None  # stands unless it is put right within the slack

    @classmethod
    def rules(cls, plain_pads: bool = False) -> tuple[str, ...]:
        """The ids of the rules in force."""
        return cls.RULES

    @property
    def exercised(self) -> set[str]:
        """The rules whose condition arose and whose outcome was seen."""
        return self._trace.exercised & (self.judged | {"CORE-1"})

    def _judged(self, ports: set[str]) -> set[str]:
        """The rules that a trace of these ports can break. The model sees neither `clk` nor `timebase`."""
        rules = {rule for rule, needs in self._NEEDS.items() if all(ports & set(any_) for any_ in needs)}
        if rules:
            rules.add("CORE-4")
        if "rst_n" in ports and ports & self.OUTPUTS.keys():
            rules.add("CORE-2")
        if any(ports >= set(pair) for pair in self._OUTPUT_ENABLES.items()):
            rules.add("CORE-3")
        return rules

    @property
    def deadline(self) -> int | None:
        """No rule can be broken by waiting until this time. None if nothing is awaited."""
        due = self._trace.due
        return max(due, self._now) if self._trace.levels and due < NEVER else None

    @property
    def phase(self) -> str:
        """The coarse state that the trace is in: one of `PHASES`."""
        raise NotImplementedError

    def step(self, time: int, changes: Mapping[str, int | None]) -> None:
        """Judges all the ports that changed in one instant. None is X or Z. The first call has every port."""
        trace = self._trace
        levels = trace.levels
        if time > trace.due or time < self._now:
            if not levels:
                self._first_step(time, changes)
                return
            self._pass(time, changes)
        self._now = time
        moved = []
        for port, level in changes.items():
            if level is None or self._unknown:
                level = self._known(time, port, level)
            if levels.get(port, level) != level:
                levels[port] = level
                moved.append(port)
        if len(moved) > 1:
            moved.sort(key=self._rank.__getitem__)
        if self._reset_began is not None or "rst_n" in changes:
            self._check_reset(time, moved)
        self._judge(time, moved)

    def advance(self, time: int) -> None:
        """Nothing changed before `time`. Raises if an edge is overdue."""
        if self._trace.levels:
            if time > self._trace.due or time < self._now:
                self._pass(time, {})
            self._now = time

    def _start(self, time: int) -> None:
        """The first levels are known."""
        raise NotImplementedError

    def _judge(self, time: int, moved: list[str]) -> None:
        """These ports have new levels."""
        raise NotImplementedError

    def _expire(self, time: int) -> None:
        """Raises for a deadline before `time`, and tells the trace of those still to come."""
        raise NotImplementedError

    def _first_step(self, time: int, changes: Mapping[str, int | None]) -> None:
        if missing := [port for port in self._rank if port not in changes]:
            raise ValueError(f"the first step lacks {', '.join(missing)}")
        levels = self._trace.levels
        levels.update((port, changes[port] or 0) for port in self._rank)
        self._now = time
        if levels.get("rst_n") == 0:
            self._reset_began = time
        if levels.get("rst_n") == 0 or "rst_n" not in self.INPUTS:
            self._powered_up = time + self._POWER_UP.high + self._trace.slack
        for port in self._rank:
            self._known(time, port, changes[port])
        self._check_instant(time, [])
        self._start(time)

    def _known(self, time: int, port: str, level: int | None) -> int:
        """The level to judge: an unknown input keeps its last one, and an unknown output fails."""
        if level is not None:
            self._unknown.discard(port)
            return level
        if port in self.OUTPUTS and port in self._rank:
            self._unknown.add(port)
            if time >= self._powered_up:
                raise self._unknown_output(time)
        return self._trace.levels.get(port, 0)

    def _unknown_output(self, time: int) -> Violation:
        rule = "CORE-4" if self._reset_began is None else "CORE-2"
        seen = f"{min(self._unknown)} is X or Z at {format_time(time)}"
        grace = format_time(self._POWER_UP.high)
        return Violation(rule, time, f"{seen}; an output is 0 or 1 from {grace} after power-up")

    def _pass(self, time: int, changes: Mapping[str, int | None]) -> None:
        if time < self._now:
            raise ValueError(f"time went back from {format_time(self._now)} to {format_time(time)}")
        trace = self._trace
        trace.due = trace.other_due = NEVER
        trace.unanswered.clear()
        trace.next = time, changes
        if self._unknown:
            if time > self._powered_up:
                raise self._unknown_output(self._powered_up)
            trace.expect(self._powered_up)
        if self._reset_began is not None:
            deadline = self._reset_began + T_RESET.high + trace.slack
            if time <= deadline:
                trace.expect(deadline)
            elif port := next((port for port in self.OUTPUTS if trace.levels.get(port)), None):
                seen = trace.late(port, deadline, self._reset_began, "into the reset that began")
                raise Violation("CORE-2", deadline, f"{seen}; {T_RESET}")
        if self._suspect:
            if time > self._suspect.time + trace.slack:
                raise self._suspect
            trace.expect(self._suspect.time + trace.slack)
        self._expire(time)

    def _check_reset(self, time: int, moved: list[str]) -> None:
        """CORE-2."""
        levels = self._trace.levels
        if "rst_n" in moved:
            self._reset_began = None if levels["rst_n"] else time
            self._trace.expect(time + T_RESET.high)
        if self._reset_began is not None and time > self._reset_began + T_RESET.high + self._trace.slack:
            for port in moved:
                if port in self.OUTPUTS and levels[port]:
                    seen = f"{port} rose at {format_time(time)}, in reset"
                    raise Violation("CORE-2", time, f"{seen}; every output is 0 there")

    def _check_instant(self, time: int, moved: list[str]) -> None:
        """CORE-3 and SEL-3's two enables: no delay excuses these."""
        if time < self._powered_up:
            return
        levels = self._trace.levels
        fault = None
        for port, enable in self._OUTPUT_ENABLES.items():
            if levels.get(port) and levels.get(enable) == 0:
                fault = "CORE-3", f"{port} is 1 while {enable} is 0", "an undriven output is 0"
            elif enable in moved and port in levels:
                self._trace.exercised.add("CORE-3")
        if self._EXCLUSIVE and all(map(levels.get, self._EXCLUSIVE)):
            fault = "SEL-3", f"{' and '.join(self._EXCLUSIVE)} are both 1", "they are never 1 together"
        if fault is None:
            self._suspect = None
        elif self._suspect is None:
            rule, seen, allowed = fault
            self._suspect = Violation(rule, time, f"{seen} at {format_time(time)}; {allowed}")
            if not self._trace.slack:
                raise self._suspect
            self._trace.expect(time)
