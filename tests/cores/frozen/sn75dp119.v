// Our core as release 0.1 generated it. test_faulty_cores.py plants faults in this text, so it stays as it is.
// SPDX-License-Identifier: MIT

`timescale 1ns/1ps

module sn75dp119 (
    en,
    vod_ctl,
    pre_ctl,
    eq_ctl,
    lane_en,
    swing_100mv,
    pre_half_db,
    eq_db
);
// Two-lane DisplayPort redriver: straps to drive settings.

input [1:0] en;
input [1:0] vod_ctl;
input [1:0] pre_ctl;
input [1:0] eq_ctl;
output [1:0] lane_en;
wire [1:0] lane_en;
output [3:0] swing_100mv;
wire [3:0] swing_100mv;
output [4:0] pre_half_db;
wire [4:0] pre_half_db;
output [2:0] eq_db;
wire [2:0] eq_db;

wire off;
wire pre_high;
wire pre_low;
wire vod_high;
wire vod_low;

assign off = (en == 0);
assign vod_low = (vod_ctl == 0);
assign vod_high = (vod_ctl == 3);
assign pre_low = (pre_ctl == 0);
assign pre_high = (pre_ctl == 3);

// Lanes (RED-1), equalisation (RED-2), swing and pre-emphasis (RED-3).

assign lane_en = off ? 0 : (en == 3) ? 3 : 1;
assign eq_db = (off || (eq_ctl == 0)) ? 0 : (eq_ctl == 3) ? 6 : 3;
assign swing_100mv = off ? 0 : vod_low ? 3 : (!vod_high) ? 4 : pre_high ? 8 : 6;
assign pre_half_db = off ? 0 : (vod_low && pre_low) ? 5 : (vod_low && pre_high) ? 17 : vod_low ? 12 : (pre_low || (vod_high && pre_high)) ? 0 : vod_high ? 5 : pre_high ? 11 : 7;

endmodule
