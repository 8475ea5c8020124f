`timescale 1ns/1ps

// The SN75DP118 by its datasheet's signal pins, for simulation. A floating control pin reads low.
// needs: sn75dp_clocks.v sn75dp_corner.v sn75dp_lanes.v sn75dp_pad.v
module sn75dp118_chip #(
    parameter CORNER = "typ"  // "min", "typ" or "max"
) (
    input [3:0] ML_IN_p, ML_IN_n,
    output [3:0] ML_OUT_p, ML_OUT_n,
    output HPD_OUT,
    input HPD_IN,
    output CAD_OUT,
    input CAD_IN,
    input LP_n, CAD_INV
);
    localparam MIN = CORNER == "min", MAX = CORNER == "max";
    localparam real T_HPD = MAX ? 110 : 70;  // the datasheet has no minimum for these two
    localparam real T_CAD = MAX ? 30 : 20;
    localparam real T_PD = MIN ? 0.200 : MAX ? 0.280 : 0.240;
    localparam real T_INTRA_PAIR = MAX ? 0.020 : 0;
    localparam real T_INTER_PAIR = MAX ? 0.040 : 0;

    sn75dp_corner #(CORNER) corner ();

    wire lp_n = LP_n === 1'b1;
    wire hpd_in = HPD_IN === 1'b1;
    wire cad_in = CAD_IN === 1'b1;
    wire cad_inv = CAD_INV === 1'b1;
    wire clk, rst_n, timebase, hpd_out, hpd_oe, cad_out, cad_oe, link_en;

    sn75dp118 core (
        .clk(clk), .rst_n(rst_n), .timebase(timebase),
        .lp_n(lp_n), .hpd_in(hpd_in), .cad_in(cad_in), .cad_inv(cad_inv),
        .hpd_out(hpd_out), .hpd_oe(hpd_oe), .cad_out(cad_out), .cad_oe(cad_oe), .link_en(link_en)
    );

    sn75dp_clocks #(.TIMED(2), .QUICK(2)) clocks (
        .timed({lp_n, hpd_in}), .slow(1'b0), .quick({cad_in, cad_inv}),
        .clk(clk), .timebase(timebase), .rst_n(rst_n)
    );

    sn75dp_pad #(.CAUSES(2), .RISE(T_HPD), .FALL(T_HPD)) hpd_pad (
        {lp_n, hpd_in}, hpd_oe === 1'b1 ? hpd_out : 1'bz, HPD_OUT
    );
    sn75dp_pad #(.CAUSES(2), .LATENCY(0), .RISE(T_CAD), .FALL(T_CAD)) cad_pad (
        {cad_in, cad_inv}, cad_oe === 1'b1 ? cad_out : 1'bz, CAD_OUT
    );

    sn75dp_lanes #(.DELAY(T_PD), .INTRA_PAIR(T_INTRA_PAIR), .INTER_PAIR(T_INTER_PAIR)) link (
        {4{link_en}}, ML_IN_p, ML_IN_n, ML_OUT_p, ML_OUT_n
    );
endmodule
