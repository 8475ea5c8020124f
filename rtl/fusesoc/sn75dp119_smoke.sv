`timescale 1ns/1ps

// The redriver is turned on with its other straps floating, and then turned off.
module sn75dp119_smoke;
    localparam [1:0] LOW = 2'b00, MID = 2'b01, HIGH = 2'b11;

    logic [1:0] en = HIGH, vod_ctl = MID, pre_ctl = MID, eq_ctl = MID;
    wire [1:0] lane_en;
    wire [3:0] swing_100mv;
    wire [4:0] pre_half_db;
    wire [2:0] eq_db;

    sn75dp119 core (.*);

    initial begin
        #1000 if (lane_en !== 2'b11) $fatal(1, "RED-1: a lane is off");
        if (eq_db !== 3) $fatal(1, "RED-2: the equaliser is not at 3 dB");
        if (swing_100mv !== 4 || pre_half_db !== 7) $fatal(1, "RED-3: the drive is not 400 mV and 3.5 dB");
        en = LOW;
        #1000 if (lane_en !== 2'b00) $fatal(1, "RED-1: a lane is on");
        $display("PASSED");
        $finish;
    end
endmodule
