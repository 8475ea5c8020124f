"""One account of what a core has done with the trace so far, and the steps that it may take next unseen."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Generic, NamedTuple

from sn75dp.models._machine import Machine, Requirement, State, Transition
from sn75dp.models._waveform import NEVER, Waveform
from sn75dp.models.limits import CONTROL_PULSE, EDGE_RACE, T_SETTLE, Window


@dataclass(slots=True, eq=False)
class Edge:
    pin: str
    level: int
    time: int
    text: str  # as in "after lp_n rose"
    width: int  # of the pulse that it ends
    missable: bool  # CORE-5: that pulse is under 100 ns
    taken_by: int  # CORE-5: until then, later edges may overtake it

    @property
    def resets(self) -> bool:
        return self.pin == "rst_n" and not self.level


class Countdown(NamedTuple):
    """A running timer, which may end at any time from `earliest` to `latest`."""

    earliest: int
    latest: int
    start: int
    exact: bool  # or else it began unseen, at `start` or before


class Cause(NamedTuple):
    """Why outputs move."""

    time: int
    text: str
    rule: str
    edge: Edge | None = None  # if the core has taken one
    premise: Requirement | None = None


class Settling(NamedTuple):
    """An output may be at either level up to `until`. After that it has the level that the state gives it."""

    until: int
    window: Window
    cause: Cause | None = None  # None at the start of a trace or a reset
    exact: bool = False  # nothing else can have moved it, so its delay can be measured

    def measure(self) -> tuple[Window, int] | None:
        return (self.window, self.cause.time) if self.exact and self.cause else None


@dataclass(slots=True)
class Candidate(Generic[State]):
    """Candidates share their mappings, so these are replaced, never changed."""

    machine: Machine[State]
    waveform: Waveform
    state: State
    pending: tuple[Edge, ...]  # at the pins, but not yet taken
    countdowns: Mapping[Window, Countdown]
    settling: Mapping[str, Settling]
    cause: Cause | None = None  # of the last transition
    exercised: frozenset[str] = frozenset()

    # What the ports must show.

    def wrong(self) -> list[str]:
        """The observed outputs that differ from the state's."""
        seen = self.waveform.levels
        return [
            port for port, level in self.machine.outputs(self.state).items() if seen.get(port, level) != level
        ]

    def output_deadline(self, port: str) -> int:
        """CORE-4: when `port` must have its level."""
        machine, waveform = self.machine, self.waveform
        until = self.settling[port].until
        if port in machine.CAD_OUTPUTS:
            # If CAD moves about when its gate does, the output may show any mix of the two.
            gate = self.settling[machine.CAD_OUTPUTS[port][0]].until
            for pin in machine.CAD_PINS:
                arrived = waveform.moved_at.get(pin, -NEVER) + machine.delay(pin, port).high + waveform.slack
                if arrived >= gate - T_SETTLE.high - waveform.slack:
                    until = max(until, gate)
        if waveform.slack:  # in a capture, an output may lead its cause
            return max(until, waveform.moved_at[port] + waveform.slack)
        return until

    def deadline(self) -> int:
        """When an output must have moved, an edge been taken or a timer run out."""
        return min(
            [
                NEVER,
                *map(self.output_deadline, self.wrong()),
                *[edge.taken_by for edge in self.pending],
                *[countdown.latest for countdown in self.countdowns.values()],
            ]
        )

    def owes_pulse(self, ending: Edge) -> bool:
        """CORE-5: `ending` ends a pulse that the HPD output must repeat, and has not yet begun to."""
        if ending.missable or ending.pin not in self.machine.HPD_PINS or not self.waveform.shows_every_pulse:
            return False
        port = self.machine.HPD_OUTPUT
        cause = self.settling[port].cause
        began = cause.edge if cause else None
        return (
            began is not None
            and (began.pin, began.time) == (ending.pin, ending.time - ending.width)
            and port in self.wrong()
            and self.waveform.moved_at[port] < began.time
        )

    # Edges.

    def receive(self, edge: Edge) -> None:
        """Of a burst of missable pulses, only the last stays pending. It can do all that the others could."""
        earlier = [other for other in self.pending if other.pin == edge.pin][-2:]
        if edge.missable and len(earlier) == 2 and earlier[1].missable:
            self.pending = self._pending_without(*earlier)
        self.pending += (edge,)
        self._allow_feedthrough()

    def after_an_edge(self) -> Iterator["Candidate[State]"]:
        """CORE-5: the core takes the next edge of any pin, or misses a short pulse."""
        for edge in self._next_edges():
            ending = next(
                (other for other in self.pending if other.pin == edge.pin and other is not edge), None
            )
            if ending and ending.missable:
                yield self._with_pending(self._pending_without(edge, ending))._allow_feedthrough()
            if not self.owes_pulse(edge):
                yield self.take(edge)._allow_feedthrough()

    def take(self, edge: Edge) -> "Candidate[State]":
        transition = self.machine.take(self.state, edge.pin, edge.level)
        cause = Cause(edge.time, edge.text, transition.rule, edge, transition.premise)
        new = self._with_pending(self._pending_without(edge))
        moved = new._enter(transition, cause, edge.time)
        if moved:
            new.settling = {**self.settling, **{port: self._response(port, edge, cause) for port in moved}}
        if CONTROL_PULSE <= edge.width <= EDGE_RACE and (moved or new.countdowns != self.countdowns):
            new.exercised |= {"CORE-5"}
        return new

    def _next_edges(self) -> list[Edge]:
        """Each pin's oldest pending edge."""
        oldest: dict[str, Edge] = {}
        for edge in self.pending:
            oldest.setdefault(edge.pin, edge)
        return list(oldest.values())

    def _pending_without(self, *edges: Edge) -> tuple[Edge, ...]:
        return tuple([edge for edge in self.pending if edge not in edges])

    def _response(self, port: str, edge: Edge, cause: Cause) -> Settling:
        window = self.machine.delay(edge.pin, port)
        exact = edge.width > window.high  # or else the output may be answering the edge before
        return Settling(edge.time + window.high + self.waveform.slack, window, cause, exact)

    def _allow_feedthrough(self) -> "Candidate[State]":
        """A pin may reach an output through gates alone, before the core takes its edge, if it ever does."""
        machine, slack = self.machine, self.waveform.slack
        for edge in self._next_edges():
            for port in machine.feedthrough(self.state, edge.pin, edge.level):
                until = edge.time + machine.delay(edge.pin, port).high + slack
                if until > self.settling[port].until and not self.owes_pulse(edge):
                    cause = Cause(edge.time, edge.text, machine.take(self.state, edge.pin, edge.level).rule)
                    self.settling = {**self.settling, port: self._response(port, edge, cause)}
        return self

    # Timers.

    def may_have_expired(self, time: int) -> list[Window]:
        return [window for window, countdown in self.countdowns.items() if countdown.earliest <= time]

    def after_a_timer(self, since: int, now: int) -> Iterator["Candidate[State]"]:
        """CORE-5: a timer takes any value in its window, so it may have run out from `since` to `now`."""
        for window in self.may_have_expired(now):
            yield self._expire(window, since, now)._allow_feedthrough()

    def _expire(self, window: Window, since: int, now: int) -> "Candidate[State]":
        machine, waveform = self.machine, self.waveform
        countdown, transition = self.countdowns[window], machine.expire(self.state, window)
        settle = T_SETTLE.high + waveform.slack
        before, after = machine.outputs(self.state), machine.outputs(transition.state)
        shown = [port for port in after if port in waveform.levels and after[port] != before[port]]
        earliest = max(countdown.earliest, since)
        if any(waveform.levels[port] != after[port] or waveform.moved_at[port] == now for port in shown):
            earliest = max(earliest, now - settle)  # or else that output would have moved before now
        cause = Cause(now, f"after {window.name} ran out", transition.rule)
        new = self._with_pending(self.pending)
        settling = dict.fromkeys(
            new._enter(transition, cause, earliest), Settling(now + settle, T_SETTLE, cause)
        )
        if shown:  # the window is measured at the first of the outputs that it moves
            rule = self._overrun_rule(window) if countdown.latest <= now + settle else transition.rule
            began = Cause(countdown.start, f"into {machine.timers(self.state)[window].name} that began", rule)
            settling[shown[0]] = Settling(min(now + settle, countdown.latest), window, began, countdown.exact)
        new.settling = {**self.settling, **settling}
        return new

    def _overrun_rule(self, window: Window) -> str:
        """A timer that does not end was most likely restarted, if anything happened while it ran."""
        timer, moved_at = self.machine.timers(self.state)[window], self.waveform.moved_at
        events = [time for port, time in moved_at.items() if port not in self.machine.OUTPUTS]
        last = max([*events, self.cause.time if self.cause else -NEVER])
        return timer.restart_rule if last > self.countdowns[window].start else timer.rule

    # Both.

    def _with_pending(self, pending: tuple[Edge, ...]) -> "Candidate[State]":
        shared = self.countdowns, self.settling, self.cause, self.exercised
        return Candidate(self.machine, self.waveform, self.state, pending, *shared)

    def _enter(self, transition: Transition[State], cause: Cause, earliest: int) -> list[str]:
        """Changes state at some time from `earliest` to the cause's. Returns the outputs that this moves."""
        machine, slack, latest = self.machine, self.waveform.slack, cause.time
        running, countdowns = machine.timers(self.state), {}
        for window, timer in machine.timers(transition.state).items():
            if window in running and running[window].key == timer.key:
                countdowns[window] = self.countdowns[window]
            else:
                exact = latest - earliest <= T_SETTLE.high + slack
                countdowns[window] = Countdown(
                    earliest + window.low, latest + window.high + slack, latest, exact
                )
        before, after = machine.outputs(self.state), machine.outputs(transition.state)
        self.state, self.countdowns, self.cause = transition.state, countdowns, cause
        self.exercised = self.exercised.union(transition.exercises)
        return [port for port in after if after[port] != before[port]]

    def absorb(self, other: "Candidate[State]") -> bool:
        """Takes in one with the same state and pending edges, unless their timers' windows lie apart."""
        countdowns = dict(self.countdowns)
        for window, ours in self.countdowns.items():
            theirs = other.countdowns[window]
            if ours.earliest > theirs.latest or theirs.earliest > ours.latest:
                return False
            if ours != theirs:
                earliest, latest = min(ours.earliest, theirs.earliest), max(ours.latest, theirs.latest)
                countdowns[window] = Countdown(earliest, latest, max(ours.start, theirs.start), exact=False)
        settling = dict(self.settling)
        for port, mine in self.settling.items():
            if (its := other.settling[port]) is not mine:
                longer = its if its.until > mine.until else mine
                ambiguous = longer.exact and its.measure() != mine.measure()
                settling[port] = longer._replace(exact=False) if ambiguous else longer
        self.countdowns, self.settling = countdowns, settling
        self.exercised &= other.exercised
        return True
