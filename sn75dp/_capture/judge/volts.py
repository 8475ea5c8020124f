"""What a logic analyser hides of I²C: slow rises, and a low that is too high."""

import numpy as np

from sn75dp._capture.capture import Analog
from sn75dp._capture.decode.i2c import Bus
from sn75dp._capture.read.analog import slow_edges
from sn75dp._capture.report.result import Report
from sn75dp.models.limits import NS, format_time

_RISE_TIMES = {"standard": 1000 * NS, "fast": 300 * NS}
_MEASURING_ERROR = 1.1  # noise and sampling
_TTL_LOW = 0.8  # volts


def _check_rise(name: str, wire: Analog, bus: Bus, report: Report) -> None:
    mode = "standard" if np.median(bus.standard_mode) else "fast"
    if (rise := wire.edge_time(rising=True)) > _MEASURING_ERROR * _RISE_TIMES[mode]:
        begins, lengths = slow_edges(wire.waveform, wire.levels, rising=True)
        time = int(begins[np.abs(lengths - rise).argmin()])
        report.warn(
            time,
            "I2C",
            f"{name}'s rise time is {format_time(round(rise, -4))} from 30 % to 70 %, and {mode} mode allows "
            f"{format_time(_RISE_TIMES[mode])}: the pull-up is too weak for the wire's capacitance",
            (time - 6 * rise, time + 10 * rise),
        )


def _check_low(name: str, wire: Analog, bus: Bus, report: Report) -> None:
    """An input takes up to 30 % of the supply for low, and I²C asks for 10 % of margin under that."""
    bits, limit = bus.bits, min(_TTL_LOW, 0.2 * wire.levels.high)
    low = np.flatnonzero((bits.level == 0) | (name == "SCL"))
    times = bits.rise(low) if name == "SDA" else (bits.low(low) + bits.rise(low)) // 2
    volts = wire.waveform.at(times)
    addresses = np.array([transfer.address for transfer in bus.transfers])[bits.transfer[low]]
    by_target = bits.from_target[low] & (name == "SDA")
    drivers = {
        f"0x{address:02X}": by_target & (addresses == address) for address in np.unique(addresses[by_target])
    }
    for driver, own in {"the host": ~by_target, **drivers}.items():
        known = volts[own & ~np.isnan(volts)]
        if len(known) and (level := float(np.median(known))) > limit:
            report.warn(
                int(times[own][0]),
                "I2C",
                f"{name}'s low is too high: {driver} pulls it only to {level:.2f} V. "
                f"Above {limit:.2f} V some inputs miss it; the pull-up may be too strong",
            )


def check_volts(bus: Bus, scl: Analog | None, sda: Analog | None, report: Report) -> None:
    for name, wire in (("SCL", scl), ("SDA", sda)):
        if wire and bus.transfers:
            _check_rise(name, wire, bus, report)
            _check_low(name, wire, bus, report)
