"""From the two clock rates to cycle and tick counts. A rate that cannot meet a limit is refused."""

import math
from dataclasses import dataclass

PIN_TO_OUTPUT_CYCLES = 3  # two in the synchroniser, one in the output register
HPD_DELAY_NS = 110
MAX_CLK_MHZ = 500
SHORTEST_PULSE_NS = 100


class LimitError(ValueError):
    """The clock rates cannot meet one of the datasheet's limits."""


@dataclass(frozen=True)
class ClockRates:
    clk_mhz: float = 50
    timebase_hz: float = 1000

    def __post_init__(self) -> None:
        slowest = PIN_TO_OUTPUT_CYCLES * 1000 / HPD_DELAY_NS
        if not self.clk_mhz >= slowest:
            raise LimitError(
                f"a clk of {self.clk_mhz:g} MHz cannot meet tPD(HPD), at most {HPD_DELAY_NS} ns: "
                f"it takes {math.ceil(slowest * 10) / 10} MHz or more"
            )
        if self.clk_mhz > MAX_CLK_MHZ:
            raise LimitError(f"a clk of {self.clk_mhz:g} MHz is past the limit of {MAX_CLK_MHZ} MHz")
        fastest = 1e9 / (2 * SHORTEST_PULSE_NS)
        if not 1 <= self.timebase_hz <= fastest:
            raise LimitError(
                f"a timebase of {self.timebase_hz:g} Hz is out of range: it must be at least 1 Hz, and "
                f"at most {fastest / 1e6:g} MHz for each half to last the {SHORTEST_PULSE_NS} ns of CORE-5"
            )

    def cycles(self, ns: float) -> int:
        """The fewest clk cycles that last `ns`."""
        return math.ceil(ns * self.clk_mhz / 1000)

    def within(self, cycles: int, ns: float) -> bool:
        """Whether `cycles` clk cycles last no longer than `ns`."""
        return cycles * 1000 / self.clk_mhz <= ns

    @property
    def cycles_per_tick(self) -> int:
        return round(self.clk_mhz * 1e6 / self.timebase_hz)

    def ticks(self, timer: str, low_ms: float, nominal_ms: float, high_ms: float) -> int:
        """The count nearest `nominal_ms` that keeps `timer` inside its window.

        A timer starts anywhere between two ticks, so N ticks last from N - 1 to N periods.
        """
        period_ms = 1000 / self.timebase_hz
        latency_ms = 2 * PIN_TO_OUTPUT_CYCLES / self.clk_mhz / 1000
        fewest = math.ceil((low_ms + latency_ms) / period_ms) + 1
        most = math.floor((high_ms - latency_ms) / period_ms)
        if fewest > most:
            raise LimitError(
                f"a timebase of {self.timebase_hz:g} Hz cannot meet {timer}, {low_ms:g} to {high_ms:g} ms: "
                f"its period of {period_ms:g} ms is too coarse"
            )
        return min(max(round(nominal_ms / period_ms + 0.5), fewest), most)
