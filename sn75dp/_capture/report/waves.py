"""A stretch of a capture, as the lines and labels of a picture."""

import math
import re
from typing import NamedTuple

import numpy as np

from sn75dp._capture.capture import Analog, Capture
from sn75dp._capture.names import WIDTHS
from sn75dp._capture.read.traces import Array, Span, Trace, X, changes
from sn75dp._capture.report.result import Finding
from sn75dp.models.limits import format_time

WIDTH = 880  # of the lanes, in pixels

_LOGIC_HEIGHT, _ANALOG_HEIGHT = 16, 56
_MAX_LANES = 14
_NEAR_EDGES = 40  # round a finding
_LETTER = 7  # pixels


class Label(NamedTuple):
    left: float
    right: float
    text: str


class Lane(NamedTuple):
    name: str
    height: int = _LOGIC_HEIGHT
    path: str = ""
    labels: tuple[Label, ...] = ()
    threshold: float | None = None  # its height, in a lane of volts
    scale: str = ""


class Picture(NamedTuple):
    lanes: list[Lane]
    ticks: list[tuple[float, str]]
    gaps: list[Label]
    marks: list[tuple[float, str, int]]  # each finding's place, severity and number


def span_round(finding: Finding, capture: Capture) -> Span:
    """What the finding says that it is about, or else the edges that cluster round it."""
    if finding.about:
        start, end = finding.about
    else:
        near = []
        for trace in capture.traces.values():
            at = int(trace.times.searchsorted(finding.time))
            near += np.abs(trace.times[max(at - _NEAR_EDGES, 1) : at + _NEAR_EDGES] - finding.time).tolist()
        distances = sorted({*near} - {0})[:_NEAR_EDGES] or [capture.end - capture.start]
        reach = max(distance for distance in distances if distance <= 30 * distances[:2][-1])
        start, end = finding.time - reach, finding.time + reach
    margin = (end - start) // 10 + 1
    start, end = max(start - margin, capture.start), min(end + margin, capture.end)
    return (start, end) if start < end else (capture.start, capture.end + 1)


class _Canvas:
    def __init__(self, span: Span) -> None:
        self.start, self.end = span

    def x(self, times: Array | int) -> Array:
        """To half a pixel."""
        places: Array = np.rint((np.asarray(times) - self.start) / (self.end - self.start) * 2 * WIDTH) / 2
        return places.clip(0, WIDTH)

    def label(self, start: int, end: int, *texts: str) -> Label:
        """With the first of `texts` that fits."""
        left, right = float(self.x(start)), float(self.x(end))
        return Label(left, right, next((text for text in texts if len(text) * _LETTER <= right - left), ""))

    def logic(self, name: str, trace: Trace) -> Lane:
        """Several edges in one place are one upright stroke. X and Z lie half way up."""
        trace = trace.between(self.start, self.end)
        xs = self.x(trace.times)
        firsts = changes(xs)
        lasts = np.append(firsts[1:], len(xs)) - 1
        if WIDTHS[name] > 1:
            ends = np.append(trace.times, self.end)[lasts + 1].tolist()
            values = ["X" if level == X else str(level) for level in trace.levels[lasts].tolist()]
            return Lane(name, labels=tuple(map(self.label, trace.times[lasts].tolist(), ends, values)))
        heights = _LOGIC_HEIGHT * np.where(trace.levels < 0, 0.5, 1 - trace.levels)
        strokes = (
            f"H{xs[first]:g}{f'V0V{_LOGIC_HEIGHT}' if last > first else ''}V{heights[last]:g}"
            for first, last in zip(firsts, lasts, strict=True)
        )
        return Lane(name, path=f"M0 {heights[0]:g}{''.join(strokes)}H{WIDTH}")

    def volts(self, name: str, analog: Analog) -> Lane:
        """The least and greatest sample in each place."""
        points = []
        for times, volts in analog.waveform.chunks(self.start, self.end):
            inside = (times >= self.start) & (times <= self.end)
            if inside.any():
                xs, volts = self.x(times[inside]), volts[inside]
                firsts = changes(xs)
                for extreme in (np.minimum, np.maximum):
                    points.append(np.column_stack([xs[firsts], extreme.reduceat(volts, firsts)]))
        if not points:
            return Lane(name)
        xs, volts = np.unique(np.concatenate(points), axis=0).T
        levels = analog.levels
        low, high = min(0, volts.min()), max(levels.high, levels.threshold, volts.max(), 0.1)
        heights = _ANALOG_HEIGHT * (high - np.append(volts, levels.threshold)) / (high - low)
        path = "M" + "L".join(f"{x:g} {y:.1f}" for x, y in zip(xs, heights[:-1], strict=True))
        scale = f"{low:z.1f} to {high:.1f} V"
        return Lane(name, _ANALOG_HEIGHT, path, threshold=round(float(heights[-1]), 1), scale=scale)

    def ticks(self) -> list[tuple[float, str]]:
        """At round times. Where they are too close for a time's digits, they count from the first."""
        rough = max((self.end - self.start) / 8, 1)
        power = 10 ** math.floor(math.log10(rough))
        step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
        times = range(-(-self.start // step) * step, self.end + 1, step)
        texts = [format_time(time) for time in times]
        if len({*texts}) < len(texts):
            texts[1:] = [f"+{format_time(time - times[0])}" for time in times[1:]]
        return [(float(self.x(time)), text) for time, text in zip(times, texts, strict=True)]


def _i2c_labels(capture: Capture, canvas: _Canvas) -> list[Label]:
    """A label for each byte where there is room, and otherwise for each transfer."""
    labels = []
    for bus in filter(None, (part.bus for part in capture.parts())):
        for transfer in (t for t in bus.transfers if t.time < canvas.end and t.end > canvas.start):
            name = f"{transfer.address:02X} {'R' if transfer.read else 'W'}"
            byte_width = (
                (transfer.end - transfer.time) / len(transfer.acks) / (canvas.end - canvas.start) * WIDTH
            )
            if byte_width < 3 * _LETTER:
                labels.append(canvas.label(transfer.time, transfer.end, name))
                continue
            texts = [name, *(f"{byte:02X}" for byte in transfer.data)]
            for index, (text, ack) in enumerate(zip(texts, transfer.acks, strict=False)):
                first = transfer.first_clock + 9 * index
                start, end = bus.rises[[first, first + 8]].tolist()
                labels.append(canvas.label(start, end, f"{text} {'ACK' if ack else 'NACK'}", text))
    return labels


def _shown_ports(capture: Capture, span: Span, message: str) -> list[str]:
    """Of many, those that the message names, and then those that move."""
    named = {*re.findall(r"\w+", message)}
    rank = {port: (port in named, len(t.between(*span).times) > 1) for port, t in capture.traces.items()}
    if len(rank) > _MAX_LANES // 2:
        rank = {port: value for port, value in rank.items() if any(value)} or rank
    kept = sorted(rank, key=rank.__getitem__, reverse=True)[:_MAX_LANES]
    return [port for port in WIDTHS if port in kept]


def draw(capture: Capture, span: Span, findings: dict[int, Finding], message: str = "") -> Picture:
    """`findings` are by their numbers on the page."""
    canvas = _Canvas(span)
    lanes = [
        canvas.volts(port, capture.analog[port])
        if port in capture.analog
        else canvas.logic(port, capture.traces[port])
        for port in _shown_ports(capture, span, message)
    ]
    packets = (p for p in capture.packets if p.time < canvas.end and p.end > canvas.start)
    aux = [
        canvas.label(p.time, p.end, p.data.hex(" ").upper(), f"{p.data[:1].hex().upper()} ...")
        for p in packets
    ]
    for name, labels in (("I2C", _i2c_labels(capture, canvas)), ("AUX", aux)):
        if visible := tuple({label.left: label for label in labels if label.right > label.left}.values()):
            lanes.append(Lane(name, labels=visible))
    gaps = [
        canvas.label(*gap, "not recorded") for gap in capture.gaps if gap[0] < span[1] and gap[1] > span[0]
    ]
    marks = [
        (float(canvas.x(f.time)), f.severity, n) for n, f in findings.items() if span[0] <= f.time <= span[1]
    ]
    return Picture(lanes, canvas.ticks(), gaps, marks)
