"""The synthesis gate: no latch, no loop, and the size and speed on an iCE40."""

import json
from dataclasses import dataclass
from pathlib import Path

from sn75dp._flow.nextpnr import NETLIST, place, synthesis_script
from sn75dp._flow.yosys import workspace, yosys
from sn75dp._signoff.gate import Core, Finding, Gate, Subject, Table
from sn75dp.models._chips import CoreConfig

MAX_LUTS = {
    ("sn75dp122a", CoreConfig()): 100,
    ("sn75dp122a", CoreConfig(subaddress=True)): 170,
    ("sn75dp122a", CoreConfig(plain_pads=True)): 180,
}
MIN_FMAX_MHZ = {"sn75dp122a": 75}

_OUR_DEVICE = ["--lp384", "--package", "cm49"]
_ROOMY_DEVICE = ["--lp8k", "--package", "cm225"]  # for a user's core: as fast, and twenty times the size

# Latches and loops are counted on single gates, before any optimisation can hide them.
_INSPECT = """
hierarchy -check -top {top}
proc -norom
flatten
techmap
opt_clean
tee -o loops.txt scc
write_json gates.json
"""


@dataclass(frozen=True)
class Synthesis:
    """A core with a latch or a loop goes no further, and so has no size or speed."""

    latches: int
    loops: int
    luts: int | None = None
    flip_flops: int | None = None
    fmax_mhz: float | None = None  # also None without a clock


def synthesise(core: Core) -> Synthesis:
    with workspace(core.files) as directory:
        yosys(core.read_script + _INSPECT.format(top=core.top), directory)
        latches = _count(directory / "gates.json", core.top, "$_DLATCH")
        loops = (directory / "loops.txt").read_text(encoding="utf-8").count("Found an SCC")
        if latches or loops:
            return Synthesis(latches, loops)
        # In a Yosys of its own: an earlier pass changes names, and names change synthesis's result.
        yosys(core.read_script + synthesis_script("synth_ice40", core.top), directory)
        luts, flip_flops = (_count(directory / NETLIST, core.top, cell) for cell in ("SB_LUT4", "SB_DFF"))
        device = _ROOMY_DEVICE if core.dut else _OUR_DEVICE
        timing = place("nextpnr-ice40", device, _needed_mhz(core), directory)
    return Synthesis(latches, loops, luts, flip_flops, timing.fmax_mhz)


def problems(core: Core, found: Synthesis) -> list[str]:
    """A user's core has no limit of size or speed, since it may be meant for quite another FPGA."""
    faults = []
    if found.latches:
        faults.append(f"latches: {found.latches}, where none is allowed")
    if found.loops:
        faults.append(f"combinational loops: {found.loops}, where none is allowed")
    if core.dut or found.luts is None:
        return faults
    most = MAX_LUTS.get((core.chip, core.config))
    if most is not None and found.luts > most:
        faults.append(f"{found.luts} LUT4, where at most {most} are allowed")
    needed_mhz = _needed_mhz(core)
    if found.fmax_mhz is not None and found.fmax_mhz < needed_mhz:
        faults.append(f"{found.fmax_mhz:g} MHz, where {needed_mhz:g} MHz is needed")
    if found.fmax_mhz is None and core.chip in MIN_FMAX_MHZ:
        faults.append(f"no clocked path to time, where {needed_mhz:g} MHz is needed")
    return faults


def _needed_mhz(core: Core) -> float:
    return max(MIN_FMAX_MHZ.get(core.chip, 0), core.config.clk_mhz)


def _count(netlist: Path, top: str, prefix: str) -> int:
    cells = json.loads(netlist.read_text(encoding="utf-8"))["modules"][top]["cells"]
    return sum(cell["type"].startswith(prefix) for cell in cells.values())


def _row(core: Core, found: Synthesis) -> tuple[object, ...]:
    most = None if core.dut else MAX_LUTS.get((core.chip, core.config))
    needed_mhz = None if core.dut or found.fmax_mhz is None else f"{_needed_mhz(core):g}"
    cells = found.luts, most, found.flip_flops, found.fmax_mhz, needed_mhz
    return core.name, *("–" if cell is None else cell for cell in cells)


def check(subject: Subject) -> Finding:
    results = dict(subject.each(synthesise, subject.cores))
    first = results[subject.cores[0]]
    figure = "not synthesised" if first.luts is None else f"{first.luts} LUT4"
    if first.fmax_mhz:
        figure += f", {first.fmax_mhz:g} MHz"
    columns = ("Core", "LUT4", "At most", "Flip-flops", "MHz", "At least")
    return Finding(
        figure,
        [f"{core.name}: {problem}" for core in subject.cores for problem in problems(core, results[core])],
        [Table("", columns, [_row(core, results[core]) for core in subject.cores])],
        {"luts": first.luts, "fmax_mhz": first.fmax_mhz},
    )


GATE = Gate(
    "synthesis",
    "Synthesis",
    "No latch or loop; our cores within their size and speed",
    check,
    about="Yosys synthesises each core for the iCE40, and nextpnr places it once, with seed 1. "
    "Our cores go on an LP384. A core given with --dut goes on an LP8K, and its size and speed are "
    "reported but not judged.",
    reads=(),
)
