// Generated from MyHDL; do not edit. To make it again:
//   sn75dp generate sn75dp122a -o DIR
// Checksum 549c7d0c009641f6: sn75dp replaces this file only while it matches.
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
reg src_scl_oe;
output src_sda_oe;
reg src_sda_oe;
output snk_scl_oe;
reg snk_scl_oe;
output snk_sda_oe;
reg snk_sda_oe;

wire tick;
wire priority_pin;
wire prefer_tmds;
wire dp_plugged;
wire tmds_plugged;
wire awake;
wire rom_on;
reg rom_pull;
wire rom_wanted;
wire running;
wire skip_t1;
reg selection_tmds_link;
reg selection_hpd;
reg selection_made;
reg selection_is_tmds;
reg selection_dp_link;
wire selection_tmds_link_next;
wire src_pull_scl;
wire src_pull_sda;
wire snk_pull_scl;
wire snk_pull_sda;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg rst_sync_meta;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg rst_sync_stable;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg lp_sync_meta;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg lp_sync_stable;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg priority_sync_meta;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg priority_sync_stable;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg i2c_en_sync_meta;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg i2c_en_sync_stable;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg dp_sync_meta;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg dp_sync_stable;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg tmds_sync_meta;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg tmds_sync_stable;
wire src_scl_sync_level;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg src_scl_sync_meta;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg src_scl_sync_stable;
wire src_sda_sync_level;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg src_sda_sync_meta;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg src_sda_sync_stable;
wire snk_scl_sync_level;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg snk_scl_sync_meta;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg snk_scl_sync_stable;
wire snk_sda_sync_level;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg snk_sda_sync_meta;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg snk_sda_sync_stable;
reg ticker_pin_before;
wire ticker_pin_level;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg ticker_pin_sync_meta;
(* ASYNC_REG = "TRUE", altera_attribute = "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS" *)
reg ticker_pin_sync_stable;
wire t1_agrees;
wire t1_expired;
reg t1_held;
reg [1:0] t1_timer_count;
wire sel_challenged;
wire sel_choosing;
wire sel_expired;
reg sel_handover;
reg sel_other_before;
wire sel_other_plugged;
wire sel_own_plugged;
reg sel_restart;
wire sel_tmds_wins;
reg [7:0] sel_t2_count;
reg decoder_scl;
reg decoder_scl_before;
reg decoder_sda_before;
reg decoder_sda_judged;
wire decoder_sda_moved;
reg [22:0] decoder_waiting;
reg decoder_events_sda;
wire decoder_events_start;
wire decoder_events_sample;
wire decoder_events_in_ack;
reg [3:0] decoder_events_position;
wire decoder_events_stop;
wire decoder_events_setup;
reg [2:0] decoder_scl_filter_history;
wire [3:0] decoder_scl_filter_window;
reg [2:0] decoder_sda_filter_history;
wire [3:0] decoder_sda_filter_window;
reg to_sink_scl_before;
reg to_sink_sda_before;
reg to_source_scl_before;
reg to_source_sda_before;
wire target_ours;
reg [1:0] target_state;
reg [7:0] target_transfer_received;
wire target_transfer_byte_done;
wire target_transfer_reading;
wire target_transfer_writing;
reg [7:0] target_transfer_to_send;
reg [7:0] rom_entry;
reg [4:0] rom_pointer;

always @(posedge clk) begin // rst_sync_shift
    rst_sync_meta <= rst_n;
    rst_sync_stable <= rst_sync_meta;
end

assign running = rst_sync_stable;

always @(posedge clk) begin // lp_sync_shift
    lp_sync_meta <= lp_n;
    lp_sync_stable <= lp_sync_meta;
end

assign awake = lp_sync_stable;

always @(posedge clk) begin // priority_sync_shift
    priority_sync_meta <= priority_tmds;
    priority_sync_stable <= priority_sync_meta;
end

assign priority_pin = priority_sync_stable;

always @(posedge clk) begin // i2c_en_sync_shift
    i2c_en_sync_meta <= i2c_en;
    i2c_en_sync_stable <= i2c_en_sync_meta;
end

assign rom_wanted = i2c_en_sync_stable;

always @(posedge clk) begin // dp_sync_shift
    dp_sync_meta <= dp_hpd_sink;
    dp_sync_stable <= dp_sync_meta;
end

assign dp_plugged = dp_sync_stable;

always @(posedge clk) begin // tmds_sync_shift
    tmds_sync_meta <= tmds_hpd_sink;
    tmds_sync_stable <= tmds_sync_meta;
end

assign tmds_plugged = tmds_sync_stable;

always @(posedge clk) begin // src_scl_sync_shift
    src_scl_sync_meta <= src_scl_i;
    src_scl_sync_stable <= src_scl_sync_meta;
end

assign src_scl_sync_level = src_scl_sync_stable;

always @(posedge clk) begin // src_sda_sync_shift
    src_sda_sync_meta <= src_sda_i;
    src_sda_sync_stable <= src_sda_sync_meta;
end

assign src_sda_sync_level = src_sda_sync_stable;

always @(posedge clk) begin // snk_scl_sync_shift
    snk_scl_sync_meta <= snk_scl_i;
    snk_scl_sync_stable <= snk_scl_sync_meta;
end

assign snk_scl_sync_level = snk_scl_sync_stable;

always @(posedge clk) begin // snk_sda_sync_shift
    snk_sda_sync_meta <= snk_sda_i;
    snk_sda_sync_stable <= snk_sda_sync_meta;
end

assign snk_sda_sync_level = snk_sda_sync_stable;

always @(posedge clk) begin // ticker_pin_sync_shift
    ticker_pin_sync_meta <= timebase;
    ticker_pin_sync_stable <= ticker_pin_sync_meta;
end

assign ticker_pin_level = ticker_pin_sync_stable;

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

assign sel_choosing = ((!selection_made) || sel_expired || (!awake));

assign selection_tmds_link_next = sel_choosing ? (running && awake && sel_tmds_wins) : (running && selection_is_tmds);

always @(posedge clk) begin // sel_decide
    sel_other_before <= sel_other_plugged;
    selection_tmds_link <= selection_tmds_link_next;
    if ((!running)) begin
        sel_handover <= 0;
        selection_made <= 0;
        selection_is_tmds <= 0;
        selection_hpd <= 0;
        selection_dp_link <= 0;
    end
    else if (sel_choosing) begin
        // The winner of this moment takes over (SEL-2, SEL-4, SEL-8, SEL-10).
        sel_handover <= 0;
        selection_made <= (dp_plugged || tmds_plugged);
        selection_is_tmds <= sel_tmds_wins;
        selection_hpd <= (dp_plugged || tmds_plugged);
        selection_dp_link <= (awake && dp_plugged && (!sel_tmds_wins));
    end
    else begin
        // The port stays (SEL-3), with hpd forced low through a hand-over (SEL-6).
        sel_handover <= (sel_handover || sel_challenged);
        selection_hpd <= (sel_own_plugged && (!sel_handover) && (!sel_challenged));
        selection_dp_link <= (!selection_is_tmds);
    end
end

assign decoder_scl_filter_window = {decoder_scl_filter_history, src_scl_sync_level};

always @(posedge clk) begin // decoder_scl_filter_vote
    decoder_scl_filter_history <= decoder_scl_filter_window[3-1:0];
    if (((decoder_scl_filter_window == 0) || (decoder_scl_filter_window == 15))) begin
        decoder_scl <= src_scl_sync_level;
    end
end

assign decoder_sda_filter_window = {decoder_sda_filter_history, src_sda_sync_level};

always @(posedge clk) begin // decoder_sda_filter_vote
    decoder_sda_filter_history <= decoder_sda_filter_window[3-1:0];
    if (((decoder_sda_filter_window == 0) || (decoder_sda_filter_window == 15))) begin
        decoder_events_sda <= src_sda_sync_level;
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

always @(posedge clk) begin // decoder_count_bits
    if ((decoder_events_start || (decoder_events_sample && decoder_events_in_ack))) begin
        decoder_events_position <= 7;
    end
    else if (decoder_events_sample) begin
        decoder_events_position <= (decoder_events_position - 1);
    end
end

assign decoder_sda_moved = (decoder_events_sda != decoder_sda_before);
assign decoder_events_start = (decoder_waiting[22] && decoder_sda_judged);
assign decoder_events_stop = (decoder_waiting[22] && (!decoder_sda_judged));
assign decoder_events_sample = (decoder_scl && (!decoder_scl_before));
assign decoder_events_setup = (decoder_scl_before && (!decoder_scl));
assign decoder_events_in_ack = decoder_events_position[3];

always @(posedge clk) begin // to_sink_delay
    to_sink_scl_before <= src_scl_sync_level;
    to_sink_sda_before <= src_sda_sync_level;
end

assign snk_pull_scl = ((!src_scl_sync_level) || (!to_sink_scl_before));

assign snk_pull_sda = (!to_sink_sda_before);

always @(posedge clk) begin // to_source_delay
    to_source_scl_before <= snk_scl_sync_level;
    to_source_sda_before <= snk_sda_sync_level;
end

assign src_pull_scl = ((!snk_scl_sync_level) || (!to_source_scl_before));

assign src_pull_sda = (!to_source_sda_before);

assign target_ours = (target_transfer_received[8-1:1] == 64);
assign target_transfer_byte_done = (decoder_events_setup && decoder_events_in_ack);
assign target_transfer_reading = (target_state == 2'b10);
assign target_transfer_writing = (target_state == 2'b11);

always @(posedge clk) begin // target_shift_in
    if (decoder_events_sample) begin
        target_transfer_received <= {target_transfer_received[7-1:0], decoder_events_sda};
    end
end

always @(posedge clk) begin // target_step
    if (((!rom_on) || decoder_events_start || decoder_events_stop)) begin
        if ((rom_on && decoder_events_start)) begin
            target_state <= 2'b01;
        end
        else begin
            target_state <= 2'b00;
        end
        rom_pull <= 0;
    end
    else if (decoder_events_sample) begin
        // A NACK ends a read. The pad hides our own acknowledge, so that one does not count.
        if ((target_transfer_reading && decoder_events_in_ack && decoder_events_sda && (!rom_pull))) begin
            target_state <= 2'b00;
        end
    end
    else if (decoder_events_setup) begin
        if ((!decoder_events_in_ack)) begin
            rom_pull <= (target_transfer_reading && (!target_transfer_to_send[decoder_events_position[3-1:0]]));
        end
        else if ((target_state == 2'b01)) begin
            rom_pull <= target_ours;
            if ((!target_ours)) begin
                target_state <= 2'b00;
            end
            else if (target_transfer_received[0]) begin
                target_state <= 2'b10;
            end
            else begin
                target_state <= 2'b11;
            end
        end
        else begin
            rom_pull <= target_transfer_writing;
        end
    end
end

// Every read starts at 0x00 (ROM-4).
always @(posedge clk) begin // rom_pointer_move
    if ((!target_transfer_reading)) begin
        rom_pointer <= 0;
    end
    else if ((target_transfer_byte_done && (!rom_pointer[4]))) begin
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

// Straight from flip-flops, so that no wire glitches. They clear with tmds_en (DDC-4).
always @(posedge clk) begin // pull_wires
    if (selection_tmds_link_next) begin
        src_scl_oe <= src_pull_scl;
        src_sda_oe <= (src_pull_sda || rom_pull);
        snk_scl_oe <= snk_pull_scl;
        snk_sda_oe <= snk_pull_sda;
    end
    else begin
        src_scl_oe <= 0;
        src_sda_oe <= 0;
        snk_scl_oe <= 0;
        snk_sda_oe <= 0;
    end
end

endmodule
