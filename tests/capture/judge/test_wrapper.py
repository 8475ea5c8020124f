"""A wrapper that has a ROM of its own, and shows it only on its pads."""

import pytest
from capture_support import ID, Board, probe, vcd

from sn75dp.models import Sn75dp122a
from sn75dp.models.limits import NS

HIGH = "rst_n lp_n priority_tmds tmds_hpd_sink snk_scl_i snk_sda_i hpd hpd_oe cad cad_oe tmds_en"


def wrapped(answer, pads):
    """The core's ROM is off, and it repeats the host. With pads, it never sees the wrapper's pull."""
    wires = Board().fetch(0x40, 0, answer)
    host = Board().write(0x40, [0], False, False).read(0x40, b"\xff" * 16, False).stop() if pads else wires
    board = Board(**{port: int(port in HIGH.split()) for port in Sn75dp122a.INPUTS | Sn75dp122a.OUTPUTS})
    for wire, edges in host.edges.items():
        board.edges[f"src_{wire}_i"] = edges
        board.edges[f"snk_{wire}_oe"] = [(time and time + 60 * NS, 1 - level) for time, level in edges]
    board.edges |= {pads.format(wire): edges for wire, edges in wires.edges.items() if pads}
    board.now = probe().now
    return "$version Icarus $end\n" + vcd(board, "abcdefghijklmnopqrstuvwxyz!%&*")


@pytest.mark.parametrize("pads", ["", "src_{}", "{}"])
def test_its_id_is_judged(check, pads):
    right, wrong = check(wrapped(ID, pads)), check(wrapped(ID.replace(b"O", b"E"), pads))
    assert (right.status, right.findings) == (0, [])
    assert wrong.failures == ["ROM-2"] and "outside the core" in wrong.causes
