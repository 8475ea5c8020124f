"""The line codes and the waveform checks of the pin-level bench, with no simulator."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sn75dp.tb.pins.codes import AUX_HALF_BIT, aux_half_bits, aux_payload, prbs7, tmds_lanes
from sn75dp.tb.pins.lanes import Burst, Pair, judge
from sn75dp.tb.pins.wave import Edge, Wave, conditions

quick = settings(derandomize=True, deadline=None, database=None, max_examples=30)


def pair(bits, period=100, delay=0, skew=0):
    edges = [(i * period + delay, int(bit)) for i, bit in enumerate(bits) if bit != f"0{bits}"[i]]
    return Pair(
        Wave("p", "0", [Edge(time, str(level)) for time, level in edges]),
        Wave("n", "1", [Edge(time + skew, str(1 - level)) for time, level in edges]),
    )


def test_prbs7_passes_through_every_state_but_zero():
    bits = prbs7(1, 127 + 6)
    assert {int(bits[i : i + 7], 2) for i in range(127)} == set(range(1, 128))
    assert all(int(bits[i]) == int(bits[i - 6]) ^ int(bits[i - 7]) for i in range(7, len(bits)))


@quick
@given(st.lists(st.binary(min_size=3, max_size=3), min_size=1, max_size=40))
def test_tmds_decodes_and_stays_balanced(pixels):
    *colours, clock = tmds_lanes(pixels)
    assert clock == "1111100000" * len(pixels)
    for lane, bits in enumerate(colours):
        for index, pixel in enumerate(pixels):
            word = int(bits[10 * index : 10 * index + 10][::-1], 2)
            data = word ^ 0xFF * (word >> 9)
            assert (data ^ data << 1 ^ (0 if word & 0x100 else 0xFE)) & 0xFF == pixel[lane]
        assert abs(2 * bits.count("1") - len(bits)) <= 8


def test_an_aux_packet_has_the_standards_shape():
    assert aux_half_bits(b"\x90") == "01" * 26 + "11110000" + "1001011001010101" + "11110000"


@quick
@given(st.binary(min_size=1, max_size=20), st.integers(24, 34))
def test_an_aux_packet_decodes_if_its_preamble_is_legal(payload, zeros):
    halves = aux_half_bits(payload, zeros)
    arguments = (*pair(halves, AUX_HALF_BIT), 0, len(halves) * AUX_HALF_BIT)
    if 26 <= zeros <= 32:
        assert aux_payload(*arguments) == payload
    else:
        with pytest.raises(AssertionError, match="no AUX packet"):
            aux_payload(*arguments)


BITS = ("1011000", "1101010")
BURST = Burst(BITS, range(50, 700, 100), [pair(bits) for bits in BITS])


def test_delays_and_skews_are_measured():
    timing = judge(BURST, [pair(BITS[0], delay=300, skew=10), pair(BITS[1], delay=240, skew=-20)])
    assert set(timing.rises) == set(timing.falls) == {300, 310, 240, 220}
    assert (set(timing.intra_pair_skews), timing.inter_pair_skews) == ({10, 20}, [75])
    assert set(timing.pulse_skews) == {0}
    wide = pair(BITS[0])
    wide.p.edges[1] = Edge(116, "0")
    assert max(judge(BURST, [wide]).pulse_skews) == 16


def test_a_bit_error_a_dead_lane_and_a_glitch_are_rejected():
    glitchy = pair(BITS[0])
    glitchy.p.edges.extend([Edge(610, "1"), Edge(610, "0")])
    for output, message in (
        (pair("1011010"), "1 bit errors in 7"),
        (pair("0"), "stuck"),
        (glitchy, "p went"),
    ):
        with pytest.raises(AssertionError, match=message):
            judge(BURST, [output])


@pytest.mark.parametrize(("lead", "seen"), [(0, ""), (1, "S")])
def test_sda_falling_a_picosecond_before_scl_is_a_start(lead, seen):
    assert conditions(Wave("scl", "1", [Edge(9, "0")]), Wave("sda", "1", [Edge(9 - lead, "0")])) == seen
