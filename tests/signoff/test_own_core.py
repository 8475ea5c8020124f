"""`signoff --dut`: what a core lacks is not judged, and what is wrong with it is found."""

import json

import pytest
from flow_support import ROOT, sn75dp

pytest.importorskip("cocotb_coverage", reason="needs the signoff extra")

ROM = ROOT / "tests" / "cores" / "ordinary" / "id_rom.v"


def test_a_whole_core_can_close_its_rules_and_coverage(tmp_path):
    core = ROOT / "tests" / "cores" / "frozen" / "sn75dp122a.v"
    done = sn75dp("signoff", "--dut", core, "--quick", "--seeds", 20, "-o", tmp_path)
    assert done.returncode == 0, done.stdout[-2000:]
    assert "31/31 rules" in done.stdout and "334/334 bins" in done.stdout


def test_part_of_a_chip_gets_every_gate_that_applies(tmp_path):
    gates = "rules,functional,code,proofs,mutation,synthesis,cdc"
    options = "--gates", gates, "--seeds", 1, "--mutants", 8, "-o", tmp_path
    assert sn75dp("signoff", "--chip", "sn75dp122a", "--dut", ROM, *options).returncode == 1
    summary = json.loads((tmp_path / "summary.json").read_text())
    found, chip = summary["gates"], summary["chips"]["sn75dp122a"]
    assert (found["regression"], found["rules"], found["synthesis"]) == ("partial", "met", "met")
    assert found["functional"] == found["proofs"] == "does not apply"
    assert {"SEL-1", "DDC-1"} <= chip["rules_not_judged"].keys() and "ROM-2" not in chip["rules_not_judged"]
    assert "toggle hold[7] 0->1 is not covered" in "".join(chip["problems"]["code"])
    assert "src_scl_i reaches the logic of" in "".join(chip["problems"]["cdc"])
    assert chip["mutants"] == 8 and chip["mutation_outcomes"]["rule"] > 0
