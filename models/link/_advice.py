"""Ranking the SN75DP119's strap settings."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from sn75dp.models.electrical import Level

from ._channels import Channel
from ._chips import NOMINAL_POLES, PLAUSIBLE_POLES, Poles, Straps, redriver
from ._eye import Eye
from ._simulate import REDRIVER, Board

EQUAL_HEIGHTS = 0.02


class Setting(NamedTuple):
    """The far end's eye with the nominal equaliser shape, and the least that any plausible shape gives."""

    straps: Straps
    eye: Eye
    least_height_mv: float
    least_width_ps: float


@dataclass(frozen=True)
class Advice:
    """`ranking` has all 27 settings, best first. `best_by_shape` is keyed by the equaliser's poles in GHz.

    Where no setting opens the eye, the best is None.
    """

    ranking: tuple[Setting, ...]
    best_by_shape: Mapping[Poles, Straps | None]

    @property
    def best(self) -> Straps | None:
        return self.best_by_shape[NOMINAL_POLES]

    @property
    def depends_on_shape(self) -> bool:
        return len(set(self.best_by_shape.values())) > 1


def advise(
    before: Channel = None, after: Channel = None, *, rate_gbps: float | None = None, source_mv: float = 400
) -> Advice:
    """Ranks the SN75DP119's straps by the far end's eye. The arguments are those of `simulate`."""
    board = Board(REDRIVER, "dp", before, after, rate_gbps, source_mv)
    eyes: dict[Poles, dict[Straps, Eye]] = {poles: {} for poles in PLAUSIBLE_POLES}
    settings = {}
    for levels in product(Level, repeat=3):
        straps = Straps(*levels)
        shapes = PLAUSIBLE_POLES if straps.equaliser_db else (NOMINAL_POLES,)  # 0 dB has no shape
        tried = {poles: board.far_end(redriver(board.input, straps, poles)) for poles in shapes}
        for poles in PLAUSIBLE_POLES:
            eyes[poles][straps] = tried.get(poles, tried[NOMINAL_POLES])
        least = min(eye.height_mv for eye in tried.values()), min(eye.width_ps for eye in tried.values())
        settings[straps] = Setting(straps, tried[NOMINAL_POLES], *least)

    ranking = []
    while settings:
        ranking.append(settings.pop(_best({straps: setting.eye for straps, setting in settings.items()})))
    best_by_shape = {
        poles: _best(found) if any(eye.is_open for eye in found.values()) else None
        for poles, found in eyes.items()
    }
    return Advice(tuple(ranking), best_by_shape)


def _best(eyes: Mapping[Straps, Eye]) -> Straps:
    """The widest of the tallest open eyes. A tie goes to the least equalisation."""
    eyes = {straps: eye for straps, eye in eyes.items() if eye.is_open} or eyes
    enough_mv = (1 - EQUAL_HEIGHTS) * max(eye.height_mv for eye in eyes.values())
    tallest = [straps for straps, eye in eyes.items() if eye.height_mv >= enough_mv]
    return max(tallest, key=lambda straps: (round(eyes[straps].width_ps), round(eyes[straps].height_mv)))
