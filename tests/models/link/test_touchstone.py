"""Touchstone files of channels whose eye is known without the file."""

import codecs
import pickle
import re

import numpy as np
import pytest
import skrf
from link_support import (
    CHANNELS,
    GRID,
    assert_same_eye,
    eye_after,
    needs_channels,
    pole,
    saved,
    touchstone,
    two_port,
)

from sn75dp.models.link import LinkError, _touchstone, simulate
from sn75dp.models.link._channels import response
from sn75dp.models.link._signal import gaussian

S = two_port(pole(GRID))
TEXT = touchstone(GRID, S)
ROWS = TEXT.partition("\n")[2]
RIGHT = eye_after(pole)


def version_2(rows, *keywords, ports=2, options="# GHz S RI R 50"):
    head = ["[Version] 2.0", options, f"[Number of Ports] {ports}", f"[Number of Frequencies] {len(GRID)}"]
    return "\n".join([*head, *keywords, "[Network Data]", rows + "[End]\n"])


def rows_of(columns):
    table = np.column_stack([GRID / 1e9, np.ascontiguousarray(columns).view(float)])
    return "".join(" ".join(f"{value:.9g}" for value in row) + "\n" for row in table)


def pair(in_p, in_n, out_p, out_n):
    """Coupled wires: the differential mode is `pole`, and the common mode is slower and lossless."""
    odd, even = pole(GRID), np.exp(-2j * np.pi * GRID * 2.3e-9)
    s = np.zeros((len(GRID), 4, 4), complex)
    s[:, out_p, in_p] = s[:, out_n, in_n] = (even + odd) / 2
    s[:, out_p, in_n] = s[:, out_n, in_p] = (even - odd) / 2
    return s + s.transpose(0, 2, 1)


def assert_reads_right(path):
    eyes = simulate("sn75dp119", path)
    assert_same_eye(eyes.input, RIGHT, 0.2, 0.2)
    assert not eyes.warnings


@pytest.mark.parametrize("form", ["RI", "MA", "DB"])
@pytest.mark.parametrize("unit", ["Hz", "kHz", "MHz", "GHz"])
def test_every_unit_and_form(tmp_path, unit, form):
    assert_reads_right(saved(tmp_path, touchstone(GRID, S, unit, form)))


@pytest.mark.parametrize("parameter", ["Z", "Y", "H", "G"])
def test_other_parameters_than_s(tmp_path, parameter):
    values = getattr(skrf.network, f"s2{parameter.lower()}")(S, 1)
    assert_reads_right(saved(tmp_path, touchstone(GRID, values, parameter=parameter)))


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (0, 2, 1, 3)])
def test_a_four_port_in_either_order_gives_sdd21(tmp_path, order):
    assert_reads_right(saved(tmp_path, touchstone(GRID, pair(*order)), "pair.s4p"))


SPELLINGS = {
    "crlf": TEXT.replace("\n", "\r\n"),
    "cr": TEXT.replace("\n", "\r"),
    "tabs": TEXT.replace(" ", "\t"),
    "lower case": TEXT.lower(),
    "byte order mark": codecs.BOM_UTF8 + TEXT.encode(),
    "utf-16": TEXT.encode("utf-16"),
    "comments": ("! 25 °C\n\n" + TEXT.replace("\n", " ! µ\n\n")).encode("latin-1"),
    "options in another order": "#RI R 75 GHz\n" + ROWS,
    "default options": "#\n" + touchstone(GRID, S, form="MA").partition("\n")[2],
    "a repeated point": TEXT + ROWS.splitlines()[-1],
    "noise data": TEXT + "1 0.7 0.64 69 0.38\n2 2.7 0.46 -33 0.4\n",
    "version 2": version_2(ROWS, "[Two-Port Data Order] 21_12", "[Reference] 100 100"),
    "version 2 by rows": version_2(rows_of(S.reshape(-1, 4)), "[Two-Port Data Order] 12_21"),
    "half a matrix": version_2(
        rows_of(S[:, [0, 1, 1], [0, 0, 1]]), "[Two-Port Data Order] 21_12", "[Matrix Format] Lower"
    ),
    "information": version_2(
        ROWS, "[Two-Port Data Order] 21_12", "[Begin Information]\nx\n[End Information]"
    ),
    "ohms": version_2(
        rows_of(skrf.network.s2z(S, 50).reshape(-1, 4)), "[Two-Port Data Order] 12_21", options="# Z RI R 50"
    ),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling(tmp_path, spelling):
    assert_reads_right(saved(tmp_path, SPELLINGS[spelling], "My Channel.S2P"))


def test_a_file_in_mixed_mode_form(tmp_path):
    s = np.zeros((len(GRID), 4, 4), complex)
    s[:, 1, 0], s[:, 3, 2] = pole(GRID), 1
    text = version_2(rows_of(s.reshape(-1, 16)), "[Mixed-Mode Order] D1,2 D3,4 C1,2 C3,4", ports=4)
    assert_reads_right(saved(tmp_path, text, "pair.ts"))


SWEEPS = {
    "from DC": np.arange(0, 501) * 20e6,
    "from 50 MHz": np.linspace(50e6, 20e9, 801),
    "100 MHz apart": np.arange(1, 101) * 100e6,
    "201 points from 300 kHz": np.linspace(300e3, 8.5e9, 201),
    "logarithmic": np.geomspace(1e4, 20e9, 401),
}


@pytest.mark.parametrize("sweep", SWEEPS)
@pytest.mark.parametrize("channel", ["0dB", "fr4:30in", "cable:5m"])  # the cable's delay is 24 ns
def test_any_sweep_of_a_line_gives_that_lines_eye(tmp_path, channel, sweep):
    hertz = SWEEPS[sweep]
    path = saved(tmp_path, touchstone(hertz, two_port(response(channel, hertz, 2.7)[0])))
    assert_same_eye(eye_after(path), eye_after(channel), 2, 2)


def test_a_coupling_capacitor_in_the_file(tmp_path):
    hertz = SWEEPS["from DC"]
    path = saved(tmp_path, touchstone(hertz, two_port(pole(hertz) * 1j * hertz / (16e3 + 1j * hertz))))
    assert_same_eye(eye_after(path), RIGHT, 0.5, 4)  # PRBS7 has one more 1 than 0, and so moves off centre


def early_part(path, arrival_ns):
    """How far a step with the source's edge strays before it can have arrived."""
    hertz = np.fft.rfftfreq(2**14, 4e-12)
    impulse = np.fft.irfft(response(path, hertz, 2.7)[0] * gaussian(hertz, 80))
    return abs(np.cumsum(np.roll(impulse, 1000))[: 1000 + int(arrival_ns * 250)]).max()


@pytest.mark.parametrize("last_ghz", [3, 10])
def test_a_files_response_is_causal(tmp_path, last_ghz):
    hertz = GRID[: 50 * last_ghz]
    path = saved(tmp_path, touchstone(hertz, two_port(response("fr4:20in", hertz, 2.7)[0])))
    assert early_part(path, 3.1) < 0.01


@needs_channels
@pytest.mark.parametrize(
    ("name", "arrival_ns"), [("microstrip_200mm.s2p", 1), ("pair_with_connectors.s4p", 0.3)]
)
def test_real_files_agree_with_scikit_rf_and_are_causal(name, arrival_ns):
    network = skrf.Network(CHANNELS / name)
    if network.nports == 4:
        network.se2gmm(p=2)

    def theirs(hertz):
        return np.interp(hertz, network.f, network.s[:, 1, 0], left=abs(network.s[0, 1, 0]), right=0)

    eyes = simulate("sn75dp119", CHANNELS / name)
    assert_same_eye(eyes.input, eye_after(theirs))
    assert 350 < eyes.input.height_mv < 400 and not eyes.warnings
    assert early_part(CHANNELS / name, arrival_ns) < 0.01


@pytest.mark.parametrize(
    ("hertz", "through", "warning"),
    [
        (GRID, lambda hertz: -pole(hertz), "inverts the signal"),
        (GRID, lambda hertz: 2 * pole(hertz), "no passive channel"),
        (GRID[9:], pole, "starts at 200 MHz"),
        (GRID[:150], pole, "ends at 3 GHz"),
        (
            GRID,
            lambda hertz: pole(hertz) * (0.9 + 0.1 * np.cos(np.pi * hertz / 20e6)),
            "too coarse or too noisy",
        ),
    ],
)
def test_a_doubtful_file_warns(tmp_path, hertz, through, warning):
    path = saved(tmp_path, touchstone(hertz, two_port(through(hertz))))
    eyes = simulate("sn75dp119", path)
    assert warning in eyes.warnings[0] and eyes.warnings[0].startswith(str(path))
    assert eyes.input.is_open == ("inverts" not in warning)


BAD_FILES = {
    "ends at 2 GHz, below the bit rate of 2.7 Gb/s": touchstone(GRID[:100], S[:100]),
    "ends at 1e-08 GHz": TEXT.replace("GHz", "Hz"),
    "starts at 1 GHz": touchstone(GRID[49:], S[49:]),
    "too few points": touchstone(GRID[::50], S[::50]),
    "nothing passes": touchstone(GRID, 0 * S),
    "name the right form": touchstone(GRID, S, form="MA").replace("MA", "RI"),
    "no option line": "",
    "not a Touchstone file": pickle.dumps(list(range(300))),
    "holds no data": "# GHz S RI R 50\n",
    "option line has 'thz": TEXT.replace("GHz", "THz"),
    "line 2 has '0,02' where a number belongs": TEXT.replace(".", ","),
    "is it cut short": TEXT.rsplit(" ", 3)[0],
    "not a finite number": TEXT + "11 0 0 nan 0 0 0 0 0\n",
    "negative frequency": TEXT.replace("\n0.02", "\n-0.02"),
    "stop rising at 10 GHz": TEXT + ROWS,
    "promises 500 frequencies and holds 499": version_2(
        ROWS.partition("\n")[2], "[Two-Port Data Order] 21_12"
    ),
}


@pytest.mark.parametrize("cause", BAD_FILES)
def test_a_file_that_cannot_serve_is_refused_with_its_cause(tmp_path, cause):
    path = saved(tmp_path, BAD_FILES[cause])
    with pytest.raises(LinkError, match=f"^{re.escape(str(path))}: .*{cause}"):
        eye_after(path)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("channel.s1p", TEXT, "a 1-port"),
        ("channel.s12p", TEXT, "a 12-port"),
        ("channel.txt", TEXT, "is named .s2p or .s4p"),
        ("channel.s4p", TEXT, "rows of a 4-port"),
        ("channel.s2p", touchstone(GRID, pair(0, 1, 2, 3)), "2-port|stop rising"),
        ("channel.s4p", touchstone(GRID, pair(0, 1, 3, 2)), "port 1 leads to port 4"),
    ],
    ids=range(6),
)
def test_the_wrong_ports_are_refused(tmp_path, name, text, cause):
    with pytest.raises(LinkError, match=cause):
        eye_after(saved(tmp_path, text, name))


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.s2p").open("wb") as file:
        file.truncate(_touchstone._MOST_MB * 10**6 + 1)
    with pytest.raises(LinkError, match="larger than 100 MB"):
        eye_after(tmp_path / "huge.s2p")


def test_a_damaged_file_gives_an_eye_or_a_refusal(tmp_path):
    random, refused = np.random.default_rng(0), 0
    scraps = ["", "\n", " ", "#", "[", "]", "-", "e9", "e999", "0", "[End]", "[Reference]", "[Noise Data]"]
    for text in [TEXT, SPELLINGS["version 2"]] * 40:
        start = random.integers(random.choice([200, len(text)]))
        damaged = text[:start] + random.choice(scraps) + text[start + random.choice([0, 1, 20, 3000]) :]
        try:
            assert 0 <= eye_after(saved(tmp_path, damaged)).width_ps < 371
        except LinkError:
            refused += 1
    assert 0 < refused < 80
