"""Judging one core's mutants, in as few runs of a test as can be.

A replay of each test's stimulus shows which mutants it can see, so only those are run. One run then stands
for every mutant that gives the same outputs in it, since the test cannot tell them apart.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import partial
from typing import NamedTuple

from sn75dp._flow.job import Job, Result
from sn75dp._signoff.gate import Core, Subject
from sn75dp._signoff.mutation.circuit import Circuit, Fault
from sn75dp._signoff.mutation.equivalence import BRIEF, LENGTHY, Attempt, compare, reset_cycles
from sn75dp._signoff.mutation.simulator import LANES, Difference, replay, run_mutant

_SHORT_TEST = 3000  # port events
_PROOFS_AT_ONCE = 20
_MORE_SEEDS = 4  # of the nominal tests, for a survivor: some faults show only at some phases of the clocks
# A mutant that stays inside the contract shows in dozens of tests, and passes them all. So it goes on to the
# nominal tests after a few, and sooner if it only moves edges a little. Only a survivor comes back for more.
_RUNS_IF_SLIGHT, _RUNS_IF_GROSS, _MOST_RUNS = 1, 4, 24
# On plain pads a mutant may legally toggle SDA all through a long wait. That run is cut off, with no verdict.
_SPARE_EVENTS = 2000


class Outcome(StrEnum):
    RULE = "killed by a rule"
    CHECK = "killed by a test's own check"
    NOMINAL = "killed by a nominal test"
    EQUIVALENT = "equivalent"
    SURVIVED = "survived"


@dataclass
class Mutant:
    core: Core
    fault: Fault
    outcome: Outcome = Outcome.SURVIVED
    detail: str = ""  # the failure, or what the proof found
    tests: list[str] = field(default_factory=list)  # that were run on it; a killer is the last

    @property
    def source(self) -> str:
        lines = self.core.files.get(self.fault.file, b"").decode(errors="replace").split("\n")
        return lines[self.fault.line - 1].strip()


class _Recording(NamedTuple):
    job: Job
    stimulus: bytes


class Campaign:
    def __init__(self, subject: Subject, core: Core, circuit: Circuit, faults: Sequence[Fault]) -> None:
        self._subject, self._core, self._circuit = subject, core, circuit
        self.mutants = {fault: Mutant(core, fault) for fault in faults}
        self.problems: list[str] = []
        self.runs = 0
        self._seen: set[Fault] = set()  # a test or the prover has seen these differ from the original

    def judge(self, jobs: Sequence[Job]) -> None:
        """`jobs` are tests on a stand-in for the core. Cheap steps come first, and may leave no mutant."""
        nominal = [job for job in jobs if job.test.nominal]
        contract = [replace(job, most_events=_SHORT_TEST) for job in jobs if not job.test.nominal]
        short, long = self._record(contract)
        seen = [(recording.job, self._try(recording, _RUNS_IF_SLIGHT, _RUNS_IF_GROSS)) for recording in short]
        self._try_each(nominal)
        for job, differences in seen:
            tests = {fault: self.mutants[fault].tests for fault in self._alive() if fault in differences}
            untried = (f for f in tests if job.test.name not in tests[f] and len(tests[f]) < _MOST_RUNS)
            self._run(job, {fault: differences[fault] for fault in untried})
        self._prove(BRIEF)
        self._try_each(long)
        self._prove(LENGTHY)
        for more in range(1, _MORE_SEEDS + 1):
            self._try_each([replace(job, seed=job.seed + more * len(jobs)) for job in nominal])

    def _alive(self) -> list[Fault]:
        return [fault for fault, mutant in self.mutants.items() if mutant.outcome is Outcome.SURVIVED]

    def _record(self, jobs: Sequence[Job]) -> tuple[list[_Recording], list[Job]]:
        """The tests that pass on the original, cheapest first, and those that were cut off as too long."""
        recordings, too_long = [], set()
        original = partial(run_mutant, circuit=self._circuit, fault=None)
        for done, (job, (result, stimulus)) in enumerate(self._subject.each(original, jobs), 1):
            self._subject.show(f"{self._core.name}: [{done}/{len(jobs)}] {job.test.name} on the original")
            if result.passed:
                most_events = 2 * result.observed.events + _SPARE_EVENTS
                recordings.append(_Recording(replace(job, most_events=most_events), stimulus))
            elif result.observed.events == job.most_events:
                too_long.add(job.test.name)
            elif result.failure:
                self.problems.append(
                    f"{job.test.name} (seed {job.seed}) fails on the unmutated netlist of {self._core.name}: "
                    f"{result.failure}"
                )
        recordings.sort(key=lambda recording: (len(recording.stimulus), recording.job.test.name))
        return recordings, [replace(job, most_events=None) for job in jobs if job.test.name in too_long]

    def _try_each(self, jobs: Sequence[Job]) -> None:
        for recording in self._record(jobs)[0] if self._alive() else ():
            self._try(recording, _MOST_RUNS, _MOST_RUNS)

    def _try(self, recording: _Recording, if_slight: int, if_gross: int) -> dict[Fault, Difference]:
        """Run a test on the mutants that it sees, if it is nominal or they have runs left. Returns all."""

        def wanted(mutant: Mutant, difference: Difference) -> bool:
            gross = difference.extra_edges or difference.longest > 2 * reset_cycles(self._core.config)
            return recording.job.test.nominal or len(mutant.tests) < (if_gross if gross else if_slight)

        seen: dict[Fault, Difference] = {}
        against_original = partial(replay, recording.job, recording.stimulus, self._circuit, None)
        for _, differences in self._subject.each(against_original, _batches(self._alive(), LANES - 1)):
            seen |= {fault: found for fault, found in differences.items() if found.after_power_up}
        self._seen.update(seen)
        alive = (fault for fault in self.mutants if fault in seen)
        self._run(recording.job, {f: seen[f] for f in alive if wanted(self.mutants[f], seen[f])})
        return seen

    def _run(self, job: Job, differences: dict[Fault, Difference]) -> None:
        alike: dict[int, list[Fault]] = {}  # only mutants that first go wrong together can share a run
        for fault, difference in differences.items():
            alike.setdefault(difference.first, []).append(fault)
        batches = [batch for faults in alike.values() for batch in _batches(faults, LANES)]
        for _, runs in self._subject.each(partial(_run_alike, job, self._circuit), batches):
            self.runs += len(runs)
            for result, faults in runs:
                for fault in faults:
                    _keep(self.mutants[fault], job, result)
        if batches:
            left = f"{len(self._alive())} of {len(self.mutants)} mutants are left"
            self._subject.show(f"{self._core.name}: after {job.test.name}, {left}")

    def _prove(self, attempts: Sequence[Attempt]) -> None:
        faults = [fault for fault in self._alive() if fault not in self._seen]
        prove = partial(compare, self._circuit, self._core.config, attempts=attempts)
        for _, comparisons in self._subject.each(prove, _batches(faults, _PROOFS_AT_ONCE)):
            for fault, (equivalent, detail) in comparisons.items():
                self.mutants[fault].outcome = Outcome.EQUIVALENT if equivalent else Outcome.SURVIVED
                self.mutants[fault].detail = detail
                if equivalent is False:
                    self._seen.add(fault)
            self._subject.show(f"{self._core.name}: after proofs, {len(self._alive())} mutants are left")


def _batches(faults: list[Fault], size: int) -> Iterator[list[Fault]]:
    return (faults[start : start + size] for start in range(0, len(faults), size))


def _run_alike(job: Job, circuit: Circuit, faults: list[Fault]) -> list[tuple[Result, list[Fault]]]:
    """Each run that it took, and the mutants for which that run stands."""
    runs = []
    while faults:
        chosen, *others = faults
        result, stimulus = run_mutant(job, circuit, chosen)
        faults = list(replay(job, stimulus, circuit, chosen, others)) if others and stimulus else others
        runs.append((replace(result, log=""), [chosen, *set(others).difference(faults)]))
    return runs


def _keep(mutant: Mutant, job: Job, result: Result) -> None:
    mutant.tests.append(job.test.name)
    if result.checked:
        mutant.detail = f"seed {job.seed}: {result.failure}"
        mutant.outcome = Outcome.RULE if result.rule else Outcome.CHECK
        if job.test.nominal:  # a user's core would not meet this test
            mutant.outcome = Outcome.NOMINAL
    elif result.failure:  # a crash or a hang says nothing of the checks
        mutant.detail = f"{job.test.name} ended with no verdict: {result.failure}"
