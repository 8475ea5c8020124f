"""Transfers, the adaptor probe and EDID, as `sn75dp check` judges them on a board's wires."""

import re
import shutil
import subprocess

import capture_support as support
import numpy as np
import pytest
from capture_support import DATA, ID, Board, edid, needs_real_captures, probe, sr, with_checksum
from hypothesis import given, settings
from hypothesis import strategies as st

from sn75dp._capture.decode.i2c import Bus
from sn75dp._capture.read.traces import Trace
from sn75dp.models.i2c import Decoder, Kind
from sn75dp.models.limits import MS, NS, US

FAST = support.SPEEDS["400 kHz"]


@settings(derandomize=True, deadline=None, database=None, max_examples=80)
@given(
    st.lists(
        st.tuples(st.sampled_from([None, 0, 50, 1500]), st.sampled_from([0, 300, 600, 1500]), st.booleans()),
        max_size=40,
    )
)
def test_the_decoder_agrees_with_the_golden_one(clocks):
    board, level = Board().start(), 0
    for hold, lead, spike in clocks:  # SDA may move `hold` after SCL's fall, and `lead` before the next
        board.set(scl=0)
        if hold is not None:
            board.set(hold * NS, sda=(level := 1 - level))
        if spike:
            board.set(100 * NS, scl=1).set(49 * NS, scl=0)
        board.set(0 if hold == 1500 and not spike else 2 * US, scl=1).set(2 * US)
        if lead:
            board.set(sda=(level := 1 - level)).set(lead * NS)
            if lead > 300 and level:  # a STOP, so the bus needs a START
                board.set(sda=(level := 0)).set(US)
    decoder = Decoder()
    events = [event for time, (scl, sda) in board.rows() for event in decoder.feed(time, scl, sda)]
    bus = Bus(*(Trace.of(*np.array(edges).T) for edges in board.edges.values()), 0, board.now)
    conditions = [(e.time, e.kind is Kind.STOP) for e in events if e.kind in (Kind.START, Kind.STOP)]
    assert list(zip(bus.conditions, bus.stops, strict=True)) == conditions
    bits = [(event.time, event.level) for event in events if event.kind is Kind.RISE]
    assert list(zip(bus.rises, bus.sda.at(bus.rises), strict=True)) == bits


@pytest.mark.parametrize("rate", [500_000, 700_000, 1_000_000, 3_000_000, 24_000_000])
@pytest.mark.parametrize("hold", [-250 * NS, 0, 300 * NS, 3400 * NS])
def test_legal_traffic_passes_at_any_sample_rate(check, rate, hold):
    board = Board(low=5010 * NS, hold=max(hold, 0), target_delay=max(hold, 0)).write(0x40, [0x55, 0x2A])
    if hold < 0:  # SCL falls slowly, so data moves ahead of it
        rises = {time for time, level in board.edges["scl"] if not level}
        inside = sorted(rises)[1:]
        board.edges["sda"] = [(t + hold * (t in inside), level) for t, level in board.edges["sda"]]
    result = check(sr(board.read(0x40, ID).stop(), rate=rate))
    assert (result.status, result.findings) == (0, [])
    assert result.traffic == [(0x40, False, True, "552a"), (0x40, True, True, ID.hex())]


def test_fast_mode_plus_is_decoded_and_warned_of(check):
    result = check(probe(low=700 * NS, high=260 * NS, hold=0))
    assert result.status == 0 and any("ran at 1042 kHz" in warning for warning in result.warnings)


def test_a_sampled_spike_is_ignored_and_said(check):
    board = probe()
    board.edges["scl"] += [(42 * US - 10 * NS, 0), (42 * US + 10 * NS, 1)]
    result = check(sr(board))
    assert (result.status, result.warnings) == (0, ["ignored 1 spike on SCL or SDA"])


def test_a_capture_may_start_and_end_inside_transfers(check):
    board = Board().fetch(0x50, 0, b"\x55" * 9).write(0x40, [0]).read(0x40, ID)
    board.now -= 400 * US
    result = check(sr(board, since=333 * US))
    assert (result.status, result.traffic[-1]) == (0, (0x40, True, True, ID[:11].hex()))


def test_a_read_whose_offset_came_before_the_capture_is_not_judged(check):
    board = Board().fetch(0x40, 0x10, b"\xff")
    assert check(sr(board, since=100 * US)).status == 2
    assert check(Board().read(0x40, b"\xff").stop(), "--chip", "sn75dp122a").failures == ["ROM-2"]


@pytest.mark.parametrize(
    ("second", "mode", "conclusion"),
    [
        ((0x10, b"D"), "(ROM-4)", "0x44 at offset 0x10: a host concludes a type 1"),
        ((0x10, b"\xff"), "(ROM-5)", "0xFF at offset 0x10: a host concludes a type 1"),
        ((0, ID + b"\xff" * 16), "either", "HDMI adaptor; 0xFF at offset 0x10"),
    ],
)
def test_either_rom_mode_passes_and_is_named(check, second, mode, conclusion):
    result = check(probe().fetch(0x40, *second))
    assert result.status == 0 and mode in result.rom_mode and conclusion in result.story
    assert "ROM-2" in result.exercised and "SEL-4" in result.not_exercised


FAULTS = {
    "another device": (Board().fetch(0x40, 0, b"\x39\x9f"), "ROM-2"),
    "one wrong bit": (Board().fetch(0x40, 0, ID[:15] + b"\x05"), "ROM-2"),
    "a type 2 adaptor": (probe().fetch(0x40, 0x10, b"\xa0"), "ROM-2"),
    "both modes at once": (probe().fetch(0x40, 3, b"DP").fetch(0x40, 3, b"HD"), "ROM-4"),
    "a refused offset": (Board().write(0x40, [0], data_ack=False).read(0x40, ID).stop(), "ROM-3"),
    "no write address": (Board().write(0x40, ack=False).stop().read(0x40, ID).stop(), "ROM-3"),
    "no read address": (Board().write(0x40, [0]).read(0x40, ack=False).stop(), "ROM-1"),
    "a byte after the NACK": (Board().read(0x40, b"D").byte(0x50, False, True).stop(), "ROM-6"),
    "late in standard mode": (probe(target_delay=3511 * NS), "ROM-6"),
    "late in fast mode": (probe(**FAST, target_delay=953 * NS), "ROM-6"),
    "a bad checksum": (Board().fetch(0x50, 0, edid()[:-1] + b"\0"), "EDID"),
    "a bad extension": (Board().fetch(0x50, 0, edid(extensions=1) + b"\2" * 127 + b"\0"), "EDID"),
    "a block of zeros": (Board().fetch(0x50, 0, bytes(128)), "EDID"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_fails_by_its_rule(check, fault):
    board, rule = FAULTS[fault]
    result = check(board, "--chip", "sn75dp122a")
    assert (result.status, result.passed, result.failures) == (1, False, [rule])


def test_data_may_come_just_inside_its_limit(check):
    for board in (probe(target_delay=3450 * NS), probe(**FAST, target_delay=900 * NS)):
        result = check(board, "--samplerate", "1GHz")
        assert (result.status, result.findings) == (0, []) and "ROM-6" in result.exercised


def test_the_control_pins_say_whether_0x40_must_answer(check):
    pins = {"scl": 1, "sda": 1, "hpd": 1, "tmds_hpd_sink": 1, "dp_hpd_sink": 0, "lp": 1}
    assert check(Board(**pins, i2c_en=1).write(0x40, ack=False).stop()).failures == ["ROM-3"]
    assert check(Board(**pins, i2c_en=0).write(0x40, ack=False).stop()).failures == []
    assert check(Board(**pins, i2c_en=0).read(0x40, ID).stop()).failures == ["ROM-9"]


def test_an_unanswered_probe_is_a_dvi_adaptor_and_no_failure(check):
    result = check(Board().fetch(0x50, 0, edid()).write(0x40, ack=False).stop())
    assert result.status == 0 and "DVI adaptor" in result.story


@pytest.mark.parametrize(
    ("timing", "name"),
    [
        ({"low": 4000 * NS, "high": 6000 * NS}, "tLOW"),
        ({"low": 7000 * NS, "high": 3000 * NS}, "tHIGH"),
        ({"low": 7000 * NS, "high": 3000 * NS}, "tHD;STA"),
        ({"low": 7000 * NS, "high": 3000 * NS}, "tSU;STO"),
        ({"low": 5500 * NS, "high": 4500 * NS}, "tSU;STA"),
        ({"hold": 4900 * NS}, "tSU;DAT"),
        ({"low": 600 * NS, "high": 2000 * NS, "hold": 0}, "tBUF"),
    ],
)
def test_a_hosts_timing_is_only_a_warning(check, timing, name):
    result = check(probe(**timing).read(0x40, ID).stop(), "--samplerate", "1GHz")
    assert result.status == 0 and any(name in warning for warning in result.warnings)


@pytest.mark.parametrize(("timing", "limit"), [({}, 3450 * NS), (FAST | {"high": 1300 * NS}, 900 * NS)])
def test_a_hosts_late_data_is_a_warning(check, timing, limit):
    in_time, late = (check(probe(**timing | {"hold": limit + by}), "--samplerate=1GHz") for by in (0, 9 * NS))
    assert (in_time.findings, late.status) == ([], 0)
    assert len(late.warnings) == 1 and "tVD;DAT" in late.warnings[0]


def test_edid_is_put_together_from_pieces_and_segments(check):
    board, blocks = Board(), edid(extensions=2)
    for offset in range(0, 128, 32):
        board.fetch(0x50, offset, blocks[offset : offset + 32])
    board.write(0x30, [1]).fetch(0x50, 0, with_checksum(b"\x70")).fetch(0x50, 128, with_checksum(b"\2"))
    result = check(board)
    assert result.status == 0
    assert [line for line in result.story.splitlines() if line.startswith("block")] == [
        'block 0: monitor "Test panel" by DEL, checksum good',
        "block 2: DisplayID extension, checksum good",
        "block 1: CTA-861 extension, checksum good",
    ]


def test_only_whole_edid_blocks_are_judged(check):
    assert check(Board().fetch(0x50, 0, edid() + b"\xff" * 128)).status == 0
    part = check(Board().fetch(0x50, 0, edid()[:100]))
    assert part.status == 2 and "nothing to judge" in part.message and len(part.traffic) == 2


def test_both_sides_of_the_repeater_must_agree(check):
    def sides(sink_bytes):
        board = Board().fetch(0x50, 0, edid()).rename(scl="AUX+", sda="AUX-")
        board.edges |= Board().fetch(0x50, 0, sink_bytes).rename(scl="I2C_SCL", sda="I2C_SDA").edges
        return check(board)

    assert sides(edid()).status == 0 and "DDC-3" in sides(edid()).exercised
    assert sides(edid(b"Other")).failures == ["DDC-2"]
    assert sides(edid()[:99]).failures == ["DDC-3"]


def test_control_characters_never_reach_the_terminal(tmp_path):
    board = Board().fetch(0x50, 0, edid(b"\x1b[2J\x9b\r\x07")).rename(scl="\x1b]0;x\x07", sda="\u202eb")
    for options in ([], ["--json"], ["--map", "scl=absent"]):
        _, output, error = support.run(support.save(tmp_path, support.timed_csv(board)), *options)
        assert (output + error).replace("\n", "").isprintable() and "]0;x" in output + error


def test_a_long_timeline_is_cut_unless_all_is_asked_for(tmp_path):
    board = probe()
    for _ in range(100):
        board.write(0x37, ack=False).stop().set(MS)
    path = support.save(tmp_path, board)
    assert "44 more lines left out" in support.run(path)[1]
    assert support.run(path, "--all")[1].count("0x37 write, not acknowledged") == 100


@needs_real_captures
@pytest.mark.parametrize(
    "name", ["dp_hdmi_adaptor.sr", "dp_hdmi_adaptor.vcd", "edid_read.sr", "edid_read.csv"]
)
def test_real_captures_pass(name):
    result = support.judge(DATA / "captures" / name)
    assert (result.status, result.findings) == (0, [])
    if name.startswith("edid"):
        assert '"SyncMaster"' in result.story and result.rom_mode is None
    else:
        assert '"Acer AL711"' in result.story and "type 1" in result.story and "(ROM-4)" in result.rom_mode


@needs_real_captures
@pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="sigrok-cli is not installed")
@pytest.mark.parametrize(("name", "pins"), [("dp_hdmi_adaptor", "SCL:sda=SDA"), ("edid_read", "scl:sda=sda")])
def test_the_decode_equals_sigroks(name, pins):
    path = DATA / "captures" / f"{name}.sr"
    command = ["sigrok-cli", "-i", path, "-P", f"i2c:scl={pins}", "-A", "i2c=addr-data"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    theirs = []
    for part in lines.split("Address ")[1:]:
        kind, address, ack = re.match(r"(read|write): (\w\w)\n\S+ (N?ACK)", part).groups()
        data = "".join(re.findall(r"Data \w+: (\w\w)", part)).lower()
        theirs.append((int(address, 16), kind == "read", ack == "ACK", data))
    assert len(theirs) > 3 and support.judge(path).traffic == theirs
