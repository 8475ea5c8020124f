// A dock with a DisplayPort socket and an HDMI socket. HDMI has the priority.
`timescale 1ns/1ps
module dock (
    input clk, reset,
    input dp_plugged, hdmi_plugged,
    output hpd, hdmi_on,
    // DDC, from the graphics card and to the HDMI socket. An _oe of 1 pulls its wire low.
    input gpu_scl_i, gpu_sda_i, hdmi_scl_i, hdmi_sda_i,
    output gpu_scl_oe, gpu_sda_oe, hdmi_scl_oe, hdmi_sda_oe
);
  // 1 kHz from 50 MHz.
  reg [14:0] count = 0;
  reg timebase = 0;
  always @(posedge clk) begin
    count <= count == 24999 ? 0 : count + 1;
    if (count == 24999) timebase <= !timebase;
  end

  sn75dp122a u_switch (
      .clk(clk), .rst_n(!reset), .timebase(timebase),
      .lp_n(1'b1), .priority_tmds(1'b1), .i2c_en(1'b1),
      .dp_hpd_sink(dp_plugged), .tmds_hpd_sink(hdmi_plugged), .cad_sink(1'b0),
      .hpd(hpd), .hpd_oe(), .cad(), .cad_oe(), .dp_en(), .tmds_en(hdmi_on), .aux_ddc(),
      .src_scl_i(gpu_scl_i), .src_scl_oe(gpu_scl_oe), .src_sda_i(gpu_sda_i), .src_sda_oe(gpu_sda_oe),
      .snk_scl_i(hdmi_scl_i), .snk_scl_oe(hdmi_scl_oe), .snk_sda_i(hdmi_sda_i), .snk_sda_oe(hdmi_sda_oe)
  );
endmodule
