`timescale 1ns/1ps

// An SN75DP118 feeds an SN75DP122A. Lanes run towards the monitors, and HPD and CAD back to the source.
//
//   sn75dp generate sn75dp118 --pins -o build/chips
//   sn75dp generate sn75dp122a --pins -o build/chips
//   iverilog -o build/two_chips build/chips/*.v examples/two_chips/two_chips.v && vvp build/two_chips
module two_chips;
    parameter CORNER = "typ";

    reg dp_plugged = 0, hdmi_plugged = 0;
    reg [3:0] source = 0;
    wire [3:0] link_p, link_n, dp_p, dp_n;
    wire [2:0] tmds_p, tmds_n;
    wire tmds_clk_p, tmds_clk_n, link_hpd, link_cad, hpd, cad;

    // An idle chip lets HPD float, so the board pulls it down.
    pulldown (link_hpd), (hpd);

    sn75dp118_chip #(.CORNER(CORNER)) repeater (
        .ML_IN_p(source), .ML_IN_n(~source), .ML_OUT_p(link_p), .ML_OUT_n(link_n),
        .HPD_IN(link_hpd), .HPD_OUT(hpd), .CAD_IN(link_cad), .CAD_OUT(cad), .LP_n(1'b1), .CAD_INV(1'b0)
    );

    sn75dp122a_chip #(.CORNER(CORNER)) switch (
        .ML_IN_p(link_p), .ML_IN_n(link_n), .DP_SINK_p(dp_p), .DP_SINK_n(dp_n),
        .TMDS_SINK_p(tmds_p), .TMDS_SINK_n(tmds_n), .TMDS_SINK_CLK_p(tmds_clk_p), .TMDS_SINK_CLK_n(tmds_clk_n),
        .DP_HPD_SINK(dp_plugged), .TMDS_HPD_SINK(hdmi_plugged), .HPD(link_hpd), .CAD_SINK(1'b0), .CAD(link_cad),
        .AUX_I2C_p(), .AUX_I2C_n(), .AUX_SINK_p(), .AUX_SINK_n(), .I2C_SCL(), .I2C_SDA(),
        .LP_n(1'b1), .Priority(1'b1), .I2C_EN(1'b1)
    );

    // Both ports in the order of the source's lanes, p legs and then n legs.
    wire [7:0] dp = {dp_p, dp_n};
    wire [7:0] tmds = {tmds_clk_p, tmds_p[0], tmds_p[1], tmds_p[2], tmds_clk_n, tmds_n[0], tmds_n[1], tmds_n[2]};

    task check(input ok, input [8*48:1] what);
        if (ok === 1'b1) $display("%8.3f ms  %0s", $realtime / 1e6, what);
        else $fatal(1, "FAILED: %0s", what);
    endtask

    // Sends every pattern of the four lanes. One port must carry it while the other floats.
    reg intact;
    task send(input to_tmds);
        begin
            intact = 1;
            repeat (16) begin
                source = source + 1;
                #1 if ((to_tmds ? {tmds, dp} : {dp, tmds}) !== {source, ~source, 8'bz}) intact = 0;
            end
        end
    endtask

    initial begin
        #1000 check(hpd === 0 && {link_p, dp, tmds} === 20'bz, "no monitor: every lane floats");

        dp_plugged = 1;
        #1000 check(hpd === 1 && cad === 0, "DisplayPort monitor: HPD high, CAD low");
        send(0);
        check(intact, "the lanes reach the DisplayPort port");

        hdmi_plugged = 1;
        #1000 check(hpd === 0, "HDMI monitor, with priority: HPD low");
        #400_000_000 check(hpd === 1 && cad === 1, "after the hand-over: HPD high, CAD high");
        send(1);
        check(intact, "the lanes reach the TMDS port");

        $display("PASSED");  // No $finish: the chips fall asleep, and the simulator runs out of events.
    end
endmodule
