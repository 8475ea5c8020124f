"""The eyes and the advice, as text and as JSON."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from sn75dp.models.electrical import Level
from sn75dp.models.link import Advice, Eye, Eyes, Straps
from sn75dp.models.link._advice import EQUAL_HEIGHTS
from sn75dp.models.link._plot import TITLES
from sn75dp.models.link._simulate import CAVEAT

_NOTES = (CAVEAT, "It leaves out random jitter, noise, crosstalk and skew.")
_TIES = {Level.LOW: "tie to GND", Level.MID: "leave open", Level.HIGH: "tie to VCC"}


@dataclass(frozen=True)
class Report:
    chip: str
    port: str
    source_mv: float
    before: str | None
    after: str | None
    straps: Straps | None
    eyes: Eyes
    advice: Advice | None

    def as_text(self) -> str:
        name = self.chip.upper() + (", TMDS side" if self.port == "tmds" else "")
        lines = [
            f"{name}: PRBS7 at {self.eyes.rate_gbps:g} Gb/s from a source of {self.source_mv:g} mV",
            f"Before the chip: {self.before or 'lossless'}. After it: {self.after or 'lossless'}.",
        ]
        if self.straps:
            lines.append(f"Straps: {_flags(self.straps)} ({_effect(self.straps)})")
        lines += ["", f"{'':26}{'Height':>9}{'Width':>9}{'Jitter':>9}"]
        for point, title in TITLES.items():
            eye = getattr(self.eyes, point)
            lines.append(f"{title:26}{_columns(eye)}{'' if eye.is_open else '  closed'}")
        if self.advice:
            lines += ["", *_ranking(self.advice), "", *_recommendation(self.advice)]
        lines += ["", *(f"Warning: {warning}." for warning in self.eyes.warnings), *_NOTES]
        return "\n".join(lines)

    def as_json(self) -> str:
        result = {
            "format": 1,
            "chip": self.chip,
            "port": self.port,
            "rate_gbps": self.eyes.rate_gbps,
            "source_mv": self.source_mv,
            "before": self.before,
            "after": self.after,
            "straps": _levels(self.straps),
            "eyes": {point: _figures(getattr(self.eyes, point)) for point in TITLES},
            "advice": _advice(self.advice) if self.advice else None,
            "warnings": self.eyes.warnings,
            "notes": _NOTES,
        }
        return json.dumps(result, indent=2)


def _flags(straps: Straps) -> str:
    return " ".join(f"--{strap} {level}" for strap, level in straps._asdict().items())


def _effect(straps: Straps) -> str:
    return (
        f"equaliser {straps.equaliser_db:g} dB, swing {straps.swing_mv:g} mV, "
        f"pre-emphasis {straps.pre_emphasis_db:g} dB"
    )


def _columns(eye: Eye) -> str:
    return f"{eye.height_mv:6.0f} mV{eye.width_ps:6.0f} ps{eye.jitter_ps:6.0f} ps"


def _ranking(advice: Advice) -> Iterator[str]:
    yield f"The far end's eye, tallest first. Among heights within {EQUAL_HEIGHTS:.0%}, the widest wins."
    yield f"{'':6}{'EQ':6}{'VOD':6}{'PRE':8}{'Height':>9}{'Width':>9}{'Jitter':>9}   Least with any shape"
    for rank, (straps, eye, least_mv, least_ps) in enumerate(advice.ranking, 1):
        levels = f"{straps.eq:6}{straps.vod:6}{straps.pre:8}"
        yield f"{rank:4}  {levels}{_columns(eye)}{least_mv:11.0f} mV{least_ps:6.0f} ps"


def _recommendation(advice: Advice) -> Iterator[str]:
    if advice.best:
        yield f"Best: {_flags(advice.best)} ({_effect(advice.best)})"
        for pin, tie in _ties(advice.best).items():
            yield f"  {pin:9}{tie}"
    else:
        yield "No setting opens the eye. Shorten a channel, or move the chip along the link."
    shapes = len(advice.best_by_shape)
    if advice.depends_on_shape:
        yield "The advice depends on the equaliser's shape, which the datasheet does not give:"
        for straps, count in Counter(advice.best_by_shape.values()).most_common():
            outcome = f"{_flags(straps)} is best" if straps else "no setting opens the eye"
            yield f"  {outcome} with {count} of the {shapes} shapes tried"
        if advice.best:
            _, _, least_mv, least_ps = advice.ranking[0]
            yield f"With any shape, rank 1 gives at least {least_mv:.0f} mV and {least_ps:.0f} ps."
    else:
        yield f"The advice is the same for all {shapes} equaliser shapes tried."


def _ties(straps: Straps) -> dict[str, str]:
    return {f"{strap.upper()}_CTL": _TIES[level] for strap, level in straps._asdict().items()}


def _levels(straps: Straps | None) -> dict[str, str] | None:
    return straps._asdict() if straps else None


def _figures(eye: Eye) -> dict[str, float]:
    return {name: round(getattr(eye, name), 2) for name in ("height_mv", "width_ps", "jitter_ps")}


def _advice(advice: Advice) -> dict[str, object]:
    return {
        "best": _levels(advice.best),
        "pins": _ties(advice.best) if advice.best else None,
        "depends_on_shape": advice.depends_on_shape,
        "shapes": [
            {"poles_ghz": poles, "best": _levels(best)} for poles, best in advice.best_by_shape.items()
        ],
        "ranking": [
            {
                **straps._asdict(),
                **_figures(eye),
                "least_height_mv": round(least_mv, 2),
                "least_width_ps": round(least_ps, 2),
            }
            for straps, eye, least_mv, least_ps in advice.ranking
        ],
    }
