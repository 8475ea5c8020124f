"""A whole link as a circuit in ngspice, which steps through time, against the model, which does not.

Each channel is a mismatched line between two capacitors. The model gets it as a Touchstone file.
"""

import math
import shutil
import subprocess

import numpy as np
import pytest
from link_support import BIT_PS, SIGMAS_IN_EDGE, prbs7, saved, scope, touchstone
from scipy.signal import besselap

from sn75dp.models.link import Straps, simulate

pytestmark = pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not on PATH")

BEFORE = (3e-12, 80, 0.61e-9, 2e-12)  # farads, the line's ohms and seconds, farads
AFTER = (2e-12, 120, 0.83e-9, 2.5e-12)
GRID = np.arange(1, 3001) * 5e6  # fine enough for the resonances
BITS = 2 * 127  # the lines ring for long, so the first period only lets the start die away


def channel_file(folder, name, near, ohms, seconds, far):
    omega = 2 * np.pi * GRID
    one, cos, sin = np.ones(len(GRID)), np.cos(omega * seconds), np.sin(omega * seconds)
    shunts = [np.array([[one, 0 * one], [1j * omega * farads, one]]) for farads in (near, far)]
    line = np.array([[cos, 1j * ohms * sin], [1j * sin / ohms, cos]])
    (a, b), (c, d) = np.einsum("ijf,jkf,klf->ilf", shunts[0], line, shunts[1])
    b, c = b / 100, c * 100
    s = np.array([[a + b - c - d, 2 * one], [2 * one, d + b - c - a]]) / (a + b + c + d)
    return saved(folder, touchstone(GRID, s.transpose(2, 0, 1)).replace("R 50", "R 100"), name)


def channel(start, end, near, ohms, seconds, far):
    return f"""
E{end} {end}_open 0 {start} 0 2
R{end}_source {end}_open {end}_near 100
C{end}_near {end}_near 0 {near}
T{end} {end}_near 0 {end} 0 Z0={ohms} TD={seconds} REL=10
C{end}_far {end} 0 {far}
R{end}_load {end} 0 100"""


def edges(start, end, ps, order=24):
    """A Bessel filter, which is all but Gaussian, as buffered RLC sections."""
    poles = besselap(order, "delay")[1] / (ps * 1e-12 / SIGMAS_IN_EDGE * math.sqrt(2 * order - 1))
    nodes = [start, *(f"{end}{section}" for section in range(order // 2 - 1)), end]
    return "".join(
        f"""
E{out} {out}_a 0 {node} 0 1
R{out} {out}_a {out}_b {-2 * pole.real * 1e-8}
L{out} {out}_b {out} 1e-8
C{out} {out} 0 {1e8 / abs(pole) ** 2}"""
        for node, out, pole in zip(nodes, nodes[1:], poles[poles.imag > 0], strict=False)
    )


def netlist():
    """The redriver has 6 dB of equalisation, 400 mV of swing and 3.5 dB of pre-emphasis."""
    levels = enumerate(0.2 * np.resize(prbs7(), BITS))
    points = " ".join(
        f"{bit * BIT_PS + 1}p {volts} {(bit + 1) * BIT_PS - 1}p {volts}" for bit, volts in levels
    )
    # With poles at 1.35 and 5.4 GHz, this zero gives 6 dB at 1.35 GHz.
    zero_ghz, boost = 1.35 / math.sqrt(10**0.6 * 2 * 17 / 16 - 1), 10 ** (3.5 / 20)
    return f"""link
Vbits bits 0 PWL({points}){edges("bits", "sent", 80)}{channel("sent", "input", *BEFORE)}
Ebuffer buffered 0 input 0 1
Rfirst buffered first 1k
Cfirst first 0 {1 / (2 * math.pi * 1.35e12)}
Bzero lifted 0 V=v(first)+{1.35 / zero_ghz}*(v(buffered)-v(first))
Rsecond lifted equalised 1k
Csecond equalised 0 {1 / (2 * math.pi * 5.4e12)}
Blimiter limited 0 V=tanh(200*v(equalised)){edges("limited", "shaped", 100)}
Etap now 0 shaped 0 1
Ttap now 0 earlier 0 Z0=50 TD={BIT_PS}p REL=10
Rtap earlier 0 50
Bdriver driven 0 V=0.2*({(boost + 1) / 2}*v(now)-{(boost - 1) / 2}*v(earlier))
{channel("driven", "far", *AFTER)}{channel("sent", "middle", *BEFORE)}{channel("middle", "bare", *AFTER)}
.control
tran 2p {BITS * BIT_PS}p
wrdata waves.txt v(input) v(bare) v(far)
quit
.endc
.end
"""


def test_the_three_eyes_are_those_that_ngspice_finds(tmp_path):
    (tmp_path / "link.cir").write_text(netlist())
    subprocess.run(["ngspice", "-n", "-b", "link.cir"], cwd=tmp_path, check=True, capture_output=True)
    waves = np.loadtxt(tmp_path / "waves.txt")
    channels = channel_file(tmp_path, "before.s2p", *BEFORE), channel_file(tmp_path, "after.s2p", *AFTER)
    eyes = simulate("sn75dp119", *channels, straps=Straps("high", "mid", "mid"))
    for eye, volts in zip((eyes.input, eyes.without_chip, eyes.far_end), waves.T[1::2], strict=True):
        theirs = scope(waves[:, 0] * 1e12, volts * 1e3)
        print(f"{eye}; ngspice has {theirs[0]:.1f} mV and {theirs[1]:.1f} ps of jitter")
        assert eye.is_open
        assert (eye.height_mv, eye.jitter_ps) == pytest.approx(theirs, abs=0.3)
