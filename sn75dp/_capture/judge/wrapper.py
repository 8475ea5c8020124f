"""A ROM round a core. The core's own ports cannot fail for it, but a host would read it."""

import numpy as np

from sn75dp._capture.capture import Capture
from sn75dp._capture.decode.i2c import Bus
from sn75dp._capture.judge.address_0x40 import check_address_0x40
from sn75dp._capture.judge.plugs import Plugs
from sn75dp._capture.report.result import Report
from sn75dp.models.rom import ADAPTOR_ID, ADDRESS

_HOST_WIRES = (("src_scl", "src_sda"), ("scl", "sda"), ("src_scl_i", "src_sda_i"))  # the outermost first


def check_wrapper(capture: Capture, report: Report) -> None:
    """Judge 0x40 on the host's wires, if a probe got a bit there that the core did not send."""
    scl, sda = next(pair for pair in _HOST_WIRES if capture.traces.keys() >= {*pair})
    bus = Bus(capture.wire(scl), capture.wire(sda), capture.period, capture.end)
    probes = np.array(
        [t.address == ADDRESS and len(t.answer) >= len(ADAPTOR_ID) for t in bus.transfers], bool
    )
    bits = np.flatnonzero(bus.bits.from_target & probes[bus.bits.transfer])
    if (capture.traces["src_sda_oe"].at(bus.bits.rise(bits)) == bus.bits.level[bits]).any():
        outer = Report()
        check_address_0x40(bus.transfers, Plugs(capture), outer)
        report.note(f"On {sda}, 0x40's answer is not the core's own, so it is judged as on a board")
        for finding in outer.findings:
            complain = report.fail if finding.severity == "failure" else report.warn
            complain(finding.time, finding.rule, f"outside the core, {finding.message}", finding.about)
