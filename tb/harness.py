"""The Verilog top round a core, written from the golden model's port list."""

import math
from collections.abc import Sequence
from pathlib import Path

from sn75dp.tb.core_bench import ClockedBench, CoreBench
from sn75dp.tb.monitors import SAMPLE_DELAY
from sn75dp.tb.plan import WAVES_FILE, Config

TOP = "harness"
HDL = Path(__file__).parent / "hdl"
PORT_CYCLES, TIMEBASE_CYCLES, AT_MHZ = 64, 8, 50  # CORE-6


def harness(chip: str, bench: type[CoreBench], config: Config, state: Sequence[tuple[str, int]] = ()) -> str:
    """`state` lists all of the core's registers and their widths, where we know them."""
    ports = {**bench.MODEL.INPUTS, **bench.MODEL.OUTPUTS}
    width = sum(ports.values())
    connected = list(ports)
    body = []
    for name, bits in ports.items():
        size = f"[{bits - 1}:0] " if bits > 1 else ""
        if name in bench.MODEL.INPUTS and name not in bench.WIRED_INPUTS:
            body.append(f"  reg {size}{name} /*verilator public_flat_rw*/;")
            body.append(f"  initial {name} <= 0;")  # late enough to wake the core's always blocks
        else:
            body.append(f"  wire {size}{name};")
    if bench.WIRING:
        body.append(bench.WIRING.read_text())
    body.append(f"  wire [{width - 1}:0] ports = {{{', '.join(ports)}}};")
    body.append(f"  reg [{width}:0] sampled_ports /*verilator public_flat_rd*/ = 0;")
    if issubclass(bench, ClockedBench):
        connected += ["clk"] if config.one_clock else ["clk", "timebase"]
        body.append(_clocks(width, config, state))
    declarations = "\n".join(body)
    return f"""\
`timescale 1ps/1ps
{(HDL / "resting_clocks.v").read_text()}
module {TOP};
{declarations}
  {chip} core ({", ".join(f".{name}({name})" for name in connected)});

  // An instant's ports, once they have settled. The last bit makes the first sample a change.
  always begin
    #{SAMPLE_DELAY} sampled_ports = {{ports, 1'b1}};
    @(ports);
  end

`ifndef VERILATOR
  initial if ($test$plusargs("waves")) begin
    $dumpfile("{WAVES_FILE}");
    $dumpvars(1, {TOP});
    $dumpvars(0, core);
  end
`endif
endmodule
`timescale 1ns/1ps
"""


def _clocks(width: int, config: Config, state: Sequence[tuple[str, int]]) -> str:
    port_cycles = math.ceil(PORT_CYCLES * max(config.clk_mhz / AT_MHZ, 1))
    port_cycles, timebase_cycles = (1, 1) if state else (port_cycles, TIMEBASE_CYCLES)
    # Settled ports, as `q <= 0; if (c) q <= 1;` glitches on every edge in Icarus and would keep clk running.
    ports = "ports" if state else f"sampled_ports[{width}:1]"
    activity = ", ".join([ports, *(f"core.{name}" for name, _ in state)])
    width += sum(bits for _, bits in state)
    return f"""\
  wire clk, timebase;
  resting_clocks #({width}, {port_cycles}, {timebase_cycles}) clocks ({{{activity}}}, clk, timebase);"""
