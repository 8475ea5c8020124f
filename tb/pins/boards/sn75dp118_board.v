`timescale 1ps/1ps

module board #(parameter CORNER = "typ");
  reg [3:0] ML_IN_p = 0, ML_IN_n = 15;
  reg HPD_IN = 0, CAD_IN = 0, LP_n = 1, CAD_INV = 0;
  wire [3:0] ML_OUT_p, ML_OUT_n;
  wire HPD_OUT, CAD_OUT;

  sn75dp118_chip #(CORNER) chip (.*);

  wire [9:0] ports = {
    chip.rst_n, chip.lp_n, chip.hpd_in, chip.cad_in, chip.cad_inv,
    chip.hpd_out, chip.hpd_oe, chip.cad_out, chip.cad_oe, chip.link_en
  };
  `include "sampled_ports.vh"
endmodule
