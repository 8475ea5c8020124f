`timescale 1ns/1ps

// The SN75DP122A by its datasheet's signal pins, for simulation. A floating control pin reads low.
// needs: sn75dp_clocks.v sn75dp_corner.v sn75dp_ddc_pads.v sn75dp_lanes.v sn75dp_pad.v
module sn75dp122a_chip #(
    parameter CORNER = "typ"  // "min", "typ" or "max"
) (
    input [3:0] ML_IN_p, ML_IN_n,
    output [3:0] DP_SINK_p, DP_SINK_n,
    output [2:0] TMDS_SINK_p, TMDS_SINK_n,
    output TMDS_SINK_CLK_p, TMDS_SINK_CLK_n,
    output HPD,
    input DP_HPD_SINK, TMDS_HPD_SINK,
    inout AUX_I2C_p, AUX_I2C_n,  // as DDC, SCL and SDA; their pull-ups must be `pullup (weak1)`
    inout AUX_SINK_p, AUX_SINK_n,
    inout I2C_SCL, I2C_SDA,
    output CAD,
    input CAD_SINK,
    input LP_n, Priority, I2C_EN
);
    localparam MIN = CORNER == "min", MAX = CORNER == "max";
    localparam real T_HPD = MIN ? 30 : MAX ? 110 : 50;
    localparam real T_CAD = MIN ? 5 : MAX ? 30 : 17.5;
    localparam real T_DP = 0.227;  // the datasheet has a typical value only
    localparam real T_TMDS = MIN ? 0.250 : MAX ? 0.600 : 0.480;
    localparam real T_TMDS_INTRA_PAIR = MIN ? 0 : MAX ? 0.040 : 0.020;
    localparam real T_TMDS_INTER_PAIR = MIN ? 0 : MAX ? 0.065 : 0.020;

    sn75dp_corner #(CORNER) corner ();

    wire lp_n = LP_n === 1'b1;
    wire priority_tmds = Priority === 1'b1;
    wire i2c_en = I2C_EN === 1'b1;
    wire dp_hpd_sink = DP_HPD_SINK === 1'b1;
    wire tmds_hpd_sink = TMDS_HPD_SINK === 1'b1;
    wire cad_sink = CAD_SINK === 1'b1;
    wire clk, rst_n, timebase, hpd, hpd_oe, cad, cad_oe, dp_en, tmds_en, aux_ddc;
    wire src_scl_i, src_sda_i, snk_scl_i, snk_sda_i, src_scl_oe, src_sda_oe, snk_scl_oe, snk_sda_oe;

    sn75dp122a core (
        .clk(clk), .rst_n(rst_n), .timebase(timebase),
        .lp_n(lp_n), .priority_tmds(priority_tmds), .i2c_en(i2c_en),
        .dp_hpd_sink(dp_hpd_sink), .tmds_hpd_sink(tmds_hpd_sink), .cad_sink(cad_sink),
        .src_scl_i(src_scl_i), .src_sda_i(src_sda_i), .snk_scl_i(snk_scl_i), .snk_sda_i(snk_sda_i),
        .hpd(hpd), .hpd_oe(hpd_oe), .cad(cad), .cad_oe(cad_oe),
        .dp_en(dp_en), .tmds_en(tmds_en), .aux_ddc(aux_ddc),
        .src_scl_oe(src_scl_oe), .src_sda_oe(src_sda_oe), .snk_scl_oe(snk_scl_oe), .snk_sda_oe(snk_sda_oe)
    );

    sn75dp_clocks #(.TIMED(4), .SLOW(2), .QUICK(4)) clocks (
        .timed({lp_n, priority_tmds, dp_hpd_sink, tmds_hpd_sink}),
        .slow({i2c_en, src_sda_i}),  // the ROM waits to tell a START from data
        .quick({cad_sink, src_scl_i, snk_scl_i, snk_sda_i}),
        .clk(clk), .timebase(timebase), .rst_n(rst_n)
    );

    sn75dp_pad #(.CAUSES(3), .RISE(T_HPD), .FALL(T_HPD)) hpd_pad (
        {lp_n, dp_hpd_sink, tmds_hpd_sink}, hpd_oe === 1'b1 ? hpd : 1'bz, HPD
    );
    sn75dp_pad #(.LATENCY(0), .RISE(T_CAD), .FALL(T_CAD)) cad_pad (cad_sink, cad_oe === 1'b1 ? cad : 1'bz, CAD);

    sn75dp_lanes #(.DELAY(T_DP)) dp ({4{dp_en}}, ML_IN_p, ML_IN_n, DP_SINK_p, DP_SINK_n);

    // Lanes 0 to 3 carry TMDS data 2, data 1, data 0 and the clock.
    sn75dp_lanes #(.DELAY(T_TMDS), .INTRA_PAIR(T_TMDS_INTRA_PAIR), .INTER_PAIR(T_TMDS_INTER_PAIR)) tmds (
        {4{tmds_en}}, ML_IN_p, ML_IN_n,
        {TMDS_SINK_CLK_p, TMDS_SINK_p[0], TMDS_SINK_p[1], TMDS_SINK_p[2]},
        {TMDS_SINK_CLK_n, TMDS_SINK_n[0], TMDS_SINK_n[1], TMDS_SINK_n[2]}
    );

    // The AUX switch is a pair of pass transistors. DDC mode changes only their analog behaviour.
    wire aux_closed = dp_en === 1'b1;
    tranif1 (AUX_I2C_p, AUX_SINK_p, aux_closed), (AUX_I2C_n, AUX_SINK_n, aux_closed);

    // SCL falls 1 ns ahead, so that data with zero hold time is not a race for whoever listens.
    sn75dp_ddc_pads #(.CORNER(CORNER), .LEAD(1)) scl (
        AUX_I2C_p, I2C_SCL, src_scl_i, snk_scl_i, src_scl_oe, snk_scl_oe
    );
    sn75dp_ddc_pads #(.CORNER(CORNER)) sda (AUX_I2C_n, I2C_SDA, src_sda_i, snk_sda_i, src_sda_oe, snk_sda_oe);
endmodule
