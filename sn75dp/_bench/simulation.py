"""The speed of simulation. Each baseline runs the same core on the same simulator."""

import tempfile
import time
from collections.abc import Awaitable, Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from sn75dp._bench.table import Line, Sample
from sn75dp._errors import UsageError
from sn75dp._flow import verilator
from sn75dp._flow.design import own_design
from sn75dp._flow.forks import close_servers
from sn75dp._flow.generate import core_verilog
from sn75dp._flow.job import Job, Result, run_job
from sn75dp._flow.pool import open_pool
from sn75dp._flow.process import errors_in, run_tool
from sn75dp._flow.simulators import ICARUS, VERILATOR, build, choose_simulator
from sn75dp._flow.suite import Suite
from sn75dp.models._chips import CoreConfig
from sn75dp.models.limits import S
from sn75dp.tb._runner import workloads
from sn75dp.tb._runner.workloads import COCOTB_CLOCK, RATE_FILE
from sn75dp.tb.registry import Test

_CHIP = "sn75dp122a"
_DEFAULT, _ONE_CLOCK = CoreConfig(), CoreConfig(one_clock=True)
_BARE_LOOP = Path(__file__).with_name("bare_loop.cpp")


def timers() -> Iterator[Sample]:
    for simulator, goal in ((ICARUS, 1500), (VERILATOR, None)):
        name = choose_simulator(simulator).title()
        baseline = f"cocotb's free clock on {name}"
        free = rate(workloads.handover_on_cocotb_clock, simulator, COCOTB_CLOCK)
        jobs = [job for job in Suite(simulator, _CHIP).jobs() if job.test.file.stem == "timers"]
        close_servers()  # so that the simulator's start is timed too
        results = [_passing(job) for job in jobs]
        suite = sum(result.observed.sim_time for result in results) / S / sum(r.seconds for r in results)
        yield Line(f"The suite's timer tests on {name}, start included", baseline, goal), suite / free
        yield Line(f"The suite's timer tests on {name}, start included", "real time"), suite
        chosen = rate(workloads.handovers, simulator)
        yield Line(f"Sixteen hand-overs on {name}, start left out", baseline), chosen / free


def rom_reads() -> Iterator[Sample]:
    theirs = rate(workloads.rom_read_by_cocotbext, choose_simulator(ICARUS), COCOTB_CLOCK)
    baseline = "cocotbext-i2c on cocotb's free clock"
    ours = rate(workloads.rom_read_on_cocotb_clock, ICARUS, COCOTB_CLOCK)
    yield Line("Our I²C master on that same clock", baseline), ours / theirs
    yield Line("Our I²C master on the resting clock", baseline, 2), rate(workloads.rom_reads, ICARUS) / theirs


def free_clock() -> Iterator[Sample]:
    cycles = rate(workloads.two_handovers, VERILATOR, config=_ONE_CLOCK) * _ONE_CLOCK.clk_mhz * 1e6
    work = "Two hand-overs on the `--one-clock` core, on Verilator"
    yield Line(work, "a bare C++ loop", 0.5), cycles / _bare_loop_rate()
    yield Line(work, unit=" M cycles/s"), cycles / 1e6


def scaling() -> Iterator[Sample]:
    jobs = [job for job in Suite(VERILATOR, _CHIP).jobs() if not job.test.both_clocks]
    build(jobs[0].design, VERILATOR)
    one, two = (_regression_seconds(jobs, cores) for cores in (1, 2))
    yield Line("Regression on two cores", "one core", 1.7), one / two

    random = [job for job in jobs if job.test.random]
    short, long = ([_passing(replace(job, length=length)) for job in random] for length in (1, 10))
    time_ratio = sum(result.seconds for result in long) / sum(result.seconds for result in short)
    yield Line("Time of random tests ten times as long", "the usual length", 12, at_most=True), time_ratio
    most, usual = (max(result.observed.peak_memory_kb for result in results) for results in (long, short))
    yield Line("Memory of those tests", "the usual length", 1.2, at_most=True), most / usual


def rate(
    body: Callable[[Any], Awaitable[None]], simulator: str, *plusargs: str, config: CoreConfig = _DEFAULT
) -> float:
    design = own_design(_CHIP, config)
    job = Job(design, Test(body), simulator=simulator, plusargs=plusargs, outputs=(RATE_FILE,), timeout_s=300)
    return float(_passing(job).files[RATE_FILE])


def _bare_loop_rate() -> float:
    """Cycles a second, with the compiler's options that our own runs get."""
    with tempfile.TemporaryDirectory(prefix="sn75dp-") as scratch:
        directory = Path(scratch)
        (directory / "core.v").write_text(core_verilog(_CHIP, _ONE_CLOCK), encoding="utf-8")
        command, environment = verilator.verilator_command(
            "--cc", "-O3", "-Wno-fatal", "--prefix", "Vtop", "-Mdir", "obj", "core.v"
        )
        status, log = run_tool(command, directory, environment=environment)
        if status != 0:
            raise UsageError(f"Verilator did not build the bare loop:\n{errors_in(log)}")
        verilator.link_model(directory, [_BARE_LOOP], [])
        return float(run_tool([directory / "sim"], directory).log)


def _regression_seconds(jobs: list[Job], cores: int) -> float:
    started = time.perf_counter()
    with open_pool(cores) as pool:
        list(pool.each(_passing, jobs))
    return time.perf_counter() - started


def _passing(job: Job) -> Result:
    result = run_job(job)
    if not result.passed:
        raise UsageError(f"{job.test.name} failed, so its speed means nothing: {result.failure}")
    return result
