"""Which simulator can run a core, and whether its state comes to rest (CORE-6) so that `clk` may stop."""

import contextlib
from dataclasses import replace
from pathlib import Path

from sn75dp._errors import UsageError
from sn75dp._flow import verilator
from sn75dp._flow.cache import cached
from sn75dp._flow.design import Design, Source
from sn75dp._flow.job import HANG_TIMEOUT_S, Job, run_job
from sn75dp._flow.simulators import ICARUS, VERILATOR, build, has_icarus
from sn75dp.tb._runner import rest_probe
from sn75dp.tb.bench import Bench
from sn75dp.tb.registry import Test

_SHOW_EVERY_SIGNAL = Source(
    "sn75dp_public.v",
    b'`ifdef VERILATOR\n`verilator_config\npublic_flat_rd -module "*" -var "*"\n`verilog\n`endif\n',
)


class _Unfinished(Exception):
    """The core hung or stopped the simulation."""


def simulator_for(design: Design) -> str:
    """Icarus if it can. If neither can, Verilator tells why: to Icarus, much SystemVerilog is a typo."""
    if not has_icarus():
        return VERILATOR
    try:
        build(design, ICARUS)
    except UsageError:
        with contextlib.suppress(UsageError):
            verilator.toolchain()
            return VERILATOR
    return ICARUS


def moving_signal(design: Design, simulator: str, timeout_s: float = HANG_TIMEOUT_S) -> str | None:
    """One that still changes when the core should be at rest.

    A core that cannot be probed is taken to rest: the tests that follow will meet the same trouble.
    """
    quick_timebase = replace(
        design.config, timebase_hz=design.config.clk_mhz * 1e6 / rest_probe.TIMEBASE_CYCLES
    )
    sources = (_SHOW_EVERY_SIGNAL, *design.sources) if simulator == VERILATOR else design.sources
    job = Job(
        replace(design, config=quick_timebase, bench=Bench, sources=sources),
        Test(rest_probe.find_moving_signal),
        simulator=simulator,
        free_clock=True,
        outputs=(rest_probe.ANSWER_FILE,),
        timeout_s=timeout_s,
    )

    def run(directory: Path) -> None:
        answer = run_job(job).files.get(rest_probe.ANSWER_FILE)
        if answer is None:
            raise _Unfinished
        (directory / rest_probe.ANSWER_FILE).write_bytes(answer)

    key = job.design, simulator, Path(rest_probe.__file__).read_bytes()
    try:
        return (cached("rest", key, run) / rest_probe.ANSWER_FILE).read_text() or None
    except (_Unfinished, UsageError):
        return None
