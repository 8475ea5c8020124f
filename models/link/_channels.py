"""Channels: a loss, a length of FR4 or cable, a Touchstone file, or the caller's own response."""

import math
import os
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ._errors import LinkError
from ._signal import Phasors, Reals, Response

Channel = str | os.PathLike[str] | Response | None

_LIGHT_M_PER_S = 299_792_458
_DB_PER_NEPER = 20 / math.log(10)
_METRES = {"in": 0.0254, "ft": 0.3048, "mm": 0.001, "cm": 0.01, "m": 1}
_MOST_LOSS_DB = 200
_NUMBER = r"(\d+(?:\.\d*)?|\.\d+)"
_FORMS = "a channel is a loss such as 6dB, a length such as fr4:20in or cable:2m, or a Touchstone file"


class Line(NamedTuple):
    """A matched transmission line, by its constants at 1 GHz."""

    permittivity: float
    loss_tangent: float
    skin_db_per_m: float

    def propagation(self, hertz: Reals) -> Phasors:
        """Nepers and radians per metre. Each loss comes with the phase that makes it causal."""

        def debye(hertz: Reals) -> Phasors:
            """Djordjevic and Sarkar's dielectric, whose loss tangent is level from 1 kHz to 1 THz."""
            return np.log((1e12 + 1j * hertz) / (1e3 + 1j * hertz))

        stated = debye(np.array([1e9]))
        relative = 1 - self.loss_tangent * (debye(hertz) - stated.real) / stated.imag
        dielectric = 2j * np.pi * hertz * np.sqrt(self.permittivity * relative) / _LIGHT_M_PER_S
        skin = self.skin_db_per_m / _DB_PER_NEPER * np.sqrt(2j * hertz / 1e9)
        per_metre: Phasors = dielectric + skin
        return per_metre

    def db_per_m(self, hertz: float) -> float:
        return float(self.propagation(np.array([hertz]))[0].real) * _DB_PER_NEPER


LINES = {"fr4": Line(4.0, 0.02, 4.0), "cable": Line(2.1, 0.001, 1.6)}


def response(channel: Channel, hertz: Reals, rate_gbps: float) -> tuple[Phasors, list[str]]:
    """The channel's gain at each frequency, and any warnings about it."""
    if channel is None:
        return np.ones(len(hertz), np.complex128), []
    if callable(channel):
        gains = np.asarray(channel(hertz), np.complex128)
        if gains.shape != hertz.shape or not np.isfinite(gains).all():
            raise LinkError("a channel's function must return one finite gain for each frequency")
        return gains, []
    if isinstance(channel, str) and (named := _line(channel, rate_gbps * 1e9 / 2)):
        line, metres = named
        return np.exp(-metres * line.propagation(hertz)), []
    if not os.path.isfile(channel):  # noqa: PTH113 - unlike pathlib's, it bears a name that is too long
        raise LinkError(f"there is no file {os.fspath(channel)!r}; {_FORMS}")

    from ._resample import resample
    from ._touchstone import read

    try:
        gains, warnings = resample(*read(Path(channel)), hertz, rate_gbps * 1e9)
    except LinkError as error:
        raise LinkError(f"{os.fspath(channel)}: {error}") from None
    return gains, [f"{os.fspath(channel)}: {warning}" for warning in warnings]


def _line(text: str, nyquist_hz: float) -> tuple[Line, float] | None:
    """The line that `text` names, and its length in metres."""
    words = text.strip().lower()
    if loss := re.fullmatch(rf"{_NUMBER} *db", words):
        line = LINES["fr4"]
        metres = float(loss[1]) / line.db_per_m(nyquist_hz)
    elif length := re.fullmatch(rf"({'|'.join(LINES)}): *{_NUMBER} *({'|'.join(_METRES)})", words):
        line, metres = LINES[length[1]], float(length[2]) * _METRES[length[3]]
    elif words.partition(":")[0] in LINES:
        raise LinkError(f"{text!r} needs a length of 0 or more with a unit: {', '.join(_METRES)}")
    elif re.fullmatch(rf"-{_NUMBER} *db", words):
        raise LinkError(f"{text!r} is negative; write a loss without a sign, as in 6dB")
    else:
        return None
    if round(metres * line.db_per_m(nyquist_hz), 6) > _MOST_LOSS_DB:
        raise LinkError(f"{text!r} loses more than {_MOST_LOSS_DB} dB at half the bit rate")
    return line, metres
