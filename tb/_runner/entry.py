"""The module that cocotb loads. It runs the one test that the request names."""

import gc
import pickle
import time
import traceback
from pathlib import Path
from typing import Any

import cocotb

from sn75dp._memory import peak_memory_kb
from sn75dp.models import Violation
from sn75dp.models.limits import MS, format_time
from sn75dp.tb._runner.heartbeat import beat
from sn75dp.tb._runner.protocol import OBSERVED_FILE, REQUEST_FILE, Observed, Request
from sn75dp.tb._runner.recorder import Recorder
from sn75dp.tb.bench import Bench
from sn75dp.tb.simtime import GRID, now, wait

request: Request = pickle.loads(Path(REQUEST_FILE).read_bytes())
gc.freeze()  # or else the collector goes through all that was imported, again and again
gc.enable()


async def _watchdog(bench: Bench) -> None:
    """Catch overdue edges and endless tests, and show the flow that simulated time still moves."""
    interval = (
        MS // 4 if request.run.clocking.free else min(10 * MS, 100 * request.run.clocking.timebase_period)
    )
    limit = request.timeout * request.run.length
    while now() < limit:
        await wait(interval)
        bench.check_overdue()
        beat()
    raise TimeoutError(f"the test was still waiting after {format_time(limit)} of simulated time")


async def _run(dut: Any) -> None:
    beat()
    started = time.perf_counter()
    bench: Bench = request.bench(dut, request.run)
    recorders = [
        Recorder(core, request.trace and core is bench, request.coverage and core is bench)
        for core in bench.cores
    ]
    cocotb.start_soon(_watchdog(bench))
    try:
        await wait(GRID)  # the harness's initial values come first
        await request.body(bench)
        await bench.finish()
    except Violation:
        raise
    except AssertionError as error:
        bench.check_overdue()  # the golden model's account, if it has one, is the better one
        claim = str(error) or f"failed `{traceback.extract_tb(error.__traceback__)[-1].line}`"
        rule = f"{request.rules[0]}: " if request.rules else ""
        raise AssertionError(f"{rule}at {format_time(now())}, {claim}") from error
    finally:
        bench.close()
        observed = Observed(measured=bench.measured)
        for recorder in recorders:
            recorder.close(observed)
            observed.trace_hash += recorder.hash.hexdigest()[: 16 // len(recorders)]
        observed.sim_time = now()
        observed.wall_time_s = time.perf_counter() - started
        observed.peak_memory_kb = peak_memory_kb()
        Path(OBSERVED_FILE).write_bytes(pickle.dumps(observed))


test = cocotb.test(name=request.body.__name__)(_run)
