`timescale 1ns/1ps

// The two open-drain pads of one DDC line, SCL or SDA.
//
// The real source-side pad pulls down only to 0.55 V, which its own input reads as high. Strength stands in
// for voltage here: the pad pulls with `pull0`, and its input sees only a `strong0`. So the source side needs
// a pull-up that is weaker than both, `pullup (weak1)`.
module sn75dp_ddc_pads #(
    parameter CORNER = "typ",
    parameter real LEAD = 0  // how much sooner than the corner this line falls
) (
    inout source, sink,
    output src_i, snk_i,
    input src_oe, snk_oe
);
    localparam MIN = CORNER == "min", MAX = CORNER == "max";
    localparam real LATENCY = 80;  // the core's repeater: four cycles
    localparam real T_PHL1 = MIN ? 35 : (MAX ? 140 : 87.5) - LEAD;
    localparam real T_PLH1 = MIN ? 204 : MAX ? 459 : 331.5;
    localparam real T_PHL2 = MIN ? 35 : (MAX ? 200 : 117.5) - LEAD;
    localparam real T_PLH2 = MIN ? 80 : MAX ? 251 : 165.5;

    wire source_free, sink_free;

    sn75dp_pad #(.LATENCY(LATENCY), .RISE(T_PLH1), .FALL(T_PHL1), .AT_POWER_UP(1'b1))
        to_sink (src_i, snk_oe !== 1'b1, sink_free);
    sn75dp_pad #(.LATENCY(LATENCY), .RISE(T_PLH2), .FALL(T_PHL2), .AT_POWER_UP(1'b1))
        to_source (snk_i, src_oe !== 1'b1, source_free);

    assign (strong0, highz1) sink = sink_free;
    assign snk_i = sink !== 1'b0;

    // A switch copies the wire, strength and all, to a net where only a strong low beats the pull-up.
    wire probe;
    nmos (probe, source, 1'b1);
    pullup (probe);
    assign (pull0, highz1) source = source_free;
    assign src_i = probe !== 1'b0;

    wire overpowered;
    assign #1 overpowered = !source_free && source !== 1'b0;
    initial begin
        wait (overpowered);
        $display("ERROR: %m cannot pull its source-side wire low. Drive it open-drain, with pullup (weak1).");
    end
endmodule
