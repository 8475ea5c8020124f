"""A core with only some of the ports is judged by the rules that those ports can break, and no others."""

import pytest

from sn75dp.models import Sn75dp118, Sn75dp119, Sn75dp122a
from sn75dp.models.limits import MS, NS, US

from .support.chips import Bus, Delays, play_122a
from .support.waves import broken, flipped, judge, wave

ROM_PORTS = ("src_scl_i", "src_sda_i", "src_sda_oe")
ROM_RULES = {f"ROM-{number}" for number in range(1, 11)}


def lone_rom(*more, delays=None, **pins):
    """A ROM on a real pad, which sees its own pull."""
    waves = play_122a(delays, Bus().probe(), plain_pads=True, tmds_hpd_sink=1, **pins)
    return {port: waves[port] for port in ROM_PORTS + more}


@pytest.mark.parametrize("chip", [Sn75dp122a, Sn75dp118, Sn75dp119])
@pytest.mark.parametrize("plain_pads", [False, True])
def test_a_whole_chip_is_judged_by_every_rule_but_those_on_its_clocks(chip, plain_pads):
    assert chip(plain_pads=plain_pads).judged == set(chip.rules(plain_pads)) - {"CORE-1", "CORE-6"}


def test_plain_pads_replace_three_rules_with_six():
    changed = set(Sn75dp122a.rules(plain_pads=True)) ^ set(Sn75dp122a.RULES)
    assert changed == {"DDC-1", "DDC-2", "DDC-3", *(f"PAD-{number}" for number in range(1, 7))}


@pytest.mark.parametrize("more", [(), ("src_scl_oe",), ("rst_n", "i2c_en"), ("snk_scl_i", "snk_sda_i")])
def test_a_lone_rom_is_taken_as_on(more):
    model = judge(Sn75dp122a, lone_rom(*more))
    assert {"ROM-1", "ROM-2", "ROM-3", "ROM-6", "ROM-10"} <= model.exercised <= model.judged
    assert model.judged <= ROM_RULES | {"CORE-2", "CORE-4"}
    assert broken(Sn75dp122a, lone_rom(*more, delays=Delays(rom=901 * NS))).rule == "ROM-6"


def test_a_rom_is_not_judged_while_a_hidden_port_may_move_its_pad():
    assert not Sn75dp122a(observed=(*ROM_PORTS, "hpd", "tmds_hpd_sink")).judged & ROM_RULES
    assert not Sn75dp122a(observed=(*ROM_PORTS, "snk_sda_oe")).judged


def test_hot_plug_ports_alone_are_judged_by_the_selection_rules():
    waves = play_122a(dp_hpd_sink=wave(0, MS, 2 * MS), cad_sink=1)
    waves = {port: waves[port] for port in ("rst_n", "dp_hpd_sink", "hpd", "dp_en")}
    model = judge(Sn75dp122a, waves)
    assert model.judged == {"CORE-2", "CORE-4", "CORE-5", "SEL-1", "SEL-2", "SEL-3", "SEL-4"}
    assert {"SEL-3", "SEL-4"} <= model.exercised
    late = waves | {"hpd": flipped(waves["hpd"], waves["hpd"][2][0], 2 * MS + US)}
    assert broken(Sn75dp122a, late).rule == "SEL-3"
