"""Whether a core's state comes to rest (CORE-6), so that `clk` may be stopped."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from sn75dp._errors import UsageError
from sn75dp._flow.cache import cached
from sn75dp._flow.design import Design, Source
from sn75dp._flow.job import Job, run_job
from sn75dp._flow.simulators import ICARUS, VERILATOR, has_icarus
from sn75dp.tb._runner import rest_probe
from sn75dp.tb.bench import Bench
from sn75dp.tb.registry import Test

_TIMEOUT_S = 10
_SHOW_EVERY_SIGNAL = Source(
    "sn75dp_public.v",
    b'`ifdef VERILATOR\n`verilator_config\npublic_flat_rd -module "*" -var "*"\n`verilog\n`endif\n',
)


class Probed(NamedTuple):
    moving: str | None = None  # a signal that was still changing when the core should have been at rest
    needs_verilator: bool = False  # Icarus cannot compile the core


class _Unfinished(Exception):
    """The core hung or stopped the simulation. The tests will say so."""


def probe(design: Design) -> Probed:
    """A core that cannot be probed is taken to rest: the tests that follow will meet the same trouble."""
    quick_timebase = replace(
        design.config, timebase_hz=design.config.clk_mhz * 1e6 / rest_probe.TIMEBASE_CYCLES
    )
    design = replace(
        design, config=quick_timebase, bench=Bench, sources=(_SHOW_EVERY_SIGNAL, *design.sources)
    )
    for simulator in (ICARUS, VERILATOR) if has_icarus() else (VERILATOR,):
        job = Job(
            design,
            Test(rest_probe.find_moving_signal),
            simulator=simulator,
            free_clock=True,
            outputs=(rest_probe.ANSWER_FILE,),
            timeout_s=_TIMEOUT_S,
        )
        try:
            return Probed(_moving_signal(job) or None, needs_verilator=simulator == VERILATOR)
        except _Unfinished:
            return Probed(needs_verilator=simulator == VERILATOR)
        except UsageError:
            continue
    return Probed()


def _moving_signal(job: Job) -> str:
    def run(directory: Path) -> None:
        answer = run_job(job).files.get(rest_probe.ANSWER_FILE)
        if answer is None:
            raise _Unfinished
        (directory / rest_probe.ANSWER_FILE).write_bytes(answer)

    key = job.design, job.simulator, Path(rest_probe.__file__).read_bytes()
    return (cached("rest", key, run) / rest_probe.ANSWER_FILE).read_text()
