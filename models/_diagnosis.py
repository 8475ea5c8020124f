"""Names the rule that was broken when no candidate fits. Nothing here decides whether a trace passes."""

from sn75dp.models._candidate import Candidate, Cause
from sn75dp.models._machine import State
from sn75dp.models._waveform import NEVER, Violation, edge
from sn75dp.models.limits import CONTROL_PULSE, T_SETTLE, format_time


def explain(candidates: list[Candidate[State]], now: int) -> Violation:
    """The failure of the candidate that came nearest to fitting."""
    failures = [(each, ports) for each in candidates if (ports := _overdue(each, now))]
    candidate, (port, *_) = min(failures, key=lambda failure: (len(failure[0].pending), len(failure[1])))
    until, _, cause, _ = candidate.settling[port]
    if cause and candidate.waveform.moved_at[port] <= until:
        return _missing_edge(candidate, port, cause, now)
    return _uncaused_edge(candidate, port, now)


def late_edge(candidates: list[Candidate[State]], now: int) -> tuple[int, Violation] | None:
    """If one of these has just missed the very edge that comes next: that edge's time, and why.

    An edge that comes long after, or from an output that has already answered, has some other cause.
    """
    for candidate in candidates:
        for port in _overdue(candidate, now):
            waveform = candidate.waveform
            cause, time = candidate.settling[port].cause, waveform.next_edge(port)
            if time is None or time > now + T_SETTLE.high + waveform.slack:
                continue
            if cause and cause.edge and waveform.moved_at[port] < cause.time:
                return time, _missing_edge(candidate, port, cause, now)
    return None


def _overdue(candidate: Candidate[State], now: int) -> list[str]:
    return [port for port in candidate.wrong() if candidate.output_deadline(port) <= now]


def _missing_edge(candidate: Candidate[State], port: str, cause: Cause, now: int) -> Violation:
    machine, waveform, window = candidate.machine, candidate.waveform, candidate.settling[port].window
    rule, allowed = machine.rule_for(port, cause.rule), str(window)
    others = [other for other in machine.OUTPUTS if other in waveform.levels and other != port]
    others_follow = any(
        candidate.settling[other].cause == cause or waveform.moved_at[other] >= cause.time for other in others
    )
    pin, comes_at = cause.edge.pin if cause.edge else None, waveform.next_edge(port)
    if any(map(candidate.owes_pulse, candidate.pending)):
        rule, allowed = "CORE-5", f"{allowed}, and a pulse of {format_time(CONTROL_PULSE)} is always seen"
    elif window.low and now < cause.time + window.high:
        allowed = f"the outputs that {window.name} moves settle within 1 µs of the first"
    elif cause.premise and (comes_at is None or comes_at > cause.time + T_SETTLE.high):
        rule, allowed, _ = cause.premise
    elif pin == "rst_n" and all(waveform.moved_at[output] < cause.time for output in (port, *others)):
        rule = "CORE-2"  # the core has not woken at all
    if port in machine.CAD_OUTPUTS and (others_follow or pin in machine.CAD_PINS):
        rule = machine.CAD_OUTPUTS[port][1]
    return Violation(rule, now, f"{waveform.overdue(port, now, cause.text, cause.time)}; {allowed}")


def _uncaused_edge(candidate: Candidate[State], port: str, now: int) -> Violation:
    """`port` moved with no cause, or has been wrong since the trace began."""
    machine, waveform, last = candidate.machine, candidate.waveform, candidate.cause
    level, time = waveform.levels[port], waveform.moved_at[port]
    seen = edge(port, level)
    if time == -NEVER:
        seen, time = f"{port} is {level}", now
    rule, allowed, window = machine.holds(candidate.state, port, candidate.may_have_expired(time))
    follows_last = last is not None and 0 <= time - last.time <= T_SETTLE.high + waveform.slack
    premise = last.premise if last and follows_last and port == machine.HPD_OUTPUT else None
    if window and not premise:
        name, countdown = machine.timers(candidate.state)[window].name, candidate.countdowns[window]
        elapsed = format_time(time - countdown.start)
        seen += f" {elapsed} into {name} that began at {format_time(countdown.start)}"
        if time < countdown.earliest and elapsed == format_time(window.low):  # rounding would hide the fault
            seen += f", {format_time(countdown.earliest - time)} too soon"
    elif last and follows_last and port not in machine.CAD_OUTPUTS:
        rule, allowed, _ = premise or (last.rule, f"that leaves it at {1 - level}", None)
        seen += f" {format_time(time - last.time)} {last.text} at {format_time(last.time)}"
    else:
        seen += f" at {format_time(time)}"
    return Violation(rule, time, f"{seen}; {allowed}")
