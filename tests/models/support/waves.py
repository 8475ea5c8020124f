"""Waveforms for the model's tests. A wave is a list of (time, level) that starts at time 0."""

from bisect import bisect_right
from collections import defaultdict
from operator import itemgetter

import pytest

from sn75dp.models import Violation
from sn75dp.models.limits import S


def wave(level, *toggles):
    return [(time, level ^ index & 1) for index, time in enumerate((0, *sorted(toggles)))]


def burst(level, start, count, width, gap):
    """`count` pulses away from `level`."""
    return wave(level, *(start + n * (width + gap) + edge for n in range(count) for edge in (0, width)))


def at(signal, time):
    return signal[bisect_right(signal, time, key=itemgetter(0)) - 1][1]


def tidy(points):
    """The last level of each instant, where it differs from the one before."""
    signal = []
    for time, level in dict(points).items():
        if not signal or level != signal[-1][1]:
            signal.append((time, level))
    return signal


def combine(function, *signals):
    times = sorted({time for signal in signals for time, _ in signal})
    return tidy((time, function(*(at(signal, time) for signal in signals))) for time in times)


def in_order(points, gap=0):
    """Pulls each point forward as far as it must, so that none overtakes another."""
    points = list(points)
    for index in range(len(points) - 2, 0, -1):
        points[index] = (min(points[index][0], points[index + 1][0] - gap), points[index][1])
    return points


def delayed(signal, latency):
    """`latency(level)` is asked anew for each edge."""
    return in_order([signal[0], *((time + latency(level), level) for time, level in signal[1:])], gap=1)


def flipped(signal, start, end):
    return combine(int.__xor__, signal, wave(0, start, end))


def steps(waves):
    instants = defaultdict(dict)
    for port, signal in waves.items():
        for time, level in signal:
            instants[time][port] = level
    return sorted(instants.items())


def judge(chip, waves, end=None, **options):
    """Runs the waves through a new model, and returns it."""
    model = chip(observed=waves, **options)
    for time, changes in steps(waves):
        if end is None or time <= end:
            model.step(time, changes)
    model.advance(time + S if end is None else end)
    return model


def broken(chip, waves, **options):
    with pytest.raises(Violation) as caught:
        judge(chip, waves, **options)
    return caught.value
