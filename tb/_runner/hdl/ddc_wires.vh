  // The four open-drain DDC wires. Python drives these registers: 1 releases, 0 pulls low.
  reg host_scl /*verilator public_flat_rw*/ = 1, host_sda /*verilator public_flat_rw*/ = 1;
  reg monitor_scl /*verilator public_flat_rw*/ = 1, monitor_sda /*verilator public_flat_rw*/ = 1;

  // How long each wire takes to read high once all have let go, in ps. Change these only while no wire is rising.
  reg [31:0] src_scl_rise /*verilator public_flat_rw*/ = 0, src_sda_rise /*verilator public_flat_rw*/ = 0;
  reg [31:0] snk_scl_rise /*verilator public_flat_rw*/ = 0, snk_sda_rise /*verilator public_flat_rw*/ = 0;

  // The chip's source-side pads do not see their own pull, and plain pads do. ROM-10 ties the sink's inputs high.
  reg sees_own_pull /*verilator public_flat_rw*/ = 0, sink_tied_high /*verilator public_flat_rw*/ = 0;

  // An unknown _oe does not pull, so that it is reported as itself and not as an unknown input.
  wire [3:0] ddc_released = {
    host_scl && src_scl_oe !== 1'b1, host_sda && src_sda_oe !== 1'b1,
    monitor_scl && snk_scl_oe !== 1'b1, monitor_sda && snk_sda_oe !== 1'b1
  };
  wire [127:0] ddc_rise = {src_scl_rise, src_sda_rise, snk_scl_rise, snk_sda_rise};

  genvar ddc_index;
  for (ddc_index = 0; ddc_index < 4; ddc_index = ddc_index + 1) begin : ddc
    wire released = ddc_released[ddc_index];
    wire [31:0] rise = ddc_rise[32*ddc_index+:32];

    // The wire is high once it has risen from its latest pull. A glitch of no width is not a pull.
    // It comes 2 ps early: a rise of whole cycles would race the very edge of clk that samples it.
    reg [31:0] pulls = 0, risen_from = 0;
    always @(negedge released) if (rise > 2) #1 if (!released) pulls = pulls + 1;
    always @(posedge released) if (risen_from != pulls) risen_from <= #(rise - 2) pulls;
    wire level = released && risen_from == pulls;
  end

  wire src_scl /*verilator public_flat_rd*/ = ddc[3].level, src_sda /*verilator public_flat_rd*/ = ddc[2].level;
  wire snk_scl /*verilator public_flat_rd*/ = ddc[1].level, snk_sda /*verilator public_flat_rd*/ = ddc[0].level;

  assign src_scl_i = sees_own_pull ? src_scl : host_scl;
  assign src_sda_i = sees_own_pull ? src_sda : host_sda;
  assign snk_scl_i = sink_tied_high || snk_scl;
  assign snk_sda_i = sink_tied_high || snk_sda;
