`include "lemmas/common.sv"

`LEMMA(unplug_timer, !f_ready || !link_en || (f_low_ticks == unplug_count && unplug_count < TT_TICKS))
