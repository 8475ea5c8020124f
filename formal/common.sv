// What the properties of both clocked cores share. It expects f_inputs and f_outputs.
// Nothing is assumed: every input is free in every cycle, and the core powers up in any state.

// Bit N of `name` is `signal` N cycles ago. A core decides on bit 2 of a pin, and its outputs show bit 3.
`define HISTORY(name, signal) \
    reg [5:1] name; \
    always @(posedge clk) name <= {name[4:1], signal};

// `name` is `value` one cycle ago.
`define PREVIOUS(name, value) \
    reg name; \
    always @(posedge clk) name <= value;

// The cycles before this one in which `condition` held without a break, up to `limit`.
`define RUN_LENGTH(name, condition, limit) \
    reg [$clog2(limit + 1) - 1:0] name = 0; \
    always @(posedge clk) name <= !(condition) ? 0 : name >= limit ? limit : name + 1;

`HISTORY(f_rst_n, rst_n)
`HISTORY(f_lp_n, lp_n)

// Properties hold from the end of the first full reset on.
`RUN_LENGTH(f_reset_cycles, !rst_n, RESET_PULSE)
reg f_ready = 0;
always @(posedge clk) if (f_reset_cycles == RESET_PULSE) f_ready <= 1;
wire f_timers_run = f_rst_n[2] && f_lp_n[2];
wire f_powered = f_ready && f_rst_n[3] && f_lp_n[3];

// property reset_clears_outputs (CORE-2): From 200 ns into reset every output is 0, whatever the flip-flops held.
reg f_was_driving = 0;
always @(posedge clk) if (f_ready && f_outputs) f_was_driving <= 1;
`ASSERT(reset_clears_outputs, f_reset_cycles < RESET_DELAY || f_outputs == 0)
`COVER(reset_clears_outputs, f_reset_cycles == RESET_DELAY && f_was_driving)

`ifdef ONE_CLOCK
// No port shows this core's timebase, so the timers' properties count its own ticks.
wire f_tick = f_own_tick;

// property ticks_keep_time (CORE-1): A core with one clock divides it into ticks of one timebase period.
reg f_has_ticked = 0;
always @(posedge clk) f_has_ticked <= f_ready && f_rst_n[2] && f_rst_n[3] && (f_has_ticked || f_tick);
`RUN_LENGTH(f_since_tick, f_rst_n[3] && !f_tick, TICK_CYCLES)
`ASSERT(ticks_keep_time, !f_has_ticked || f_tick == (f_since_tick == TICK_CYCLES - 1))
`ASSERT(ticks_keep_time__first, !f_ready || f_since_tick < TICK_CYCLES)
`COVER(ticks_keep_time, f_has_ticked && f_tick)
`else
`HISTORY(f_timebase, timebase)
wire f_tick = f_timebase[2] && !f_timebase[3];

// property state_comes_to_rest (CORE-6): No flip-flop changes once the ports and timebase have been quiet for as long as the rule allows.
reg [$bits(f_inputs) + $bits(f_outputs) - 1:0] f_ports_before;
reg [$bits(f_registers) - 1:0] f_registers_before;
always @(posedge clk) {f_ports_before, f_registers_before} <= {f_inputs, f_outputs, f_registers};
`RUN_LENGTH(f_quiet, f_ready && {f_inputs, f_outputs} == f_ports_before, REST)
`RUN_LENGTH(f_timebase_quiet, timebase == f_timebase[1], TIMEBASE_REST)
wire f_rest_due = f_quiet >= REST - 1 && f_timebase_quiet >= TIMEBASE_REST - 1;
`ASSERT(state_comes_to_rest, !f_rest_due || f_registers == f_registers_before)
`COVER(state_comes_to_rest, f_rest_due && f_outputs != 0)
`endif
