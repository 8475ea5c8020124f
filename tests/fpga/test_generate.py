"""`sn75dp generate`, and the committed Verilog."""

import re

import pytest
from flow_support import ROOT, assert_refused, sn75dp
from hypothesis import given, settings
from hypothesis import strategies as st

from sn75dp._flow.generate import core_verilog
from sn75dp._flow.process import run_tool
from sn75dp._flow.verilator import verilator_command
from sn75dp.models._chips import CHIPS, CoreConfig
from sn75dp.rtl.clocks import ClockRates, LimitError


def lint(verilog, chip, directory):
    (directory / f"{chip}.v").write_text(verilog)
    command, environment = verilator_command("--lint-only", "-Wall", f"{chip}.v")
    return run_tool(command, directory, environment=environment)


@pytest.mark.parametrize("hash_seed", ["1", "2"])
def test_the_committed_verilog_is_current(hash_seed, tmp_path):
    assert sn75dp("generate", "-o", tmp_path, PYTHONHASHSEED=hash_seed).returncode == 0
    fresh, committed = (
        {path.name: path.read_text() for path in folder.iterdir()}
        for folder in (tmp_path, ROOT / "rtl" / "generated")
    )
    assert fresh == committed, "run `make rtl`"


def test_vhdl_is_repeatable(tmp_path):
    for seed in "12":
        sn75dp("generate", "sn75dp122a", "--vhdl", "-o", tmp_path / seed, PYTHONHASHSEED=seed)
    assert (tmp_path / "1" / "sn75dp122a.vhd").read_text() == (tmp_path / "2" / "sn75dp122a.vhd").read_text()


@pytest.mark.parametrize("chip", CHIPS)
@pytest.mark.parametrize(
    "config", [CoreConfig(), CoreConfig(100, 32768, subaddress=True), CoreConfig(one_clock=True)]
)
def test_verilator_lint_is_clean(chip, config, tmp_path):
    status, log = lint(core_verilog(chip, config), chip, tmp_path)
    assert status == 0, log


def test_verilator_lint_finds_an_unused_wire(tmp_path):
    verilog = core_verilog("sn75dp119", CoreConfig()).replace("endmodule", "wire spare = off;\nendmodule")
    assert "UNUSED" in lint(verilog, "sn75dp119", tmp_path).log


def test_the_one_clock_variant_has_no_timebase_port():
    assert "input timebase;" in core_verilog("sn75dp118", CoreConfig())
    assert "input timebase;" not in core_verilog("sn75dp118", CoreConfig(one_clock=True))


@pytest.mark.parametrize(
    ("chip", "option", "value", "limit"),
    [
        ("sn75dp122a", "--clk-mhz", "27", "110 ns"),
        ("sn75dp118", "--clk-mhz", "0", "110 ns"),
        ("sn75dp122a", "--clk-mhz", "nan", "110 ns"),
        ("sn75dp122a", "--clk-mhz", "inf", "500 MHz"),
        ("sn75dp122a", "--timebase-hz", "100", "T1, 2 to 4.7 ms"),
        ("sn75dp118", "--timebase-hz", "3", "tT, 200 to 400 ms"),
        ("sn75dp122a", "--timebase-hz", "-1", "at least 1 Hz"),
        ("sn75dp122a", "--timebase-hz", "1e-320", "at least 1 Hz"),
        ("sn75dp122a", "--timebase-hz", "1e7", "5 MHz"),
    ],
)
def test_a_rate_that_cannot_meet_a_limit_is_refused(chip, option, value, limit, tmp_path):
    assert_refused(sn75dp("generate", chip, option, value, "-o", tmp_path / "out"), limit)
    assert not (tmp_path / "out").exists()


@settings(derandomize=True, deadline=None, database=None)
@given(st.floats(28, 500), st.floats(1, 100_000))
def test_a_tick_count_keeps_its_timer_in_the_window_at_every_phase(clk_mhz, timebase_hz):
    period_ms = 1000 / timebase_hz
    try:
        ticks = ClockRates(clk_mhz, timebase_hz).ticks("T1", 2, 3.5, 4.7)
    except LimitError:
        assert not any((n - 1) * period_ms > 2.001 and n * period_ms < 4.699 for n in range(1, 500))
    else:
        assert (ticks - 1) * period_ms > 2 and ticks * period_ms < 4.7


def test_an_output_that_is_a_file_is_refused_and_kept(tmp_path):
    (tmp_path / "mine").write_text("keep")
    assert_refused(sn75dp("generate", "sn75dp119", "-o", tmp_path / "mine"), "mine")
    assert (tmp_path / "mine").read_text() == "keep"


@pytest.mark.parametrize(
    ("folder", "banned"),
    [
        ("models", "cocotb|myhdl|sn75dp.(rtl|tb|_flow)"),
        ("rtl", "cocotb|sn75dp.(models|tb|_flow)"),
        ("tb", "myhdl|sn75dp.(rtl|_flow)"),
    ],
)
def test_imports_run_one_way(folder, banned):
    pattern = re.compile(rf"^\s*(from|import) ({banned})", re.MULTILINE)
    assert [path.name for path in (ROOT / folder).rglob("*.py") if pattern.search(path.read_text())] == []
