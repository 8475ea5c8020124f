"""`sn75dp check` and the simulator: the waves of a run, and `--replay`."""

from pathlib import Path

import capture_support as support
import pytest
from capture_support import DATA, ID, Board, edid, needs_real_captures, probe, sr

from sn75dp._cli import main
from sn75dp._flow.simulators import has_icarus
from sn75dp.models.limits import NS, S

check = support.check
pytestmark = pytest.mark.skipif(
    not has_icarus(), reason="Icarus is not installed, and Verilator builds slowly"
)
CORE = Path(__file__).parents[1] / "rtl" / "generated" / "sn75dp122a.v"


def altered_core(directory, old, new):
    text = CORE.read_text()
    assert text.count(old) == 1
    return support.save(directory, text.replace(old, new), "altered core.v")


def test_a_replay_equals_the_device_and_its_waves_pass(check, tmp_path):
    board = Board(hold=0).fetch(0x50, 0, edid()[:4]).fetch(0x40, 0, ID).set(3600 * S).fetch(0x40, 0x10, b"D")
    result = check(board, "--replay", "--waves", "-o", tmp_path / "new folder")
    assert (result.status, result.replay) == (0, "142 bits from the core at 0x40, all equal to the device's")
    waves = support.judge(tmp_path / "new folder" / "my capture-replay.vcd")
    assert waves.status == 0 and "(ROM-4)" in waves.rom_mode
    assert waves.transfers[0] == result.transfers[0] | {"acked": False}  # no monitor is attached
    assert waves.traffic[2:] == result.traffic[2:]


def test_a_replay_takes_the_rom_mode_from_a_coarse_capture_that_is_cut_off(check):
    board = Board(low=5010 * NS, hold=4700 * NS).fetch(0x40, 3, b"HD").write(0x40, [0]).read(0x40, ID[:3])
    board.now -= 4 * 10_010 * NS
    result = check(sr(board, rate=500_000), "--replay")
    assert (result.status, result.findings) == (0, []) and "(ROM-5)" in result.rom_mode


def test_a_replay_finds_the_bit_that_differs(check):
    result = check(probe().fetch(0x40, 0x10, b"D"), "--replay", "--subaddress")
    assert (result.status, result.failures) == (1, ["REPLAY"])
    assert (
        "bit 7 of byte 0 read was 0 from the device and 1 from the core (6 diff"
        in result.findings[0]["message"]
    )


def test_a_replay_follows_the_enable_pin(check):
    board = Board(scl=1, sda=1, i2c_en=0).write(0x40, ack=False).stop().set(i2c_en=1).set(9000 * NS)
    assert check(board.fetch(0x40, 0, b"D"), "--replay").status == 0
    assert check(board.rename(i2c_en="other"), "--replay").failures == ["REPLAY"]


def test_a_replay_refuses_a_file_without_the_core(check, tmp_path):
    result = check(probe(), "--replay", "--dut", support.save(tmp_path, "module other; endmodule", "a.v"))
    assert result.status == 2 and "no module named sn75dp122a" in result.message


@needs_real_captures
@pytest.mark.parametrize("name", ["dp_hdmi_adaptor.sr", "dp_hdmi_adaptor.vcd"])
def test_our_core_answers_as_the_real_adaptor_did(name):
    result = support.judge(DATA / "captures" / name, "--replay")
    assert (result.status, result.replay) == (0, "142 bits from the core at 0x40, all equal to the device's")
