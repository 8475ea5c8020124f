`FILTER(f_sink_scl, f_snk_scl, relay_sink_scl_filter_history, relay_sink_scl)
`FILTER(f_sink_sda, f_snk_sda, relay_sink_sda_filter_history, relay_order_sda)
`LEMMA(filters__sink, f_sink_scl_is_filtered && f_sink_sda_is_filtered)

// The monitor runs two cycles behind the core, so the lemmas look at the core as it was then.
`define LATE(name, signal) \
    reg [$bits(signal) - 1:0] name``_next, name; \
    always @(posedge clk) {name, name``_next} <= {name``_next, signal};

`LATE(f_relay, relay_state)
`LATE(f_state, relay_sink_state)
`LATE(f_count, relay_sink_timer_count)
`LATE(f_elapsed, relay_sink_elapsed)
`LATE(f_retries, relay_sink_retries)
`LATE(f_start_due, relay_sink_start_due)
`LATE(f_stop_flag, relay_sink_stop_due)
`LATE(f_level, relay_order_level)
`LATE(f_pull, snk_pull_sda)
`LATE(f_source_pull, src_pull_sda)
`LATE(f_core_addressing, relay_turns_addressing)
`LATE(f_core_reading, relay_turns_reading)
`LATE(f_core_refused, relay_turns_refused)
`LATE(f_host_scl, f_scl_before)
`LATE(f_host_level, decoder_sda_judged)
`LATE(f_host_bits, f_bits)

localparam NO_TRANSFER = 0, HOSTS_BIT = 1, FORWARD = 2, FETCH = 3, TARGETS_BIT = 4;
localparam FREE = 0, HOLD = 1, SETUP = 2, HIGH = 3, TAIL = 4, STOPPING = 5;
wire f_tied = f_host_is_legal && &f_tmds_en[2:1];
wire f_held = f_clock_owed || f_fetch_owed;
wire f_stop_due = f_stop_flag && f_state != FREE;
wire f_in_clock = f_state == SETUP || f_state == HIGH || f_state == TAIL;

// The step timer. The lemmas of CORE-6 must hold for any host, so these are in the core's own time.
wire [31:0] f_step = relay_sink_short ? SHORT_STEP : LONG_STEP;
`LEMMA(step, !f_ready || (relay_sink_state <= STOPPING && relay_sink_timer_count < f_step && relay_sink_elapsed == (relay_sink_timer_count == f_step - 1)))
`LEMMA(step__relay, !f_ready || relay_state <= TARGETS_BIT)
`LEMMA(step__free, !f_ready || !snk_pull_sda || (relay_sink_state != FREE && relay_sink_state != STOPPING))
wire [31:0] f_since_last_pull =
    relay_sink_state == FREE ? SHORT_STEP :
    relay_sink_state == SETUP || relay_sink_state == TAIL ? SHORT_STEP + LONG_STEP : 0;
wire f_sink_rests = relay_sink_stretched ? relay_sink_timer_count == 0 : relay_sink_elapsed && relay_sink_waiting;
wire f_port_moves = {snk_pull_scl, snk_pull_sda, tmds_en} != {f_snk_scl_oe[1], f_snk_sda_oe[1], f_tmds_en[1]};
`LEMMA(step__rest, !f_ready || !tmds_en || f_sink_rests || f_port_moves || f_quiet <= BUS_LAG + CONDITION + 8 + f_since_last_pull + relay_sink_timer_count)
`LEMMA(woken, !f_host_is_legal || !waker_woken || f_edge_age == 0 || f_on_since_edge)
`LEMMA(idle, !f_addressed || !relay_idle)
`LEMMA(position, !f_host_is_legal || relay_idle || (f_bits <= 8 && decoder_events_position == 4'd7 - f_bits))

// The source's side.
`LEMMA(relay, !f_tied || f_relay == (!f_open ? NO_TRANSFER : f_clock_owed ? FORWARD : f_fetch_owed ? FETCH : f_targets_bit ? TARGETS_BIT : HOSTS_BIT))
`LEMMA(relay__held, !f_tied || !f_held || (f_open && !f_host_scl && f_fetch_owed == f_targets_turn && f_fetch_owed == f_targets_bit))
`LEMMA(relay__turns, !f_tied || !f_open || {f_core_addressing, f_core_reading, f_core_refused} == {f_first_byte, f_reading, f_refused})
`LEMMA(relay__first, !f_tied || !f_open || !f_first_byte || !(f_reading || f_refused))
`LEMMA(relay__level, !f_tied || !f_open || !f_clocked || (f_level == f_last_bit && !f_start_owed))
`LEMMA(relay__unclocked, !f_tied || !f_open || f_clocked || (f_first_byte && f_host_bits == 0 && !f_targets_bit && (f_start_owed ? f_host_scl || f_clock_owed : !f_host_scl && !f_clock_owed)))
`LEMMA(relay__no_stop, !f_tied || !f_open || f_start_owed || !f_host_scl || f_host_level == f_level)
`LEMMA(relay__pull, !f_tied || !f_source_pull || (f_fetched_low && f_open))
`LEMMA(relay__seen, !f_tied || !(f_fetched_low || f_fetched_high) || !f_clock_owed)
`LEMMA(relay__fetched, !f_tied || !(f_relay == TARGETS_BIT || (f_relay == FETCH && f_state == TAIL)) || f_fetched_high || f_source_pull)

// The sink's side.
`LEMMA(start, !f_tied || (f_start_owed ? f_start_due : !f_open || !f_start_due))
`LEMMA(start__played, !f_tied || f_start_played == (f_in_clock && f_pull && f_start_owed && (f_start_played || !f_stop_due)))
`LEMMA(start__high, !f_tied || !f_start_played || f_state != SETUP)
`LEMMA(stop, !f_tied || !f_stop_due || (f_stop_allowed && (!f_level || f_start_owed) && !(f_state == TAIL && f_pull)))
`LEMMA(stop__tried, !f_tied || !f_stop_due || !f_in_clock || f_pull || f_start_owed)
`LEMMA(stop__allowed, !f_tied || !f_stop_allowed || !f_open || f_start_owed)
`LEMMA(stop__played, !f_tied || !f_stop_allowed || f_stop_due || f_state == FREE || f_clock_owed)
`LEMMA(stop__owed, !f_tied || !f_stop_owed || (f_stop_due && f_sink_is_open))
`LEMMA(sink_open, !f_tied || !f_sink_is_open || (f_state != FREE && f_state != STOPPING))
`LEMMA(busy__closed, !f_tied || f_open || f_state == FREE || f_stop_due)
`LEMMA(busy__free, !f_tied || f_state != FREE || !f_open || f_start_owed)
`LEMMA(busy__clock, !f_tied || (f_in_clock ? f_stop_due || f_held : f_state != STOPPING || f_stop_due))
`LEMMA(bit, !f_tied || !f_in_clock || !f_open || f_start_owed || f_pull == (f_clock_owed && !f_last_bit))

// Recovery: the core counts afresh for a START that follows a STOP.
wire [4:0] f_retried = $countones(f_retries);
wire [4:0] f_spent_on_stop = f_stop_allowed && !f_stop_due ? 9 : 0;
`LEMMA(retries, !f_ready || (relay_sink_retries & (relay_sink_retries + 9'd1)) == 0)
`LEMMA(retries__count, !f_tied || f_extra_clocks <= (f_state == FREE ? 0 : f_retried) + f_spent_on_stop)
`LEMMA(retries__owed, !f_tied || f_condition_owed || f_extra_clocks == 0)

// Times: each of the monitor's counts is at least the steps since its event.
wire [31:0] f_in_low = (f_state == SETUP ? LONG_STEP : 0) + f_count;
wire [31:0] f_in_high = (f_state == TAIL ? LONG_STEP : 0) + f_count;
wire [31:0] f_since_sda =
    f_state == SETUP || f_state == STOPPING ? f_count :
    f_start_played ? f_in_high : SHORT_STEP + f_in_high;
`LEMMA(time__low, !f_tied || !(f_state == HOLD || f_state == SETUP) || f_scl_low_for >= f_in_low)
`LEMMA(time__high, !f_tied || f_state == HOLD || f_state == SETUP || (f_state == STOPPING ? f_scl_high_for >= LONG_STEP : f_scl_high_for >= f_in_high))
`LEMMA(time__risen, !f_tied || f_scl_has_risen == (f_scl_high_for != 0))
`LEMMA(time__sda, !f_tied || f_state == HOLD || f_sda_steady_for >= f_since_sda)
`LEMMA(time__source, !f_tied || !(f_relay == FETCH && f_state == TAIL) || f_source_steady_for >= f_count)
wire [31:0] f_to_stop =
    f_state == HOLD ? 0 : f_state == SETUP ? LONG_STEP :
    f_state == TAIL ? 2 * LONG_STEP + SHORT_STEP :
    f_state == STOPPING ? 3 * LONG_STEP + 2 * SHORT_STEP :
    f_start_played ? 2 * LONG_STEP + 2 * SHORT_STEP : LONG_STEP + SHORT_STEP;
`LEMMA(time__stop, !f_tied || f_open || f_state == FREE || f_since_stop <= f_to_stop + f_count)
