"""The datasheets' analog figures, as look-ups. Nothing is interpolated: an untested condition is refused."""

from ._figure import Figure, NotInDatasheet
from ._main_link import MainLink, main_link
from ._signals import (
    Gain,
    Level,
    gain,
    output_swing,
    redriver_equalisation,
    redriver_pre_emphasis,
    redriver_swing,
    three_level,
    three_level_range,
    tmds_swing,
)
from ._supply import Mode, power, redriver_current, supply_current

__all__ = [
    "Figure",
    "Gain",
    "Level",
    "MainLink",
    "Mode",
    "NotInDatasheet",
    "gain",
    "main_link",
    "output_swing",
    "power",
    "redriver_current",
    "redriver_equalisation",
    "redriver_pre_emphasis",
    "redriver_swing",
    "supply_current",
    "three_level",
    "three_level_range",
    "tmds_swing",
]
