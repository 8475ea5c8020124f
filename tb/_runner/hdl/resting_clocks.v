// clk and timebase for a harness. clk stops while the core is at rest (CORE-6) and restarts on its
// own grid, so each edge that it does make is where a free clock has one.
//
// A core is granted PORT_CYCLES edges after `activity` changes, and TIMEBASE_CYCLES after an edge of
// timebase. For a core whose registers are part of `activity`, one edge is enough: an edge that
// changes nothing shows that no later one would.
module resting_clocks #(
    parameter WIDTH = 1,
    parameter PORT_CYCLES = 64,
    parameter TIMEBASE_CYCLES = 8
) (
    input [WIDTH-1:0] activity,
    output reg clk = 0,
    output reg timebase = 0
);
  reg [63:0] clk_period, clk_phase, timebase_period, timebase_phase, free;
  reg [63:0] high, low;
  reg configured = 0;

  // Each process writes its own variables: edges made so far, and the counts to run up to.
  reg [63:0] edges = 0, port_goal = PORT_CYCLES, timebase_goal = 0;

  initial begin
    if (!($value$plusargs("clk_period=%d", clk_period) && $value$plusargs("clk_phase=%d", clk_phase)
        && $value$plusargs("timebase_period=%d", timebase_period)
        && $value$plusargs("timebase_phase=%d", timebase_phase) && $value$plusargs("free=%d", free)))
      $finish;
    high = clk_period / 20 * 10;
    low = clk_period - high;
    configured = 1;
    #(timebase_phase);
    forever begin
      timebase = !timebase;
      timebase_goal = edges + TIMEBASE_CYCLES;
      #(timebase_period / 2);
    end
  end

  always @(activity) port_goal = edges + PORT_CYCLES;

  // The benchmark's baselines leave clk to cocotb.
  initial if (!$test$plusargs("cocotb_clock")) begin
    wait (configured);
    forever begin
      #((clk_phase + clk_period - $time % clk_period) % clk_period);
      while (free != 0 || edges < port_goal || edges < timebase_goal) begin
        edges = edges + 1;
        clk = 1;
        #(high) clk = 0;
        #(low);
      end
      @(port_goal or timebase_goal);
    end
  end
endmodule
