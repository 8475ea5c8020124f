`timescale 1ns/1ps

// An output pad that times its edge from the input edge behind it, so the phase of the core's clock drops out.
// The pin moves RISE or FALL after that input, or with the core if the core is slower. A change that no input
// explains, such as a timer's or the ROM's, goes out at once.
module sn75dp_pad #(
    parameter CAUSES = 1,
    parameter real LATENCY = 60,  // the longest that the core takes from a cause to `core`
    parameter real RISE = 0,      // to 1 or z
    parameter real FALL = 0,
    parameter [0:0] AT_POWER_UP = 1'bz
) (
    input [CAUSES-1:0] causes,
    input core,
    output reg pin = AT_POWER_UP
);
    localparam KEPT = 8;

    real edge_at [0:KEPT-1];
    real age, remaining;
    integer edges = 0, back;
    reg [CAUSES-1:0] causes_before;
    reg core_before = AT_POWER_UP;

    // Changes are numbered: when a quick one overtakes a slow one, the slow one is dropped.
    reg [62:0] sent = 0, applied = 0;
    reg [63:0] arrived;

    always begin
        if (causes !== causes_before) begin
            causes_before = causes;
            edge_at[edges % KEPT] = $realtime;
            edges = edges + 1;
        end
        if (core !== core_before) begin
            core_before = core;
            // Of several recent edges take the oldest, so that none is answered late.
            remaining = 0;
            age = 0;
            for (back = 1; back <= KEPT && back <= edges && age < LATENCY + 0.0005; back = back + 1) begin
                age = $realtime - edge_at[(edges - back) % KEPT];
                if (age < LATENCY + 0.0005) remaining = (core === 1'b0 ? FALL : RISE) - age;
            end
            sent = sent + 1;
            arrived <= #(remaining > 0 ? remaining : 0) {sent, core};
        end
        @(causes or core);
    end

    always @(arrived) if (arrived[63:1] > applied) {applied, pin} = arrived;
endmodule
