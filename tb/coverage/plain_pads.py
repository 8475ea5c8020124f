"""Coverage of the repeater for plain pads. The repeater stretches SCL, so a bus's speed shows as its mode."""

from collections.abc import Callable

from sn75dp.models._pads_limits import FAST_MODE, STANDARD_MODE, T_BUS_FREED
from sn75dp.models._waveform import NEVER
from sn75dp.models.i2c import Decoder, Event, Kind
from sn75dp.models.limits import MS, US
from sn75dp.tb._ports import PortEvent
from sn75dp.tb.coverage.groups import Group, Monitor, View

_MODES = (STANDARD_MODE.name, FAST_MODE.name)
_WIRES = ("src_scl", "src_sda", "snk_scl", "snk_sda")
_CONDITIONS = ("START", "STOP")
_PARTS = ("address", "target's acknowledge", "written byte", "read byte", "host's acknowledge")
_AFTER_STOP = "after the STOP"
_LENGTHS = {2200 * US: "up to 2.2 ms", 35 * MS: "up to 35 ms", NEVER: "over 35 ms"}
_RECOVERIES = {1: "1 clock", 7: "2 to 7 clocks", NEVER: "8 or more clocks"}

STRETCHES = Group(
    "plain pads: stretches",
    "The sink stretches SCL after each clock of a byte (PAD-3).",
    ([f"after clock {clock}" for clock in range(1, 10)], _MODES),
)
STRETCH_LENGTHS = Group(
    "plain pads: stretch lengths",
    "On either side of Linux's patience and of SMBus's (PAD-3).",
    (list(_LENGTHS.values()),),
)
ACKNOWLEDGES = Group(
    "plain pads: the sink's acknowledge",
    "The sink takes or refuses an address and a written byte (PAD-2).",
    (("address", "written byte"), ("ACK", "NACK"), _MODES),
)
_EARLY = 2  # picoseconds by which ddc_wires.vh keeps a rise off the edges of clk
RISES = Group(
    "plain pads: rise times",
    "Each wire, let go by the core, rises at once and as slowly as the mode allows (PAD-4).",
    (_WIRES, ("at once", "slowest"), _MODES),
)
CUTS = Group(
    "plain pads: conditions",
    "A START and a STOP in each part of a transfer (PAD-1).",
    (_CONDITIONS, _PARTS, _MODES),
)
RECOVERIES = Group(
    "plain pads: recovery",
    "The clocks for which the sink holds SDA while a START or STOP is due (PAD-5).",
    (_CONDITIONS, list(_RECOVERIES.values()), _MODES),
)
TURN_OFFS = Group(
    "plain pads: turn-off",
    "The repeater is turned off in each part of a transfer, and while the sink holds a wire (DDC-4).",
    ((*_PARTS, _AFTER_STOP, "snk_scl held", "snk_sda held"), _MODES),
)


class PlainPadsTraffic(Monitor):
    groups = (STRETCHES, STRETCH_LENGTHS, ACKNOWLEDGES, RISES, CUTS, RECOVERIES, TURN_OFFS)

    def watch(self, view: View) -> Callable[[PortEvent], None]:
        return _Repeater(view).callback


class _Side:
    """Where one side's wires are in a transfer."""

    def __init__(self) -> None:
        self.decoder = Decoder()
        self.falls: int | None = None  # of SCL since the START; None outside a transfer
        self.began = -NEVER  # the last START or STOP
        self._reading = False

    @property
    def part(self) -> str | None:
        if not self.falls:
            return None
        byte, bit = divmod(self.falls - 1, 9)
        if bit == 8:
            return "host's acknowledge" if byte and self._reading else "target's acknowledge"
        return "address" if not byte else "read byte" if self._reading else "written byte"

    def follow(self, event: Event) -> None:
        if event.kind in (Kind.START, Kind.STOP):
            self.falls, self.began = 0 if event.kind is Kind.START else None, event.time
        elif event.kind is Kind.FALL and self.falls is not None:
            self.falls += 1
        elif self.falls == 8:
            self._reading = bool(event.level)


class _Repeater:
    def __init__(self, view: View) -> None:
        self._levels, self._sample = view.levels, view.sample
        self._source, self._sink = _Side(), _Side()
        self._mode = STANDARD_MODE
        self._released = dict.fromkeys(_WIRES, -NEVER)  # by the core
        self._held_clocks = 0  # since the host's last START or STOP

    def callback(self, event: PortEvent) -> None:
        time, changes, levels = event.time, event.changes, self._levels
        for wire in _WIRES:
            if changes.get(f"{wire}_oe") == 0 and levels["tmds_en"]:
                self._released[wire] = time
        for side, name, follow in (
            (self._source, "src", self._host_did),
            (self._sink, "snk", self._sink_saw),
        ):
            for decoded in side.decoder.feed(
                time, levels[f"{name}_scl_i"] or 0, levels[f"{name}_sda_i"] or 0
            ):
                follow(decoded)
                side.follow(decoded)
        if changes.get("tmds_en") == 0:
            self._turned_off(time)
        elif levels["tmds_en"]:
            self._time_edges(event)

    def _held(self, wire: str, time: int) -> bool:
        released = not self._levels[f"{wire}_oe"] and time - self._released[wire] > self._mode.rise
        return released and not self._levels[f"{wire}_i"]

    def _time_edges(self, event: PortEvent) -> None:
        mode, falls = self._mode, self._sink.falls or 0
        if event.changes.get("snk_scl_i") == 0 and self._held("snk_sda", event.time):
            self._held_clocks += 1
        for wire in _WIRES:
            if event.changes.get(f"{wire}_i") != 1:
                continue
            rise = event.time - self._released[wire]
            if rise in (0, mode.rise - _EARLY):
                self._sample(RISES, wire, "slowest" if rise else "at once", mode.name)
            elif wire == "snk_scl" and rise > mode.rise and falls > 1:
                self._sample(STRETCHES, f"after clock {(falls - 2) % 9 + 1}", mode.name)
                self._sample(STRETCH_LENGTHS, next(name for most, name in _LENGTHS.items() if rise <= most))

    def _host_did(self, event: Event) -> None:
        source = self._source
        if event.kind is Kind.FALL and source.falls == 0:
            self._mode = FAST_MODE if event.time - source.began < STANDARD_MODE.start_hold else STANDARD_MODE
        elif event.kind in (Kind.START, Kind.STOP):
            self._held_clocks = 0
            if source.part and self._levels["tmds_en"]:
                self._sample(CUTS, event.kind.name, source.part, self._mode.name)

    def _sink_saw(self, event: Event) -> None:
        sink, mode = self._sink, self._mode.name
        if event.kind is Kind.RISE and sink.part == "target's acknowledge":
            byte = "address" if sink.falls == 9 else "written byte"
            self._sample(ACKNOWLEDGES, byte, "NACK" if event.level else "ACK", mode)
        elif event.kind in (Kind.START, Kind.STOP) and self._held_clocks:
            clocks = next(name for most, name in _RECOVERIES.items() if self._held_clocks <= most)
            self._sample(RECOVERIES, event.kind.name, clocks, mode)
            self._held_clocks = 0

    def _turned_off(self, time: int) -> None:
        source = self._source
        parts = [f"{wire} held" for wire in _WIRES[2:] if self._held(wire, time)]
        if source.part:
            parts.append(source.part)
        elif source.falls is None and time - source.began < T_BUS_FREED.high:
            parts.append(_AFTER_STOP)
        for part in parts:
            self._sample(TURN_OFFS, part, self._mode.name)
        self._held_clocks = 0
