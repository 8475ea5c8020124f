"""What is wrong with an EDID, for monitors of several sizes and hosts of several habits."""

import random

import pytest
from capture_support import DATA, ID, SPEEDS, Board, monitor, needs_real_captures, with_checksum

from sn75dp.models.limits import MS


@pytest.fixture(params=[("10 kHz", 128), ("100 kHz", 32), ("400 kHz", 128)], ids=str)
def host(request):
    """A board with HPD high, whose host reads in pieces of some size."""
    speed, piece = request.param
    board = Board(**SPEEDS[speed], sda=1, hpd=1, scl=1)
    board.reads = lambda blocks: board.read_edid(blocks, piece)
    return board


def flipped(block, at, mask=0x10):
    return block[:at] + bytes([block[at] ^ mask]) + block[at + 1 :]


def overridden(blocks):
    """HDMI 2.1's HF-EEODB gives the count, and block 0 admits to one extension."""
    first = with_checksum(b"\2\3\x20\xf0\xe2\x78" + bytes([len(blocks) - 1]) + blocks[1][7:127])
    return [with_checksum(blocks[0][:126] + b"\1"), first, *blocks[2:]]


def refused(board, tries):
    for _ in range(tries):
        board.write(0x50, ack=False).stop().set(10 * MS)
    return board


A, B, C, D = monitor(4, seed=1)
BAD = {
    "block 0 of ones": ([b"\xff" * 128], "blank"),
    "block 0 of zeros": ([bytes(128)], "blank"),
    "block 1 of ones": ([A, b"\xff" * 128], "blank"),
    "block 3 of zeros": ([A, B, C, bytes(128)], "blank"),
    "a first byte twice": ([A[:1] + A[:-1]], "shifted late by 1 byte"),
    "a first byte skipped": ([A[1:] + B[:1]], "shifted early by 1 byte"),
    "an extension late": ([A, B[:1] + B[:-1]], "shifted late"),
    "an extension early": ([A, B[1:] + C[:1]], "shifted early"),
    "a lost clock": ([(int.from_bytes(A) >> 1).to_bytes(128)], "shifted by a bit"),
    "a dead tail": ([A[:50] + b"\xff" * 78], "stopped driving SDA"),
    "an ignored offset": ([A, A], "copy of block 0"),
    "a lost segment": ([A, B, A], "segment pointer has no effect"),
    "a lost segment in block 3": ([A, B, C, B], "block 3 is a copy of block 1"),
    "a broken header": ([with_checksum(flipped(A, 3)[:127])], "block 0 begins 00 FF FF EF"),
    "a bad last block": ([A, B, C, flipped(D, 99)], "block 3 has a bad checksum"),
    "a bad block that only the override counts": ([*overridden([A, B, C, D])[:3], b"\xff" * 128], "block 3"),
}


@pytest.mark.parametrize("fault", BAD)
def test_a_bad_edid_fails_with_its_cause(check, host, fault):
    blocks, cause = BAD[fault]
    result = check(host.reads(blocks))
    assert result.failures == ["EDID"] and cause in result.causes


@pytest.mark.parametrize("blocks", [monitor(1), monitor(2), monitor(6), overridden(monitor(4))], ids=len)
def test_a_good_edid_passes_however_often_it_is_read(check, host, blocks):
    result = check(host.reads(blocks).reads(blocks))
    assert (result.status, result.findings) == (0, [])
    assert result.story.count("checksum good") == 2 * len(blocks)


@needs_real_captures
@pytest.mark.parametrize("name", ["dvi_1_block", "hdmi_2_blocks", "dp_3_blocks"])
def test_a_real_monitor_passes_and_fails_when_shifted(check, name):
    data = (DATA / "edid" / f"{name}.bin").read_bytes()
    blocks = [data[at : at + 128] for at in range(0, len(data), 128)]
    assert check(Board().read_edid(blocks)).status == 0
    assert "shifted" in check(Board().read_edid([*blocks[:-1], blocks[-1][:1] + blocks[-1][:-1]])).causes


@pytest.mark.parametrize("beyond", [b"\xff" * 128, monitor()[0]], ids=["blank", "wrapped"])
def test_a_block_past_the_count_is_not_judged(check, beyond):
    result = check(Board().read_edid([*monitor(), beyond]))
    assert result.status == 0 and "block 1 not judged" in result.story


def test_a_stop_after_the_segment_pointer_is_the_hosts_fault(check):
    result = check(Board().read_edid([A, B]).write(0x30, [1]).stop().fetch(0x50, 0, A))
    assert "the host sent STOP after the segment pointer" in result.causes


@pytest.mark.parametrize("goes_on", [False, True])
def test_a_refused_segment_pointer_fails_only_if_it_is_needed(check, goes_on):
    def result(blocks):
        board = Board().read_edid(blocks[:2]).write(0x30, ack=False)
        return check(board.fetch(0x50, 0, blocks[0]) if goes_on else board.stop())

    assert result(monitor(2)).findings == []
    assert "segment" in result(monitor(3)).causes


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("at", [2, 40, 127])
def test_reads_that_differ_name_the_byte(check, host, order, at):
    first, second = [A, flipped(A, at)][::order]
    assert f"differ in 1 byte: byte {at}" in check(host.reads([first]).reads([second])).causes


def test_a_good_edid_may_change_only_across_an_unplug(check, host):
    other = monitor(seed=2)
    assert check(host.reads([A]).set(hpd=0).set(150 * MS, hpd=1).set(MS).reads(other)).findings == []
    assert "changed while HPD stayed high" in check(host.reads([A])).causes


def test_two_monitors_at_once_are_suggested(check):
    both = bytes(a & b for a, b in zip(A, monitor(seed=2)[0], strict=True))
    assert "two devices" in check(Board().read_edid([A]).read_edid([both])).causes


@pytest.mark.parametrize("seen_before", [False, True])
@pytest.mark.parametrize("at", [0, 70, 200])
def test_an_overwritten_byte_is_blamed_on_the_host(check, host, at, seen_before):
    data = flipped(A + B, at)
    host.reads([A, B] if seen_before else []).write(0x50, [at, data[at]]).stop()
    result = check(refused(host, 1).reads([data[:128], data[128:]]))
    assert result.failures == ["EDID"] and f"wrote 0x{data[at]:02X} over byte {at % 128}" in result.causes


@pytest.mark.parametrize("rest", [b"\xff", b"\0"])
@pytest.mark.parametrize("at", [3, 64, 125])
def test_a_read_that_an_unplug_cuts_says_so(check, host, at, rest):
    start = host.now
    host.reads([A[:at].ljust(128, rest)])
    host.edges["hpd"].append((start + (host.now - start) * at // 128, 0))
    assert "an unplug at" in check(host.set(5 * MS)).causes


@pytest.mark.parametrize("tries", [2, 9])
def test_a_plugged_monitor_must_answer(check, host, tries):
    assert "does not answer" in check(refused(host, tries)).causes
    assert check(host.reads([A, B])).findings == []
    assert "stopped answering" in check(refused(host, tries)).causes


def test_a_monitor_that_takes_the_offset_and_refuses_the_read_does_not_answer(check, host):
    host.reads([A])
    for _ in range(3):
        host.write(0x50, [0]).read(0x50, ack=False).stop()
    assert "stopped answering" in check(host).causes


def test_a_monitor_that_refuses_each_offset_does_not_answer(check, host):
    host.reads([A])
    for _ in range(3):
        host.write(0x50, [0], data_ack=False).stop()
    assert "stopped answering" in check(host).causes


def test_a_silence_just_before_an_unplug_is_a_warning(check):
    result = check(refused(Board(scl=1, sda=1, hpd=1).read_edid([A]), 3).set(hpd=0).set(9 * MS))
    assert result.status == 0 and "an unplug follows" in result.warnings[0]


def test_a_read_with_no_offset_is_placed_by_its_header(check):
    assert check(Board().read(0x50, A).stop()).status == 0
    assert "shifted" in check(Board().read(0x50, A[:1] + A[:-1]).stop()).causes
    assert "lacks this read's offset" in check(Board().read(0x50, B).stop()).story


def test_a_monitor_need_not_answer_once_it_is_unplugged(check, host):
    assert check(refused(host.reads([A]).set(hpd=0).set(3 * MS), 5)).findings == []


def test_an_unplug_long_after_does_not_excuse_a_silence(check, host):
    assert "stopped answering" in check(refused(host.reads([A]), 30).set(hpd=0).set(9 * MS)).causes


def test_without_hpd_a_silence_is_a_warning(check):
    result = check(refused(Board().read_edid([A]), 3))
    assert result.status == 0 and "capture HPD too" in result.warnings[0]


MEMORIES = {
    "a DIMM's": (b"\x92\x10\x0b\x03\x03\x19\x02\x01" + random.Random(1).randbytes(120), bytes(128)),
    "text": (b"board 7, revision C".ljust(128, b"\xff"),),
    "settings past a blank start": (b"\xff" * 16 + b"\x12\x34" * 8 + b"\xff" * 96,),
    "a network address": (b"\xff" * 128, b"\xff" * 122 + b"\x00\x04\xa3\x12\x34\x56"),
    **{f"noise {seed}": (random.Random(seed).randbytes(128),) for seed in range(3)},
}


@pytest.mark.parametrize("memory", MEMORIES)
def test_another_memory_at_0x50_is_no_bad_edid(check, memory):
    board = Board().read_edid(MEMORIES[memory])
    assert check(board).status == 2
    result = check(board.fetch(0x40, 0, ID))
    assert (result.status, result.findings) == (0, []) and "no EDID" in result.story


def test_the_other_residents_are_named(check):
    board = Board().read_edid([A, B, C]).write(0x37, b"\x51\x82\x01\x10\xac").stop()
    result = check(board.fetch(0x3A, 0, b"12345").write(0x54, ack=False).stop())
    assert (result.status, result.findings) == (0, [])
    assert all(name in result.story for name in ("segment pointer", "DDC/CI", "HDCP", "SCDC"))
    assert result.traffic[-1] == (0x54, False, False, "")
