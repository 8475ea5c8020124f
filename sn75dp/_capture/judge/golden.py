"""The captured ports, judged by the golden model that judges the RTL."""

from collections.abc import Iterator

import numpy as np

from sn75dp._capture.capture import Capture
from sn75dp._capture.channels import CHIPS
from sn75dp._capture.decode.i2c import Transfer
from sn75dp._capture.judge.adaptor import name_mode
from sn75dp._capture.read.traces import Trace, Z
from sn75dp._capture.report import Report
from sn75dp.models import Violation
from sn75dp.models.rom import ADDRESS

_BATCH = 50_000


def _observed(capture: Capture) -> dict[str, Trace]:
    chip = CHIPS[capture.chip]
    traces = {port: trace for port, trace in capture.traces.items() if port in chip.INPUTS | chip.OUTPUTS}
    if not any(port.endswith("_oe") for port in traces):  # a chip's pin floats when the core's output is 0
        for port in traces.keys() & {"hpd", "cad", "hpd_out", "cad_out"}:
            traces[port] = Trace.of(
                traces[port].times, np.where(traces[port].levels == Z, 0, traces[port].levels)
            )
    return traces


def _steps(traces: dict[str, Trace]) -> Iterator[tuple[int, dict[str, int | None]]]:
    ports = list(traces)
    times = np.concatenate([trace.times for trace in traces.values()])
    levels = np.concatenate([trace.levels for trace in traces.values()])
    owners = np.repeat(np.arange(len(ports), dtype=np.int8), [len(trace.times) for trace in traces.values()])
    order = np.argsort(times, kind="stable")
    now = int(times[order[0]])
    changes: dict[str, int | None] = {}
    for batch in (order[first : first + _BATCH] for first in range(0, len(order), _BATCH)):
        for time, owner, level in zip(
            *(column[batch].tolist() for column in (times, owners, levels)), strict=True
        ):
            if time != now:
                yield now, changes
                now, changes = time, {}
            changes[ports[owner]] = level if level >= 0 else None
    yield now, changes


def _run(capture: Capture, traces: dict[str, Trace], subaddress: bool) -> tuple[Violation | None, set[str]]:
    model = CHIPS[capture.chip](subaddress=subaddress, slack=capture.period, observed=traces.keys())
    try:
        for time, changes in _steps(traces):
            model.step(time, changes)
        model.advance(capture.end)
    except Violation as violation:
        return violation, model.exercised
    return None, model.exercised


def check_ports(capture: Capture, transfers: list[Transfer], report: Report) -> tuple[bool, ...]:
    """Returns the values of the `subaddress` option that fit."""
    traces, chip = _observed(capture), CHIPS[capture.chip]
    if not traces.keys() & chip.OUTPUTS or not traces.keys() & chip.INPUTS:
        return (False, True)
    probes = [t for t in transfers if t.address == ADDRESS and t.acked and capture.has_core_bus]
    runs = {False: _run(capture, traces, False)}
    may_differ = any(not t.read and t.data.strip(b"\0") for t in probes) or (
        capture.has_core_bus and runs[False][0]
    )
    runs[True] = _run(capture, traces, True) if may_differ else runs[False]
    fitting = tuple(mode for mode, (violation, _) in runs.items() if violation is None)
    # If neither mode fits, the one that held out longer is the core's.
    violation, exercised = (
        runs[fitting[0]] if fitting else max(runs.values(), key=lambda r: r[0].time if r[0] else 0)
    )
    report.exercised |= exercised
    report.judged |= bool(exercised)
    if violation:
        report.fail(violation.time, violation.rule, violation.message)
    elif any(transfer.answer for transfer in probes):
        report.rom_mode = name_mode(fitting)
    return fitting
