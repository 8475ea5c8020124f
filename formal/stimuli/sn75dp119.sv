`include "stimuli/common.sv"

reg [1:0] en, vod_ctl, pre_ctl, eq_ctl;
wire [1:0] lane_en;
wire [3:0] swing_100mv;
wire [4:0] pre_half_db;
wire [2:0] eq_db;
sn75dp119 core (.*);

initial begin
    for (integer straps = 0; straps < 256; straps++) begin
        {en, vod_ctl, pre_ctl, eq_ctl} = straps;
        cycles(1);
    end
    $finish;
end
