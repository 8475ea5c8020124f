"""The Verilog top round a core, written from the golden model's port list.

Verilator compiles the core apart from the harness, in a shell. See hdl/verilator_main.cpp.
"""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from sn75dp.models._chips import CHIPS, CoreConfig
from sn75dp.tb._config import Clocking
from sn75dp.tb._ports import SAMPLE_DELAY
from sn75dp.tb._runner.protocol import CLOCKS_FILE, WAVES_FILE

TOP, SHELL = "harness", "sn75dp_shell"
HDL = Path(__file__).parent / "hdl"
DDC_INPUTS = ("src_scl_i", "src_sda_i", "snk_scl_i", "snk_sda_i")  # driven by ddc_wires.vh

Registers = Sequence[tuple[str, int]]  # names and widths


def harness(chip: str, config: CoreConfig, state: Registers = (), module: str | None = None) -> str:
    """The core is `module`, or else named after its chip. `state` is all its registers, if we know them."""
    model = CHIPS[chip]
    ports = {**model.INPUTS, **model.OUTPUTS}
    width, clocked = sum(ports.values()), "rst_n" in ports
    inputs = {**model.INPUTS, "timebase": 1} if clocked and not config.one_clock else model.INPUTS
    connected = [*inputs, *model.OUTPUTS, "clk"] if clocked else ports
    core = f"{module or chip} core ({', '.join(f'.{name}({name})' for name in connected)});"
    driven = {name: bits for name, bits in model.INPUTS.items() if name not in DDC_INPUTS}
    return f"""\
`timescale 1ps/1ps
{(HDL / "resting_clocks.v").read_text()}
module {TOP};
{_registers(driven)}
{_wires({name: bits for name, bits in ports.items() if name not in driven})}
{(HDL / "ddc_wires.vh").read_text() if DDC_INPUTS[0] in ports else ""}
  // An instant's ports, once they have settled. The last bit makes the first sample a change.
  wire [{width - 1}:0] ports = {_joined(ports)};
  reg [{width}:0] sampled_ports /*verilator public_flat_rd*/ = 0;
  always begin
    #{SAMPLE_DELAY} sampled_ports = {{ports, 1'b1}};
    @(ports);
  end

  wire clk, timebase;
{_clocks(width, config, state) if clocked else ""}
`ifdef VERILATOR
  wire [63:0] to_core /*verilator public_flat_rd*/ = {_joined(inputs)};
  reg [63:0] from_core /*verilator public_flat_rw*/ = 0;
  assign {_joined(model.OUTPUTS)} = from_core;
`else
  {core}
  initial if ($test$plusargs("waves")) begin
    $dumpfile("{WAVES_FILE}");
    $dumpvars(1, {TOP});
    $dumpvars(0, core);
  end
`endif
endmodule

`ifdef SN75DP_SHELL
/*verilator tracing_off*/  // in the waves, the core is all that the shell adds to the harness
module {SHELL} (input clk, input resting, input [63:0] inputs, output [63:0] outputs, output reg moved);
{_wires({**inputs, **model.OUTPUTS})}
  assign {_joined(inputs)} = inputs;
  assign outputs = {_joined(model.OUTPUTS)};
{_moved(() if config.one_clock else state)}
  /*verilator tracing_on*/
  {core}
endmodule
`endif
`timescale 1ns/1ps
"""


def clock_settings(clocking: Clocking) -> str:
    """The text of CLOCKS_FILE. Plusargs would not do: Icarus has read those before it is forked."""
    clk = (clocking.clk_period, clocking.clk_phase)
    timebase = (clocking.timebase_period, clocking.timebase_phase)
    return "".join(f"{value:x}\n" for value in (*clk, *timebase, clocking.free))


def _joined(names: Iterable[str]) -> str:
    return f"{{{', '.join(names)}}}"


def _sized(name: str, bits: int) -> str:
    return f"[{bits - 1}:0] {name}" if bits > 1 else name


def _wires(widths: Mapping[str, int]) -> str:
    return "\n".join(f"  wire {_sized(name, bits)};" for name, bits in widths.items())


def _registers(widths: Mapping[str, int]) -> str:
    """Their first values come late enough to wake the core's always blocks."""
    return "\n".join(
        f"  reg {_sized(name, bits)} /*verilator public_flat_rw*/;\n  initial {name} <= 0;"
        for name, bits in widths.items()
    )


def _state(state: Registers) -> tuple[str, int]:
    """All the registers as one vector, and its width."""
    return _joined(f"core.{name}" for name, _ in state), sum(bits for _, bits in state)


def _clocks(width: int, config: CoreConfig, state: Registers) -> str:
    def instance(activity: str, bits: int, port_cycles: int, timebase_cycles: int) -> str:
        parameters = f'{bits}, {port_cycles}, {timebase_cycles}, "{CLOCKS_FILE}"'
        return f"  resting_clocks #({parameters}) clocks ({activity}, clk, timebase);"

    # Settled ports, as `q <= 0; if (c) q <= 1;` glitches on every edge in Icarus and would keep clk running.
    settled = f"sampled_ports[{width}:1]"
    if not state:
        return instance(settled, width, config.cycles_after_port, config.cycles_after_timebase)
    vector, bits = _state(state)
    return f"""\
`ifdef VERILATOR  // the shell watches the registers, one edge late
{instance(settled, width, 2, 2)}
`else
{instance(_joined(["ports", vector]), width + bits, 1, 1)}
`endif"""


def _moved(state: Registers) -> str:
    """Whether the edge before the latest changed a register. So late, it costs a free clock nothing."""
    if not state:
        return "  initial moved = 0;"
    vector, bits = _state(state)
    return f"""\
  reg [{bits - 1}:0] earlier;
  always @(posedge clk) if (resting) begin
    moved <= earlier != {vector};
    earlier <= {vector};
  end"""
