"""Volts, from oscilloscopes and from analysers' analog channels."""

import re

import numpy as np
import pytest
from capture_instruments import SCOPES, keysight, saleae, tektronix, volts
from capture_support import ID, SPEEDS, Board, probe, sr_members, zipped

from sn75dp.models.limits import MS, NS, US

RATE = 2_500_000
TRAFFIC = [(0x40, False, True, "00"), (0x40, True, True, ID.hex())]


def thresholds(result):
    return [float(level) for level in re.findall(r"threshold ([-\d.]+) V", result.said)]


@pytest.mark.parametrize("scope", SCOPES)
@pytest.mark.parametrize(
    ("speed", "rate", "high", "columns"),
    [
        ("100 kHz", RATE, 5, [0, 1]),
        ("400 kHz", 10_000_000, 3.3, [1, 0]),
        ("10 kHz", 200_000, 1.8, [2, 1, 3, 0]),
    ],
)
def test_each_scope_gives_the_id_and_says_its_thresholds(check, scope, speed, rate, high, columns):
    board = Board(**SPEEDS[speed], scl=1, sda=1, supply=1, ground=0).fetch(0x40, 0, ID)
    result = check(SCOPES[scope](volts(board, rate, low=0.1, high=high)[:, columns], rate))
    assert (result.status, result.traffic, result.findings) == (0, TRAFFIC, [])
    assert thresholds(result) == pytest.approx([(high + 0.1) / 2] * 2, rel=0.05)
    assert result.transfers[1]["time_s"] - result.transfers[0]["time_s"] == pytest.approx(
        (19 * board.low + 20 * board.high) / 1e12, abs=1.01 / rate
    )


@pytest.mark.parametrize(
    "flaw",
    [{"noise": 0.06}, {"ringing": 0.5}, {"noise": 0.04, "rise": 800 * NS}, {"low": -0.3}, {"noise": 0}],
    ids=str,
)
def test_a_rough_waveform_gains_no_edge(check, flaw):
    result = check(keysight(volts(probe(high=6500 * NS), 10_000_000, **flaw), 10_000_000))
    assert (result.status, result.traffic, result.findings) == (0, TRAFFIC, [])


def test_a_bus_that_mostly_idles_is_sliced(check):
    board = Board().set(40 * MS).fetch(0x40, 0, ID).set(40 * MS)
    assert check(SCOPES["analog sr"](volts(board), RATE)).traffic == TRAFFIC


def test_a_wrong_id_in_volts_fails(check):
    assert check(tektronix(volts(Board().fetch(0x40, 0, ID[:-1] + b"\5")), RATE)).failures == ["ROM-2"]


def test_threshold_overrides(check):
    content = tektronix(volts(probe()), RATE)
    assert thresholds(check(content, "--threshold", "1.4")) == [1.4, 1.4]
    assert check(content, "--threshold", "1400mV").traffic == TRAFFIC
    assert "--threshold" in check(content, "--threshold=7", "--map=scl=CH1", "--map=sda=CH2").message
    assert "no voltage" in check(content, "--threshold", "nan").message


@pytest.mark.parametrize(
    ("speed", "rise", "is_slow"),
    [
        ("10 kHz", 900, False),
        ("10 kHz", 1200, True),
        ("100 kHz", 1800, True),
        ("400 kHz", 250, False),
        ("400 kHz", 400, True),
    ],
)
def test_a_slow_rise_is_measured_against_its_mode(check, speed, rise, is_slow):
    rate = 20_000_000 if speed == "400 kHz" else 5_000_000
    result = check(SCOPES["analog sr"](volts(probe(**SPEEDS[speed]), rate, rise=rise * NS), rate))
    found = re.findall(r"rise time is ([\d.]+) (.)s", "\n".join(result.warnings))
    measured = [float(value) * (1 if unit == "n" else 1000) for value, unit in found]
    assert result.status == 0 and measured == pytest.approx([rise, rise] if is_slow else [], rel=0.2)


@pytest.mark.parametrize(
    ("low", "high", "warned"), [(0.55, 3.3, 0), (0.9, 3.3, 3), (1.3, 5, 3), (0.6, 1.8, 3)]
)
def test_a_low_that_is_too_high_is_a_warning(check, low, high, warned):
    result = check(saleae(volts(probe(), low=low, high=high), RATE))
    assert result.status == 0 and ["low is too high" in w for w in result.warnings] == [True] * warned


@pytest.mark.parametrize("level", [1.2, 1.9])
def test_a_weak_target_is_named(check, level):
    samples, host_alone = (
        volts(probe()),
        Board().write(0x40, [0], False, False).read(0x40, b"\xff" * 16, False),
    )
    pulled = (probe().samples(RATE)[:, 1] == 0) & (host_alone.stop().samples(RATE)[:, 1] == 1)
    samples[pulled, 1] += level - 0.15
    result = check(saleae(samples, RATE))
    assert result.traffic == TRAFFIC and f"0x40 pulls it only to {level}" in result.warnings[0]


def test_pins_in_volts_are_judged(check):
    def result(delay):
        board = Board(hpd_in=0, hpd_out=0, lp_n=1).set(50 * US, hpd_in=1).set(delay, hpd_out=1).set(50 * US)
        pairs = [f"--map={pin}=CH{n}" for n, pin in enumerate(board.edges, 1)]
        return check(tektronix(volts(board, 50_000_000, high=3.3), 50_000_000), *pairs)

    assert (result(80 * NS).status, result(400 * NS).failures) == (0, ["REP-2"])


def test_a_sr_may_hold_one_wire_as_levels_and_one_as_volts(check):
    members = sr_members(probe().rename(sda="D1"), RATE)
    members["metadata"] += "total analog=1\nanalog3=SDA\n"
    members["analog-1-3-1"] = volts(probe())[:, 1].astype("<f4").tobytes()
    result = check(zipped(members))
    assert result.traffic == TRAFFIC and "Levels of sda" in result.said


def test_a_saleae_export_may_leave_a_slower_channels_cells_empty(check):
    board = probe()
    rows = zip(board.samples(2 * RATE)[:, 0], volts(board, 2 * RATE)[:, 1], strict=True)
    lines = (f"{n / 2 / RATE:.9f},{a}," + ("" if n % 2 else f"{b:.3f}") for n, (a, b) in enumerate(rows))
    assert check("\n".join(["Time [s],Channel 0,Channel 1", *lines])).traffic == TRAFFIC


def test_noise_alone_offers_nothing_to_judge(check):
    result = check(keysight(np.random.default_rng(1).normal(1.5, 0.3, (9000, 2)), RATE))
    assert (result.status, result.transfers, result.aux) == (2, [], [])
