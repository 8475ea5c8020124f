"""`sn75dp bench`: each speed beside its baseline, measured in one run."""

import argparse
import statistics
import sys
import time
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from sn75dp._capture import benchmark as captures
from sn75dp._errors import UsageError
from sn75dp._flow import options
from sn75dp._flow.design import own_design
from sn75dp._flow.job import Job, Result, run_job
from sn75dp._flow.pool import open_pool
from sn75dp._flow.simulators import ICARUS, VERILATOR, build, choose_simulator, simulator_version
from sn75dp._flow.suite import Suite
from sn75dp.models._chips import CoreConfig
from sn75dp.tb._runner import workloads
from sn75dp.tb.registry import Test

CHIP = "sn75dp122a"
REGRESSION_SEEDS = 2


class Goal(NamedTuple):
    work: str
    baseline: str
    limit: float
    at_most: bool = False
    unit: str = "×"

    def met(self, value: float) -> bool:
        return value <= self.limit if self.at_most else value >= self.limit


FREE_CLOCK = "cocotb's free clock on Icarus"
ICARUS_TIMERS = Goal("Timer test on Icarus", FREE_CLOCK, 1500)
REAL_TIME = Goal("Timer test on Icarus", "real time", 1)
VERILATOR_TIMERS = Goal("Timer test on Verilator", FREE_CLOCK, 5000)
ROM_READ = Goal("ROM read at 100 kHz on Icarus", "cocotbext-i2c on that clock", 2)
TWO_CORES = Goal("Regression on two cores", "one core", 1.7)
LONG_TIME = Goal("Time of random tests ten times as long", "the usual length", 12, at_most=True)
LONG_MEMORY = Goal("Memory of random tests ten times as long", "the usual length", 1.2, at_most=True)
CHECK_TIME = Goal("Time to check 100 million samples", "none", 10, at_most=True, unit=" s")
CHECK_MEMORY = Goal("Memory to check 100 million samples", "none", 500, at_most=True, unit=" MB")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--rounds", type=options.count, default=3, metavar="N", help="default: %(default)s")


def run(args: argparse.Namespace) -> int:
    choose_simulator(ICARUS)
    for simulator in (ICARUS, VERILATOR):
        print(f"Building for {simulator_version(simulator)}", file=sys.stderr)
        build(own_design(CHIP, CoreConfig()), simulator)
    samples: dict[Goal, list[float]] = defaultdict(list)
    for round_number in range(1, args.rounds + 1):
        for goal, value, detail in _round():
            print(f"[round {round_number}/{args.rounds}] {goal.work}: {detail}", file=sys.stderr)
            samples[goal].append(value)
    print(table(samples))
    return int(not all(goal.met(statistics.median(values)) for goal, values in samples.items()))


def table(samples: dict[Goal, list[float]]) -> str:
    rows = ["| Work | Baseline | Median | Spread | Goal | Met |", "| --- | --- | --- | --- | --- | --- |"]
    for goal, values in samples.items():
        median = statistics.median(values)
        cells = (
            goal.work,
            goal.baseline,
            f"{_figure(median)}{goal.unit}",
            f"{_figure(min(values))} to {_figure(max(values))}",
            f"{'≤' if goal.at_most else '≥'} {goal.limit:,g}{goal.unit}",
            "yes" if goal.met(median) else "NO",
        )
        rows.append(f"| {' | '.join(cells)} |")
    return "\n".join(rows)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _round() -> Iterator[tuple[Goal, float, str]]:
    free = rate(workloads.handover_on_cocotb_clock, ICARUS, workloads.COCOTB_CLOCK)
    icarus, verilator = (rate(workloads.handovers, simulator) for simulator in (ICARUS, VERILATOR))
    yield ICARUS_TIMERS, icarus / free, f"{icarus:.3g} simulated s/s against {free:.3g}"
    yield REAL_TIME, icarus, f"{icarus:.3g} simulated s/s against 1"
    yield VERILATOR_TIMERS, verilator / free, f"{verilator:.3g} simulated s/s against {free:.3g}"

    theirs = rate(workloads.rom_read_by_cocotbext, ICARUS, workloads.COCOTB_CLOCK)
    ours = rate(workloads.rom_reads, ICARUS)
    yield ROM_READ, ours / theirs, f"{ours:.3g} bytes/s against {theirs:.3g}"

    jobs = [job for job in Suite(VERILATOR, CHIP, seeds=REGRESSION_SEEDS).jobs() if not job.test.both_clocks]
    regression = [job for job in jobs if job.test.random] + [job for job in jobs if not job.test.random][:20]
    one, two = (_regression_seconds(regression, cores) for cores in (1, 2))
    yield TWO_CORES, one / two, f"{len(regression)} tests in {two:.3g} s against {one:.3g}"

    usual = [job for job in jobs if job.test.random and job.seed == 1]
    short, long = ([_passing(replace(job, length=length)) for job in usual] for length in (1, 10))
    times = [sum(result.seconds for result in results) for results in (long, short)]
    yield LONG_TIME, times[0] / times[1], f"{times[0]:.3g} s against {times[1]:.3g}"
    peaks = [max(result.observed.peak_memory_kb for result in results) for results in (long, short)]
    yield LONG_MEMORY, peaks[0] / peaks[1], f"{peaks[0]} kB against {peaks[1]}"

    check = captures.measure()
    yield CHECK_TIME, check["seconds"], f"{check['seconds']:.3g} s"
    yield CHECK_MEMORY, check["peak_mb"], f"{check['peak_mb']:.3g} MB"


def rate(body: Callable[[Any], Awaitable[None]], simulator: str, *plusargs: str) -> float:
    design, outputs = own_design(CHIP, CoreConfig()), (workloads.RATE_FILE,)
    job = Job(design, Test(body), simulator=simulator, plusargs=plusargs, outputs=outputs, timeout_s=300)
    return float(_passing(job).files[workloads.RATE_FILE])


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
