// Properties of the SN75DP119.

// A strap's level: 0 low, 1 mid, 2 high.
function [1:0] f_level(input [1:0] code);
    f_level = code[0] + code[1];
endfunction

reg [8:0] f_table_4;  // swing in 100 mV, pre-emphasis in half dB
always @* case (3 * f_level(vod_ctl) + f_level(pre_ctl))
    0: f_table_4 = {4'd3, 5'd5};
    1: f_table_4 = {4'd3, 5'd12};
    2: f_table_4 = {4'd3, 5'd17};
    3: f_table_4 = {4'd4, 5'd0};
    4: f_table_4 = {4'd4, 5'd7};
    5: f_table_4 = {4'd4, 5'd11};
    6: f_table_4 = {4'd6, 5'd0};
    7: f_table_4 = {4'd6, 5'd5};
    default: f_table_4 = {4'd8, 5'd0};
endcase

// property lanes_follow_en (RED-1): With en low every output is 0; mid enables lane 0, and high both.
`ASSERT(lanes_follow_en, lane_en == (1 << f_level(en)) - 1)
`ASSERT(lanes_follow_en__off, en || {swing_100mv, pre_half_db, eq_db} == 0)
`COVER(lanes_follow_en, !en && eq_ctl)

// property equaliser_follows_strap (RED-2): eq_db is 0, 3 or 6 for eq_ctl low, mid or high.
`ASSERT(equaliser_follows_strap, !en || eq_db == 3 * f_level(eq_ctl))
`COVER(equaliser_follows_strap, eq_db == 6)

// property drive_follows_table (RED-3): Swing and pre-emphasis follow the datasheet's Table 4.
`ASSERT(drive_follows_table, !en || {swing_100mv, pre_half_db} == f_table_4)
`COVER(drive_follows_table, swing_100mv == 8)
