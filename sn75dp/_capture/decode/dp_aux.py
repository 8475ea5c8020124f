"""DisplayPort's AUX channel: Manchester packets, their requests and replies, and the I²C inside them.

Windows reserves the file name `aux`.
"""

from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

import numpy as np

from sn75dp._capture.decode.i2c import Transfer
from sn75dp._capture.read.traces import Trace
from sn75dp.models.limits import NS, US

REPLY_TIMEOUT = 400 * US

_HALF_BIT = (380 * NS, 620 * NS)  # 0.4 to 0.6 µs, and a little for sampling
_SYNC_EDGES = 24  # of the 52 or more that the opening zeros have; a receiver may miss the first
_MARK = 4  # half bits, high and then low, that open and close a packet
_MAX_EDGES = 2 * 8 * 21  # the longest packet has 20 bytes
_NATIVE, _MORE, _STATUS, _READ = 8, 4, 2, 1  # a command's bits


class Packet(NamedTuple):
    time: int
    end: int
    data: bytes  # empty if it is damaged


class Reply(Enum):
    ACK = 0x00
    NACK = 0x10
    DEFER = 0x20
    I2C_NACK = 0x40
    I2C_DEFER = 0x80


class Transaction(NamedTuple):
    """A request, and the reply if one came."""

    time: int
    end: int
    command: int
    address: int
    length: int  # 0 for an I²C address alone
    written: bytes
    reply: Reply | None = None
    answer: bytes = b""

    @property
    def native(self) -> bool:
        return bool(self.command & _NATIVE)

    @property
    def read(self) -> bool:
        return bool(self.command & _READ)

    @property
    def asks_status(self) -> bool:
        return bool(self.command & _STATUS)

    @property
    def outcome(self) -> str:
        return self.reply.name.replace("_", " ") if self.reply else "time-out"


def _bytes(runs: list[int]) -> bytes:
    """From the half bits between edges: first the opening mark's low, last the closing mark's high."""
    runs = [runs[0] - _MARK, *runs[1:-1], runs[-1] - _MARK]
    if len(runs) % 2 or not {runs[0], runs[-1]} <= {0, 1}:
        return b""
    halves = np.repeat(np.arange(len(runs)) % 2, runs)
    if len(halves) % 16 or (halves[::2] == halves[1::2]).any():
        return b""
    return np.packbits(halves[::2]).tobytes()


def _runs(edges: list[int], clock: float, half: float) -> Iterator[int]:
    """The half bits up to each edge. The clock follows the edges loosely, as each is only a sample exact."""
    for edge in edges:
        count = round((edge - clock) / half)
        clock += count * half
        clock += (edge - clock) / 4
        yield count


def find_packets(wire: Trace) -> list[Packet]:
    """Either wire of the pair will do, or their difference, with either polarity."""
    times = Trace.of(wire.times, wire.levels == 1).times[1:]
    gaps = np.diff(times)
    marks = np.flatnonzero(
        (np.minimum(gaps[:-1], gaps[1:]) > 3 * _HALF_BIT[0]) & (gaps[:-1] < 6 * _HALF_BIT[1])
    )
    marks = marks[marks >= _SYNC_EDGES]
    halves = (times[marks] - times[marks - _SYNC_EDGES]) / _SYNC_EDGES
    synced = (_HALF_BIT[0] <= halves) & (halves <= _HALF_BIT[1])
    packets: list[Packet] = []
    for mark, half in zip(marks[synced].tolist(), halves[synced].tolist(), strict=True):
        if packets and times[mark] < packets[-1].end:
            continue  # a closing mark after a run of like bits
        sync = times[mark - _SYNC_EDGES : mark + 1] - times[mark]
        offsets = sync + half * np.arange(_SYNC_EDGES, -1, -1)
        edges = (times[mark + 1 : mark + _MAX_EDGES] - times[mark]).tolist()
        runs = _runs(edges, float(offsets.mean()), half)
        opening = [next(runs), next(runs)]
        if np.ptp(offsets) > 0.9 * half or not {*opening} <= {_MARK, _MARK + 1}:
            continue
        body = opening[1:]
        for run in runs:
            body.append(run)
            if run not in (1, 2):
                end = times[mark + len(body)] + round(2 * _MARK * half)
                packets.append(Packet(int(times[mark] - 2 * _SYNC_EDGES * half), int(end), _bytes(body)))
                break
    return packets


def _request(packet: Packet) -> Transaction | None:
    data = packet.data
    if len(data) < 3:
        return None
    command, address = divmod(int.from_bytes(data[:3]), 1 << 20)
    length = data[3] + 1 if len(data) > 3 else 0
    request = Transaction(packet.time, packet.end, command, address, length, data[4:])
    if request.native:
        is_known = command & ~_READ == _NATIVE and length > 0
    else:
        is_known = address < 0x80 and not (request.read and request.asks_status)
    carries = 0 if request.read or request.asks_status else length
    return request if is_known and len(request.written) == carries else None


def _answered(request: Transaction, packet: Packet) -> Transaction | None:
    codes = [reply.value for reply in Reply]
    if packet.data[:1] and packet.data[0] in codes and len(packet.data) <= 1 + max(request.length, 1):
        return request._replace(end=packet.end, reply=Reply(packet.data[0]), answer=packet.data[1:])
    return None


def pair_packets(packets: list[Packet], end: int) -> tuple[list[Transaction], list[Packet]]:
    """The transactions, and the packets that are neither request nor reply. The wire shows no direction."""
    transactions, strays = [], []
    waiting = None
    for packet in packets:
        request = _request(packet)
        in_time = waiting is not None and packet.time - waiting.end < 0.9 * REPLY_TIMEOUT
        if waiting and (in_time or not request) and (done := _answered(waiting, packet)):
            transactions.append(done)
            waiting = None
            continue
        if waiting and (request or not in_time):
            transactions.append(waiting)
        if not request:
            strays.append(packet)
        waiting = request
    if waiting and end - waiting.end > REPLY_TIMEOUT:
        transactions.append(waiting)
    return transactions, strays


def carried_transfers(transactions: list[Transaction], strays: list[Packet]) -> list[Transfer]:
    """The transfers that the sink played on its own I²C bus. One that lost a packet is marked as cut."""
    transfers: list[Transfer] = []
    unconfirmed = b""  # a write that was deferred
    events: list[Transaction | Packet] = [*(t for t in transactions if not t.native), *strays]
    for event in sorted(events, key=lambda event: event.time):
        last = transfers[-1] if transfers else None
        if isinstance(event, Packet):
            transfers[-1:] = [last._replace(cut=True)] if last else []
            continue
        unconfirmed = unconfirmed if event.asks_status else event.written
        is_partial = event.reply is Reply.ACK and event.answer and not event.read
        if event.reply not in (Reply.ACK, Reply.I2C_NACK) or is_partial:
            continue
        data, unconfirmed = event.answer if event.read else unconfirmed, b""
        stops, acked = not event.command & _MORE, event.reply is Reply.ACK
        is_open = last and last.acked and not (last.stopped or last.cut) and last.address == event.address
        if (
            last
            and is_open
            and ((data and acked and last.read == event.read) or (stops and not event.length))
        ):
            acks = last.acks + b"\1" * len(data)
            transfers[-1] = last._replace(end=event.end, data=last.data + data, acks=acks, stopped=stops)
        else:
            data, acks = (data, b"\1" * (1 + len(data))) if acked else (b"", b"\0")
            transfers.append(
                Transfer(event.time, event.end, event.address, event.read, data, acks, stops, False)
            )
    return transfers
