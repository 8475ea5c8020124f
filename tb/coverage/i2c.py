"""Coverage of the source side's I²C traffic, as the ID ROM and the repeater meet it."""

from collections.abc import Callable, Mapping, Sequence

from sn75dp.models.i2c import Decoder, Event, Kind
from sn75dp.models.limits import I2C_CONDITION_HOLD, I2C_DATA_LEAD, I2C_SPIKE, NS, US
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
_BYTES = ("address", "written byte", "read byte")
_ENABLES = ("tmds_en", "i2c_en")
_MODES = ("standard mode", "fast mode")
_STANDARD_START_HOLD = 4 * US  # a transfer's mode is told from its START, which no stretch can lengthen
_SLOWEST_RELEASE = 1500 * NS  # a sink's wire that takes longer to rise was held

CONDITIONS = Group(
    "I²C conditions",
    "A START and a STOP during each clock of each kind of byte, with the ROM on (ROM-7).",
    (("START", "STOP"), _BYTES, _CLOCKS),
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
_PULSES = [f"{line} {level}" for line in _LINES.values() for level in ("low", "high")]
SPIKES = Group(
    "I²C spikes",
    "Pulses on either side of 50 ns, with the ROM on (ROM-8).",
    (_PULSES, SIDES),
    nominal={(pulse, OVER): "a filter that samples cannot stop at exactly 50 ns" for pulse in _PULSES},
)
HOLDS = Group(
    "I²C hold times",
    "How long before SCL falls SDA moves: data up to 300 ns, a condition from 600 ns (ROM-8).",
    (("SDA rises", "SDA falls"), ("0 ns", "just under 300 ns", "just over 600 ns")),
)
SPEEDS = Group("I²C speeds", "The period of SCL, with the ROM on (ROM-1).", (list(_PERIODS),))
STRETCHES = Group(
    "clock stretching",
    "The sink holds SCL low after the host has let go (DDC-2).",
    (("in a byte", "before an acknowledge", "after an acknowledge"), _MODES),
)
SINK_ANSWERS = Group(
    "the sink's acknowledge",
    "The sink takes or refuses a byte that is not for the ROM (DDC-2).",
    (("address", "written byte"), ("ACK", "NACK"), _MODES),
)
OWN_PULLS = Group(
    "ROM on plain pads",
    "The ROM pulls SDA low, and its input shows that (ROM-10).",
    (("acknowledge", "data"), _MODES),
)
TURN_OFFS = Group(
    "turn-off in a transfer",
    "Each enable of the ROM falls in each phase of a transfer (ROM-9, DDC-4).",
    (_ENABLES, _BYTES, ("bit", "acknowledge"), _MODES),
)

ROM_GROUPS = (ADDRESSES, ENABLES, OFFSETS, LENGTHS, TURN_OFFS)
# These take the source's inputs for the host's own levels, so they are not for the plain-pads repeater.
WIRE_GROUPS = (CONDITIONS, SPIKES, HOLDS, SPEEDS, STRETCHES, SINK_ANSWERS, OWN_PULLS)


class Traffic(Monitor):
    def __init__(self, groups: Sequence[Group]) -> None:
        self.groups = groups

    def watch(self, view: View) -> Callable[[PortEvent], None]:
        def sample(group: Group, *values: str) -> None:
            if group in self.groups:
                view.sample(group, *values)

        return _Bus(view.levels, sample).callback


class _Bus:
    def __init__(self, levels: Mapping[str, int | None], sample: Callable[..., None]) -> None:
        self._levels, self._sample = levels, sample
        self._decoder = Decoder()
        self._edges = dict.fromkeys(_LINES, 0)
        self._byte: str | None = None  # one of _BYTES; None outside a transfer
        self._for_rom = False  # the transfer concerns the ROM, or may yet
        self._mode: str | None = None
        self._started = self._sink_scl_released = 0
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
        if self._byte and levels["tmds_en"]:
            self._watch_the_bit(event)
        for enable in _ENABLES:
            if enable in changes:
                for decoded in self._decoder.flush(time):
                    self._follow(decoded)
                if self._byte and self._mode and self._clocks and self._for_rom and not changes[enable]:
                    part = "acknowledge" if self._clocks == len(_CLOCKS) else "bit"
                    self._sample(TURN_OFFS, enable, self._byte, part, self._mode)
                self._byte = None

    def _watch_the_bit(self, event: PortEvent) -> None:
        time, changes, levels = event.time, event.changes, self._levels
        if changes.get("src_scl_i") == 0:  # the bit is over, but no target has moved SDA yet
            self._mode = self._mode or _MODES[time - self._started < _STANDARD_START_HOLD]
            acknowledge, low = self._clocks == len(_CLOCKS), not self._value & 1
            if self._clocks and low and levels["src_sda_oe"] and levels["snk_sda_i"] and self._for_rom:
                self._sample(OWN_PULLS, "acknowledge" if acknowledge else "data", self._mode)
            if (
                acknowledge
                and self._byte != "read byte"
                and not self._addresses_rom
                and not levels["snk_sda_oe"]
            ):
                self._sample(SINK_ANSWERS, self._byte, "NACK" if levels["snk_sda_i"] else "ACK", self._mode)
        if changes.get("snk_scl_oe") == 0:
            self._sink_scl_released = time
        if changes.get("snk_scl_i") and self._mode and time - self._sink_scl_released > _SLOWEST_RELEASE:
            self._sample(STRETCHES, self._stretched_clock(time), self._mode)

    @property
    def _addresses_rom(self) -> bool:
        return self._value >> 2 == ADDRESS if self._byte == "address" else self._for_rom

    def _stretched_clock(self, time: int) -> str:
        """The host has let go by now, so its clock is counted."""
        for decoded in self._decoder.flush(time):
            self._follow(decoded)
        if self._clocks == len(_CLOCKS):
            return "before an acknowledge"
        return "after an acknowledge" if self._clocks == 1 and self._byte != "address" else "in a byte"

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
            if self._byte and self._clocks and self._on and self._for_rom:
                self._sample(CONDITIONS, event.kind.name, self._byte, _CLOCKS[self._clocks - 1])
            self._byte, self._clocks = "address" if event.kind is Kind.START else None, 0
            self._for_rom, self._mode, self._started = True, None, event.time
        elif self._byte and event.kind is Kind.RISE:
            self._clocks += 1
            self._value = (self._value << 1 | event.level) & 0x1FF
            for speed, period in _PERIODS.items():
                if (
                    self._clocks > 1
                    and self._on
                    and self._for_rom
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
                self._sample(ENABLES, *(f"{port} {self._levels[port]}" for port in _ENABLES))
            if self._on:
                self._sample(ADDRESSES, "read" if reading else "write", f"{address:#04x}")
            self._for_rom = self._on and address == ADDRESS
            return "read byte" if reading else "written byte"
        if not self._for_rom:
            return self._byte
        self._count += 1
        if self._byte == "written byte" and self._count == 1:
            self._sample(OFFSETS, next(name for most, name in _OFFSETS.items() if value <= most))
        if self._byte == "read byte" and nack:
            self._sample(LENGTHS, next(name for most, name in _LENGTHS.items() if self._count <= most))
            return None
        return self._byte
