  // The four open-drain DDC wires. Python drives these registers: 1 releases, 0 pulls low.
  reg host_scl /*verilator public_flat_rw*/ = 1, host_sda /*verilator public_flat_rw*/ = 1;
  reg monitor_scl /*verilator public_flat_rw*/ = 1, monitor_sda /*verilator public_flat_rw*/ = 1;
  reg plain_pads /*verilator public_flat_rw*/ = 0;

  // An unknown _oe does not pull, so that it is reported as itself and not as an unknown input.
  wire src_scl /*verilator public_flat_rd*/ = host_scl && src_scl_oe !== 1'b1;
  wire src_sda /*verilator public_flat_rd*/ = host_sda && src_sda_oe !== 1'b1;
  wire snk_scl /*verilator public_flat_rd*/ = monitor_scl && snk_scl_oe !== 1'b1;
  wire snk_sda /*verilator public_flat_rd*/ = monitor_sda && snk_sda_oe !== 1'b1;

  // The chip's source-side pads do not see their own pull. Plain pads do, and have no sink (ROM-10).
  assign src_scl_i = plain_pads ? src_scl : host_scl;
  assign src_sda_i = plain_pads ? src_sda : host_sda;
  assign snk_scl_i = plain_pads || snk_scl;
  assign snk_sda_i = plain_pads || snk_sda;
