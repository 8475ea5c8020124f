"""I²C transfers from sampled wires.

`models.i2c.Decoder` is the reference, and a test holds this decoder to it. That one takes a Python call for
each edge, and a long capture has millions. This one takes whole arrays, and allows for the sample period.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sn75dp._capture.read.traces import Array, Trace
from sn75dp.models.limits import I2C_DATA_LEAD, I2C_SPIKE, NS, US

_FAST_PLUS_CYCLE = 2 * US  # below this, a START may be held for less than I2C_DATA_LEAD
_FAST_PLUS_LEAD = 100 * NS
_STANDARD_CYCLE = 9_800 * NS  # 100 kHz, and 2 % for the host's and the analyser's crystals


class Transfer(NamedTuple):
    """From a START to the next START or STOP. Only a transfer with a whole address is one."""

    time: int
    end: int
    address: int
    read: bool
    data: bytes
    acks: bytes  # 1 for each byte that was acknowledged, the address first
    stopped: bool
    cut: bool  # by the end of the capture
    first_clock: int = 0
    clocks: int = 0

    @property
    def acked(self) -> bool:
        return bool(self.acks[0])

    @property
    def answer(self) -> bytes:
        """The bytes that a target sent: those up to the first NACK."""
        return self.data[: (self.acks + b"\0").index(0)] if self.read else b""


@dataclass
class Bits:
    """One entry for each bit of each transfer."""

    transfer: Array
    place: Array  # in its transfer
    level: Array
    from_target: Array
    _edge: Array  # where its rise is in `_scl`
    _scl: Array

    def low(self, bits: Array | slice) -> Array:
        """When SCL fell before each of these bits."""
        return self._scl.take(self._edge[bits] - 1)

    def rise(self, bits: Array | slice) -> Array:
        return self._scl.take(self._edge[bits])

    def fall(self, bits: Array | slice) -> Array:
        """Where the capture ends first, this is the rise."""
        return self._scl.take(self._edge[bits] + 1, mode="clip")


class Bus:
    def __init__(self, scl: Trace, sda: Trace, period: int, end: int) -> None:
        self.period, self.end = period, end
        scl, sda = _pulled_up(scl), _pulled_up(sda)
        self.scl, self.sda = (_without_spikes(wire, _spike_width(scl, period)) for wire in (scl, sda))
        on_scl, on_sda = _dropped(scl, self.scl), _dropped(sda, self.sda)
        self.spikes = np.sort(
            np.append(on_scl, on_sda[self.scl.at(on_sda) == 1])
        )  # SDA is free while SCL is low
        self.rises = self.scl.edges_to(1)
        self.conditions, self.stops = self._conditions()
        self.began_busy = bool(len(self.rises) and (self.rises[0] < self.conditions[:1]).all())
        levels = self.sda.at(self.rises)
        self.transfers = self._transfers(levels, end)
        self.bits = self._bits(levels)
        self.cycles = self._cycles()
        self.standard_mode = self.cycles + period / 8 >= _STANDARD_CYCLE

    def last_data_edge(self, bits: Array) -> Array:
        """When SDA last moved before each of these bits was clocked."""
        return latest(self.sda.times, self.bits.rise(bits))

    def _conditions(self) -> tuple[Array, Array]:
        """The time of each START and STOP, and whether it is a STOP."""
        times, levels = self.sda.times[1:], self.sda.levels[1:]
        phases = np.searchsorted(self.scl.times, times, "right") - 1
        while_high = (self.scl.levels[phases] == 1) & (self.scl.times[phases] != times)
        times, levels, phases = times[while_high], levels[while_high], phases[while_high]
        never = np.iinfo(np.int64).max // 2
        falls = np.append(self.scl.times, never)[phases + 1]
        clocks = np.searchsorted(self.rises, times)
        cycles = np.where(
            phases > 2, self.scl.times[phases] - self.scl.times[np.maximum(phases - 2, 0)], never
        )
        leads = np.where(cycles >= _FAST_PLUS_CYCLE, I2C_DATA_LEAD, _FAST_PLUS_LEAD)
        certain = falls - times > leads + self.period
        next_certain = np.append(clocks[certain], -1)[np.cumsum(certain)]
        columns = (levels, certain, falls - times > leads, clocks, next_certain)
        kept, started = [], None
        for stop, sure, possible, clock, then in zip(*(column.tolist() for column in columns), strict=True):
            if sure or stop:
                kept.append(sure)
            elif started is None:
                kept.append(True)  # on a free bus there is no data to confuse it with
            else:  # the samples cannot tell a repeated START from early data, but the count of clocks can
                kept.append(
                    possible and (clock - started) % 9 == 1 and (then < 0 or (then - started) % 9 != 1)
                )
            if kept[-1]:
                started = None if stop else clock
        return times[kept], levels[kept] == 1

    def _transfers(self, levels: Array, end: int) -> list[Transfer]:
        firsts = np.searchsorted(self.rises, self.conditions)
        # The last clock before a condition only sets it up.
        counts = np.diff(firsts, append=len(self.rises) + 1) - 1
        ends, stopped = np.append(self.conditions[1:], end), np.append(self.stops[1:], False)
        # But a host may start again while SCL is still high from the clock in which it was refused.
        counts[:-1] += (counts[:-1] == 8) & ~self.stops[1:]
        bits = levels.astype(np.uint8)
        octets = np.zeros(len(bits), np.uint8)  # the byte that begins at each clock
        for place in range(min(8, len(bits))):
            octets[: len(bits) - place] |= bits[place:] << 7 - place
        as_bytes, as_acks = octets.tobytes(), (bits ^ 1).tobytes()
        transfers = []
        for index in np.flatnonzero(~self.stops & (counts >= 9)).tolist():
            first, count = int(firsts[index]), int(counts[index])
            transfers.append(
                Transfer(
                    time=int(self.conditions[index]),
                    end=int(ends[index]),
                    address=as_bytes[first] >> 1,
                    read=bool(as_bytes[first] & 1),
                    data=as_bytes[first + 9 : first + count - 7 : 9],
                    acks=as_acks[first + 8 : first + count : 9],
                    stopped=bool(stopped[index]),
                    cut=index == len(firsts) - 1,
                    first_clock=first,
                    clocks=count,
                )
            )
        return transfers

    def _bits(self, levels: Array) -> Bits:
        rows = [(t.first_clock, t.clocks, t.read, 9 * (t.acks + b"\0").index(0) + 9) for t in self.transfers]
        firsts, counts, reads, answered = np.array(rows, np.int32).reshape(-1, 4).T
        transfer = np.repeat(np.arange(len(rows), dtype=np.int32), counts)
        place = np.arange(len(transfer), dtype=np.int32) - (counts.cumsum(dtype=np.int32) - counts)[transfer]
        clock = firsts[transfer] + place
        edge = 2 * clock + 1 + int(self.scl.levels[0])
        reading = (reads[transfer] == 1) & (place > 8)
        from_target = np.where(reading, (place % 9 != 8) & (place < answered[transfer]), place % 9 == 8)
        return Bits(transfer, place, levels[clock], from_target, edge, self.scl.times)

    def _cycles(self) -> Array:
        """Each transfer's SCL period: the mean over its address, stretched clocks left out."""
        firsts = np.array([transfer.first_clock for transfer in self.transfers], np.int64)
        cycles = np.diff(self.rises[firsts[:, None] + np.arange(9)])
        usual = cycles <= 1.25 * np.sort(cycles)[:, 3:4] + self.period
        means: Array = (cycles * usual).sum(axis=1) // usual.sum(axis=1)
        return means


def latest(edges: Array, times: Array) -> Array:
    """The last of `edges` at or before each time."""
    found: Array = edges[np.maximum(np.searchsorted(edges, times, "right") - 1, 0)]
    return found


def _pulled_up(wire: Trace) -> Trace:
    """An open-drain wire that nothing is known to pull low is high."""
    return wire if wire.levels.min() >= 0 else Trace.of(wire.times, (wire.levels != 0).astype(np.int8))


def _spike_width(scl: Trace, period: int) -> int:
    """A spike that was sampled at all looks a sample long. It can be told if SCL's phases are far longer."""
    phases = np.diff(scl.times[:20_000])
    usual = min(np.median(phases[::2]), np.median(phases[1::2])) if len(phases) > 1 else 0
    return I2C_SPIKE + period if usual >= 4 * (I2C_SPIKE + period) else I2C_SPIKE


def _without_spikes(wire: Trace, width: int) -> Trace:
    lasts = np.append(np.diff(wire.times) >= width, True)
    lasts[0] = True
    return wire if lasts.all() else Trace.of(wire.times[lasts], wire.levels[lasts])


def _dropped(wire: Trace, clean: Trace) -> Array:
    """When each spike began."""
    found: Array = wire.times[:0] if clean is wire else wire.times[clean.at(wire.times) != wire.levels]
    return found
