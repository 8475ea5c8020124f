"""The CORE, SEL, CAD and REP rules: a legal trace is accepted, and a faulty one fails by the right rule."""

import pytest

from sn75dp.models import Sn75dp118, Sn75dp122a, Violation
from sn75dp.models.limits import MS, NS, T1, T2, T_PD_CAD, T_PD_HPD, T_SETTLE, T_T, US, S

from .support.chips import BOOT, Delays, play_118, play_122a
from .support.waves import broken, combine, flipped, judge, steps, wave

T = 10 * MS
PLUG, UNPLUG = wave(0, T), wave(1, T)
BOTH = {"dp_hpd_sink": 1, "tmds_hpd_sink": 1}
HANDOVER = {"dp_hpd_sink": 1, "tmds_hpd_sink": PLUG, "priority_tmds": 1}
RESTART = HANDOVER | {"tmds_hpd_sink": wave(0, T, 160 * MS, 161 * MS)}
STORM = wave(1, *(T + n * 100 * MS + gap for n in range(6) for gap in (0, 99 * MS)))


def pulse(level, width, start=T):
    return wave(1 - level, start, start + width)


def chip_for(pins):
    return (Sn75dp118, play_118) if "hpd_in" in pins else (Sn75dp122a, play_122a)


# rule, pins, the figure that is varied, its window
WINDOWS = [
    ("SEL-2", {"dp_hpd_sink": PLUG}, "hpd", T_PD_HPD),
    ("SEL-2", {"tmds_hpd_sink": PLUG, "rst_n": 1}, "settle", T_SETTLE),
    ("SEL-3", {"tmds_hpd_sink": pulse(0, MS)}, "hpd", T_PD_HPD),
    ("SEL-4", {"dp_hpd_sink": UNPLUG}, "t2", T2),
    ("SEL-4", BOTH | {"dp_hpd_sink": UNPLUG}, "t2", T2),
    ("SEL-6", HANDOVER, "hpd", T_PD_HPD),
    ("SEL-6", HANDOVER, "t2", T2),
    ("SEL-7", RESTART, "t2", T2),
    ("SEL-9", BOTH | {"priority_tmds": PLUG}, "t1", T1),
    ("SEL-10", BOTH | {"lp_n": UNPLUG, "rst_n": 1}, "settle", T_SETTLE),
    ("CAD-1", {"dp_hpd_sink": 1, "cad_sink": PLUG}, "cad", T_PD_CAD),
    ("CAD-2", {"dp_hpd_sink": 1, "cad_sink": PLUG}, "aux", T_SETTLE),
    ("REP-2", {"hpd_in": pulse(0, MS)}, "hpd", T_PD_HPD),
    ("REP-3", {"hpd_in": UNPLUG}, "tt", T_T),
    ("REP-4", {"hpd_in": 1, "cad_in": PLUG}, "cad", T_PD_CAD),
    ("REP-4", {"hpd_in": 1, "cad_in": 1, "cad_inv": PLUG}, "cad", T_PD_CAD),
    ("REP-1", {"hpd_in": 1, "lp_n": PLUG}, "settle", T_SETTLE),
    ("REP-5", {"hpd_in": 1, "lp_n": UNPLUG, "rst_n": 1}, "settle", T_SETTLE),
]


@pytest.mark.parametrize(("rule", "pins", "figure", "window"), WINDOWS)
def test_a_window_holds_to_the_picosecond_on_both_sides(rule, pins, figure, window):
    chip, play = chip_for(pins)
    for value in (window.low, window.high):
        model = judge(chip, play(Delays(**{figure: value}), **pins))
        assert rule in model.exercised
        assert model.measured[window][0] <= value <= model.measured[window][1]
    for value in (window.high + 1, window.low - 1)[: 1 + bool(window.low)]:
        assert broken(chip, play(Delays(**{figure: value}), **pins)).rule == rule


# rule, the pins as they were, and as a faulty core took them
MISREAD = [
    ("SEL-1", {}, {"dp_hpd_sink": PLUG}),
    ("SEL-2", {"dp_hpd_sink": PLUG}, {"dp_hpd_sink": 0}),
    ("SEL-3", {"dp_hpd_sink": pulse(0, MS)}, {"dp_hpd_sink": 1}),
    ("SEL-5", BOTH | {"tmds_hpd_sink": UNPLUG}, {"dp_hpd_sink": pulse(0, US)}),
    ("SEL-6", HANDOVER, {"tmds_hpd_sink": 0}),
    ("SEL-7", RESTART, {"tmds_hpd_sink": PLUG}),
    ("SEL-8", HANDOVER | {"priority_tmds": wave(1, 20 * MS)}, {"priority_tmds": 1}),
    (
        "SEL-9",
        BOTH | {"priority_tmds": wave(0, T, T + 1900 * US, T + 2 * MS, T + 3900 * US)},
        {"priority_tmds": PLUG},
    ),
    ("SEL-9", BOTH | {"priority_tmds": pulse(1, 4701 * US)}, {"priority_tmds": 0}),
    ("SEL-10", HANDOVER | {"lp_n": pulse(0, 100 * NS, 20 * MS)}, {"lp_n": 1}),
    ("SEL-10", BOTH | {"lp_n": 0, "priority_tmds": PLUG}, {"priority_tmds": 0}),
    ("CAD-1", {"tmds_hpd_sink": PLUG, "cad_sink": wave(1, S)}, None),
    ("CORE-2", {"dp_hpd_sink": 1, "rst_n": wave(0, BOOT, T, T + US)}, {"rst_n": wave(0, BOOT)}),
    ("CORE-5", {"dp_hpd_sink": pulse(0, 100 * NS)}, {"dp_hpd_sink": 1}),
    ("CORE-5", {"hpd_in": pulse(0, 100 * NS)}, {"hpd_in": 1}),
    ("REP-1", {"hpd_in": 0}, {"hpd_in": PLUG}),
    ("REP-5", {"hpd_in": UNPLUG, "lp_n": pulse(0, 100 * NS, 20 * MS)}, {"lp_n": 1}),
]


@pytest.mark.parametrize(("rule", "pins", "misread"), MISREAD)
def test_a_core_that_misreads_a_pin_fails(rule, pins, misread):
    chip, play = chip_for(pins)
    legal = play(**pins)
    assert rule in judge(chip, legal).exercised
    if misread is None:
        faulty = legal | {"cad": combine(int.__and__, legal["cad"], legal["cad_sink"])}
    else:
        faulty = play(**pins | misread) | {pin: legal[pin] for pin in legal if pin in chip.INPUTS}
    assert broken(chip, faulty).rule == rule


@pytest.mark.parametrize(
    ("rule", "pin", "enable"), [("SEL-4", "dp_hpd_sink", "dp_en"), ("REP-3", "hpd_in", "link_en")]
)
def test_short_lows_never_add_up(rule, pin, enable):
    chip, play = chip_for({pin})
    waves = play(**{pin: STORM})
    assert rule in judge(chip, waves).exercised
    assert rule not in judge(chip, play(**{pin: pulse(0, MS)})).exercised
    assert broken(chip, waves | {enable: flipped(waves[enable], 300 * MS, S)}).rule == rule


@pytest.mark.parametrize("pin", ["dp_hpd_sink", "priority_tmds"])
def test_nothing_else_restarts_t2(pin):
    pins = HANDOVER | {pin: pulse(0, MS, 150 * MS)}
    assert "SEL-7" not in judge(Sn75dp122a, play_122a(**pins)).exercised
    assert broken(Sn75dp122a, play_122a(**RESTART) | {pin: pins[pin], "tmds_hpd_sink": PLUG}).rule == "SEL-7"


def test_a_handover_starts_t2_from_zero_during_a_low():
    pins = HANDOVER | {"dp_hpd_sink": UNPLUG, "tmds_hpd_sink": wave(0, 160 * MS)}
    judge(Sn75dp122a, play_122a(Delays(t2=400 * MS), **pins))
    carried_on = play_122a(**BOTH | {"dp_hpd_sink": UNPLUG})
    inputs = {pin: signal for pin, signal in play_122a(**pins).items() if pin in Sn75dp122a.INPUTS}
    assert broken(Sn75dp122a, carried_on | inputs).rule == "SEL-6"


@pytest.mark.parametrize(
    ("total", "legal"), [(172 * MS, 1), (404_700 * US, 1), (171_999 * US, 0), (404_701 * US, 0)]
)
def test_two_timers_that_chain_unseen_add_their_windows(total, legal):
    pins = BOTH | {"dp_hpd_sink": wave(1, T - US), "priority_tmds": PLUG}
    waves = play_122a(Delays(t1=3 * MS, t2=total - 3 * MS), **pins)
    if legal:
        assert T2 not in judge(Sn75dp122a, waves).measured
    else:
        assert broken(Sn75dp122a, waves).rule == "SEL-6"


@pytest.mark.parametrize(("gap", "legal"), [(0, True), (110 * NS - 1, True), (110 * NS, False)])
def test_close_edges_may_be_taken_in_either_order(gap, legal):
    pins = {"dp_hpd_sink": PLUG, "tmds_hpd_sink": wave(0, T + gap), "priority_tmds": 1}
    waves = play_122a(
        Delays(sync=0, hpd=110 * NS), **pins | {"dp_hpd_sink": wave(0, T + 1), "tmds_hpd_sink": PLUG}
    )
    waves |= {pin: pins[pin] for pin in ("dp_hpd_sink", "tmds_hpd_sink")}
    if legal:
        assert "CORE-5" in judge(Sn75dp122a, waves).exercised
    else:
        assert broken(Sn75dp122a, waves).rule == "SEL-6"


@pytest.mark.parametrize("missed", [0, 1])
def test_a_pulse_under_100_ns_may_be_missed(missed):
    waves = play_122a(Delays(miss=missed), dp_hpd_sink=pulse(1, 100 * NS - 1))
    assert len(waves["dp_en"]) == (1 if missed else 3)
    judge(Sn75dp122a, waves)


@pytest.mark.parametrize("port", ["hpd", "dp_en"])
def test_a_glitch_fails(port):
    waves = play_122a(dp_hpd_sink=1)
    fault = broken(Sn75dp122a, waves | {port: flipped(waves[port], T, T + 20 * NS)})
    assert (fault.rule, fault.time) == ("CORE-4", T)


@pytest.mark.parametrize(("rule", "port"), [("CORE-3", "hpd"), ("CORE-3", "cad"), ("SEL-3", "dp_en")])
def test_no_delay_excuses_an_invariant(rule, port):
    waves = play_122a(tmds_hpd_sink=PLUG)
    start = waves["tmds_en"][1][0] if port == "dp_en" else waves[port][1][0] - 1
    assert broken(Sn75dp122a, waves | {port: flipped(waves[port], start, start + 1)}).rule == rule


def test_outputs_are_unknown_only_in_the_first_200_ns():
    waves = play_122a()
    assert "CORE-2" in judge(Sn75dp122a, waves | {"hpd": [(0, None), (50, 1), (200 * NS, 0)]}).exercised
    for hpd in ([(0, None), (200 * NS + 1, 0)], wave(1, 200 * NS + 1), wave(0, 300 * NS)):
        assert broken(Sn75dp122a, waves | {"hpd": hpd}).rule == "CORE-2"
    assert broken(Sn75dp122a, waves | {"hpd": [(0, 0), (T, None)]}).rule == "CORE-4"


def test_a_core_that_sleeps_through_the_release_of_reset_fails():
    assert broken(Sn75dp122a, play_122a(Delays(settle=US + 1), dp_hpd_sink=1)).rule == "CORE-2"


def test_a_message_gives_rule_time_seen_and_allowed():
    assert str(broken(Sn75dp122a, play_122a(Delays(t2=152 * MS), **HANDOVER))) == (
        "SEL-6: hpd rose 152 ms into the hand-over that began at 10 ms; T2 is 170 ms to 400 ms"
    )
    assert str(broken(Sn75dp118, play_118(Delays(hpd=120 * NS), hpd_in=UNPLUG))) == (
        "REP-2: hpd_out fell 120 ns after hpd_in fell at 10 ms; tPD(HPD) is at most 110 ns"
    )


def test_a_missing_edge_fails_as_soon_as_it_is_overdue():
    model = judge(Sn75dp122a, play_122a(Delays(t2=S), **HANDOVER), end=T + T2.high)
    assert not model.exercised & {"SEL-8", "CORE-1"}
    with pytest.raises(Violation, match="SEL-6: hpd had not risen 400 ms into the hand-over"):
        model.advance(T + T2.high + 1)


def test_every_phase_is_reached():
    hpd = {"dp_hpd_sink": wave(0, T, 2 * S, 3 * S, 4 * S), "tmds_hpd_sink": wave(0, S, 5 * S)}
    switch = play_122a(**hpd, priority_tmds=wave(1, 2500 * MS), lp_n=wave(1, 6 * S))
    link = play_118(hpd_in=wave(0, T, S), lp_n=wave(1, 2 * S))
    for chip, waves in ((Sn75dp122a, switch), (Sn75dp118, link)):
        model, phases = chip(observed=waves), set()
        for time, changes in steps(waves):
            model.advance(time)
            phases.add(model.phase)
            model.step(time, changes)
        assert phases | {model.phase} == set(chip.PHASES)


def test_misuse_is_refused():
    with pytest.raises(ValueError, match="no port clk"):
        Sn75dp118(observed=["clk"])
    with pytest.raises(ValueError, match="lacks rst_n"):
        Sn75dp118().step(0, {})
    with pytest.raises(ValueError, match="time went back"):
        judge(Sn75dp118, play_118()).step(0, {})


@pytest.mark.parametrize("priority", [PLUG, pulse(1, 1900 * US)])
def test_t1_is_exercised_only_once_an_output_can_show_it(priority):
    pins = {"dp_hpd_sink": 1, "priority_tmds": priority}
    assert "SEL-9" not in judge(Sn75dp122a, play_122a(**pins)).exercised
    for plug in (1, wave(0, 2 * T)):
        assert "SEL-9" in judge(Sn75dp122a, play_122a(**pins, tmds_hpd_sink=plug)).exercised


@pytest.mark.parametrize(
    ("pins", "rules"),
    [
        ({}, "CORE-2 SEL-1"),
        ({"lp_n": UNPLUG, "cad_sink": PLUG, "priority_tmds": PLUG}, "CORE-2 CORE-5 SEL-1"),
        ({"dp_hpd_sink": PLUG}, "CORE-2 CORE-3 CORE-4 SEL-1 SEL-2 SEL-3"),
        (HANDOVER, "CAD-1 CORE-2 CORE-3 CORE-4 SEL-2 SEL-3 SEL-6 SEL-8"),
        ({"hpd_in": 0, "cad_in": PLUG, "lp_n": wave(1, 2 * T)}, "CORE-2 REP-1"),
        ({"hpd_in": UNPLUG}, "CORE-2 CORE-3 CORE-4 REP-1 REP-2 REP-3"),
    ],
)
def test_only_the_rules_whose_condition_arose_are_exercised(pins, rules):
    chip, play = chip_for(pins)
    assert judge(chip, play(**pins)).exercised == set(rules.split())


def test_an_edge_that_low_power_caused_is_not_measured_as_a_timer():
    waves = play_118(Delays(), hpd_in=UNPLUG, lp_n=wave(1, T + 210 * MS))
    assert T_T not in judge(Sn75dp118, waves).measured


@pytest.mark.parametrize("plugged_after", [2500 * US, 4699 * US])
def test_an_edge_that_a_plug_or_t1_may_have_caused_measures_neither(plugged_after):
    pins = {"dp_hpd_sink": 1, "priority_tmds": PLUG, "tmds_hpd_sink": wave(0, T + plugged_after)}
    measured = judge(Sn75dp122a, play_122a(Delays(t1=2 * MS), **pins)).measured
    assert T1 not in measured
    assert T_PD_HPD not in measured


def test_a_delay_is_not_measured_from_the_wrong_end_of_a_pulse():
    waves = play_118(Delays(), hpd_in=pulse(0, 48 * NS), rst_n=1)
    waves["hpd_out"] = pulse(0, 40 * NS, start=T + 51 * NS)
    assert T_PD_HPD not in judge(Sn75dp118, waves).measured
