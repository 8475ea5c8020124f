"""The host's I²C timing against the bus specification. A miss is a warning: the chip did not cause it."""

import numpy as np

from sn75dp._capture.decode.i2c import Bus
from sn75dp._capture.read.traces import Array
from sn75dp._capture.report import Report, plural
from sn75dp.models.limits import NS, format_time

_FAST_CYCLE = 2_450 * NS  # 400 kHz, and 2 % for the host's and the analyser's crystals
_MINIMA = {  # nanoseconds in fast mode and in standard mode
    "SCL low time (tLOW)": (1300, 4700),
    "SCL high time (tHIGH)": (600, 4000),
    "data set-up time (tSU;DAT)": (100, 250),
    "START hold time (tHD;STA)": (600, 4000),
    "repeated START set-up time (tSU;STA)": (600, 4700),
    "STOP set-up time (tSU;STO)": (600, 4000),
    "bus free time (tBUF)": (1300, 4700),
}


def _latest(edges: Array, times: Array) -> Array:
    """The last of `edges` at or before each time."""
    found: Array = edges[np.maximum(np.searchsorted(edges, times, "right") - 1, 0)]
    return found


def check_host_timing(bus: Bus, report: Report) -> None:
    def at_least(name: str, transfers: Array, since: Array, until: Array) -> None:
        fast, standard = _MINIMA[name]
        lengths = until - since
        doubtful = np.flatnonzero(lengths < standard * NS - bus.period)
        limits = np.where(bus.standard_mode[transfers[doubtful]], standard, fast) * NS
        missed = lengths[doubtful] + bus.period < limits
        if missed.any():
            worst = np.argmin(np.where(missed, lengths[doubtful] / limits, 1))
            mode = "standard" if limits[worst] > fast * NS else "fast"
            report.warn(
                int(since[doubtful[worst]]),
                "I2C",
                f"the host's {name} was {format_time(int(lengths[doubtful[worst]]))}; {mode} mode needs "
                f"{format_time(int(limits[worst]))} (short {plural(int(missed.sum()), 'time')})",
            )

    if not bus.transfers:
        return
    low, high, data_setup, start_hold, start_setup, stop_setup, bus_free = _MINIMA
    clocks = bus.clocks
    every, whole = slice(None), slice(len(clocks.place) - bus.transfers[-1].cut)
    at_least(low, clocks.transfer, clocks.low(every), clocks.rise(every))
    at_least(high, clocks.transfer, clocks.rise(whole), clocks.fall(whole))
    rises = clocks.rise(~clocks.from_target)
    at_least(data_setup, clocks.transfer[~clocks.from_target], _latest(bus.sda.times, rises), rises)

    each = np.arange(len(bus.transfers))
    starts, ends, stopped = np.array([(t.time, t.end, t.stopped) for t in bus.transfers]).T
    at_least(start_hold, each, starts, clocks.low(clocks.place == 0))
    at_least(stop_setup, each[stopped == 1], _latest(bus.rises, ends[stopped == 1]), ends[stopped == 1])
    before = bus.conditions.searchsorted(np.asarray(starts)) - 1
    free, repeated = (before >= 0) & bus.stops[before], (before >= 0) & ~bus.stops[before]
    at_least(start_setup, each[repeated], _latest(bus.rises, starts[repeated]), starts[repeated])
    at_least(bus_free, each[free], bus.conditions[before[free]], starts[free])

    fastest = int(bus.cycles.argmin())
    if bus.cycles[fastest] + bus.period / 8 < _FAST_CYCLE:
        kilohertz = 1e9 / bus.cycles[fastest]
        report.warn(
            int(starts[fastest]), "I2C", f"the host's SCL ran at {kilohertz:.0f} kHz; the limit is 400 kHz"
        )
    if len(bus.spikes):
        report.warn(int(bus.spikes[0]), "I2C", f"ignored {plural(len(bus.spikes), 'spike')} on SCL or SDA")
