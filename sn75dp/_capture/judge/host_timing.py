"""The host's I²C timing against the bus specification. A miss is a warning: the chip did not cause it."""

import numpy as np

from sn75dp._capture.decode.i2c import Bus, latest
from sn75dp._capture.judge.rom import STANDARD_DATA_DELAY
from sn75dp._capture.read.traces import Array
from sn75dp._capture.read.units import format_rate
from sn75dp._capture.report.result import Report
from sn75dp._capture.report.words import plural
from sn75dp.models.limits import MS, NS, T_ROM_DATA, format_time

_FAST_CYCLE = 2_450 * NS  # 400 kHz, and 2 % for the host's and the analyser's crystals
_DOUBT = ". If the time base is wrong, --samplerate or --time-unit sets it"
_MINIMA = {  # nanoseconds in fast mode and in standard mode
    "SCL low time (tLOW)": (1300, 4700),
    "SCL high time (tHIGH)": (600, 4000),
    "data set-up time (tSU;DAT)": (100, 250),
    "START hold time (tHD;STA)": (600, 4000),
    "repeated START set-up time (tSU;STA)": (600, 4700),
    "STOP set-up time (tSU;STO)": (600, 4000),
    "bus free time (tBUF)": (1300, 4700),
}


def is_crawling(bus: Bus) -> bool:
    """No host clocks this slowly, so the time base is in doubt, and with it any delay."""
    return bool(bus.transfers) and bool(bus.cycles.min() > MS)


def check_host_data(bus: Bus, rise_time: int, report: Report) -> None:
    """tVD;DAT. It does not bind a host that stretches the low, as a slow one does."""
    bits = bus.bits
    # After a bit of the target's, a late rise may be the target letting go.
    own = np.flatnonzero(
        ~bits.from_target & ((bits.level == 0) | ~np.roll(bits.from_target, 1) | (bits.place == 0))
    )
    moved, fell = bus.last_data_edge(own), bits.low(own)
    delays = moved - fell
    standard = bus.standard_mode[bits.transfer[own]]
    limits = np.where(standard, STANDARD_DATA_DELAY, T_ROM_DATA.high)
    excess = delays - limits - bus.period - np.where(bits.level[own], 2 * rise_time, 0)
    fast_low, standard_low = _MINIMA["SCL low time (tLOW)"]
    late = (excess > 0) & (bits.rise(own) - fell <= 2 * NS * np.where(standard, standard_low, fast_low))
    if late.any():
        worst = int(np.where(late, excess, 0).argmax())
        report.warn(
            int(moved[worst]),
            "I2C",
            f"the host's data was late: its valid time (tVD;DAT) was {format_time(int(delays[worst]))}; "
            f"{'standard' if standard[worst] else 'fast'} mode allows {format_time(int(limits[worst]))} "
            f"(late {plural(int(late.sum()), 'time')})",
        )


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
    bits = bus.bits
    every, whole = slice(None), slice(len(bits.place) - bus.transfers[-1].cut)
    at_least(low, bits.transfer, bits.low(every), bits.rise(every))
    at_least(high, bits.transfer, bits.rise(whole), bits.fall(whole))
    rises = bits.rise(~bits.from_target)
    at_least(data_setup, bits.transfer[~bits.from_target], latest(bus.sda.times, rises), rises)

    each = np.arange(len(bus.transfers))
    starts, ends, stopped = np.array([(t.time, t.end, t.stopped) for t in bus.transfers]).T
    at_least(start_hold, each, starts, bits.low(bits.place == 0))
    at_least(stop_setup, each[stopped == 1], latest(bus.rises, ends[stopped == 1]), ends[stopped == 1])
    before = bus.conditions.searchsorted(np.asarray(starts)) - 1
    free, repeated = (before >= 0) & bus.stops[before], (before >= 0) & ~bus.stops[before]
    at_least(start_setup, each[repeated], latest(bus.rises, starts[repeated]), starts[repeated])
    at_least(bus_free, each[free], bus.conditions[before[free]], starts[free])

    fastest = int(bus.cycles.argmin())
    if bus.cycles[fastest] + bus.period / 8 < _FAST_CYCLE:
        text = f"the host's SCL ran at {1e9 / bus.cycles[fastest]:.0f} kHz; the limit is 400 kHz"
        report.warn(int(starts[fastest]), "I2C", text + (_DOUBT if bus.cycles[fastest] < 900 * NS else ""))
    elif is_crawling(bus):
        report.warn(
            int(starts[fastest]),
            "I2C",
            f"the host's SCL ran at {format_rate(int(bus.cycles[fastest]))}{_DOUBT}",
        )
    if len(bus.spikes):
        report.warn(int(bus.spikes[0]), "I2C", f"ignored {plural(len(bus.spikes), 'spike')} on SCL or SDA")
