// What the properties of both clocked cores share. It is included in the core's own module.
// Nothing is assumed: every input is free in every cycle, and the core powers up in any state.

// Saturating counts of the cycles so far in which a condition held without a break.
`define RUN_LENGTH(name, condition, limit) \
    reg [$clog2(limit + 1) - 1:0] name = 0; \
    always @(posedge clk) name <= !(condition) ? 0 : name >= limit ? limit : name + 1;

// A pin's last samples: bit N is the pin N cycles ago. The core's logic acts on bit 2, and its
// outputs show bit 3.
`define HISTORY(name, pin) \
    reg [4:1] name; \
    always @(posedge clk) name <= {name[3:1], pin};

`HISTORY(f_rst_n, rst_n)
`HISTORY(f_lp_n, lp_n)
`HISTORY(f_timebase, timebase)
wire f_tick = f_timebase[2] && !f_timebase[3];

// Properties hold from the end of the first full reset on.
`RUN_LENGTH(f_reset_cycles, !rst_n, RESET_PULSE)
reg f_ready = 0;
always @(posedge clk) if (f_reset_cycles == RESET_PULSE) f_ready <= 1;
wire f_powered = f_ready && f_rst_n[3] && f_lp_n[3];

// A timer, counted apart from the core's. It fires on a tick, after `waits` has held for FEWEST to
// MOST ticks: the counts that fit its window wherever between two ticks it began. TICKS, the
// core's own count, serves only to make that inductive.
`define TIMER(name, waits, fires, count, FEWEST, MOST, TICKS) \
    reg [$clog2(MOST + 2) - 1:0] name``_waited; \
    always @(posedge clk) name``_waited <= !(waits) || fires ? 0 : name``_waited + f_tick; \
    always @* if (f_ready) begin \
        name``__not_early: assert (!fires || ((waits) && f_tick && name``_waited + 1 >= FEWEST)); \
        name``__not_late: assert (name``_waited < MOST); \
        name``__lemma: assert (name``_waited == count && count < TICKS); \
        name``__cover: cover (fires || name``_waited == TOUR_TICKS); \
    end

// proof reset_clears_outputs (CORE-2): From 200 ns into reset every output is 0, whatever the flip-flops held.
reg f_was_lit = 0;
always @(posedge clk) if (f_ready && f_outputs) f_was_lit <= 1;
always @* if (f_reset_cycles >= RESET_DELAY) begin
    reset_clears_outputs: assert (f_outputs == 0);
    reset_clears_outputs__cover: cover (f_was_lit);
end

// proof state_comes_to_rest (CORE-6): No flip-flop changes once the inputs have been still for 64 cycles (more above 50 MHz), and timebase for 8.
reg [$bits(f_inputs) - 1:0] f_inputs_before;
reg [$bits(f_state) - 1:0] f_state_before;
always @(posedge clk) {f_inputs_before, f_state_before} <= {f_inputs, f_state};
`RUN_LENGTH(f_still, f_inputs == f_inputs_before, REST)
`RUN_LENGTH(f_timebase_still, timebase == f_timebase[1], 8)
always @* if (f_ready && f_still >= REST - 1 && f_timebase_still >= 8 - 1) begin
    state_comes_to_rest: assert (f_state == f_state_before);
    state_comes_to_rest__cover: cover (f_outputs != 0);
end
