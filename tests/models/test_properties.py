"""Random legal chips under racy stimulus are accepted, whole or as captures; damaged traces are not."""

import random
import tracemalloc

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from sn75dp.models import Sn75dp118, Sn75dp122a
from sn75dp.models.limits import MS, NS, US, S

from .support.chips import Bus, Delays, play_118, play_122a
from .support.stimulus import gated_122a, racy_118, racy_122a, racy_ddc, racy_pins, sampled
from .support.waves import broken, flipped, judge, steps, wave

SEEDS = st.integers(0, 2**32)
CHIPS = pytest.mark.parametrize(("chip", "racy"), [(Sn75dp122a, racy_122a), (Sn75dp118, racy_118)])


def examples(count):
    return settings(max_examples=count, derandomize=True, deadline=None, database=None)


@CHIPS
@examples(40)
@given(seed=SEEDS)
def test_a_legal_chip_is_accepted(chip, racy, seed):
    model = judge(chip, racy(seed))
    assert model.exercised <= set(chip.RULES)
    assert all(window.low <= least <= most <= window.high for window, (least, most) in model.measured.items())


@examples(15)
@given(seed=SEEDS)
def test_a_chip_with_combinational_paths_is_accepted(seed):
    assert "CORE-2" in judge(Sn75dp122a, gated_122a(seed)).exercised


@examples(40)
@given(seed=SEEDS, subaddress=st.booleans())
def test_a_legal_repeater_and_rom_are_accepted(seed, subaddress):
    assert "DDC-1" in judge(Sn75dp122a, racy_ddc(seed, subaddress), subaddress=subaddress).exercised


@CHIPS
@examples(15)
@given(seed=SEEDS, period=st.sampled_from([10 * NS, 2 * US, MS]))
def test_any_part_of_a_legal_trace_is_accepted_as_a_capture(chip, racy, seed, period):
    judge(chip, sampled(racy(seed), random.Random(seed), period), slack=period)


def calm_trace(seed, kind):
    """Stimulus with no races, so that every output edge is required."""
    rng, delays = random.Random(seed), Delays(seed)
    gaps = (10 * US, MS, 5 * MS, 100 * MS, S)
    if kind == "ddc":
        bus = Bus(hold=rng.choice((0, 300 * NS))).probe(rng.randrange(256))
        return Sn75dp122a, play_122a(delays, bus, tmds_hpd_sink=1)
    pins = ("hpd_in", "cad_in") if kind == "118" else ("dp_hpd_sink", "tmds_hpd_sink", "cad_sink")
    inputs = racy_pins(rng, pins, 10, gaps) | {"rst_n": wave(0, US)}
    return (
        (Sn75dp118, play_118(delays, **inputs))
        if kind == "118"
        else (Sn75dp122a, play_122a(delays, **inputs))
    )


@pytest.mark.parametrize("kind", ["122a", "118", "ddc"])
@examples(40)
@given(seed=SEEDS, damage=st.sampled_from(["drop", "delay", "insert"]))
def test_a_damaged_output_is_rejected(kind, seed, damage):
    chip, waves = calm_trace(seed, kind)
    rng = random.Random(seed)
    port = rng.choice([port for port in chip.OUTPUTS if len(waves.get(port, ())) > 1])
    times = [time for time, _ in waves[port][1:]] + [100 * S]
    index = rng.randrange(len(times) - 1)
    start, end = times[index : index + 2]
    assume(end - start > 2400 * NS)  # longer than any delay
    span = {
        "drop": (start, end),
        "delay": (start, start + 2100 * NS),
        "insert": (start + 2100 * NS, start + 2120 * NS),
    }
    damaged = waves | {port: flipped(waves[port], *span[damage])}
    # Two cases stay legal: a timer's only edge may come later, and the ROM may move just after SCL falls.
    alone = not any(abs(time - start) <= US for other in waves if other != port for time, _ in waves[other])
    assume(not alone and not (port == "src_sda_oe" and damage == "insert"))
    assert broken(chip, damaged).rule in chip.RULES


def test_two_pins_are_enough_to_judge():
    for chip, play, pin, output in (
        (Sn75dp122a, play_122a, "dp_hpd_sink", "hpd"),
        (Sn75dp118, play_118, "hpd_in", "hpd_out"),
    ):

        def capture(delay, pin=pin, play=play, output=output):
            waves = play(Delays(hpd=delay), rst_n=1, **{pin: wave(1, MS, 2 * MS)})
            return {port: waves[port] for port in (pin, output)}

        assert judge(chip, capture(US + 110 * NS), slack=US).exercised & {"SEL-3", "REP-2"}
        assert broken(chip, capture(US + 111 * NS), slack=US).rule in ("SEL-3", "REP-2")


def test_a_capture_may_begin_in_a_handover_but_that_must_end():
    pins = {"dp_hpd_sink": wave(1), "tmds_hpd_sink": wave(1)}
    judge(Sn75dp122a, pins | {"hpd": wave(0, MS)})
    assert broken(Sn75dp122a, pins | {"hpd": wave(0, 900 * MS)}).rule in ("SEL-6", "SEL-8")


@examples(8)
@given(seed=SEEDS)
def test_a_capture_may_begin_in_a_transfer(seed):
    waves = play_122a(Delays(seed), Bus().probe(3).probe(5), subaddress=True, tmds_hpd_sink=1)
    cut = sampled(waves, random.Random(seed), 10 * NS, keep=1)
    judge(Sn75dp122a, cut, slack=10 * NS, subaddress=True)


def test_memory_stays_flat():
    waves = play_122a(
        None, Bus().probe(), tmds_hpd_sink=1, dp_hpd_sink=wave(0, 20 * US, 30 * US), priority_tmds=1
    )
    model = judge(Sn75dp122a, waves, end=MS)
    again = [step for step in steps(waves) if step[0] > 5 * US]
    sizes = []
    tracemalloc.start()
    for lap in range(1, 12):
        for time, changes in again:
            model.step(lap * MS + time, changes)
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[-1] - sizes[4] < 10_000
