`include "stimuli/common.sv"

reg hpd_in = 1, cad_in = 1, cad_inv = 0;
wire hpd_out, hpd_oe, cad_out, cad_oe, link_en;
sn75dp118 core (.*);

initial begin
    reset;
    ticks(1);
    pause;
    low_power_pulse;
    repeat (2) begin
        hpd_in = 0;
        ticks(TT_FEWEST / 2);
        hpd_in = 1;
        cycles(8);
    end
    hpd_in = 0;
    ticks(TT_MOST);
    cycles(8);
    hpd_in = 1;
    cycles(8);
    reset;
    $finish;
end
