"""The ranking of the SN75DP119's straps."""

import functools
import itertools

import pytest

from sn75dp.models import link
from sn75dp.models.electrical import Level
from sn75dp.models.link import Straps

advise = functools.cache(link.advise)
LONG = ("fr4:30in", "cable:5m")


def test_the_ranking_has_each_setting_once_with_the_eye_that_it_gives():
    ranking = advise(*LONG).ranking
    assert sorted(setting.straps for setting in ranking) == sorted(itertools.product(Level, repeat=3))
    for straps, eye, least_mv, least_ps in ranking:
        assert eye == link.simulate("sn75dp119", *LONG, straps=straps).far_end
        assert least_mv <= eye.height_mv and least_ps <= eye.width_ps


def test_no_setting_is_much_taller_than_one_that_ranks_above_it():
    for above, below in itertools.combinations(advise(*LONG).ranking, 2):
        assert above.eye.height_mv >= 0.98 * below.eye.height_mv


def test_a_lossless_link_wants_the_most_swing_and_no_equaliser():
    advice = advise()
    assert advice.best == advice.ranking[0].straps == Straps("low", "high", "high")
    assert not advice.depends_on_shape


def test_a_lossy_link_wants_all_the_equalisation_and_pre_emphasis():
    advice = advise("15dB", "12dB")
    assert (advice.best.equaliser_db, advice.best.pre_emphasis_db) == (6, 8.5)
    assert not advice.depends_on_shape
    assert not link.simulate("sn75dp119", "15dB", "12dB").far_end.is_open


def test_a_close_call_depends_on_the_equalisers_shape():
    advice = advise(*LONG)
    assert advice.depends_on_shape
    assert {straps.eq for straps in advice.best_by_shape.values()} == {"mid", "high"}
    assert advice.ranking[0].least_width_ps < advice.ranking[0].eye.width_ps


def test_nothing_is_advised_when_nothing_opens_the_eye():
    advice = advise("30dB")
    assert advice.best is None and not advice.depends_on_shape


def test_the_advice_is_for_the_given_rate():
    assert advise(rate_gbps=1.62).ranking[0].eye.width_ps == pytest.approx(1000 / 1.62, abs=0.1)
