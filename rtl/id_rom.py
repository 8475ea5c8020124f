"""The DisplayPort dual-mode adaptor ID (ROM-2, ROM-4, ROM-5)."""

from sn75dp.rtl.hdl import Block, Signal, always, always_comb, bit, block, instances, named, word
from sn75dp.rtl.i2c_target import Transfer

ADDRESS = 0x40
FILLER = 0xFF
CONTENT = (*b"DP-HDMI ADAPTOR", 0x04, FILLER)
LAST = len(CONTENT) - 1  # 0x10, so bit 4 of the pointer marks it


@block
def restarting_pointer(clk: Signal, transfer: Transfer, pointer: Signal) -> Block:
    @always(clk.posedge)
    def move() -> None:
        """Every read starts at 0x00 (ROM-4)."""
        if not transfer.reading:
            pointer.next = 0
        elif transfer.byte_done and not pointer[4]:
            pointer.next = pointer + 1

    return instances()


@block
def written_pointer(clk: Signal, enable: Signal, transfer: Transfer, pointer: Signal) -> Block:
    was_reading, offset_taken = bit(), bit()

    @always(clk.posedge)
    def move() -> None:
        """The first byte written sets the pointer, and the end of a read clears it (ROM-5)."""
        was_reading.next = transfer.reading
        offset_taken.next = transfer.writing and (offset_taken or transfer.byte_done)
        if not enable or (was_reading and not transfer.reading):
            pointer.next = 0
        elif transfer.byte_done and transfer.writing and not offset_taken:
            if transfer.received < LAST:
                pointer.next = transfer.received[5:]
            else:
                pointer.next = LAST
        elif transfer.byte_done and transfer.reading and not pointer[4]:
            pointer.next = pointer + 1

    return instances()


@block
def id_rom(clk: Signal, enable: Signal, transfer: Transfer, subaddress: bool) -> Block:
    pointer, entry = word(LAST.bit_length()), word(8)

    @always_comb
    def look_up() -> None:
        entry.next = CONTENT[int(pointer)]

    # The last entry becomes the default of a case. GHDL 2.0 loses that on the way to Verilog.
    @always(clk.posedge)
    def fetch() -> None:
        transfer.to_send.next = FILLER if pointer[4] else entry

    if subaddress:
        return named(pointer=written_pointer(clk, enable, transfer, pointer)), look_up, fetch
    return named(pointer=restarting_pointer(clk, transfer, pointer)), look_up, fetch
