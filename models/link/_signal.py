"""A repeating differential signal, and the filters that shape it.

The pattern repeats, so a filter is exact on its harmonics, and the result is the steady state.
"""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Phasors = NDArray[np.complex128]
Response = Callable[[Reals], Phasors]  # the gain at each frequency in hertz

SAMPLES_PER_BIT = 128
SOURCE_EDGE_PS = 80
_SIGMAS_IN_EDGE = 2 * NormalDist().inv_cdf(0.8)


def _prbs7() -> NDArray[np.bool_]:
    bits = [True] * 7
    while len(bits) < 127:
        bits.append(bits[-7] ^ bits[-6])
    return np.array(bits)


PRBS7 = _prbs7()


@dataclass(frozen=True, eq=False)
class Signal:
    """One period, in millivolts."""

    mv: Reals
    rate_gbps: float

    @property
    def bit_ps(self) -> float:
        return 1000 / self.rate_gbps

    @property
    def swing_mv(self) -> float:
        return float(np.ptp(self.mv))

    @property
    def frequencies(self) -> Reals:
        sample_s = self.bit_ps * 1e-12 / SAMPLES_PER_BIT
        return np.asarray(np.fft.rfftfreq(len(self.mv), sample_s), np.float64)

    def filtered(self, gains: Phasors) -> "Signal":
        """`gains` has one value for each of `frequencies`."""
        return Signal(np.fft.irfft(np.fft.rfft(self.mv) * gains), self.rate_gbps)

    def limited(self) -> "Signal":
        """The sign, as ±1. A sample that holds a crossing is its mean, which keeps the crossing's time."""
        following = np.roll(self.mv, -1)
        size = np.maximum(abs(self.mv) + abs(following), np.finfo(float).tiny)
        return Signal((self.mv + following) / size, self.rate_gbps)

    def crossings(self) -> Reals:
        """When the signal crosses zero, in samples."""
        following = np.roll(self.mv, -1)
        last = np.flatnonzero((self.mv > 0) != (following > 0))
        return last + self.mv[last] / (self.mv[last] - following[last])


def delay(hertz: Reals, ps: float) -> Phasors:
    return np.exp(-2j * np.pi * hertz * ps * 1e-12)


def gaussian(hertz: Reals, edge_ps: float) -> Phasors:
    """The filter that gives a step this time from 20 to 80 %."""
    sigma = edge_ps * 1e-12 / _SIGMAS_IN_EDGE
    return np.exp(-2 * (np.pi * sigma * hertz) ** 2).astype(np.complex128)


def source(rate_gbps: float, swing_mv: float, bits: NDArray[np.bool_] = PRBS7) -> Signal:
    square = Signal(np.repeat(np.where(bits, swing_mv / 2, -swing_mv / 2), SAMPLES_PER_BIT), rate_gbps)
    return square.filtered(gaussian(square.frequencies, SOURCE_EDGE_PS))
