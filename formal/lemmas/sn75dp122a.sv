`include "lemmas/common.sv"

// Port selection.
`LEMMA(t1__priority, !f_ready || f_priorities_kept[t1_held])
`LEMMA(t1__count, !f_ready || (t1_timer_count < T1_TICKS && t1_timer_count == (f_priority[3] == t1_held ? 0 : f_held_ticks)))
`LEMMA(t1__held, !f_ready || f_held_ticks <= T1_MOST)
`LEMMA(port, !f_ready || selection_is_tmds == (hpd_oe && f_on_tmds))
`LEMMA(handover__may, !f_ready || !sel_handover || f_may_hand_over)
`LEMMA(handover__must, !f_ready || sel_handover || !f_must_hand_over)
`LEMMA(t2__count, !f_ready || !hpd_oe || (sel_t2_count < T2_TICKS && (!hpd || sel_t2_count == 0)))
`LEMMA(t2__bounds, !f_ready || !f_hpd_low || (f_t2_fewest <= sel_t2_count && sel_t2_count <= f_t2_most))

// The spike filters. A filter's history agrees with the pin for as long as the level has lasted.
`LEMMA(age, f_age == 3 || !f_ready)
`define FILTER(name, pin, history, level) \
    wire [SPIKE:0] name``_differs = history ^ {SPIKE{pin[3]}}; \
    wire name``_is_filtered = \
        name``_lasted <= SPIKE + 1 && (f_age == 3 || (name``_lasted == 0 && !name``_known)) \
        && (name``_differs & ~({(SPIKE + 1){1'b1}} << name``_lasted)) == 0 \
        && (!name``_known || name``_lasted >= SPIKE || name``_differs[name``_lasted]) \
        && (!name``_known || (name == level && name``_lasted != 0)) \
        && (name``_lasted > SPIKE ? name``_known && name == pin[3] : f_quiet <= name``_lasted + 3);

`ifdef ONE_CLOCK
wire f_quiet = 0;  // it never rests, so nothing need be said of that
`endif
`FILTER(f_scl, f_scl_wire, decoder_scl_filter_history, decoder_scl)
`FILTER(f_sda, f_src_sda, decoder_sda_filter_history, decoder_events_sda)
`LEMMA(filters, f_scl_is_filtered && f_sda_is_filtered)

// The decoder. With a legal host its queue holds one edge at most.
`ifdef PLAIN_PADS
wire f_edge_is_queued = f_edge_age != 0;
wire f_target_is_on = waker_woken;
`else
wire f_edge_is_queued = f_edge_age != 0 && f_on_since_edge;
wire f_target_is_on = 1;
`endif
`LEMMA(legal, !f_host_is_legal || (f_ready && f_wires_known && f_scl_before == decoder_scl_before && f_sda_before == decoder_sda_before))
`LEMMA(queue, !f_host_is_legal || decoder_waiting == ({{CONDITION{1'b0}}, f_edge_is_queued} << f_edge_age) >> 1)
`LEMMA(queue__age, !f_host_is_legal || (f_edge_age <= CONDITION && (f_edge_age == 0 || f_scl_before)))
`LEMMA(queue__level, !f_host_is_legal || decoder_sda_judged == (f_sda_before ^ f_edge_is_queued))
`LEMMA(queue__rest, f_quiet < SPIKE + 7 || (decoder_waiting & ~({CONDITION{1'b1}} << (f_quiet - SPIKE - 7))) == 0)

// The ROM.
wire f_addressed = f_host_is_legal && f_role != UNADDRESSED;
`PREVIOUS(f_was_being_read, f_role == BEING_READ)
wire f_pointer_is_clearing = !f_rom_was_on[1] || (f_was_being_read && f_role != BEING_READ);
`LEMMA(target, !f_host_is_legal || (target_state == f_role && rom_pull == (f_slot == ACKNOWLEDGE || f_slot == ZERO)))
`LEMMA(target__awake, !f_host_is_legal || f_target_is_on || (f_role == UNADDRESSED && !(f_edge_age != 0 && f_on_since_edge && !f_sda_before)))
`LEMMA(target__was_off, !f_addressed || f_edge_age == 0 || f_on_since_edge)
`LEMMA(target__bit, !f_addressed || (f_bits <= 8 && decoder_events_position == 4'd7 - f_bits))
`LEMMA(target__byte, !f_addressed || ((target_transfer_received ^ f_byte) & ~(8'hFF << f_bits)) == 0)
`LEMMA(target__slot, !f_host_is_legal || f_slot == NO_SLOT || (f_slot == ACKNOWLEDGE ? f_role >= BEING_READ : f_role == BEING_READ))
`LEMMA(target__clock, !f_host_is_legal || f_slot == NO_SLOT || (f_slot == ACKNOWLEDGE) == (f_bits == (f_scl_before ? 0 : 8)))
`LEMMA(pointer, !f_host_is_legal || f_pointer_is_clearing || rom_pointer == f_pointer)
`LEMMA(pointer__range, !f_host_is_legal || (f_pointer <= LAST && (SUBADDRESS || f_role == BEING_READ || f_pointer == 0)))
`LEMMA(pointer__offset, !f_host_is_legal || !f_offset_written || f_role == BEING_WRITTEN)
`ifdef SUBADDRESS
`LEMMA(pointer__taken, !f_addressed || f_role != BEING_WRITTEN || rom_pointer_offset_taken == f_offset_written)
`endif
`LEMMA(released, !f_host_is_legal || f_released_clocks == 0 || f_role == UNADDRESSED || (f_role == BEING_READ && f_slot != ACKNOWLEDGE && f_released_clocks <= f_bits))

`ifdef PLAIN_PADS
`include "lemmas/plain_repeater.sv"
`endif
