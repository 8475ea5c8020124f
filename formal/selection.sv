// Port selection. The ports do not show when T1 expires, so the monitor keeps what may be so beside
// what must be so. A timer's window is FEWEST to MOST ticks, wherever between two ticks it began.

`HISTORY(f_priority, priority_tmds)
`HISTORY(f_dp, dp_hpd_sink)
`HISTORY(f_tmds, tmds_hpd_sink)

// SEL-9. The priorities that may be in force: bit 1 for TMDS, and bit 0 for DisplayPort.
reg [1:0] f_priorities_kept, f_priorities_before;
reg [$clog2(T1_MOST + 2) - 1:0] f_held_ticks;
wire [$clog2(T1_MOST + 2) - 1:0] f_held_now = (f_priority[2] == f_priority[3] ? f_held_ticks : 0) + f_tick;
wire [1:0] f_pins_priority = {f_priority[2], !f_priority[2]};
wire [1:0] f_priorities = f_timers_run ? f_priorities_kept : f_pins_priority;
always @(posedge clk) begin
    f_priorities_before <= f_priorities;
    f_held_ticks <= !f_timers_run ? 0 : f_held_now > T1_MOST ? T1_MOST : f_held_now;
    if (!f_timers_run || f_held_now >= T1_MOST) f_priorities_kept <= f_pins_priority;
    else if (f_held_now >= T1_FEWEST) f_priorities_kept <= f_priorities_kept | f_pins_priority;
end

// The selected port. In low power no enable shows it, and it is the winner of the moment (SEL-10).
wire f_linked = dp_en || tmds_en;
wire f_on_tmds = f_linked ? tmds_en : f_tmds[3] && (f_priority[3] || !f_dp[3]);
wire [3:2] f_own = f_on_tmds ? f_tmds[3:2] : f_dp[3:2];
wire [3:2] f_other = f_on_tmds ? f_dp[3:2] : f_tmds[3:2];
`PREVIOUS(f_was_on_tmds, f_on_tmds)
`PREVIOUS(f_was_selected, hpd_oe)
wire f_kept = f_powered && f_was_selected;  // only T2 can have moved the selection
wire f_moved = f_kept && (!hpd_oe || f_on_tmds != f_was_on_tmds);

// SEL-6. A hand-over lasts until hpd rises. A low hpd beside a high pin gives it away.
reg f_handover_may_go_on, f_handover_must_go_on;
wire f_hpd_low = hpd_oe && !hpd;
wire f_may_hand_over = f_hpd_low && f_handover_may_go_on;
wire f_must_hand_over = f_hpd_low && (f_handover_must_go_on || f_own[3]);
wire f_may_be_challenged = f_other[2] && f_priorities[!f_on_tmds];
wire f_must_be_challenged = f_other[2] && !f_priorities[f_on_tmds];
always @(posedge clk) begin
    f_handover_may_go_on <= f_timers_run && hpd_oe && (f_may_hand_over || f_may_be_challenged);
    f_handover_must_go_on <= f_timers_run && hpd_oe && (f_must_hand_over || f_must_be_challenged);
end
wire f_t2_expired = f_moved || (f_kept && f_handover_must_go_on && hpd);

// SEL-4, SEL-6 and SEL-7. The most and the fewest ticks that T2 can have counted.
wire f_incoming_edge = f_other[2] != f_other[3];
wire f_t2_must_restart = f_must_hand_over ? f_incoming_edge : !f_may_hand_over && (f_own[2] || f_must_be_challenged);
wire f_t2_may_restart = (f_may_hand_over && f_incoming_edge) || (!f_must_hand_over && (f_own[2] || f_may_be_challenged));
reg [$clog2(T2_MOST + 2) - 1:0] f_t2_most, f_t2_fewest;
always @(posedge clk) begin
    if (!hpd_oe || !f_lp_n[2] || f_t2_must_restart) f_t2_most <= 0;
    else if (hpd) f_t2_most <= f_tick;
    else if (f_t2_most < T2_MOST) f_t2_most <= f_t2_most + f_tick;
    if (!hpd_oe || !f_lp_n[2] || f_t2_may_restart) f_t2_fewest <= 0;
    else f_t2_fewest <= (hpd ? 0 : f_t2_fewest) + f_tick;
end

// property never_both_links (SEL-3): dp_en and tmds_en are never 1 together.
`ASSERT(never_both_links, !f_ready || !(dp_en && tmds_en))
`COVER(never_both_links, f_dp[3] && f_tmds[3] && f_linked)

// property link_follows_power (SEL-3, SEL-10): The selected port's link is on, but from three cycles after lp_n is low.
`ASSERT(link_follows_power, !f_ready || f_linked == (hpd_oe && f_lp_n[3]))
`COVER(link_follows_power, !f_lp_n[3] && hpd && f_tmds_en[1])

// property levels_need_enables (CORE-3, SEL-1): hpd_oe and cad_oe agree, and without them every output is 0.
`ASSERT(levels_need_enables, !f_ready || (hpd_oe ? cad_oe : f_outputs == 0))
`COVER(levels_need_enables, f_ready && !hpd_oe && cad_sink)

// property winner_is_selected (SEL-2, SEL-4, SEL-8, SEL-10): From idle, at T2 and in low power the winner is selected at once, with no forced low.
wire f_chose = f_ready && f_rst_n[3] && (!f_kept || f_t2_expired);
wire f_may_win = f_own[3] && (!f_other[3] || f_priorities_before[f_on_tmds]);
`ASSERT(winner_is_selected, !f_chose || (f_dp[3] || f_tmds[3] ? hpd && f_may_win : !hpd_oe))
`COVER(winner_is_selected, f_chose && f_powered && f_dp[3] && f_tmds[3])

// property hpd_repeats_the_port (SEL-3, SEL-5, SEL-9): hpd is the selected pin, three cycles late, unless the other port is plugged and has had priority for T1.
`ASSERT(hpd_repeats_the_port, !f_ready || !hpd_oe || hpd == f_own[3] || f_may_hand_over)
`COVER(hpd_repeats_the_port, f_kept && hpd && f_other[3] && f_priority[3] != f_on_tmds)

// property handover_holds_hpd_low (SEL-6, SEL-7, SEL-9): Once the other port has priority, hpd is low and the old link on for T2 from that port's last edge.
`ASSERT(handover_holds_hpd_low, !f_handover_must_go_on || !f_t2_expired || f_t2_most >= T2_FEWEST)
`COVER(handover_holds_hpd_low, f_handover_must_go_on && f_t2_expired)

// property port_stays_for_t2 (SEL-4): Outside reset and low power, a port is left only after an unbroken low of T2 on hpd.
`ASSERT(port_stays_for_t2, !f_moved || f_t2_most >= T2_FEWEST)
`COVER(port_stays_for_t2, f_moved && !f_handover_may_go_on)

// property t2_ends_in_time (SEL-4, SEL-7, SEL-8): An unplug or a hand-over ends within T2, and nothing restarts T2 but what the rules name.
`ASSERT(t2_ends_in_time, !f_ready || !f_hpd_low || f_t2_fewest < T2_MOST)
`COVER(t2_ends_in_time, f_hpd_low && f_t2_fewest >= T2_FEWEST - 1)

// property cad_follows_the_port (CAD-1, CAD-2): cad is cad_sink on DisplayPort and 1 on TMDS, and aux_ddc is dp_en and cad_sink.
`ASSERT(cad_follows_the_port, !f_ready || (cad == (hpd_oe && (f_on_tmds || cad_sink)) && aux_ddc == (dp_en && cad_sink)))
`COVER(cad_follows_the_port, aux_ddc)
