"""A bus that is stuck, HPD that bounces, and an unplug loop."""

import random

import pytest
from capture_support import SPEEDS, Board, monitor

from sn75dp.models.limits import MS, US, S

EDID = monitor()
each_pin = pytest.mark.parametrize("pin", ["hpd", "tmds_hpd_sink", "hpd_in"])


@pytest.mark.parametrize("speed", SPEEDS)
@pytest.mark.parametrize("wire", ["scl", "sda"])
@pytest.mark.parametrize("length", [40 * MS, 3 * S])
@pytest.mark.parametrize("lets_go", [False, True])
def test_a_wire_that_stays_low_is_stuck(check, speed, wire, length, lets_go):
    board = Board(**SPEEDS[speed]).read_edid(EDID).set(**{wire: 0}).set(length)
    result = check(board.set(**{wire: 1}).set(MS).read_edid(EDID) if lets_go else board)
    assert result.failures == ["I2C"] and f"stuck: {wire.upper()}" in result.causes


def test_a_target_that_holds_sda_through_the_hosts_recovery_is_stuck(check):
    board = Board().read_edid(EDID).read(0x50)
    for _ in range(5):
        board.byte(0, True).set(20 * MS)
    assert "stuck: SDA" in check(board).causes


def test_a_stretch_that_never_ends_is_stuck(check):
    assert "stuck: SCL" in check(Board().read_edid(EDID).write(0x50).set(scl=0, sda=0).set(S)).causes


@pytest.mark.parametrize("wire", ["scl", "sda"])
def test_a_shorter_low_that_outlasts_the_capture_is_a_warning(check, wire):
    result = check(Board().read_edid(EDID).set(**{wire: 0}).set(10 * MS))
    assert result.status == 0 and "may be stuck" in result.warnings[0]


def test_a_stretch_that_ends_is_not_stuck(check):
    board = Board().write(0x50, [0]).set(scl=0).set(20 * MS).read(0x50, EDID[0]).stop()
    assert check(board).findings == []


def test_wires_may_be_low_while_there_is_no_power(check):
    board = Board(scl=0, sda=0, hpd=0).set(S, scl=1, sda=1).set(MS, hpd=1).set(MS).read_edid(EDID)
    result = check(board.set(hpd=0).set(MS, scl=0, sda=0).set(S))
    assert (result.status, result.findings) == (0, [])


@each_pin
@pytest.mark.parametrize(("count", "scale"), [(3, 10 * MS), (9, 20 * US), (40, MS)])
def test_short_plugs_are_a_bounce(check, pin, count, scale):
    board, draw = Board(scl=1, sda=1, **{pin: 0}), random.Random(count).randint
    for _ in range(count):
        board.set(draw(2, 9) * scale, **{pin: 1}).set(draw(1, 5) * scale, **{pin: 0})
    result = check(board.set(5 * MS, **{pin: 1}).set(200 * MS).read_edid(EDID))
    assert result.status == 0 and len(result.warnings) == 1
    assert f"bounces: {count} short plugs" in result.warnings[0]


@each_pin
@pytest.mark.parametrize(("stays", "away"), [(MS, 100 * MS), (300 * MS, 5 * MS), (4 * S, 2 * S)])
def test_an_unplug_after_each_read_is_a_loop(check, pin, stays, away):
    board = Board(scl=1, sda=1, **{pin: 1})
    for _ in range(3):
        board.set(20 * MS).read_edid(EDID).set(stays, **{pin: 0}).set(away, **{pin: 1})
    result = check(board.set(MS))
    assert result.status == 0 and len(result.warnings) == 1 and "unplug loop" in result.warnings[0]


def test_interrupts_and_one_replug_are_neither(check):
    board = Board(scl=1, sda=1, hpd=1).read_edid(EDID)
    for _ in range(9):
        board.set(10 * MS, hpd=0).set(750 * US, hpd=1)
    result = check(board.set(S, hpd=0).set(S, hpd=1).set(MS).read_edid(EDID))
    assert (result.status, result.findings) == (0, [])
