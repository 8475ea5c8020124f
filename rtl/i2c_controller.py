"""The controller of the sink's bus, on plain pads (PAD-1, PAD-4, PAD-5).

It keeps standard mode's minimum times, which are fast mode's too. Each half of a clock is a long
step and then a short one, and SDA moves between the two:

    state   HOLD        SETUP HIGH        TAIL  HOLD
    SCL     __________________/‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾\\_____
    SDA     ============X=============================
"""

from dataclasses import dataclass, field

from sn75dp.rtl.clocks import ClockRates
from sn75dp.rtl.hdl import (
    Block,
    Signal,
    always,
    always_comb,
    bit,
    block,
    concat,
    enum,
    instances,
    named,
    state_of,
    word,
)
from sn75dp.rtl.i2c_decoder import I2cEvents, I2cPads, spike_samples
from sn75dp.rtl.inputs import deglitch

LONG_NS = 4000  # tHD;STA and tSU;STO. With a short step it makes tLOW, tHIGH, tSU;STA and tBUF.
SHORT_NS = 1400  # the slowest rise, 1,000 ns, and then tSU;DAT or the time that it takes to see it
RECOVERY_CLOCKS = 9

Controller = enum("FREE", "HOLD", "SETUP", "HIGH", "TAIL", "STOPPING")


@dataclass
class Order:
    """`send` or `receive` asks for one clock, and is held until `done` strobes.

    If the host has made a START since the last order, `send` plays that in place of a bit.
    A STOP needs no order.
    """

    send: Signal = field(default_factory=bit)
    receive: Signal = field(default_factory=bit)
    level: Signal = field(default_factory=bit)  # the host's SDA as its SCL last rose
    sample: Signal = field(default_factory=bit)  # strobes a short step before `done`
    sda: Signal = field(default_factory=bit)  # the sink's, valid with `sample`
    done: Signal = field(default_factory=bit)


@block
def step_timer(clk: Signal, restart: Signal, short: Signal, elapsed: Signal, clocks: ClockRates) -> Block:
    """`elapsed` rises in a step's last cycle. The count then stands still (CORE-6)."""
    short_count, long_count = clocks.cycles(SHORT_NS) - 2, clocks.cycles(LONG_NS) - 2
    count = word((long_count + 1).bit_length())

    @always(clk.posedge)
    def advance() -> None:
        if restart:
            count.next = 0
            elapsed.next = 0
        elif not elapsed:
            """On the way up, a value is the first to have all of its own ones. That takes fewer gates."""
            count.next = count + 1
            elapsed.next = count & long_count == long_count or (short and count & short_count == short_count)

    return instances()


@block
def i2c_controller(
    clk: Signal, enable: Signal, host: I2cEvents, order: Order, pads: I2cPads, clocks: ClockRates
) -> Block:
    """Plays the host's bits, STARTs and STOPs, at its own pace.

    The host cannot be held while its SCL is high, so its STARTs and STOPs are noted until they can
    be played. The clock that carries them opens at the host's `level`: 0 before a STOP, 1 before a
    START. That is enough to play them in order, less any START that a STOP undid at once.
    """
    state = state_of(Controller.FREE)
    scl, short, restart, elapsed, waiting, stretched = (bit() for _ in range(6))
    free, start_due, stop_due, condition_due, blocked = (bit() for _ in range(5))
    retries = word(RECOVERY_CLOCKS)  # a bit for each
    parts = named(
        scl_filter=deglitch(clk, pads.scl, scl, spike_samples(clocks)),
        sda_filter=deglitch(clk, pads.sda, order.sda, spike_samples(clocks)),
        timer=step_timer(clk, restart, short, elapsed, clocks),
    )

    @always_comb
    def decode() -> None:
        pads.pull_scl.next = state == Controller.HOLD or state == Controller.SETUP
        short.next = state == Controller.SETUP or state == Controller.TAIL or state == Controller.STOPPING
        stretched.next = (state == Controller.FREE or state == Controller.HIGH) and not scl
        waiting.next = (state == Controller.FREE and not order.send) or (
            state == Controller.HOLD and not (order.send or order.receive or stop_due)
        )
        free.next = state == Controller.FREE
        condition_due.next = (start_due or stop_due) and not pads.pull_sda

    @always_comb
    def strobe() -> None:
        restart.next = not enable or stretched or (elapsed and not waiting)
        blocked.next = condition_due and not order.sda and not retries[RECOVERY_CLOCKS - 1]
        order.sample.next = elapsed and state == Controller.HIGH
        order.done.next = elapsed and state == Controller.TAIL and not condition_due

    @always(clk.posedge)
    def note_conditions() -> None:
        """On a free bus a STOP has been played, or has nothing to end."""
        stop_due.next = not free and (stop_due or host.stop)
        start_due.next = host.start or (start_due and not order.done)

    @always(clk.posedge)
    def count_retries() -> None:
        """A sink that holds SDA against a START or STOP gets more clocks, but only so many (PAD-5)."""
        if free or order.done:
            retries.next = 0
        elif elapsed and blocked and (state == Controller.TAIL or state == Controller.STOPPING):
            retries.next = concat(retries[RECOVERY_CLOCKS - 1 :], True)

    @always(clk.posedge)
    def step() -> None:
        if not enable:
            state.next = Controller.FREE
            pads.pull_sda.next = 0
        elif elapsed and not waiting:
            if state == Controller.FREE:
                """FREE: the bus has been free for long enough, and a START is due."""
                state.next = Controller.TAIL
            elif state == Controller.HOLD:
                """HOLD: SCL is low, and SDA takes its next level."""
                state.next = Controller.SETUP
                pads.pull_sda.next = not order.level and (stop_due or (order.send and not start_due))
            elif state == Controller.SETUP:
                """SETUP: SDA has settled, so SCL is let go."""
                state.next = Controller.HIGH
            elif state == Controller.HIGH:
                """HIGH: timed from when the sink lets SCL rise. A STOP is made now."""
                if stop_due and pads.pull_sda:
                    state.next = Controller.STOPPING
                    pads.pull_sda.next = 0
                else:
                    state.next = Controller.TAIL
            elif state == Controller.TAIL:
                """TAIL: a START is made now, or else the clock ends."""
                if condition_due and not blocked:
                    state.next = Controller.HIGH
                    pads.pull_sda.next = 1
                else:
                    state.next = Controller.HOLD
            else:
                """STOPPING: SDA has had time to rise."""
                if blocked:
                    state.next = Controller.HOLD
                else:
                    state.next = Controller.FREE

    return parts, decode, strobe, note_conditions, count_retries, step
