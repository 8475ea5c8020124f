"""The analysers inside an FPGA, which count samples and know no time."""

from functools import partial

import pytest
from capture_instruments import signaltap, vivado_csv, vivado_vcd
from capture_support import ID, SPEEDS, Board, probe

from sn75dp.models.limits import NS, US

TRAFFIC = [(0x40, False, True, "00"), (0x40, True, True, ID.hex())]
each_form = pytest.mark.parametrize("write", [vivado_csv, vivado_vcd, signaltap])
BUSES = {
    **{f"vivado {r}": partial(vivado_csv, radix=r) for r in ("HEX", "BINARY", "OCTAL", "UNSIGNED", "SIGNED")},
    **{
        f"signaltap {r}": partial(signaltap, radix=r)
        for r in ("hexadecimal", "binary", "unsigned decimal", "signed decimal")
    },
    "vivado vcd": partial(vivado_vcd, as_bus=True),
}


@each_form
@pytest.mark.parametrize(("speed", "rate"), [("100 kHz", 1_000_000), ("400 kHz", 50_000_000)])
def test_the_rate_must_be_given(check, write, speed, rate):
    board = probe(**SPEEDS[speed])
    refused, result = check(write(board, rate)), check(write(board, rate), "--samplerate", rate)
    assert refused.status == 2 and "--samplerate" in refused.message
    assert (result.status, result.traffic, result.findings) == (0, TRAFFIC, [])
    first, second = (transfer["time_s"] for transfer in result.transfers)
    assert second - first == pytest.approx((19 * board.low + 20 * board.high) / 1e12, abs=1.01 / rate)


@pytest.mark.parametrize("form", BUSES)
def test_map_picks_a_bit_of_a_bus_in_any_radix(check, form):
    content = BUSES[form](Board(sda=1, a=0, b=1, scl=1, c=0).fetch(0x40, 0, ID), 1_000_000)
    rate = "--samplerate=1MHz"
    assert check(content, rate, "--map=scl=i2c[1]", "--map=sda=i2c[4]").traffic == TRAFFIC
    assert check(content, rate).traffic == TRAFFIC
    assert "has no bit 5" in check(content, rate, "--map=scl=i2c[5]").message
    assert "pick one as in scl=i2c[0]" in check(content, rate, "--map=scl=i2c").message


@each_form
def test_a_late_pin_fails(check, write):
    def content(delay):
        board = Board(hpd_in=0, hpd_out=0, lp_n=1).set(US, hpd_in=1).set(delay, hpd_out=1).set(20 * US)
        return write(board, 50_000_000)

    assert check(content(60 * NS), "--samplerate=50MHz").status == 0
    assert check(content(2 * US), "--samplerate=50MHz").failures == ["REP-2"]
    assert check(content(2 * US)).status == 2


def test_a_long_vivado_vcd_of_pins_is_not_passed_in_picoseconds(check):
    board = Board(hpd_in=0, hpd_out=0, lp_n=1).set(US, hpd_in=1).set(2 * US, hpd_out=1).set(2500 * US)
    assert check(vivado_vcd(board, 50_000_000)).status == 2


def test_the_time_between_two_windows_is_not_judged(check):
    board = Board(hpd_in=0, hpd_out=0, lp_n=1).set(hpd_out=1, hpd_in=1).set(20 * US, hpd_out=0, hpd_in=0)
    result = check(vivado_csv(board.set(9 * US), 50_000_000, window=1500), "--samplerate=50MHz")
    assert result.status == 0 and "gap of unknown length is not judged" in result.story
