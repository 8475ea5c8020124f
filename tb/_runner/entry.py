"""The module that cocotb loads. It runs the one test that the request names."""

import logging
import pickle
import resource
import sys
import time
import traceback
from pathlib import Path
from typing import Any

import cocotb

from sn75dp.models.limits import MS, format_time
from sn75dp.tb import RuleViolation
from sn75dp.tb._config import Inapplicable
from sn75dp.tb._runner.heartbeat import beat
from sn75dp.tb._runner.protocol import OBSERVED_FILE, REQUEST_FILE, Observed, Request
from sn75dp.tb._runner.recorder import Recorder
from sn75dp.tb.bench import Bench
from sn75dp.tb.simtime import GRID, now, wait

request: Request = pickle.loads(Path(REQUEST_FILE).read_bytes())
observed = Observed()


def _save() -> None:
    Path(OBSERVED_FILE).write_bytes(pickle.dumps(observed))


def _note_cause(record: logging.LogRecord) -> bool:
    """Any task's exception ends the test. cocotb shows it to us only in its log's record of the failure."""
    error = record.exc_info[1] if record.exc_info else None
    while isinstance(error, BaseExceptionGroup):
        error = error.exceptions[0]
    if error is not None:
        observed.rule = error.rule if isinstance(error, RuleViolation) else None
        observed.checked = isinstance(error, AssertionError)
        observed.left_out = str(error) if isinstance(error, Inapplicable) else None
        _save()
    return observed.left_out is None


async def _watchdog(bench: Bench) -> None:
    """Catch overdue edges and endless tests, and show the flow that simulated time still moves."""
    clocking = request.run.clocking
    interval = MS // 4 if clocking.free else min(10 * MS, 100 * clocking.timebase_period)
    limit = request.timeout * request.run.length
    while now() < limit:
        await wait(interval)
        bench.check_overdue()
        beat()
    raise TimeoutError(f"the test was still waiting after {format_time(limit)} of simulated time")


async def _judge(bench: Bench) -> None:
    try:
        await wait(GRID)  # the harness's initial values come first
        await request.body(bench)
        await bench.finish()
    except RuleViolation:
        raise
    except AssertionError as error:
        bench.check_overdue()  # the golden model's account, if it has one, is the better one
        claim = str(error) or f"failed `{traceback.extract_tb(error.__traceback__)[-1].line}`"
        raise AssertionError(f"at {format_time(now())}, {claim}") from error


async def _run(dut: Any) -> None:
    started = time.perf_counter()
    bench: Bench = request.bench(dut, request.run)
    recorders = [
        Recorder(
            core, request.trace and core is bench, request.coverage and core is bench, request.most_events
        )
        for core in bench.cores
    ]
    cocotb.start_soon(_watchdog(bench))
    try:
        await _judge(bench)
    finally:
        bench.close()
        observed.measured, observed.sim_time, observed.complete = bench.measured, now(), True
        observed.story = tuple(bench.cores[0].story.last()) if bench.cores else ()
        for recorder in recorders:
            recorder.close(observed)
            observed.trace_hash += recorder.hash.hexdigest()[: 16 // len(recorders)]
        observed.wall_time_s, observed.cpu_time_s = time.perf_counter() - started, time.process_time()
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        observed.peak_memory_kb = peak // 1024 if sys.platform == "darwin" else peak
        _save()


logging.getLogger("cocotb.regression").addFilter(_note_cause)
test = cocotb.test(name=request.body.__name__)(_run)
