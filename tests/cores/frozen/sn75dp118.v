// Our core as release 0.1 generated it. test_faulty_cores.py plants faults in this text, so it stays as it is.
// SPDX-License-Identifier: MIT

`timescale 1ns/1ps

module sn75dp118 (
    clk,
    rst_n,
    timebase,
    lp_n,
    hpd_in,
    cad_in,
    cad_inv,
    hpd_out,
    hpd_oe,
    cad_out,
    cad_oe,
    link_en
);
// DisplayPort 1:1 repeater: HPD, CAD and the link's power state.

input clk;
input rst_n;
input timebase;
input lp_n;
input hpd_in;
input cad_in;
input cad_inv;
output hpd_out;
wire hpd_out;
output hpd_oe;
wire hpd_oe;
output cad_out;
wire cad_out;
output cad_oe;
wire cad_oe;
output link_en;
wire link_en;

wire tick;
reg active;
reg awake;
wire expired;
reg plugged;
reg repeated;
wire restart;
reg running;
reg rst_sync_meta;
reg lp_sync_meta;
reg hpd_sync_meta;
reg ticker_pin_before;
reg ticker_pin_level;
reg ticker_pin_sync_meta;
reg [7:0] unplug_count;

always @(posedge clk) begin // rst_sync_shift
    rst_sync_meta <= rst_n;
    running <= rst_sync_meta;
end

always @(posedge clk) begin // lp_sync_shift
    lp_sync_meta <= lp_n;
    awake <= lp_sync_meta;
end

always @(posedge clk) begin // hpd_sync_shift
    hpd_sync_meta <= hpd_in;
    plugged <= hpd_sync_meta;
end

always @(posedge clk) begin // ticker_pin_sync_shift
    ticker_pin_sync_meta <= timebase;
    ticker_pin_level <= ticker_pin_sync_meta;
end

always @(posedge clk) begin // ticker_pin_remember
    ticker_pin_before <= ticker_pin_level;
end

assign tick = (ticker_pin_level && (!ticker_pin_before));

assign expired = (tick && (unplug_count == 255) && (!restart));

always @(posedge clk) begin // unplug_advance
    if ((restart || expired)) begin
        unplug_count <= 0;
    end
    else if (tick) begin
        unplug_count <= (unplug_count + 1);
    end
end

// Active from a plug (REP-1) until a low of tT (REP-3) or low power (REP-5).
always @(posedge clk) begin // decide
    if (((!running) || (!awake) || expired)) begin
        active <= 0;
        repeated <= 0;
    end
    else begin
        active <= (active || plugged);
        repeated <= plugged;
    end
end

assign restart = (plugged || (!active));
assign hpd_out = repeated;
assign hpd_oe = active;
assign cad_out = (active && (cad_in != cad_inv));
assign cad_oe = active;
assign link_en = active;

endmodule
