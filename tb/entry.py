"""The module that cocotb loads. It runs the one test that the plan names."""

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
from sn75dp.tb.bench import Bench
from sn75dp.tb.heartbeat import beat
from sn75dp.tb.plan import FACTS_FILE, PLAN_FILE, Plan
from sn75dp.tb.simtime import GRID, now, wait

plan: Plan = pickle.loads(Path(PLAN_FILE).read_bytes())
gc.freeze()  # or else the collector goes through all that was imported, again and again
gc.enable()


async def _watchdog(bench: Bench) -> None:
    """Catch overdue edges and endless tests, and show the flow that simulated time still moves."""
    interval = MS // 4 if plan.clocking.free else min(10 * MS, 100 * plan.clocking.timebase_period)
    limit = plan.timeout * plan.length
    while now() < limit:
        await wait(interval)
        bench.check_overdue()
        beat()
    raise TimeoutError(f"the test was still waiting after {format_time(limit)} of simulated time")


async def _run(dut: Any) -> None:
    beat()
    started = time.perf_counter()
    bench: Bench = plan.bench(dut, plan)
    cocotb.start_soon(_watchdog(bench))
    try:
        await wait(GRID)  # the harness's initial values come first
        await plan.body(bench)
        await bench.finish()
    except Violation:
        raise
    except AssertionError as error:
        bench.check_overdue()  # the golden model's account, if it has one, is the better one
        claim = str(error) or f"failed `{traceback.extract_tb(error.__traceback__)[-1].line}`"
        rule = f"{plan.rules[0]}: " if plan.rules else ""
        raise AssertionError(f"{rule}at {format_time(now())}, {claim}") from error
    finally:
        facts = bench.close()
        facts.sim_time = now()
        facts.wall_time_s = time.perf_counter() - started
        facts.peak_memory_kb = peak_memory_kb()
        Path(FACTS_FILE).write_bytes(pickle.dumps(facts))


test = cocotb.test(name=plan.body.__name__)(_run)
