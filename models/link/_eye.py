"""Measuring an eye against the bits that were sent."""

from dataclasses import dataclass, field

import numpy as np

from ._signal import PRBS7, SAMPLES_PER_BIT, Reals, Signal

_SENT = np.fft.rfft(np.repeat(np.where(PRBS7, 1.0, -1.0), SAMPLES_PER_BIT))
_NOTHING_MV = 1e-6  # an opening this small is rounding error


@dataclass(frozen=True)
class Eye:
    """`waveform_mv` is one period of the pattern, with a row for each bit, centred on the best instant."""

    height_mv: float
    width_ps: float
    jitter_ps: float
    waveform_mv: Reals = field(repr=False, compare=False)

    @property
    def is_open(self) -> bool:
        return self.width_ps > 0


def measure(signal: Signal) -> Eye:
    # Whatever the delay, the first bit is where the signal is most like the pattern.
    lag = int(np.argmax(np.fft.irfft(np.fft.rfft(signal.mv) * _SENT.conj())))
    instants = lag + np.arange(-SAMPLES_PER_BIT, 2 * SAMPLES_PER_BIT)
    levels = signal.mv.take(instants + SAMPLES_PER_BIT * np.arange(len(PRBS7))[:, None], mode="wrap")
    lowest_one, highest_zero = levels[PRBS7].min(axis=0), levels[~PRBS7].max(axis=0)

    heights = lowest_one - highest_zero
    height = float(heights.max()) if heights.max() > _NOTHING_MV else 0.0

    # With no instant at which every bit has its right sign, the crossings spread over a whole bit or more.
    margins = np.minimum(lowest_one, -highest_zero)
    jitter = signal.bit_ps
    if height and margins.max() > 0:
        phases = (signal.crossings() - instants[margins.argmax()]) / SAMPLES_PER_BIT % 1
        jitter *= float(np.ptp(phases))

    centre = int(np.median(instants[heights >= heights.max() - 0.001 * signal.swing_mv]))
    waveform = np.roll(signal.mv, SAMPLES_PER_BIT // 2 - centre).reshape(len(PRBS7), SAMPLES_PER_BIT)
    return Eye(height, signal.bit_ps - jitter, jitter, waveform)
