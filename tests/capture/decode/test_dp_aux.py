"""AUX: its packets, its replies, and the EDID that it carries."""

import numpy as np
import pytest
from capture_aux import DEFER, I2C_DEFER, I2C_NACK, MORE, NACK, NATIVE, READ, STATUS, WRITE, AuxBoard
from capture_instruments import keysight, volts
from capture_support import ID, monitor, sr, timed_csv

from sn75dp.models.limits import MS, NS

A, B, C = monitor(3)
CAPABILITIES = b"\x12\x14\xc4"


def awake(**options):
    return AuxBoard(**options).ask(NATIVE | READ, 0, 3, answer=CAPABILITIES)


def test_each_request_is_listed_with_its_reply(check):
    board = AuxBoard().ask(NATIVE | READ, 0, 3, reply=None).ask(NATIVE | READ, 0, 3, reply=DEFER)
    board.ask(NATIVE | READ, 0, 3, answer=CAPABILITIES).ask(NATIVE, 0x100, written=b"\x0a\x84")
    board.ask(NATIVE, 0x68000, written=b"\1", reply=NACK, answer=b"\0").ask(MORE, 0x37, reply=I2C_NACK)
    result = check(board.ask(READ, 0x3A, 2, reply=I2C_DEFER).ask(READ, 0x3A, 2, answer=b"\x80\0"))
    assert (result.status, result.findings, result.transfers) == (0, [], [])
    assert [tuple(request.values())[1:] for request in result.aux] == [
        (True, True, 0, 3, None, ""),
        (True, True, 0, 3, "DEFER", ""),
        (True, True, 0, 3, "ACK", "1214c4"),
        (True, False, 0x100, 2, "ACK", "0a84"),
        (True, False, 0x68000, 1, "NACK", "01"),
        (False, False, 0x37, 0, "I2C_NACK", ""),
        (False, True, 0x3A, 2, "I2C_DEFER", ""),
        (False, True, 0x3A, 2, "ACK", "8000"),
    ]


@pytest.mark.parametrize("rate", [6_000_000, 10_000_000, 24_000_000])
@pytest.mark.parametrize(("half", "sink_half"), [(400, 600), (503, 497), (600, 400), (437, 561)])
@pytest.mark.parametrize(("zeros", "idle"), [(26, 0), (32, 1)])
def test_an_edid_is_read_at_any_legal_pace(check, rate, half, sink_half, zeros, idle):
    board = awake(half=half * NS, sink_half=sink_half * NS, zeros=zeros, idle=idle).read_edid([A])
    result = check(sr(board, rate=rate))
    assert (result.status, result.findings) == (0, []) and "checksum good" in result.story


@pytest.mark.parametrize("habit", [{"piece": 1}, {"piece": 5}, {"defers": 6}], ids=str)
def test_an_edid_is_put_together_from_short_and_deferred_replies(check, habit):
    result = check(awake().read_edid([A, B, C], **habit))
    assert (result.status, result.findings, result.story.count("checksum good")) == (0, [], 3)


def test_a_deferred_offset_counts_once_its_status_is_good(check):
    board = awake().read_edid([A]).ask(WRITE | MORE, 0x50, written=b"\0", reply=I2C_DEFER)
    board.ask(STATUS | MORE, 0x50)
    for at in range(0, 128, 16):
        board.ask(READ | MORE, 0x50, 16, answer=A[at : at + 16])
    result = check(board.ask(READ, 0x50))
    assert (result.status, result.story.count("block 0")) == (0, 2)


@pytest.mark.parametrize(
    ("blocks", "cause"),
    [([A[:-1] + b"?"], "checksum"), ([b"\xff" * 128], "blank"), ([A, A], "copy"), ([A, B, A], "segment")],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_edid_fails_as_on_ddc(check, blocks, cause):
    result = check(awake().read_edid(blocks))
    assert result.failures == ["EDID"] and cause in result.causes


def test_too_slow_a_sample_rate_is_pointed_out_and_fails_nothing(check):
    result = check(sr(awake(half=497 * NS).read_edid([A]), rate=4_000_000))
    assert result.failures == [] and "6 MHz or more" in result.said


def test_an_adaptor_is_probed_over_aux(check):
    assert "HDMI adaptor" in check(awake().fetch(0x40, 0, ID)).story


@pytest.mark.parametrize(("reply", "tries"), [(None, 5), (DEFER, 32), (I2C_NACK, 3)])
def test_a_plugged_sink_that_never_answers_again_fails(check, reply, tries):
    def result(hpd):
        board = awake(hpd=1).set(hpd=hpd).set(3 * MS)
        for _ in range(tries):
            board.ask(READ | MORE, 0x50, 16, reply=reply)
        return check(board.set(MS))

    assert result(1).status == 1 and "answer" in result(1).causes
    assert (result(0).status, result(0).findings) == (0, [])


def test_a_damaged_packet_is_a_warning_and_its_block_is_not_judged(check):
    board = awake().ask(WRITE | MORE, 0x50, written=b"\0")
    for at in range(0, 128, 16):
        board.ask(READ | MORE, 0x50, 16, answer=A[at : at + 16])
        if at == 32:
            del board.edges["aux"][-106:-100]
    result = check(board.ask(READ, 0x50))
    assert result.failures == [] and "could not be read" in result.warnings[0]
    assert "checksum" not in result.story


@pytest.mark.parametrize(
    "names", [{"aux": "D4", "other": "D2"}, {"aux": "AUX+", "other": "AUX-"}, {"other": "AUX_N"}], ids=str
)
@pytest.mark.parametrize("both", [False, True])
def test_aux_is_found_on_either_wire_of_the_pair(check, names, both):
    board = awake().read_edid([A])
    board.edges["other"] = [(time, 1 - level) for time, level in board.edges["aux"]]
    if not both:
        del board.edges["aux"]
    result = check(timed_csv(board.rename(**names)))
    assert (result.status, result.findings, result.transfers) == (0, [], [])
    assert "checksum good" in result.story


@pytest.mark.parametrize(("swing", "centre"), [(0.3, 0.3), (1.2, 0), (0.6, 3.0)])
def test_aux_is_sliced_from_volts_that_rest_half_way(check, swing, centre):
    board, rate = awake(idle=2).ask(NATIVE, 0x600, written=b"\1").set(MS), 12_500_000
    levels = np.array([-0.5, 0.5, 0])[board.samples(rate)]
    noise = volts(board, rate, low=0, high=1, noise=0.02) - board.samples(rate)
    result = check(keysight(centre + swing * (levels + noise), rate))
    assert (result.status, result.findings) == (0, [])
    assert [request["data"] for request in result.aux] == ["1214c4", "01"]
