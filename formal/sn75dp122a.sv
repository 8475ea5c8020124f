// Properties of the SN75DP122A.

wire [10:0] f_inputs = {rst_n, lp_n, priority_tmds, i2c_en, dp_hpd_sink, tmds_hpd_sink, cad_sink,
                        src_scl_i, src_sda_i, snk_scl_i, snk_sda_i};
wire [3:0] f_pulls = {snk_scl_oe, snk_sda_oe, src_scl_oe, src_sda_oe};
wire [10:0] f_outputs = {hpd, hpd_oe, cad, cad_oe, dp_en, tmds_en, aux_ddc, f_pulls};
`include "common.sv"
`HISTORY(f_tmds_en, tmds_en)
`HISTORY(f_src_scl, src_scl_i)
`HISTORY(f_src_sda, src_sda_i)
`HISTORY(f_snk_scl, snk_scl_i)
`HISTORY(f_snk_sda, snk_sda_i)
`HISTORY(f_src_scl_oe, src_scl_oe)
`HISTORY(f_src_sda_oe, src_sda_oe)
`HISTORY(f_snk_scl_oe, snk_scl_oe)
`HISTORY(f_snk_sda_oe, snk_sda_oe)
`HISTORY(f_i2c_en, i2c_en)
wire f_rom_on = tmds_en && f_i2c_en[2];
`HISTORY(f_rom_was_on, f_rom_on)

`include "selection.sv"
`include "i2c_monitor.sv"
`ifdef PLAIN_PADS
`include "plain_repeater.sv"
`else
`include "repeater.sv"
`endif
`include "rom.sv"

// property no_pull_without_tmds (DDC-4): While tmds_en is 0, no DDC wire is pulled.
`ASSERT(no_pull_without_tmds, !f_ready || tmds_en || f_pulls == 0)
`COVER(no_pull_without_tmds, !tmds_en && f_snk_scl_oe[1])
