// What every stimulus shares. Inputs move as clk falls.

reg clk = 0;
integer cycle = 0;
always #1 clk = !clk;
always @(negedge clk) cycle <= cycle + 1;

task cycles(input integer count);
    repeat (count) @(negedge clk);
endtask

`ifdef CLOCKED
reg rst_n = 0, timebase = 0, lp_n = 1;

// Long enough for a timer of `count` ticks to expire, if that fits in a short simulation.
task ticks(input integer count);
    if (!ONE_CLOCK) repeat (count < LONGEST_WAIT ? count + 1 : 1) repeat (2) begin
        timebase = !timebase;
        cycles(1);
    end
endtask

task low_power_pulse;
    lp_n = 0;
    cycles(8);
    lp_n = 1;
    cycles(8);
endtask

task reset;
    rst_n = 0;
    cycles(RESET_PULSE + 2);
    rst_n = 1;
    cycles(8);
endtask

// Long enough to come to rest, or for a core with one clock to tick twice.
task pause;
    cycles(!ONE_CLOCK ? REST + 8 : TICK_CYCLES < LONGEST_WAIT ? 2 * TICK_CYCLES + 8 : 1);
endtask
`endif
