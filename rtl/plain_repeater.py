"""The DDC repeater for plain pads, which see their own pull (PAD-1 to PAD-6).

Such a pad cannot tell who holds a wire low, so copying levels both ways would latch. This repeater
follows the protocol instead, and passes each bit one way only. It holds the host's SCL low while
it plays the host's last bit to the sink, and while it fetches a target's next bit from there.
"""

from sn75dp.rtl.clocks import ClockRates
from sn75dp.rtl.hdl import Block, Signal, always, always_comb, bit, block, enum, instances, named, state_of
from sn75dp.rtl.i2c_controller import Order, i2c_controller
from sn75dp.rtl.i2c_decoder import I2cEvents, I2cPads

Relay = enum("NO_TRANSFER", "HOSTS_BIT", "FORWARD", "FETCH", "TARGETS_BIT")


@block
def hold_scl(holding: Signal, oe: Signal, scl: Signal, level: Signal) -> Block:
    """The core's pull takes some cycles to show at its input. A bounce of SCL in that time is no clock."""

    @always_comb
    def mask() -> None:
        """VHDL-93 cannot read an output, so `oe` is a copy."""
        oe.next = holding
        level.next = scl and not holding

    return instances()


@block
def follow_turns(clk: Signal, host: I2cEvents, last_bit: Signal, targets_turn: Signal) -> Block:
    """From each rise of SCL on, `targets_turn` says whose bit comes next."""
    addressing, reading, refused = bit(), bit(), bit()

    @always(clk.posedge)
    def at_acknowledge() -> None:
        """After a NACK no target speaks again, but for one that has only refused a written byte."""
        if host.start or (host.sample and host.in_ack):
            addressing.next = host.start
            reading.next = not host.start and (reading or (addressing and last_bit))
            refused.next = not host.start and (refused or (host.sda and (addressing or reading)))

    @always_comb
    def decode() -> None:
        targets_turn.next = not refused and host.in_ack != reading

    return instances()


@block
def relay(
    clk: Signal, enable: Signal, host: I2cEvents, src: I2cPads, snk: I2cPads, clocks: ClockRates
) -> Block:
    """The source's side. SCL is the host's in HOSTS_BIT and TARGETS_BIT, and held in FORWARD and FETCH."""
    state, order = state_of(Relay.NO_TRANSFER), Order()
    idle, targets_turn, fetched_low = bit(), bit(), bit()
    parts = named(
        turns=follow_turns(clk, host, order.level, targets_turn),
        sink=i2c_controller(clk, enable, host, order, snk, clocks),
    )

    @always_comb
    def decode() -> None:
        idle.next = state == Relay.NO_TRANSFER
        order.send.next = state == Relay.FORWARD
        order.receive.next = state == Relay.FETCH
        fetched_low.next = state == Relay.FETCH and order.sample and not order.sda
        src.pull_scl.next = state == Relay.FORWARD or state == Relay.FETCH

    @always(clk.posedge)
    def store() -> None:
        """Each side's bit is kept for the other. Clocks after a STOP carry no bits."""
        if host.sample and not idle:
            order.level.next = host.sda
        src.pull_sda.next = enable and not host.setup and (src.pull_sda or fetched_low)

    @always(clk.posedge)
    def step() -> None:
        if not enable or host.stop:
            state.next = Relay.NO_TRANSFER
        elif host.start:
            state.next = Relay.HOSTS_BIT
        elif state == Relay.HOSTS_BIT and host.setup:
            """Only as SCL falls is it known to have been a bit, and not the way to a START or STOP."""
            state.next = Relay.FORWARD
        elif state == Relay.FETCH and order.done:
            state.next = Relay.TARGETS_BIT
        elif (state == Relay.FORWARD and order.done) or (state == Relay.TARGETS_BIT and host.setup):
            """Both sides have had this bit, so the next one begins."""
            if targets_turn:
                state.next = Relay.FETCH
            else:
                state.next = Relay.HOSTS_BIT

    return parts, decode, store, step
