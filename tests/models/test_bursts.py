"""Bursts of short pulses: every legal answer to them is accepted, and at a cost that stays in bounds."""

import cProfile
import random

import pytest

from sn75dp.models import Sn75dp122a
from sn75dp.models.limits import MS, NS, US

from .support import pads_board
from .support.chips import Bus, Delays, play_122a
from .support.pads_repeaters import StoreAndForward
from .support.waves import broken, burst, combine, flipped, judge

WIDTH = 52 * NS  # just too long to be a spike


def read_with_burst(line, start, count, gap):
    bus = Bus().start().write(0x81).read(1).stop().start().write(0x81).read(1).stop()
    bus.points[line] = combine(int.__xor__, bus.wave(line), burst(0, start, count, WIDTH, gap))
    return bus


@pytest.mark.parametrize("line", ["scl", "sda", "sink_scl", "sink_sda"])
def test_a_legal_core_is_accepted_under_a_burst_on_any_line(line):
    for seed in range(6):
        rng = random.Random(f"{line} {seed}")
        bus = read_with_burst(line, rng.randrange(9 * US, 50 * US), rng.randint(2, 12), WIDTH)
        assert "ROM-2" in judge(Sn75dp122a, play_122a(Delays(seed), bus, tmds_hpd_sink=1)).exercised


@pytest.mark.parametrize("filter_time", [50 * NS, 60 * NS])
def test_a_burst_with_spikes_for_gaps_may_be_one_long_pulse_or_none(filter_time):
    """It begins in the first bit's low, and ends with SCL high, where a long pulse would end in a STOP."""
    bus = read_with_burst("sda", 11_811 * NS, 7, gap=30 * NS)
    waves = play_122a(Delays(filter=filter_time), bus, tmds_hpd_sink=1)
    assert [reason for _, reason in judge(Sn75dp122a, waves).unjudged] == ["a line rang just after its edge"]
    next_read = bus.time - 20 * US
    wrong = flipped(waves["src_sda_oe"], next_read, next_read + 2 * US)
    assert broken(Sn75dp122a, waves | {"src_sda_oe": wrong}).time >= next_read


def test_such_a_burst_is_no_start_or_stop_on_plain_pads_either():
    class FiltersLonger(StoreAndForward):
        spike = 60 * NS

    def script(host, sink):
        yield from host.write(pads_board.ROM)
        yield from host.bit(1)
        for _ in range(10):
            host.drive("sda", 0)
            yield WIDTH
            host.drive("sda", 1)
            yield 30 * NS
        yield 5 * US
        yield from host.byte(0x00, count=8)
        yield from host.stop()

    trace, _ = pads_board.play(FiltersLonger, script)
    assert [reason for _, reason in pads_board.judge(trace).unjudged] == ["src_sda rang"]


def calls_for_each_edge(pins, count):
    """A measure of work that does not depend on the machine."""
    bursts = {pin: burst(1, MS + n * 7 * NS, count, 20 * NS, 20 * NS) for n, pin in enumerate(pins)}
    waves = play_122a(Delays(1), **bursts)
    with cProfile.Profile() as profile:
        judge(Sn75dp122a, waves)
    return sum(entry.callcount for entry in profile.getstats()) / (2 * count * len(pins))


@pytest.mark.parametrize("pins", [("dp_hpd_sink", "lp_n"), ("dp_hpd_sink", "tmds_hpd_sink")])
def test_an_edge_costs_no_more_in_a_long_burst_on_two_control_pins(pins):
    short = calls_for_each_edge(pins, 8)
    assert short < 5000
    assert calls_for_each_edge(pins, 32) < 1.5 * short
