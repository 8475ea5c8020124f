"""Channels and the measurement, against results that are worked out in the time domain."""

import math

import numpy as np
import pytest
from link_support import BIT_PS, SIGMAS_IN_EDGE, assert_same_eye, eye_after, pole, prbs7, scope
from scipy.stats import exponnorm

from sn75dp.models.link import LinkError, simulate
from sn75dp.models.link._channels import response
from sn75dp.models.link._eye import measure
from sn75dp.models.link._signal import PRBS7, SAMPLES_PER_BIT, Signal, delay, source


def test_the_pattern_is_prbs7():
    assert np.array_equal(PRBS7, prbs7() > 0)
    assert len({tuple(np.roll(PRBS7, shift)[:7]) for shift in range(127)}) == 127


@pytest.mark.parametrize("rate", [1.62, 2.7])
@pytest.mark.parametrize("channel", [None, "0dB", "fr4:0in", lambda hertz: delay(hertz, 31_234)])
def test_a_lossless_channel_gives_the_whole_swing_and_the_whole_bit(channel, rate):
    eye = eye_after(channel, rate_gbps=rate, source_mv=600)
    assert (eye.height_mv, eye.width_ps, eye.jitter_ps) == pytest.approx((600, 1000 / rate, 0), abs=0.2)


@pytest.mark.parametrize("tau", [100, 200, 300])
def test_a_single_pole_with_square_edges_has_the_textbook_eye(tau):
    square = Signal(np.repeat(200.0 * prbs7(), SAMPLES_PER_BIT), 2.7)
    eye = measure(square.filtered(1 / (1 + 2j * np.pi * square.frequencies * tau * 1e-12)))
    left = math.exp(-BIT_PS / tau)
    assert eye.height_mv == pytest.approx(400 * (1 - 2 * left), rel=0.02)  # the peak falls between samples
    assert eye.jitter_ps == pytest.approx(-tau * math.log(1 - left), abs=0.3)


@pytest.mark.parametrize("tau", [100, 200, 400])
def test_a_single_pole_with_the_sources_edges_is_a_sum_of_known_steps(tau):
    sigma, ps = 80 / SIGMAS_IN_EDGE, np.arange(0, 150 * BIT_PS, 4)
    steps = 200 * np.diff(np.resize(prbs7(), 155), prepend=0)
    mv = sum(
        step * exponnorm.cdf(ps, tau / sigma, bit * BIT_PS, sigma) for bit, step in enumerate(steps) if step
    )
    eye = eye_after(lambda hertz: 1 / (1 + 2j * np.pi * hertz * tau * 1e-12))
    assert (eye.height_mv, eye.jitter_ps) == pytest.approx(scope(ps, mv), abs=0.1)


def cursors(channel):
    """The response to a lone bit, with a row for each bit's time and a column for each instant in it."""
    lone = source(2.7, 400, np.arange(127) == 0)
    pulse = Signal(lone.mv + 200, 2.7).filtered(response(channel, lone.frequencies, 2.7)[0])
    return np.roll(pulse.mv, 3 * SAMPLES_PER_BIT // 2 - pulse.mv.argmax()).reshape(127, SAMPLES_PER_BIT)


def worst_case_mv(channel):
    """Peak distortion: the main cursor, less the size of all the others."""
    return (2 * cursors(channel)[1] - abs(cursors(channel)).sum(axis=0)).max()


def test_prbs7_holds_the_worst_case_of_a_short_pulse_response():
    def echoes(hertz):
        return 0.7 + 0.2 * delay(hertz, BIT_PS) - 0.1 * delay(hertz, 3 * BIT_PS)

    assert worst_case_mv(echoes) == pytest.approx(400 * (0.7 - 0.2 - 0.1), abs=0.1)
    assert eye_after(echoes).height_mv == pytest.approx(worst_case_mv(echoes), abs=0.1)
    assert eye_after(pole).height_mv == pytest.approx(worst_case_mv(pole), abs=0.1)


@pytest.mark.parametrize("channel", ["3dB", "9dB", "fr4:20in", "cable:2m"])
def test_prbs7_is_better_than_the_worst_case_only_by_what_lies_past_seven_bits(channel):
    tail_mv = abs(cursors(channel)[7:]).sum(axis=0).max()
    assert 0 < eye_after(channel).height_mv - worst_case_mv(channel) < 2 * tail_mv


@pytest.mark.parametrize(
    ("channel", "rate", "db"),
    [
        ("6dB", 2.7, 6),
        ("6 db", 1.62, 6),
        (".5dB", 2.5, 0.5),
        # By the usual formula: 91 × GHz × √permittivity × loss tangent dB/m, and the skin loss.
        ("fr4:1m", 2, 91 * 2 * 0.02 + 4),
        ("cable:5m", 2, 5 * (91 * 2.1**0.5 * 0.001 + 1.6)),
    ],
)
def test_the_loss_at_half_the_bit_rate(channel, rate, db):
    gains, _ = response(channel, np.array([0, rate * 1e9 / 2]), rate)
    assert -20 * np.log10(abs(gains)) == pytest.approx([0, db], abs=0.01)


@pytest.mark.parametrize("length", ["2ft", "609.6mm", "60.96 cm", "0.6096M"])
def test_every_unit_of_length(length):
    assert_same_eye(eye_after(f"FR4:{length}"), eye_after("fr4:24in"), 1e-6, 1e-6)


@pytest.mark.parametrize(("channel", "arrival_ns"), [("fr4:1m", 6.3), ("cable:3m", 14.4)])
def test_nothing_arrives_before_the_wavefront(channel, arrival_ns):
    hertz = np.fft.rfftfreq(2**18, 1e-12)
    gains, _ = response(channel, hertz, 2.7)

    def early(gains):
        impulse = np.fft.irfft(gains)
        return abs(impulse[: int(arrival_ns * 1000)]).max() / impulse.max()

    assert early(gains) < 1e-4
    assert early(abs(gains) * delay(hertz, arrival_ns * 1000 + 400)) > 1e-2  # the loss without its phase


def test_without_the_chip_the_channels_add():
    eyes = simulate("sn75dp119", "4dB", "5dB")
    assert_same_eye(eyes.without_chip, eye_after("9dB"), 1e-6, 1e-6)
    assert_same_eye(eyes.input, eye_after("4dB"), 1e-6, 1e-6)


@pytest.mark.parametrize("channel", ["25dB", "200dB", np.zeros_like, lambda hertz: -np.ones_like(hertz)])
def test_a_closed_eye_has_no_height_no_width_and_a_bit_of_jitter(channel):
    eyes = simulate("sn75dp119", channel)
    for eye in (eyes.input, eyes.without_chip, eyes.far_end):
        assert (eye.height_mv, eye.width_ps, eye.jitter_ps, eye.is_open) == (0, 0, BIT_PS, False)


@pytest.mark.parametrize("wrong", [0, 50, 126])
def test_one_wrong_bit_closes_a_clean_eye(wrong):
    eye = measure(source(2.7, 400, PRBS7 ^ (np.arange(127) == wrong)))
    assert (eye.height_mv, eye.width_ps) == (0, 0)


@pytest.mark.parametrize("channel", [lambda hertz: 1, lambda hertz: hertz * np.nan])
def test_a_function_must_give_a_gain_for_each_frequency(channel):
    with pytest.raises(LinkError, match="one finite gain for each frequency"):
        eye_after(channel)
