"""A DDC wire that stays low."""

import numpy as np

from sn75dp._capture.decode.i2c import Bus
from sn75dp._capture.judge.plugs import Plugs
from sn75dp._capture.read.traces import Span, Trace
from sn75dp._capture.report.result import Report
from sn75dp.models.limits import MS, US, format_time

_STUCK = 35 * MS  # by then every SMBus device has let go
_PATIENCE = 2_200 * US  # of Linux's bit-banged host
_POWER_RAMP = 10 * MS  # lines that lose or gain their pull-ups cross the threshold this close together


def _long_lows(wire: Trace, end: int) -> list[Span]:
    times = np.append(wire.times, end)
    long = np.flatnonzero(np.diff(times) >= _STUCK)
    return [(int(times[at]), int(times[at + 1])) for at in long[wire.levels[long] == 0]]


def _rest(bus: Bus, span: Span) -> int:
    """How long SCL stood high within `span`. A long run of zeros is clocked all the while."""
    highs = bus.scl.between(*span).spans(1, span[1])
    lengths = highs[:, 1] - highs[:, 0]
    return int(lengths[lengths > max(MS, 4 * np.median(bus.cycles) if len(bus.cycles) else 0)].sum())


def _is_unpowered(bus: Bus, span: Span) -> bool:
    """Both lines are low, and no transfer was cut short by it."""
    start, end = span
    inside = any(t.time < start < t.end and not t.stopped for t in bus.transfers)
    return not inside and bus.sda.between(start + _POWER_RAMP, end - _POWER_RAMP).levels.tolist() == [0]


def _check_end(bus: Bus, plugs: Plugs, report: Report) -> None:
    """An oscilloscope's record is often too short to show more."""
    if not bus.transfers or not plugs.level.levels[-1]:
        return
    name, wire = ("SDA", bus.sda) if bus.scl.levels[-1] else ("SCL", bus.scl)
    start = int(wire.times[-1])
    rest = bus.end - max(start, int(bus.scl.times[-1]))
    if not wire.levels[-1] and max(_PATIENCE, 4 * bus.cycles[-1]) < rest < _STUCK:
        text = f"{name} is low for the capture's last {format_time(bus.end - start)}"
        report.warn(start, "I2C", f"{text}: the bus may be stuck", (start, bus.end))


def check_stuck(bus: Bus, plugs: Plugs, report: Report) -> None:
    _check_end(bus, plugs, report)
    lows = [("SCL", span) for span in _long_lows(bus.scl, bus.end)]
    lows += [("SDA", span) for span in _long_lows(bus.sda, bus.end) if _rest(bus, span) >= _STUCK]
    for name, span in lows:
        start, end = span
        length = f"{format_time(end - start)}{', to the end of the capture' if end == bus.end else ''}"
        plugged = plugs.level.between(start, end).spans(1, end)
        if (plugged[:, 1] - plugged[:, 0]).sum() < _STUCK:
            report.tell(start, "I2C", f"{name} is low for {length}, while nothing is plugged")
        elif name == "SCL" and any(
            t.time < start and end < t.end and not t.cut and t.clocks % 9 == 0 for t in bus.transfers
        ):
            report.warn(
                start,
                "I2C",
                f"SCL is held low for {length} in a transfer; many hosts take the bus for stuck",
                span,
            )
        elif start == bus.scl.times[0] and end < bus.end:
            report.tell(start, "I2C", f"{name} is low for the first {length}, as before power-up")
        elif name == "SCL" and _is_unpowered(bus, span) and not plugs.known:
            report.warn(
                start, "I2C", f"SCL and SDA are both low for {length}: the bus is unpowered, or stuck", span
            )
        else:
            report.fail(start, "I2C", f"the bus is stuck: {name} stays low for {length}", span)
