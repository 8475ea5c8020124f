// The DDC repeater for plain pads. The monitor keeps a list of what the core owes the sink, and
// ticks it off as the core's pulls move. The sink may do anything at all with its wires.

`WITHOUT_SPIKES(f_sink_scl, f_snk_scl)
`WITHOUT_SPIKES(f_sink_sda, f_snk_sda)
assign f_wires_known = f_scl_known && f_sda_known && f_sink_scl_known && f_sink_sda_known;

// A pull answers the wires two cycles later, so the monitor sets it beside the wires of that time.
reg [7:0] f_wires_before;
reg f_host_starts, f_host_stops, f_host_scl_rises, f_host_scl_falls, f_host_sda, f_ninth_bit, f_sinks_scl, f_sinks_sda;
always @(posedge clk) begin
    f_wires_before <= {f_start, f_stop, f_rise, f_fall, f_sda, f_in_ack, f_sink_scl, f_sink_sda};
    {f_host_starts, f_host_stops, f_host_scl_rises, f_host_scl_falls, f_host_sda, f_ninth_bit, f_sinks_scl, f_sinks_sda} <= f_wires_before;
end
wire f_on = tmds_en && &f_tmds_en[2:1];
wire f_relaying = f_on && f_host_is_legal;

// The host's transfer, and whose bit is next.
reg f_open, f_first_byte, f_reading, f_refused, f_clocked, f_last_bit, f_targets_bit;
wire f_targets_turn = !f_refused && (f_reading ? !f_ninth_bit : f_ninth_bit);
wire f_host_clock_ends = f_open && f_host_scl_falls;
always @(posedge clk)
    if (!f_on || f_host_stops) f_open <= 0;
    else if (f_host_starts) {f_open, f_first_byte, f_reading, f_refused, f_clocked, f_targets_bit} <= 6'b110000;
    else if (f_host_clock_ends) f_targets_bit <= f_targets_turn;
    else if (f_open && f_host_scl_rises) begin
        {f_clocked, f_last_bit} <= {1'b1, f_host_sda};
        if (f_ninth_bit) begin
            f_first_byte <= 0;
            if (f_first_byte) f_reading <= f_last_bit;
            if (f_host_sda && (f_first_byte || f_reading)) f_refused <= 1;
        end
    end

// What the core does on the sink's side.
wire f_clock_ends = snk_scl_oe && !f_snk_scl_oe[1];
wire f_clock_begins = !snk_scl_oe && f_snk_scl_oe[1];
wire f_sda_moves = snk_sda_oe != f_snk_sda_oe[1];
wire f_plays_start = f_sda_moves && snk_sda_oe && !(snk_scl_oe && f_snk_scl_oe[1]);
wire f_plays_stop = f_sda_moves && !snk_sda_oe && !(snk_scl_oe && f_snk_scl_oe[1]);

// What it owes. The host's last clock carried a bit or, with f_start_owed, a START.
reg f_clock_owed, f_fetch_owed, f_start_owed, f_stop_owed;
reg f_stop_allowed, f_start_played, f_sink_is_open;
reg [4:0] f_extra_clocks;
wire f_condition_owed = f_start_owed || f_stop_allowed;
wire f_start_ends = f_clock_ends && f_start_played;
wire f_extra_clock_ends = f_clock_ends && !f_start_played && f_condition_owed;
wire f_bit_ends = f_clock_ends && !f_start_played && !f_condition_owed;
always @(posedge clk) begin
    if (f_plays_start) f_start_played <= 1;
    if (f_plays_stop) {f_start_played, f_stop_owed, f_sink_is_open} <= 0;
    if (f_extra_clock_ends) f_extra_clocks <= f_extra_clocks + 1;
    if (f_start_ends) begin
        {f_clock_owed, f_start_owed, f_stop_allowed, f_start_played, f_extra_clocks} <= 0;
        f_sink_is_open <= 1;
    end
    if (f_bit_ends && f_clock_owed) f_clock_owed <= 0;
    if (f_bit_ends && !f_clock_owed) f_fetch_owed <= 0;
    if (f_host_clock_ends) {f_clock_owed, f_fetch_owed} <= {!f_targets_bit, f_targets_turn};
    if (f_host_starts) f_start_owed <= 1;
    if (f_host_stops && f_open) f_stop_allowed <= 1;
    if (f_host_stops && f_sink_is_open && !f_plays_stop) f_stop_owed <= 1;
    if (!f_on) begin
        {f_clock_owed, f_fetch_owed, f_start_owed, f_stop_owed} <= 0;
        {f_stop_allowed, f_start_played, f_sink_is_open, f_extra_clocks} <= 0;
    end
end
assign f_pull_overridden = f_host_stops && f_src_sda_oe[1];

// The levels that the sink's SDA has had in a target's bit, from the rise of its SCL on.
reg f_scl_has_risen, f_fetched_low, f_fetched_high;
wire f_scl_is_high = !f_snk_scl_oe[1] && (f_scl_has_risen || f_sinks_scl);
always @(posedge clk) begin
    f_scl_has_risen <= f_on && f_scl_is_high;
    if (!f_on || f_host_scl_falls) {f_fetched_low, f_fetched_high} <= 0;
    else if (f_fetch_owed && !f_clock_owed && f_scl_is_high) begin
        if (f_sinks_sda) f_fetched_high <= 1;
        else f_fetched_low <= 1;
    end
end
wire f_sink_was_silent = !f_fetched_low && &f_tmds_en[2:1];  // for the ROM's properties

// Each of these is one short of the cycles since its event.
localparam LONGEST = 2 * T_LOW;
`RUN_LENGTH(f_scl_low_for, f_snk_scl_oe[1], LONGEST)
`RUN_LENGTH(f_scl_high_for, f_on && f_scl_is_high, LONGEST)
wire f_rom_cut_off = !src_sda_oe && f_rom_was_on[3] && !f_rom_was_on[2];
reg [$clog2(LONGEST + 1) - 1:0] f_sda_steady_for, f_source_steady_for;
always @(posedge clk) begin
    if (!f_on) f_sda_steady_for <= LONGEST;
    else if (f_sda_moves) f_sda_steady_for <= 0;
    else if (f_sda_steady_for < LONGEST) f_sda_steady_for <= f_sda_steady_for + 1;
    if (!f_on || (src_sda_oe != f_src_sda_oe[1] && !f_rom_cut_off)) f_source_steady_for <= 0;
    else if (f_source_steady_for < LONGEST) f_source_steady_for <= f_source_steady_for + 1;
end

// property sink_gets_the_hosts_bits (PAD-1, PAD-6): After a START, the sink gets one clock for each of the host's, with the host's bit or with SDA released for a target's.
`ASSERT(sink_gets_the_hosts_bits, !f_relaying || !f_bit_ends || (f_clock_owed ? snk_sda_oe == !f_last_bit : f_fetch_owed && !snk_sda_oe))
`COVER(sink_gets_the_hosts_bits, f_relaying && f_bit_ends && f_clock_owed && f_fetch_owed)

// property sink_gets_the_hosts_conditions (PAD-1): The sink gets a START or STOP only if the host made one, and gets the host's STOP before the next transfer.
`ASSERT(sink_gets_the_hosts_conditions__start, !f_relaying || !f_plays_start || f_start_owed)
`ASSERT(sink_gets_the_hosts_conditions__stop, !f_relaying || !f_plays_stop || f_stop_allowed)
`ASSERT(sink_gets_the_hosts_conditions__order, !f_relaying || !f_start_ends || (f_clock_owed && !f_stop_owed))
`COVER(sink_gets_the_hosts_conditions__queued, f_relaying && f_plays_stop && f_clock_owed)
`COVER(sink_gets_the_hosts_conditions__repeated, f_relaying && f_plays_start && f_sink_is_open)

// property host_reads_the_sinks_bit (PAD-2, PAD-4): A low that the sink held through a target's bit is on the source's SDA, with set-up time, until the host ends that clock.
wire f_host_reads = f_relaying && f_open && f_targets_bit && !f_clock_owed && !f_fetch_owed;
wire f_source_released = f_relaying && f_bit_ends && !f_clock_owed;
`ASSERT(host_reads_the_sinks_bit, !f_host_reads || f_fetched_high || f_src_sda_oe[1])
`ASSERT(host_reads_the_sinks_bit__setup, !f_source_released || f_source_steady_for + 1 >= T_SETUP)
`COVER(host_reads_the_sinks_bit, f_host_reads && !f_fetched_high)

// property source_scl_is_only_prolonged (PAD-3): The core holds the source's SCL from a fall that the host made, for just as long as it owes the sink a clock.
`ASSERT(source_scl_is_only_prolonged, !f_relaying || f_src_scl_oe[1] == (f_clock_owed || f_fetch_owed))
`COVER(source_scl_is_only_prolonged, f_relaying && src_scl_oe && !snk_scl_oe && !f_scl_is_high && f_sda_steady_for == LONGEST)

// property sink_gets_minimum_times (PAD-3, PAD-4): The sink's wires keep standard mode's minimum times, however long the sink stretches and whichever wire is slow to rise.
`ASSERT(sink_gets_minimum_times__low, !f_relaying || !f_clock_begins || f_scl_low_for + 1 >= T_LOW)
`ASSERT(sink_gets_minimum_times__high, !f_relaying || !f_clock_ends || f_scl_high_for + 1 >= T_HIGH)
`ASSERT(sink_gets_minimum_times__data_setup, !f_relaying || !f_clock_begins || f_sda_steady_for + 1 >= T_SETUP)
`ASSERT(sink_gets_minimum_times__start_setup, !f_relaying || !f_plays_start || f_scl_high_for + 1 >= T_LOW)
`ASSERT(sink_gets_minimum_times__bus_free, !f_relaying || !f_plays_start || f_sda_steady_for + 1 >= T_LOW + T_RISE)
`ASSERT(sink_gets_minimum_times__start_hold, !f_relaying || !f_start_ends || f_sda_steady_for + 1 >= T_HIGH)
`ASSERT(sink_gets_minimum_times__stop_setup, !f_relaying || !f_plays_stop || f_scl_high_for + 1 >= T_HIGH)
`COVER(sink_gets_minimum_times, f_relaying && f_plays_start && f_stop_allowed)

// property recovery_takes_nine_clocks_at_most (PAD-5): The sink gets an extra clock only while it holds SDA against a START or STOP, and nine at most for each.
`ASSERT(recovery_takes_nine_clocks_at_most__held, !f_relaying || !f_extra_clock_ends || (!f_sinks_sda && !snk_sda_oe))
`ASSERT(recovery_takes_nine_clocks_at_most, !f_relaying || f_extra_clocks <= (f_start_owed && f_stop_allowed ? 18 : 9))
`COVER(recovery_takes_nine_clocks_at_most, f_relaying && f_extra_clocks == 9)

// property nothing_latches (PAD-5): After the host's STOP, the sink has had its STOP and all four pulls are 0 within 100 µs of the sink's last holding a wire.
wire f_sink_holds = (!f_snk_scl_oe[1] && !f_sinks_scl) || f_extra_clock_ends;
`RUN_LENGTH(f_since_stop, f_relaying && !f_open && !f_sink_holds, T_LET_GO - BUS_LAG - CONDITION)
wire f_must_let_go = f_relaying && !f_open && f_since_stop == T_LET_GO - BUS_LAG - CONDITION;
`ASSERT(nothing_latches, !f_must_let_go || ({f_snk_scl_oe[1], f_snk_sda_oe[1], f_src_scl_oe[1], f_src_sda_oe[1]} == 0 && !f_stop_owed))
`COVER(nothing_latches, f_must_let_go && f_stop_allowed)
