"""One test with one seed, in a process of its own: nothing that ran before can touch it."""

import pickle
import tempfile
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib.util import find_spec
from itertools import zip_longest
from pathlib import Path

from sn75dp._flow import progress
from sn75dp._flow.cocotb_runner import BUILD_FAILED, runner_command
from sn75dp._flow.design import Design
from sn75dp._flow.environment import python_settings
from sn75dp._flow.forks import run_forked
from sn75dp._flow.process import Outcome, run_tool
from sn75dp._flow.simulators import (
    COVERAGE_FILE,
    FORKING,
    ICARUS,
    VERILATOR,
    build,
    build_error,
    runner_build,
    server_command,
    write_sources,
)
from sn75dp._flow.verdict import failure_of, read_case
from sn75dp.models.limits import MS, format_time
from sn75dp.tb._config import Clocking, RunConfig
from sn75dp.tb._runner.harness import SHELL, TOP, clock_settings
from sn75dp.tb._runner.protocol import (
    CLOCKS_FILE,
    HEARTBEAT_FILE,
    OBSERVED_FILE,
    REQUEST_FILE,
    TRACE_FILE,
    WAVES_FILE,
    Launch,
    Observed,
    Request,
)
from sn75dp.tb.registry import Test

HANG_TIMEOUT_S = 30
_ENTRY = "sn75dp.tb._runner.entry"
_RESULTS_FILE = "results.xml"
_ALWAYS_IMPORTED = ("cocotb._init", "cocotb.regression", "sn75dp.tb._runner.recorder")


@dataclass(frozen=True)
class Job:
    design: Design
    test: Test
    seed: int = 1
    simulator: str = ICARUS
    free_clock: bool = False
    length: int = 1
    waves: bool = False  # WAVES_FILE comes back
    trace: bool = False  # TRACE_FILE comes back: a line of time and port bits for each event
    coverage: bool = False  # functional bins and, from Verilator, COVERAGE_FILE come back
    plusargs: tuple[str, ...] = ()
    inputs: Mapping[str, bytes] = field(default_factory=dict)  # files for the test's directory
    outputs: tuple[str, ...] = ()  # files that the test writes there, to bring back
    timeout_s: float = HANG_TIMEOUT_S  # of wall time in which simulated time does not move
    most_events: int | None = None  # at the ports; one more ends the test with no verdict

    @property
    def clocking(self) -> Clocking:
        return Clocking.choose(self.design.config, self.seed, self.free_clock)

    @property
    def from_user(self) -> bool:
        """Its test is not one of this package's."""
        return not self.test.body.__module__.startswith("sn75dp.")


@dataclass(frozen=True)
class Result:
    """A test has passed, failed or been left out."""

    failure: str | None  # a message that opens with the rule, where one was broken
    observed: Observed
    seconds: float
    properties: Mapping[str, str]  # cocotb's
    log: str
    files: dict[str, bytes]

    @property
    def passed(self) -> bool:
        return not self.failed and self.left_out is None

    @property
    def failed(self) -> bool:
        return self.failure is not None

    @property
    def left_out(self) -> str | None:
        """Why the test does not apply to this core."""
        return None if self.failed else self.observed.left_out

    @property
    def rule(self) -> str | None:
        """The one that was broken. A test's own assertion has none, and nor has a crash or a hang."""
        return self.observed.rule

    @property
    def checked(self) -> bool:
        """It failed by a rule or by the test's own assertion."""
        return self.observed.checked


def run_job(job: Job) -> Result:
    both_clocks = job.test.both_clocks and not job.design.config.one_clock
    result = _on_both_clocks(job) if both_clocks else _simulate(job)
    if result.passed and _counted_timebase(job, result.observed):
        result.observed.exercised.add("CORE-1")
    return result


def _counted_timebase(job: Job, observed: Observed) -> bool:
    """A millisecond timer kept its time while `clk` rested. So it can only have counted `timebase`."""
    rested = not job.clocking.free and not job.test.board and "timebase" not in job.design.binding.absent
    return rested and any(window.low >= MS for window in observed.measured)


def _on_both_clocks(job: Job) -> Result:
    """CORE-6: the ports must do the same, whether `clk` rests or runs."""
    asked = _simulate(replace(job, trace=True))
    if not asked.passed:
        return asked
    other = _simulate(replace(job, trace=True, free_clock=not job.free_clock, waves=False, coverage=False))
    result = replace(asked, seconds=asked.seconds + other.seconds)
    if other.failed:
        problem = f"the test passes only while clk {'runs' if job.free_clock else 'rests'}. {other.failure}"
    elif (time := _first_difference(asked.files[TRACE_FILE], other.files[TRACE_FILE])) is not None:
        problem = (
            f"at {format_time(time)} the ports differ between a free clk and one that rests; they must not"
        )
    else:
        result.observed.exercised.add("CORE-6")
        return result
    observed = replace(asked.observed, rule="CORE-6", checked=True, story=other.observed.story)
    return replace(result, failure=f"CORE-6: {problem}", observed=observed, log=other.log)


def _first_difference(one: bytes, other: bytes) -> int | None:
    for lines in zip_longest(one.splitlines(), other.splitlines()):
        if lines[0] != lines[1]:
            return min(int(line.split()[0]) for line in lines if line)
    return None


def _simulate(job: Job) -> Result:
    built = build(job.design, job.simulator, job.waves, job.coverage) if job.simulator in FORKING else None
    started = time.perf_counter()
    with tempfile.TemporaryDirectory(prefix="sn75dp-") as scratch:
        directory = Path(scratch)
        for name, content in _input_files(job).items():
            (directory / name).write_bytes(content)
        with progress.activity(lambda: f"{job.test.name} is at {format_time(_time_reached(directory))}"):
            outcome = _fork(job, built, directory) if built else _run_through_cocotb(job, directory)
        observed, case = _observed(directory), read_case(directory / _RESULTS_FILE)
        names = (WAVES_FILE, TRACE_FILE, COVERAGE_FILE, *job.outputs)
        files = {name: (directory / name).read_bytes() for name in names if (directory / name).exists()}
    if WAVES_FILE in files:  # the core is `harness.core` on every simulator
        files[WAVES_FILE] = files[WAVES_FILE].replace(
            f"module {SHELL} ".encode(), f"module {TOP} ".encode(), 1
        )
    failure = failure_of(case, outcome, observed, job.timeout_s)
    items = () if case is None else case.iter("property")
    properties = {item.attrib["name"]: item.get("value", "") for item in items}
    return Result(failure, observed, time.perf_counter() - started, properties, outcome.log, files)


def _input_files(job: Job) -> dict[str, bytes]:
    design, test = job.design, job.test
    run = RunConfig(test.name, job.seed, design.config, job.clocking, job.length, design.binding)
    request = Request(test.body, design.bench, run, test.timeout, job.trace, job.coverage, job.most_events)
    return {
        **{source.name: source.text for source in design.sources if not source.compiled},
        **job.inputs,
        CLOCKS_FILE: clock_settings(job.clocking).encode(),
        REQUEST_FILE: pickle.dumps(request),
    }


def _time_reached(directory: Path) -> int:
    try:
        return int((directory / HEARTBEAT_FILE).read_text())
    except OSError:
        return 0


def _observed(directory: Path) -> Observed:
    try:
        observed: Observed = pickle.loads((directory / OBSERVED_FILE).read_bytes())
    except (OSError, EOFError, pickle.UnpicklingError):
        return Observed(sim_time=_time_reached(directory))
    return observed


def _fork(job: Job, built: Path, directory: Path) -> Outcome:
    environment = {
        **python_settings(),
        "COCOTB_TOPLEVEL": job.design.top,
        "COCOTB_TEST_MODULES": _ENTRY,
        "COCOTB_RESULTS_FILE": _RESULTS_FILE,
        "COCOTB_TRUST_INERTIAL_WRITES": str(int(job.simulator == VERILATOR)),
    }
    preload = [*_ALWAYS_IMPORTED, job.design.bench.__module__]
    if not job.from_user:  # a user's module may do anything as it loads, so each test loads it anew
        preload.append(job.test.body.__module__)
    if job.coverage and find_spec("cocotb_coverage"):
        preload.append("cocotb_coverage.coverage")
    random_power_up = ("+verilator+rand+reset+2", f"+verilator+seed+{job.seed % (2**31 - 1) + 1}")
    launch = Launch(
        directory,
        {"COCOTB_RANDOM_SEED": str(job.seed)},
        (*random_power_up, *job.plusargs),
        tuple(preload),
        quick_exit=not job.from_user,
    )
    command = server_command(built, job.simulator, job.plusargs, job.waves)
    return run_forked(command, built, environment, launch, job.timeout_s, lambda: _time_reached(directory))


def _run_through_cocotb(job: Job, directory: Path) -> Outcome:
    """Each test builds anew, since a simulator's work library may not be moved or shared."""
    write_sources(job.design, directory)
    test = {
        "test_module": _ENTRY,
        "hdl_toplevel": job.design.top,
        "seed": job.seed,
        "plusargs": [*job.plusargs, "+waves"] if job.waves else job.plusargs,
        "results_xml": directory / _RESULTS_FILE,
    }
    command = runner_command(job.simulator, build=runner_build(job.design), test=test)
    outcome = run_tool(command, directory, job.timeout_s, python_settings(), lambda: _time_reached(directory))
    if outcome.status == BUILD_FAILED:
        raise build_error(job.design, [outcome.log.replace(f"{directory}/", "")])
    return outcome
