"""Supply current and power."""

from enum import StrEnum

from ._figure import Figure, look_up
from ._signals import Level


class Mode(StrEnum):
    """What a chip is doing. DISPLAYPORT is every lane at 2.7 Gb/s, and TMDS every lane at 2.5 Gb/s."""

    DISPLAYPORT = "displayport"
    TMDS = "tmds"
    LOW_POWER = "low power"


def _ma(typical: float, most: float | None = None) -> Figure:
    return Figure(None, typical, most, "mA")


_CURRENTS = {
    "sn75dp122a": {
        Mode.DISPLAYPORT: {"VDD": _ma(60, 65), "VCC": _ma(0.1, 0.25), "VDD*1": _ma(0.1, 4)},
        Mode.TMDS: {"VDD": _ma(2, 4), "VCC": _ma(80, 110), "VDD*1": _ma(0.1, 4)},
        Mode.LOW_POWER: {"total": _ma(0.001, 0.016)},
    },
    "sn75dp118": {
        Mode.DISPLAYPORT: {"VCC": _ma(50, 55), "VDD": _ma(0.1, 2)},
        Mode.LOW_POWER: {"total": _ma(0.004, 0.01)},
    },
    "sn75dp119": {
        Mode.DISPLAYPORT: {"VCC": _ma(31.7, 41.4)},
        Mode.LOW_POWER: {"total": _ma(0.025, 0.1)},
    },
}

_POWERS = {
    "sn75dp122a": {
        Mode.DISPLAYPORT: Figure(None, 250, 305, "mW"),
        Mode.TMDS: Figure(None, 270, 420, "mW"),
        Mode.LOW_POWER: Figure(None, 0.075, 0.085, "mW"),
    },
    "sn75dp118": {
        Mode.DISPLAYPORT: Figure(None, 240, 280, "mW"),
        Mode.LOW_POWER: Figure(None, None, 0.04, "mW"),
    },
    "sn75dp119": {
        Mode.DISPLAYPORT: Figure(None, None, 150, "mW"),
        Mode.LOW_POWER: Figure(None, None, 0.36, "mW"),
    },
}

# EQ_CTL as tested, then EN: mid is one lane and high is two.
_HIGHEST = {Level.HIGH: {Level.MID: _ma(16.2, 21.3), Level.HIGH: _ma(31.7, 41.4)}}
_USUAL = {Level.LOW: {Level.MID: _ma(14.5), Level.HIGH: _ma(28.2)}}
_LOWEST = {Level.LOW: {Level.MID: _ma(12.9, 17.6), Level.HIGH: _ma(24.9, 34.1)}}
# VOD_CTL, then PRE_CTL. The table's footnotes extend its four test conditions to all nine settings.
_REDRIVER_CURRENTS = {
    Level.LOW: {Level.LOW: _USUAL, Level.MID: _USUAL, Level.HIGH: _HIGHEST},
    Level.MID: {Level.LOW: _LOWEST, Level.MID: _USUAL, Level.HIGH: _HIGHEST},
    Level.HIGH: {Level.LOW: _USUAL, Level.MID: _HIGHEST, Level.HIGH: _USUAL},
}


def supply_current(chip: str, mode: Mode) -> dict[str, Figure]:
    """The current by supply pin; in low power, one `total`. The SN75DP119's is for its hungriest straps."""
    return dict(look_up(look_up(_CURRENTS, chip, "a chip called {}"), mode, f"{chip} in mode {{}}"))


def power(chip: str, mode: Mode) -> Figure:
    """The power that the chip dissipates."""
    return look_up(look_up(_POWERS, chip, "a chip called {}"), mode, f"{chip} in mode {{}}")


def redriver_current(en: Level, vod_ctl: Level, pre_ctl: Level, eq_ctl: Level) -> Figure:
    """The SN75DP119's supply current at 2.7 Gb/s. Each output setting was tested at one `eq_ctl`."""
    by_eq = look_up(look_up(_REDRIVER_CURRENTS, vod_ctl, "VOD_CTL {}"), pre_ctl, "PRE_CTL {}")
    if en == Level.LOW:
        return _CURRENTS["sn75dp119"][Mode.LOW_POWER]["total"]
    by_en = look_up(by_eq, eq_ctl, f"EQ_CTL {{}} with VOD_CTL {vod_ctl} and PRE_CTL {pre_ctl}")
    return look_up(by_en, en, "EN {}")
