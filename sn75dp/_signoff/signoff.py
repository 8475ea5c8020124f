"""One sign-off: every gate on every chip, side by side on one pool of workers, and then the verdict."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, as_completed, wait
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from sn75dp._errors import UsageError, printable
from sn75dp._flow import progress
from sn75dp._flow.pool import Pool
from sn75dp._flow.process import Stopped, stopping_tools
from sn75dp._flow.yosys import ToolError
from sn75dp._signoff.gate import Answer, Core, Finding, Gate, Item, NotApplicable, Request, Status
from sn75dp._signoff.gates import GATES
from sn75dp._signoff.reuse import reused

_TIME_TO_STOP_S = 3


@dataclass
class Signoff:
    """What was asked for, and what has been found so far."""

    request: Request
    cores: Mapping[str, Sequence[Core]]  # of each chip
    tools: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    found: dict[tuple[str, str], Finding] = field(default_factory=dict)  # by gate and chip
    seconds: float = 0

    def findings(self, gate: Gate) -> dict[str, Finding]:
        asked = gate.name in self.request.gates
        nothing = Finding("did not run", ["it did not run"]) if asked else Finding("", status=Status.NOT_RUN)
        return {chip: self.found.get((gate.name, chip), nothing) for chip in self.cores}

    def evidence(self, gate: Gate) -> dict[str, Any]:
        """Of each chip that has any."""
        return {chip: found.evidence for chip, found in self.findings(gate).items() if found.evidence}

    def status(self, gate: Gate) -> Status:
        return min((finding.status for finding in self.findings(gate).values()), key=list(Status).index)

    def titles(self, *statuses: Status) -> list[str]:
        return [gate.title.lower() for gate in GATES if self.status(gate) in statuses]

    @property
    def succeeded(self) -> bool:
        """Nothing that was asked for is missed."""
        return not self.titles(Status.MISSED)

    @property
    def passed(self) -> bool:
        return not self.titles(Status.MISSED, Status.NOT_RUN, Status.PARTIAL)

    @property
    def headline(self) -> str:
        if not self.succeeded:
            return f"Not signed off: missed {', '.join(self.titles(Status.MISSED))}"
        clean = f"{len(self.titles(Status.MET, Status.PARTIAL))} of {len(GATES)} gates"
        if not self.passed:
            return f"Not a sign-off: a partial run, with no fault in {clean}"
        if inapplicable := self.titles(Status.NOT_APPLICABLE):
            return f"Signed off: {', '.join(self.cores)} met {clean}; not judged: {', '.join(inapplicable)}"
        return f"Signed off: {', '.join(self.cores)} met all {len(GATES)} gates"


class GateRunner:
    """Fills a Signoff with findings, and tells of its progress."""

    def __init__(self, signoff: Signoff, pool: Pool, reuse: bool) -> None:
        self.signoff, self.pool, self.reuse = signoff, pool, reuse
        self.stopping = threading.Event()
        self.findings: dict[tuple[str, str], Future[Finding]] = {
            (gate, chip): Future() for gate in signoff.request.gates for chip in signoff.cores
        }
        self._started = time.monotonic()

    def show(self, line: str) -> None:
        minutes, seconds = divmod(int(time.monotonic() - self._started), 60)
        progress.say(f"{minutes:2}:{seconds:02} {printable(line)}")

    def _still_running(self) -> str:
        gates = dict.fromkeys(gate for (gate, _), future in self.findings.items() if not future.done())
        return f"still to finish: {', '.join(gates)}"

    def run(self) -> None:
        """However it ends, the Signoff holds what had been found by then."""
        gates, futures = {gate.name: gate for gate in GATES}, self.findings.values()
        try:
            for gate, chip in self.findings:
                threading.Thread(target=_GateRun(self, gates[gate], chip).run, daemon=True).start()
            with progress.reporting(self._still_running):
                for future in as_completed(futures):
                    future.result()  # it raises if its gate did
        finally:
            self.stopping.set()
            with stopping_tools():
                wait(futures, _TIME_TO_STOP_S)
            for key, future in self.findings.items():
                if future.done() and not future.exception():
                    self.signoff.found[key] = future.result()
            self.signoff.seconds = time.monotonic() - self._started


def _timed(work: Callable[[Item], Answer], item: Item) -> tuple[Answer, float]:
    started = time.monotonic()
    return work(item), time.monotonic() - started


class _GateRun:
    """One gate on one chip. It is that gate's Subject."""

    def __init__(self, runner: GateRunner, gate: Gate, chip: str) -> None:
        self._runner, self._gate, self._seconds = runner, gate, 0.0
        self.request, self.chip, self.cores = runner.signoff.request, chip, runner.signoff.cores[chip]

    def each(self, work: Callable[[Item], Answer], items: Iterable[Item]) -> Iterator[tuple[Item, Answer]]:
        for item, (answer, seconds) in self._runner.pool.each(partial(_timed, work), items):
            if self._runner.stopping.is_set():
                raise Stopped
            self._seconds += seconds
            yield item, answer

    def show(self, progress: str) -> None:
        self._runner.show(f"{self.chip} {self._gate.name}: {progress}")

    def evidence_of(self, gate: str) -> Any:
        future = self._runner.findings.get((gate, self.chip))
        return future.result().evidence if future else None

    def run(self) -> None:
        future = self._runner.findings[self._gate.name, self.chip]
        try:
            finding = self._find()
            self.show(f"{finding.status} ({finding.figure}){', reused' if finding.reused else ''}")
            future.set_result(finding)
        except BaseException as error:  # the main thread raises it
            future.set_exception(error)

    def _find(self) -> Finding:
        try:
            if self._gate.reads is None or not self._runner.reuse:
                return self._check()
            cores = [(core, core.sha256) for core in self.cores]
            inputs = self._gate.name, cores, replace(self.request, gates=()), self._runner.signoff.tools
            return reused(self._gate.reads, inputs, self._check)
        except NotApplicable as reason:
            return Finding(str(reason), status=Status.NOT_APPLICABLE)
        except (UsageError, ToolError) as error:  # a missing tool costs its gate, and the others go on
            return Finding("did not run", [str(error)])

    def _check(self) -> Finding:
        finding = self._gate.check(self)
        return replace(finding, seconds=self._seconds)
