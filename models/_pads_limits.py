"""The times that a repeater on plain pads must keep (PAD-4, PAD-5)."""

from typing import NamedTuple

from sn75dp.models.limits import NS, US, Window

T_BUS_FREED = Window("the time to free the bus", 0, 100 * US)
RECOVERY_CLOCKS = 9


class I2cMode(NamedTuple):
    """A mode's times in the I²C specification, NXP's UM10204. All are minimums but the last two."""

    name: str
    low: int
    high: int
    start_setup: int
    start_hold: int
    stop_setup: int
    bus_free: int
    data_setup: int
    data_valid: int
    rise: int


STANDARD_MODE = I2cMode(
    "standard mode",
    low=4700 * NS,
    high=4000 * NS,
    start_setup=4700 * NS,
    start_hold=4000 * NS,
    stop_setup=4000 * NS,
    bus_free=4700 * NS,
    data_setup=250 * NS,
    data_valid=3450 * NS,
    rise=1000 * NS,
)
FAST_MODE = I2cMode(
    "fast mode",
    low=1300 * NS,
    high=600 * NS,
    start_setup=600 * NS,
    start_hold=600 * NS,
    stop_setup=600 * NS,
    bus_free=1300 * NS,
    data_setup=100 * NS,
    data_valid=900 * NS,
    rise=300 * NS,
)
