"""The mutation gate: which mutants are drawn, and what their outcomes amount to."""

import math
import random
import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist
from typing import NamedTuple

from sn75dp._errors import UsageError
from sn75dp._flow.job import Job
from sn75dp._flow.simulators import VERILATOR
from sn75dp._signoff import regression
from sn75dp._signoff.gate import Core, Finding, Gate, Status, Subject, Tally
from sn75dp._signoff.mutation.campaign import Campaign, Mutant, Outcome
from sn75dp._signoff.mutation.circuit import Circuit, Fault, read_circuit
from sn75dp._signoff.mutation.simulator import stand_in
from sn75dp.models.limits import MS

MIN_PERCENT = 95
SAMPLE, SAMPLE_IF_RESTLESS = 600, 100
_LONGEST_IF_RESTLESS = 5 * MS
_CONFIDENCE = 0.95
_KILLS = (Outcome.RULE, Outcome.CHECK, Outcome.NOMINAL)


class Mutation(NamedTuple):
    mutants: list[Mutant]
    offered: int  # by Yosys
    runs: int  # of a test on a mutant

    def having(self, *outcomes: Outcome) -> list[Mutant]:
        return [mutant for mutant in self.mutants if mutant.outcome in outcomes]

    @property
    def by_outcome(self) -> dict[Outcome, list[Mutant]]:
        return {outcome: self.having(outcome) for outcome in Outcome}

    @property
    def killed(self) -> Tally:
        """Of the mutants not proved equivalent."""
        return Tally(len(self.having(*_KILLS)), len(self.having(*_KILLS, Outcome.SURVIVED)))

    @property
    def interval(self) -> tuple[float, float] | None:
        """Wilson's, in per cent, for the score of all mutants. None if all were judged."""
        hit, total = self.killed
        if len(self.mutants) == self.offered or not total:
            return None
        z = NormalDist().inv_cdf((1 + _CONFIDENCE) / 2)
        middle, spread = hit + z**2 / 2, z * math.sqrt(hit * (total - hit) / total + z**2 / 4)
        low, high = (1000 * (middle + side) / (total + z**2) for side in (-spread, spread))
        return max(0, math.floor(low)) / 10, min(1000, math.ceil(high)) / 10


def lines_unlike(verilog: str, other: str) -> set[int]:
    """The lines of the processes that `verilog` has and `other` lacks."""
    lines: set[int] = set()
    for process in re.finditer(r"(?ms)^always .*?^end$|^assign .*?;", verilog):
        if process[0] not in other:
            first = verilog.count("\n", 0, process.start()) + 1
            lines.update(range(first, first + process[0].count("\n") + 1))
    return lines


def _offered(core: Core, circuit: Circuit, first: Core) -> list[Fault]:
    """A later core adds only the mutants of the logic that its option brings."""
    if core == first:
        return circuit.faults
    lines = lines_unlike(core.verilog, first.verilog)
    return [fault for fault in circuit.faults if fault.line in lines or not fault.line]


def _affordable(jobs: list[Job], runs: regression.Regression | None) -> list[Job]:
    """For a core that never rests: the short tests, and the shortest for each rule that those leave out."""
    if not runs:
        raise UsageError("this core's tests are chosen by their length, so add the regression gate")
    ran = [job for job in jobs if runs.results(job.test)]
    length = {job.test.name: runs.results(job.test)[0].observed.sim_time for job in ran}
    chosen, exercised = [], set[str]()
    for job in sorted(ran, key=lambda job: length[job.test.name]):
        rules = runs.results(job.test)[0].observed.exercised
        if length[job.test.name] <= _LONGEST_IF_RESTLESS or not rules <= exercised:
            chosen.append(job)
            exercised |= rules
    return chosen


def jobs_for(subject: Subject, core: Core, circuit: Circuit) -> Sequence[Job]:
    design = core.design_of(stand_in(core.top, circuit))
    jobs = [job for job in core.jobs(VERILATOR) if not job.test.both_clocks]  # those run twice
    if core != subject.cores[0]:
        jobs = [job for job in jobs if regression.options_affect(job.test)]
    if not core.rests:
        jobs = _affordable(jobs, subject.evidence_of(regression.GATE.name))
    # A seed each, for a spread of clock phases and power-up states.
    return [replace(job, design=design, seed=subject.request.seed + n) for n, job in enumerate(jobs)]


def _check(subject: Subject) -> Finding:
    request, runs = subject.request, subject.evidence_of(regression.GATE.name)
    if runs and runs.failures():
        raise UsageError("tests that fail on the core itself say nothing about its mutants")
    circuits = dict(subject.each(read_circuit, subject.cores))
    offered = [
        (core, fault) for core in subject.cores for fault in _offered(core, circuits[core], subject.cores[0])
    ]
    count = min(request.mutants or len(offered), len(offered))
    drawn = [offered[n] for n in sorted(random.Random(request.seed).sample(range(len(offered)), count))]

    campaigns = []
    for core in subject.cores:
        if faults := [fault for owner, fault in drawn if owner is core]:
            campaigns.append(Campaign(subject, core, circuits[core], faults))
            campaigns[-1].judge(jobs_for(subject, core, circuits[core]))
    mutants = [mutant for campaign in campaigns for mutant in campaign.mutants.values()]
    mutation = Mutation(mutants, len(offered), sum(campaign.runs for campaign in campaigns))
    return finding_of(mutation, [problem for campaign in campaigns for problem in campaign.problems])


def finding_of(mutation: Mutation, problems: list[str]) -> Finding:
    killed, interval = mutation.killed, mutation.interval
    percent, status = killed.percent or 0, Status.MET
    figures = [f"{killed} killed ({percent:g} %)", f"{len(mutation.having(Outcome.EQUIVALENT))} equivalent"]
    if interval:
        figures.append(f"all {mutation.offered}: {interval[0]:g} to {interval[1]:g} %")
    if percent < MIN_PERCENT:
        problems = [*problems, f"{percent:g} % killed, where {MIN_PERCENT} % are needed"]
    elif interval and interval[0] < MIN_PERCENT:
        figures.append("too few to be sure")
        status = Status.PARTIAL
    summary = {
        "mutation": killed.percent,
        "mutants": len(mutation.mutants),
        "mutants_offered": mutation.offered,
        "mutation_interval": interval,
        "mutation_outcomes": {kind.name.lower(): len(found) for kind, found in mutation.by_outcome.items()},
    }
    return Finding(", ".join(figures), problems, summary=summary, evidence=mutation, status=status)


GATE = Gate(
    "mutation",
    "Mutation",
    f"{MIN_PERCENT} % killed, of those not proved equivalent",
    _check,
    "A mutant is the core with one small fault. A test kills it by failing. An equivalent mutant is proved "
    "to give the original's outputs whatever its inputs do, so no test could kill it.",
    reads=("tb",),
)
