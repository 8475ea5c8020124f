"""A scenario's port trace as a timing diagram in SVG."""

import math
import re
from collections.abc import Iterator
from html import escape
from itertools import accumulate, pairwise
from typing import NamedTuple

from sn75dp.models import Model
from sn75dp.models.limits import MS, NS, T1, T2, T_RESET, US, S

_INPUTS = ("rst_n", "lp_n", "priority_tmds", "dp_hpd_sink", "tmds_hpd_sink")
_OUTPUTS = ("hpd", "hpd_oe", "cad", "dp_en", "tmds_en")
_WIDTH, _LEFT, _TOP, _ROW, _SWING = 960, 120, 28, 26, 15
_BOTTOM = _TOP + _ROW * len(_INPUTS + _OUTPUTS) + 10
_HEIGHT = _BOTTOM + 24
_UNITS = ((S, "s"), (MS, "ms"), (US, "µs"), (NS, "ns"))
_STYLE = (
    "text{font:12px sans-serif;fill:#1f2933}.name{font-family:monospace;text-anchor:end}"
    ".span{text-anchor:middle;font-size:11px}.grid{stroke:#d5dbe1}.timer{fill:#fdf3d7}"
)


class _Instant(NamedTuple):
    time: int
    levels: dict[str, str]


def short_time(time: int) -> str:
    unit, name = next((pair for pair in _UNITS if time >= pair[0]), (1, "ps"))
    return f"{float(f'{time / unit:.4g}'):g} {name}"


def _instants(model: type[Model], trace: bytes) -> list[_Instant]:
    """The changes of the drawn ports. Power-up values mean nothing, so it starts once reset has acted."""
    bits = [port for port, width in {**model.INPUTS, **model.OUTPUTS}.items() for _ in range(width)]
    instants: list[_Instant] = []
    for time, values in re.findall(r"(\d+) (\S+)\n", trace.decode()):  # a crash may cut the last line
        levels = {port: values[bits.index(port)] for port in _INPUTS + _OUTPUTS}
        if int(time) <= T_RESET.high:
            instants = [_Instant(T_RESET.high, levels)]
        elif levels != instants[-1].levels:
            instants.append(_Instant(int(time), levels))
    return instants


def _timer(before: _Instant, after: _Instant) -> str:
    """The timer whose end explains a change that no input caused."""
    if before.levels == after.levels or any(before.levels[port] != after.levels[port] for port in _INPUTS):
        return ""
    return next((timer.name for timer in (T1, T2) if timer.low <= after.time - before.time <= timer.high), "")


def _interval(before: _Instant, after: _Instant, left: int, right: int) -> Iterator[str]:
    middle = (left + right) // 2
    if timer := _timer(before, after):
        yield f'<rect class="timer" x="{left}" y="6" width="{right - left}" height="{_BOTTOM - 6}"/>'
        yield f'<text class="span" x="{middle}" y="20">{timer}</text>'
    label = "reset" if left == _LEFT else short_time(after.time - before.time)
    yield f'<path class="grid" d="M{right} {_TOP - 4}V{_BOTTOM + 18}"/>'
    yield f'<text class="span" x="{middle}" y="{_BOTTOM + 14}">{label}</text>'


def _wave(port: str, instants: list[_Instant], xs: list[int]) -> Iterator[str]:
    low = _TOP + _ROW * (_INPUTS + _OUTPUTS).index(port) + _SWING + 10 * (port in _OUTPUTS)
    ys = [low - _SWING * (instant.levels[port] == "1") for instant in instants]
    path = f"M{xs[0]} {ys[0]}" + "".join(f"H{x}V{y}" for x, y in zip(xs[1:], ys[1:], strict=True))
    colour = "#0b63c5" if port in _OUTPUTS else "#52606d"
    yield f'<text class="name" x="{_LEFT - 10}" y="{low - 3}">{port}</text>'
    yield f'<path d="{path}V{low}H{xs[0]}z" fill="{colour}" opacity=".1"/>'
    yield f'<path id="{port}" d="{path}" fill="none" stroke="{colour}" stroke-width="1.6"/>'


def draw(model: type[Model], trace: bytes, end: int, title: str) -> str:
    """Intervals run from nanoseconds to most of a second, so their widths go by the logarithm."""
    instants = _instants(model, trace)
    instants.append(_Instant(max(end, instants[-1].time), instants[-1].levels))
    weights = [3 + math.log10(1 + (after.time - before.time) / NS) for before, after in pairwise(instants)]
    scale = (_WIDTH - _LEFT - 10) / sum(weights)
    xs = [_LEFT + round(scale * weight) for weight in accumulate(weights, initial=0)]
    size = f'width="{_WIDTH}" height="{_HEIGHT}"'
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img">',
        f'<title>{escape(title)}</title><style>{_STYLE}</style><rect {size} fill="#fff"/>',
    ]
    for ends, edges in zip(pairwise(instants), pairwise(xs), strict=True):
        parts += _interval(*ends, *edges)
    for port in _INPUTS + _OUTPUTS:
        parts += _wave(port, instants, xs)
    return "\n".join([*parts, "</svg>", ""])
