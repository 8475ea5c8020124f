"""A core as synthesis leaves it for an iCE40, in Verilog that the tests can run."""

from functools import cache

from sn75dp._errors import UsageError
from sn75dp._flow.generate import core_verilog
from sn75dp._flow.yosys import ToolError, workspace, yosys
from sn75dp.models._chips import CoreConfig

# Each LUT, carry and flip-flop is replaced by Yosys's own model of it, so the result needs no library.
# EQUIV leaves out the models of the RAMs, which are slow to read.
_SCRIPT = """
read_verilog core.v
synth_ice40 -top {chip}
techmap -wb -D EQUIV -autoproc -map +/ice40/cells_sim.v
opt_expr
rename -hide w:*.*
splitnets
opt_clean -purge
write_verilog -noattr netlist.v
"""


@cache
def synthesised(chip: str, config: CoreConfig) -> str:
    """One module, with the core's name and ports."""
    with workspace({"core.v": core_verilog(chip, config)}) as directory:
        try:
            yosys(_SCRIPT.format(chip=chip), directory)
        except ToolError as error:
            raise UsageError(str(error)) from None
        return "`timescale 1ns/1ps\n" + (directory / "netlist.v").read_text(encoding="utf-8")
