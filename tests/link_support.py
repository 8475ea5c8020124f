"""For the link model's tests: a second way to measure an eye, and Touchstone files of known channels."""

from pathlib import Path

import numpy as np
import pytest

from sn75dp.models.link import simulate

CHANNELS = Path(__file__).parents[2] / "shared" / "data" / "channels"
needs_channels = pytest.mark.skipif(not CHANNELS.is_dir(), reason="the measured channels are not at hand")

BIT_PS = 1000 / 2.7
SIGMAS_IN_EDGE = 2 * 0.841621  # from 20 to 80 % of a Gaussian step
GRID = np.arange(1, 501) * 20e6


def prbs7():
    """As ±1, from a shift register."""
    register, bits = 0x7F, []
    for _ in range(127):
        bits.append(2 * (register >> 6) - 1)
        register = (register << 1 & 0x7F) | ((register >> 6 ^ register >> 5) & 1)
    return np.array(bits)


def scope(ps, mv):
    """Height and jitter of the last period of a record of `prbs7` at 2.7 Gb/s, by trying every delay."""
    bits, period = prbs7(), 127 * BIT_PS
    last = ps > ps[-1] - period
    ps, mv = ps[last], mv[last]
    levels = np.interp(np.arange(127 * 200) * BIT_PS / 200, ps, mv, period=period).reshape(127, 200)
    shifted = (np.roll(bits, shift) for shift in range(127))
    height = max((levels[sent > 0].min(axis=0) - levels[sent < 0].max(axis=0)).max() for sent in shifted)
    at = np.flatnonzero(mv[:-1] * mv[1:] < 0)
    times = ps[at] + (ps[at + 1] - ps[at]) * mv[at] / (mv[at] - mv[at + 1])
    turns = np.exp(2j * np.pi * times / BIT_PS)
    return height, np.ptp(np.angle(turns / turns.mean())) * BIT_PS / (2 * np.pi)


def eye_after(channel, **options):
    return simulate("sn75dp119", channel, **options).input


def assert_same_eye(found, right, mv=1, ps=1):
    assert found.height_mv == pytest.approx(right.height_mv, abs=mv)
    assert found.jitter_ps == pytest.approx(right.jitter_ps, abs=ps)


def pole(hertz):
    """A pole at 1 GHz, 2 ns away."""
    return np.exp(-2j * np.pi * hertz * 2e-9) / (1 + 1j * hertz / 1e9)


def two_port(through):
    """Matched, and weak backwards, so that S12 cannot pass for S21."""
    s = np.zeros((len(through), 2, 2), complex)
    s[:, 1, 0], s[:, 0, 1] = through, 0.1 * through
    return s


def touchstone(hertz, s, unit="GHz", form="RI", parameter="S"):
    """The text of a version 1 file."""
    pairs = {
        "RI": lambda value: (value.real, value.imag),
        "MA": lambda value: (abs(value), np.angle(value, deg=True)),
        "DB": lambda value: (20 * np.log10(abs(value) + 1e-20), np.angle(value, deg=True)),
    }
    scale = {"Hz": 1, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}[unit]
    lines = [f"# {unit} {parameter} {form} R 50"]
    for frequency, matrix in zip(hertz, s, strict=True):
        rows = [matrix.T.ravel()] if len(matrix) == 2 else matrix
        texts = (" ".join(f"{part:.9g}" for value in row for part in pairs[form](value)) for row in rows)
        lines.append(f"{frequency / scale:.12g} " + "\n".join(texts))
    return "\n".join(lines) + "\n"


def saved(folder, text, name="channel.s2p"):
    (folder / name).write_bytes(text.encode() if isinstance(text, str) else text)
    return folder / name
