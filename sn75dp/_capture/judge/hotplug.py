"""The hot-plug pins' story, in a DisplayPort source's words. The golden model does the judging."""

from collections.abc import Iterator

from sn75dp._capture.judge.plugs import UNPLUG
from sn75dp._capture.read.traces import Trace
from sn75dp._capture.report.result import Report
from sn75dp.models.limits import MS, T2, T_SETTLE, US, format_time

_OUTPUTS = ("hpd", "hpd_out")
_SINKS = {"dp_hpd_sink": "the DisplayPort sink", "tmds_hpd_sink": "the TMDS sink", "hpd_in": "the sink"}
_CONTROLS = {
    "priority_tmds": ("Priority", "DisplayPort has priority", "TMDS has priority"),
    "lp_n": ("LP", "low power", "normal operation"),
    "cad": ("CAD", "low: the source talks AUX", "high: the source talks DDC"),
    "cad_out": ("CAD", "low", "high"),
}
_MAX_EDGES = 20_000  # of one pin, in the timeline


def _meaning(length: int, period: int) -> str:
    if length - period > UNPLUG:
        return "unplug"
    if 500 * US - period <= length <= MS + period:
        return "interrupt pulse (IRQ_HPD)"
    if length + period < 250 * US:
        return "glitch that a source ignores"
    return "pulse between the defined lengths, which sources read differently"


def _lows(trace: Trace) -> Iterator[tuple[int | None, int | None]]:
    """When each low began and ended; None for an end outside the capture."""
    fall = None
    times, levels = trace.times[1:_MAX_EDGES].tolist(), trace.levels[:_MAX_EDGES].tolist()
    for time, before, level in zip(times, levels, levels[1:], strict=False):
        if before == 1:
            fall = time
        elif level == 1:
            yield fall, time
            fall = None
    if fall is not None and len(trace.times) <= _MAX_EDGES:
        yield fall, None


def _is_hand_over(fall: int, traces: dict[str, Trace], period: int) -> bool:
    """HPD fell by itself: every pin that could have pulled it down was high."""
    sinks = [traces[port] for port in ("dp_hpd_sink", "tmds_hpd_sink") if port in traces]
    others = [traces[port] for port in ("rst_n", "lp_n") if port in traces]
    moments = (fall - T_SETTLE.high - period, fall + period)
    steady = all(pin.at(moment) == 1 for pin in others for moment in moments)
    return steady and len(sinks) == 2 and all(pin.at(fall + period) == 1 for pin in sinks)


def tell_hotplug(traces: dict[str, Trace], period: int, end: int, report: Report) -> None:
    for port in (port for port in (*_SINKS, *_OUTPUTS) if port in traces):
        who = _SINKS.get(port, "to the source")
        for fall, rise in _lows(traces[port]):
            if fall is None:
                report.tell(rise or 0, "HPD", f"{who}: plug")
                continue
            length = (end if rise is None else rise) - fall
            if port == "hpd" and length > T_SETTLE.high and _is_hand_over(fall, traces, period):
                meaning = "hand-over"
            elif rise is None and length <= UNPLUG:
                meaning = "falls"
            else:
                meaning = _meaning(length, period)
                if (
                    port == "hpd"
                    and rise is not None
                    and T2.low <= length <= T2.high
                    and len(traces.keys() & _SINKS) < 2
                ):
                    meaning += " or hand-over"
            still = "still low after" if rise is None else "low for"
            report.tell(fall, "HPD", f"{who}: {meaning}, {still} {format_time(length)}")
    for port in (port for port in _CONTROLS if port in traces):
        name, *meanings = _CONTROLS[port]
        times, levels = traces[port].times[1:_MAX_EDGES].tolist(), traces[port].levels[:_MAX_EDGES].tolist()
        for time, before, level in zip(times, levels, levels[1:], strict=False):
            if min(before, level) >= 0:
                report.tell(time, "pin", f"{name}: {meanings[level]}")
    for port in traces.keys() & {*_SINKS, *_OUTPUTS, *_CONTROLS}:
        if len(traces[port].times) > _MAX_EDGES:
            report.note(f"The timeline follows {port} for its first {_MAX_EDGES:,} edges; all are judged.")
