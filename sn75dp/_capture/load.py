"""From a file to a `Capture` for each chip in it: read, slice, find the buses and settle the time base."""

import itertools
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

import numpy as np

from sn75dp._capture.capture import CORE_ONLY, Analog, Capture
from sn75dp._capture.channels import Instance, match_channels, spare_channels
from sn75dp._capture.decode.detect import trial_decode
from sn75dp._capture.decode.dp_aux import find_packets
from sn75dp._capture.names import BUSES, in_scope, listing
from sn75dp._capture.read.analog import find_levels
from sn75dp._capture.read.formats import Progress, open_capture
from sn75dp._capture.read.recorder import Reader, Recorder
from sn75dp._capture.read.traces import Bit, Channel, Span, Trace, X, join_vectors, scaled, side_by_side
from sn75dp._capture.read.units import format_rate
from sn75dp._capture.time_base import doubt, grid_period
from sn75dp._errors import UsageError
from sn75dp.models.limits import NS, format_time

_LOGIC_SWING, _AUX_SWING = 0.7, 0.1  # volts; less is taken for noise
_NAMED_PORTS = 12  # more are only counted


@dataclass
class Settings:
    """What the user says of a file."""

    pairs: list[str] = field(default_factory=list)  # of --map
    scope: str | None = None
    chip: str | None = None
    period: Fraction | None = None
    unit: Fraction | None = None
    threshold: float | None = None


@dataclass
class Recording:
    channels: list[Channel]
    captures: list[Capture]
    notes: list[str]


def _slice(recorder: Recorder, logic: set[Bit], threshold: float | None) -> dict[Bit, Analog]:
    """`logic` holds the bits that cannot be AUX, with its small swing."""
    analog = {}
    for bit, waveform in list(recorder.waveforms.items()):
        if bit not in recorder.waveforms:
            continue
        if waveform.is_logic:
            recorder.slice(bit, 0.5, 0)
        else:
            levels = find_levels(waveform, _LOGIC_SWING if bit in logic else _AUX_SWING, threshold)
            analog[bit] = Analog(waveform, levels)
            recorder.slice(bit, levels.threshold, levels.hysteresis)
    return analog


def _find_pair(
    ports: dict[str, Channel], spare: list[Channel], traces: dict[Bit, Trace], period: int
) -> dict[str, Channel]:
    options = ([ports[p] for p in side if p in ports] or spare for side in zip(*BUSES, strict=True))
    trials = {
        (scl, sda): transfers
        for scl, sda in itertools.product(*options)
        if scl != sda and (transfers := trial_decode(traces[scl.bits[0]], traces[sda.bits[0]], period))
    }
    ddc = {pair: found for pair, found in trials.items() if any(t.address in (0x40, 0x50) for t in found)}
    trials = ddc or trials
    # The two sides of a repeater carry the same bytes, and then either will do.
    stories = [[(t.address, t.data) for t in found if not t.cut] for found in trials.values()]
    if any(len(set(versions)) > 1 for versions in zip(*stories, strict=False)):
        pairs = "; ".join(listing(list(pair)) for pair in list(trials)[:8])
        raise UsageError(
            f"several pairs carry I2C ({pairs}); choose with --map scl=CHANNEL --map sda=CHANNEL"
        )
    return dict(zip(("scl", "sda"), next(iter(trials), ()), strict=False))


def _find_buses(
    ports: dict[str, Channel], spare: list[Channel], traces: dict[Bit, Trace], period: int
) -> dict[str, Channel]:
    spare = [channel for channel in spare if channel.bits[0] in traces]
    found = _find_pair(ports, spare, traces, period)
    packets = {wire: sum(bool(p.data) for p in find_packets(traces[wire.bits[0]])) for wire in spare}
    if any(packets.values()):
        found["aux"] = max(packets, key=packets.__getitem__)
    return found


def _unrecorded(traces: list[Trace], end: int) -> list[Span]:
    """An analyser writes X on every channel where it has no sample."""
    if len(traces) < 2 or not all((trace.levels == X).any() for trace in traces):
        return []
    times, levels = side_by_side(traces)
    return [
        (start, stop) for start, stop in Trace.of(times, (levels == X).all(axis=0)).spans(1, end).tolist()
    ]


def _sampling(
    reader: Reader, stated: Fraction | None, traces: dict[Bit, Trace], of_core: bool
) -> tuple[int, str]:
    """The sample period, and where it comes from."""
    tick = round(reader.tick or 0)
    if period := stated or reader.period:
        return round(period), f"sampled at {format_rate(period)}"
    if reader.simulated or (of_core and reader.is_dump):
        return tick if tick > NS else 0, "simulated"
    if guess := max(grid_period(traces.values()), tick if reader.is_dump else 0):
        return guess, f"no sample rate stated; its edges fit {format_rate(guess)} (--samplerate sets it)"
    return 0, "no sample rate stated, so its times are taken as exact (--samplerate sets it)"


def _describe(instance: Instance, analog: dict[str, Analog]) -> list[str]:
    ports = instance.ports
    if len(ports) > _NAMED_PORTS:
        where = f" in {instance.name}" if instance.name else ""
        notes = [f"Channels: {len(ports)} ports and wires of the {instance.chip}{where}"]
    else:
        names = [port if c.name.lower() == port else f"{port}={c.name}" for port, c in sorted(ports.items())]
        notes = [f"Channels: {', '.join(names)}"] if names else []
    return notes + [f"Levels of {port}: {analog[port].levels}" for port in sorted(analog)]


def _unused(channels: list[Channel], instances: list[Instance]) -> list[str]:
    used = {bit.signal for instance in instances for c in instance.ports.values() for bit in c.bits}
    left = [channel for channel in channels if channel.signal not in used]
    return [f"Not judged: {listing(left, 8)}"] if left and used else []


def load(path: Path, settings: Settings, progress: Progress = lambda _: None) -> Recording:
    with open_capture(path, settings.period, settings.unit, progress) as reader:
        channels = join_vectors(reader.channels)
        candidates = channels if settings.scope is None else in_scope(settings.scope, channels)
        instances = match_channels(candidates, settings.pairs, settings.chip)
        spare = spare_channels([c for c in candidates if not (c.analog and reader.simulated)], instances)
        needed = [(port, bit) for i in instances for port, channel in i.ports.items() for bit in channel.bits]
        recorder = Recorder((bit for _, bit in needed), (channel.bits[0] for channel in spare))
        reader.read(recorder)
        logic = {bit for port, bit in needed if port not in ("aux", "src_scl", "src_sda")}
        analog = _slice(recorder, logic, settings.threshold)
        traces = recorder.finish()
    assert recorder.start is not None
    start, end, gaps, notes = recorder.start, recorder.end, recorder.gaps, []
    if not reader.simulated and not gaps:
        gaps = _unrecorded(list(traces.values()), end)
        if gaps and gaps[0][0] == start:
            start = gaps.pop(0)[1]
            traces = {bit: trace.between(start, end + 1) for bit, trace in traces.items()}

    first = instances[0].ports
    period = round(settings.period or reader.period or 0)
    if spare and (found := _find_buses(first, spare, traces, period or grid_period(traces.values()))):
        first |= found
        names = " and ".join(f"{port.upper()} is {channel.name!r}" for port, channel in found.items())
        notes.append(f"Worked out from the traffic: {names}")
    wires = {port: traces[channel.bits[0]] for port, channel in first.items()}
    if cause := doubt(wires, end - start, reader):
        if not (settings.period and reader.tick) or settings.period == reader.tick:
            raise UsageError(
                f"{path}: its time base cannot be right: {cause}. If its times count samples, as an FPGA's "
                "analyser writes them, give the rate with --samplerate; --time-unit gives another unit"
            )
        scale = settings.period / reader.tick
        traces = {bit: Trace.of(scaled(trace.times, scale), trace.levels) for bit, trace in traces.items()}
        start, end, *bounds = scaled(np.array([start, end, *itertools.chain(*gaps)]), scale).tolist()
        gaps = list(zip(bounds[::2], bounds[1::2], strict=True))
        for channel in analog.values():
            channel.waveform.time_scale = scale
        notes.append("Its times are taken to count samples")

    period, sampling = _sampling(reader, settings.period, traces, bool(first.keys() & CORE_ONLY))
    notes = [f"{path.name}: {format_time(end - start)}, {sampling}", *notes, *_unused(channels, instances)]
    if settings.threshold is not None and not analog:
        notes.append("--threshold changes nothing: no judged channel is in volts")
    captures: list[Capture] = []
    for instance in instances:
        ports = instance.ports.items()
        capture = Capture(
            instance.name,
            instance.chip,
            {port: Trace.of_bits([traces[bit] for bit in channel.bits]) for port, channel in ports},
            start,
            end,
            period,
            period_is_guess=bool(period) and sampling.startswith("no sample rate"),
            gaps=gaps,
            analog={port: analog[channel.bits[0]] for port, channel in ports if channel.bits[0] in analog},
            misfits=instance.misfits,
        )
        capture.notes = _describe(instance, capture.analog)
        if not any(_repeats(capture, earlier) for earlier in captures):
            captures.append(capture)
    return Recording(channels, captures, notes)


def _repeats(capture: Capture, other: Capture) -> bool:
    """A testbench's own signals are often the core's ports over again."""
    return all(
        port in other.traces and own.same_as(other.traces[port]) for port, own in capture.traces.items()
    )
