// clk and timebase for a harness. clk stops while the core is at rest (CORE-6) and restarts on its
// own grid, so each edge that it does make is where a free clock has one.
//
// A core is granted PORT_CYCLES edges after `activity` changes, and TIMEBASE_CYCLES after an edge of
// timebase. For a core whose registers are part of `activity`, one edge is enough: an edge that
// changes nothing shows that no later one would.
module resting_clocks #(
    parameter WIDTH = 1,
    parameter PORT_CYCLES = 64,
    parameter TIMEBASE_CYCLES = 8,
    parameter SETTINGS_FILE = ""
) (
    input [WIDTH-1:0] activity,
    output clk,
    output reg timebase = 0
);
  reg [63:0] settings[0:4];
  reg [63:0] period /*verilator public_flat_rd*/, phase /*verilator public_flat_rd*/;
  reg [63:0] high /*verilator public_flat_rd*/;
  reg [63:0] timebase_period, timebase_phase;
  reg free /*verilator public_flat_rd*/;
  reg enabled /*verilator public_flat_rd*/ = 0;

  // Each process writes its own variables: edges made so far, and the counts to run up to.
  reg [63:0] edges /*verilator public_flat_rw*/ = 0;
  reg [63:0] port_goal /*verilator public_flat_rd*/ = PORT_CYCLES;
  reg [63:0] timebase_goal /*verilator public_flat_rd*/ = 0;

  reg level /*verilator public_flat_rw*/ = 0;
  assign clk = level;

  initial begin
    $readmemh(SETTINGS_FILE, settings);
    {period, phase, timebase_period, timebase_phase} = {settings[0], settings[1], settings[2], settings[3]};
    free = settings[4][0];
    high = period / 20 * 10;
    enabled = !$test$plusargs("cocotb_clock");  // the benchmark's baselines leave clk to cocotb
    #(timebase_phase);
    forever begin
      timebase = !timebase;
      timebase_goal = edges + TIMEBASE_CYCLES;
      #(timebase_period / 2);
    end
  end

  always @(activity) port_goal = edges + PORT_CYCLES;

`ifndef VERILATOR  // there, verilator_main.cpp makes the same edges
  initial begin
    wait (enabled);
    forever begin
      #((phase + period - $time % period) % period);
      while (free || edges < port_goal || edges < timebase_goal) begin
        edges = edges + 1;
        level = 1;
        #(high) level = 0;
        #(period - high);
      end
      @(port_goal or timebase_goal);
    end
  end
`endif
endmodule
