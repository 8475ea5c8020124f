"""What each chip's main link takes in and gives out."""

from typing import NamedTuple

from ._figure import Figure, look_up


class MainLink(NamedTuple):
    """Swings are differential and peak to peak, and edges are 20 to 80 %."""

    rate: Figure
    input_swing: Figure
    output_edge: Figure
    residual_jitter: Figure


_DISPLAYPORT_RATE = Figure(None, None, 2.7, "Gb/s")
_INPUT_SWING = Figure(150, None, 1400, "mV")
_LINKS = {
    "sn75dp122a": {
        "dp": MainLink(
            _DISPLAYPORT_RATE, _INPUT_SWING, Figure(None, 115, 160, "ps"), Figure(None, 25, 35, "ps")
        ),
        "tmds": MainLink(
            Figure(None, None, 2.5, "Gb/s"),
            _INPUT_SWING,
            Figure(60, 90, 140, "ps"),
            Figure(None, 20, 50, "ps"),
        ),
    },
    "sn75dp118": {
        "dp": MainLink(
            _DISPLAYPORT_RATE, _INPUT_SWING, Figure(None, 115, None, "ps"), Figure(None, 25, 35, "ps")
        ),
    },
    "sn75dp119": {
        "dp": MainLink(
            _DISPLAYPORT_RATE, _INPUT_SWING, Figure(50, None, 155, "ps"), Figure(None, None, 15, "ps")
        ),
    },
}


def main_link(chip: str, port: str = "dp") -> MainLink:
    """The figures of the path from the chip's input to its output `port`, which is "dp" or "tmds"."""
    return look_up(look_up(_LINKS, chip, "a chip called {}"), port, f"a {{}} port on the {chip}")
