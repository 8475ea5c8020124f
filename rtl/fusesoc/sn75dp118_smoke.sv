`timescale 1ns/1ps

// A sink is plugged in, its cable adaptor is seen, and low power turns the link off.
module sn75dp118_smoke;
    logic clk = 0, rst_n = 0, timebase = 0, lp_n = 1, hpd_in = 0, cad_in = 0, cad_inv = 0;
    wire hpd_out, hpd_oe, cad_out, cad_oe, link_en;

    sn75dp118 core (.*);

    always #10 clk = !clk;

    initial begin
        #505 rst_n = 1;
        #1000 if ({hpd_oe, link_en} !== 2'b00) $fatal(1, "REP-1: not idle after reset");
        hpd_in = 1;
        #110 if ({hpd_out, hpd_oe} !== 2'b11) $fatal(1, "REP-2: hpd_out did not rise");
        #1000 cad_in = 1;
        #30 if ({cad_out, cad_oe} !== 2'b11) $fatal(1, "REP-4: cad_out did not rise");
        lp_n = 0;
        #1000 if (link_en !== 0) $fatal(1, "REP-5: the link stayed on");
        $display("PASSED");
        $finish;
    end
endmodule
