"""A user's core, tested in place of ours: from `--dut` and its options to a design for the benches.

`request` reads the options, and `sources` the files. `verilog` or `vhdl` finds the top's ports. `maps` and
`matching` bind them to ours, in a `wiring`, and `gaps` refuses what is left. `wrapper` writes the wiring as
Verilog. `rest` finds out which simulator can run the core, and whether `clk` may be stopped.
"""

from sn75dp._flow.dut.core import Dut, bind, bind_duts
from sn75dp._flow.dut.request import Request, add_dut_options

__all__ = ["Dut", "Request", "add_dut_options", "bind", "bind_duts"]
