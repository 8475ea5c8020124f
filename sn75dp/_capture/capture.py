"""One chip's part of a capture: a trace for each port, and what its buses carried."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sn75dp._capture.decode.detect import trial_decode
from sn75dp._capture.decode.dp_aux import Packet, find_packets
from sn75dp._capture.decode.i2c import Bus, Transfer
from sn75dp._capture.names import BUSES, CHIP_PORTS, WIRES
from sn75dp._capture.read.analog import Levels, Waveform, slow_edges
from sn75dp._capture.read.traces import Channel, Span, Trace, side_by_side
from sn75dp.models.limits import T_SETTLE

CORE_ONLY = {"rst_n", "hpd_oe", "src_sda_oe", "lane_en"}  # no chip has these pins
_CORE_BUS = {
    "tmds_en",
    "i2c_en",
    *(port for port in CHIP_PORTS["sn75dp122a"] if port[:4] in ("src_", "snk_")),
}
_AUX_PINS = ("src_scl", "src_sda")  # a dual-mode port's AUX+ and AUX-, which carry either protocol


class Analog(NamedTuple):
    waveform: Waveform
    levels: Levels

    def edge_time(self, rising: bool) -> int:
        """The usual time from 30 % to 70 %; 0 if most edges are quicker than a sample."""
        if not self.levels.switches:
            return 0
        _, lengths = slow_edges(self.waveform, self.levels, rising)
        return int(np.median(lengths)) if len(lengths) else 0


@dataclass
class Capture:
    name: str  # of its scope
    chip: str
    traces: dict[str, Trace]  # by port
    start: int
    end: int
    period: int  # between samples; 0 if the times are exact
    period_is_guess: bool = False
    gaps: list[Span] = field(default_factory=list)
    analog: dict[str, Analog] = field(default_factory=dict)  # the ports that were sliced from volts
    misfits: dict[str, Channel] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def parts(self) -> Iterator["Capture"]:
        """What lies between the gaps. Each is judged as a capture of its own."""
        if not self.gaps:
            yield self
            return
        bounds = [self.start, *(time for gap in self.gaps for time in gap), self.end]
        for start, end in zip(bounds[::2], bounds[1::2], strict=True):
            if start < end:
                traces = {port: trace.between(start, end) for port, trace in self.traces.items()}
                yield replace(self, traces=traces, start=start, end=end, gaps=[])

    @property
    def has_core_bus(self) -> bool:
        """Every port is there that the golden model needs to judge the repeater and the ROM."""
        return self.traces.keys() >= _CORE_BUS

    @cached_property
    def slack(self) -> int:
        """How far off the time between two pins' edges may be. A slow edge has no one instant."""
        pins = [analog for port, analog in self.analog.items() if port not in WIRES]
        return self.period + max((pin.edge_time(way) for pin in pins for way in (False, True)), default=0)

    @cached_property
    def packets(self) -> list[Packet]:
        """On AUX."""
        ports = ["aux"] if "aux" in self.traces else [] if CORE_ONLY & self.traces.keys() else _AUX_PINS
        found = [find_packets(self.traces[port]) for port in ports if port in self.traces]
        return max(found, key=lambda packets: sum(bool(packet.data) for packet in packets), default=[])

    @cached_property
    def buses(self) -> dict[tuple[str, str], Bus]:
        """By the ports of their SCL and SDA, the source's side first."""
        buses = {}
        for pair in [("src_scl_i", "src_sda_i")] if self.has_core_bus else BUSES:
            if not self.traces.keys() >= {*pair}:
                continue
            scl, sda = map(self.wire, pair)
            if pair == _AUX_PINS and self.packets:
                scl, sda = (_without(wire, self.packets) for wire in (scl, sda))
                if not trial_decode(scl, sda, self.period):
                    continue
            buses[pair] = Bus(scl, sda, self.period, self.end)
        return buses

    @property
    def bus(self) -> Bus | None:
        """The one that the host's transfers are told from."""
        buses = self.buses.values()
        return next((bus for bus in buses if bus.transfers), next(iter(buses), None))

    def wire(self, port: str) -> Trace:
        """A source-side input never shows the core's own pull, and the wire does."""
        others, own = self.traces[port], self.traces.get(port.removesuffix("_i") + "_oe")
        if own is None or port not in WIRES:
            return others
        times, levels = side_by_side([others, own])
        return Trace.of(times, ((levels[0] != 0) & (levels[1] != 1)).astype(np.int8))

    def steady_level(self, port: str, transfer: Transfer) -> int | None:
        """A pin's level, if it was captured and held from before the transfer to its end."""
        if (trace := self.traces.get(port)) is None:
            return None
        span = (transfer.time - T_SETTLE.high - self.slack, transfer.end + self.slack)
        first, last = trace.times.searchsorted(span, "right")
        return int(trace.levels[last - 1]) if max(first, 1) == last else None


def _without(wire: Trace, packets: list[Packet]) -> Trace:
    """The wire, at rest during each packet."""
    margin = 8 * T_SETTLE.high  # a packet's first zeros only charge the line
    bounds = np.maximum.accumulate([time for p in packets for time in (p.time - margin, p.end + margin)])
    outside = bounds.searchsorted(wire.times, "right") % 2 == 0
    outside[0] = True
    return Trace.of(wire.times[outside], wire.levels[outside])
