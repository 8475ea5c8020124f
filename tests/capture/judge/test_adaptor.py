"""Who answers at 0x40, for each host's way to ask."""

import random

import pytest
from capture_support import ID, SPEEDS, Board, monitor

from sn75dp.models.limits import MS

HOSTS = {"old Linux": [(0, 16), (0x10, 1)], "new Linux": [(0, 16), (0, 17)], "AMD": [(0, 32)]}
each_host = pytest.mark.parametrize("host", HOSTS)


def asked(host, registers, **timing):
    board = Board(**timing)
    for offset, length in HOSTS[host]:
        board.fetch(0x40, offset, registers[offset : offset + length])
    return board


def type_2(identity=ID, kind=0xA0, clock=0x78):
    return identity + bytes([kind]) + b"\x00\x1c\xf8PS8409\x10\1\2" + bytes([clock, 0x0F, 0, 0])


@each_host
@pytest.mark.parametrize("speed", SPEEDS)
@pytest.mark.parametrize("registers", [type_2(), type_2(kind=0xA8), type_2(bytes(16), 0xA8)], ids=repr)
def test_a_type_2_adaptor_is_healthy(check, host, speed, registers):
    board = asked(host, registers, **SPEEDS[speed]).fetch(0x40, 0x1D, registers[0x1D:0x1E])
    result = check(board.write(0x40, [0x20, 1]).stop())
    assert (result.status, result.findings) == (0, [])
    assert all(words in result.said for words in ("type 2", "300 MHz", "turns the TMDS output off"))
    assert not [rule for rule in result.exercised if rule.startswith("ROM")]


def test_a_type_2_adaptor_is_named(check):
    assert 'OUI 00-1C-F8; device name "PS8409"' in check(asked("AMD", type_2())).story


@each_host
def test_a_type_2_adaptor_with_a_wrong_id_fails(check, host):
    assert set(check(asked(host, type_2(ID.replace(b"H", b"I")))).failures) == {"ROM-2"}


@each_host
def test_zeros_are_a_dvi_adaptor(check, host):
    result = check(asked(host, bytes(32)))
    assert (result.status, result.findings) == (0, []) and "DVI adaptor" in result.story


@each_host
@pytest.mark.parametrize(
    "answer",
    [b"\xff" * 32, random.Random(1).randbytes(32), b"D" * 32, ID[:1] + ID * 2, bytes(15) + b"\4" * 17],
    ids=["ones", "noise", "one byte", "shifted", "nearly zeros"],
)
def test_a_probe_that_gets_neither_the_id_nor_zeros_fails(check, host, answer):
    assert "ROM-2" in check(asked(host, answer).read_edid(monitor())).failures


@each_host
@pytest.mark.parametrize("seed", range(3))
def test_bits_that_are_only_pulled_low_suggest_two_devices(check, host, seed):
    both = bytes(a & b for a, b in zip(ID + b"\xff" * 16, random.Random(seed).randbytes(32), strict=True))
    result = check(asked(host, both))
    assert result.status == 1 and "two devices" in result.causes


def test_a_raised_bit_is_not_blamed_on_two_devices(check):
    result = check(Board().fetch(0x40, 0, ID.lower()))
    assert result.status == 1 and "two devices" not in result.causes


STRANGERS = {
    "a current sensor": lambda b: b.write(0x40, [5, 0x10, 0]).stop().fetch(0x40, 2, b"\x5d\x98"),
    "its register 0": lambda b: b.fetch(0x40, 0, b"\x39\x9f"),
    "its registers at rest": lambda b: b.fetch(0x40, 0, b"\0\0").fetch(0x40, 1, b"\0\0"),
    "its register 0x10": lambda b: b.fetch(0x40, 1, b"\x12\x34").fetch(0x40, 0x10, b"\xa0\x07"),
    "a PWM driver": lambda b: b.write(0x40, [0, 0x20]).stop().fetch(0x40, 6, bytes(range(20))),
    "a write alone": lambda b: b.write(0x40, [6, 0, 0, 0x33, 1]).stop(),
    "a busy humidity sensor": lambda b: (
        b.write(0x40, [0xF5]).read(0x40, ack=False).stop().read(0x40, b"\x7c\x82\x97").stop()
    ),
}


@pytest.mark.parametrize("stranger", STRANGERS)
def test_other_traffic_is_another_device_and_is_noted(check, stranger):
    board = STRANGERS[stranger](Board())
    assert check(board).status == 2
    result = check(board.read_edid(monitor()))
    assert (result.status, result.findings) == (0, []) and "other device" in result.story


@each_host
@pytest.mark.parametrize("registers", [type_2(), bytes(32)], ids=["type 2", "DVI"])
def test_chip_holds_the_capture_to_our_rom(check, host, registers):
    assert "ROM-2" in check(asked(host, registers), "--chip", "sn75dp122a").failures


def test_an_adaptor_may_be_swapped_while_hpd_is_low(check):
    board = Board(scl=1, sda=1, hpd=1).fetch(0x40, 0, bytes(16))
    assert check(board.set(hpd=0).set(900 * MS, hpd=1).set(MS).fetch(0x40, 0, ID)).status == 0
    assert check(Board().fetch(0x40, 0, bytes(16)).fetch(0x40, 0, ID)).failures == ["ROM-2"]
