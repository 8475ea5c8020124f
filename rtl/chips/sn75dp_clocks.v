`timescale 1ns/1ps

// A chip's power-on reset, 50 MHz clock and 1 kHz timebase. Both clocks stop while they have nothing to do,
// so an idle chip leaves no event in the simulator's queue.
module sn75dp_clocks #(
    parameter TIMED = 1,
    parameter SLOW = 1,
    parameter QUICK = 1
) (
    // The core's inputs, by how long it can stay busy after one moves.
    input [TIMED-1:0] timed,  // until a timer expires
    input [SLOW-1:0] slow,    // for all that CORE-6 allows
    input [QUICK-1:0] quick,  // for QUICK_CYCLES; a test holds our cores to that
    output reg clk = 0,
    output reg timebase = 0,
    output reg rst_n = 0
);
    // Each count has one more for the cycle that is under way.
    localparam SLOW_CYCLES = 65;
    localparam QUICK_CYCLES = 12;
    localparam TIMEBASE_CYCLES = 9;
    // The longest chain of timers is T1 and then T2: 404.7 ms.
    localparam TIMEBASE_EDGES = 2 * 410;

    integer cycles_left = SLOW_CYCLES;
    integer edges_left = 0;

    initial #500 rst_n = 1;

    always @(timed) if ($realtime > 0) edges_left = TIMEBASE_EDGES;  // levels at power-up start no timer
    always @(rst_n or timed or slow) cycles_left = SLOW_CYCLES;
    always @(quick) if (cycles_left < QUICK_CYCLES) cycles_left = QUICK_CYCLES;
    always @(timebase) if (cycles_left < TIMEBASE_CYCLES) cycles_left = TIMEBASE_CYCLES;

    always begin
        wait (cycles_left > 0) #1;  // the input that woke us gets its set-up time
        while (cycles_left > 0) begin
            clk = 1;
            #10 clk = 0;
            #10 cycles_left = cycles_left - 1;
        end
    end

    always begin
        wait (edges_left > 0) #500_000 timebase = !timebase;
        edges_left = edges_left - 1;
    end
endmodule
