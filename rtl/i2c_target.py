"""An I²C target that acknowledges every byte and never stretches SCL (ROM-1, 3, 6, 7, 9)."""

from dataclasses import dataclass, field

from sn75dp.rtl.hdl import Block, Signal, always, always_comb, bit, block, concat, instances, word
from sn75dp.rtl.i2c_decoder import I2cEvents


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
    addressing, in_ack, ours = bit(), bit(), bit()
    position = word(4)  # the bit on the wire, 7 down to 0; it wraps to 15 for the acknowledge

    @always_comb
    def decode() -> None:
        in_ack.next = position[3]
        ours.next = transfer.received[8:1] == address
        transfer.byte_done.next = events.setup and position[3]

    @always(clk.posedge)
    def shift_in() -> None:
        if events.sample:
            transfer.received.next = concat(transfer.received[7:], events.sda)

    @always(clk.posedge)
    def step() -> None:
        if not enable or events.start or events.stop:
            addressing.next = enable and events.start
            transfer.reading.next = 0
            transfer.writing.next = 0
            position.next = 7
            pull_sda.next = 0
        elif events.sample:
            if not in_ack:
                position.next = position - 1
            else:
                """A NACK ends a read. The pad hides our own acknowledge, so that one does not count."""
                position.next = 7
                transfer.reading.next = transfer.reading and (pull_sda or not events.sda)
        elif events.setup:
            if not in_ack:
                pull_sda.next = transfer.reading and not transfer.to_send[position[3:]]
            elif addressing:
                addressing.next = 0
                transfer.reading.next = ours and transfer.received[0]
                transfer.writing.next = ours and not transfer.received[0]
                pull_sda.next = ours
            else:
                pull_sda.next = transfer.writing

    return instances()
