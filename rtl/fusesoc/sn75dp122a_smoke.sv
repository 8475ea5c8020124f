`timescale 1ns/1ps

// A TMDS sink is plugged in, a low crosses the DDC repeater, and the sink is unplugged.
module sn75dp122a_smoke;
    logic clk = 0, rst_n = 0, timebase = 0, lp_n = 1, priority_tmds = 0, i2c_en = 1;
    logic dp_hpd_sink = 0, tmds_hpd_sink = 0, cad_sink = 0;
    logic src_scl_i = 1, src_sda_i = 1, snk_scl_i = 1, snk_sda_i = 1;
    wire hpd, hpd_oe, cad, cad_oe, dp_en, tmds_en, aux_ddc, src_scl_oe, src_sda_oe, snk_scl_oe, snk_sda_oe;

    sn75dp122a core (.*);

    always #10 clk = !clk;

    initial begin
        #505 rst_n = 1;
        #1000 if ({hpd_oe, dp_en, tmds_en} !== 3'b000) $fatal(1, "SEL-1: not idle after reset");
        tmds_hpd_sink = 1;
        #110 if ({hpd, hpd_oe} !== 2'b11) $fatal(1, "SEL-2: hpd did not rise");
        #1000 if ({dp_en, tmds_en} !== 2'b01) $fatal(1, "SEL-3: TMDS is not selected");
        src_scl_i = 0;
        #140 if (snk_scl_oe !== 1) $fatal(1, "DDC-1: the low did not cross");
        tmds_hpd_sink = 0;
        #110 if ({hpd, hpd_oe} !== 2'b01) $fatal(1, "SEL-3: hpd did not fall");
        $display("PASSED");
        $finish;
    end
endmodule
