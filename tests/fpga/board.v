`timescale 1ns/1ps

// An SN75DP122A's pads, with what a board has round them. TOP is the module, and CLK_MHZ its clock.
module board;
    reg clk = 0, tmds_hpd_sink = 0, dp_hpd_sink = 0, cad_sink = 0, lp_n = 1, priority_tmds = 1, i2c_en = 1;
    tri1 src_scl, src_sda, snk_scl, snk_sda;
    wire hpd, cad, dp_en, tmds_en, aux_ddc;

    reg src_scl_out = 1, src_sda_out = 1, snk_scl_out = 1, snk_sda_out = 1;
    assign src_scl = src_scl_out ? 1'bz : 1'b0;
    assign src_sda = src_sda_out ? 1'bz : 1'b0;
    assign snk_scl = snk_scl_out ? 1'bz : 1'b0;
    assign snk_sda = snk_sda_out ? 1'bz : 1'b0;

    always #(500.0 / `CLK_MHZ) clk = !clk;

    `TOP fpga (
        .clk(clk), .AUX_I2C_p(src_scl), .AUX_I2C_n(src_sda), .I2C_SCL(snk_scl), .I2C_SDA(snk_sda),
        .HPD(hpd), .CAD(cad), .TMDS_HPD_SINK(tmds_hpd_sink), .DP_HPD_SINK(dp_hpd_sink), .CAD_SINK(cad_sink),
        .LP_n(lp_n), .Priority(priority_tmds), .I2C_EN(i2c_en),
        .DP_EN(dp_en), .TMDS_EN(tmds_en), .AUX_DDC(aux_ddc)
    );
endmodule

// The iCE40's PLL with simple feedback. Its output runs at once, and it claims lock after 20 us.
module SB_PLL40_PAD #(
    parameter DIVR = 0, DIVF = 0, DIVQ = 0, FILTER_RANGE = 0, FEEDBACK_PATH = "", PLLOUT_SELECT = "",
    DELAY_ADJUSTMENT_MODE_FEEDBACK = "", DELAY_ADJUSTMENT_MODE_RELATIVE = "", SHIFTREG_DIV_MODE = 0,
    FDA_FEEDBACK = 0, FDA_RELATIVE = 0, ENABLE_ICEGATE = 0, TEST_MODE = 0
) (
    input PACKAGEPIN, RESETB, BYPASS, EXTFEEDBACK, LATCHINPUTVALUE, SDI, SCLK,
    input [7:0] DYNAMICDELAY,
    output reg PLLOUTCORE = 0,
    output reg LOCK = 0,
    output SDO
);
    realtime first_edge, half_period;

    initial begin
        wait (RESETB === 1 && BYPASS === 0);
        @(posedge PACKAGEPIN) first_edge = $realtime;
        @(posedge PACKAGEPIN) half_period = ($realtime - first_edge) / 2 * (DIVR + 1) * 2 ** DIVQ / (DIVF + 1);
        LOCK <= #20_000 1;
        forever #half_period PLLOUTCORE = !PLLOUTCORE;
    end
endmodule
