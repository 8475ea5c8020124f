`timescale 1ns/1ps

// Differential lanes, high-impedance while off. The delay is a transport delay: a bit may be shorter than it.
// Lane 0's p leg takes DELAY. Skew makes the other legs faster, so no leg is later than the corner.
module sn75dp_lanes #(
    parameter LANES = 4,
    parameter real DELAY = 0,
    parameter real INTRA_PAIR = 0,  // between p and n
    parameter real INTER_PAIR = 0   // between the first lane and the last
) (
    input [LANES-1:0] enable,
    input [LANES-1:0] in_p, in_n,
    output [LANES-1:0] out_p, out_n
);
    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : lanes
            localparam real P_DELAY = DELAY - INTER_PAIR * lane / (LANES - 1);
            wire on = enable[lane] === 1'b1;
            wire p, n;
            reg late_p = 1'bz, late_n = 1'bz;

            bufif1 (p, in_p[lane], on), (n, in_n[lane], on);
            always begin
                late_p <= #(P_DELAY) p;
                @(p);
            end
            always begin
                late_n <= #(P_DELAY - INTRA_PAIR) n;
                @(n);
            end
            assign out_p[lane] = late_p;
            assign out_n[lane] = late_n;
        end
    endgenerate
endmodule
