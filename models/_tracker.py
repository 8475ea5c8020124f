"""Checks a chip's control rules. It keeps each candidate that fits the ports; with none, a rule is broken."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Set
from itertools import combinations, product
from typing import Generic

from sn75dp.models._candidate import Candidate, Countdown, Edge, Settling
from sn75dp.models._diagnosis import explain, late_edge
from sn75dp.models._machine import Machine, State
from sn75dp.models._waveform import NEVER, Violation, Waveform, edge
from sn75dp.models.limits import CONTROL_PULSE, EDGE_RACE, RESET_PULSE, T_RESET, T_SETTLE

_SLOW_PINS = ("rst_n", "lp_n")  # no delay is stated for them, so a core may take them late
_GUESSES = {"rst_n": (1,), "lp_n": (1, 0)}  # at a pin that is not observed, the likelier level first


class Tracker(Generic[State]):
    def __init__(self, machine: Machine[State], waveform: Waveform, time: int) -> None:
        self._machine = machine
        self._waveform = waveform
        self._outputs = [port for port in machine.OUTPUTS if port in waveform.levels]
        self._began = self._last_step = time
        self._last_edge = dict.fromkeys(machine.PINS, -NEVER)
        self._first_levels = {pin: waveform.levels[pin] for pin in machine.PINS if pin in waveform.levels}
        self._pulses_timed: Counter[str] = Counter()
        self._late: tuple[int, Violation] | None = None  # an edge's time, and the deadline that it missed
        self._candidates: list[tuple[int, Candidate[State]]] = []  # each with its deadline
        self.ports: Set[str] = {*machine.PINS, *machine.OUTPUTS}
        self.deadline = NEVER
        self._keep(list(self._first_candidates(untaken=[])), time)

    @property
    def phase(self) -> str:
        candidates = (candidate for _, candidate in self._candidates)
        return self._machine.phase(min(candidates, key=lambda c: (len(c.wrong()), len(c.pending))).state)

    def may_be_switching(self, time: int) -> bool:
        """Whether the outputs may be on the move at `time`."""
        recent = time - T_SETTLE.high - self._waveform.slack
        return any(
            each.pending or (each.cause and each.cause.time >= recent) or each.may_have_expired(time)
            for _, each in self._candidates
        )

    def step(self, time: int, moved: list[str]) -> None:
        candidates = [candidate for _, candidate in self._candidates]
        edges = [self._edge(pin, self._waveform.levels[pin], time) for pin in moved if pin in self._last_edge]
        if edges and max(self._last_edge.values()) == -NEVER and (untaken := self._edges_before_trace(time)):
            candidates = list(self._first_candidates(untaken))
        if "rst_n" in moved and time - self._began < RESET_PULSE and not self._first_levels["rst_n"]:
            self._allow_earlier_cad_edge()
        for new in edges:
            self._last_edge[new.pin] = time
            if new.resets:
                candidates = [self._reset(candidate, new) for candidate in candidates]
                continue
            self._credit_edge(new, candidates)
            for candidate in candidates:
                candidate.receive(new)
        if edges or any(each.pending or each.may_have_expired(time) for each in candidates):
            candidates = self._explore(candidates, time)
        self._keep(candidates, time)
        self._last_step = time
        for port in moved:
            if port in self._outputs:
                self._measure(port, time)

    def time_out(self) -> None:
        now = self.deadline
        waiting = [candidate for deadline, candidate in self._candidates if deadline > now]
        due = [candidate for deadline, candidate in self._candidates if deadline <= now]
        # The last step tried every order of the edges. Only a timer can have opened a new way since.
        if not waiting or any(candidate.may_have_expired(now) for candidate in due):
            due = self._explore(due, now)
            waiting = _merged(waiting + [candidate for candidate in due if candidate.deadline() > now])
        if not waiting:
            raise self._violation(due, now)
        self._late = late_edge(due, now) or self._late
        self._keep(waiting, now)

    def _first_candidates(self, untaken: list[Edge]) -> Iterator[Candidate[State]]:
        """A trace may begin in any state, with its timers part-way and any of `untaken` still pending."""
        machine, waveform, time = self._machine, self._waveform, self._began
        window = T_SETTLE if self._first_levels.get("rst_n", 1) else T_RESET
        settling = dict.fromkeys(machine.OUTPUTS, Settling(time + window.high + waveform.slack, window))
        hidden = [pin for pin in machine.PINS if pin not in self._first_levels]
        guesses = product(*(_GUESSES.get(pin, (0, 1)) for pin in hidden))
        subsets = [each for count in range(len(untaken) + 1) for each in combinations(untaken, count)]
        for guess, pending in product(guesses, subsets):
            levels = self._first_levels | dict(zip(hidden, guess, strict=True))
            for state in machine.states(
                levels | {each.pin: 1 - each.level for each in pending}, waveform.levels
            ):
                timers = machine.timers(state)
                countdowns = {t: Countdown(time, time + t.high + waveform.slack, time, False) for t in timers}
                yield Candidate(machine, waveform, state, pending, countdowns, settling)

    def _edges_before_trace(self, time: int) -> list[Edge]:
        """Any pin may have moved just before the trace began. `time` may overtake these edges."""
        in_reset = not self._waveform.levels.get("rst_n", 1)  # so the order of quick edges is of no account
        pins = [pin for pin in self._first_levels if pin in _SLOW_PINS or not in_reset]
        edges = (self._edge(pin, self._first_levels[pin], self._began) for pin in pins)
        return [edge for edge in edges if edge.taken_by >= time and not edge.resets]

    def _allow_earlier_cad_edge(self) -> None:
        """A trace that holds only the end of a reset is no power-up, so CAD may have moved just before it."""
        moved_at = self._waveform.moved_at
        for pin in moved_at.keys() & self._machine.CAD_PINS:
            moved_at[pin] = max(moved_at[pin], self._began)

    def _edge(self, pin: str, level: int, time: int) -> Edge:
        """CORE-5: a pulse under 100 ns may be missed, and edges under 110 ns apart taken in either order."""
        slack, previous = self._waveform.slack, self._last_edge[pin]
        missable = time - max(previous, self._began) < CONTROL_PULSE + slack
        lag = 0 if pin in self._machine.CAD_PINS else (T_SETTLE.high if pin in _SLOW_PINS else EDGE_RACE) - 1
        width = time - previous if time > self._began else 0
        return Edge(pin, level, time, f"after {edge(pin, level)}", width, missable, time + lag + slack)

    def _reset(self, candidate: Candidate[State], fall: Edge) -> Candidate[State]:
        """CORE-2: reset is never missed or overtaken. `CoreRules` times the outputs."""
        new = candidate.take(fall)
        new.pending = tuple(edge for edge in new.pending if edge.pin != "rst_n")
        new.settling = dict.fromkeys(
            new.settling, Settling(fall.time + T_RESET.high + self._waveform.slack, T_RESET)
        )
        return new

    def _explore(self, candidates: list[Candidate[State]], now: int) -> list[Candidate[State]]:
        """These candidates, and all that they may have become by `now`."""
        by_pending: defaultdict[int, list[Candidate[State]]] = defaultdict(list)
        for candidate in candidates:
            by_pending[len(candidate.pending)].append(candidate)
        found = []
        # Each edge taken leaves fewer pending. So in this order, like candidates merge before they branch.
        for count in range(max(by_pending), -1, -1):
            alike = _merged(by_pending[count])
            for candidate in alike:  # the list grows, as one timer's end may start another
                alike += candidate.after_a_timer(self._last_step, now)
            for candidate in _merged(alike):
                found.append(candidate)
                for later in candidate.after_an_edge():
                    by_pending[len(later.pending)].append(later)
        return found

    def _keep(self, candidates: list[Candidate[State]], now: int) -> None:
        """Keeps those that the outputs still fit."""
        self._candidates = [(deadline, each) for each in candidates if (deadline := each.deadline()) >= now]
        if not self._candidates:
            raise self._violation(candidates, now)
        self.deadline = min(deadline for deadline, _ in self._candidates)
        if any(not (each.pending or each.wrong()) for _, each in self._candidates):
            self._waveform.exercised |= frozenset.intersection(*(c.exercised for _, c in self._candidates))

    def _violation(self, candidates: list[Candidate[State]], now: int) -> Violation:
        """An edge that is late for one candidate has no cause for another. That it is late says more."""
        violation = explain(candidates, now)
        return self._late[1] if self._late and self._late[0] == violation.time else violation

    def _measure(self, port: str, time: int) -> None:
        """Records the delay of an output's edge, if all the candidates that expect it give it one cause."""
        causes = {each.settling[port].measure() for _, each in self._candidates if port not in each.wrong()}
        if len(causes) == 1 and (cause := causes.pop()):
            window, since = cause
            if window.low <= time - since <= window.high:
                self._waveform.measure(window, time - since)

    def _credit_edge(self, new: Edge, candidates: list[Candidate[State]]) -> None:
        """Credits the rules whose condition lies in the pins' timing, whatever the state makes of it."""
        racing = any(new.time - time < EDGE_RACE for pin, time in self._last_edge.items() if pin != new.pin)
        if racing and new.pin != "rst_n" and self._waveform.levels.get("rst_n", 1):
            self._waveform.exercised.add("CORE-5")
        for window, timer in self._machine.timers(candidates[0].state).items():
            if timer.pin == new.pin and all(window in candidate.countdowns for candidate in candidates):
                self._pulses_timed[new.pin] += new.time - candidates[0].countdowns[window].start
                if self._pulses_timed[new.pin] >= window.low * 9 // 10:  # enough to probe the window's start
                    self._waveform.exercised.add(timer.rule)


def _merged(candidates: list[Candidate[State]]) -> list[Candidate[State]]:
    """One candidate for all that have the same state and pending edges, as far as their timers allow."""
    if len(candidates) < 2:
        return candidates
    groups: defaultdict[tuple[State, tuple[Edge, ...]], list[Candidate[State]]] = defaultdict(list)
    for candidate in candidates:
        group = groups[candidate.state, candidate.pending]
        if not any(other.absorb(candidate) for other in group):
            group.append(candidate)
    return [candidate for group in groups.values() for candidate in group]
