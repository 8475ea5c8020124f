"""The proof gate: the properties in formal/, each proved by k-induction and covered by a trace."""

import math
import re
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from sn75dp._errors import UsageError
from sn75dp._signoff import netlist
from sn75dp._signoff.simulator import Step, simulate
from sn75dp._signoff.yosys import ToolError, sby, workspace, yosys
from sn75dp.formal.tours import tour
from sn75dp.models._chips import CoreConfig
from sn75dp.models.limits import RESET_PULSE, T1, T2, T_PD_HPD, T_RESET, T_T, US, S

_DEPTH = 7
_TOUR_TICKS = 65536  # a longer timer is covered by counting this far
_TIMERS = {"T1": (T1, "t1_timer_count"), "T2": (T2, "sel_t2_count"), "TT": (T_T, "unplug_count")}
_HEADING = re.compile(r"// proof (\w+) \((.+?)\): (.+)")

_COVER = """
read_verilog -formal -sv core.sv
proc -norom
prep -top {chip}
delete -output o:*
async2sync
chformal -lower
{to_gates}
write_json gates.json
"""
_PROVE = """
[options]
mode prove
depth {depth}
expect pass,fail,unknown
vcd off
[engines]
smtbmc --nopresat z3
[script]
read_verilog -formal -sv core.sv
proc -norom
prep -top {chip}
{removals}
[files]
core.sv
"""


@dataclass(frozen=True)
class Proof:
    name: str
    statement: str
    rules: tuple[str, ...]
    proved: bool
    covered: bool
    detail: str


def prove(chip: str, verilog: str, config: CoreConfig) -> list[Proof]:
    """Prove a core's properties. The gate is met when each is both proved and covered."""
    if config.one_clock and chip != "sn75dp119":
        raise UsageError("the proofs need a core with a timebase pin: one that divides clk never rests")
    limits = _limits(verilog, config)
    properties = _properties(chip)
    headings = _HEADING.findall(properties)
    with workspace({"core.sv": _instrument(verilog, properties, limits)}) as directory:
        try:
            covers, failures = _take_tour(chip, limits, directory)
            failures |= _induct(chip, directory, set(failures))
        except ToolError as error:
            covers, failures = {}, {name: str(error) for name, _, _ in headings}

    proofs = []
    for name, rules, statement in headings:
        faults = [fault for label, fault in failures.items() if label.partition("__")[0] == name]
        cycle = covers.get(f"{name}__cover")
        detail = faults[0] if faults else f"proved by {_DEPTH}-induction"
        detail += "; not covered" if cycle is None else f"; covered in cycle {cycle}"
        proofs.append(Proof(name, statement, tuple(rules.split(", ")), not faults, cycle is not None, detail))
    return proofs


def _properties(name: str) -> str:
    file = resources.files("sn75dp.formal").joinpath(f"{name}.sv")
    if not file.is_file():
        raise UsageError(f"{name} has no properties: formal/{name}.sv is missing")
    text = file.read_text(encoding="utf-8")
    return re.sub(r'`include "(\w+)\.sv"', lambda include: _properties(include[1]), text)


def _limits(verilog: str, config: CoreConfig) -> dict[str, int]:
    """The contract's limits in cycles and ticks. They come from the models, not from the RTL."""
    cycle, period = US / config.clk_mhz, S / config.timebase_hz
    limits = {
        "RESET_PULSE": int(RESET_PULSE / cycle),
        "RESET_DELAY": int(T_RESET.high / cycle),
        "REST": int(64 * max(1, config.clk_mhz / 50)),
        "TOUR_TICKS": _TOUR_TICKS,
    }
    for name, (window, counter) in _TIMERS.items():
        limits[f"{name}_FEWEST"] = math.ceil(window.low / period) + 1
        limits[f"{name}_MOST"] = math.floor((window.high - T_PD_HPD.high) / period)
        # Only a lemma uses the core's own count, so a wrong one can lose a proof but never win one.
        last = re.search(rf"\b{counter} == (\d+)", verilog)
        limits[f"{name}_TICKS"] = int(last[1]) + 1 if last else 0
    return limits


def _instrument(verilog: str, properties: str, limits: dict[str, int]) -> str:
    """Put the properties inside the core's module, where they see its signals. Yosys has no `bind`."""
    core = verilog.rpartition("endmodule")[0]
    registers = ", ".join(re.findall(r"^reg (?:\[.*\] )?(\w+);", core, re.MULTILINE))
    parameters = "".join(f"localparam {name} = {value};\n" for name, value in limits.items())
    state = f"wire [$bits({{{registers}}}) - 1:0] f_state = {{{registers}}};\n" if registers else ""
    return f"{core}`default_nettype none\n{parameters}{state}{properties}endmodule\n"


def _take_tour(chip: str, limits: dict[str, int], directory: Path) -> tuple[dict[str, int], dict[str, str]]:
    """The first cycle of the chip's tour at each cover statement, and the assertions that it breaks."""
    yosys(_COVER.format(chip=chip, to_gates=netlist.TO_GATES), directory)
    gates = netlist.read((directory / "gates.json").read_text(encoding="utf-8"), chip)
    seen = simulate(gates, (Step(levels, cycles, cycles) for cycles, levels in tour(chip, limits)))
    cycles = {label: activity.first for (label, _), activity in seen.items()}
    covers = {label: cycle for label, cycle in cycles.items() if label.endswith("__cover")}
    broken = sorted(cycles.keys() - covers.keys())
    return covers, {label: f"{label} fails in cycle {cycles[label]} of the cover trace" for label in broken}


def _induct(chip: str, directory: Path, broken: set[str]) -> dict[str, str]:
    """Why each assertion is not proved.

    The assertions lean on each other. So those that fail are dropped, until the rest pass without them.
    """
    failures: dict[str, str] = {}
    while True:
        removals = "\n".join(f"chformal -remove c:{label}" for label in sorted(broken | set(failures)))
        log = sby(_PROVE.format(chip=chip, depth=_DEPTH, removals=removals), directory)
        if "DONE (PASS" in log:
            return failures
        found = re.findall(r"engine_0\.(basecase|induction):.* Assert failed in \w+: (\w+)", log)
        if not {label for _, label in found} - broken - set(failures):
            raise ToolError(f"yowasp-sby gave no verdict: {log.splitlines()[-1]}")
        for stage, label in sorted(found):
            reason = "has a counterexample from power-up" if stage == "basecase" else "fails in induction"
            failures.setdefault(label, f"{label} {reason}")
