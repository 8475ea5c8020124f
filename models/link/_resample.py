"""From a file's frequencies to the pattern's harmonics."""

import numpy as np
from scipy.interpolate import Akima1DInterpolator, CubicSpline

from ._errors import LinkError
from ._signal import Phasors, Reals

_COUPLING_HZ = 1e6  # below this, a point may show a coupling capacitor and not the channel
_COUPLING_CORNER_HZ = 50e3
_PHASE_NOISE = 0.02  # radians
_LOW_HZ = 100e6
_LONGEST_DELAY_S = 200e-9
_MOST_GAIN = 10


def resample(known: Reals, gains: Phasors, wanted: Reals, rate_hz: float) -> tuple[Phasors, list[str]]:
    """The response at `wanted`, which begins at DC, and any warnings about the file."""
    _check(known, gains, rate_hz)
    sizes = abs(gains)
    blocked = sizes[0] < 0.9 * sizes[: np.searchsorted(known, _LOW_HZ) + 2].max()
    dc = 0 if blocked else sizes[0] if known[0] < _COUPLING_HZ else None

    # Less its delay, the response turns slowly, so even a coarse grid can be interpolated.
    band = (known > 0) & (np.arange(len(known)) <= np.searchsorted(known, 2 * rate_hz))
    seconds = _delay(known[band], gains[band])
    hertz = known[known >= _COUPLING_HZ]
    slow = gains[known >= _COUPLING_HZ] * np.exp(2j * np.pi * hertz * seconds)
    sign = -1 if slow[: np.searchsorted(hertz, _LOW_HZ) + 1].sum().real < 0 else 1

    inside = wanted <= hertz[-1]
    start = sign * (dc or _size_at_dc(hertz, np.abs(slow)))
    result = np.concatenate(
        [
            _interpolate(np.append(0, hertz), np.append(start, slow), wanted[inside]),
            _extend(hertz, slow, wanted[~inside]),
        ]
    )
    if blocked:
        result[0] = 0

    doubts = {
        "it inverts the signal, so every bit arrives wrong": sign < 0,
        f"it has a gain of up to {sizes.max():.2f}, which no passive channel has": sizes.max() > 1.1,
        f"it starts at {known[0] / 1e6:.4g} MHz, and the response below is a guess": known[0]
        > 1.01 * _LOW_HZ,
        f"it ends at {known[-1] / 1e9:.4g} GHz, and the response above is a guess": known[-1] < 2 * rate_hz,
        "it is too coarse or too noisy to follow between its points": _is_rough(hertz, slow, rate_hz),
    }
    return result * np.exp(-2j * np.pi * wanted * seconds), [text for text, found in doubts.items() if found]


def _check(hertz: Reals, gains: Phasors, rate_hz: float) -> None:
    if hertz[-1] < rate_hz * (1 - 1e-9):
        raise LinkError(f"it ends at {hertz[-1] / 1e9:g} GHz, below the bit rate of {rate_hz / 1e9:g} Gb/s")
    if hertz[0] > rate_hz / 4:
        raise LinkError(
            f"it starts at {hertz[0] / 1e9:g} GHz, above a quarter of the bit rate, so it lacks the low "
            "frequencies that long runs of bits need"
        )
    step = np.diff(hertz)[hertz[:-1] < rate_hz].max()
    if step > rate_hz / 4:
        raise LinkError(
            f"it has too few points: they are up to {step / 1e9:g} GHz apart, and a quarter of the bit rate "
            "is the most that serves"
        )
    size = abs(gains[(hertz >= _COUPLING_HZ) & (hertz <= rate_hz)]).max()
    if size < 1e-6:
        raise LinkError("nothing passes from its input to its output")
    if abs(gains).max() > _MOST_GAIN:
        raise LinkError(f"it has a gain of {abs(gains).max():.3g}; does its option line name the right form?")


def _delay(hertz: Reals, gains: Phasors) -> float:
    """The delay that best explains the turn from each point to the next, though that may be whole turns."""
    some = slice(None, None, len(hertz) // 400 + 1)
    steps, turns = np.diff(hertz)[some], (gains[1:] * gains[:-1].conj())[some]
    weights = steps * (abs(turns) + 1e-30)
    spacing = max(1 / (4 * steps.max()), 1e-10)
    delays = np.arange(0, _LONGEST_DELAY_S + spacing, spacing)
    for _ in range(4):  # each guess moves to the nearest best fit
        errors = np.angle(turns * np.exp(2j * np.pi * np.outer(delays, steps)))
        delays = delays - errors @ (weights * steps) / (2 * np.pi * weights @ steps**2)
    fits = np.cos(errors) @ weights / weights.sum()
    best = np.sort(delays[fits > fits.max() - 1e-4])
    best = best[best >= min(best[-1], -0.5e-9)]

    # On an even grid, delays of 1 / step apart fit equally well. The right one has no phase left at DC,
    # but for the lag of the loss at the first point, or the lead of a coupling capacitor.
    first, second = (gains[point] * np.exp(2j * np.pi * hertz[point] * best) for point in (0, 1))
    at_dc = first * np.exp(-1j * np.angle(second * first.conj()) * hertz[0] / (hertz[1] - hertz[0]))
    lag = _PHASE_NOISE - np.log(np.clip(abs(gains[0]), 1e-30, 1))
    lead = lag + _COUPLING_CORNER_HZ / hertz[0]
    return float(best[np.argmax((np.angle(at_dc) > -min(lag, 0.5)) & (np.angle(at_dc) < min(lead, 0.5)))])


def _size_at_dc(hertz: Reals, sizes: Reals) -> float:
    """Follows the lowest two octaves down, as the sum of a skin loss and a dielectric loss."""
    count = max(3, np.searchsorted(hertz, 4 * hertz[0]) + 1)
    fit = np.polyfit(np.sqrt(hertz[:count] / hertz[0]), sizes[:count], 2)
    return float(np.clip(fit[-1], sizes[0], max(sizes[0], 1)))


def _interpolate(hertz: Reals, gains: Phasors, wanted: Reals) -> Phasors:
    roots = np.sqrt(hertz)  # skin loss is smooth in these, down to DC
    growth = np.diff(roots)[1:] / np.diff(roots)[:-1]
    parts = np.column_stack([gains.real, gains.imag])
    # A spline follows ripple best, but swings wide where close, noisy points meet a long step.
    even = ((growth > 1 / 3) & (growth < 3)).all()
    curve = CubicSpline(roots, parts) if even else Akima1DInterpolator(roots, parts, method="makima")
    result: Phasors = curve(np.sqrt(wanted)) @ np.array([1, 1j])
    return result


def _extend(hertz: Reals, gains: Phasors, wanted: Reals) -> Phasors:
    """Loss and phase go on as in the last octave. Cutting the response off would make the edges ring."""
    top = slice(np.searchsorted(hertz, hertz[-1] / 2, "right") - 1, None)
    logs = np.log(abs(gains[top]) + 1e-30) + 1j * np.unwrap(np.angle(gains[top]))
    slope = np.polyfit(hertz[top] / hertz[-1], logs, 1)[0]
    result: Phasors = gains[-1] * np.exp(complex(min(slope.real, 0), slope.imag) * (wanted / hertz[-1] - 1))
    return result


def _is_rough(hertz: Reals, gains: Phasors, rate_hz: float) -> bool:
    """Whether the points below the bit rate lie far from the lines between their neighbours."""
    count = np.searchsorted(hertz, rate_hz) + 1
    hertz, gains = hertz[:count], gains[:count]
    misses = abs(gains[1::2] - np.interp(hertz[1::2], hertz[::2], gains[::2]))
    return bool(np.average(misses, weights=np.gradient(hertz)[1::2]) > 0.02 * abs(gains).max())
