"""One direction of the DDC repeater, for the chip's own pads (DDC-1 to DDC-3)."""

from sn75dp.rtl.clocks import PIN_TO_OUTPUT_CYCLES, ClockRates
from sn75dp.rtl.hdl import Block, Signal, always, always_comb, bit, block
from sn75dp.rtl.i2c_decoder import I2cPads

TO_SINK_NS = 140  # the longest that a low may take to cross
TO_SOURCE_NS = 200


@block
def repeat(clk: Signal, near: I2cPads, far: I2cPads, clocks: ClockRates, limit_ns: int) -> Block:
    """Pull the far side low while the near side is low.

    Two synchronisers may resolve one instant a cycle apart. So SCL's fall crosses a cycle before
    everything else: zero-hold data stays behind it, and set-up time is kept. On a clock too slow
    to spare that cycle, SDA's fall crosses as fast as SCL's.
    """
    scl_before, sda_before = bit(), bit()

    @always(clk.posedge)
    def delay() -> None:
        scl_before.next = near.scl
        sda_before.next = near.sda

    @always_comb
    def pull_scl() -> None:
        far.pull_scl.next = not near.scl or not scl_before

    @always_comb
    def pull_sda() -> None:
        far.pull_sda.next = not sda_before

    @always_comb
    def pull_sda_at_once() -> None:
        far.pull_sda.next = not near.sda or not sda_before

    cycle_to_spare = clocks.within(PIN_TO_OUTPUT_CYCLES + 1, limit_ns)
    return delay, pull_scl, pull_sda if cycle_to_spare else pull_sda_at_once
