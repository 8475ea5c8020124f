"""Coverage of the source side's I²C traffic, as the ID ROM meets it."""

from collections.abc import Callable

from sn75dp.models.i2c import Decoder, Event, Kind
from sn75dp.models.limits import I2C_CONDITION_HOLD, I2C_DATA_LEAD, I2C_SPIKE, US
from sn75dp.models.rom import ADDRESS
from sn75dp.tb._ports import PortEvent
from sn75dp.tb.coverage.control import OVER, SIDES, UNDER, side
from sn75dp.tb.coverage.groups import Group, Monitor, View

_LINES = {"src_scl_i": "SCL", "src_sda_i": "SDA"}
_CLOCKS = (*(f"bit {bit}" for bit in range(7, -1, -1)), "ack")
_NEIGHBOURS = tuple(ADDRESS ^ 1 << bit for bit in range(7))
_OFFSETS = {0x00: "0x00", 0x0E: "0x01 to 0x0E", 0x0F: "0x0F", 0x10: "0x10", 0x11: "0x11", 0xFF: "over 0x11"}
_LENGTHS = {1: "1", 15: "2 to 15", 16: "16", 17: "17", 256: "18 to 256", 1 << 64: "over 256"}
_PERIODS = {"400 kHz": 2500_000, "100 kHz": 10 * US}

CONDITIONS = Group(
    "I²C conditions",
    "A START and a STOP during each clock of each kind of byte, with the ROM on (ROM-7).",
    (("START", "STOP"), ("address", "written byte", "read byte"), _CLOCKS),
)
ADDRESSES = Group(
    "I²C addresses",
    "The ROM's address, and each that differs from it by one bit (ROM-1).",
    (("read", "write"), [f"{address:#04x}" for address in (ADDRESS, *_NEIGHBOURS)]),
)
ENABLES = Group(
    "ROM enables",
    "The ROM's address under each mix of its two enables (ROM-9).",
    (("tmds_en 0", "tmds_en 1"), ("i2c_en 0", "i2c_en 1")),
)
OFFSETS = Group("ROM offsets", "The first byte written (ROM-4, ROM-5).", (list(_OFFSETS.values()),))
LENGTHS = Group("ROM reads", "The bytes read up to a NACK (ROM-2).", (list(_LENGTHS.values()),))
SPIKES = Group(
    "I²C spikes",
    "Pulses on either side of 50 ns, with the ROM on (ROM-8).",
    ([f"{line} {level}" for line in _LINES.values() for level in ("low", "high")], SIDES),
)
HOLDS = Group(
    "I²C hold times",
    "How long before SCL falls SDA moves: data up to 300 ns, a condition from 600 ns (ROM-8).",
    (("SDA rises", "SDA falls"), ("0 ns", "just under 300 ns", "just over 600 ns")),
)
SPEEDS = Group("I²C speeds", "The period of SCL, with the ROM on (ROM-1).", (list(_PERIODS),))


class Traffic(Monitor):
    groups = (CONDITIONS, ADDRESSES, ENABLES, OFFSETS, LENGTHS, SPIKES, HOLDS, SPEEDS)

    def watch(self, view: View) -> Callable[[PortEvent], None]:
        return _Bus(view).callback


class _Bus:
    def __init__(self, view: View) -> None:
        self._levels, self._sample = view.levels, view.sample
        self._decoder = Decoder()
        self._edges = dict.fromkeys(_LINES, 0)
        self._byte: str | None = None  # its kind; None outside a transfer that concerns the ROM
        self._clocks = self._value = self._count = self._last_rise = 0

    @property
    def _on(self) -> bool:
        return bool(self._levels["tmds_en"] and self._levels["i2c_en"])

    def callback(self, event: PortEvent) -> None:
        time, changes, levels = event.time, event.changes, self._levels
        if "src_scl_i" in changes or "src_sda_i" in changes:
            for decoded in self._decoder.feed(time, levels["src_scl_i"] or 0, levels["src_sda_i"] or 0):
                self._follow(decoded)
            self._time_edges(event)
        if "tmds_en" in changes or "i2c_en" in changes:
            self._decoder.flush(time)
            self._byte = None

    def _time_edges(self, event: PortEvent) -> None:
        time, edges, on = event.time, self._edges, self._on
        scl_since = edges["src_scl_i"]
        for port, line in _LINES.items():
            if port in event.changes:
                if on and (width := side(time - edges[port], I2C_SPIKE, I2C_SPIKE)):
                    self._sample(SPIKES, f"{line} {'low' if self._levels[port] else 'high'}", width)
                edges[port] = time
        if on and event.changes.get("src_scl_i") == 0 and edges["src_sda_i"] > scl_since:
            lead, edge = time - edges["src_sda_i"], "SDA rises" if self._levels["src_sda_i"] else "SDA falls"
            if lead == 0:
                self._sample(HOLDS, edge, "0 ns")
            elif side(lead, I2C_DATA_LEAD, I2C_DATA_LEAD) == UNDER:
                self._sample(HOLDS, edge, "just under 300 ns")
            elif side(lead, I2C_CONDITION_HOLD, I2C_CONDITION_HOLD) == OVER:
                self._sample(HOLDS, edge, "just over 600 ns")

    def _follow(self, event: Event) -> None:
        if event.kind in (Kind.START, Kind.STOP):
            if self._byte and self._clocks and self._on:
                self._sample(CONDITIONS, event.kind.name, self._byte, _CLOCKS[self._clocks - 1])
            self._byte, self._clocks = "address" if event.kind is Kind.START else None, 0
        elif self._byte and event.kind is Kind.RISE:
            self._clocks += 1
            self._value = (self._value << 1 | event.level) & 0x1FF
            for speed, period in _PERIODS.items():
                if (
                    self._clocks > 1
                    and self._on
                    and side(event.time - self._last_rise, period, period) == OVER
                ):
                    self._sample(SPEEDS, speed)
            self._last_rise = event.time
        elif self._byte and self._clocks == len(_CLOCKS):
            self._clocks = 0
            self._byte = self._after_byte(*divmod(self._value, 2))

    def _after_byte(self, value: int, nack: int) -> str | None:
        """Samples a whole byte, and returns the kind of the next."""
        if self._byte == "address":
            address, reading = divmod(value, 2)
            self._count = 0
            if address == ADDRESS:
                self._sample(ENABLES, *(f"{port} {self._levels[port]}" for port in ("tmds_en", "i2c_en")))
            if not self._on:
                return None
            self._sample(ADDRESSES, "read" if reading else "write", f"{address:#04x}")
            return None if address != ADDRESS else "read byte" if reading else "written byte"
        self._count += 1
        if self._byte == "written byte" and self._count == 1:
            self._sample(OFFSETS, next(name for most, name in _OFFSETS.items() if value <= most))
        if self._byte == "read byte" and nack:
            self._sample(LENGTHS, next(name for most, name in _LENGTHS.items() if self._count <= most))
            return None
        return self._byte
