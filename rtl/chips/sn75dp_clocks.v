`timescale 1ns/1ps

// A chip's power-on reset, 50 MHz clock and 1 kHz timebase. Both clocks stop while they have nothing to do,
// so an idle chip leaves no event in the simulator's queue.
module sn75dp_clocks #(
    parameter CONTROLS = 1,
    parameter OTHERS = 1
) (
    input [CONTROLS-1:0] controls,  // the core's inputs that can start a timer
    input [OTHERS-1:0] others,      // the rest of its ports
    output reg clk = 0,
    output reg timebase = 0,
    output reg rst_n = 0
);
    // CORE-6, and one more for the cycle that is under way.
    localparam CYCLES_AFTER_PORT = 65;
    localparam CYCLES_AFTER_TIMEBASE = 9;
    // The longest chain of timers is T1 and then T2: 404.7 ms.
    localparam TIMEBASE_EDGES = 2 * 410;

    integer cycles_left = CYCLES_AFTER_PORT;
    integer edges_left = 0;

    initial #500 rst_n = 1;

    always @(rst_n or controls or others) cycles_left = CYCLES_AFTER_PORT;
    always @(rst_n or controls) edges_left = TIMEBASE_EDGES;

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
        if (cycles_left < CYCLES_AFTER_TIMEBASE) cycles_left = CYCLES_AFTER_TIMEBASE;
    end
endmodule
