"""Whether two wires carry I²C. SPI, a UART or a clock beside a slow signal can each look like a transfer."""

import numpy as np

from sn75dp._capture.decode.i2c import Bus, Transfer
from sn75dp._capture.read.traces import MAX_TIME, Trace
from sn75dp.models.limits import NS, US

FASTEST_CYCLE = 290 * NS  # high-speed mode's 3.4 MHz
_USUAL_CYCLE = 10 * US
_TRIAL_EDGES = 4000
_DDC_ADDRESSES = (0x40, 0x50)


def clock_cycle(scl: Trace) -> int:
    """SCL's usual period, or 0 if it has too few edges for a transfer."""
    times = scl.times[1:_TRIAL_EDGES]
    return int(np.median(times[2:] - times[:-2])) if len(times) >= 17 else 0


def _first_edges(scl: Trace, sda: Trace, period: int) -> Bus:
    """A clock that is too fast for I²C is slowed, since the time base may be what is wrong."""
    wires = (scl, sda)
    start = int(scl.times[0])
    ends = [int(wire.times[_TRIAL_EDGES]) for wire in wires if len(wire.times) > _TRIAL_EDGES]
    end = min(ends, default=max(int(wire.times[-1]) for wire in wires) + 1)
    cycle = clock_cycle(scl)
    slower = max(min(_USUAL_CYCLE // cycle, MAX_TIME // (end - start)), 1) if cycle < FASTEST_CYCLE else 1
    scl, sda = (Trace((w.times - start) * slower, w.levels) for w in (w.between(start, end) for w in wires))
    return Bus(scl, sda, period if slower == 1 else 0, (end - start) * slower)


def _is_well_formed(transfer: Transfer, bus: Bus) -> bool:
    """Whole bytes, to an even clock, with data that is more than one edge."""
    if transfer.clocks < 18 if transfer.cut else transfer.clocks % 9:
        return False
    rises = bus.rises[transfer.first_clock : transfer.first_clock + transfer.clocks]
    cycles = np.sort(np.diff(rises[:9]))
    first, last = bus.sda.times.searchsorted(rises[[0, -1]], "right")
    moves = last - first >= 2 or transfer.address in _DDC_ADDRESSES
    return bool(moves and cycles[-3] <= 1.5 * cycles[1] + 2 * bus.period)


def _is_legal(transfer: Transfer) -> bool:
    """Nothing follows a NACK, a read ends with one, and no device has a reserved address."""
    if not 0x08 <= transfer.address <= 0x77:
        return False
    if not transfer.acked:
        return not transfer.data
    ends_well = transfer.cut or not (transfer.read and transfer.data and transfer.acks[-1])
    return 0 not in transfer.acks[:-1] and ends_well


def trial_decode(scl: Trace, sda: Trace, period: int) -> list[Transfer]:
    """The first well-formed transfers, if most of what happens on these two wires is I²C."""
    if not clock_cycle(scl) or len(sda.times) < 4:
        return []
    bus = _first_edges(scl, sda, period)
    whole = [transfer for transfer in bus.transfers if _is_well_formed(transfer, bus)]
    legal = [transfer for transfer in whole if _is_legal(transfer)]
    if not legal or 2 * len(whole) <= (~bus.stops).sum() or 4 * len(legal) < len(whole):
        return []
    if any(t.address in _DDC_ADDRESSES and t.acked and t.clocks > 9 for t in legal):
        return whole  # enough to go by, even where a sick bus clocks in vain
    first, last = bus.transfers[0], bus.transfers[-1]
    clocks = (last.first_clock if last.cut and last not in whole else len(bus.rises)) - first.first_clock
    cycles = np.diff(bus.rises)
    runs_free = len(cycles) > 20 and cycles.max() <= 1.1 * cycles.min() + bus.period and bus.began_busy
    return whole if sum(t.clocks + 1 for t in whole) >= 0.8 * clocks and not runs_free else []
