"""Sample rates, and units of time and voltage, as instruments spell them."""

import re
from fractions import Fraction

from sn75dp._errors import UsageError
from sn75dp.models.limits import MS, NS, US, S

_PREFIXES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}
_RATE = re.compile(r"(\d{1,15}(?:[.,]\d{1,12})?(?:e\+?\d\d?)?)\s*([kmg]?)\s*(?:hz|sa?/s|sps)?", re.I | re.A)
_UNITS = {
    name: Fraction(size)
    for size, names in (
        (S, "s sec secs second seconds"),
        (MS, "ms msec millisecond milliseconds"),
        (US, "us \N{MICRO SIGN}s \N{GREEK SMALL LETTER MU}s usec microsecond microseconds"),
        (NS, "ns nsec nanosecond nanoseconds"),
        (1, "ps picoseconds"),
        (Fraction(1, 1000), "fs femtoseconds"),
    )
    for name in names.split()
}


def sample_period(rate: str) -> Fraction:
    """Picoseconds between samples, from a rate such as `4 MHz`."""
    match = _RATE.fullmatch(rate.strip())
    hertz = Fraction(match[1].replace(",", ".")) * _PREFIXES[match[2].lower()] if match else 0
    if not 1 <= hertz <= S or re.fullmatch(r"\d+,\d{3}\s*(hz)?", rate.strip(), re.I):
        raise UsageError(f"{rate[:40]!r} is no sample rate; give one such as --samplerate 4MHz")
    return S / Fraction(hertz)


def time_unit(name: str) -> Fraction | None:
    """Picoseconds in a unit such as `ms`, or None if it is no unit of time."""
    return _UNITS.get(name.strip().lower())


def volt_unit(name: str) -> float | None:
    """Volts in a unit such as `mV`, or None if it is no unit of voltage."""
    return {"v": 1, "volt": 1, "volts": 1, "value": 1, "mv": 1e-3}.get(name.strip().lower())


def format_rate(period: Fraction | int) -> str:
    hertz = float(S / period)
    for size, name in ((1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")):
        if hertz >= size:
            return f"{hertz / size:.4g} {name}"
    return f"{hertz:.4g} Hz"
