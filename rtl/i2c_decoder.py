"""SCL and SDA, decoded once into strobes (ROM-8)."""

from dataclasses import dataclass, field

from sn75dp.rtl.clocks import ClockRates
from sn75dp.rtl.hdl import Block, Signal, always, always_comb, bit, block, concat, instances, named, word
from sn75dp.rtl.inputs import deglitch

SPIKE_NS = 50
CONDITION_NS = 450  # midway between 300 ns, still data, and 600 ns, a START or STOP


@dataclass
class I2cPads:
    """One bus: its wires' levels after the synchronisers, and the repeater's pulls on them."""

    scl: Signal = field(default_factory=bit)
    sda: Signal = field(default_factory=bit)
    pull_scl: Signal = field(default_factory=bit)
    pull_sda: Signal = field(default_factory=bit)


@dataclass
class I2cEvents:
    """Strobes of one cycle. `sda` is valid with `sample`.

    `position` is the bit that the next `sample` takes: 7 down to 0, and then the acknowledge,
    which `in_ack` marks. It means nothing until the first START.
    """

    start: Signal = field(default_factory=bit)
    stop: Signal = field(default_factory=bit)
    sample: Signal = field(default_factory=bit)  # SCL rose
    setup: Signal = field(default_factory=bit)  # SCL fell, so SDA may move
    sda: Signal = field(default_factory=bit)
    position: Signal = field(default_factory=lambda: word(4))
    in_ack: Signal = field(default_factory=bit)


def spike_samples(clocks: ClockRates) -> int:
    """More samples in a row than a spike can fill."""
    return clocks.cycles(SPIKE_NS) + 1


@block
def decode_i2c(
    clk: Signal, enable: Signal, raw_scl: Signal, raw_sda: Signal, events: I2cEvents, clocks: ClockRates
) -> Block:
    """An SDA edge is a START or STOP if SCL stays high for CONDITION_NS after it.

    Edges wait in a shift register, not on a counter, so that each is judged alone: a START
    still counts when the first data bit follows it before SCL falls.
    """
    samples = spike_samples(clocks)
    oldest = clocks.cycles(CONDITION_NS) - 1
    scl, scl_before, sda_before, sda_moved, sda_judged = (bit() for _ in range(5))
    waiting = word(oldest + 1)
    filters = named(
        scl_filter=deglitch(clk, raw_scl, scl, samples),
        sda_filter=deglitch(clk, raw_sda, events.sda, samples),
    )

    @always(clk.posedge)
    def watch() -> None:
        scl_before.next = scl
        sda_before.next = events.sda
        if enable and scl and scl_before:
            waiting.next = concat(waiting[oldest:], sda_moved)
            sda_judged.next = sda_judged != waiting[oldest]
        else:
            waiting.next = 0
            sda_judged.next = events.sda

    @always(clk.posedge)
    def count_bits() -> None:
        if events.start or (events.sample and events.in_ack):
            events.position.next = 7
        elif events.sample:
            events.position.next = events.position - 1

    @always_comb
    def strobe() -> None:
        sda_moved.next = events.sda != sda_before
        events.start.next = waiting[oldest] and sda_judged
        events.stop.next = waiting[oldest] and not sda_judged
        events.sample.next = scl and not scl_before
        events.setup.next = scl_before and not scl
        events.in_ack.next = events.position[3]  # it has wrapped round

    return filters, watch, count_bits, strobe


@block
def wake_on_sda(clk: Signal, enable: Signal, events: I2cEvents, awake: Signal) -> Block:
    """`awake` is `enable`, but rises only with the next fall of SDA.

    It is for a target whose decoder runs without it. A START that was already waiting in the
    decoder as the target was turned on then does not count (ROM-9).
    """
    sda_before, woken = bit(), bit()

    @always(clk.posedge)
    def wake() -> None:
        sda_before.next = events.sda
        woken.next = enable and (woken or (sda_before and not events.sda))

    @always_comb
    def output() -> None:
        awake.next = enable and woken

    return instances()
