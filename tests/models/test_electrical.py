"""The look-ups, against figures worked out from the datasheets by another route where there is one."""

import doctest
import itertools
import math
from pathlib import Path

import pytest

from sn75dp.models import electrical as el
from sn75dp.models import limits
from sn75dp.models.electrical import Figure, Gain, Level, Mode, NotInDatasheet
from sn75dp.models.electrical.delays import DELAYS

LOW, MID, HIGH = Level


@pytest.mark.parametrize("chip", ["sn75dp122a", "sn75dp118"])
def test_output_swing_tracks_the_input(chip):
    swings = [el.output_swing(chip, mv)[:3] for mv in (200, 300, 400, 600)]
    assert swings == [(200, 230, 260), (276, 311, 336), (355, 385, 415), (513, 553, 578)]
    assert el.output_swing(chip, 400, 6.5e3) == el.output_swing(chip, 400, 6490)
    assert [el.gain(chip, ohms) for ohms in (4.53e3, 6.49e3, 10e3)] == list(Gain)


def test_tmds_swing():
    assert el.tmds_swing(5.11e3) == Figure(400, None, 600, "mV")
    assert str(el.tmds_swing()) == "400 / – / 600 mV"


@pytest.mark.parametrize(
    ("chip", "port", "rate", "edge", "jitter"),
    [
        ("sn75dp122a", "dp", 2.7, "– / 115 / 160 ps", "– / 25 / 35 ps"),
        ("sn75dp122a", "tmds", 2.5, "60 / 90 / 140 ps", "– / 20 / 50 ps"),
        ("sn75dp118", "dp", 2.7, "– / 115 / – ps", "– / 25 / 35 ps"),
        ("sn75dp119", "dp", 2.7, "50 / – / 155 ps", "– / – / 15 ps"),
    ],
)
def test_main_link(chip, port, rate, edge, jitter):
    figures = [str(figure) for figure in el.main_link(chip, port)]
    assert figures == [f"– / – / {rate} Gb/s", "150 / – / 1400 mV", edge, jitter]


def test_redriver_outputs():
    assert [el.redriver_equalisation(level).typ for level in Level] == [0, 3, 6]
    settings = list(itertools.product(Level, Level))
    assert [el.redriver_swing(*s).typ for s in settings] == [300, 300, 300, 400, 400, 400, 600, 600, 800]
    emphasis = [el.redriver_pre_emphasis(*s) for s in settings]
    assert [figure.typ for figure in emphasis] == [2.7, 6, 8.5, 0, 3.5, 6, 0, 2.7, 0]
    assert [figure.min for figure in emphasis] == [None, 3.3, 7, None, 0.9, 3.3, None, None, None]


@pytest.mark.parametrize(
    ("vcc", "mid_from", "mid_to", "high_from"),
    [(3, 1.2, 1.8, 2.5), (3.3, 1.35, 1.95, 2.8), (3.6, 1.5, 2.1, 3.1)],
)
def test_three_level_thresholds_from_both_sides(vcc, mid_from, mid_to, high_from):
    ranges = {LOW: (-0.3, 0.5), MID: (mid_from, mid_to), HIGH: (high_from, 5.5)}
    for level, (low, high) in ranges.items():
        assert el.three_level(low, vcc) is el.three_level(high, vcc) is level
        for outside in (low - 0.001, high + 0.001):
            with pytest.raises(NotInDatasheet):
                el.three_level(outside, vcc)


@pytest.mark.parametrize(
    ("chip", "mode", "currents", "power"),
    [
        (
            "sn75dp122a",
            Mode.DISPLAYPORT,
            {"VDD": (60, 65), "VCC": (0.1, 0.25), "VDD*1": (0.1, 4)},
            (250, 305),
        ),
        ("sn75dp122a", Mode.TMDS, {"VDD": (2, 4), "VCC": (80, 110), "VDD*1": (0.1, 4)}, (270, 420)),
        ("sn75dp122a", Mode.LOW_POWER, {"total": (1e-3, 16e-3)}, (75e-3, 85e-3)),
        ("sn75dp118", Mode.DISPLAYPORT, {"VCC": (50, 55), "VDD": (0.1, 2)}, (240, 280)),
        ("sn75dp118", Mode.LOW_POWER, {"total": (4e-3, 10e-3)}, (None, 40e-3)),
        ("sn75dp119", Mode.DISPLAYPORT, {"VCC": (31.7, 41.4)}, (None, 150)),
        ("sn75dp119", Mode.LOW_POWER, {"total": (25e-3, 100e-3)}, (None, 360e-3)),
    ],
)
def test_current_and_power_by_mode(chip, mode, currents, power):
    assert el.supply_current(chip, mode) == {pin: (None, *ma, "mA") for pin, ma in currents.items()}
    assert el.power(chip, mode) == (None, *power, "mW")


def test_redriver_current_by_straps():
    found = {}
    for vod, pre, eq in itertools.product(Level, repeat=3):
        assert el.redriver_current(LOW, vod, pre, eq) == (None, 0.025, 0.1, "mA")
        try:
            lanes = tuple(el.redriver_current(en, vod, pre, eq)[1:3] for en in (MID, HIGH))
        except NotInDatasheet:
            continue
        found.setdefault(lanes, set()).add((el.redriver_swing(vod, pre).typ, pre, eq))
    assert found == {
        ((16.2, 21.3), (31.7, 41.4)): {(300, HIGH, HIGH), (400, HIGH, HIGH), (600, MID, HIGH)},
        ((12.9, 17.6), (24.9, 34.1)): {(400, LOW, LOW)},
        ((14.5, None), (28.2, None)): {
            (600, LOW, LOW),
            (300, LOW, LOW),
            (800, HIGH, LOW),
            (300, MID, LOW),
            (400, MID, LOW),
        },
    }


@pytest.mark.parametrize(
    ("look_up", "arguments", "message"),
    [
        (el.output_swing, ("sn75dp118", 500), "500 mV; covered: 200, 300, 400, 600"),
        (el.output_swing, ("sn75dp118", math.nan), "nan mV"),
        (el.output_swing, ("sn75dp118", 400, 4530), "swing at 4530"),
        (el.output_swing, ("sn75dp119", 400), "on sn75dp119"),
        (el.gain, ("sn75dp122a", 6.49), "6.49 Ω; covered: 4530"),
        (el.tmds_swing, (4700,), "4700 Ω; covered: 5110"),
        (el.redriver_swing, ("open", LOW), "VOD_CTL open; covered: low, mid, high"),
        (el.three_level, (1.0,), r"1.35 to 1.95 \(mid\)"),
        (el.three_level, (math.nan,), "nan V"),
        (el.three_level, (0, 5), "supply of 5 V"),
        (el.power, ("sn75dp118", Mode.TMDS), "sn75dp118 in mode tmds; covered: displayport, low power"),
        (el.supply_current, ("{chip}", Mode.TMDS), "a chip called {chip}"),
        (
            el.redriver_current,
            (HIGH, LOW, LOW, MID),
            "EQ_CTL mid with VOD_CTL low and PRE_CTL low; covered: low",
        ),
    ],
)
def test_an_uncovered_condition_is_refused(look_up, arguments, message):
    with pytest.raises(NotInDatasheet, match=message):
        look_up(*arguments)


def test_the_pins_maxima_are_the_cores_limits():
    pins = [delay.window.high for delay in DELAYS["sn75dp122a"].values()][:7]
    hpd, cad = limits.T_PD_HPD, limits.T_PD_CAD
    ddc = limits.T_SINK_LOW, limits.T_SINK_RELEASE, limits.T_SOURCE_LOW, limits.T_SOURCE_RELEASE
    assert pins == [window.high for window in (hpd, hpd, cad, *ddc)]


def test_the_manuals_examples_run():
    page = Path(__file__).parents[2] / "docs" / "electrical.md"
    failed, tried = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert tried and not failed
