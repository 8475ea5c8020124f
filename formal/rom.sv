// The adaptor ID ROM, against what the rules ask of it on the bus that i2c_monitor.sv reads.

// ROM-9: a START counts only if the ROM has been on since its edge.
reg f_on_since_edge;
always @(posedge clk) f_on_since_edge <= f_rom_on && (f_sda_edge || f_on_since_edge);

localparam [1:0] UNADDRESSED = 0, LISTENING = 1, BEING_READ = 2, BEING_WRITTEN = 3;
localparam [1:0] NO_SLOT = 0, ACKNOWLEDGE = 1, ZERO = 2, ONE = 3;
reg [1:0] f_role;
reg [1:0] f_slot;  // what the ROM owes the bus in this clock
reg [4:0] f_pointer;
reg f_offset_written;
wire f_next_bit = CONTENTS[8 * (LAST - f_pointer) + 7 - f_bits];
wire f_nack = f_rise && f_in_ack && f_sda && f_role == BEING_READ && f_slot != ACKNOWLEDGE;

always @(posedge clk)
    if (!f_rom_on || f_start || f_stop || f_nack) begin
        f_role <= f_rom_on && f_start && f_on_since_edge ? LISTENING : UNADDRESSED;
        f_slot <= NO_SLOT;
        f_offset_written <= 0;
        if (!f_rom_on || f_role == BEING_READ) f_pointer <= 0;
    end else if (f_fall) begin
        f_slot <= NO_SLOT;
        if (!f_in_ack) begin
            if (f_role == BEING_READ) f_slot <= f_next_bit ? ONE : ZERO;
        end else if (f_role == LISTENING) begin
            f_role <= f_byte[7:1] != ADDRESS ? UNADDRESSED : f_byte[0] ? BEING_READ : BEING_WRITTEN;
            if (f_byte[7:1] == ADDRESS) f_slot <= ACKNOWLEDGE;
        end else if (f_role == BEING_WRITTEN) begin
            f_slot <= ACKNOWLEDGE;
            f_offset_written <= 1;
            if (SUBADDRESS && !f_offset_written) f_pointer <= f_byte > LAST ? LAST : f_byte;
        end else if (f_role == BEING_READ && f_pointer < LAST) f_pointer <= f_pointer + 1;
    end

// src_sda_oe is judged a cycle late, when it is known whether the sink had a part in it.
reg [1:0] f_slot_before, f_judged_slot;
always @(posedge clk) {f_judged_slot, f_slot_before} <= {f_slot_before, f_slot};
wire f_pulled = f_src_sda_oe[1];
wire f_judged = f_host_is_legal && &f_tmds_en[2:1];
wire f_roms_pull = f_pulled && f_sink_was_silent;

// property rom_answers_only_0x40 (ROM-1, ROM-6, ROM-7): The ROM pulls SDA only in its own bits of a transfer to 0x40, and never after a NACK, a START or a STOP.
`ASSERT(rom_answers_only_0x40, !f_judged || f_judged_slot != NO_SLOT || !f_roms_pull)
`COVER(rom_answers_only_0x40, f_judged && f_sink_was_silent && f_fall && f_in_ack && f_role == LISTENING && f_byte[7:1] != ADDRESS)

// property rom_acknowledges (ROM-1, ROM-3, ROM-7): After a START at any point, it acknowledges its address and every byte written to it.
`ASSERT(rom_acknowledges, !f_judged || f_judged_slot != ACKNOWLEDGE || f_pulled)
`COVER(rom_acknowledges, f_judged && f_judged_slot == ACKNOWLEDGE && f_offset_written)

// property rom_sends_the_right_byte (ROM-2, ROM-4, ROM-5): Each bit of a read is that of the byte at the pointer, for every pointer and however it was set.
`ASSERT(rom_sends_the_right_byte__zero, !f_judged || f_judged_slot != ZERO || f_pulled)
`ASSERT(rom_sends_the_right_byte__one, !f_judged || f_judged_slot != ONE || !f_roms_pull)
`COVER(rom_sends_the_right_byte__first, f_judged && f_judged_slot == ZERO && f_pointer == 0)
`COVER(rom_sends_the_right_byte__last, f_judged && f_judged_slot == ONE && f_pointer == LAST && f_sink_was_silent)

// property rom_moves_sda_while_scl_low (ROM-6): It moves SDA only within 900 ns of SCL's fall, but to let go at a START or STOP or as it is turned off.
`RUN_LENGTH(f_since_fall, !f_fall, ROM_DATA)
`HISTORY(f_condition, f_start || f_stop)
`PREVIOUS(f_was_judged, f_judged && f_sink_was_silent)
wire f_rom_moved = f_was_judged && f_judged && f_sink_was_silent && f_src_sda_oe[1] != f_src_sda_oe[2];
`ASSERT(rom_moves_sda_while_scl_low, !f_rom_moved || (!f_scl_before && f_since_fall + BUS_LAG < ROM_DATA) || ((f_condition[3] || !f_rom_was_on[3]) && !f_pulled))
`COVER(rom_moves_sda_while_scl_low, f_rom_moved && f_pulled)

// property nine_clocks_free_the_bus (ROM-7): From any point of a read's data, nine clocks with SDA released leave the ROM silent until a START.
reg [3:0] f_released_clocks;
always @(posedge clk)
    if (!f_rom_on || f_start || (f_rise && !f_sda && f_slot != ZERO)) f_released_clocks <= 0;
    else if (f_rise && f_released_clocks < 9 && (f_released_clocks != 0 || f_slot >= ZERO)) f_released_clocks <= f_released_clocks + 1;
`ASSERT(nine_clocks_free_the_bus, !f_judged || f_released_clocks != 9 || !f_roms_pull)
`COVER(nine_clocks_free_the_bus, f_judged && f_released_clocks == 9 && f_sink_was_silent)

// property rom_lets_go_when_off (ROM-9): Within four cycles of being turned off, it has let go of SDA.
`ASSERT(rom_lets_go_when_off, !f_host_is_legal || f_rom_was_on[3] || !f_roms_pull)
`COVER(rom_lets_go_when_off, f_host_is_legal && tmds_en && !f_rom_was_on[3] && f_src_sda_oe[2] && f_sink_was_silent)
