"""One direction of the DDC repeater (DDC-1 to DDC-3)."""

from sn75dp.rtl.hdl import Block, Signal, always, always_comb, bit, block, instances


@block
def repeat(clk: Signal, scl: Signal, sda: Signal, pull_scl: Signal, pull_sda: Signal) -> Block:
    """Pull the far side low while the near side is low.

    Two synchronisers may resolve one instant a cycle apart. So SCL's fall crosses a cycle before
    everything else: zero-hold data stays behind it, and set-up time is kept.
    """
    scl_before, sda_before = bit(), bit()

    @always(clk.posedge)
    def delay() -> None:
        scl_before.next = scl
        sda_before.next = sda

    @always_comb
    def pull() -> None:
        pull_scl.next = not scl or not scl_before
        pull_sda.next = not sda_before

    return instances()
