// Lemmas tie the monitors to the core's own signals, which makes the properties inductive. Each is
// proved along with them, so a wrong one can lose a proof but never win one.

`ifdef ONE_CLOCK
`LEMMA(divider, !f_ready || (ticker_divider_count < TICK_CYCLES && (f_rst_n[3] || ticker_divider_count == 0)))
`LEMMA(divider__ticked, !f_has_ticked || (f_ready && ticker_divider_count == (f_tick ? 0 : f_since_tick + 1)))
`LEMMA(divider__first, !f_ready || f_has_ticked || !f_rst_n[3] || f_tick || f_since_tick < ticker_divider_count)
`else
`LEMMA(quiet, f_ready || f_quiet == 0)
`endif
