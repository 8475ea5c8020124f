`timescale 1ps/1ps

module board #(parameter CORNER = "typ");
  reg [3:0] ML_IN_p = 0, ML_IN_n = 15;
  reg DP_HPD_SINK = 0, TMDS_HPD_SINK = 0, CAD_SINK = 0, LP_n = 1, Priority = 0, I2C_EN = 1;
  wire [3:0] DP_SINK_p, DP_SINK_n;
  wire [2:0] TMDS_SINK_p, TMDS_SINK_n;
  wire TMDS_SINK_CLK_p, TMDS_SINK_CLK_n, HPD, CAD;
  wire AUX_I2C_p, AUX_I2C_n, AUX_SINK_p, AUX_SINK_n, I2C_SCL, I2C_SDA;

  sn75dp122a_chip #(CORNER) chip (.*);

  // DDC, open-drain: the source, an adaptor on the DisplayPort port, and the TMDS monitor. 1 releases.
  reg host_scl = 1, host_sda = 1, adaptor_scl = 1, adaptor_sda = 1, monitor_scl = 1, monitor_sda = 1;
  assign (strong0, highz1) AUX_I2C_p = host_scl, AUX_I2C_n = host_sda;
  assign (strong0, highz1) AUX_SINK_p = adaptor_scl, AUX_SINK_n = adaptor_sda;
  assign (strong0, highz1) I2C_SCL = monitor_scl, I2C_SDA = monitor_sda;
  pullup (weak1) (AUX_I2C_p), (AUX_I2C_n);
  pullup (I2C_SCL), (I2C_SDA);

  // AUX, push-pull, from either end.
  reg source_aux_p = 1'bz, source_aux_n = 1'bz, sink_aux_p = 1'bz, sink_aux_n = 1'bz;
  assign AUX_I2C_p = source_aux_p, AUX_I2C_n = source_aux_n, AUX_SINK_p = sink_aux_p, AUX_SINK_n = sink_aux_n;

  wire [21:0] ports = {
    chip.rst_n, chip.lp_n, chip.priority_tmds, chip.i2c_en, chip.dp_hpd_sink, chip.tmds_hpd_sink, chip.cad_sink,
    chip.src_scl_i, chip.src_sda_i, chip.snk_scl_i, chip.snk_sda_i,
    chip.hpd, chip.hpd_oe, chip.cad, chip.cad_oe, chip.dp_en, chip.tmds_en, chip.aux_ddc,
    chip.src_scl_oe, chip.src_sda_oe, chip.snk_scl_oe, chip.snk_sda_oe
  };
  `include "sampled_ports.vh"
endmodule
