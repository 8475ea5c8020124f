"""Judges a burst that crossed a chip's differential lanes."""

from collections.abc import Sequence
from typing import NamedTuple

from .wave import Wave, edge_delays

_INVERT = str.maketrans("01", "10")


class Pair(NamedTuple):
    p: Wave
    n: Wave


class Burst(NamedTuple):
    """What was sent. Each lane's `bits` open with a 1, after a rest at 0, for the receiver to lock to."""

    bits: Sequence[str]
    centres: Sequence[int]  # of each bit, counted from the first edge
    pairs: Sequence[Pair]


class LaneDelays(NamedTuple):
    """Every delay and skew of a burst, in picoseconds."""

    rises: list[int]
    falls: list[int]
    pulse_skews: list[int]
    intra_pair_skews: list[int]
    inter_pair_skews: list[int]


def _check_bits(burst: Burst, lane: int, leg: Wave, *, inverted: bool) -> None:
    assert leg.edges, f"{leg.name} is stuck at {leg.first}"
    bits = "".join(leg.at(leg.edges[0].time + centre) for centre in burst.centres)
    if inverted:
        bits = bits.translate(_INVERT)
    sent = burst.bits[lane]
    if bits == sent:
        return
    assert bits.translate(_INVERT) != sent, f"{leg.name} has the wrong polarity"
    assert bits not in burst.bits, f"{leg.name} carries lane {burst.bits.index(bits)}, not lane {lane}"
    errors = sum(got != wanted for got, wanted in zip(bits, sent, strict=True))
    raise AssertionError(f"{leg.name} has {errors} bit errors in {len(sent)}")


def judge(burst: Burst, outputs: Sequence[Pair]) -> LaneDelays:
    """Checks that `outputs[i]` carried lane i, bit for bit and edge for edge, and times it."""
    rises, falls, pulse_skews, intra_pair_skews, crossings = [], [], [], [], []
    for lane, output in enumerate(outputs):
        _check_bits(burst, lane, output.p, inverted=False)
        _check_bits(burst, lane, output.n, inverted=True)
        p, n = (edge_delays(*legs) for legs in zip(burst.pairs[lane], output, strict=True))
        for leg in (p, n):
            up, down = ([delay for level, delay in leg if level == wanted] for wanted in "10")
            rises += up
            falls += down
            pulse_skews.append(max(max(up) - min(down), max(down) - min(up)))
        for (_, p_delay), (_, n_delay) in zip(p, n, strict=True):
            intra_pair_skews.append(abs(p_delay - n_delay))
            crossings.append((p_delay + n_delay) // 2)
    inter_pair_skews = [max(crossings) - min(crossings)] if len(outputs) > 1 else []
    return LaneDelays(rises, falls, pulse_skews, intra_pair_skews, inter_pair_skews)
