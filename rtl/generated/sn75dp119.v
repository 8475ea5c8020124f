`timescale 1ns/1ps

module sn75dp119 (
    en,
    vod_ctl,
    pre_ctl,
    eq_ctl,
    lane_en,
    swing_100mv,
    pre_half_db,
    eq_db
);
// Two-lane DisplayPort redriver: straps to drive settings.

input [1:0] en;
input [1:0] vod_ctl;
input [1:0] pre_ctl;
input [1:0] eq_ctl;
output [1:0] lane_en;
reg [1:0] lane_en;
output [3:0] swing_100mv;
reg [3:0] swing_100mv;
output [4:0] pre_half_db;
reg [4:0] pre_half_db;
output [2:0] eq_db;
reg [2:0] eq_db;

wire [3:0] drive;

assign drive = {vod_ctl, pre_ctl};

// Every output is 0 while en is low (RED-1).
always @(drive, en, eq_ctl) begin: decode
    case (en)
        0: lane_en = 0;
        1: lane_en = 1;
        2: lane_en = 1;
        default: lane_en = 3;
    endcase
    if ((en == 0)) begin
        swing_100mv = 0;
        pre_half_db = 0;
        eq_db = 0;
    end
    else begin
        case (drive)
            0: swing_100mv = 3;
            1: swing_100mv = 3;
            2: swing_100mv = 3;
            3: swing_100mv = 3;
            4: swing_100mv = 4;
            5: swing_100mv = 4;
            6: swing_100mv = 4;
            7: swing_100mv = 4;
            8: swing_100mv = 4;
            9: swing_100mv = 4;
            10: swing_100mv = 4;
            11: swing_100mv = 4;
            12: swing_100mv = 6;
            13: swing_100mv = 6;
            14: swing_100mv = 6;
            default: swing_100mv = 8;
        endcase
        case (drive)
            0: pre_half_db = 5;
            1: pre_half_db = 12;
            2: pre_half_db = 12;
            3: pre_half_db = 17;
            4: pre_half_db = 0;
            5: pre_half_db = 7;
            6: pre_half_db = 7;
            7: pre_half_db = 11;
            8: pre_half_db = 0;
            9: pre_half_db = 7;
            10: pre_half_db = 7;
            11: pre_half_db = 11;
            12: pre_half_db = 0;
            13: pre_half_db = 5;
            14: pre_half_db = 5;
            default: pre_half_db = 0;
        endcase
        case (eq_ctl)
            0: eq_db = 0;
            1: eq_db = 3;
            2: eq_db = 3;
            default: eq_db = 6;
        endcase
    end
end

endmodule
