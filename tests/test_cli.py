"""`sim`, `list` and the Makefile, as a user meets them."""

import shlex
import subprocess

import pytest
from flow_support import (
    ROOT,
    SHORT_TEST,
    added,
    altered,
    assert_all_passed,
    assert_refused,
    cases,
    environment,
    needs_icarus,
    sn75dp,
)

from sn75dp.tb.registry import all_tests

SIMULATORS = [pytest.param("icarus", marks=needs_icarus), "verilator"]
NO_HPD = ("assign hpd = selection_hpd", "assign hpd = 0")


def test_list_gives_a_line_for_each_test():
    lines = (sn75dp("list").stdout + sn75dp("list", "--plain-pads").stdout).splitlines()
    assert {line.split()[0] for line in lines} == {test.name for test in all_tests()}
    assert [test.name for test in all_tests() if not test.summary] == []
    assert {line.split()[1] for line in sn75dp("list", "--chip", "SN75DP118").stdout.splitlines()} == {
        "sn75dp118"
    }


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["sim", "senario_1_2_plug_from_idle"], [f"did you mean {SHORT_TEST}?"]),
        (["sim", "--chip", "sn75dp122"], ["did you mean sn75dp122a?"]),
        (["sim", SHORT_TEST, "--chip", "sn75dp118"], ["tests the sn75dp122a"]),
        (["sim", "--dut", "no such.v"], ["no such.v", "No such file"]),
        (["sim", "--dut", ROOT / "LICENSE"], ["no module named sn75dp122a"]),
        (["sim", "nominal_latencies", "--dut", ROOT / "rtl/generated/sn75dp122a.v"], ["our own core"]),
        (["sim", "--clk-mhz", "10"], ["110 ns"]),
        (["regress", "--seeds", "0"], ["--seeds"]),
        (["regress", "-j", "-1"], ["--jobs"]),
        (["simulate"], ["invalid choice"]),
    ],
)
def test_a_bad_call_is_refused(arguments, words, tmp_path):
    assert_refused(sn75dp(*arguments, cwd=tmp_path), *words)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("options", "cause"), [(["--sim", "icarus"], "Icarus"), ([], "C++ compiler"), (["--vhdl"], "GHDL")]
)
def test_a_missing_tool_is_named(options, cause, tmp_path):
    assert_refused(sn75dp("sim", SHORT_TEST, *options, cwd=tmp_path, PATH=str(tmp_path), CXX=""), cause)


@pytest.mark.parametrize("simulator", SIMULATORS)
@pytest.mark.parametrize(
    ("edit", "cause"),
    [(("endmodule", "oops"), "does not compile"), (("aux_ddc", "aux"), "lacks the port aux_ddc")],
)
def test_a_core_that_does_not_build_is_refused(simulator, edit, cause, tmp_path):
    assert_refused(sn75dp("sim", "--sim", simulator, "--dut", altered(tmp_path, edit), cwd=tmp_path), cause)


@pytest.mark.parametrize("simulator", SIMULATORS)
def test_awkward_files_and_paths_work(simulator, tmp_path):
    """Spaces, an include beside the core, UTF-16, and a name that SystemVerilog reserves."""
    folder = tmp_path / "it's my core"
    (folder / "inc").mkdir(parents=True)
    (folder / "inc" / "the table.vh").write_text("wire priority = 1;\r\n", encoding="utf-16")
    core = altered(folder, added('`include "inc/the table.vh"')).rename(folder / "-my core.V")
    options = ("--sim", simulator, "--dut", core, "--waves", "-o", folder / "out put")
    assert_all_passed(sn75dp("sim", SHORT_TEST, *options, TMPDIR=str(folder)))
    assert "dp_hpd_sink" in (folder / "out put" / f"{SHORT_TEST}.vcd").read_text()


def test_a_failure_gives_its_rule_and_a_replay_that_works(tmp_path):
    (tmp_path / "a <b> & c").mkdir()
    core = altered(tmp_path / "a <b> & c", NO_HPD)
    done = sn75dp("sim", SHORT_TEST, "--dut", core, "--seed", 7, cwd=tmp_path)
    assert done.returncode == 1 and done.stdout.endswith("\n0 passed, 1 failed\n")
    case = cases(tmp_path / "build" / "sim")[SHORT_TEST, 7]
    assert case["failure"].startswith("SEL-2: hpd") and case["failure"] in done.stdout
    assert float(case["sim_time_duration"]) > 0, "cocotb's properties are kept"
    again = sn75dp(*shlex.split(done.stdout.split("replay: ")[1].splitlines()[0])[1:], cwd=tmp_path)
    assert again.returncode == 1 and case["failure"] in again.stdout


def test_a_changed_core_is_built_again(tmp_path):
    for edits, status in (([], 0), ([NO_HPD], 1), ([], 0)):
        assert (
            sn75dp("sim", SHORT_TEST, "--dut", altered(tmp_path, *edits), cwd=tmp_path).returncode == status
        )


def test_make_passes_its_options_as_text():
    dut = "it's $HOME `x` $(shell false).v"
    arguments = ["TEST=a b", "SEED=3", "WAVES=1", f"DUT={dut}"]
    command = ["make", "-n", "-o", ".venv/.base", "sim", *arguments]
    done = subprocess.run(
        command, cwd=ROOT, env=environment(SIM="questa", MAKEFLAGS=""), capture_output=True, text=True
    )
    line = next(line for line in done.stdout.splitlines() if "-m sn75dp" in line)
    assert shlex.split(line)[4:] == ["sim", "a", "b", "--seed=3", f"--dut={dut}", "--waves"]


def test_ctrl_c_during_start_up_shows_no_traceback(tmp_path):
    (tmp_path / "myhdl.py").write_text("import signal\nsignal.raise_signal(signal.SIGINT)\n")
    default = "import signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
    (tmp_path / "sitecustomize.py").write_text(default)  # a shell's background job starts with it ignored
    done = sn75dp("generate", cwd=tmp_path, PYTHONPATH=str(tmp_path))
    assert (done.returncode, done.stderr) == (130, "sn75dp: interrupted\n")
