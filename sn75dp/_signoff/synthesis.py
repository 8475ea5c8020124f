"""The synthesis gate: no latch, no loop, and the size and speed on an iCE40 LP384."""

import json
from dataclasses import dataclass
from pathlib import Path

from sn75dp._flow.yosys import ToolError, run, workspace, yosys
from sn75dp.models._chips import CoreConfig

MAX_LUTS = {"sn75dp122a": 170}
MIN_FMAX_MHZ = {"sn75dp122a": 75}

# Latches and loops are counted on single gates, before any optimisation can hide them.
_INSPECT = """
read_verilog core.v
hierarchy -top {chip}
proc -norom
flatten
techmap
opt_clean
tee -o loops.txt scc
write_json gates.json
"""
_SYNTHESISE = "read_verilog core.v; synth_ice40 -top {chip}; delete t:$scopeinfo; write_json ice40.json"
_PLACE = "--lp384 --package cm49 --json ice40.json --seed 1 --timing-allow-fail --report timing.json"


@dataclass(frozen=True)
class Synthesis:
    luts: int
    flip_flops: int
    fmax_mhz: float | None  # None without a clock, or if the core could not be placed
    latches: int
    loops: int
    problems: list[str]  # empty when the gate is met


def synthesise(chip: str, verilog: str, config: CoreConfig) -> Synthesis:
    """Synthesise, place and time a core. It must also reach the clock that it was generated for."""
    needed_mhz = max(MIN_FMAX_MHZ.get(chip, 0), config.clk_mhz)
    luts = flip_flops = latches = loops = 0
    fmax_mhz, errors = None, []
    with workspace({"core.v": verilog}) as directory:
        try:
            yosys(_INSPECT.format(chip=chip), directory)
            latches = _count(directory / "gates.json", chip, "$_DLATCH")
            loops = (directory / "loops.txt").read_text(encoding="utf-8").count("Found an SCC")
            yosys(_SYNTHESISE.format(chip=chip), directory)
            luts = _count(directory / "ice40.json", chip, "SB_LUT4")
            flip_flops = _count(directory / "ice40.json", chip, "SB_DFF")
            fmax_mhz = _place(directory, needed_mhz)
        except ToolError as error:
            errors.append(str(error))

    problems = []
    if latches:
        problems.append(f"latches: {latches}, where none is allowed")
    if loops:
        problems.append(f"combinational loops: {loops}, where none is allowed")
    if luts > MAX_LUTS.get(chip, luts):
        problems.append(f"{luts} LUT4, where at most {MAX_LUTS[chip]} are allowed")
    if fmax_mhz is not None and fmax_mhz < needed_mhz:
        problems.append(f"{fmax_mhz:g} MHz, where {needed_mhz:g} MHz is needed")
    if fmax_mhz is None and chip in MIN_FMAX_MHZ and not errors:
        problems.append(f"no clocked path to time, where {needed_mhz:g} MHz is needed")
    return Synthesis(luts, flip_flops, fmax_mhz, latches, loops, problems + errors)


def _count(netlist: Path, chip: str, prefix: str) -> int:
    cells = json.loads(netlist.read_text(encoding="utf-8"))["modules"][chip]["cells"]
    return sum(cell["type"].startswith(prefix) for cell in cells.values())


def _place(directory: Path, target_mhz: float) -> float | None:
    """The slowest clock's frequency after routing, rounded down."""
    run("nextpnr-ice40", [*_PLACE.split(), "--freq", str(target_mhz)], directory)
    clocks = json.loads((directory / "timing.json").read_text(encoding="utf-8"))["fmax"]
    return min((int(clock["achieved"] * 10) / 10 for clock in clocks.values()), default=None)
