"""`sn75dp check` and the simulator: the waves of a run, and `--replay`."""

from pathlib import Path

import capture_support as support
import pytest
from capture_support import DATA, ID, Board, edid, needs_real_captures, probe, sr

from sn75dp._cli import main
from sn75dp._flow.simulators import has_icarus
from sn75dp.models import Sn75dp122a
from sn75dp.models.limits import NS, S

pytestmark = pytest.mark.skipif(
    not has_icarus(), reason="Icarus is not installed, and Verilator builds slowly"
)
CORE = Path(__file__).parents[2] / "rtl" / "generated" / "sn75dp122a.v"


def miswired_core(directory, port, signal):
    """Our core, with one input taken from `signal`."""
    ports = ["clk", "timebase", *Sn75dp122a.INPUTS, *Sn75dp122a.OUTPUTS]
    header = ", ".join(f"{'output' if name in Sn75dp122a.OUTPUTS else 'input'} {name}" for name in ports)
    wiring = ", ".join(f".{name}({signal if name == port else name})" for name in ports)
    inner = CORE.read_text().replace("module sn75dp122a", "module inner")
    return support.save(
        directory, f"{inner}\nmodule sn75dp122a({header}); inner u({wiring}); endmodule", "a b.v"
    )


def waves_of(directory, *arguments):
    """The run's exit status, and the verdict on each of its waves."""
    status = main(["sim", *map(str, arguments), "--waves", "-j", "1", "-o", str(directory)])
    return status, [support.judge(path) for path in sorted(directory.glob("*.vcd"))]


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [
        (["scenario_3_2_priority_plug_hands_over"], "hand-over"),
        (["rom_lets_go_of_sda_when_turned_off"], "ROM-9"),
        (["linux_before_6_1_finds_a_type_1_adaptor", "--subaddress"], "(ROM-5)"),
        (["repeater_cad_does_not_restart_tt"], "REP-3"),
        (["redriver_code_10_reads_as_mid"], "RED-3"),
    ],
)
def test_the_waves_of_a_passing_test_pass(tmp_path, arguments, shown):
    status, [result] = waves_of(tmp_path, *arguments)
    assert (status, result.status) == (0, 0)
    assert shown in f"{result.story} {result.exercised} {result.rom_mode}"


@pytest.mark.parametrize(
    ("test", "port", "signal", "rule"),
    [
        ("scenario_2_1_interrupt_then_unplug", "timebase", "1'b0", "SEL-4"),
        ("cad_repeats_on_displayport", "cad_sink", "1'b0", "CAD-1"),
        ("rom_is_on_only_with_tmds_and_i2c_en", "i2c_en", "1'b1", "ROM-9"),
    ],
)
def test_the_waves_of_a_planted_fault_fail_by_its_rule(tmp_path, test, port, signal, rule):
    status, [result] = waves_of(tmp_path, test, "--dut", miswired_core(tmp_path, port, signal))
    assert (status, result.status, result.failures) == (1, 1, [rule])


def test_a_replay_fails_a_core_that_does_not_answer(check, tmp_path):
    result = check(probe(), "--replay", "--dut", miswired_core(tmp_path, "i2c_en", "1'b0"))
    assert (result.status, sorted(result.failures)) == (1, ["REPLAY", "ROM-3"])
    assert "the device acknowledged the address, and the core did not" in str(result.findings)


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
    assert result.status == 0 and "(ROM-5)" in result.rom_mode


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
    assert result.status == 2 and "sn75dp122a" in result.message


@needs_real_captures
@pytest.mark.parametrize("name", ["dp_hdmi_adaptor.sr", "dp_hdmi_adaptor.vcd"])
def test_our_core_answers_as_the_real_adaptor_did(name):
    result = support.judge(DATA / "captures" / name, "--replay")
    assert (result.status, result.replay) == (0, "142 bits from the core at 0x40, all equal to the device's")
