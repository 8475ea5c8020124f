"""SN75DP119: a two-lane redriver, set by three-level straps."""

from sn75dp.rtl.hdl import Block, Signal, always_comb, bit, block, instances

LOW, HIGH = 0b00, 0b11  # a strap after its two comparators; either other code is mid


@block
def sn75dp119(
    en: Signal,
    vod_ctl: Signal,
    pre_ctl: Signal,
    eq_ctl: Signal,
    lane_en: Signal,
    swing_100mv: Signal,
    pre_half_db: Signal,
    eq_db: Signal,
) -> Block:
    """Two-lane DisplayPort redriver: straps to drive settings."""
    off, vod_low, vod_high, pre_low, pre_high = (bit() for _ in range(5))

    @always_comb
    def levels() -> None:
        off.next = en == LOW
        vod_low.next = vod_ctl == LOW
        vod_high.next = vod_ctl == HIGH
        pre_low.next = pre_ctl == LOW
        pre_high.next = pre_ctl == HIGH

    # Expressions and not a table, which would become an always block. That stays X in a
    # simulation whose straps are tied off and never move.
    # fmt: off
    @always_comb
    def decode() -> None:
        """Lanes (RED-1), equalisation (RED-2), swing and pre-emphasis (RED-3)."""
        lane_en.next = 0b00 if off else 0b11 if en == HIGH else 0b01
        eq_db.next = 0 if off or eq_ctl == LOW else 6 if eq_ctl == HIGH else 3
        swing_100mv.next = (
            0 if off else
            3 if vod_low else
            4 if not vod_high else
            8 if pre_high else 6
        )
        pre_half_db.next = (
            0 if off else
            5 if vod_low and pre_low else
            17 if vod_low and pre_high else
            12 if vod_low else
            0 if pre_low or (vod_high and pre_high) else
            5 if vod_high else
            11 if pre_high else 7
        )
    # fmt: on

    return instances()
