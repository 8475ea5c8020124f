// Properties of the SN75DP118.

wire [4:0] f_inputs = {rst_n, lp_n, hpd_in, cad_in, cad_inv};
wire [4:0] f_outputs = {hpd_out, hpd_oe, cad_out, cad_oe, link_en};
`include "common.sv"
`HISTORY(f_hpd, hpd_in)
`PREVIOUS(f_was_active, link_en)

// The ticks of this low. TT_FEWEST to TT_MOST of them fit tT, wherever between two ticks it began.
reg [$clog2(TT_MOST + 2) - 1:0] f_low_ticks;
always @(posedge clk) f_low_ticks <= !link_en || f_hpd[2] ? 0 : f_low_ticks + f_tick;
wire f_timed_out = f_powered && f_was_active && !link_en;

// property unplug_takes_tt (REP-3): Outside reset and low power only an unbroken low of tT makes it idle, and such a low always does.
`ASSERT(unplug_takes_tt__not_early, !f_timed_out || f_low_ticks >= TT_FEWEST)
`ASSERT(unplug_takes_tt__not_late, !f_ready || !link_en || f_low_ticks < TT_MOST)
`COVER(unplug_takes_tt, f_timed_out)

// property plug_makes_active (REP-1): hpd_in high makes it active, and nothing else does.
`ASSERT(plug_makes_active, !f_powered || (f_hpd[3] ? link_en : f_was_active || !link_en))
`COVER(plug_makes_active, f_powered && link_en && !f_was_active)

// property levels_need_enables (CORE-3, REP-1): The three enables agree, and without them every output is 0.
`ASSERT(levels_need_enables, !f_ready || (link_en ? hpd_oe && cad_oe : f_outputs == 0))
`COVER(levels_need_enables, f_ready && !link_en && cad_in != cad_inv)

// property idle_in_low_power (REP-5): Three cycles after lp_n is low, every output is 0.
`ASSERT(idle_in_low_power, !f_ready || f_lp_n[3] || f_outputs == 0)
`COVER(idle_in_low_power, f_ready && !f_lp_n[3] && f_hpd[3] && f_was_active)

// property pins_repeated (REP-2, REP-4): While active, hpd_out is hpd_in three cycles late, and cad_out is cad_in xor cad_inv.
`ASSERT(pins_repeated, !f_ready || !link_en || (hpd_out == f_hpd[3] && cad_out == (cad_in ^ cad_inv)))
`COVER(pins_repeated, hpd_out && cad_out)
