// The golden model judges a core's own pull, which a wire hides whenever someone else pulls too.
// So the bench's drive and the core's are kept apart, in the way that each simulator allows.
`ifdef VERILATOR
// A low is told from Z by the drivers inside the module that compares them. A high is told from the
// pull-up only while the bench pulls the wire low.
`define SN75DP_DRIVE_WIRE(pad, level) \
  tri1 pad; \
  assign pad = level ? 1'bz : 1'b0;
`define SN75DP_SENSE_PAD(pad, level, low, high) \
  assign low = pad !== 1'bz && !pad; \
  wire high = pad && !level;
`else
// The bench drives weakly. A switch passes strength on, so only the core's drive overcomes a pull behind one.
`define SN75DP_DRIVE_WIRE(pad, level) \
  wire pad; \
  assign (weak0, weak1) pad = level;
`define SN75DP_SENSE_PAD(pad, level, low, high) \
  tri1 pad``_against_high; \
  tri0 pad``_against_low; \
  nmos (pad``_against_high, pad, 1'b1), (pad``_against_low, pad, 1'b1); \
  assign low = !pad``_against_high; \
  wire high = pad``_against_low !== 1'b0 && pad``_against_high === 1'b1;
`endif

// Flip-flops power up at random, so the first 200 ns do not count (CORE-2). Nor does a glitch of no width.
`define SN75DP_NEVER_HIGH(driven, name) \
  initial begin \
    #200000; \
    forever begin \
      wait (driven === 1'b1); \
      #1 if (driven === 1'b1) $fatal(1, "the core drives %s high, but an I2C wire may only be pulled low", name); \
    end \
  end
