"""Running a suite: progress as it goes, then results.xml and the verdict, even after Ctrl-C."""

import random
import textwrap
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from sn75dp._cli import INTERRUPTED as INTERRUPTED
from sn75dp._errors import UsageError, printable
from sn75dp._files import make_directory, write_file
from sn75dp._flow import progress
from sn75dp._flow.job import Job, run_job
from sn75dp._flow.pool import Pool
from sn75dp._flow.results import Run, account, group_failures, is_our_junit, junit
from sn75dp._flow.simulators import describe_simulator
from sn75dp._flow.suite import Suite
from sn75dp.models.limits import format_time
from sn75dp.tb._runner.protocol import WAVES_FILE

RESULTS_FILE = "results.xml"


def forget_results(directory: Path) -> None:
    """Call this before anything can go wrong, or CI may take the last run's results for this one's."""
    if is_our_junit(directory / RESULTS_FILE):
        (directory / RESULTS_FILE).unlink()


def run_jobs(suite: Suite, jobs: Sequence[Job], pool: Pool, directory: Path) -> Iterator[Run]:
    """Each run as it finishes. Its log and waves go to `directory`."""
    for job, result in pool.each(run_job, jobs):
        run = Run(job, replace(result, log=""), suite.replay(job))
        if WAVES_FILE in result.files:
            write_file(directory / f"{job.test.name}.vcd", result.files.pop(WAVES_FILE))
        write_file(_log_file(directory, run), printable(result.log))
        yield run


def regress(suite: Suite, pool: Pool, directory: Path, fail_fast: bool = False) -> int:
    """Returns the exit status."""
    forget_results(directory)
    jobs = suite.jobs()
    if pool.remote and any(job.from_user for job in jobs):
        raise UsageError("the files of --tests do not travel to a cluster's workers: leave --scheduler out")
    make_directory(directory)
    _print_header(suite, jobs, pool)
    runs: list[Run] = []
    interrupted, error, started = False, None, time.monotonic()
    try:
        with progress.reporting(lambda: progress.estimate(len(runs), len(jobs), time.monotonic() - started)):
            for run in run_jobs(suite, _in_running_order(jobs, suite), pool, directory):
                runs.append(run)
                _say(_progress(run, len(runs), len(jobs), suite.seeds > 1))
                if fail_fast and run.result.failed:
                    break
    except KeyboardInterrupt:
        interrupted = True
    except Exception as cause:
        error = f"{len(jobs) - len(runs)} of {len(jobs)} tests did not run: {cause}"
        raise
    finally:
        if runs or interrupted:
            order = {id(job): place for place, job in enumerate(jobs)}
            write_file(
                directory / RESULTS_FILE, junit(sorted(runs, key=lambda run: order[id(run.job)]), error)
            )
    _print_failures(runs, directory)
    if suite.waves and runs:
        _say(f"waves: {directory / (runs[0].job.test.name if len(runs) == 1 else '*')}.vcd")
    if len(runs) < len(jobs):
        why = "Interrupted" if interrupted else "Stopped"
        _say(f"{why}: {len(jobs) - len(runs)} of {len(jobs)} tests did not run")
    for reason, count in Counter(filter(None, (run.result.left_out for run in runs))).items():
        _say(f"Left out {count}: {reason}")
    exercised = {rule for run in runs if run.result.passed for rule in run.result.observed.exercised}
    complete = len(runs) == len(jobs) and not any(run.result.failed for run in runs)
    for line in suite.closing_notes(exercised if complete else None):
        _say(line)
    passed, failed = sum(run.result.passed for run in runs), sum(run.result.failed for run in runs)
    _say(f"{passed} passed, {failed} failed")
    if interrupted:
        return INTERRUPTED
    if not passed and not failed:
        raise UsageError("nothing was judged: no test applies to this core")
    return int(failed > 0)


def _in_running_order(jobs: Sequence[Job], suite: Suite) -> Sequence[Job]:
    """On a free clock, tests take from a second to minutes. Mixed, the first ones foretell the rest."""
    if suite.names or not any(job.clocking.free for job in jobs):
        return jobs
    return random.Random(0).sample(jobs, len(jobs))


def _say(line: str) -> None:
    progress.say(printable(line))


def _log_file(directory: Path, run: Run) -> Path:
    return directory / "logs" / f"{run.label}.log"


def _print_header(suite: Suite, jobs: Sequence[Job], pool: Pool) -> None:
    simulator = f"the workers' {suite.simulator}" if pool.remote else describe_simulator(suite.simulator)
    _say(f"Running {len(jobs)} {'tests' if len(jobs) > 1 else 'test'} on {simulator}")
    for note in suite.notes():
        _say(note)
    for reason, count in Counter(filter(None, map(suite.why_left_out, suite.tests()))).items():
        _say(f"Leaving out {count}: {reason}")


def _progress(run: Run, done: int, total: int, many_seeds: bool) -> str:
    job, result = run.job, run.result
    verdict = "PASS" if result.passed else "FAIL" if result.failed else "SKIP"
    name = f"{job.test.name} seed {job.seed}" if many_seeds or job.test.random else job.test.name
    detail = result.left_out or f"{format_time(result.observed.sim_time)} in {result.seconds:.1f} s"
    return f"[{done:{len(str(total))}}/{total}] {verdict} {name} ({detail})"


def _print_failures(runs: Sequence[Run], directory: Path) -> None:
    for shortest, *others in group_failures(runs):
        more = f", and {len(others)} more like it" if others else ""
        _say(f"\n{shortest.result.failure}")
        _say(f"  in {shortest.job.test.name}{more}; log: {_log_file(directory, shortest)}")
        _say(textwrap.indent(account(shortest), "  "))
    _say("")
