// Our core as release 0.1 generated it. test_faulty_cores.py plants faults in this text, so it stays as it is.
// SPDX-License-Identifier: MIT

`timescale 1ns/1ps

module sn75dp122a (
    clk,
    rst_n,
    timebase,
    lp_n,
    priority_tmds,
    i2c_en,
    dp_hpd_sink,
    tmds_hpd_sink,
    cad_sink,
    src_scl_i,
    src_sda_i,
    snk_scl_i,
    snk_sda_i,
    hpd,
    hpd_oe,
    cad,
    cad_oe,
    dp_en,
    tmds_en,
    aux_ddc,
    src_scl_oe,
    src_sda_oe,
    snk_scl_oe,
    snk_sda_oe
);
// DisplayPort 1:2 switch: port selection, CAD, DDC repeater and adaptor ID ROM.

input clk;
input rst_n;
input timebase;
input lp_n;
input priority_tmds;
input i2c_en;
input dp_hpd_sink;
input tmds_hpd_sink;
input cad_sink;
input src_scl_i;
input src_sda_i;
input snk_scl_i;
input snk_sda_i;
output hpd;
wire hpd;
output hpd_oe;
wire hpd_oe;
output cad;
wire cad;
output cad_oe;
wire cad_oe;
output dp_en;
wire dp_en;
output tmds_en;
wire tmds_en;
output aux_ddc;
wire aux_ddc;
output src_scl_oe;
wire src_scl_oe;
output src_sda_oe;
wire src_sda_oe;
output snk_scl_oe;
wire snk_scl_oe;
output snk_sda_oe;
wire snk_sda_oe;

wire tick;
reg priority_pin;
wire prefer_tmds;
reg dp_plugged;
reg tmds_plugged;
reg src_scl;
reg src_sda;
reg snk_scl;
reg snk_sda;
reg awake;
wire pull_snk_scl;
wire pull_snk_sda;
wire pull_src_scl;
wire pull_src_sda;
wire rom_on;
reg rom_pull;
reg rom_wanted;
reg running;
wire skip_t1;
reg selection_tmds_link;
reg selection_hpd;
reg selection_made;
reg selection_is_tmds;
reg selection_dp_link;
reg rst_sync_meta;
reg lp_sync_meta;
reg priority_sync_meta;
reg i2c_en_sync_meta;
reg dp_sync_meta;
reg tmds_sync_meta;
reg src_scl_sync_meta;
reg src_sda_sync_meta;
reg snk_scl_sync_meta;
reg snk_sda_sync_meta;
reg ticker_pin_before;
reg ticker_pin_level;
reg ticker_pin_sync_meta;
wire t1_agrees;
wire t1_expired;
reg t1_held;
reg [1:0] t1_timer_count;
wire sel_challenged;
wire sel_expired;
reg sel_handover;
reg sel_other_before;
wire sel_other_plugged;
wire sel_own_plugged;
reg sel_restart;
wire sel_tmds_wins;
reg [7:0] sel_t2_count;
reg to_sink_scl_before;
reg to_sink_sda_before;
reg to_source_scl_before;
reg to_source_sda_before;
reg decoder_scl;
reg decoder_scl_before;
reg decoder_sda_before;
reg decoder_sda_judged;
wire decoder_sda_moved;
reg [22:0] decoder_waiting;
reg decoder_events_sda;
wire decoder_events_start;
wire decoder_events_stop;
wire decoder_events_sample;
wire decoder_events_setup;
reg [2:0] decoder_scl_filter_history;
wire [3:0] decoder_scl_filter_window;
reg [2:0] decoder_sda_filter_history;
wire [3:0] decoder_sda_filter_window;
reg target_addressing;
wire target_in_ack;
wire target_ours;
reg [3:0] target_position;
reg [7:0] target_transfer_received;
wire target_transfer_byte_done;
reg target_transfer_reading;
reg target_transfer_writing;
reg [7:0] target_transfer_to_send;
reg [7:0] rom_entry;
reg [4:0] rom_pointer;
`ifdef SUBADDRESS
reg rom_pointer_offset_taken;
reg rom_pointer_was_reading;
`endif

always @(posedge clk) begin // rst_sync_shift
    rst_sync_meta <= rst_n;
    running <= rst_sync_meta;
end

always @(posedge clk) begin // lp_sync_shift
    lp_sync_meta <= lp_n;
    awake <= lp_sync_meta;
end

always @(posedge clk) begin // priority_sync_shift
    priority_sync_meta <= priority_tmds;
    priority_pin <= priority_sync_meta;
end

always @(posedge clk) begin // i2c_en_sync_shift
    i2c_en_sync_meta <= i2c_en;
    rom_wanted <= i2c_en_sync_meta;
end

always @(posedge clk) begin // dp_sync_shift
    dp_sync_meta <= dp_hpd_sink;
    dp_plugged <= dp_sync_meta;
end

always @(posedge clk) begin // tmds_sync_shift
    tmds_sync_meta <= tmds_hpd_sink;
    tmds_plugged <= tmds_sync_meta;
end

always @(posedge clk) begin // src_scl_sync_shift
    src_scl_sync_meta <= src_scl_i;
    src_scl <= src_scl_sync_meta;
end

always @(posedge clk) begin // src_sda_sync_shift
    src_sda_sync_meta <= src_sda_i;
    src_sda <= src_sda_sync_meta;
end

always @(posedge clk) begin // snk_scl_sync_shift
    snk_scl_sync_meta <= snk_scl_i;
    snk_scl <= snk_scl_sync_meta;
end

always @(posedge clk) begin // snk_sda_sync_shift
    snk_sda_sync_meta <= snk_sda_i;
    snk_sda <= snk_sda_sync_meta;
end

always @(posedge clk) begin // ticker_pin_sync_shift
    ticker_pin_sync_meta <= timebase;
    ticker_pin_level <= ticker_pin_sync_meta;
end

always @(posedge clk) begin // ticker_pin_remember
    ticker_pin_before <= ticker_pin_level;
end

assign tick = (ticker_pin_level && (!ticker_pin_before));

assign t1_expired = (tick && (t1_timer_count == 3) && (!t1_agrees));

always @(posedge clk) begin // t1_timer_advance
    if ((t1_agrees || t1_expired)) begin
        t1_timer_count <= 0;
    end
    else if (tick) begin
        t1_timer_count <= (t1_timer_count + 1);
    end
end

assign prefer_tmds = skip_t1 ? priority_pin : t1_held;
assign t1_agrees = (skip_t1 || (priority_pin == t1_held));

always @(posedge clk) begin // t1_follow
    if ((skip_t1 || t1_expired)) begin
        t1_held <= priority_pin;
    end
end

assign sel_own_plugged = selection_is_tmds ? tmds_plugged : dp_plugged;
assign sel_other_plugged = selection_is_tmds ? dp_plugged : tmds_plugged;
assign sel_tmds_wins = (tmds_plugged && (prefer_tmds || (!dp_plugged)));

assign sel_challenged = (sel_other_plugged && (prefer_tmds != selection_is_tmds));

// T2 times a low on the selected pin (SEL-4), or a hand-over until its pin moves (SEL-7).
always @(awake, sel_challenged, sel_handover, sel_other_before, sel_other_plugged, sel_own_plugged, selection_made) begin // sel_time_t2
    if (((!awake) || (!selection_made))) begin
        sel_restart = 1;
    end
    else if (sel_handover) begin
        sel_restart = (sel_other_plugged != sel_other_before);
    end
    else begin
        sel_restart = (sel_own_plugged || sel_challenged);
    end
end

assign sel_expired = (tick && (sel_t2_count == 255) && (!sel_restart));

always @(posedge clk) begin // sel_t2_advance
    if ((sel_restart || sel_expired)) begin
        sel_t2_count <= 0;
    end
    else if (tick) begin
        sel_t2_count <= (sel_t2_count + 1);
    end
end

always @(posedge clk) begin // sel_decide
    sel_other_before <= sel_other_plugged;
    if ((!running)) begin
        sel_handover <= 0;
        selection_made <= 0;
        selection_is_tmds <= 0;
        selection_hpd <= 0;
        selection_dp_link <= 0;
        selection_tmds_link <= 0;
    end
    else if (((!selection_made) || sel_expired || (!awake))) begin
        // The winner of this moment takes over (SEL-2, SEL-4, SEL-8, SEL-10).
        sel_handover <= 0;
        selection_made <= (dp_plugged || tmds_plugged);
        selection_is_tmds <= sel_tmds_wins;
        selection_hpd <= (dp_plugged || tmds_plugged);
        selection_dp_link <= (awake && dp_plugged && (!sel_tmds_wins));
        selection_tmds_link <= (awake && sel_tmds_wins);
    end
    else begin
        // The port stays (SEL-3), with hpd forced low through a hand-over (SEL-6).
        sel_handover <= (sel_handover || sel_challenged);
        selection_hpd <= (sel_own_plugged && (!sel_handover) && (!sel_challenged));
        selection_dp_link <= (!selection_is_tmds);
        selection_tmds_link <= selection_is_tmds;
    end
end

always @(posedge clk) begin // to_sink_delay
    to_sink_scl_before <= src_scl;
    to_sink_sda_before <= src_sda;
end

assign pull_snk_scl = ((!src_scl) || (!to_sink_scl_before));
assign pull_snk_sda = (!to_sink_sda_before);

always @(posedge clk) begin // to_source_delay
    to_source_scl_before <= snk_scl;
    to_source_sda_before <= snk_sda;
end

assign pull_src_scl = ((!snk_scl) || (!to_source_scl_before));
assign pull_src_sda = (!to_source_sda_before);

assign decoder_scl_filter_window = {decoder_scl_filter_history, src_scl};

always @(posedge clk) begin // decoder_scl_filter_vote
    decoder_scl_filter_history <= decoder_scl_filter_window[3-1:0];
    if (((decoder_scl_filter_window == 0) || (decoder_scl_filter_window == 15))) begin
        decoder_scl <= src_scl;
    end
end

assign decoder_sda_filter_window = {decoder_sda_filter_history, src_sda};

always @(posedge clk) begin // decoder_sda_filter_vote
    decoder_sda_filter_history <= decoder_sda_filter_window[3-1:0];
    if (((decoder_sda_filter_window == 0) || (decoder_sda_filter_window == 15))) begin
        decoder_events_sda <= src_sda;
    end
end

always @(posedge clk) begin // decoder_watch
    decoder_scl_before <= decoder_scl;
    decoder_sda_before <= decoder_events_sda;
    if ((rom_on && decoder_scl && decoder_scl_before)) begin
        decoder_waiting <= {decoder_waiting[22-1:0], decoder_sda_moved};
        decoder_sda_judged <= (decoder_sda_judged != decoder_waiting[22]);
    end
    else begin
        decoder_waiting <= 0;
        decoder_sda_judged <= decoder_events_sda;
    end
end

assign decoder_sda_moved = (decoder_events_sda != decoder_sda_before);
assign decoder_events_start = (decoder_waiting[22] && decoder_sda_judged);
assign decoder_events_stop = (decoder_waiting[22] && (!decoder_sda_judged));
assign decoder_events_sample = (decoder_scl && (!decoder_scl_before));
assign decoder_events_setup = (decoder_scl_before && (!decoder_scl));

assign target_in_ack = target_position[3];
assign target_ours = (target_transfer_received[8-1:1] == 64);
assign target_transfer_byte_done = (decoder_events_setup && target_position[3]);

always @(posedge clk) begin // target_shift_in
    if (decoder_events_sample) begin
        target_transfer_received <= {target_transfer_received[7-1:0], decoder_events_sda};
    end
end

always @(posedge clk) begin // target_step
    if (((!rom_on) || decoder_events_start || decoder_events_stop)) begin
        target_addressing <= (rom_on && decoder_events_start);
        target_transfer_reading <= 0;
        target_transfer_writing <= 0;
        target_position <= 7;
        rom_pull <= 0;
    end
    else if (decoder_events_sample) begin
        if ((!target_in_ack)) begin
            target_position <= (target_position - 1);
        end
        else begin
            // A NACK ends a read. The pad hides our own acknowledge, so that one does not count.
            target_position <= 7;
            target_transfer_reading <= (target_transfer_reading && (rom_pull || (!decoder_events_sda)));
        end
    end
    else if (decoder_events_setup) begin
        if ((!target_in_ack)) begin
            rom_pull <= (target_transfer_reading && (!target_transfer_to_send[target_position[3-1:0]]));
        end
        else if (target_addressing) begin
            target_addressing <= 0;
            target_transfer_reading <= (target_ours && target_transfer_received[0]);
            target_transfer_writing <= (target_ours && (!target_transfer_received[0]));
            rom_pull <= target_ours;
        end
        else begin
            rom_pull <= target_transfer_writing;
        end
    end
end

`ifndef SUBADDRESS
// Every read starts at 0x00 (ROM-4).
`else
// The first byte written sets the pointer, and the end of a read clears it (ROM-5).
`endif
always @(posedge clk) begin // rom_pointer_move
`ifndef SUBADDRESS
    if ((!target_transfer_reading)) begin
`else
    rom_pointer_was_reading <= target_transfer_reading;
    rom_pointer_offset_taken <= (target_transfer_writing && (rom_pointer_offset_taken || target_transfer_byte_done));
    if (((!rom_on) || (rom_pointer_was_reading && (!target_transfer_reading)))) begin
`endif
        rom_pointer <= 0;
    end
`ifndef SUBADDRESS
    else if ((target_transfer_byte_done && (rom_pointer < 16))) begin
`else
    else if ((target_transfer_byte_done && target_transfer_writing && (!rom_pointer_offset_taken))) begin
        if ((target_transfer_received < 16)) begin
            rom_pointer <= target_transfer_received[5-1:0];
        end
        else begin
            rom_pointer <= 16;
        end
    end
    else if ((target_transfer_byte_done && target_transfer_reading && (rom_pointer < 16))) begin
`endif
        rom_pointer <= (rom_pointer + 1);
    end
end

always @(rom_pointer) begin // rom_look_up
    case (rom_pointer)
        0: rom_entry = 68;
        1: rom_entry = 80;
        2: rom_entry = 45;
        3: rom_entry = 72;
        4: rom_entry = 68;
        5: rom_entry = 77;
        6: rom_entry = 73;
        7: rom_entry = 32;
        8: rom_entry = 65;
        9: rom_entry = 68;
        10: rom_entry = 65;
        11: rom_entry = 80;
        12: rom_entry = 84;
        13: rom_entry = 79;
        14: rom_entry = 82;
        15: rom_entry = 4;
        default: rom_entry = 255;
    endcase
end

always @(posedge clk) begin // rom_fetch
    target_transfer_to_send <= rom_pointer[4] ? 255 : rom_entry;
end

assign skip_t1 = ((!running) || (!awake));
assign rom_on = (selection_tmds_link && rom_wanted);

assign hpd = selection_hpd;
assign hpd_oe = selection_made;
assign cad = (selection_is_tmds || (selection_made && cad_sink));
assign cad_oe = selection_made;
assign dp_en = selection_dp_link;
assign tmds_en = selection_tmds_link;
assign aux_ddc = (selection_dp_link && cad_sink);
assign src_scl_oe = (selection_tmds_link && pull_src_scl);
assign src_sda_oe = (selection_tmds_link && (pull_src_sda || rom_pull));
assign snk_scl_oe = (selection_tmds_link && pull_snk_scl);
assign snk_sda_oe = (selection_tmds_link && pull_snk_sda);

endmodule
