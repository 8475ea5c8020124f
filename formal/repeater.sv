// The DDC repeater for the chip's own pads.

assign f_wires_known = f_scl_known && f_sda_known;
assign f_pull_overridden = 0;

// For the ROM's properties: last cycle's src_sda_oe repeated nothing from the sink.
wire f_sink_was_silent = &f_snk_sda[5:4];

// `pull` is 1 once `pin` has been low for LOW cycles, and 0 once it has been high for RELEASE.
`define REPEATS(name, pin, pull, LOW, RELEASE) \
    `RUN_LENGTH(name``_low, !pin, LOW) \
    `RUN_LENGTH(name``_high, pin, RELEASE) \
    wire name``_pulls = name``_low < LOW || pull; \
    wire name``_releases = name``_high < RELEASE || !pull;

`REPEATS(f_scl_to_sink, src_scl_i, snk_scl_oe, SINK_LOW, SINK_RELEASE)
`REPEATS(f_sda_to_sink, src_sda_i, snk_sda_oe, SINK_LOW, SINK_RELEASE)
`REPEATS(f_scl_to_source, snk_scl_i, src_scl_oe, SOURCE_LOW, SOURCE_RELEASE)
`REPEATS(f_sda_to_source, snk_sda_i, src_sda_oe, SOURCE_LOW, SOURCE_RELEASE)
wire f_repeating = f_ready && tmds_en;

// property source_reaches_the_sink (DDC-1): A low on a source wire crosses within 140 ns, and a release within 459 ns.
`ASSERT(source_reaches_the_sink__scl, !f_repeating || (f_scl_to_sink_pulls && f_scl_to_sink_releases))
`ASSERT(source_reaches_the_sink__sda, !f_repeating || (f_sda_to_sink_pulls && f_sda_to_sink_releases))
`COVER(source_reaches_the_sink, f_repeating && f_scl_to_sink_low == SINK_LOW && f_sda_to_sink_high == SINK_RELEASE)

// property sink_reaches_the_source (DDC-2, ROM-1): A low on a sink wire crosses within 200 ns. Nothing else holds the source's SCL for more than 251 ns.
`ASSERT(sink_reaches_the_source__scl, !f_repeating || (f_scl_to_source_pulls && f_scl_to_source_releases))
`ASSERT(sink_reaches_the_source__sda, !f_repeating || f_sda_to_source_pulls)
`COVER(sink_reaches_the_source, f_repeating && f_scl_to_source_low == SOURCE_LOW && f_sda_to_source_low == SOURCE_LOW)

// property data_stays_data (DDC-3): SDA moves under a released SCL on the sink's side only if it moved under a high SCL on the source's.
wire f_sink_sda_moved = f_repeating && f_tmds_en[1] && snk_sda_oe != f_snk_sda_oe[1];
wire [4:3] f_moved_under_high = (f_src_sda[4:3] ^ f_src_sda[5:4]) & f_src_scl[4:3];
`ASSERT(data_stays_data, !f_sink_sda_moved || snk_scl_oe || f_moved_under_high)
`COVER(data_stays_data, f_sink_sda_moved && f_src_scl[5] && !f_src_scl[4])
