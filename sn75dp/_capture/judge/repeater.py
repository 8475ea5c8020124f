"""With the wires of both sides, each transfer on the sink's side must be the source's own."""

import bisect

from sn75dp._capture.capture import Capture
from sn75dp._capture.decode.i2c import Bus
from sn75dp._capture.report.result import Report
from sn75dp._capture.report.words import show_bytes
from sn75dp.models.rom import ADDRESS


def check_repeater(capture: Capture, source: Bus, sink: Bus, plain_pads: bool, report: Report) -> None:
    to_sink, to_source, framing = ("PAD-1", "PAD-2", "PAD-1") if plain_pads else ("DDC-1", "DDC-2", "DDC-3")
    starts = [transfer.time for transfer in source.transfers]
    controls = capture.traces.keys() & {"lp_n", "hpd", "tmds_en"}
    for copy in sink.transfers:
        index = bisect.bisect(starts, copy.time + capture.period) - 1
        if index < 0 or (original := source.transfers[index]).cut or copy.time > original.end:
            continue
        if any(capture.steady_level(port, original) is None for port in controls):
            continue  # the repeater may have been switched on the way
        if plain_pads and original.clocks % 9:
            continue  # the host broke off, and the repeater may clock the sink on
        report.exercised |= {to_sink, to_source, framing}
        # The ROM answers on the source's side only, so its bytes never reach the sink.
        same_bytes = original.address == ADDRESS or (copy.data, copy.acks) == (original.data, original.acks)
        if (copy.address, copy.read, copy.clocks) != (original.address, original.read, original.clocks):
            rule = framing
        elif not same_bytes:
            rule = to_source if copy.read or copy.data == original.data else to_sink
        else:
            continue
        source_saw, sink_saw = (
            f"0x{t.address:02X} [{show_bytes(t.data)}] in {t.clocks} clocks, {sum(t.acks)} acknowledged"
            for t in (original, copy)
        )
        message = f"the source's side has {source_saw}; the sink's has {sink_saw}"
        report.fail(copy.time, rule, message, (original.time, copy.end))
