"""Legal chips for the model to judge, written apart from it. They draw each delay and timer value anew."""

import heapq
import random

from sn75dp.models.limits import MS, NS, US

from .waves import at, combine, delayed, in_order, tidy, wave

NEVER = 1 << 80
BOOT = 1 * US  # when the tests release reset
PINS_122A = {"lp_n": 1, "priority_tmds": 0, "i2c_en": 1, "dp_hpd_sink": 0, "tmds_hpd_sink": 0, "cad_sink": 0}
PINS_118 = {"lp_n": 1, "hpd_in": 0, "cad_in": 0, "cad_inv": 0}
ID = b"DP-HDMI ADAPTOR\x04\xff"


class Delays:
    """With no seed, everything is mid-window. A keyword fixes one figure, legal or not."""

    def __init__(self, seed=None, **fixed):
        self.random = None if seed is None else random.Random(seed)
        self.fixed = fixed

    def __call__(self, name, low, high):
        if name in self.fixed:
            return self.fixed[name]
        if self.random is None:
            return (low + high) // 2
        return self.random.choice((low, high, self.random.randint(low, high)))


class Switch:
    """The SN75DP122A's selection. `timers` holds when each running timer ends."""

    fast = ("dp_hpd_sink", "tmds_hpd_sink")

    def __init__(self, pins, delays):
        self.pins, self.delays = pins, delays
        self.port, self.priority, self.handover, self.timers = None, 0, False, {}

    def start(self, timer, time):
        low, high = {"t1": (2 * MS, 4700 * US), "t2": (170 * MS, 400 * MS), "tt": (200 * MS, 400 * MS)}[timer]
        self.timers[timer] = time + self.delays(timer, low, high)

    def plugged(self, port):
        return self.pins[self.fast[port]]

    def choose(self):
        both = (self.priority, 1 - self.priority)
        self.port, self.handover = next(filter(self.plugged, both), None), False
        self.timers.pop("t2", None)

    def react(self, cause, time):
        pins = self.pins
        if not (pins["rst_n"] and pins["lp_n"]):
            self.priority, self.timers = pins["priority_tmds"], {}
            self.choose()
            self.port = self.port if pins["rst_n"] else None
            return
        if cause == "t1":
            self.priority = pins["priority_tmds"]
        if cause == "priority_tmds" and self.timers.pop("t1", None) is None:
            self.start("t1", time)
        if cause == "t2" or self.port is None:
            self.choose()
        elif self.handover:
            if cause == self.fast[1 - self.port]:
                self.start("t2", time)
        elif self.priority != self.port and self.plugged(self.priority):
            self.handover = True
            self.start("t2", time)
        elif cause == self.fast[self.port] and self.timers.pop("t2", None) is None:
            self.start("t2", time)

    def signals(self):
        """The HPD pair, the links, and the port that CAD comes from."""
        if self.port is None:
            return (0, 0), None, None
        hpd = int(self.plugged(self.port) and not self.handover)
        return (hpd, 1), self.port if self.pins["lp_n"] else None, self.port


class Link(Switch):
    """The SN75DP118."""

    fast = ("hpd_in",)

    def react(self, cause, time):
        if cause == "tt" or not (self.pins["rst_n"] and self.pins["lp_n"]):
            self.port, self.timers = None, {}
        elif self.pins["hpd_in"]:
            self.port, self.timers = 0, {}
        elif cause == "hpd_in" and self.port is not None:
            self.start("tt", time)


def run_control(machine, inputs, delays):
    """The machine's three signals as waves. Each has its own latency, and each pin its own synchroniser."""
    takes = []
    for pin in sorted(inputs.keys() & {"rst_n", "lp_n", "priority_tmds", *machine.fast}):
        edges, kept = inputs[pin][1:], []
        for time, level in edges:
            if kept and time - kept[-1][0] < 100 * NS and delays("miss", 0, 1):
                kept.pop()
            else:
                kept.append((time, level))
        lag = US - 1 if pin == "lp_n" and delays("slow_lp", 0, 1) else 109 * NS
        points = in_order([None, *((time + delays("sync", 0, lag), (time, level)) for time, level in kept)])
        takes += [(taken, pin, *source) for taken, source in points[1:]]
    heapq.heapify(takes)
    core = machine({pin: signal[0][1] for pin, signal in inputs.items()}, delays)
    core.react("rst_n", 0)
    last = core.signals()
    signals = [[(0, value)] for value in last]
    while takes or core.timers:
        timer = min(core.timers, key=core.timers.get, default=None)
        if takes and takes[0][0] <= core.timers.get(timer, NEVER):
            now, cause, since, core.pins[cause] = heapq.heappop(takes)
        else:
            now = since = core.timers.pop(cause := timer)
        core.react(cause, since)
        for index, value in enumerate(core.signals()):
            if value == last[index] and cause != "rst_n":
                continue
            name, limit = ("hpd", 110 * NS) if index == 0 and cause in core.fast else ("settle", US)
            if not core.pins["rst_n"]:
                name, limit = "reset", 160 * NS
            elif index == 0 and cause == timer:  # the timer's window is measured here
                name, limit = "", 0
            signals[index].append((since + delays(name, min(max(now - since, 9), limit), limit), value))
        last = core.signals()
    return [tidy(in_order(signal, gap=signal is signals[0])) for signal in signals]  # HPD pulses survive


def with_defaults(defaults, pins):
    given = {"rst_n": wave(0, BOOT), **defaults, **pins}
    return {pin: wave(value) if isinstance(value, int) else value for pin, value in given.items()}


def under_reset(inputs, outputs, delays):
    held = delayed(inputs["rst_n"], lambda level: 0 if level else delays("reset", 0, 200 * NS))
    return inputs | {port: combine(int.__and__, signal, held) for port, signal in outputs.items()}


def play_118(delays=None, **pins):
    delays = delays or Delays()
    inputs = with_defaults(PINS_118, pins)
    hpd, link, source = run_control(Link, inputs, delays)
    cad = (delayed(inputs[pin], lambda _: delays("cad", 0, 30 * NS)) for pin in ("cad_in", "cad_inv"))
    outputs = {
        "hpd_out": combine(lambda pair: pair[0], hpd),
        "hpd_oe": combine(lambda pair: pair[1], hpd),
        "link_en": combine(lambda port: int(port == 0), link),
        "cad_oe": combine(lambda port: int(port == 0), source),
        "cad_out": combine(lambda port, a, b: int(port == 0) & (a ^ b), source, *cad),
    }
    return under_reset(inputs, outputs, delays)


def play_122a(delays=None, bus=None, subaddress=False, plain_pads=False, **pins):
    delays = delays or Delays()
    inputs = with_defaults(PINS_122A, pins)
    hpd, link, source = run_control(Switch, inputs, delays)
    cad = delayed(inputs["cad_sink"], lambda _: delays("cad", 0, 30 * NS))
    slow_cad = delayed(inputs["cad_sink"], lambda _: delays("aux", 0, US))
    outputs = {
        "hpd": combine(lambda pair: pair[0], hpd),
        "hpd_oe": combine(lambda pair: pair[1], hpd),
        "dp_en": combine(lambda port: int(port == 0), link),
        "tmds_en": combine(lambda port: int(port == 1), link),
        "cad_oe": combine(lambda port: int(port is not None), source),
        "cad": combine(lambda port, cad: {None: 0, 0: cad, 1: 1}[port], source, cad),
        "aux_ddc": combine(lambda port, cad: int(port == 0) & cad, link, slow_cad),
    }
    waves = under_reset(inputs, outputs, delays)
    return waves | play_ddc(waves, bus, delays, subaddress, plain_pads) if bus else waves


def play_ddc(waves, bus, delays, subaddress, plain_pads):
    on = delayed(waves["tmds_en"], lambda _: delays("switch", 0, US))
    on = combine(int.__and__, on, waves["rst_n"])
    rom_on = combine(int.__and__, on, delayed(waves["i2c_en"], lambda _: delays("switch", 0, US)))
    scl, sda = bus.wave("scl"), bus.wave("sda")
    rom = combine(int.__and__, rom_on, play_rom(scl, sda, rom_on, delays, subaddress))
    if plain_pads:
        sda = combine(lambda master, pull: master & ~pull, sda, rom)

    def cross(side, scl, sda, low, release):
        """SDA is never faster than SCL's fall, nor slower than its rise (DDC-3)."""
        a, b = delays("split", 0, low), delays("split", low, release)
        spans = {"scl": ((0, a), (b, release)), "sda": ((a, low), (a, b))}
        return [
            combine(
                lambda level, on: on & ~level,
                delayed(signal, lambda level, n=line: delays(f"{side}_{n}_{level}", *spans[n][level])),
                on,
            )
            for line, signal in (("scl", scl), ("sda", sda))
        ]

    snk_oe = cross("snk", scl, sda, 140 * NS, 459 * NS)
    snk = [
        combine(lambda pull, sink: 1 if plain_pads else sink & ~pull, pull, bus.wave(f"sink_{line}"))
        for pull, line in zip(snk_oe, ("scl", "sda"), strict=True)
    ]
    src_oe = cross("src", *snk, 200 * NS, 251 * NS)
    signals = (scl, sda, *snk, src_oe[0], combine(int.__or__, src_oe[1], rom), *snk_oe)
    ports = (
        f"{side}_{line}_{end}" for end in ("i", "oe") for side in ("src", "snk") for line in ("scl", "sda")
    )
    return dict(zip(ports, signals, strict=True))


def filtered(signal, delays):
    kept = [signal[0]]
    for time, level in signal[1:]:
        if len(kept) > 1 and time - kept[-1][0] < delays("filter", 50 * NS, 100 * NS):
            kept.pop()
        else:
            kept.append((time, level))
    return kept


def play_rom(scl, sda, on, delays, subaddress):
    """The ROM's pull. It keeps the bits since the START, and works out each answer from them."""
    scl, sda = filtered(scl, delays), filtered(sda, delays)
    falls = [time for time, level in scl[1:] if not level]
    events = [(time, "fall" if not level else "rise") for time, level in scl[1:]]
    events += [(time, "off") for time, level in on[1:] if not level]
    for time, level in sda[1:]:
        held = next((fall for fall in falls if fall >= time), NEVER) - time
        if at(scl, time) and at(scl, time - 1) and held > delays("lead", 300 * NS, 600 * NS - 1):
            events.append((time, "stop" if level else "start"))
    pulls, bits, bit, pointer = [(0, 0)], None, None, 0
    for time, event in sorted(events):
        reading = bits is not None and bits[:8] == [1, 0, 0, 0, 0, 0, 0, 1]
        if event == "rise":
            bit = at(sda, time)
            continue
        if event != "fall":
            pointer = 0 if reading or event == "off" else pointer
            bits, bit = [] if event == "start" and at(on, time) else None, None
            if event == "off" or delays("let_go", 0, 1):
                pulls.append((time + (0 if event == "off" else 301 * NS), 0))
            continue
        if bits is not None and bit is not None:
            bits.append(bit)
        pull = 0
        if bits is not None and len(bits) >= 8 and bits[:7] == [1, 0, 0, 0, 0, 0, 0]:
            count, slot = divmod(len(bits), 9)
            if count == 0 or not bits[7]:
                pull = int(slot == 8)
                if subaddress and len(bits) == 17:
                    pointer = int("".join(map(str, bits[9:])), 2)
            elif count > 1 and slot == 0 and bits[-1]:
                bits, pointer = None, 0
            elif slot < 8:
                pull = 1 - (ID[min(pointer + count - 1, 16)] >> 7 - slot & 1)
        pulls.append((time + delays("rom", 0, 900 * NS), pull))
    return tidy(in_order(pulls))


class Bus:
    """Writes down what a 400 kHz master, and a sink, drive. It listens to nothing."""

    def __init__(self, time=10 * US, hold=0):
        self.time, self.hold = time, hold  # a negative hold moves SDA before SCL falls
        self.points = {line: [(0, 1)] for line in ("scl", "sda", "sink_scl", "sink_sda")}

    def wave(self, line):
        return tidy(sorted(self.points[line], key=lambda point: point[0]))

    def bit(self, level, sink=1, stretch=0):
        """SCL falls now, and is high at the end."""
        self.points["scl"] += [(self.time, 0), (self.time + 1300 * NS, 1)]
        self.points["sda"].append((self.time + self.hold, level))
        self.points["sink_sda"].append((self.time + 140 * NS + stretch, sink))
        if stretch:
            self.points["sink_scl"] += [(self.time + 200 * NS, 0), (self.time + 1300 * NS + stretch, 1)]
        self.time += 2500 * NS + stretch
        return self

    def condition(self, level, hold=600 * NS):
        if self.points["sda"][-1][1] == level:
            self.bit(1 - level)
        self.points["sda"].append((self.time, level))
        self.time += hold
        return self

    def start(self):
        return self.bit(1).condition(0) if self.points["sda"][-1][1] == 0 else self.condition(0)

    def stop(self):
        return self.bit(0).condition(1, 1300 * NS)

    def restart(self):
        return self.bit(1).condition(0)

    def write(self, *data, sink_acks=False):
        for byte in data:
            for index in range(8):
                self.bit(byte >> 7 - index & 1)
            self.bit(1, sink=int(not sink_acks))
        return self

    def read(self, count):
        for index in range(count):
            for _ in range(8):
                self.bit(1)
            self.bit(int(index == count - 1))
        return self

    def probe(self, offset=0, count=2):
        return self.start().write(0x80, offset).restart().write(0x81).read(count).stop()
