"""The plain-pads model accepts repeaters of differing designs, and credits only what it saw."""

import random

import pytest

from sn75dp.models.limits import NS, US

from .support import pads_scripts as scripts
from .support.pads_board import FAST, SINK, STANDARD, judge, play
from .support.pads_repeaters import LEGAL, StoreAndForward


def sample(trace, period):
    return {time + -time % period: ports for time, ports in trace.items()}


def accept(repeater, script, times=STANDARD, rises=(0, 0, 0, 0), subaddress=False):
    trace, served = play(repeater, script, times, rises, subaddress)
    model = judge(trace, subaddress)
    assert served
    return model


@pytest.mark.parametrize("script", scripts.WELL_BEHAVED)
@pytest.mark.parametrize("repeater", LEGAL)
def test_accepts_a_legal_repeater_on_unequal_wires(repeater, script):
    rng = random.Random(f"{repeater.__name__} {script.__name__}")
    for times in (STANDARD, FAST):
        rises = [rng.choice((0, times.rise, rng.randrange(times.rise))) for _ in range(4)]
        assert accept(repeater, script, times, rises).unjudged == []


@pytest.mark.parametrize("repeater", LEGAL)
def test_accepts_spikes_and_the_subaddress(repeater):
    assert accept(repeater, scripts.makes_spikes).unjudged == []
    assert "ROM-5" in accept(repeater, scripts.writes_an_offset, subaddress=True).exercised


@pytest.mark.parametrize("script", [scripts.reads_the_rom, scripts.breaks_off_a_read])
def test_accepts_a_sampled_trace_given_its_sample_period(script):
    period = 125 * NS
    trace, _ = play(StoreAndForward, script, rises=(US, 0, 0, US))
    assert judge(sample(trace, period), slack=period).unjudged == []


@pytest.mark.parametrize(
    ("script", "rules"),
    [
        (scripts.reads_the_sink, "PAD-1 PAD-2 PAD-4 PAD-5 ROM-1"),
        (scripts.meets_stretches, "PAD-1 PAD-2 PAD-3 PAD-4 PAD-5"),
        (scripts.makes_spikes, "PAD-1 PAD-2 PAD-4 PAD-5 PAD-6 ROM-1"),
        (scripts.reads_the_rom, "PAD-1 PAD-4 PAD-5 ROM-1 ROM-2 ROM-3 ROM-4 ROM-6"),
        (scripts.reads_the_rom_alone, "PAD-1 PAD-4 PAD-5 ROM-1 ROM-2 ROM-3 ROM-4 ROM-6 ROM-10"),
        (scripts.is_turned_off_and_on, "DDC-4 PAD-1 PAD-2 PAD-4 PAD-5 PAD-6 ROM-1"),
        (lambda host, sink: iter(()), ""),
    ],
)
def test_credits_only_the_rules_whose_condition_arose(script, rules):
    exercised = accept(StoreAndForward, script).exercised
    assert {rule for rule in exercised if rule.startswith(("PAD", "DDC", "ROM"))} == set(rules.split())


def test_does_not_judge_fast_mode_from_samples_too_far_apart():
    period = 500 * NS
    trace, _ = play(StoreAndForward, scripts.reads_the_sink, FAST)
    model = judge(sample(trace, period), slack=period)
    assert model.unjudged
    assert "PAD-1" not in model.exercised


def hurries(host, sink):
    yield from host.write(SINK)
    times, host.times = host.times, host.times._replace(high=200 * NS)
    yield from host.byte(0x00)
    host.times = times
    yield from host.stop()


def pulls_sda_in_a_clock(host, sink):
    yield from host.write(SINK)
    yield from host.byte(0xFF, count=3)
    sink.stick(2)
    yield from host.byte(0xFF, count=6)
    yield from host.stop()


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        (hurries, "SCL's high time was only 200 ns"),
        (pulls_sda_in_a_clock, "the sink moved SDA while SCL was high"),
        (scripts.has_the_rom_turned_off, "the ROM, turned off, let go of SDA"),
    ],
)
def test_says_what_it_could_not_judge(script, reason):
    [(_, said)] = accept(StoreAndForward, script).unjudged
    assert reason in said
