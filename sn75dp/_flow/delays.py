"""The command `delays`: what the pin-level tests measure at each corner, beside the datasheets' limits."""

import argparse
import json
import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace

from sn75dp._errors import printable
from sn75dp._flow import options
from sn75dp._flow.job import Job, Result, run_job
from sn75dp._flow.pool import open_pool
from sn75dp._flow.simulators import ICARUS, choose_simulator
from sn75dp._flow.suite import Suite
from sn75dp.models.electrical.delays import DELAYS
from sn75dp.models.limits import NS
from sn75dp.tb.pins.chips import CORNERS, DELAYS_FILE

_TESTS = (
    "switch_pins_carry_prbs7_and_tmds",
    "switch_pins_time_hpd_and_cad",
    "switch_pins_time_the_ddc_repeater",
    "switch_pins_pass_aux_both_ways",
    "repeater_pins_carry_prbs7",
    "repeater_pins_time_hpd_and_cad",
    "redriver_pins_carry_prbs7_and_float_to_mid",
)

_Measured = Mapping[tuple[str, str, str], list[int]]  # by chip, row and corner


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_chip(parser)
    options.add_pool(parser, cluster=False)


def run(args: argparse.Namespace) -> int:
    suite = Suite(choose_simulator(ICARUS), names=_TESTS)
    jobs = [
        replace(job, outputs=(DELAYS_FILE,)) for job in suite.jobs() if args.chip in (None, job.test.chip)
    ]
    with open_pool(args.jobs) as pool:
        results = list(pool.each(run_job, jobs))
    failures = [(job, result.failure) for job, result in results if result.failure]
    for job, failure in failures:
        print(f"{printable(failure)}\n  replay: {suite.replay(job)}", file=sys.stderr)
    if failures:
        return 1
    print(_table([args.chip] if args.chip else DELAYS, _merge(results)))
    return 0


def _merge(results: Iterable[tuple[Job, Result]]) -> _Measured:
    measured: dict[tuple[str, str, str], list[int]] = {}
    for job, result in results:
        for corner, rows in json.loads(result.files[DELAYS_FILE]).items():
            for row, extremes in rows.items():
                measured.setdefault((job.test.chip, row, corner), []).extend(extremes)
    return measured


def _table(chips: Iterable[str], measured: _Measured) -> str:
    rows = [
        ["Chip", "Delay", "Unit", "Datasheet min / typ / max", *(f'At `"{corner}"`' for corner in CORNERS)]
    ]
    rows.append(["---"] * len(rows[0]))
    for chip in chips:
        for delay in DELAYS[chip].values():
            unit, scale = ("ns", NS) if delay.window.high >= NS else ("ps", 1)
            limits = (
                "–" if cell is None else f"{cell / scale:g}" for cell in (delay.min, delay.typ, delay.max)
            )
            row = [chip.upper(), delay.name, unit, " / ".join(limits)]
            for corner in CORNERS:
                seen = measured[chip, delay.name, corner]
                row.append(" to ".join(f"{time / scale:g}" for time in sorted({min(seen), max(seen)})))
            rows.append(row)
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
