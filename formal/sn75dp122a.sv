// Properties of the SN75DP122A, included in its module.

wire [10:0] f_inputs = {rst_n, lp_n, priority_tmds, i2c_en, dp_hpd_sink, tmds_hpd_sink, cad_sink,
                        src_scl_i, src_sda_i, snk_scl_i, snk_sda_i};
wire [3:0] f_pulls = {snk_scl_oe, snk_sda_oe, src_scl_oe, src_sda_oe};
wire [10:0] f_outputs = {hpd, hpd_oe, cad, cad_oe, dp_en, tmds_en, aux_ddc, f_pulls};
`include "common.sv"
`HISTORY(f_priority, priority_tmds)
`HISTORY(f_i2c_en, i2c_en)
`HISTORY(f_dp, dp_hpd_sink)
`HISTORY(f_tmds, tmds_hpd_sink)
`HISTORY(f_src_scl, src_scl_i)
`HISTORY(f_src_sda, src_sda_i)
`HISTORY(f_snk_scl, snk_scl_i)
`HISTORY(f_snk_sda, snk_sda_i)
`HISTORY(f_hpd_oe, hpd_oe)
`HISTORY(f_tmds_en, tmds_en)
`HISTORY(f_is_tmds, selection_is_tmds)
`HISTORY(f_prefer_tmds, prefer_tmds)
`HISTORY(f_t1_expired, t1_expired)
`HISTORY(f_t2_expired, sel_expired)
`HISTORY(f_rom_pull, rom_pull)
`HISTORY(f_condition, decoder_events_start || decoder_events_stop)

// A hand-over, as SEL-6 and SEL-10 define it, tracked apart from the core's.
wire [3:2] f_own = selection_is_tmds ? f_tmds[3:2] : f_dp[3:2];
wire [3:2] f_other = selection_is_tmds ? f_dp[3:2] : f_tmds[3:2];
wire f_challenged = f_other[2] && prefer_tmds != selection_is_tmds;
wire f_timed = f_rst_n[2] && f_lp_n[2];
reg f_handover;
always @(posedge clk) f_handover <= f_timed && hpd_oe && !sel_expired && (f_handover || f_challenged);

// proof t1_in_range (SEL-9): A new level on priority_tmds is timed from its own start, and takes force within T1.
`TIMER(t1_in_range, f_timed && f_priority[2] != prefer_tmds, t1_expired, t1_timer_count, T1_FEWEST, T1_MOST, T1_TICKS)

// proof t2_in_range (SEL-4, SEL-6, SEL-7): An unplug or a hand-over is timed from its start or the incoming pin's last edge, and expires within T2.
wire f_t2_waits = hpd_oe && f_lp_n[2] && (f_handover ? f_other[2] == f_other[3] : !f_own[2] && !f_challenged);
`TIMER(t2_in_range, f_t2_waits, sel_expired, sel_t2_count, T2_FEWEST, T2_MOST, T2_TICKS)

// How a repeated line must pull: either way only while its far side is on the move.
function f_repeats(input pull, input [3:2] far, input also);
    f_repeats = far[3] != far[2] || pull == (!far[3] || also);
endfunction

wire f_chooses = f_rst_n[3] && (!f_hpd_oe[1] || f_t2_expired[1] || !f_lp_n[3]);
wire f_rom_was_off = !f_tmds_en[1] || !f_i2c_en[3];

always @* if (f_ready) begin
    // proof never_both_links (SEL-3): dp_en and tmds_en are never 1 together.
    never_both_links: assert (!(dp_en && tmds_en));
    never_both_links__cover: cover (f_dp[3] && f_tmds[3] && (dp_en || tmds_en));

    // proof links_off_in_low_power (SEL-10): Three cycles after lp_n is low, dp_en and tmds_en are 0.
    links_off_in_low_power: assert (f_lp_n[3] || !(dp_en || tmds_en));
    links_off_in_low_power__cover: cover (!f_lp_n[3] && hpd && f_tmds_en[1]);

    // proof levels_need_enables (CORE-3, SEL-1): hpd_oe and cad_oe agree, and without them every output is 0.
    levels_need_enables: assert (hpd_oe ? cad_oe : f_outputs == 0);
    levels_need_enables__cover: cover (!hpd_oe && cad_sink);

    // proof hpd_low_through_handover (SEL-6): From a challenge until T2, low power or reset, hpd is low and the old link stays on.
    hpd_low_through_handover: assert (!f_handover || (!hpd && (f_is_tmds[1] ? tmds_en : dp_en)));
    hpd_low_through_handover__lemma: assert (f_handover == sel_handover);
    hpd_low_through_handover__cover: cover (f_handover && f_own[3]);

    // proof winner_is_selected (SEL-2, SEL-4, SEL-5, SEL-8, SEL-10): From idle, at T2 and in low power the winner is selected; at no other time does the selection move.
    winner_is_selected: assert (!f_chooses || (hpd_oe == (f_dp[3] || f_tmds[3])
        && selection_is_tmds == (f_tmds[3] && (f_prefer_tmds[1] || !f_dp[3]))));
    winner_is_selected__stays: assert (f_chooses || !f_rst_n[3] || (hpd_oe && selection_is_tmds == f_is_tmds[1]));
    winner_is_selected__cover: cover (f_chooses && f_dp[3] && f_tmds[3]);

    // proof priority_waits_for_t1 (SEL-9): The priority in force is the pin in reset and low power, and otherwise moves only at T1.
    priority_waits_for_t1: assert (prefer_tmds == (!f_timed ? f_priority[2] : f_t1_expired[1] ? f_priority[3] : f_prefer_tmds[1]));
    priority_waits_for_t1__cover: cover (f_timed && prefer_tmds != f_priority[2]);

    // proof selected_port_repeated (SEL-3, CAD-1, CAD-2): Outside a hand-over hpd is the selected pin, three cycles late; the link, cad and aux_ddc follow the selection.
    selected_port_repeated: assert (!hpd_oe || f_handover || hpd == f_own[3]);
    selected_port_repeated__link: assert (!(hpd_oe && f_powered) || (selection_is_tmds ? tmds_en : dp_en));
    selected_port_repeated__cad: assert (!hpd_oe || (cad == (selection_is_tmds || cad_sink) && aux_ddc == (dp_en && cad_sink)));
    selected_port_repeated__cover: cover (hpd && aux_ddc);

    // proof ddc_repeated (DDC-1, DDC-2, ROM-1): Each line is pulled just when its far side is low, within three cycles; the ROM adds only its pull on SDA.
    ddc_repeated: assert (!tmds_en || (f_repeats(snk_scl_oe, f_src_scl[3:2], 0) && f_repeats(snk_sda_oe, f_src_sda[3:2], 0)
        && f_repeats(src_scl_oe, f_snk_scl[3:2], 0) && f_repeats(src_sda_oe, f_snk_sda[3:2], rom_pull)));
    ddc_repeated__cover: cover (snk_scl_oe && src_sda_oe);

    // proof sda_released_when_off (DDC-4, ROM-9): Without tmds_en no line is pulled, and a cycle after it is turned off the ROM has let go.
    sda_released_when_off: assert (tmds_en || f_pulls == 0);
    sda_released_when_off__rom: assert (!f_rom_was_off || !rom_pull);
    sda_released_when_off__cover: cover (f_rom_was_off && f_rom_pull[1]);

    // proof sda_moves_while_scl_low (ROM-6, ROM-7): The ROM moves SDA only on a low SCL, sampled four cycles before, but to let go at a START, a STOP or when turned off.
    sda_moves_while_scl_low: assert (rom_pull == f_rom_pull[1] || !f_src_scl[4] || (!rom_pull && (f_rom_was_off || f_condition[1])));
    sda_moves_while_scl_low__cover: cover (rom_pull && !f_rom_pull[1]);

    // proof rom_pointer_in_range (ROM-2, ROM-5): The ROM's pointer never passes 0x10.
    rom_pointer_in_range: assert (rom_pointer <= 16);
    rom_pointer_in_range__cover: cover (rom_pointer != 0);
end

// For CORE-6: still pins flush the I²C filters and then the queue of SDA edges, a stage a cycle.
// Saying so keeps the induction short at any clock rate.
localparam F_FILTER = $bits(decoder_scl_filter_history);
function f_flushed(input [F_FILTER:0] stages, input pin);
    f_flushed = ((stages ^ {(F_FILTER + 1){pin}}) & ~({(F_FILTER + 1){1'b1}} << (f_still - 2))) == 0;
endfunction
wire [$bits(decoder_waiting) - 1:0] f_unflushed = {$bits(decoder_waiting){1'b1}} << (f_still - F_FILTER - 5);
always @* if (f_still > 2) begin
    state_comes_to_rest__scl_lemma: assert (f_flushed({decoder_scl, decoder_scl_filter_history}, f_src_scl[1]));
    state_comes_to_rest__sda_lemma: assert (f_flushed({decoder_events_sda, decoder_sda_filter_history}, f_src_sda[1]));
    state_comes_to_rest__queue_lemma: assert (f_still < F_FILTER + 5 || (decoder_waiting & ~f_unflushed) == 0);
end
