"""The Verilog top round a core, written from the golden model's port list."""

from collections.abc import Sequence
from pathlib import Path

from sn75dp.models._chips import CHIPS, CoreConfig
from sn75dp.tb._config import Clocking
from sn75dp.tb._ports import SAMPLE_DELAY
from sn75dp.tb._runner.protocol import CLOCKS_FILE, WAVES_FILE

TOP = "harness"
HDL = Path(__file__).parent / "hdl"
DDC_INPUTS = ("src_scl_i", "src_sda_i", "snk_scl_i", "snk_sda_i")  # driven by ddc_wires.vh


def harness(
    chip: str, config: CoreConfig, state: Sequence[tuple[str, int]] = (), module: str | None = None
) -> str:
    """The core is `module`, or else named after its chip. `state` lists its registers and their widths."""
    model = CHIPS[chip]
    ports = {**model.INPUTS, **model.OUTPUTS}
    width = sum(ports.values())
    connected = list(ports)
    body = []
    for name, bits in ports.items():
        size = f"[{bits - 1}:0] " if bits > 1 else ""
        if name in model.INPUTS and name not in DDC_INPUTS:
            body.append(f"  reg {size}{name} /*verilator public_flat_rw*/;")
            body.append(f"  initial {name} <= 0;")  # late enough to wake the core's always blocks
        else:
            body.append(f"  wire {size}{name};")
    if DDC_INPUTS[0] in ports:
        body.append((HDL / "ddc_wires.vh").read_text())
    body.append(f"  wire [{width - 1}:0] ports = {{{', '.join(ports)}}};")
    body.append(f"  reg [{width}:0] sampled_ports /*verilator public_flat_rd*/ = 0;")
    if "rst_n" in ports:
        connected += ["clk"] if config.one_clock else ["clk", "timebase"]
        body.append(_clocks(width, config, state))
    declarations = "\n".join(body)
    return f"""\
`timescale 1ps/1ps
{(HDL / "resting_clocks.v").read_text()}
module {TOP};
{declarations}
  {module or chip} core ({", ".join(f".{name}({name})" for name in connected)});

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


def _clocks(width: int, config: CoreConfig, state: Sequence[tuple[str, int]]) -> str:
    port_cycles, timebase_cycles = (
        (1, 1) if state else (config.cycles_after_port, config.cycles_after_timebase)
    )
    # Settled ports, as `q <= 0; if (c) q <= 1;` glitches on every edge in Icarus and would keep clk running.
    ports = "ports" if state else f"sampled_ports[{width}:1]"
    activity = ", ".join([ports, *(f"core.{name}" for name, _ in state)])
    width += sum(bits for _, bits in state)
    parameters = f'{width}, {port_cycles}, {timebase_cycles}, "{CLOCKS_FILE}"'
    return f"""\
  wire clk, timebase;
  resting_clocks #({parameters}) clocks ({{{activity}}}, clk, timebase);"""


def clock_settings(clocking: Clocking) -> str:
    """The text of CLOCKS_FILE. Plusargs would not do: Icarus has read those before it is forked."""
    clk, timebase = (
        (clocking.clk_period, clocking.clk_phase),
        (clocking.timebase_period, clocking.timebase_phase),
    )
    return "".join(f"{value:x}\n" for value in (*clk, *timebase, clocking.free))
