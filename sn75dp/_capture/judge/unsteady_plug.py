"""Two stories of a plug that does not hold: HPD that bounces, and a monitor that unplugs again and again."""

import numpy as np

from sn75dp._capture.capture import Capture
from sn75dp._capture.judge.plugs import UNPLUG
from sn75dp._capture.read.traces import Array
from sn75dp._capture.report.result import Report
from sn75dp.models.limits import MS, US, format_time

_SINK_PINS = ("dp_hpd_sink", "tmds_hpd_sink", "hpd_in")
_BOUNCE = 100 * MS  # a source waits about this long before it believes a plug
_LOOP = 10_000 * MS
_REPEATS = 3


def _longest_run(flags: Array) -> Array:
    """The places of the longest run of true flags."""
    bounds = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return np.arange(*bounds[np.diff(bounds).argmax()]) if len(bounds) else np.arange(0)


def _check_pin(port: str, capture: Capture, reads: Array, report: Report) -> None:
    """Each plug here is a high and the low after it."""
    trace = capture.traces[port]
    highs = trace.spans(1, capture.end)
    rises, falls = highs[highs[:, 1] < capture.end].T
    lows = np.append(highs[1:, 0], capture.end)[: len(falls)] - falls
    is_interrupt = (lows >= 500 * US - capture.period) & (lows <= MS + capture.period)
    was_read = reads.searchsorted(falls, "right") > reads.searchsorted(rises)
    is_short = (falls - rises < _BOUNCE) & ~was_read

    bounces = _longest_run(is_short & (rises > capture.start) & ~is_interrupt & (lows < 5 * _BOUNCE))
    if len(bounces) >= _REPEATS:
        span = int(rises[bounces[0]]), int(falls[bounces[-1]])
        text = f"{len(bounces)} short plugs in {format_time(span[1] - span[0])}"
        report.warn(span[0], "HPD", f"{port} bounces: {text}, as from a poor cable or connector", span)

    unplugs = np.flatnonzero((lows > UNPLUG) & ~is_short)
    starts = np.append(rises[:1], falls[unplugs[:-1]])[: len(unplugs)]
    after_read = reads.searchsorted(falls[unplugs], "right") > reads.searchsorted(starts)
    loop = unplugs[_longest_run((after_read | (len(reads) == 0)) & (falls[unplugs] - starts < _LOOP))]
    if len(loop) >= _REPEATS:
        cycles = np.diff(falls[loop])
        if len(reads) or cycles.max() < 1.25 * cycles.min():
            span = int(rises[loop[0]]), int(falls[loop[-1]] + lows[loop[-1]])
            cycle = format_time(round(int(np.median(cycles)), -9))
            text = f"{port} drops {len(loop)} times, about every {cycle}"
            when = ", each time after its EDID is read" if len(reads) else ""
            report.warn(int(falls[loop[0]]), "HPD", f"an unplug loop: {text}{when}", span)


def check_plug(capture: Capture, reads: list[int], report: Report) -> None:
    """`reads` are the times of the EDID's reads. An output is looked at only if no sink's pin is there."""
    ports = [port for port in _SINK_PINS if port in capture.traces]
    for port in ports or [port for port in ("hpd", "hpd_out") if port in capture.traces]:
        _check_pin(port, capture, np.sort(np.array(reads, np.int64)), report)
