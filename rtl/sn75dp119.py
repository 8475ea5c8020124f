"""SN75DP119: a two-lane redriver, set by three-level straps."""

from sn75dp.rtl.hdl import Block, Signal, always_comb, block, concat, instances, word

LOW, MID, HIGH = range(3)
LEVELS = (LOW, MID, MID, HIGH)  # by the comparators' code; 10 cannot occur, and reads as mid

# (swing in mV, pre-emphasis in dB), by vod_ctl and then pre_ctl (RED-3)
DRIVE = (
    ((300, 2.5), (300, 6.0), (300, 8.5)),
    ((400, 0.0), (400, 3.5), (400, 5.5)),
    ((600, 0.0), (600, 2.5), (800, 0.0)),
)

LANES = tuple((0b00, 0b01, 0b11)[level] for level in LEVELS)
EQ_DB = tuple((0, 3, 6)[level] for level in LEVELS)
SWING = tuple(DRIVE[vod][pre][0] // 100 for vod in LEVELS for pre in LEVELS)
EMPHASIS = tuple(round(DRIVE[vod][pre][1] * 2) for vod in LEVELS for pre in LEVELS)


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
    drive = word(4)

    @always_comb
    def pair() -> None:
        drive.next = concat(vod_ctl, pre_ctl)

    @always_comb
    def decode() -> None:
        """Every output is 0 while en is low (RED-1)."""
        lane_en.next = LANES[int(en)]
        if en == 0:
            swing_100mv.next = 0
            pre_half_db.next = 0
            eq_db.next = 0
        else:
            swing_100mv.next = SWING[int(drive)]
            pre_half_db.next = EMPHASIS[int(drive)]
            eq_db.next = EQ_DB[int(eq_ctl)]

    return instances()
