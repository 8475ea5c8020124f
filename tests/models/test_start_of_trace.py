"""A trace may begin while the core is still answering an edge that came just before it."""

import random

import pytest

from sn75dp.models import Sn75dp118, Sn75dp122a
from sn75dp.models.limits import MS, NS, US

from .support.chips import Delays, play_118, play_122a
from .support.stimulus import from_time, racy_pins
from .support.waves import broken, flipped, judge, wave

T = 10 * MS


@pytest.mark.parametrize(
    ("chip", "play", "pins"),
    [
        (Sn75dp122a, play_122a, ("dp_hpd_sink", "tmds_hpd_sink", "priority_tmds", "cad_sink", "lp_n")),
        (Sn75dp118, play_118, ("hpd_in", "cad_in", "lp_n")),
    ],
)
def test_a_legal_trace_may_begin_just_after_any_edge(chip, play, pins):
    for seed in range(8):
        rng = random.Random(seed)
        inputs = racy_pins(rng, pins, 6, gaps=(20 * NS, 100 * NS, 300 * NS, MS))
        waves = play(Delays(seed), **inputs)
        for time in sorted({time for signal in inputs.values() for time, _ in signal[1:]}):
            judge(chip, from_time(waves, time + rng.choice((0, 20 * NS, 500 * NS))))


def test_a_later_edge_may_overtake_one_from_before_the_trace():
    """The core takes the end of low power late, so the unplug after it still counts at once."""
    waves = play_118(hpd_in=wave(1, T + 200 * NS), lp_n=wave(0, T + 400 * NS)) | {"lp_n": wave(0, T)}
    assert len(waves["link_en"]) == 1
    judge(Sn75dp118, from_time(waves, T + 100 * NS))
    assert broken(Sn75dp118, from_time(waves | {"lp_n": wave(0, T - 2 * US)}, T - 3 * US)).rule == "REP-1"


def test_cad_may_have_moved_just_before_the_end_of_a_reset_but_not_before_power_up():
    waves = play_122a(Delays(aux=US, settle=100 * NS), dp_hpd_sink=1, cad_sink=wave(1, 800 * NS))
    assert len(waves["aux_ddc"]) == 3
    judge(Sn75dp122a, from_time(waves, 900 * NS))
    assert broken(Sn75dp122a, waves | {"cad_sink": wave(0), "cad": wave(0)}).rule == "CAD-2"


def test_an_output_that_is_still_wrong_2_us_into_the_trace_fails():
    waves = from_time(play_122a(dp_hpd_sink=wave(0, T)), T + US)
    judge(Sn75dp122a, waves | {"dp_en": wave(0, US)})
    assert broken(Sn75dp122a, waves | {"dp_en": flipped(waves["dp_en"], 0, 2 * US + 1)}).time <= 2 * US
