"""The captured ports, judged by the golden model that judges the RTL."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from sn75dp._capture.capture import Capture
from sn75dp._capture.names import CHIP_PORTS
from sn75dp._capture.read.formats import Progress
from sn75dp._capture.read.traces import Trace, Z
from sn75dp._capture.read.units import format_rate
from sn75dp._capture.report.result import Report
from sn75dp.models import Violation
from sn75dp.models._chips import CHIPS
from sn75dp.models.limits import NS
from sn75dp.models.rom import ADDRESS

_BATCH = 50_000
_FINE_GRID = 100 * NS  # a coarser one would hide a delay of twice HPD's limit


class _Verdict(NamedTuple):
    violation: Violation | None
    exercised: set[str]


def has_plain_pads(capture: Capture) -> bool:
    """The core pulls the source's SCL and always sees its own pull there, which the chip's pads never do."""
    if not capture.has_core_bus:
        return False
    pull, seen = capture.traces["src_scl_oe"], capture.traces["src_scl_i"]
    return bool(
        len(pull.edges_to(0)) > 1
        and not (pull.at(seen.edges_to(1)) == 1).any()
        and not (seen.at(pull.edges_to(1)) == 1).any()
    )


def _observed(capture: Capture) -> dict[str, Trace]:
    """A few DDC ports would be taken for a lone ROM's, so those are left to the checks on wires."""
    ports = [
        p for p in CHIP_PORTS[capture.chip] if capture.has_core_bus or not p.startswith(("src_", "snk_"))
    ]
    traces = {port: capture.traces[port] for port in ports if port in capture.traces}
    for port in traces.keys() & {"hpd", "cad", "hpd_out", "cad_out"}:
        if f"{port[:3]}_oe" not in traces:  # a chip's pin floats when the core's output is 0
            traces[port] = Trace.of(
                traces[port].times, np.where(traces[port].levels == Z, 0, traces[port].levels)
            )
    return traces


def _steps(traces: dict[str, Trace], progress: Progress) -> Iterator[tuple[int, dict[str, int | None]]]:
    ports = list(traces)
    times = np.concatenate([trace.times for trace in traces.values()])
    levels = np.concatenate([trace.levels for trace in traces.values()])
    owners = np.repeat(np.arange(len(ports), dtype=np.int8), [len(trace.times) for trace in traces.values()])
    order = np.argsort(times, kind="stable")
    now = int(times[order[0]])
    changes: dict[str, int | None] = {}
    for first in range(0, len(order), _BATCH):
        progress(first / len(order))
        batch = order[first : first + _BATCH]
        for time, owner, level in zip(
            *(column[batch].tolist() for column in (times, owners, levels)), strict=True
        ):
            if time != now:
                yield now, changes
                now, changes = time, {}
            changes[ports[owner]] = level if level >= 0 else None
    yield now, changes


def _run(capture: Capture, plain_pads: bool, progress: Progress, subaddress: bool, slack: int) -> _Verdict:
    traces = _observed(capture)
    model = CHIPS[capture.chip](
        subaddress=subaddress, plain_pads=plain_pads, slack=slack, observed=traces.keys()
    )
    try:
        for time, changes in _steps(traces, progress):
            model.step(time, changes)
        model.advance(capture.end)
    except Violation as violation:
        return _Verdict(violation, model.exercised)
    return _Verdict(None, model.exercised)


def check_ports(capture: Capture, plain_pads: bool, report: Report, progress: Progress) -> None:
    ports, chip = _observed(capture).keys(), CHIPS[capture.chip]
    if not ports & chip.OUTPUTS or not ports & chip.INPUTS:
        return
    run = partial(_run, capture, plain_pads, progress)
    transfers = capture.bus.transfers if capture.bus and capture.has_core_bus else []
    probes = [transfer for transfer in transfers if transfer.address == ADDRESS and transfer.acked]
    runs = {False: run(False, capture.slack)}
    may_differ = any(not t.read and t.data.strip(b"\0") for t in probes) or (probes and runs[False].violation)
    runs[True] = run(True, capture.slack) if may_differ else runs[False]
    fitting = tuple(mode for mode, verdict in runs.items() if verdict.violation is None)
    # If neither mode fits, the one that held out longer is the core's.
    violation, exercised = max(runs.values(), key=lambda r: r.violation.time if r.violation else np.inf)
    report.exercised |= exercised
    report.judged |= bool(exercised)
    if violation:
        report.fail(violation.time, violation.rule, violation.message)
    elif any(transfer.answer for transfer in probes):
        report.narrow_rom_modes(fitting)
    is_coarse = capture.period_is_guess and capture.period > _FINE_GRID
    if fitting and is_coarse and (doubt := run(fitting[0], _FINE_GRID).violation):
        report.warn(
            doubt.time,
            doubt.rule,
            f"{doubt.message}. That passes only if the file was sampled at {format_rate(capture.period)}, "
            "as its edges suggest; --samplerate gives the true rate",
        )
