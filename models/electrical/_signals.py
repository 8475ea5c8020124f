"""Swings, gain and thresholds."""

from enum import StrEnum

from sn75dp.models.sn75dp119 import Sn75dp119, _outputs

from ._figure import Figure, NotInDatasheet, look_up


class Gain(StrEnum):
    """What the resistor on DPVadj does to the output swing. The datasheets give no number for it."""

    INCREASED = "increased"
    NOMINAL = "nominal"
    DECREASED = "decreased"


class Level(StrEnum):
    """The state of a three-level pin of the SN75DP119. A floating pin is mid."""

    LOW = "low"
    MID = "mid"
    HIGH = "high"


# The control-pin tables say 6.49 kΩ and the test conditions 6.5 kΩ, for the same resistor.
_GAINS: dict[float, Gain] = {
    4530: Gain.INCREASED,
    6490: Gain.NOMINAL,
    6500: Gain.NOMINAL,
    10_000: Gain.DECREASED,
}

# Input swing: output less input, all in mV.
_SWING_CHANGES: dict[float, tuple[int, int, int]] = {
    200: (0, 30, 60),
    300: (-24, 11, 36),
    400: (-45, -15, 15),
    600: (-87, -47, -22),
}
_LINEAR_CHIPS = ("sn75dp122a", "sn75dp118")

_TMDS_SWINGS: dict[float, Figure] = {5110: Figure(400, None, 600, "mV")}

# A pre-emphasis setting as the golden model names it, in half dB: the least and the typical measured dB.
_PRE_EMPHASES: dict[int, tuple[float | None, float]] = {
    0: (None, 0),
    5: (None, 2.7),
    7: (0.9, 3.5),
    11: (3.3, 6),
    12: (3.3, 6),
    17: (7, 8.5),
}
_CONTROL_PIN_VOLTS = (-0.3, 5.5)  # the absolute maximum ratings


def gain(chip: str, dpvadj_ohms: float) -> Gain:
    """The gain that this resistor from DPVadj (DPadj on the SN75DP118) to ground selects."""
    gains = look_up(dict.fromkeys(_LINEAR_CHIPS, _GAINS), chip, "a gain resistor on {}")
    return look_up(gains, dpvadj_ohms, "a gain resistor of {} Ω")


def output_swing(chip: str, input_mv: float, dpvadj_ohms: float = 6490) -> Figure:
    """The differential swing of a DisplayPort output that tracks an input of `input_mv`."""
    if gain(chip, dpvadj_ohms) is not Gain.NOMINAL:
        raise NotInDatasheet(f"no datasheet figure for the swing at {dpvadj_ohms} Ω; covered: 6490")
    least, typical, most = look_up(_SWING_CHANGES, input_mv, "an input swing of {} mV")
    return Figure(input_mv + least, input_mv + typical, input_mv + most, "mV")


def tmds_swing(vsadj_ohms: float = 5110) -> Figure:
    """The SN75DP122A's single-ended TMDS swing into 50 Ω. Peak to peak, a pair has twice that."""
    return look_up(_TMDS_SWINGS, vsadj_ohms, "a swing resistor of {} Ω")


def _redriver_setting(
    vod_ctl: Level = Level.MID, pre_ctl: Level = Level.MID, eq_ctl: Level = Level.MID
) -> dict[str, int]:
    """What the golden model's outputs are with these straps."""
    codes = {level: code for code, level in enumerate(Level)}
    pins = {"EN": Level.HIGH, "VOD_CTL": vod_ctl, "PRE_CTL": pre_ctl, "EQ_CTL": eq_ctl}
    outputs = _outputs(*(look_up(codes, level, f"{pin} {{}}") for pin, level in pins.items()))
    return dict(zip(Sn75dp119.OUTPUTS, outputs, strict=True))


def redriver_swing(vod_ctl: Level, pre_ctl: Level) -> Figure:
    """The SN75DP119's differential output swing, peak to peak."""
    return Figure(None, 100 * _redriver_setting(vod_ctl, pre_ctl)["swing_100mv"], None, "mV")


def redriver_pre_emphasis(vod_ctl: Level, pre_ctl: Level) -> Figure:
    """The SN75DP119's pre-emphasis as measured at 2.7 Gb/s, which is not always the setting's name."""
    least, typical = _PRE_EMPHASES[_redriver_setting(vod_ctl, pre_ctl)["pre_half_db"]]
    return Figure(least, typical, None, "dB")


def redriver_equalisation(eq_ctl: Level) -> Figure:
    """The gain of the SN75DP119's equaliser. The datasheet does not say at what frequency."""
    return Figure(None, _redriver_setting(eq_ctl=eq_ctl)["eq_db"], None, "dB")


def three_level_range(level: Level, vcc: float = 3.3) -> Figure:
    """The voltages that the SN75DP119 is sure to read as `level`."""
    if not 3 <= vcc <= 3.6:
        raise NotInDatasheet(f"no datasheet figure for a supply of {vcc} V; covered: 3 to 3.6")
    ranges = {
        Level.LOW: Figure(None, None, 0.5, "V"),
        Level.MID: Figure(round(vcc / 2 - 0.3, 9), None, round(vcc / 2 + 0.3, 9), "V"),
        Level.HIGH: Figure(round(vcc - 0.5, 9), None, None, "V"),
    }
    return look_up(ranges, level, "a level called {}")


def three_level(volts: float, vcc: float = 3.3) -> Level:
    """How the SN75DP119 reads `volts` on a control pin. A voltage between two ranges is refused."""
    covered = []
    for level in Level:
        limits = three_level_range(level, vcc)
        low = _CONTROL_PIN_VOLTS[0] if limits.min is None else limits.min
        high = _CONTROL_PIN_VOLTS[1] if limits.max is None else limits.max
        if low <= volts <= high:
            return level
        covered.append(f"{low:g} to {high:g} ({level})")
    raise NotInDatasheet(f"no datasheet level for {volts} V at VCC = {vcc} V; covered: {', '.join(covered)}")
