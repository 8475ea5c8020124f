"""A capture file, read once and matched to a chip's ports."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np

from sn75dp._capture.channels import BUSES, infer_bus, match_channels
from sn75dp._capture.decode.i2c import Bus
from sn75dp._capture.read.formats import open_capture
from sn75dp._capture.read.traces import Channel, Recorder, Trace, grid_period
from sn75dp.models import Sn75dp122a
from sn75dp.models.limits import NS, S, format_time

_CORE_ONLY = {"rst_n", "hpd_oe", "src_sda_oe", "lane_en"}  # no chip has these pins


@dataclass
class Capture:
    chip: str
    channels: list[Channel]
    traces: dict[str, Trace]  # by port
    start: int
    end: int
    period: int  # between samples; 0 if the times are exact
    notes: list[str]
    instances: list[str]  # where several scopes hold the ports: this one first

    @property
    def edges(self) -> int:
        return sum(len(trace.times) for trace in self.traces.values())

    @property
    def has_core_bus(self) -> bool:
        """Every port is there that the golden model needs to judge the repeater and the ROM."""
        ddc = {port for port in Sn75dp122a.INPUTS | Sn75dp122a.OUTPUTS if port.startswith(("src_", "snk_"))}
        return self.traces.keys() >= {*ddc, "tmds_en", "i2c_en"}

    def buses(self) -> dict[str, Bus]:
        """By the name of their SCL, the source's side first."""
        names = [("src_scl_i", "src_sda_i")] if self.has_core_bus else BUSES
        return {
            scl: Bus(self._wire(scl), self._wire(sda), self.period, self.end)
            for scl, sda in names
            if scl in self.traces and sda in self.traces
        }

    def host_bus(self) -> Bus | None:
        """What the host drove, without the repeater's echo. Only a core's ports show it."""
        if not self.has_core_bus:
            return None
        return Bus(self.traces["src_scl_i"], self.traces["src_sda_i"], self.period, self.end)

    def _wire(self, port: str) -> Trace:
        """A source-side input never shows the core's own pull, and the wire does."""
        others, own = self.traces[port], self.traces.get(port.removesuffix("_i") + "_oe")
        if own is None:
            return others
        times = np.union1d(others.times, own.times)
        return Trace.of(times, ((others.at(times) != 0) & (own.at(times) != 1)).astype(np.int8))


def _rate(period: Fraction | int) -> str:
    hertz = float(S / period)
    return f"{hertz / 1e6:.4g} MHz" if hertz >= 1e6 else f"{hertz / 1e3:.4g} kHz"


def load(
    path: Path, pairs: list[str], stated: Fraction | None, unit: Fraction | None, scope: str | None
) -> Capture:
    with open_capture(path, stated, unit) as reader:
        match = match_channels(reader.channels, pairs, scope)
        recorder = Recorder((c.signal for c in match.ports.values()), (c.signal for c in match.spare))
        reader.read(recorder)
        traces = recorder.finish()
    assert recorder.start is not None
    if reader.period:
        period, sampling = round(reader.period), f"sampled at {_rate(reader.period)}"
    elif reader.tick and (reader.period == 0 or match.ports.keys() & _CORE_ONLY):
        period, sampling = round(reader.tick) if reader.tick > NS else 0, "simulated"
    elif period := max(grid_period(traces.values()), round(reader.tick or 0)):
        sampling = f"no sample rate stated; its edges fit {_rate(period)} (--samplerate sets it)"
    else:
        sampling = "no sample rate stated, so its times are taken as exact (--samplerate sets it)"
    notes = [f"{path.name}: {format_time(recorder.end - recorder.start)}, {sampling}"]

    ports = match.ports
    if match.spare and (pair := infer_bus(match, traces, period)):
        ports = ports | {"scl": pair[0], "sda": pair[1]}
        notes.append(f"Worked out from the traffic: SCL is {pair[0].name!r} and SDA is {pair[1].name!r}")
    if len(ports) > 12:
        where = ".".join(max(channel.scope for channel in ports.values()))
        notes.append(
            f"Channels: {len(ports)} ports and wires of the {match.chip}{f' in {where}' * bool(where)}"
        )
    elif ports:
        names = (port if c.name.lower() == port else f"{port}={c.name}" for port, c in sorted(ports.items()))
        notes.append(f"Channels: {', '.join(names)}")
    by_port = {port: traces[channel.signal] for port, channel in ports.items()}
    return Capture(
        match.chip, reader.channels, by_port, recorder.start, recorder.end, period, notes, match.instances
    )
