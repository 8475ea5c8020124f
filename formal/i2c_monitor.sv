// The source's bus, read from the pins as ROM-8 has it. Its events come BUS_LAG cycles after the
// pins' edges, which is the latency that docs/cores.md gives.

localparam BUS_LAG = SPIKE + 3;

// `name` is a wire's level without its spikes: one that has lasted for more than SPIKE cycles.
`RUN_LENGTH(f_age, 1, 3)
`define WITHOUT_SPIKES(name, pin) \
    reg name, name``_known = 0; \
    reg [$clog2(SPIKE + 2) - 1:0] name``_lasted = 0; \
    always @(posedge clk) if (f_age == 3) begin \
        name``_lasted <= pin[2] != pin[3] ? 1 : name``_lasted > SPIKE ? SPIKE + 1 : name``_lasted + 1; \
        if (pin[2] == pin[3] && name``_lasted >= SPIKE) {name, name``_known} <= {pin[2], 1'b1}; \
    end

`ifdef PLAIN_PADS
wire [3:2] f_scl_wire = f_src_scl[3:2] & ~{f_src_scl_oe[1], src_scl_oe};  // low while the core holds it
`else
wire [3:2] f_scl_wire = f_src_scl[3:2];
`endif
`WITHOUT_SPIKES(f_scl, f_scl_wire)
`WITHOUT_SPIKES(f_sda, f_src_sda)
`PREVIOUS(f_scl_before, f_scl)
`PREVIOUS(f_sda_before, f_sda)
wire f_rise = f_scl && !f_scl_before;
wire f_fall = !f_scl && f_scl_before;

// An SDA edge under a high SCL is data if SCL falls within 300 ns, and a START or STOP if SCL stays
// for 600 ns. The monitor decides midway, which is right for every host that keeps to those.
wire f_listening = tmds_en && f_scl && f_scl_before;
wire f_sda_edge = f_listening && f_sda != f_sda_before;
reg [$clog2(CONDITION + 1) - 1:0] f_edge_age;  // 0 while there is no edge to decide
always @(posedge clk)
    if (f_sda_edge) f_edge_age <= 1;
    else if (f_listening && f_edge_age != 0 && f_edge_age < CONDITION) f_edge_age <= f_edge_age + 1;
    else f_edge_age <= 0;
wire f_start = f_edge_age == CONDITION && !f_sda_before;
wire f_stop = f_edge_age == CONDITION && f_sda_before;

// The bits of this byte that SCL has clocked. After eight comes the acknowledge.
reg [3:0] f_bits;
reg [7:0] f_byte;
wire f_in_ack = f_bits == 8;
always @(posedge clk)
    if (f_start) f_bits <= 0;
    else if (f_rise) {f_bits, f_byte} <= {f_in_ack ? 4'd0 : f_bits + 4'd1, f_byte[6:0], f_sda};

// A host breaks the rules if it moves SDA twice within that time, lets SCL fall just as it ends, or
// raises a plain pad's SDA against the core's pull. The I²C properties then say nothing until the TMDS port
// has been off.
wire f_wires_known, f_pull_overridden;
wire f_edge_is_unclear = f_edge_age == CONDITION ? f_fall : f_edge_age != 0 && f_sda_edge;
reg f_host_is_legal = 0;
always @(posedge clk)
    if (!tmds_en) f_host_is_legal <= f_ready && f_wires_known;
    else if (f_edge_is_unclear || f_pull_overridden) f_host_is_legal <= 0;
