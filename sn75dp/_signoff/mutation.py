"""The mutation gate: evidence that the tests can fail."""

from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Literal, NamedTuple

from sn75dp._errors import UsageError
from sn75dp._flow.design import Source, core_design
from sn75dp._flow.generate import core_verilog, has_rom
from sn75dp._flow.job import Job, run_job
from sn75dp._flow.pool import Pool
from sn75dp._flow.simulators import VERILATOR
from sn75dp._signoff.equivalence import compare, miter
from sn75dp._signoff.mutation_design import PLUSARG, lines_unlike, make_mutants
from sn75dp._signoff.mutation_screen import Replay, Sightings, screen
from sn75dp._signoff.netlist import Netlist
from sn75dp._signoff.yosys import ToolError
from sn75dp.models._chips import CoreConfig
from sn75dp.tb.registry import Test, all_tests

Outcome = Literal["killed", "survived", "equivalent"]

MIN_PERCENT = 95
MUTANTS = {"sn75dp122a": 511, "sn75dp118": 127}  # with the original, they fill 64-bit words
_FEWEST = 63  # for any other chip
_OTHER_MODE_SHARE = 8  # one more in so many goes to the logic that only the other ROM mode has
_MOST_RUNS = 16  # of tests on one mutant; past them it counts as a survivor
_REPORT_EVERY = 25
_GROSS_US = 1  # no rule lets an output be wrong for longer, timers aside (CORE-4)


@dataclass(frozen=True)
class Mutant:
    description: str
    line: int  # in the generated Verilog, from 1; 0 if Yosys knows none
    source: str  # that line's text
    subaddress: bool  # the ROM mode of the Verilog that `line` refers to
    outcome: Outcome
    test: str = ""  # the test that killed it
    rule: str = ""  # the rule that its failure named
    detail: str = ""  # the failure, or what is known of a survivor


@dataclass(frozen=True)
class Mutation:
    mutants: list[Mutant]
    problems: list[str]  # empty when the gate is met

    def count(self, outcome: Outcome) -> int:
        return sum(mutant.outcome == outcome for mutant in self.mutants)

    @property
    def percent(self) -> float:
        """The share killed, of the mutants not proved equivalent."""
        judged = len(self.mutants) - self.count("equivalent")
        return 100 * self.count("killed") / judged if judged else 0.0


class _Trial(NamedTuple):
    number: int
    mutant: Mutant  # a survivor, until shown otherwise
    jobs: list[Job]  # the tests that can see it, likeliest killer first
    gates: Netlist
    clk_mhz: float


def mutate(
    chip: str,
    verilog: str,
    config: CoreConfig,
    pool: Pool,
    *,
    count: int | None = None,
    seed: int = 1,
    tests: Sequence[Test] | None = None,
    progress: Callable[[str], None] = lambda line: None,
) -> Mutation:
    """Judge `count` mutants of a core against `tests`: by default, what the gate asks for against all."""
    if config.one_clock:
        raise UsageError(
            "mutation needs a core with a timebase pin: it is too slow on a clk that never rests"
        )
    needed = MUTANTS.get(chip, _FEWEST)
    count = needed if count is None else count
    tests = [
        test for test in (all_tests() if tests is None else tests) if test.chip == chip and not test.board
    ]
    campaign = _Campaign(chip, seed, pool, progress)
    try:
        campaign.run(verilog, config, count, tests)
        if has_rom(chip) and count >= _OTHER_MODE_SHARE:
            other_config = replace(config, subaddress=not config.subaddress)
            other = core_verilog(chip, other_config)
            rom_tests = [test for test in tests if any(rule.startswith("ROM-") for rule in test.rules)]
            campaign.run(
                other, other_config, count // _OTHER_MODE_SHARE, rom_tests, lines_unlike(other, verilog)
            )
    except ToolError as error:
        campaign.problems.append(str(error))

    mutation = Mutation(campaign.mutants, campaign.problems)
    if len(mutation.mutants) < needed:
        mutation.problems.append(f"{len(mutation.mutants)} mutants, where {needed} are needed")
    if mutation.percent < MIN_PERCENT:
        mutation.problems.append(f"{mutation.percent:.2f} % killed, where {MIN_PERCENT} % are needed")
    return mutation


class _Campaign:
    def __init__(self, chip: str, seed: int, pool: Pool, progress: Callable[[str], None]) -> None:
        self._chip, self._seed, self._pool, self._progress = chip, seed, pool, progress
        self.mutants: list[Mutant] = []
        self.problems: list[str] = []

    def run(
        self,
        verilog: str,
        config: CoreConfig,
        count: int,
        tests: Sequence[Test],
        lines: Container[int] | None = None,
    ) -> None:
        title = self._chip + " with --subaddress" * (config.subaddress and has_rom(self._chip))
        made = make_mutants(self._chip, verilog, count, self._seed, lines)
        self._progress(f"{title}: replaying {len(tests)} tests against {len(made.faults)} mutants")
        design = core_design(self._chip, config, [Source("mutants.v", made.verilog.encode())])
        # A seed each, for a spread of clock phases and power-up states.
        jobs = [Job(design, test, self._seed + n, VERILATOR) for n, test in enumerate(tests)]
        pair = miter(made.gates, config.clk_mhz)
        replays = [Replay(_on_mutant(job, 0), pair, len(made.faults) + 1) for job in jobs]
        seen: dict[Test, Sightings] = {}
        for replay, sightings in self._pool.each(screen, replays):
            seen[replay.job.test] = sightings
            if len(seen) % _REPORT_EVERY == 0:
                self._progress(f"{title}: {len(seen)}/{len(tests)} tests replayed")
        for test in tests:
            if failure := seen[test].failure:
                self.problems.append(f"{test.name} fails on the unmutated netlist of {title}: {failure}")

        source = ["", *verilog.splitlines()]
        trials = (
            _Trial(
                number,
                Mutant(
                    fault.description, fault.line, source[fault.line].strip(), config.subaddress, "survived"
                ),
                [_on_mutant(job, number) for job in _rank(number, jobs, seen)][:_MOST_RUNS],
                made.gates,
                config.clk_mhz,
            )
            for number, fault in enumerate(made.faults, 1)
        )
        judged: dict[int, Mutant] = {}
        for trial, mutant in self._pool.each(_judge, trials):
            judged[trial.number] = mutant
            if len(judged) % _REPORT_EVERY == 0 or len(judged) == len(made.faults):
                survivors = sum(mutant.outcome == "survived" for mutant in judged.values())
                self._progress(
                    f"{title}: {len(judged)}/{len(made.faults)} mutants judged, {survivors} survived"
                )
        self.mutants += [judged[number] for number in sorted(judged)]


def _on_mutant(job: Job, number: int) -> Job:
    return replace(job, plusargs=(f"+{PLUSARG}={number}",))


def _rank(number: int, jobs: Sequence[Job], seen: dict[Test, Sightings]) -> Iterator[Job]:
    """The tests whose ports a mutant changes: by turns one of the contract, and one of nominal values."""

    def promise(job: Job) -> tuple[bool, float]:
        sightings = seen[job.test]
        activity = sightings.mutants[number]
        slight = activity.longest < _GROSS_US * job.design.config.clk_mhz
        return slight, sightings.events * (activity.first + 1) / (sightings.cycles + 1)

    ranked = sorted((job for job in jobs if number in seen[job.test].mutants), key=promise)
    contract, nominal = ([job for job in ranked if job.test.nominal is kind] for kind in (False, True))
    return (job for turn in zip_longest(contract, nominal) for job in turn if job)


def _judge(trial: _Trial) -> Mutant:
    notes = []
    for job in trial.jobs:
        result = run_job(job)
        if result.rule:
            detail = f"seed {job.seed}: {result.failure}"
            return replace(
                trial.mutant, outcome="killed", test=job.test.name, rule=result.rule, detail=detail
            )
        if result.failure:  # a crash or a time-out says nothing of the checks
            notes.append(f"{job.test.name} ended with no verdict: {result.failure}")
    equivalent, finding = compare(miter(trial.gates, trial.clk_mhz, trial.number))
    if equivalent:
        return replace(trial.mutant, outcome="equivalent", detail=finding)
    ran = f"ran {', '.join(job.test.name for job in trial.jobs)}" if trial.jobs else "no test sees it"
    return replace(trial.mutant, detail="; ".join([finding, ran, *notes[:1]]))
