"""One way in which a core may have lived the trace so far, and the moves that it can make unseen."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple

from sn75dp.models._logic import Logic, Move, State
from sn75dp.models.judge import NEVER, Trace, edge
from sn75dp.models.limits import CONTROL_PULSE, EDGE_RACE, T_PD_HPD, T_RESET, T_SETTLE, Window


class Edge(NamedTuple):
    pin: str
    level: int
    time: int
    width: int  # of the pulse that it ends
    taken_by: int


class Run(NamedTuple):
    """A running timer. It began at `start`, or earlier if that went unseen."""

    earliest: int
    latest: int
    start: int
    seen: bool = True


class Grace(NamedTuple):
    """An output may differ from its rule's level until `until`, because of `cause` at `since`."""

    until: int
    rule: str = ""
    window: Window = T_SETTLE
    since: int = 0
    cause: str = ""
    exact: bool = False  # `since` is an edge at a port, so the delay can be measured
    pin: str = ""

    def either(self, other: "Grace") -> "Grace":
        """The one that lasts longer. An edge with two possible causes measures neither."""
        longer = other if other.until > self.until else self
        agreed = (self.window, self.since, self.exact) == (other.window, other.since, other.exact)
        return longer if agreed or not longer.exact else longer._replace(exact=False)


@dataclass(slots=True)
class Candidate(Generic[State]):
    state: State
    targets: tuple[int, ...]  # the outputs of `state`
    graces: tuple[Grace, ...]
    runs: tuple[Run | None, ...]
    cut_short: tuple[int, ...]  # for each timer, the total of the pulses that it has outlasted
    pending: tuple[Edge, ...] = ()  # at the ports, but not yet taken
    exercised: frozenset[str] = frozenset()
    last_move: tuple[int, str, str] = (-NEVER, "", "")  # time, rule, cause

    def may_expire(self, time: int) -> bool:
        return any(run and run.earliest <= time for run in self.runs)

    def joined(self, other: "Candidate[State]") -> "Candidate[State] | None":
        """One candidate for both, which have the same state and edges. None if their timers lie apart."""
        runs: list[Run | None] = []
        for a, b in zip(self.runs, other.runs, strict=True):
            if a and b and a != b:
                if a.earliest > b.latest or b.earliest > a.latest:
                    return None
                a = Run(min(a.earliest, b.earliest), max(a.latest, b.latest), max(a.start, b.start), False)
            runs.append(a)
        return replace(
            self,
            graces=tuple(map(Grace.either, self.graces, other.graces)),
            runs=tuple(runs),
            cut_short=tuple(map(min, self.cut_short, other.cut_short)),
            exercised=self.exercised & other.exercised,
        )


class Pool(Generic[State]):
    """Candidates in the order of their coming, with like ones joined."""

    def __init__(self, candidates: list[Candidate[State]]) -> None:
        self._alike: dict[tuple[State, tuple[Edge, ...]], list[Candidate[State]]] = {}
        for candidate in candidates:
            self.add(candidate)

    def add(self, candidate: Candidate[State]) -> None:
        alike = self._alike.setdefault((candidate.state, candidate.pending), [])
        for index, other in enumerate(alike):
            if joined := other.joined(candidate):
                alike[index] = joined
                return
        alike.append(candidate)

    def all(self) -> list[Candidate[State]]:
        return [candidate for alike in self._alike.values() for candidate in alike]

    def layer(self, pending: int) -> list[Candidate[State]]:
        return [candidate for candidate in self.all() if len(candidate.pending) == pending]


class Moves(Generic[State]):
    """Takes edges in any order that CORE-5 allows, misses short pulses, and lets timers run out."""

    def __init__(self, logic: Logic[State], trace: Trace) -> None:
        self._logic = logic
        self._trace = trace
        self.shown = [(index, port) for index, port in enumerate(logic.OUTPUTS) if port in trace.levels]
        self.moved_at = dict.fromkeys(logic.PINS + logic.OUTPUTS, -NEVER)
        self.last_step = -NEVER
        self._cad_rules = {rule for _, _, rule in logic.GATED.values()}

    def arrive(self, candidate: Candidate[State], edges: tuple[Edge, ...]) -> Candidate[State]:
        return self._leak(replace(candidate, pending=candidate.pending + edges))

    def reset(self, candidate: Candidate[State], time: int) -> Candidate[State]:
        new = self._moved(candidate, self._logic.take(candidate.state, "rst_n", 0), time, time)
        new.pending = tuple(pending for pending in new.pending if pending.pin != "rst_n")
        new.graces = (Grace(time + T_RESET.high + self._trace.slack),) * len(new.graces)
        return new

    def takes(self, candidate: Candidate[State]) -> Iterator[Candidate[State]]:
        for first in self._heads(candidate):
            rest = tuple(other for other in candidate.pending if other is not first)
            second = next((other for other in rest if other.pin == first.pin), None)
            if second and second.width < CONTROL_PULSE + self._trace.slack:
                yield self._leak(replace(candidate, pending=tuple(e for e in rest if e is not second)))
            if not self.owes_pulse(candidate, first):
                yield self._leak(self._take(candidate, first, rest))

    def expiries(self, candidate: Candidate[State], now: int) -> Iterator[Candidate[State]]:
        for index, run in enumerate(candidate.runs):
            if run and run.earliest <= now:
                yield self._leak(self._expire(candidate, index, run, now))

    def owes_pulse(self, candidate: Candidate[State], ending: Edge) -> bool:
        """CORE-5: `ending` ends a pulse that the HPD output must repeat, and has not yet begun to."""
        grace, port = candidate.graces[0], self._logic.OUTPUTS[0]
        return (
            self._trace.shows_every_pulse
            and ending.pin in self._logic.HPD_PINS
            and ending.width >= CONTROL_PULSE + self._trace.slack
            and (grace.pin, grace.since) == (ending.pin, ending.time - ending.width)
            and self._trace.levels.get(port, candidate.targets[0]) != candidate.targets[0]
            and self.moved_at[port] < grace.since
        )

    @staticmethod
    def _heads(candidate: Candidate[State]) -> Iterator[Edge]:
        """Each pin's oldest pending edge."""
        pins = set()
        for pending in candidate.pending:
            if pending.pin not in pins:
                pins.add(pending.pin)
                yield pending

    def _grace(self, cause: Edge, index: int, rule: str) -> Grace:
        logic, window = self._logic, T_SETTLE
        gated = logic.GATED.get(logic.OUTPUTS[index])
        if cause.pin in logic.HPD_PINS and index < 2:
            window = T_PD_HPD
        elif cause.pin in logic.CAD_PINS and gated:
            window = gated[1]
        if index >= 2:
            rule = logic.OTHER_OUTPUTS.get(rule, rule)
        until = cause.time + window.high + self._trace.slack
        name = f"after {edge(cause.pin, cause.level)}"
        alone = cause.width > window.high  # or else the output may be answering the pin's edge before
        return Grace(until, rule, window, cause.time, name, alone, cause.pin)

    def _leak(self, candidate: Candidate[State]) -> Candidate[State]:
        """A pin may reach an output through gates alone, before the core takes its edge, if ever."""
        logic = self._logic
        for head in self._heads(candidate):
            if self.owes_pulse(candidate, head):
                continue
            early = logic.outputs(logic.with_pin(candidate.state, head.pin, head.level))
            if early != candidate.targets:
                rule = logic.take(candidate.state, head.pin, head.level).rule
                graces = list(candidate.graces)
                for index, target in enumerate(candidate.targets):
                    if early[index] != target:
                        grace = self._grace(head, index, rule)._replace(pin="")
                        graces[index] = max(graces[index], grace, key=lambda option: option.until)
                candidate.graces = tuple(graces)
        return candidate

    def _moved(self, old: Candidate[State], move: Move[State], first: int, last: int) -> Candidate[State]:
        """`old` after a move at some time from `first` to `last`, but for its graces."""
        logic, slack = self._logic, self._trace.slack
        runs: list[Run | None] = []
        for run, was, timer in zip(old.runs, logic.timers(old.state), logic.timers(move.state), strict=True):
            if timer is None:
                run = None
            elif was is None or was.key != timer.key:
                seen = last - first <= T_SETTLE.high + slack
                run = Run(first + timer.window.low, last + timer.window.high + slack, last, seen)
            runs.append(run)
        targets, exercised = logic.outputs(move.state), old.exercised.union(move.exercises)
        return Candidate(move.state, targets, old.graces, tuple(runs), old.cut_short, old.pending, exercised)

    def _take(self, old: Candidate[State], taken: Edge, rest: tuple[Edge, ...]) -> Candidate[State]:
        move = self._logic.take(old.state, taken.pin, taken.level)
        new = self._moved(old, move, taken.time, taken.time)
        new.pending = rest
        new.last_move = taken.time, move.rule, edge(taken.pin, taken.level)
        rule = "CORE-2" if taken.pin == "rst_n" and self._silent(taken.time) else move.rule
        new.graces = tuple(
            grace if was == target else self._grace(taken, index, self._rule(old, new, index, rule))
            for index, (grace, was, target) in enumerate(
                zip(old.graces, old.targets, new.targets, strict=True)
            )
        )
        if CONTROL_PULSE <= taken.width <= EDGE_RACE and (new.targets, new.runs) != (old.targets, old.runs):
            new.exercised |= {"CORE-5"}
        for index, (run, timer) in enumerate(zip(old.runs, self._logic.timers(old.state), strict=True)):
            if run and timer and timer.pin == taken.pin:
                total = old.cut_short[index] + taken.time - run.start
                new.cut_short = (*old.cut_short[:index], total, *old.cut_short[index + 1 :])
                if total >= timer.window.low * 9 // 10:  # enough to probe the window's lower end
                    new.exercised |= {timer.rule}
        return new

    def _rule(self, old: Candidate[State], new: Candidate[State], index: int, rule: str) -> str:
        """A CAD output answers to its own rule, unless it is all that shows the move."""
        gated = self._logic.GATED
        port = self._logic.OUTPUTS[index]
        others = any(old.targets[i] != new.targets[i] for i, other in self.shown if other not in gated)
        return gated[port][2] if port in gated and (others or rule in self._cad_rules) else rule

    def _silent(self, since: int) -> bool:
        return all(self.moved_at[port] < since for _, port in self.shown)

    def _expire(self, old: Candidate[State], index: int, run: Run, now: int) -> Candidate[State]:
        logic, levels = self._logic, self._trace.levels
        timer = logic.timers(old.state)[index]
        assert timer
        move = logic.expire(old.state, index)
        targets = logic.outputs(move.state)
        settle = T_SETTLE.high + self._trace.slack
        changed = [(i, port) for i, port in self.shown if targets[i] != old.targets[i]]
        # An expiry before the last step is another candidate's. One that shows is at most `settle` ago.
        first = max(run.earliest, self.last_step)
        if any(levels[port] != targets[i] or self.moved_at[port] == now for i, port in changed):
            first = max(first, now - settle)
        new = self._moved(old, move, first, now)
        new.cut_short = (*old.cut_short[:index], 0, *old.cut_short[index + 1 :])
        new.last_move = now, move.rule, f"{timer.window.name} ran out"
        graces = list(old.graces)
        for i, target in enumerate(targets):
            if target != old.targets[i]:
                rule = self._rule(old, new, i, move.rule)
                graces[i] = Grace(now + settle, rule, T_SETTLE, now, f"after {timer.window.name} ran out")
        if changed:  # the window is measured at the first of the outputs that move
            lead = changed[0][0]
            rule = timer.rule if run.latest <= now + settle else move.rule
            until, cause = min(now + settle, run.latest), f"into {timer.name} that began"
            graces[lead] = Grace(until, rule, timer.window, run.start, cause, run.seen)
        new.graces = tuple(graces)
        return new
