"""What the edges say of a capture's time base."""

from collections.abc import Iterable

import numpy as np

from sn75dp._capture.decode.detect import FASTEST_CYCLE, clock_cycle, trial_decode
from sn75dp._capture.names import BUSES
from sn75dp._capture.read.recorder import Reader
from sn75dp._capture.read.traces import Trace
from sn75dp._capture.read.units import format_rate
from sn75dp.models.limits import MS, NS, US, S, format_time

_SLOWEST_CYCLE = 100 * MS
_RATES = sorted(
    step * 10**power
    for step in (100, 120, 125, 150, 160, 200, 240, 250, 300, 320, 400, 480, 500, 600, 625, 800)
    for power in range(3, 7)
    if 500_000 <= step * 10**power <= 200_000_000
)


def grid_period(traces: Iterable[Trace]) -> int:
    """The sample period of the slowest common rate whose grid holds every edge, or 0."""
    times = np.concatenate([np.zeros(0, np.int64), *(trace.times[1:5000] for trace in traces)])
    gaps = np.diff(np.sort(times))
    for rate in _RATES:
        period: float = S / rate
        if (np.abs(gaps - np.rint(gaps / period) * period) <= NS).all():  # files round to a nanosecond
            return round(period)
    return 0


def doubt(wires: dict[str, Trace], length: int, reader: Reader) -> str | None:
    """Why these times cannot be the true ones, if they cannot."""
    if reader.simulated:
        return None
    for scl, sda in ((wires[scl], wires[sda]) for scl, sda in BUSES if scl in wires and sda in wires):
        cycle = clock_cycle(scl)
        if not FASTEST_CYCLE <= cycle <= _SLOWEST_CYCLE and trial_decode(scl, sda, 0):
            return f"SCL would run at {format_rate(cycle)}"
    if reader.is_dump and reader.tick == 1 and 0 < length < US:
        return f"it would last {format_time(length)}"
    return None
