"""One test with one seed, in a simulator process of its own: nothing that ran before can touch it."""

import os
import pickle
import re
import signal
import sys
import tempfile
import time
import xml.etree.ElementTree as ElementTree
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import zip_longest
from pathlib import Path

import cocotb_tools.config
from find_libpython import find_libpython

from sn75dp._errors import UsageError
from sn75dp._flow.design import Design
from sn75dp._flow.process import Outcome, run_tool
from sn75dp._flow.simulators import COVERAGE_FILE, ICARUS, VERILATOR, build, run_command
from sn75dp.models.limits import format_time
from sn75dp.tb._config import Clocking, RunConfig
from sn75dp.tb._runner.protocol import (
    HEARTBEAT_FILE,
    OBSERVED_FILE,
    REQUEST_FILE,
    TRACE_FILE,
    WAVES_FILE,
    Observed,
    Request,
)
from sn75dp.tb.registry import Test

HANG_TIMEOUT_S = 30
_RESULTS_FILE = "results.xml"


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

    @property
    def clocking(self) -> Clocking:
        return Clocking.choose(self.design.config, self.seed, self.free_clock)


@dataclass(frozen=True)
class Result:
    failure: str | None  # a message that opens with the rule, where one was broken
    observed: Observed
    seconds: float
    properties: Mapping[str, str]  # cocotb's
    log: str  # of a failure only
    files: dict[str, bytes]

    @property
    def passed(self) -> bool:
        return self.failure is None

    @property
    def rule(self) -> str | None:
        """None for a pass, and for a crash, a hang or an error in the test itself."""
        match = re.match(r"([A-Z]+-\d+):", self.failure or "")
        return match[1] if match else None


def run_job(job: Job) -> Result:
    if not job.test.both_clocks or job.design.config.one_clock:
        return _simulate(job)
    asked = _simulate(replace(job, trace=True))
    if not asked.passed:
        return asked
    twin = _simulate(replace(job, trace=True, free_clock=not job.free_clock, waves=False, coverage=False))
    failure = twin.failure or _difference(asked.files[TRACE_FILE], twin.files[TRACE_FILE])
    if failure is None:
        asked.observed.exercised.add("CORE-6")
    elif twin.failure:
        failure = f"CORE-6: the test passes only while clk {'runs' if job.free_clock else 'rests'}. {failure}"
    return replace(asked, failure=failure, log=twin.log, seconds=asked.seconds + twin.seconds)


def _difference(one: bytes, other: bytes) -> str | None:
    for lines in zip_longest(one.splitlines(), other.splitlines()):
        if lines[0] != lines[1]:
            time = format_time(min(int(line.split()[0]) for line in lines if line))
            return f"CORE-6: at {time} the ports differ between a free clk and one that rests; they must not"
    return None


def _simulate(job: Job) -> Result:
    design, test = job.design, job.test
    built = build(design, job.simulator, job.waves, job.coverage)
    run = RunConfig(test.name, job.seed, design.config, job.clocking, job.length, design.binding)
    request = Request(test.body, design.bench, run, test.rules, test.timeout, job.trace, job.coverage)
    command = [*run_command(built, job.simulator, job.seed, job.waves), *job.plusargs]
    data = {source.name: source.text for source in design.sources if not source.compiled}
    started = time.perf_counter()
    with tempfile.TemporaryDirectory(prefix="sn75dp-") as scratch:
        directory = Path(scratch)
        for name, content in {**data, **job.inputs, REQUEST_FILE: pickle.dumps(request)}.items():
            (directory / name).write_bytes(content)
        outcome = run_tool(
            [*command, *job.clocking.plusargs()],
            directory,
            job.timeout_s,
            _environment(job),
            heartbeat=directory / HEARTBEAT_FILE,
        )
        failure, properties = _verdict(directory / _RESULTS_FILE, outcome, job)
        names = (OBSERVED_FILE, WAVES_FILE, TRACE_FILE, COVERAGE_FILE, *job.outputs)
        files = {name: (directory / name).read_bytes() for name in names if (directory / name).exists()}
    observed = pickle.loads(pickled) if (pickled := files.pop(OBSERVED_FILE, None)) else Observed()
    return Result(
        failure, observed, time.perf_counter() - started, properties, outcome.log if failure else "", files
    )


def _verdict(results: Path, outcome: Outcome, job: Job) -> tuple[str | None, dict[str, str]]:
    """From cocotb's results file, since a simulator exits with 0 after a failed test."""
    if outcome.status is None:
        return f"the simulator hung: timed out after {job.timeout_s:g} s with no simulated time passing", {}
    try:
        case = ElementTree.parse(results).find(".//testcase")
    except (OSError, ElementTree.ParseError):
        case = None
    crash = f"the simulator crashed with exit status {outcome.status}"
    if outcome.status < 0:
        crash = f"the simulator crashed: {signal.strsignal(-outcome.status)}"
    if case is None:
        return crash if outcome.status else "the simulator ended without running the test", {}
    properties = {item.attrib["name"]: item.get("value", "") for item in case.iter("property")}
    problem = next((child for child in case if child.tag in ("failure", "error", "skipped")), None)
    if problem is None:
        return crash if outcome.status else None, properties
    kind, message = problem.get("type", problem.tag), problem.get("message", "")
    if kind == "SimFailure":
        return "the simulator ended before the test did", properties
    return message if kind in ("Violation", "AssertionError") else f"{kind}: {message}", properties


def _environment(job: Job) -> dict[str, str]:
    # Blank what the caller's own cocotb flow may have exported.
    inherited = dict.fromkeys((name for name in os.environ if name.startswith(("COCOTB_", "GPI_"))), "")
    return {
        **inherited,
        "GPI_USERS": f"{_libpython()};{cocotb_tools.config.pygpi_entry_point()}",
        "PYGPI_PYTHON_BIN": sys.executable,
        "PYGPI_USERS": "sn75dp.tb._runner.boot:start",
        "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
        "PYTHONUTF8": "1",
        "PYTHONDONTWRITEBYTECODE": "",  # or else every test would compile the testbench again
        "PYTHONHASHSEED": "0",
        "COCOTB_TOPLEVEL": job.design.top,
        "COCOTB_TEST_MODULES": "sn75dp.tb._runner.entry",
        "COCOTB_RANDOM_SEED": str(job.seed),
        "COCOTB_RESULTS_FILE": _RESULTS_FILE,
        "COCOTB_REWRITE_ASSERTION_FILES": "",  # it would double the start-up time
        "COCOTB_TRUST_INERTIAL_WRITES": str(int(job.simulator == VERILATOR)),
    }


@cache
def _libpython() -> str:
    if path := os.environ.get("LIBPYTHON_LOC") or find_libpython():
        return str(path)
    raise UsageError("cocotb needs Python's shared library, libpython, and it was not found")
