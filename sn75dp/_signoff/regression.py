"""The regression gate. Its runs are also the evidence for the rules and for coverage."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from sn75dp._errors import UsageError
from sn75dp._flow.job import Job, Result, run_job
from sn75dp._flow.process import Stopped
from sn75dp._flow.results import Run, group_failures
from sn75dp._flow.simulators import COVERAGE_FILE, ICARUS, VERILATOR, has_icarus
from sn75dp._signoff.gate import Core, Finding, Gate, Request, Status, Subject, Tally
from sn75dp.models.limits import Window, widen
from sn75dp.tb.registry import Test

SEEDS = 50
_SEEDS_IF_RESTLESS = 2
_DDC_RULES = ("DDC-", "PAD-", "ROM-")


@dataclass
class Regression:
    tests: list[Test]
    runs: list[Run] = field(default_factory=list)
    # Only passing runs count in these: one that failed vouches for nothing.
    bins: Counter[str] = field(default_factory=Counter)  # the runs that hit each
    counters: dict[str, Counter[bytes]] = field(default_factory=dict)  # Verilator's, for each core

    def add(self, core: Core, run: Run) -> None:
        self.runs.append(run)
        counted = run.result.files.pop(COVERAGE_FILE, b"")
        if run.result.passed:
            self.bins.update(run.result.observed.bins.keys())
            counters = self.counters.setdefault(core.name, Counter())
            for line in counted.splitlines()[1:]:
                point, _, count = line.rpartition(b" ")
                counters[point] += int(count)

    def results(self, test: Test) -> list[Result]:
        results = (run.result for run in self.runs if run.job.test.name == test.name)
        return [result for result in results if not result.left_out]

    def failures(self) -> list[list[Run]]:
        return group_failures(self.runs)

    def measured(self) -> dict[Window, tuple[int, int]]:
        merged: dict[Window, tuple[int, int]] = {}
        for run in self.runs:
            for window, extremes in run.result.observed.measured.items():
                widen(merged, window, *extremes)
        return merged


def is_scenario(test: Test) -> bool:
    return test.name.startswith("scenario_")


def options_affect(test: Test) -> bool:
    """A core's options change only its repeater and its ROM."""
    return any(rule.startswith(_DDC_RULES) for rule in test.rules)


def seeds_needed(core: Core) -> int:
    return SEEDS if core.rests else _SEEDS_IF_RESTLESS


def regression_of(subject: Subject) -> Regression:
    regression: Regression | None = subject.evidence_of(GATE.name)
    if not regression or not regression.runs:
        raise UsageError("it did not run, as no test did")
    return regression


def plan(request: Request, cores: Sequence[Core]) -> Iterator[tuple[Core, Job]]:
    """Every core runs every test. Where the options cannot affect a test, the cores share its seeds."""
    for place, core in enumerate(cores):
        for job in core.jobs(VERILATOR):
            seeds = request.seeds if job.test.random else len(cores)
            if job.test.random and options_affect(job.test):
                offsets = range(seeds)
            else:
                offsets = range(place, max(seeds, len(cores)), len(cores))
            for offset in offsets:
                drawn = is_scenario(job.test) and offset == 0
                yield core, replace(job, seed=request.seed + offset, coverage=True, trace=drawn)
        too_much_for_icarus = core.dut and (core.dut.needs_verilator or not core.rests)
        if has_icarus() and not request.partial and not too_much_for_icarus:
            for job in core.jobs(ICARUS):
                if _worth_icarus(job.test, core, first=place == 0):
                    yield core, replace(job, seed=request.seed + len(cores) + place)


def _worth_icarus(test: Test, core: Core, first: bool) -> bool:
    """Icarus adds X and Z. It is slow at transfers on plain pads, so there it gets only PAD-6's tests."""
    if core.config.plain_pads and options_affect(test):
        return "PAD-6" in test.rules and not test.random
    return first or options_affect(test)


def _run(planned: tuple[Core, Job]) -> Result:
    return run_job(planned[1])


def _check(subject: Subject) -> Finding:
    request = subject.request
    planned = list(plan(request, subject.cores))
    tests = {job.test.name: job.test for _, job in planned}
    regression = Regression(list(tests.values()))
    problems = []
    try:
        for done, ((core, job), result) in enumerate(subject.each(_run, planned), 1):
            regression.add(core, Run(job, result, core.replay(job)))
            verdict = "PASS" if result.passed else "FAIL" if result.failed else "LEFT OUT"
            where = f"{core.name}, {job.simulator}, seed {job.seed}"
            subject.show(f"[{done}/{len(planned)}] {verdict} {job.test.name} ({where})")
    except UsageError as error:
        problems.append(str(error))
    except Stopped:
        pass  # the runs so far are still reported

    runs = regression.runs
    runs.sort(key=lambda run: (run.job.test.name, run.job.simulator, run.job.seed, run.replay))
    for shortest, *_ in regression.failures():
        problems.append(f"{shortest.result.failure} (in {shortest.job.test.name}); replay: {shortest.replay}")
    if len(runs) < len(planned):
        problems.append(f"{len(planned) - len(runs)} runs did not take place")
    if request.seeds < (needed := seeds_needed(subject.cores[0])) and not request.partial:
        problems.append(f"a sign-off takes {needed} seeds, and this run had {request.seeds}")
    passed, failed = sum(run.result.passed for run in runs), sum(run.result.failed for run in runs)
    left_out = len(runs) - passed - failed
    figure = f"{Tally(passed, len(planned) - left_out)} runs"
    return Finding(
        f"{figure}, {left_out} left out" if left_out else figure,
        problems,
        summary={"runs": passed + failed, "failures": failed},
        evidence=regression,
        status=Status.PARTIAL if request.partial else Status.MET,
    )


GATE = Gate(
    "regression",
    "Regression",
    f"Every test passes under each option, a random one with {SEEDS} seeds",
    _check,
    reads=("rtl", "tb"),
)
