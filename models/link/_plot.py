"""The eyes as a picture."""

from typing import TYPE_CHECKING

import numpy as np

from ._simulate import CAVEAT, Eyes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TITLES = {
    "input": "At the chip's input",
    "without_chip": "Far end, without the chip",
    "far_end": "Far end, with the chip",
}


def plot(eyes: Eyes) -> "Figure":
    """A matplotlib figure of the three eyes, two bits wide and on one scale."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.1), dpi=150, layout="constrained")
    panels = figure.subplots(1, len(TITLES), sharey=True)
    for axes, (name, title) in zip(panels, TITLES.items(), strict=True):
        eye = getattr(eyes, name)
        bits = eye.waveform_mv
        traces = np.hstack([np.roll(bits, 1, axis=0), bits, np.roll(bits, -1, axis=0)])
        bit_ps = 1000 / eyes.rate_gbps
        times = np.linspace(-1.5 * bit_ps, 1.5 * bit_ps, traces.shape[1], endpoint=False)
        axes.plot(times, traces.T, color="tab:blue" if eye.is_open else "tab:red", linewidth=0.6, alpha=0.5)
        opening = f"{eye.height_mv:.0f} mV high, {eye.width_ps:.0f} ps wide" if eye.is_open else "closed"
        axes.set_title(f"{title}\n{opening}", fontsize=10)
        axes.set(xlim=(-bit_ps, bit_ps), xlabel="ps")
    panels[0].set_ylabel("mV")
    figure.supxlabel(f"PRBS7 at {eyes.rate_gbps:g} Gb/s. {CAVEAT}", fontsize=8, color="dimgray")
    return figure
