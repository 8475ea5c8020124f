"""Damage, and files past a limit, for each reader."""

import random

import capture_instruments as instruments
import pytest
from capture_aux import NATIVE, AuxBoard
from capture_support import ID, Board, iso_stamp, probe, sigrok_csv, sr, sr_members, timed_csv, vcd, zipped

from sn75dp._capture.read import recorder, traces, vcd_header
from sn75dp.models.limits import US

RATE = 500_000
BOARD = Board().fetch(0x40, 0, ID[:4])
VOLTS = instruments.volts(BOARD, RATE)
IN_VOLTS = {name: write(VOLTS, RATE) for name, write in instruments.SCOPES.items()}
COUNTED = {
    "vivado csv": instruments.vivado_csv(BOARD, RATE, "HEX"),
    "vivado vcd": instruments.vivado_vcd(BOARD, RATE, as_bus=True),
    "signaltap": instruments.signaltap(BOARD, RATE, "signed decimal"),
}
FORMS = {
    "sr": sr(BOARD),
    "sr metadata": sr_members(BOARD)["metadata"],
    "vcd": vcd(BOARD),
    "aux": vcd(AuxBoard().ask(NATIVE, 0x600, written=b"\1")),
    "sigrok csv": sigrok_csv(BOARD, RATE),
    "saleae 2": timed_csv(BOARD),
    "iso stamps": timed_csv(BOARD, time=iso_stamp),
    "spaces": timed_csv(BOARD, "# Time [s]", " "),
    "times with units": timed_csv(BOARD, "Times", ";", lambda ps: f"{ps / US:,.3f} us"),
    **IN_VOLTS,
    **COUNTED,
}


def options(form):
    return ["--samplerate", RATE] if form in COUNTED else []


def damaged(content, draw):
    content = bytearray(content if isinstance(content, bytes) else content.encode())
    for _ in range(draw.randint(1, 3)):
        at = draw.randrange(min(len(content), draw.choice([250, len(content)])) + 1)
        junk = draw.choices(b'\n\r ,;"#$-.019beZ=[\xff', k=draw.choice([0, 1, 1, 30]))
        content[at : at + draw.choice([0, 1, 1, 9, len(content)])] = junk
    return bytes(content)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_random_damage_gives_a_verdict_or_one_line(check, form):
    draw, refusals = random.Random(form), []
    for _ in range(30):
        content = damaged(FORMS[form], draw)
        if form == "sr metadata":
            content = zipped(sr_members(BOARD) | {"metadata": content})
        refusals += filter(None, [check(content, *options(form)).message])
    assert refusals and all(message.isprintable() and len(message) < 1500 for message in refusals)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("value", ["9.9E+37", "nan", "inf", "-1e999", "", "9e8"])
def test_one_wild_sample_changes_nothing(check, value):
    lines = IN_VOLTS["saleae"].splitlines()
    lines[3] = f"{lines[3].rpartition(',')[0]},{value}"
    assert check("\n".join(lines)).status == 0


@pytest.mark.parametrize("form", [*IN_VOLTS, *COUNTED])
def test_too_many_edges_are_refused(check, monkeypatch, form):
    names = {"keysight": "12", "analog sr": ["A0", "A1"], **dict.fromkeys(COUNTED, ("i2c[1]", "i2c[0]"))}
    scl, sda = names.get(form, ["CH1", "CH2"])
    call = [FORMS[form], *options(form), f"--map=scl={scl}", f"--map=sda={sda}"]
    assert check(*call).status == 0
    monkeypatch.setattr(recorder, "MAX_EDGES", 99)
    assert "limit of 99 edges" in check(*call).message
    monkeypatch.setattr(recorder, "MAX_VOLTS", 99)
    assert ("limit of 99 analog samples" in check(*call).message) == (form in IN_VOLTS)


@pytest.mark.parametrize("form", [name for name in (*IN_VOLTS, *COUNTED) if name != "analog sr"])
def test_an_endless_line_is_refused(check, form):
    assert "limit of 1 MiB" in check(FORMS[form] + "1" * (traces.MAX_LINE + 1), *options(form)).message


@pytest.mark.parametrize("form", ["tektronix", "rigol", "vivado csv", "signaltap"])
def test_too_many_columns_are_refused(check, form):
    if form in IN_VOLTS:
        content = instruments.SCOPES[form](VOLTS[:9, [0] * 1025], RATE)
    else:
        write = instruments.signaltap if form == "signaltap" else instruments.vivado_csv
        content = write(Board(**{f"p{n}": 1 for n in range(1025)}), RATE)
    assert "limit of 1024 columns" in check(content, *options(form)).message


def test_a_vcd_past_a_limit_is_refused(check, monkeypatch):
    content = vcd(probe())
    assert "limit of 256" in check("$scope module a $end\n" * 256 + content).message
    assert "limit of 1,000 times" in check(content + "$dumpoff $end $dumpon $end\n" * 1001).message
    monkeypatch.setattr(vcd_header, "MAX_CHANNELS", 1)
    assert "limit of 1 signals" in check(content).message
