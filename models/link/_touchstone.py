"""A Touchstone file's through response: S21 of a two-port, or SDD21 of a four-port."""

import codecs
import io
import re
import warnings
from pathlib import Path

import numpy as np

# Not skrf.Network, which can try to unpickle a path and so run code that the file holds.
from skrf.io.touchstone import Touchstone

from ._errors import LinkError
from ._signal import Phasors, Reals

_MOST_MB = 100
_OPTIONS = (("ghz", "hz", "khz", "mhz"), ("s", "y", "z", "g", "h"), ("ma", "db", "ri"))  # defaults first
_NOISE_COLUMNS = 5
_BELOW_CROSSTALK_HZ = 100e6


def read(path: Path) -> tuple[Reals, Phasors]:
    """The file's frequencies in hertz, rising, and the response at each."""
    file = _parse(path)
    if not len(file.f):
        raise LinkError("it holds no data")
    if file.frequency_nb not in (None, len(file.f)):
        raise LinkError(f"it promises {file.frequency_nb} frequencies and holds {len(file.f)}")
    # In a version 1 two-port, a step down in frequency begins the noise data.
    if file.noise is not None and file.noise.shape[1] != _NOISE_COLUMNS:
        raise LinkError(f"its frequencies stop rising at {file.f[-1] / 1e9:g} GHz")
    if not (np.isfinite(file.f).all() and np.isfinite(file.s).all()):
        raise LinkError("it holds a value that is not a finite number")
    if file.f.min() < 0:
        raise LinkError("it holds a negative frequency")
    hertz, rows = np.unique(file.f, return_index=True)  # a sweep in segments repeats their ends
    return hertz, _through(hertz, file.s[rows], "".join(file.port_modes))


def _through(hertz: Reals, s: Phasors, modes: str) -> Phasors:
    if modes == "SS":
        return s[:, 1, 0]
    if modes.count("D") == 2:  # the file is in mixed-mode form already
        return s[:, modes.rindex("D"), modes.index("D")]
    if modes != "SSSS":
        raise LinkError("its [Mixed-Mode Order] does not give two differential ports")
    # Port 1's wire ends at the port that gets most of its signal. DC alone cannot tell, if it is blocked.
    low = max(2, np.searchsorted(hertz, _BELOW_CROSSTALK_HZ) + 1)
    far_end = 2 + int(abs(s[:low, 1:, 0]).sum(axis=0).argmax())
    if far_end == 4:
        raise LinkError("port 1 leads to port 4; number the wires 1 to 2 and 3 to 4, or 1 to 3 and 2 to 4")
    in_n, out_p = (2, 1) if far_end == 2 else (1, 2)
    return (s[:, out_p, 0] - s[:, out_p, in_n] - s[:, 3, 0] + s[:, 3, in_n]) / 2


def _parse(path: Path) -> Touchstone:
    lines = [line.partition("!")[0].strip().lower() for line in re.split(r"\r\n?|\n", _text(path))]
    version_2 = any(line.startswith("[version]") for line in lines)
    if version_2:
        ports = re.search(r"^\[number of ports\]\s*(\d{1,9})", "\n".join(lines), re.MULTILINE)
    else:
        ports = re.fullmatch(r"\.[syzgh](\d+)p", path.suffix.lower())
    if not ports:
        raise LinkError("a Touchstone file is named .s2p or .s4p, or states [Version] and [Number of Ports]")
    if int(ports[1]) not in (2, 4):
        raise LinkError(f"it is a {ports[1]}-port, and a channel has 2 or 4 ports")

    stream = io.StringIO(_plain(lines, version_2))
    stream.name = f"channel.s{ports[1]}p"
    try:
        with warnings.catch_warnings(action="ignore"):  # an overflow is refused as not finite
            return Touchstone(stream)
    except (ValueError, IndexError, TypeError):
        raise LinkError(
            f"its keywords and numbers do not make whole rows of a {ports[1]}-port; is it cut short?"
        ) from None


def _text(path: Path) -> str:
    try:
        if path.stat().st_size > _MOST_MB * 1e6:
            raise LinkError(f"it is larger than {_MOST_MB} MB")
        data = path.read_bytes()
    except OSError as error:
        raise LinkError(f"it cannot be read: {error.strerror}") from None
    utf_16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if utf_16 else "utf-8-sig", errors="replace").rstrip("\x1a")


def _plain(lines: list[str], version_2: bool) -> str:
    """The file without the legal forms that scikit-rf refuses or misreads."""
    if not any(line.startswith("#") for line in lines):
        raise LinkError("it has no option line, such as '# GHz S MA R 50', so it is not a Touchstone file")
    kept, in_information = [], False
    for number, line in enumerate(lines, 1):
        if in_information or line == "[begin information]":
            in_information = line != "[end information]"
        elif line.startswith("#"):
            kept.append(_option_line(line, version_2))
        elif line.startswith("["):
            kept.append(line.replace("]", "] "))
        else:
            _check_numbers(line, number)
            kept.append(line)
    text = "\n".join(kept)
    # Half a matrix has no order, and scikit-rf loses its S21 under this one.
    return text.replace("21_12", "12_21") if re.search(r"format\]\s*(upper|lower)", text) else text


def _check_numbers(line: str, number: int) -> None:
    for word in line.split():
        try:
            float(word)
        except ValueError:
            raise LinkError(f"line {number} has {word[:30]!r} where a number belongs") from None


def _option_line(line: str, version_2: bool) -> str:
    """Its words may come in any order, and any may be left out."""
    words = line[1:].split()
    unit, parameter, form = (next((word for word in words if word in kind), kind[0]) for kind in _OPTIONS)
    rest = " ".join(word for word in words if word not in (unit, parameter, form))
    if not re.fullmatch(r"(r( [\d.][\d.e+-]*)+)?", rest):
        raise LinkError(f"its option line has {rest[:30]!r}, and should be like '# GHz S MA R 50'")
    # Version 1 gives Y, Z, G and H relative to the reference. scikit-rf scales only Z rightly.
    return f"# {unit} {parameter} {form} {(rest or 'r 50') if version_2 else 'r 1'}"
