// Correct cores that share no code with ours and differ wherever the rules allow: slower pins,
// falling timebase edges, and timers that take a new value each time, from one end of the window
// to the other. The suite must pass them. A test defines SUBADDRESS for that ROM mode.
`timescale 1ns/1ps

module late #(parameter WIDTH = 1, CYCLES = 2) (input clk, input [WIDTH-1:0] d, output [WIDTH-1:0] q);
  reg [WIDTH*CYCLES-1:0] stages;
  always @(posedge clk) stages <= {stages, d};
  assign q = stages[WIDTH*CYCLES-1-:WIDTH];
endmodule

module sn75dp122a (
    input clk, rst_n, timebase, lp_n, priority_tmds, i2c_en, dp_hpd_sink, tmds_hpd_sink, cad_sink,
    input src_scl_i, src_sda_i, snk_scl_i, snk_sda_i,
    output reg hpd, hpd_oe, dp_en, tmds_en, aux_ddc, src_scl_oe, src_sda_oe, snk_scl_oe, snk_sda_oe,
    output cad, cad_oe
);
  wire run, beat, lp, pri_pin, rom_en, scl_in, sda_in, sink_scl, sink_sda;
  wire [1:0] plugged;
  late #(7, 3) control (clk, {rst_n, timebase, !lp_n, priority_tmds, i2c_en, tmds_hpd_sink, dp_hpd_sink},
                        {run, beat, lp, pri_pin, rom_en, plugged});
  late #(2, 5) source (clk, {src_scl_i, src_sda_i}, {scl_in, sda_in});
  late #(2, 8) sink (clk, {snk_scl_i, snk_sda_i}, {sink_scl, sink_sda});

  reg pull;  // the ROM's
  localparam IDLE = 0, ON = 1, HANDOVER = 2;
  reg [1:0] state, plugged_before;
  reg [1:0] draw = 0;  // no reset, so that a reset does not make it repeat itself
  reg port, pri_held, beat_before, own_level, awake, is_tmds;
  reg [2:0] t1;
  reg [8:0] t2;
  wire tick = beat_before && !beat;
  wire pri = lp ? pri_pin : pri_held;
  wire winner = &plugged ? pri : plugged[1];
  wire [8:0] t2_last = draw == 0 ? 171 : draw == 1 ? 398 : draw == 2 ? 200 : 300;

  always @(posedge clk) begin
    {beat_before, plugged_before, awake} <= {beat, plugged, !lp};
    if (!run || lp || pri_pin == pri_held) {pri_held, t1} <= {pri_pin, 3'd0};
    else if (tick) {pri_held, t1} <= t1 >= 2 + draw[0] ? {pri_pin, 3'd0} : {pri_held, t1 + 3'd1};

    own_level <= plugged[port];
    if (!run || lp || state == IDLE) begin
      {state, port, own_level, t2} <= {1'b0, run && |plugged, winner, 1'b1, 9'd0};
    end else if (state == ON && plugged[!port] && pri != port) begin
      {state, t2} <= {2'd2, 9'd0};
    end else if (state == ON ? plugged[port] : plugged[!port] != plugged_before[!port]) begin
      t2 <= 0;
    end else if (tick && t2 >= t2_last) begin
      {state, port, own_level, t2} <= {1'b0, |plugged, winner, 1'b1, 9'd0};
      draw <= draw + 1;
    end else if (tick) t2 <= t2 + 1;

    hpd_oe <= state != IDLE;
    hpd <= state == ON && own_level;
    is_tmds <= port;
    dp_en <= state != IDLE && awake && !port;
    tmds_en <= state != IDLE && awake && port;
    aux_ddc <= dp_en && cad_sink;
    {snk_scl_oe, snk_sda_oe} <= tmds_en ? ~{scl_in, sda_in} : 2'b00;
    {src_scl_oe, src_sda_oe} <= tmds_en ? {!sink_scl, !sink_sda || pull} : 2'b00;
  end
  assign cad_oe = hpd_oe;
  assign cad = hpd_oe && (is_tmds || cad_sink);

  // The ROM: counters for filters, and one for the wait after an SDA edge.
  localparam OFF = 0, ADDRESS = 1, OFFSET = 2, WRITE = 3, READ = 4;
  localparam [135:0] ID = {"DP-HDMI ADAPTOR", 16'h04ff};
  reg scl, sda, scl_before, sda_before, first;
  reg [4:0] scl_count, sda_count, waited, pointer;
  reg [3:0] bits;
  reg [2:0] step;
  reg [7:0] shift;
  always @(posedge clk) begin
    scl_count <= !run || scl == scl_in || scl_count == 11 ? 0 : scl_count + 1;
    sda_count <= !run || sda == sda_in || sda_count == 11 ? 0 : sda_count + 1;
    if (!run || scl_count == 11 && scl != scl_in) scl <= scl_in;
    if (!run || sda_count == 11 && sda != sda_in) sda <= sda_in;
    {scl_before, sda_before} <= {scl, sda};
    if (!run || !scl || !scl_before || !tmds_en || !rom_en) waited <= 0;
    else if (sda != sda_before) waited <= 1;
    else if (waited != 0) waited <= waited == 27 ? 0 : waited + 1;

    if (!tmds_en || !rom_en) {step, pull, pointer} <= 0;
    else if (waited == 27) begin
      {step, bits, pull} <= {2'b00, !sda_before, 5'd0};
      if (step == READ) pointer <= 0;
    end else if (scl && !scl_before && step != OFF) begin
      {shift, bits, first} <= {shift[6:0], sda, bits == 8 ? 4'd0 : bits + 4'd1, first && bits != 8};
      if (step == READ && bits == 8 && !first) begin
        if (sda) {step, pointer} <= 0;
        else if (pointer != 16) pointer <= pointer + 1;
      end
    end else if (!scl && scl_before) begin
      pull <= step == READ && bits != 8 && !ID[135-8*pointer-bits];
      if (bits == 8 && step == ADDRESS) begin
        {pull, first} <= {2{shift[7:1] == 7'h40}};
        step <= shift[7:1] != 7'h40 ? OFF : shift[0] ? READ : OFFSET;
      end else if (bits == 8 && (step == OFFSET || step == WRITE)) begin
        pull <= 1;
        step <= WRITE;
`ifdef SUBADDRESS
        if (step == OFFSET) pointer <= shift > 16 ? 16 : shift[4:0];
`endif
      end
    end
  end
endmodule

// Its outputs answer with no clock at all, and its timer is at the top of the window.
module sn75dp118 (
    input clk, rst_n, timebase, lp_n, hpd_in, cad_in, cad_inv,
    output hpd_out, hpd_oe, cad_out, cad_oe, link_en
);
  wire awake = rst_n && lp_n;
  reg beat_before, lingering;
  reg [8:0] left;
  always @(posedge clk) beat_before <= timebase;
  always @(posedge clk or negedge awake)
    if (!awake) {lingering, left} <= 0;
    else if (hpd_in) {lingering, left} <= {1'b1, 9'd398};
    else if (lingering && beat_before && !timebase) {lingering, left} <= {left != 0, left - 9'd1};
  assign {hpd_oe, cad_oe, link_en} = {3{awake && (lingering || hpd_in)}};
  assign hpd_out = awake && hpd_in;
  assign cad_out = hpd_oe && cad_in != cad_inv;
endmodule

// A table in an always block, with a delay.
module sn75dp119 (
    input [1:0] en, vod_ctl, pre_ctl, eq_ctl,
    output [1:0] lane_en, output [3:0] swing_100mv, output [4:0] pre_half_db, output [2:0] eq_db
);
  function [1:0] level(input [1:0] code); level = code[0] + code[1]; endfunction
  reg [8:0] drive;
  always @* case (3 * level(vod_ctl) + level(pre_ctl))
    0: drive = {4'd3, 5'd5};  1: drive = {4'd3, 5'd12}; 2: drive = {4'd3, 5'd17};
    3: drive = {4'd4, 5'd0};  4: drive = {4'd4, 5'd7};  5: drive = {4'd4, 5'd11};
    6: drive = {4'd6, 5'd0};  7: drive = {4'd6, 5'd5};  default: drive = {4'd8, 5'd0};
  endcase
  assign #900 {lane_en, swing_100mv, pre_half_db, eq_db} = en == 0 ? 0 : {&en, 1'b1, drive, 3'd3 * level(eq_ctl)};
endmodule
