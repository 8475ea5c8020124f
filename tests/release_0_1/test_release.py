"""All that release 0.1 documented still works. These lists are that release's: never shorten them."""

import importlib
import re
from pathlib import Path

import pytest
from flow_support import ROOT, assert_all_passed, cases, sn75dp

from sn75dp._commands import parse
from sn75dp.models import Sn75dp118, Violation
from sn75dp.models.limits import MS, NS
from sn75dp.tb.registry import all_tests

HERE = Path(__file__).parent
CORE = "--clk-mhz 100 --timebase-hz 2000 --subaddress"
SUITE = (
    f"{CORE} --one-clock --chip sn75dp122a -o out --output out --seed 2 --sim icarus --dut a.v --dut b.v "
    "--vhdl --free-clock --fail-fast --length 2 --timeout 9 -j 1 --jobs 1 a_test another"
)
CALLS = [
    f"generate sn75dp122a sn75dp118 -o out --output out --vhdl --pins {CORE} --one-clock",
    "list --chip sn75dp118",
    f"sim {SUITE} --waves",
    f"regress {SUITE} --seeds 3 --scheduler ADDRESS",
    f"signoff --chip sn75dp118 -o out --output out {CORE} -j 1 --jobs 1 --scheduler ADDRESS --seeds 3 "
    "--gates regression,rules,functional,code,proofs,mutation,synthesis --quick",
    "check a.vcd --map scl=D0 --scope top --samplerate 1MHz --time-unit ms --all --json --replay --dut a.v "
    "--sim icarus --subaddress --waves -o out --output out",
    "delays --chip sn75dp118 -j 1 --jobs 1",
    "bench --rounds 1",
]
TARGETS = "help setup sim regress test rtl lint coverage signoff bench clean"
PROPERTIES = (
    "random_seed cocotb file line sim_time_unit sim_time_start sim_time_stop sim_time_duration "
    "sim_time_ratio rules trace_hash"
)
NAMES = {
    "models": "Model Sn75dp118 Sn75dp119 Sn75dp122a Violation",
    "models.limits": "NS US MS S format_time Window T1 T2 T_T T_PD_HPD T_PD_CAD T_SETTLE T_RESET T_SINK_LOW "
    "T_SINK_RELEASE T_SOURCE_LOW T_SOURCE_RELEASE T_ROM_DATA RESET_PULSE CONTROL_PULSE EDGE_RACE I2C_SPIKE "
    "I2C_DATA_LEAD I2C_CONDITION_HOLD I2C_DATA_SETUP I2C_HIGH",
    "models.electrical": "Figure Gain Level Mode NotInDatasheet gain output_swing power redriver_current "
    "redriver_pre_emphasis redriver_swing supply_current three_level three_level_range tmds_swing",
    "models.electrical.delays": "DELAYS",
    "tb.bench": "expect",
    "tb.benches.sn75dp122a": "DP TMDS Port SwitchBench",
    "tb.registry": "Board Test all_tests covers",
    "tb.simtime": "GRID now wait wait_until",
}


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.split()[0])
def test_every_option_is_taken(call):
    assert callable(parse(call.split()))


@pytest.mark.parametrize("module", NAMES)
def test_every_name_imports(module):
    assert set(NAMES[module].split()) <= set(dir(importlib.import_module(f"sn75dp.{module}")))


def test_every_make_target_is_there():
    targets = re.findall(r"(?m)^(\w+):", (ROOT / "Makefile").read_text())
    assert set(TARGETS.split()) <= set(targets)


def test_every_test_keeps_its_name():
    assert set((HERE / "test_names.txt").read_text().split()) <= {test.name for test in all_tests()}


@pytest.mark.parametrize("chip", ["sn75dp122a", "sn75dp118", "sn75dp119"])
def test_every_core_keeps_its_ports_in_their_order(chip):
    def ports(folder):
        text = (ROOT / folder / f"{chip}.v").read_text()
        return re.search(r"(?s)^module .*?\);", text, re.M)[0], re.findall(r"(?m)^(?:in|out)put .*", text)

    assert ports("rtl/generated") == ports("tests/cores/frozen")


def test_a_user_s_tests_pass_and_results_xml_keeps_its_properties(tmp_path):
    assert_all_passed(sn75dp("sim", "--tests", HERE / "user_tests.py", "-o", tmp_path))
    found = cases(tmp_path)
    assert len(found) == 3
    assert all(set(PROPERTIES.split()) <= case.keys() for case in found.values())


def test_the_model_judges_as_its_page_showed():
    model = Sn75dp118(observed={"hpd_in", "hpd_out"}, slack=NS)
    model.step(0, {"hpd_in": 1, "hpd_out": 1})
    model.advance(MS)
    model.step(MS, {"hpd_in": 0})
    assert model.phase in model.PHASES and isinstance(model.measured, dict) and "REP-5" not in model.exercised
    with pytest.raises(Violation) as raised:
        model.step(MS + 120 * NS, {"hpd_out": 0})
    assert (raised.value.rule, raised.value.time) == ("REP-2", MS + 111 * NS)
    assert "hpd_out fell 120 ns after" in raised.value.message
