"""A core's own checks fail the run, with its words. test_job.py has those of Verilog at run time."""

import pytest
from dut_support import CORES, bound, edited, result_of
from flow_support import added, assert_all_passed, assert_refused, needs_ghdl, needs_icarus, sn75dp

from sn75dp._flow.dut.rest import simulator_for
from sn75dp.models._chips import CoreConfig

pytestmark = needs_icarus

REDRIVER, TEST = CORES / "frozen" / "sn75dp119.v", "redriver_all_81_strap_settings"
VHDL = """library ieee; use ieee.std_logic_1164.all;
entity lanes is port (en : in std_logic_vector(1 downto 0); vod, pre, eq : in std_logic_vector(1 downto 0);
                      lane_en : out std_logic_vector(1 downto 0)); end;
architecture a of lanes is begin
  process (en) begin
    lane_en <= (en(1) and en(0)) & (en(1) or en(0));
CHECK
  end process;
end;
"""
HIDDEN = "-- synthesis translate_off\n{}\n-- synthesis translate_on"
BOTH = 'assert en /= "11" report "both lanes"'
CHECKS = {
    "in parts": (f'\t{BOTH} & ", 100% " & to_string(en);', "lanes.vhd:7: both lanes, 100% {to_string(en)}"),
    "no message": ('assert en /= "11";', "lanes.vhd:7: an assertion failed"),
    "a report": ('if en = "11" then report "no; never" severity failure; end if;', "lanes.vhd:7: no; never"),
    "hidden from synthesis": (HIDDEN.format(f"{BOTH};"), "lanes.vhd:8: both lanes"),
    "a warning": (f'{BOTH} severity warning; report "fine";', None),
}


def vhdl_core(directory, check):
    (directory / "lanes.vhd").write_text(VHDL.replace("CHECK", check))
    return bound("--dut", directory / "lanes.vhd", chip="sn75dp119")


@needs_ghdl
@pytest.mark.parametrize(("check", "words"), CHECKS.values(), ids=CHECKS)
def test_a_vhdl_assertion_keeps_its_place_words_and_severity(check, words, tmp_path):
    result = result_of(TEST, vhdl_core(tmp_path, check))
    assert result.failure.endswith(f"the core reported an error at {words}") if words else result.passed


@needs_ghdl
def test_an_assertion_that_cannot_be_synthesised_is_said_to_be_unchecked(tmp_path):
    dut = vhdl_core(tmp_path, HIDDEN.format("assert en'last_event > 1 ns;"))
    assert any("translate_off in lanes.vhd" in line for line in dut.cautions(CoreConfig()))


def test_systemverilog_that_icarus_lacks_goes_to_verilator(tmp_path):
    check = added("assert property (@(posedge en[0]) 1 |=> 1);")
    for edits, simulator in (([], "icarus"), ([check], "verilator")):
        dut = bound("--dut", edited(REDRIVER, tmp_path, *edits), chip=None)
        assert simulator_for(dut.design(CoreConfig())) == simulator


def test_an_error_at_elaboration_stops_the_run_and_leaves_no_old_results(tmp_path):
    results = tmp_path / "build" / "sim" / "results.xml"
    assert_all_passed(sn75dp("sim", TEST, "--dut", REDRIVER, cwd=tmp_path))
    assert results.exists()
    core = edited(REDRIVER, tmp_path, added('if (1) begin $error("WIDTH is too small"); end'))
    assert_refused(sn75dp("sim", TEST, "--dut", core, cwd=tmp_path), "WIDTH is too small")
    assert not results.exists()


def test_control_characters_in_a_path_do_not_reach_the_terminal(tmp_path):
    for words in (["generate", "sn75dp119", "-o"], ["sim", "--dut"]):
        done = sn75dp(*words, "a\x1b[2J", cwd=tmp_path)
        assert "a?[2J" in done.stdout + done.stderr and "\x1b" not in done.stdout + done.stderr
