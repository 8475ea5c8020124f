"""The contract's timing limits. All times are whole picoseconds."""

from typing import NamedTuple

NS = 1_000
US = 1_000 * NS
MS = 1_000 * US
S = 1_000 * MS


def format_time(time: int) -> str:
    """A time in the largest unit that it fills, such as `152.003 ms`."""
    for unit, name in ((S, "s"), (MS, "ms"), (US, "µs"), (NS, "ns")):
        if abs(time) >= unit:
            return f"{time / unit:.7g} {name}"
    return f"{time} ps"


class Window(NamedTuple):
    """A delay or a timer may take any value from `low` to `high`, both included."""

    name: str
    low: int
    high: int

    def __str__(self) -> str:
        if self.low == 0:
            return f"{self.name} is at most {format_time(self.high)}"
        return f"{self.name} is {format_time(self.low)} to {format_time(self.high)}"


def widen(measured: dict[Window, tuple[int, int]], window: Window, *values: int) -> None:
    """Take `values` into the least and greatest that `measured` holds for `window`."""
    values += measured.get(window, ())
    measured[window] = (min(values), max(values))


T1 = Window("T1", 2 * MS, 4_700 * US)
T2 = Window("T2", 170 * MS, 400 * MS)
T_T = Window("tT", 200 * MS, 400 * MS)
T_PD_HPD = Window("tPD(HPD)", 0, 110 * NS)
T_PD_CAD = Window("tPD(CAD)", 0, 30 * NS)
T_SETTLE = Window("settling time", 0, 1 * US)
T_RESET = Window("reset delay", 0, 200 * NS)
T_SINK_LOW = Window("tPHL(source to sink)", 0, 140 * NS)
T_SINK_RELEASE = Window("tPLH(source to sink)", 0, 459 * NS)
T_SOURCE_LOW = Window("tPHL(sink to source)", 0, 200 * NS)
T_SOURCE_RELEASE = Window("tPLH(sink to source)", 0, 251 * NS)
T_ROM_DATA = Window("ROM data delay", 0, 900 * NS)

RESET_PULSE = 500 * NS  # CORE-2: the shortest reset
CONTROL_PULSE = 100 * NS  # CORE-5: the shortest pulse that is always seen
EDGE_RACE = 110 * NS  # CORE-5: edges closer than this may be taken in either order
I2C_SPIKE = 50 * NS  # ROM-8: shorter pulses are ignored
I2C_DATA_LEAD = 300 * NS  # ROM-8: an SDA edge up to this long before SCL falls is data
I2C_CONDITION_HOLD = 600 * NS  # ROM-8: with SCL high this long after it, it is a START or STOP
I2C_DATA_SETUP = 100 * NS  # fast-mode I²C: SDA is steady this long before SCL rises
I2C_HIGH = 600 * NS  # fast-mode I²C: the shortest high on SCL
