`timescale 1ps/1ps

module board #(parameter CORNER = "typ");
  reg [1:0] ML_IN_p = 0, ML_IN_n = 3;
  reg EN = 0, VOD_CTL = 1'bz, PRE_CTL = 1'bz, EQ_CTL = 1'bz;
  wire OUT0p, OUT0n, OUT1p, OUT1n;

  sn75dp119_chip #(CORNER) chip (.IN0p(ML_IN_p[0]), .IN0n(ML_IN_n[0]), .IN1p(ML_IN_p[1]), .IN1n(ML_IN_n[1]), .*);

  // What the straps select shows on no pin.
  initial if ($test$plusargs("waves")) #0 $dumpvars(1, chip.core);

  wire [21:0] ports = {
    chip.en, chip.vod_ctl, chip.pre_ctl, chip.eq_ctl, chip.lane_en, chip.swing_100mv, chip.pre_half_db, chip.eq_db
  };
  `include "sampled_ports.vh"
endmodule
