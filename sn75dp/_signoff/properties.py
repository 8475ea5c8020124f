"""The files of formal/, put together for one core, and the contract's limits in that core's cycles."""

import math
import re
from collections.abc import Mapping
from importlib import resources
from typing import NamedTuple

from sn75dp._errors import UsageError
from sn75dp.models import limits, rom
from sn75dp.models._chips import CoreConfig
from sn75dp.models.limits import NS, US, S
from sn75dp.rtl import i2c_controller
from sn75dp.rtl.clocks import ClockRates
from sn75dp.rtl.convert import registers

_TIMERS = {
    "T1": (limits.T1, "t1_timer_count"),
    "T2": (limits.T2, "sel_t2_count"),
    "TT": (limits.T_T, "unplug_count"),
}
_LONGEST_WAIT = 10_000  # ticks, or cycles of one tick, that a stimulus will sit through
_CONDITIONAL = re.compile(r"(?ms)^`ifdef (\w+)\n(.*?)(?:^`else\n(.*?))?^`endif\n")


class Property(NamedTuple):
    name: str
    rules: tuple[str, ...]
    statement: str

    def owns(self, label: str) -> bool:
        """An assertion or a cover is labelled `NAME` or `NAME__part`."""
        return label.partition("__")[0] == self.name


class Sources:
    """Properties and lemmas go inside the core's module, since Yosys has no `bind`."""

    def __init__(self, chip: str, verilog: str, config: CoreConfig) -> None:
        state = ", ".join(registers(verilog))
        self._options = {
            "CLOCKED": bool(state),
            "ONE_CLOCK": config.one_clock,
            "PLAIN_PADS": config.plain_pads,
            "SUBADDRESS": config.subaddress,
        }
        self._core = verilog.rpartition("endmodule")[0]
        self._limits = _declare(self._options | _limits(config))
        self._limits += f"localparam CONTENTS = {8 * len(rom.CONTENTS)}'h{rom.CONTENTS.hex()};\n"
        # All that the properties see of the core, besides its ports.
        if state and config.one_clock:
            self._core += "wire f_own_tick = tick;\n"
        elif state:
            self._core += f"wire [$bits({{{state}}}) - 1:0] f_registers = {{{state}}};\n"
        self._properties = self._read(f"{chip}.sv")
        self._lemmas = (
            _declare(_own_counts(verilog, config)) + self._read(f"lemmas/{chip}.sv") if state else ""
        )
        self._stimulus = self._read(f"stimuli/{chip}.sv")

    @property
    def properties(self) -> list[Property]:
        found = re.findall(r"(?m)^// property (\w+) \((.+?)\): (.+)", self._properties)
        return [Property(name, tuple(rules.split(", ")), statement) for name, rules, statement in found]

    def labels(self, macro: str) -> list[str]:
        """Of each ASSERT, COVER or LEMMA."""
        return re.findall(rf"(?m)^`{macro}\((\w+),", self._properties + self._lemmas)

    def for_proof(self) -> str:
        strict = "`default_nettype none\n"  # or a misspelt name would be a new wire
        module = f"{self._core}{strict}{self._limits}{self._properties}{self._lemmas}endmodule\n"
        return self._read("for_proof.sv") + module

    def for_simulation(self) -> str:
        module = f"{self._core}{self._limits}{self._properties}endmodule\n"
        bench = f"module bench;\n{self._limits}{self._stimulus}endmodule\n"
        return self._read("for_simulation.sv") + module + bench

    def _read(self, name: str) -> str:
        """With `ifdef and `include resolved, so that the text holds just what applies to this core."""
        file = resources.files("sn75dp.formal").joinpath(name)
        if not file.is_file():
            raise UsageError(f"formal/{name} is missing")
        text = file.read_text(encoding="utf-8")
        text = _CONDITIONAL.sub(lambda found: found[2] if self._options[found[1]] else found[3] or "", text)
        return re.sub(r'`include "(.+)"', lambda found: self._read(found[1]), text)


def _declare(values: Mapping[str, int]) -> str:
    return "".join(f"localparam {name} = {int(value)};\n" for name, value in values.items())


def _limits(config: CoreConfig) -> dict[str, int]:
    """They come from the golden model's limits, not from the RTL, and are rounded to the safe side."""

    def at_least(time: int) -> int:
        return math.ceil(time / NS * config.clk_mhz / 1000)

    def at_most(time: int) -> int:
        return math.floor(time / NS * config.clk_mhz / 1000)

    period = S / config.timebase_hz
    values = {
        "RESET_PULSE": at_most(limits.RESET_PULSE),
        "RESET_DELAY": at_most(limits.T_RESET.high),
        "REST": config.cycles_after_port,
        "TIMEBASE_REST": config.cycles_after_timebase,
        "TICK_CYCLES": round(config.clk_mhz * 1e6 / config.timebase_hz),
        "LONGEST_WAIT": _LONGEST_WAIT,
        "SINK_LOW": at_most(limits.T_SINK_LOW.high),
        "SINK_RELEASE": at_most(limits.T_SINK_RELEASE.high),
        "SOURCE_LOW": at_most(limits.T_SOURCE_LOW.high),
        "SOURCE_RELEASE": at_most(limits.T_SOURCE_RELEASE.high),
        "SPIKE": at_least(limits.I2C_SPIKE),
        "CONDITION": at_least((limits.I2C_DATA_LEAD + limits.I2C_CONDITION_HOLD) // 2),
        "ROM_DATA": at_most(limits.T_ROM_DATA.high),
        "ADDRESS": rom.ADDRESS,
        "LAST": len(rom.CONTENTS) - 1,
        "T_LOW": at_least(4_700 * NS),  # also tSU;STA and tBUF
        "T_HIGH": at_least(4 * US),  # also tHD;STA and tSU;STO
        "T_RISE": at_least(1 * US),
        "T_SETUP": at_least(1 * US + 250 * NS),  # the slowest rise, and then tSU;DAT
        "T_LET_GO": at_most(100 * US),
    }
    for name, (window, _) in _TIMERS.items():
        values[f"{name}_FEWEST"] = math.ceil(window.low / period) + 1
        values[f"{name}_MOST"] = math.floor((window.high - limits.T_PD_HPD.high) / period)
    return values


def _own_counts(verilog: str, config: CoreConfig) -> dict[str, int]:
    """The core's own counts, for the lemmas alone."""
    clocks = ClockRates(config.clk_mhz, config.timebase_hz)
    counts = {
        "SHORT_STEP": clocks.cycles(i2c_controller.SHORT_NS),
        "LONG_STEP": clocks.cycles(i2c_controller.LONG_NS),
    }
    for name, (_, counter) in _TIMERS.items():
        if last := re.search(rf"\b{counter} == (\d+)", verilog):
            counts[f"{name}_TICKS"] = int(last[1]) + 1
    return counts
