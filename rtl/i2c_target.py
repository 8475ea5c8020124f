"""An I²C target that acknowledges every byte and never stretches SCL (ROM-1, 3, 6, 7, 9)."""

from dataclasses import dataclass, field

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
    state_of,
    word,
)
from sn75dp.rtl.i2c_decoder import I2cEvents

Target = enum("IDLE", "ADDRESSING", "READING", "WRITING")


@dataclass
class Transfer:
    """`reading` and `writing` last from the address's acknowledge to the end of the transfer.

    `byte_done` strobes as each acknowledge slot opens, and `received` is valid with it.
    `to_send` must be ready when that slot closes.
    """

    reading: Signal = field(default_factory=bit)
    writing: Signal = field(default_factory=bit)
    byte_done: Signal = field(default_factory=bit)
    received: Signal = field(default_factory=lambda: word(8))
    to_send: Signal = field(default_factory=lambda: word(8))


@block
def i2c_target(
    clk: Signal, enable: Signal, events: I2cEvents, transfer: Transfer, pull_sda: Signal, address: int
) -> Block:
    state, ours = state_of(Target.IDLE), bit()

    @always_comb
    def decode() -> None:
        ours.next = transfer.received[8:1] == address
        transfer.byte_done.next = events.setup and events.in_ack
        transfer.reading.next = state == Target.READING
        transfer.writing.next = state == Target.WRITING

    @always(clk.posedge)
    def shift_in() -> None:
        if events.sample:
            transfer.received.next = concat(transfer.received[7:], events.sda)

    @always(clk.posedge)
    def step() -> None:
        if not enable or events.start or events.stop:
            if enable and events.start:
                state.next = Target.ADDRESSING
            else:
                state.next = Target.IDLE
            pull_sda.next = 0
        elif events.sample:
            """A NACK ends a read. The pad hides our own acknowledge, so that one does not count."""
            if transfer.reading and events.in_ack and events.sda and not pull_sda:
                state.next = Target.IDLE
        elif events.setup:
            if not events.in_ack:
                pull_sda.next = transfer.reading and not transfer.to_send[events.position[3:]]
            elif state == Target.ADDRESSING:
                pull_sda.next = ours
                if not ours:
                    state.next = Target.IDLE
                elif transfer.received[0]:
                    state.next = Target.READING
                else:
                    state.next = Target.WRITING
            else:
                pull_sda.next = transfer.writing

    return instances()
