`timescale 1ns/1ps

// Refuses a bad CORNER at compile time. Verilog-2005 has no other way than to ask for a missing module.
module sn75dp_corner #(parameter CORNER = "typ") ();
    generate
        if (CORNER != "min" && CORNER != "typ" && CORNER != "max") begin : refused
            CORNER_must_be_min_typ_or_max bad_corner ();
        end
    endgenerate
endmodule
