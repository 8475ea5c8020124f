"""A failure names the rule at fault, not its neighbour, and points at the first thing that went wrong."""

import pytest

from sn75dp.models import Sn75dp118, Sn75dp122a
from sn75dp.models.limits import MS, NS, S, format_time

from .support.chips import Bus, Delays, play_118, play_122a
from .support.waves import broken, flipped, wave

T = 10 * MS
# The pin has given TMDS priority while only DisplayPort was plugged. Then TMDS is plugged.
HIDDEN_PRIORITY = {"dp_hpd_sink": 1, "priority_tmds": wave(0, T), "tmds_hpd_sink": wave(0, 2 * T)}


@pytest.mark.parametrize(("port", "rule"), [("dp_en", "SEL-2"), ("cad", "CAD-1"), ("aux_ddc", "CAD-2")])
def test_one_output_stuck_after_reset_is_not_the_resets_fault(port, rule):
    assert broken(Sn75dp122a, play_122a(dp_hpd_sink=1, cad_sink=1) | {port: wave(0)}).rule == rule


def test_cad_alone_left_behind_by_a_timer_is_cads_fault():
    waves = play_122a(tmds_hpd_sink=wave(1, T), dp_hpd_sink=wave(0, 2 * T), priority_tmds=1)
    seen = {port: waves[port] for port in ("tmds_hpd_sink", "dp_hpd_sink", "priority_tmds", "hpd")}
    stuck = {"cad_sink": wave(0), "cad": wave(1)}
    assert broken(Sn75dp122a, seen | stuck).rule == "CAD-1"


@pytest.mark.parametrize(("t1", "plugged_after"), [(S, 5 * MS), (MS // 2, MS)])
def test_a_wrong_t1_that_shows_only_at_a_plug_is_t1s_fault(t1, plugged_after):
    pins = HIDDEN_PRIORITY | {"tmds_hpd_sink": wave(0, T + plugged_after)}
    assert broken(Sn75dp122a, play_122a(Delays(t1=t1), **pins)).rule == "SEL-9"


def test_t1_is_not_blamed_for_what_neither_priority_would_do():
    waves = play_122a(**HIDDEN_PRIORITY)
    early = flipped(waves["dp_en"], 2 * T + 500 * NS, S)
    assert broken(Sn75dp122a, waves | {"dp_en": early}).rule == "SEL-6"


def test_a_late_edge_is_called_late_though_a_timer_might_excuse_its_absence():
    pins = {"dp_hpd_sink": 1, "priority_tmds": wave(1, T), "tmds_hpd_sink": wave(0, T + 3 * MS)}
    fault = broken(Sn75dp122a, play_122a(Delays(t1=4 * MS, hpd=165 * NS), **pins))
    assert str(fault).startswith("SEL-6: hpd fell 165 ns after tmds_hpd_sink rose")


def test_a_short_timer_is_not_called_a_late_answer_to_a_pulse_that_the_core_missed():
    pins = {"hpd_in": wave(1, T + 300 * NS), "lp_n": wave(1, T, T + 20 * NS)}
    waves = play_118(Delays(tt=150 * MS, miss=1), **pins)
    assert broken(Sn75dp118, waves).rule == "REP-3"
    quiet = play_118() | {"hpd_in": wave(0, T, T + 20 * NS)}
    fault = broken(Sn75dp118, quiet | {"hpd_oe": wave(0, S)})
    assert (fault.rule, fault.time) == ("REP-1", S)


def lone_rom(bus, heard):
    """A ROM that is sent `bus`, and acts as if it had been sent `heard`."""
    pull = play_122a(None, heard, plain_pads=True, tmds_hpd_sink=1)["src_sda_oe"]
    return {"src_scl_i": bus.wave("scl"), "src_sda_i": bus.wave("sda"), "src_sda_oe": pull}


def test_a_rom_that_reads_on_after_a_start_has_missed_it():
    bus, heard = (Bus().start().write(0x81).bit(1).bit(1) for _ in range(2))
    start = bus.time
    bus.condition(0).write(0xA0).stop()
    heard.time += 600 * NS
    fault = broken(Sn75dp122a, lone_rom(bus, heard.write(0xFF)))
    assert fault.rule == "ROM-7"
    assert fault.message.endswith(f"the START during a transfer at {format_time(start)}")


def test_a_missing_acknowledge_points_back_at_the_spike_in_the_address():
    bus, spike = Bus().start().write(0x81).read(1).stop(), 12_200 * NS
    bus.points["scl"] = flipped(bus.wave("scl"), spike, spike + 40 * NS)
    fault = broken(Sn75dp122a, lone_rom(bus, Bus()))
    assert (fault.rule, fault.time) == ("ROM-8", 31_500 * NS)
    assert fault.message.endswith("the spike on SCL at 12.2 µs")


def test_a_spike_that_the_rom_has_since_answered_after_is_not_blamed():
    bus, spike = Bus().start().write(0x81).read(3).stop(), 12_200 * NS
    bus.points["scl"] = flipped(bus.wave("scl"), spike, spike + 40 * NS)
    assert broken(Sn75dp122a, lone_rom(bus, Bus().start().write(0x81).read(1))).rule == "ROM-2"


def test_an_acknowledge_that_the_repeaters_echo_hid_is_missing_not_mistimed():
    bus = Bus(hold=1200 * NS).start().write(0x80).stop()
    rom_is_off = play_122a(None, bus, tmds_hpd_sink=1, i2c_en=0)
    assert broken(Sn75dp122a, rom_is_off | {"i2c_en": wave(1)}).rule == "ROM-3"
