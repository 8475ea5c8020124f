"""The cocotb test that board.v runs: what a user would try first on real hardware."""

import os
import random

import cocotb
from cocotb.simtime import get_sim_time
from cocotb.triggers import FallingEdge, Timer, with_timeout

from sn75dp.tb import EdidSink, I2cBus, I2cMaster
from sn75dp.tb.edid import build_edid


def bus(board, side):
    names = {role: f"{side}_{role}" for role in ("scl", "sda", "scl_out", "sda_out")}
    return I2cBus(board, **names)


def levels(*wires):
    return "".join(str(wire.value) for wire in wires)


async def time_to_hand_over_ms(board):
    board.dp_hpd_sink.value = 1
    board.priority_tmds.value = 0
    start = get_sim_time("ms")
    await with_timeout(FallingEdge(board.hpd), 5, "ms")
    return get_sim_time("ms") - start


@cocotb.test(timeout_time=20, timeout_unit="ms")
async def hot_plug_then_id_then_edid(board):
    outputs = board.hpd, board.cad, board.dp_en, board.tmds_en
    edid = build_edid(random.Random(1))
    host = I2cMaster(bus(board, "src"), speed=400e3)
    EdidSink(bus(board, "snk"), edid)

    # In reset, no pad answers a sink.
    reset_ns = int(os.environ["RESET_NS"])
    board.tmds_hpd_sink.value = 1
    await Timer(reset_ns, "ns")
    assert levels(*outputs, board.src_scl, board.src_sda, board.snk_scl, board.snk_sda) == "ZZ001111"
    board.tmds_hpd_sink.value = 0
    await Timer(5, "us")
    assert levels(*outputs) == "ZZ00"

    board.tmds_hpd_sink.value = 1
    await Timer(110, "ns")
    assert levels(board.hpd) == "1"
    await Timer(5, "us")
    assert levels(*outputs) == "1101"

    # T1 shows the timebase. TMDS stays on through the hand-over, so the reads can share its time.
    hand_over = cocotb.start_soon(time_to_hand_over_ms(board))
    assert await with_timeout(host.read(0x40, 16, offset=0), 3, "ms") == b"DP-HDMI ADAPTOR\x04"
    length = int(os.environ["EDID_BYTES"])
    assert await host.read(0x50, length, offset=0) == edid[:length]
    assert 2 <= await hand_over <= 4.7
