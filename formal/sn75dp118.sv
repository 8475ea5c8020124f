// Properties of the SN75DP118, included in its module.

wire [4:0] f_inputs = {rst_n, lp_n, hpd_in, cad_in, cad_inv};
wire [4:0] f_outputs = {hpd_out, hpd_oe, cad_out, cad_oe, link_en};
`include "common.sv"
`HISTORY(f_hpd, hpd_in)

// proof timer_in_range (REP-3): A low on hpd_in is timed from its own start, and expires within tT.
`TIMER(timer_in_range, link_en && !f_hpd[2], expired, unplug_count, TT_FEWEST, TT_MOST, TT_TICKS)

reg f_was_active, f_expired;
always @(posedge clk) {f_was_active, f_expired} <= {link_en, expired};

always @* if (f_ready) begin
    // proof levels_need_enables (CORE-3, REP-1): The three enables agree, and without them every output is 0.
    levels_need_enables: assert (link_en ? hpd_oe && cad_oe : f_outputs == 0);
    levels_need_enables__cover: cover (!link_en && cad_in != cad_inv);

    // proof idle_in_low_power (REP-5): Three cycles after lp_n is low, every output is 0.
    idle_in_low_power: assert (f_lp_n[3] || f_outputs == 0);
    idle_in_low_power__cover: cover (!f_lp_n[3] && f_hpd[3] && f_was_active);

    // proof active_until_timeout (REP-1, REP-3): A plug makes it active, and only tT, low power or reset makes it idle.
    active_until_timeout: assert (link_en == (f_powered && (f_hpd[3] || (f_was_active && !f_expired))));
    active_until_timeout__cover: cover (link_en && !f_hpd[3]);

    // proof pins_repeated (REP-2, REP-4): While active, hpd_out is hpd_in three cycles late, and cad_out is cad_in xor cad_inv.
    pins_repeated: assert (!link_en || (hpd_out == f_hpd[3] && cad_out == (cad_in ^ cad_inv)));
    pins_repeated__cover: cover (hpd_out && cad_out);
end
