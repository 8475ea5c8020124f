"""Keeps every candidate that fits a chip's control pins and outputs. When none does, a rule is broken."""

from collections.abc import Iterable
from itertools import product
from typing import Generic

from sn75dp.models._candidate import Candidate, Edge, Grace, Moves, Pool, Run
from sn75dp.models._logic import Logic, State
from sn75dp.models.judge import NEVER, Trace, Violation, edge
from sn75dp.models.limits import EDGE_RACE, T_RESET, T_SETTLE, format_time

_SLOW_PINS = ("rst_n", "lp_n")  # no delay is stated for them, so a core may take them late


class Tracker(Generic[State]):
    def __init__(self, logic: Logic[State], trace: Trace, time: int) -> None:
        self._logic = logic
        self._trace = trace
        self._moves = Moves(logic, trace)
        self._moves.last_step = time
        self._gates = {port: logic.OUTPUTS.index(gated[0]) for port, gated in logic.GATED.items()}
        self._unjudged = {gated[2] for port, gated in logic.GATED.items() if port not in trace.levels}
        self._candidates: list[Candidate[State]] = []
        self._dues: list[int] = []
        self._due = NEVER
        self._guessing = not all(pin in trace.levels for pin in logic.PINS)
        self._late_edge: tuple[int, Violation] | None = None
        guesses = {"rst_n": (1,), "lp_n": (1, 0)}  # for a pin that is not observed
        choices = [
            [trace.levels[pin]] if pin in trace.levels else guesses.get(pin, (0, 1)) for pin in logic.PINS
        ]
        pins = [dict(zip(logic.PINS, levels, strict=True)) for levels in product(*choices)]
        self._begin((state for levels in pins for state in logic.states(levels, trace.levels)), time)

    @property
    def phase(self) -> str:
        def doubt(candidate: Candidate[State]) -> tuple[int, int]:
            return len(self._wrong(candidate)), len(candidate.pending)

        return self._logic.phase(min(self._candidates, key=doubt).state)

    def restless(self, time: int) -> bool:
        """Whether the outputs may be on the move at `time`."""
        return any(
            candidate.pending
            or candidate.last_move[0] + T_SETTLE.high + self._trace.slack >= time
            or candidate.may_expire(time)
            for candidate in self._candidates
        )

    def step(self, time: int, moved: list[str]) -> None:
        logic, levels, moves = self._logic, self._trace.levels, self._moves
        moved = [port for port in moved if port in moves.moved_at]
        if not moved:
            return
        edges = tuple(self._edge(pin, time) for pin in moved if pin in logic.PINS)
        moves.moved_at.update(dict.fromkeys(moved, time))
        candidates = self._candidates
        if "rst_n" in moved and not levels["rst_n"]:
            candidates = [moves.reset(candidate, time) for candidate in candidates]
            edges = tuple(new for new in edges if new.pin != "rst_n")
        if edges:
            candidates = [moves.arrive(candidate, edges) for candidate in candidates]
            if levels.get("rst_n", 1) and self._raced(edges, time):
                for candidate in candidates:
                    candidate.exercised |= {"CORE-5"}
        candidates = self._explore(candidates, time)
        moves.last_step = time
        fitting = [candidate for candidate in candidates if not self._strays(candidate, time)]
        if not fitting:
            raise self._verdict(candidates, time)
        self._keep(fitting)
        self._measure(time, moved)

    def expire(self, time: int) -> None:
        while (moment := self._due) < time:
            dues = list(zip(self._candidates, self._dues, strict=True))
            ripe = [candidate for candidate, due in dues if due == moment]
            fitting = [(candidate, due) for candidate, due in dues if due > moment]
            # The last step tried every order of the edges. Only a timer can have opened a new way since.
            if not fitting or any(candidate.may_expire(moment) for candidate in ripe):
                ripe = self._explore(ripe, moment)
                alive = [candidate for candidate, _ in fitting]
                alive += [candidate for candidate in ripe if self._next_due(candidate) > moment]
                fitting = [(candidate, self._next_due(candidate)) for candidate in Pool(alive).all()]
            if not fitting:
                raise self._verdict(ripe, moment)
            if self._guessing:
                self._note_late_edge(ripe, moment)
            self._keep([candidate for candidate, _ in fitting], [due for _, due in fitting])
        self._trace.expect(self._due)

    def _begin(self, states: Iterable[State], time: int) -> None:
        """Starts from these states, with their timers anywhere on their way."""
        logic, slack = self._logic, self._trace.slack
        window = T_SETTLE if self._trace.levels.get("rst_n", 1) else T_RESET
        graces = (Grace(time + window.high + slack),) * len(logic.OUTPUTS)
        candidates = []
        for state in states:
            timers = logic.timers(state)
            runs = tuple(
                timer and Run(time, time + timer.window.high + slack, time, False) for timer in timers
            )
            candidates.append(Candidate(state, logic.outputs(state), graces, runs, (0,) * len(runs)))
        self._keep(candidates)

    def _edge(self, pin: str, time: int) -> Edge:
        """CORE-5: an edge is taken before any that comes `EDGE_RACE` later."""
        lag = T_SETTLE.high if pin in _SLOW_PINS else 1 if pin in self._logic.CAD_PINS else EDGE_RACE
        width = time - self._moves.moved_at[pin]
        return Edge(pin, self._trace.levels[pin], time, width, time + lag + self._trace.slack - 1)

    def _raced(self, edges: tuple[Edge, ...], time: int) -> bool:
        pins = [pin for pin in self._logic.PINS if time - self._moves.moved_at[pin] < EDGE_RACE]
        return len(pins) > 1 and any(new.pin != "rst_n" for new in edges)

    def _explore(self, candidates: list[Candidate[State]], now: int) -> list[Candidate[State]]:
        """These candidates, and all that they may have become by `now`, with like ones joined."""
        pool = Pool(candidates)
        # Going down by pending edges, each candidate is whole before its own moves are tried.
        for depth in range(max(len(candidate.pending) for candidate in candidates), -1, -1):
            timed = pool.layer(depth)
            for candidate in timed:
                for later in self._moves.expiries(candidate, now):
                    pool.add(later)
                    timed.append(later)
            for candidate in pool.layer(depth):
                for later in self._moves.takes(candidate):
                    pool.add(later)
        return pool.all()

    def _wrong(self, candidate: Candidate[State]) -> list[tuple[int, str]]:
        levels, targets = self._trace.levels, candidate.targets
        return [(index, port) for index, port in self._moves.shown if levels[port] != targets[index]]

    def _grace_ends(self, candidate: Candidate[State], index: int, port: str) -> int:
        until = candidate.graces[index].until
        if port in self._gates:
            # If CAD moves about when its gate does, the output may show any mix of the two.
            gate = candidate.graces[self._gates[port]].until
            cad = max(self._moves.moved_at[pin] for pin in self._logic.CAD_PINS)
            if cad + self._logic.GATED[port][1].high + T_SETTLE.high + 2 * self._trace.slack >= gate:
                return max(until, gate)
        return until

    def _deadline(self, candidate: Candidate[State], index: int, port: str) -> int:
        """In a capture, an output may lead its cause by the slack."""
        return max(self._grace_ends(candidate, index, port), self._moves.moved_at[port] + self._trace.slack)

    def _strays(self, candidate: Candidate[State], time: int) -> bool:
        return not self._trace.slack and any(
            self._grace_ends(candidate, index, port) < time for index, port in self._wrong(candidate)
        )

    def _next_due(self, candidate: Candidate[State]) -> int:
        """When the candidate must have moved, or the outputs have."""
        dues = [self._deadline(candidate, index, port) for index, port in self._wrong(candidate)]
        dues += [pending.taken_by for pending in candidate.pending]
        dues += [run.latest for run in candidate.runs if run]
        return min(dues, default=NEVER)

    def _keep(self, candidates: list[Candidate[State]], dues: list[int] | None = None) -> None:
        self._candidates = candidates
        self._dues = dues or [self._next_due(candidate) for candidate in candidates]
        self._due = min(self._dues)
        self._trace.expect(self._due)
        if self._moves.shown and any(not (each.pending or self._wrong(each)) for each in candidates):
            agreed = frozenset.intersection(*(candidate.exercised for candidate in candidates))
            self._trace.exercised |= agreed - self._unjudged

    def _measure(self, time: int, moved: list[str]) -> None:
        for index, port in self._moves.shown:
            if port in moved:
                level = self._trace.levels[port]
                graces = [each.graces[index] for each in self._candidates if each.targets[index] == level]
                if len({(grace.window, grace.since, grace.exact) for grace in graces}) == 1:
                    _, _, window, since, _, exact, _ = graces[0]
                    # Low power or a reset just now is the likelier cause than a timer.
                    cleared = any(time - self._moves.moved_at[pin] <= T_SETTLE.high for pin in _SLOW_PINS)
                    if exact and window.low <= time - since <= window.high and not (window.low and cleared):
                        self._trace.measure(window, time - since)

    def _note_late_edge(self, candidates: list[Candidate[State]], deadline: int) -> None:
        """An edge that is late on one guess at the unseen pins has no cause on another. Late says more."""
        time, changes = self._trace.next
        late = [
            each
            for each in candidates
            for index, port in self._wrong(each)
            if port in changes and each.graces[index].pin and self._deadline(each, index, port) <= deadline
        ]
        if late:
            self._late_edge = time, self._verdict(late, deadline)

    def _verdict(self, candidates: list[Candidate[State]], time: int) -> Violation:
        """Explains the failure of the candidate that came nearest to fitting."""
        failures = []
        for each in candidates:
            wrong = [(i, port) for i, port in self._wrong(each) if self._deadline(each, i, port) <= time]
            if wrong:
                failures.append((len(each.pending), len(wrong), each, wrong[0]))
        _, _, candidate, (index, port) = min(failures, key=lambda failure: failure[:2])
        grace = candidate.graces[index]
        if not grace.rule or self._moves.moved_at[port] > grace.until:
            return self._stray(candidate, port, time)
        rule, allowed = grace.rule, str(grace.window)
        if any(self._moves.owes_pulse(candidate, pending) for pending in candidate.pending):
            rule = "CORE-5"
            allowed += ", and a pulse of 100 ns is always seen"
        elif grace.window.low and time < grace.since + grace.window.high:
            allowed = f"the outputs that {grace.window.name} moves settle within 1 µs of the first"
        seen = self._trace.late(port, time, grace.since, grace.cause)
        return Violation(rule, time, f"{seen}; {allowed}")

    def _stray(self, candidate: Candidate[State], port: str, time: int) -> Violation:
        """`port` moved, or has been wrong from the start, with no cause."""
        level, moved_at = self._trace.levels[port], self._moves.moved_at[port]
        seen = edge(port, level) if moved_at > -NEVER else f"{port} is {level}"
        time = moved_at if moved_at > -NEVER else time
        if self._late_edge and self._late_edge[0] == moved_at:
            return self._late_edge[1]
        ripe = tuple(bool(run and run.earliest <= time) for run in candidate.runs)
        rule, allowed, index = self._logic.blame(candidate.state, port, ripe)
        since, last_rule, cause = candidate.last_move
        if index is not None and (timer := self._logic.timers(candidate.state)[index]):
            run = candidate.runs[index]
            assert run
            seen += (
                f" {format_time(time - run.start)} into {timer.name} that began at {format_time(run.start)}"
            )
            if time < run.earliest and format_time(time - run.start) == format_time(timer.window.low):
                seen += f", {format_time(run.earliest - time)} too soon"
        elif 0 <= time - since <= T_SETTLE.high + self._trace.slack and port not in self._gates:
            rule, allowed = last_rule, f"that leaves it at {1 - level}"
            seen += f" {format_time(time - since)} after {cause} at {format_time(since)}"
        else:
            seen += f" at {format_time(time)}"
        return Violation(rule, time, f"{seen}; {allowed}")
