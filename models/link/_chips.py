"""What each chip does to the signal. The table in docs/eye.md names every assumption made here."""

import math
from typing import NamedTuple

import numpy as np

from sn75dp.models import electrical
from sn75dp.models.electrical import Figure, Level
from sn75dp.models.electrical.delays import DELAYS

from ._signal import SOURCE_EDGE_PS, Phasors, Reals, Signal, delay, gaussian

Poles = tuple[float, float]  # an equaliser's shape, in GHz

EQUALISER_GHZ = 1.35
NOMINAL_POLES = (1.35, 5.4)
PLAUSIBLE_POLES = tuple((first, second) for first in (0.675, 1.35, 2.7) for second in (2.7, 5.4, 10.8))
REDRIVER_EDGE_PS = 100
TMDS_EQUALISER_DB = 3
TESTED_SWINGS_MV = (200, 300, 400, 600)


class Straps(NamedTuple):
    """The levels on the SN75DP119's EQ_CTL, VOD_CTL and PRE_CTL."""

    eq: Level = Level.MID
    vod: Level = Level.MID
    pre: Level = Level.MID

    @property
    def equaliser_db(self) -> float:
        return _typical(electrical.redriver_equalisation(self.eq))

    @property
    def swing_mv(self) -> float:
        return _typical(electrical.redriver_swing(self.vod, self.pre))

    @property
    def pre_emphasis_db(self) -> float:
        return _typical(electrical.redriver_pre_emphasis(self.vod, self.pre))


def redriver(signal: Signal, straps: Straps, poles: Poles = NOMINAL_POLES) -> Signal:
    """The SN75DP119."""
    bits = _receive(signal, straps.equaliser_db, poles)
    delay_ps = _delay_ps("sn75dp119", "DisplayPort tPD")
    return _drive(bits, straps.swing_mv, straps.pre_emphasis_db, REDRIVER_EDGE_PS, delay_ps)


def tmds_translator(signal: Signal) -> Signal:
    """The SN75DP122A's TMDS side."""
    bits = _receive(signal, TMDS_EQUALISER_DB, NOMINAL_POLES)
    swing_mv = 2 * _typical(electrical.tmds_swing())
    edge_ps = _typical(electrical.main_link("sn75dp122a", "tmds").output_edge)
    return _drive(bits, swing_mv, 0, edge_ps, _delay_ps("sn75dp122a", "TMDS tPLH"))


def linear_buffer(signal: Signal, chip: str, dpvadj_ohms: float) -> Signal:
    """The SN75DP118, and the SN75DP122A's DisplayPort side."""
    outputs = [_typical(electrical.output_swing(chip, mv, dpvadj_ohms)) for mv in TESTED_SWINGS_MV]
    swing_mv = min(max(signal.swing_mv, TESTED_SWINGS_MV[0]), TESTED_SWINGS_MV[-1])
    gain = float(np.interp(swing_mv, TESTED_SWINGS_MV, outputs)) / swing_mv
    # Gaussian edges add as squares, and the datasheets' input edge is the source's.
    edge_ps = math.sqrt(_typical(electrical.main_link(chip).output_edge) ** 2 - SOURCE_EDGE_PS**2)
    hertz = signal.frequencies
    return signal.filtered(gain * gaussian(hertz, edge_ps) * delay(hertz, _delay_ps(chip, "DisplayPort tPD")))


def equaliser(hertz: Reals, gain_db: float, poles: Poles) -> Phasors:
    """Two poles, and the zero that gives `gain_db` over DC at EQUALISER_GHZ. 0 dB is flat."""
    if gain_db == 0:
        return np.ones(len(hertz), np.complex128)
    s = 1j * hertz / (EQUALISER_GHZ * 1e9)
    first, second = (pole / EQUALISER_GHZ for pole in poles)
    lift = 10 ** (gain_db / 20) * abs((1 + 1j / first) * (1 + 1j / second))
    return np.asarray((1 + s * math.sqrt(lift**2 - 1)) / ((1 + s / first) * (1 + s / second)), np.complex128)


def _receive(signal: Signal, gain_db: float, poles: Poles) -> Signal:
    return signal.filtered(equaliser(signal.frequencies, gain_db, poles)).limited()


def _drive(bits: Signal, swing_mv: float, pre_emphasis_db: float, edge_ps: float, delay_ps: float) -> Signal:
    """Two taps a bit apart give `boost` after a transition, and 1 from then on."""
    hertz, boost = bits.frequencies, 10 ** (pre_emphasis_db / 20)
    taps = (boost + 1) / 2 - (boost - 1) / 2 * delay(hertz, bits.bit_ps)
    return bits.filtered(swing_mv / 2 * taps * gaussian(hertz, edge_ps) * delay(hertz, delay_ps))


def _typical(figure: Figure) -> float:
    """The typical value, or the middle of the limits where the datasheet gives none."""
    if figure.typ is not None:
        return figure.typ
    assert figure.min is not None and figure.max is not None
    return (figure.min + figure.max) / 2


def _delay_ps(chip: str, name: str) -> float:
    row = DELAYS[chip][name]
    return _typical(Figure(row.min, row.typ, row.max, "ps"))
