"""`generate --pads`: the tops and their constraints. test_what_ships.py simulates them."""

import re
import subprocess

import pytest
from flow_support import assert_refused, needs_ghdl, sn75dp

from sn75dp._flow.generate import pads_files
from sn75dp._flow.generated_files import write_generated
from sn75dp._flow.process import run_tool
from sn75dp._flow.verilator import verilator_command
from sn75dp.models._chips import CHIPS, CoreConfig
from sn75dp.rtl.pads.pinout import PINOUTS

VARIANTS = [(CoreConfig(), False), (CoreConfig(28, 5e6), True), (CoreConfig(one_clock=True), False)]


@pytest.mark.parametrize("chip", CHIPS)
@pytest.mark.parametrize(("config", "pll_lock"), VARIANTS)
def test_verilators_lint_of_the_top_is_clean(chip, config, pll_lock, tmp_path):
    """With every warning on, this also finds a port of the core that no pad reaches."""
    write_generated(tmp_path, pads_files(chip, config, pll_lock=pll_lock))
    command, environment = verilator_command("--lint-only", "-Wall", f"{chip}_pads.v")
    status, log = run_tool(command, tmp_path, environment=environment)
    assert status == 0, log


@needs_ghdl
@pytest.mark.parametrize("chip", CHIPS)
@pytest.mark.parametrize(("config", "pll_lock"), VARIANTS)
def test_the_top_synthesises_as_vhdl_93(chip, config, pll_lock, tmp_path):
    written = write_generated(tmp_path, pads_files(chip, config, vhdl=True, pll_lock=pll_lock))
    sources = [path for path in written if path.suffix == ".vhd"]
    command = ["ghdl", "--synth", "--std=93", *sources, "-e", f"{chip}_pads"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("chip", ["sn75dp122a", "sn75dp118"])
@pytest.mark.parametrize("kind", ["sdc", "xdc"])
def test_the_constraints_name_every_port_and_no_other(chip, kind):
    text = pads_files(chip, CoreConfig(), pll_lock=True)[f"{chip}_pads.{kind}"]
    named = " ".join(re.findall(r"\[get_ports \{?([\w ]+)", text)).split()
    assert set(named) == {"clk", "locked", *(pad.name for pad in PINOUTS[chip])}


def test_the_constraints_share_out_what_the_clock_leaves_of_hpds_delay():
    text = pads_files("sn75dp122a", CoreConfig(clk_mhz=40))["sn75dp122a_pads.sdc"]
    assert "-period 25.000" in text
    assert text.count("set_max_delay 17.500 ") == 2  # 110 ns, less three cycles, in halves
    assert "set_max_delay 30 -from [get_ports {CAD_SINK}] -to [get_ports {CAD}]" in text


def test_pads_bring_the_core_for_plain_pads_and_say_so(tmp_path):
    done = sn75dp("generate", "sn75dp122a", "--pads", "-o", tmp_path)
    assert "--pads implies --plain-pads" in done.stderr
    assert "generate sn75dp122a --plain-pads -o" in (tmp_path / "sn75dp122a.v").read_text()


@pytest.mark.parametrize("options", [["--pins", "--pads"], ["--pins", "--plain-pads"], ["--pll-lock"]])
def test_options_that_do_not_go_together_are_refused(options, tmp_path):
    assert_refused(sn75dp("generate", "sn75dp122a", *options, "-o", tmp_path / "out"), options[-1])
    assert not (tmp_path / "out").exists()
