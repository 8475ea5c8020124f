`timescale 1ns/1ps

// The SN75DP119 by its datasheet's signal pins, for simulation. A floating control pin is at its mid level.
// needs: sn75dp_corner.v sn75dp_lanes.v
module sn75dp119_chip #(
    parameter CORNER = "typ"  // "min", "typ" or "max"
) (
    input IN0p, IN0n, IN1p, IN1n,
    output OUT0p, OUT0n, OUT1p, OUT1n,
    input EN, VOD_CTL, PRE_CTL, EQ_CTL
);
    localparam MAX = CORNER == "max";
    localparam real T_PD = MAX ? 0.550 : 0.325;  // the datasheet has no minimum
    localparam real T_INTRA_PAIR = MAX ? 0.020 : 0;
    localparam real T_INTER_PAIR = MAX ? 0.100 : 0;

    sn75dp_corner #(CORNER) corner ();

    // Each pin's two comparators: is it high, and is it above low?
    wire [1:0] en = {EN === 1'b1, EN !== 1'b0};
    wire [1:0] vod_ctl = {VOD_CTL === 1'b1, VOD_CTL !== 1'b0};
    wire [1:0] pre_ctl = {PRE_CTL === 1'b1, PRE_CTL !== 1'b0};
    wire [1:0] eq_ctl = {EQ_CTL === 1'b1, EQ_CTL !== 1'b0};
    wire [1:0] lane_en;

    // These three are analog on the real chip. They are here to be looked at in waves.
    wire [3:0] swing_100mv;
    wire [4:0] pre_half_db;
    wire [2:0] eq_db;

    sn75dp119 core (
        .en(en), .vod_ctl(vod_ctl), .pre_ctl(pre_ctl), .eq_ctl(eq_ctl),
        .lane_en(lane_en), .swing_100mv(swing_100mv), .pre_half_db(pre_half_db), .eq_db(eq_db)
    );

    sn75dp_lanes #(.LANES(2), .DELAY(T_PD), .INTRA_PAIR(T_INTRA_PAIR), .INTER_PAIR(T_INTER_PAIR)) link (
        lane_en, {IN1p, IN0p}, {IN1n, IN0n}, {OUT1p, OUT0p}, {OUT1n, OUT0n}
    );
endmodule
