"""The RED rules."""

from itertools import product

import pytest

from sn75dp.models import Sn75dp119
from sn75dp.models.limits import NS, US

from .support.waves import broken, judge

CODES = {0b00: "low", 0b01: "mid", 0b10: "mid", 0b11: "high"}
TABLE = {  # mV and dB
    "low": {"low": (300, 2.5), "mid": (300, 6), "high": (300, 8.5)},
    "mid": {"low": (400, 0), "mid": (400, 3.5), "high": (400, 5.5)},
    "high": {"low": (600, 0), "mid": (600, 2.5), "high": (800, 0)},
}


def play(*settings, delay=0):
    """Each setting of the four straps lasts 10 µs."""
    waves = {port: [] for port in Sn75dp119.INPUTS | Sn75dp119.OUTPUTS}
    for index, codes in enumerate(settings):
        en, vod, pre, eq = map(CODES.get, codes)
        swing, emphasis = TABLE[vod][pre]
        levels = (
            1 if en == "mid" else 3,
            swing // 100,
            int(2 * emphasis),
            {"low": 0, "mid": 3, "high": 6}[eq],
        )
        for port, level in zip(waves, codes + ((0, 0, 0, 0) if en == "low" else levels), strict=True):
            waves[port].append(
                (index * 10 * US + (delay if index and port in Sn75dp119.OUTPUTS else 0), level)
            )
    return waves


def test_every_setting_is_accepted():
    model = judge(Sn75dp119, play(*product(CODES, repeat=4), delay=US))
    assert (model.exercised, model.phase) == (set(Sn75dp119.RULES), "two_lanes")


@pytest.mark.parametrize(
    ("rule", "after"),
    [("RED-1", (0, 1, 1, 1)), ("RED-1", (1, 1, 1, 1)), ("RED-2", (3, 1, 1, 3)), ("RED-3", (3, 1, 3, 1))],
)
def test_a_late_output_fails(rule, after):
    assert broken(Sn75dp119, play((3, 1, 1, 1), after, delay=US + 1)).rule == rule


def test_a_wrong_level_fails():
    waves = play((3, 3, 3, 0)) | {"swing_100mv": [(0, None), (NS, 6)]}
    assert str(broken(Sn75dp119, waves)).startswith("RED-3: swing_100mv is 6 at 1 µs, with en high")


def test_only_an_output_that_the_straps_could_move_may_glitch():
    waves = play((3, 3, 0, 0), (3, 3, 3, 0))
    judge(Sn75dp119, waves | {"pre_half_db": [(0, 0), (10 * US, 5), (11 * US, 0)]})  # through mid
    assert broken(Sn75dp119, waves | {"eq_db": [(0, 0), (10 * US, 3), (11 * US, 0)]}).rule == "RED-2"
    assert broken(Sn75dp119, waves | {"eq_db": [(0, 0), (15 * US, 3), (16 * US, 0)]}).rule == "CORE-4"


def test_an_unobserved_strap_is_constant():
    waves = play((3, 0, 0, 0), (3, 0, 1, 0))
    del waves["vod_ctl"]
    judge(Sn75dp119, waves)
    changed = play((3, 0, 0, 0), (3, 1, 1, 0))
    del changed["vod_ctl"]
    assert broken(Sn75dp119, changed).rule == "RED-3"
