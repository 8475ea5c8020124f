"""Seeded stimulus that aims at races: close edges, short pulses, timers' ends and I²C abuse."""

import random
from itertools import pairwise

from sn75dp.models import Sn75dp118, Sn75dp122a
from sn75dp.models.limits import MS, NS, US

from .chips import BOOT, Bus, Delays, play_118, play_122a
from .waves import at, combine, flipped, tidy, wave

_GAPS = (0, 1, 20 * NS, 60 * NS, 100 * NS, 109 * NS, 110 * NS, 300 * NS, US, 3 * US, MS, 3 * MS, 90 * MS)
_TIMER_ENDS = (2 * MS, 4700 * US, 170 * MS, 200 * MS, 400 * MS)


def racy_pins(rng, pins, count, gaps=_GAPS + _TIMER_ENDS * 2):
    toggles = {pin: set() for pin in pins}
    resets, time, pin = [BOOT], BOOT - 200 * NS, pins[0]
    for _ in range(count):
        gap = rng.choice(gaps)
        time += gap + (rng.randint(-150, 150) * NS if gap >= MS else 0)
        pin = pin if rng.random() < 0.3 else rng.choice(pins)
        if rng.random() < 0.04 and time > resets[-1] + 200 * NS:
            resets += [time, time + 500 * NS]
        else:
            toggles[pin] ^= {time}
    waves = {pin: wave(1 if pin == "lp_n" else rng.getrandbits(1), *times) for pin, times in toggles.items()}
    if "lp_n" in waves:  # short spells of low power, or the timers would seldom run
        ends = {time + rng.choice(_GAPS[2:11]) for time in toggles["lp_n"]}
        waves["lp_n"] = wave(1, *(toggles["lp_n"] ^ ends))
    return waves | {"rst_n": wave(0, *resets)}


def racy_122a(seed, **fixed):
    pins = ("dp_hpd_sink", "tmds_hpd_sink") * 2 + ("priority_tmds", "cad_sink", "lp_n")
    return play_122a(Delays(seed, **fixed), **racy_pins(random.Random(seed), pins, 30))


def gated_122a(seed):
    """A core that also passes lp_n and the selected HPD pin to its outputs through gates alone."""
    waves = racy_122a(seed, sync=40 * NS, hpd=40 * NS, settle=40 * NS, t2=200 * MS)
    ports = ("hpd", "dp_en", "tmds_en", "dp_hpd_sink", "tmds_hpd_sink")
    hpd = combine(lambda hpd, dp, tmds, a, b: hpd & (a if dp else b if tmds else 1), *map(waves.get, ports))
    enables = {
        port: combine(int.__and__, waves[port], waves["lp_n"]) for port in ("dp_en", "tmds_en", "aux_ddc")
    }
    return waves | enables | {"hpd": hpd}


def racy_118(seed):
    pins = ("hpd_in",) * 3 + ("cad_in", "cad_inv", "lp_n")
    return play_118(Delays(seed), **racy_pins(random.Random(seed), pins, 30))


def abused_bus(rng):
    bus = Bus(hold=rng.choice((0, 0, 1, 300 * NS, 1200 * NS, -100 * NS, -300 * NS)))
    moves = (
        lambda: bus.probe(rng.randrange(20), rng.randint(1, 3)),
        lambda: bus.start().write(0x81).read(rng.randint(1, 2)),
        lambda: bus.restart().write(0x80, rng.randrange(20)),
        lambda: bus.restart().write(rng.choice((0xA0, 0x82)), rng.randrange(256), sink_acks=True),
        lambda: [bus.bit(rng.getrandbits(1), rng.getrandbits(1)) for _ in range(rng.randint(1, 10))],
        lambda: [bus.restart().write(0x81), *(bus.bit(1) for _ in range(rng.randint(0, 20)))],
        lambda: [bus.restart().write(0x80), *(bus.bit(0) for _ in range(rng.randint(6, 9)))],
        lambda: bus.bit(1, sink=0, stretch=3 * US),
        lambda: bus.condition(rng.getrandbits(1), rng.choice((400 * NS, 600 * NS))),
        bus.stop,
    )
    for _ in range(8):
        rng.choice(moves)()
    bus.stop()
    for _ in range(rng.choice((0, 0, 10))):
        line, start = rng.choice(("scl", "sda")), rng.randrange(10 * US, bus.time)
        width = rng.choice((10, 49, 49, 49, 70)) * NS
        bus.points[line] = flipped(bus.wave(line), start, start + width)
    return bus


def racy_ddc(seed, subaddress):
    rng = random.Random(seed)
    bus = abused_bus(rng)
    pins = {}
    for pin in ("i2c_en", "lp_n", "rst_n"):
        start = rng.randrange(10 * US, bus.time)
        widths = (500 * NS, 20 * US) if pin == "rst_n" else (40 * NS, 100 * NS, 2 * US, 20 * US)
        dip = (start, start + rng.choice(widths)) if rng.random() < 0.3 else ()
        pins[pin] = wave(0, BOOT, *dip) if pin == "rst_n" else wave(1, *dip)
    return play_122a(Delays(seed), bus, subaddress, tmds_hpd_sink=1, **pins)


def from_time(waves, start):
    """The trace as it is from `start` on."""
    return {
        port: [(0, at(signal, start)), *((time - start, level) for time, level in signal if time > start)]
        for port, signal in waves.items()
    }


def sampled(waves, rng, period, keep=0.7):
    """What an analyser would record: some ports, on a grid, from some moment on.

    Only a constant input is left out, and the capture starts after any input pulse that it would miss.
    """
    inputs = [port for port in waves if port in Sn75dp122a.INPUTS | Sn75dp118.INPUTS]
    start = rng.choice([time for signal in waves.values() for time, _ in signal])
    for port in inputs:
        for (begin, _), (end, _) in pairwise(waves[port]):
            start = max(start, end) if end - begin <= period else start
    start += -start % period
    captured = {}
    for port, signal in waves.items():
        later = [(time + -time % period - start, level) for time, level in signal if time > start]
        needed = port in inputs and (
            signal[-1][0] > start - 5 * MS or (port == "rst_n" and not at(signal, start))
        )
        if needed or rng.random() < keep or port.startswith("hpd"):
            captured[port] = tidy([(0, at(signal, start)), *later])
    return captured
