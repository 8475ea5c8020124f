`include "stimuli/common.sv"

reg priority_tmds = 1, i2c_en = 1, dp_hpd_sink = 0, tmds_hpd_sink = 0, cad_sink = 1;
reg host_scl = 1, host_sda = 1, sink_scl = 1, sink_sda = 1;
wire hpd, hpd_oe, cad, cad_oe, dp_en, tmds_en, aux_ddc, src_scl_oe, src_sda_oe, snk_scl_oe, snk_sda_oe;
wire src_scl_i = host_scl && !(PLAIN_PADS && src_scl_oe === 1);
wire src_sda_i = host_sda && !(PLAIN_PADS && src_sda_oe === 1);
wire snk_scl_i = sink_scl && snk_scl_oe !== 1;
wire snk_sda_i = sink_sda && snk_sda_oe !== 1;
sn75dp122a core (.*);

localparam HALF_BIT = 2 * SPIKE + 6;

// SCL falls, and rises again with SDA at `level`. A broken core may never let it, so the wait has an end.
task clock(input level);
    {host_scl, host_sda} = {1'b0, level};
    cycles(HALF_BIT);
    host_scl = 1;
    for (integer left = 3 * T_LET_GO; left > 0 && !src_scl_i; left--) cycles(1);
    cycles(HALF_BIT);
endtask

task condition(input level);
    host_sda = level;
    cycles(CONDITION + HALF_BIT);
endtask

task send(input [7:0] data);
    for (integer place = 7; place >= 0; place--) clock(data[place]);
    clock(1);
endtask

task restart;
    clock(1);
    condition(0);
endtask

task stop;
    clock(0);
    condition(1);
endtask

task read_the_rom;
    condition(0);
    send({ADDRESS[6:0], 1'b0});
    send(14);
    restart;
    send({ADDRESS[6:0], 1'b1});
    // A bit takes far longer on plain pads, so there the read is cut short.
    repeat (SUBADDRESS ? 2 : PLAIN_PADS ? 0 : LAST) begin
        repeat (8) clock(1);
        clock(0);
    end
    repeat (10) clock(1);
    stop;
    condition(0);
    send({ADDRESS[6:0], 1'b1});
    clock(1);
    i2c_en = 0;
    cycles(2 * CONDITION);
    i2c_en = 1;
    stop;
endtask

// The sink acknowledges its address, stretches a clock, and then holds SDA against the STOP.
task trouble_the_sink;
    condition(0);
    for (integer place = 7; place >= 0; place--) clock(8'hA0 >> place);
    sink_sda = 0;
    clock(1);
    sink_scl = 0;
    cycles(4 * T_LOW);
    sink_scl = 1;
    stop;
    if (PLAIN_PADS) cycles(2 * T_LET_GO + 4 * T_LOW);
    sink_sda = 1;
    condition(0);
    host_scl = 0;
    cycles(4 * T_LOW);
endtask

initial begin
    reset;
    {dp_hpd_sink, tmds_hpd_sink} = 2'b11;
    pause;
    read_the_rom;
    trouble_the_sink;
    low_power_pulse;

    // A change of priority, and a hand-over that the incoming port restarts.
    priority_tmds = 0;
    ticks(T1_MOST + T2_FEWEST / 2);
    dp_hpd_sink = 0;
    cycles(8);
    dp_hpd_sink = 1;
    ticks(T2_MOST);

    // An unplug, with the other port to fall back on.
    dp_hpd_sink = 0;
    ticks(T2_MOST);
    cycles(8);
    reset;
    $finish;
end
