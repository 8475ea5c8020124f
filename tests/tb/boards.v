// Designs of the kind that a user would bring to the kit.
`timescale 1ns/1ns

// Buses with no device on them, in each form that the kit takes.
module buses (
    inout floating_scl, floating_sda,
    input pair_scl_i, pair_sda_i,
    output pair_scl_oe, pair_sda_oe,
    input hold_scl, hold_sda
);
  assign floating_scl = hold_scl === 1 ? 1'b0 : 1'bz, floating_sda = hold_sda === 1 ? 1'b0 : 1'bz;
  assign pair_scl_oe = hold_scl === 1, pair_sda_oe = hold_sda === 1;

  tri1 PULLED_SCL = hold_scl === 1 ? 1'b0 : 1'bz, PULLED_SDA = hold_sda === 1 ? 1'b0 : 1'bz;

  reg our_scl = 1, our_sda = 1, their_scl = 1, their_sda = 1;
  wire scl = our_scl & their_scl, sda = our_sda & their_sda;
endmodule

// The ID ROM behind real pads, with no pull-up anywhere.
module adaptor (input clk, rst_n, inout ddc_scl, ddc_sda);
  wire scl_oe, sda_oe;
  assign ddc_scl = scl_oe === 1 ? 1'b0 : 1'bz, ddc_sda = sda_oe === 1 ? 1'b0 : 1'bz;
  sn75dp122a u_core (
      .clk(clk), .rst_n(rst_n), .timebase(1'b0), .lp_n(1'b1), .priority_tmds(1'b1), .i2c_en(1'b1),
      .dp_hpd_sink(1'b0), .tmds_hpd_sink(1'b1), .cad_sink(1'b0),
      .src_scl_i(ddc_scl), .src_scl_oe(scl_oe), .src_sda_i(ddc_sda), .src_sda_oe(sda_oe),
      .snk_scl_i(1'b1), .snk_sda_i(1'b1)
  );
endmodule

// A repeater with its own names and no CAD_INV pin. `stuck` holds HPD low.
module renamed (input clk, RESET, nLP, HPD_IN, CAD_IN, stuck, output HPD_OUT, hpd_oe, cad_out, cad_oe, link_en);
  wire hpd;
  assign HPD_OUT = hpd && stuck !== 1;
  sn75dp118 u_core (
      .clk(clk), .rst_n(!RESET), .timebase(1'b0), .lp_n(nLP), .hpd_in(HPD_IN), .cad_in(CAD_IN), .cad_inv(1'b1),
      .hpd_out(hpd), .hpd_oe(hpd_oe), .cad_out(cad_out), .cad_oe(cad_oe), .link_en(link_en)
  );
endmodule
