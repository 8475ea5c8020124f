"""A small event simulator of four slow wires, with a host and a sink, for the tests of the plain-pads model.

A process is a generator. It yields a time to sleep for, or a condition to wait for.
"""

import heapq
import itertools
from typing import NamedTuple

from sn75dp.models import Sn75dp122a
from sn75dp.models.limits import NS, US, S

WIRES = ("src_scl", "src_sda", "snk_scl", "snk_sda")
SINK, ROM, NOBODY = 0x50, 0x40, 0x52


class Times(NamedTuple):
    low: int
    high: int
    start_setup: int
    start_hold: int
    stop_setup: int
    bus_free: int
    data_setup: int
    rise: int


STANDARD = Times(4700 * NS, 4 * US, 4700 * NS, 4 * US, 4 * US, 4700 * NS, 250 * NS, US)
FAST = Times(1300 * NS, 600 * NS, 600 * NS, 600 * NS, 600 * NS, 1300 * NS, 100 * NS, 300 * NS)


class Board:
    def __init__(self, rises=(0, 0, 0, 0)):
        self.time = 0
        self.level = dict.fromkeys(WIRES, 1)
        self.pins = {"tmds_en": 0, "i2c_en": 1}
        self.sink_tied_high = False
        self.trace = {0: self._ports({})}
        self._rise = dict(zip(WIRES, rises, strict=True))
        self._pulling = {wire: set() for wire in WIRES}
        self._pulls_made = dict.fromkeys(WIRES, 0)
        self._sleeping, self._waiting, self._order = [], [], itertools.count()

    def spawn(self, process, delay=0):
        heapq.heappush(self._sleeping, (self.time + delay, next(self._order), process))
        return process

    def pull(self, wire, device, low):
        pulling = self._pulling[wire]
        if low:
            pulling.add(device)
            self._pulls_made[wire] += 1
            self.level[wire] = 0
        elif device in pulling:
            pulling.remove(device)
            if not pulling:
                self.spawn(self._rises(wire, self._pulls_made[wire]))

    def _rises(self, wire, pulls_made):
        yield self._rise[wire]
        self.level[wire] |= pulls_made == self._pulls_made[wire]

    def run(self, limit):
        while self._sleeping and self._sleeping[0][0] < limit:
            self.time, _, process = heapq.heappop(self._sleeping)
            wish = next(process, None)
            if callable(wish):
                self._waiting.append((wish, process))
            elif wish is not None:
                self.spawn(process, wish)
            for entry in [entry for entry in self._waiting if entry[0]()]:
                self._waiting.remove(entry)
                self.spawn(entry[1])
            self.trace[self.time] = self._ports(self._pulling)

    def _ports(self, pulling):
        ports = dict(self.pins, tmds_hpd_sink=1, lp_n=self.pins["tmds_en"])
        for wire in WIRES:
            ports[f"{wire}_i"] = self.level[wire] or int(self.sink_tied_high and wire.startswith("snk"))
            ports[f"{wire}_oe"] = int("core" in pulling.get(wire, ()))
        return ports


class Host:
    def __init__(self, board, times):
        self.board, self.times = board, times
        self.low = max(times.low, (10 * US if times is STANDARD else 2500 * NS) - times.high)
        self.lead = 0  # SDA moves this long before SCL falls
        self.spike = 0  # on each wire, in each bit's high
        self.misread = self._busy = False

    def drive(self, line, level):
        self.board.pull(f"src_{line}", "host", not level)

    def _clock(self, level):
        self.drive("sda", level)
        if self.lead:
            yield self.lead
        self.drive("scl", 0)
        yield self.low
        self.drive("scl", 1)
        yield lambda: self.board.level["src_scl"]

    def bit(self, level=1):
        self._busy = True
        yield from self._clock(level)
        yield self.times.high
        seen = self.board.level["src_sda"]
        for line, rest in (("scl", 1), ("sda", level)) if self.spike else ():
            self.drive(line, not rest)
            yield self.spike
            self.drive(line, rest)
            yield US
        return seen

    def start(self):
        if self._busy:
            yield from self._clock(1)
            yield self.times.start_setup
        self._busy = True
        self.drive("sda", 0)
        yield self.times.start_hold

    def stop(self, clock=True):
        if clock:
            yield from self._clock(0)
            yield self.times.stop_setup
        self._busy = False
        self.drive("sda", 1)
        yield self.times.rise + self.times.bus_free

    def byte(self, value, ninth=1, count=9):
        """Returns the nine bits that it read."""
        seen = 0
        for level in f"{value:08b}{ninth}"[:count]:
            seen = seen << 1 | (yield from self.bit(int(level)))
        return seen

    def write(self, address, *data):
        yield from self.start()
        for value in (address << 1, *data):
            yield from self.byte(value)

    def read(self, address, count):
        yield from self.start()
        yield from self.byte(address << 1 | 1)
        data = []
        for left in reversed(range(count)):
            data.append((yield from self.byte(0xFF, ninth=int(not left))) >> 1)
        return bytes(data)


class Sink:
    """A target that acknowledges all that is written to it, and sends `data` to each read."""

    def __init__(self, board):
        self.board, self.address, self.data = board, SINK, b"\x80\x5a\xc3"
        self.stretch = 0  # after every bit
        self.stuck = 0  # the clocks for which it will hold SDA
        board.spawn(self._listen())

    def stick(self, clocks):
        self.stuck = clocks
        self.board.pull("snk_sda", "stuck", clocks)

    def _listen(self):
        level, bits = self.board.level, None
        while True:
            before = scl, sda = level["snk_scl"], level["snk_sda"]
            yield lambda before=before: (level["snk_scl"], level["snk_sda"]) != before
            if scl and level["snk_scl"]:
                bits = [] if sda and not self.stuck else None
            elif scl:
                self.stick(max(self.stuck - 1, 0))
                self.board.pull("snk_sda", "sink", bits is not None and not self._next_level(bits))
                if self.stretch and bits:
                    self.board.spawn(self._stretch())
            elif level["snk_scl"] and bits is not None:
                bits.append(level["snk_sda"])

    def _next_level(self, bits):
        byte, bit = divmod(len(bits), 9)
        if len(bits) < 8 or int("".join(map(str, bits[:7])), 2) != self.address:
            return 1
        if not (byte and bits[7]):
            return bit != 8
        return bit == 8 or any(bits[17::9]) or self.data[(byte - 1) % len(self.data)] >> 7 - bit & 1

    def _stretch(self):
        self.board.pull("snk_scl", "sink", True)
        yield self.stretch
        self.board.pull("snk_scl", "sink", False)


def play(repeater, script, times=STANDARD, rises=(0, 0, 0, 0), subaddress=False):
    """The port trace of `script(host, sink)` through a repeater, and whether the host was served."""
    board, done = Board(rises), []
    host, board.sink = Host(board, times), Sink(board)
    repeater(board, times, subaddress)

    def session():
        yield 2 * US
        board.pins["tmds_en"] = 1
        yield 2 * US
        yield from script(host, board.sink)
        done.append(True)

    board.spawn(session())
    board.run(limit=S // 10)
    return board.trace, bool(done) and not host.misread


def judge(trace, subaddress=False, slack=0):
    """The golden model, once it has accepted `trace` and the rest after it."""
    model = Sn75dp122a(subaddress=subaddress, plain_pads=True, slack=slack, observed=trace[0])
    for time, ports in trace.items():
        model.step(time, ports)
    model.advance(S)
    return model
