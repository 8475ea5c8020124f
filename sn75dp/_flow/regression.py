"""Running a suite: progress as it goes, then results.xml and the verdict, even after Ctrl-C."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from sn75dp._files import make_directory, write_file
from sn75dp._flow.job import Job, run_job
from sn75dp._flow.pool import Pool
from sn75dp._flow.results import Run, group_failures, junit, printable
from sn75dp._flow.suite import Suite
from sn75dp.models.limits import format_time
from sn75dp.tb._runner.protocol import WAVES_FILE

INTERRUPTED = 130


def run_jobs(suite: Suite, jobs: Sequence[Job], pool: Pool, directory: Path) -> Iterator[Run]:
    """Each run as it finishes. Waves, and the logs of failures, go to `directory`."""
    for job, result in pool.each(run_job, jobs):
        run = Run(job, result, suite.replay(job))
        if WAVES_FILE in result.files:
            write_file(directory / f"{job.test.name}.vcd", result.files.pop(WAVES_FILE))
        if not result.passed:
            write_file(directory / "logs" / f"{run.label}.log", printable(result.log))
        yield run


def regress(suite: Suite, pool: Pool, directory: Path, fail_fast: bool = False) -> int:
    """Returns the exit status."""
    jobs = suite.jobs()
    left_out = Counter(filter(None, map(suite.why_left_out, suite.tests())))
    make_directory(directory)
    print(f"Running {len(jobs)} test{'s' * (len(jobs) > 1)} on {suite.simulator}", flush=True)
    for reason, count in left_out.items():
        print(f"Leaving out {count}: {reason}")
    runs: list[Run] = []
    interrupted = False
    try:
        for run in run_jobs(suite, jobs, pool, directory):
            runs.append(run)
            print(_progress(run, len(runs), len(jobs)), flush=True)
            if fail_fast and not run.result.passed:
                break
    except KeyboardInterrupt:
        interrupted = True
    finally:
        if runs or interrupted:
            order = {id(job): place for place, job in enumerate(jobs)}
            write_file(directory / "results.xml", junit(sorted(runs, key=lambda run: order[id(run.job)])))
    _print_failures(runs, directory)
    if suite.waves and runs:
        print(f"waves: {directory / (runs[0].job.test.name if len(runs) == 1 else '*')}.vcd")
    if len(runs) < len(jobs):
        why = "Interrupted" if interrupted else "Stopped"
        print(f"{why}: {len(jobs) - len(runs)} of {len(jobs)} tests did not run")
    passed = sum(run.result.passed for run in runs)
    print(f"{passed} passed, {len(runs) - passed} failed")
    return INTERRUPTED if interrupted else int(passed < len(jobs))


def _progress(run: Run, done: int, total: int) -> str:
    verdict = "PASS" if run.result.passed else "FAIL"
    seed = f" seed {run.job.seed}" * run.job.test.random
    times = f"{format_time(run.result.observed.sim_time)} in {run.result.seconds:.1f} s"
    return f"[{done:{len(str(total))}}/{total}] {verdict} {run.job.test.name}{seed} ({times})"


def _print_failures(runs: Sequence[Run], directory: Path) -> None:
    for group in group_failures(runs):
        shortest = group[0]
        others = f", and {len(group) - 1} more like it" * (len(group) > 1)
        print(f"\n{printable(shortest.result.failure or '')}")
        print(f"  in {shortest.job.test.name}{others}; log: {directory / 'logs' / shortest.label}.log")
        print(f"  replay: {shortest.replay}")
    print()
