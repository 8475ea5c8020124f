"""The chips' waveforms, measured as the datasheets measure them. The figures here are typed in afresh."""

import numpy as np
import pytest
from link_support import assert_same_eye

from sn75dp.models import sn75dp119
from sn75dp.models.electrical import Level, NotInDatasheet
from sn75dp.models.link import Straps, _chips, simulate
from sn75dp.models.link._signal import SAMPLES_PER_BIT, Signal, source

LOW, MID, HIGH = Level
# VOD_CTL, PRE_CTL, swing in mV and typical pre-emphasis in dB
DRIVES = [
    (LOW, LOW, 300, 2.7),
    (LOW, MID, 300, 6),
    (LOW, HIGH, 300, 8.5),
    (MID, LOW, 400, 0),
    (MID, MID, 400, 3.5),
    (MID, HIGH, 400, 6),
    (HIGH, LOW, 600, 0),
    (HIGH, MID, 600, 2.7),
    (HIGH, HIGH, 800, 0),
]
LINEAR = ["sn75dp118", "sn75dp122a"]


def square(rate, mv, run=8):
    return source(rate, mv, np.repeat([False, True], run))


def rises_through(signal, mv):
    """When the signal passes `mv` on its way up, in ps."""
    times = Signal(signal.mv - mv, signal.rate_gbps).crossings()
    (time,) = (time for time in times if signal.mv[int(time)] <= mv)
    return time * signal.bit_ps / SAMPLES_PER_BIT


def edge_ps(signal):
    """From the settled low to the peak, which pre-emphasis lifts above the settled high."""
    low = np.median(signal.mv[signal.mv < 0])
    start, end = (rises_through(signal, low + part * (signal.mv.max() - low)) for part in (0.2, 0.8))
    return end - start


def delay_ps(sent, output):
    return rises_through(output, 0) - rises_through(sent, 0)


def test_the_source_has_80_ps_edges():
    assert (square(2.7, 400).swing_mv, edge_ps(square(2.7, 400))) == pytest.approx((400, 80), abs=0.1)


@pytest.mark.parametrize(("vod", "pre", "mv"), [drive[:3] for drive in DRIVES if drive[3] == 0])
def test_redriver_swing_with_1010_at_675_mbps(vod, pre, mv):
    output = _chips.redriver(square(0.675, 300, run=1), Straps(MID, vod, pre))
    assert output.swing_mv == pytest.approx(mv, abs=0.5)


@pytest.mark.parametrize("rate", [1.62, 2.7])
@pytest.mark.parametrize(("vod", "pre", "mv", "db"), DRIVES)
def test_redriver_lifts_the_first_bit_and_then_gives_its_swing(vod, pre, mv, db, rate):
    output = _chips.redriver(square(rate, 300), Straps(MID, vod, pre))
    start = round((rises_through(output, 0) / output.bit_ps + 0.5) * SAMPLES_PER_BIT)
    first, *later = output.mv.take(start + SAMPLES_PER_BIT * np.arange(7), mode="wrap")
    assert 20 * np.log10(2 * first / mv) == pytest.approx(db, abs=0.1)
    assert later == pytest.approx([mv / 2] * 6, rel=0.02)  # the second bit has the tail of the first


@pytest.mark.parametrize(("vod", "pre"), [drive[:2] for drive in DRIVES])
def test_redriver_edges_and_delay(vod, pre):
    sent = square(2.7, 300)
    output = _chips.redriver(sent, Straps(MID, vod, pre))
    assert 50 <= edge_ps(output) <= 155
    assert delay_ps(sent, output) <= 550


def test_redriver_typical_edge_and_delay():
    sent = square(2.7, 300)
    output = _chips.redriver(sent, Straps(LOW, MID, LOW))
    assert (edge_ps(output), delay_ps(sent, output)) == pytest.approx((100, 325), abs=2)


@pytest.mark.parametrize("rate", [1.62, 2.7])
@pytest.mark.parametrize("eq", Level)
def test_redriver_residual_jitter(eq, rate):
    eyes = simulate("sn75dp119", rate_gbps=rate, straps=Straps(eq, MID, LOW))
    assert eyes.far_end.jitter_ps - eyes.input.jitter_ps <= 15


@pytest.mark.parametrize("poles", _chips.PLAUSIBLE_POLES)
@pytest.mark.parametrize(("eq", "db"), [(LOW, 0), (MID, 3), (HIGH, 6)])
def test_every_equaliser_shape_has_the_straps_gain(eq, db, poles):
    gains = _chips.equaliser(np.array([0, 1.35e9]), Straps(eq).equaliser_db, poles)
    assert 20 * np.log10(abs(gains)) == pytest.approx([0, db])


def test_the_equaliser_takes_out_a_traces_jitter():
    low, mid, high = (simulate("sn75dp119", "9dB", straps=Straps(eq, MID, LOW)).far_end for eq in Level)
    assert low.jitter_ps > 2 * mid.jitter_ps > 2 * high.jitter_ps


def test_the_limiter_restores_height_and_never_time():
    eyes = simulate("sn75dp119", "7dB", straps=Straps(LOW, MID, LOW))
    assert eyes.input.height_mv < 200 and eyes.far_end.height_mv > 385
    assert eyes.far_end.jitter_ps == pytest.approx(eyes.input.jitter_ps, abs=0.5)


def test_a_bit_that_the_equaliser_gets_wrong_stays_wrong():
    eye = simulate("sn75dp119", "16dB", straps=Straps(LOW, MID, LOW)).far_end
    assert np.ptp(eye.waveform_mv) == pytest.approx(400, abs=0.5)
    assert (eye.height_mv, eye.width_ps) == (0, 0)


@pytest.mark.parametrize(
    ("mv", "warns"), [(20, True), (149, True), (150, False), (1400, False), (1401, True)]
)
def test_the_limiter_switches_at_any_input_and_warns_out_of_range(mv, warns):
    eyes = simulate("sn75dp119", source_mv=mv)
    assert_same_eye(eyes.far_end, simulate("sn75dp119").far_end, 1e-6, 1e-6)
    assert ["out of range" in warning for warning in eyes.warnings] == [True] * warns


def test_the_straps_are_read_through_the_golden_model(monkeypatch):
    monkeypatch.setattr(sn75dp119, "_DRIVE", [[(5, 0)] * 3] * 3)
    assert simulate("sn75dp119").far_end.height_mv == pytest.approx(500, abs=5)


@pytest.mark.parametrize("chip", LINEAR)
@pytest.mark.parametrize(
    ("mv", "least", "typical", "most"),
    [(200, 0, 30, 60), (300, -24, 11, 36), (400, -45, -15, 15), (600, -87, -47, -22)],
)
def test_linear_gain(chip, mv, least, typical, most):
    assert _chips.linear_buffer(square(2.7, mv), chip, 6490).swing_mv - mv == pytest.approx(typical, abs=0.1)
    eyes = simulate(chip, source_mv=mv)
    assert least <= eyes.far_end.height_mv - mv <= most
    assert not eyes.warnings


@pytest.mark.parametrize(("chip", "delay"), [("sn75dp118", 240), ("sn75dp122a", 227)])
def test_linear_edges_delay_and_residual_jitter(chip, delay):
    sent = square(2.7, 400)
    output = _chips.linear_buffer(sent, chip, 6490)
    assert (edge_ps(output), delay_ps(sent, output)) == pytest.approx((115, delay), abs=0.1)
    assert simulate(chip).far_end.jitter_ps <= 35


@pytest.mark.parametrize("chip", LINEAR)
def test_a_linear_part_opens_no_eye(chip):
    eyes = simulate(chip, "4dB", "4dB")
    assert 0 < eyes.far_end.height_mv < eyes.without_chip.height_mv
    assert eyes.far_end.jitter_ps >= eyes.without_chip.jitter_ps


def test_linear_gain_outside_the_tested_swings_is_the_nearest_and_warns():
    eyes = simulate("sn75dp118", source_mv=1200)
    assert np.ptp(eyes.far_end.waveform_mv) == pytest.approx(2 * 553, abs=0.1)
    assert "only from 200 to 600 mV" in eyes.warnings[0]


@pytest.mark.parametrize("ohms", [4530, 10_000])
def test_an_untested_gain_resistor_is_refused(ohms):
    with pytest.raises(NotInDatasheet, match=f"swing at {ohms} Ω"):
        simulate("sn75dp118", dpvadj_ohms=ohms)


def test_tmds_swing_edges_and_delay():
    sent = square(2.5, 500)
    output = _chips.tmds_translator(sent)
    assert 800 <= output.swing_mv <= 1200
    assert edge_ps(output) == pytest.approx(90, abs=0.5)
    assert 250 <= delay_ps(sent, output) <= 600


@pytest.mark.parametrize("trace", [None, "fr4:16in", "fr4:24in"])  # the last leaves room for the connector
def test_tmds_residual_jitter(trace):
    eyes = simulate("sn75dp122a", trace, port="tmds", source_mv=500)
    assert eyes.rate_gbps == 2.5
    assert eyes.far_end.jitter_ps <= 20
