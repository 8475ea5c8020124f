"""The .core files, tried with FuseSoC itself."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from flow_support import ROOT, needs_icarus

from sn75dp.models._chips import CHIPS

pytest.importorskip("fusesoc", reason="needs the dev extra")

USERS_CORE = """CAPI=2:
name: ::board:0
filesets:
  switch: {depend: ["sn75dp:cores:generator"]}
generate:
  switch: {generator: sn75dp, parameters: {arguments: sn75dp122a --pads --clk-mhz 100}}
targets:
  lint:
    filesets: [switch]
    generate: [switch]
    toplevel: sn75dp122a_pads
    flow: lint
    flow_options: {tool: verilator, verilator_options: [-Wall]}
"""


def needs(*programs):
    return pytest.mark.skipif(not all(map(shutil.which, programs)), reason=f"needs {programs} on PATH")


def fusesoc(directory, target, core, cores=ROOT / "rtl"):
    """With this environment's programs on PATH, and FuseSoC's cache and settings kept in `directory`."""
    environment = os.environ | {
        f"XDG_{kind}_HOME": str(directory / kind) for kind in ("CACHE", "CONFIG", "DATA")
    }
    environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = ["fusesoc", "--cores-root", cores, "--cores-root", directory, "run", "--target", target, core]
    return subprocess.run(
        command, cwd=directory, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )


@pytest.mark.parametrize("chip", CHIPS)
@pytest.mark.parametrize(
    ("target", "sign"),
    [
        pytest.param("lint", "verilator", marks=needs("verilator")),
        pytest.param("sim", "PASSED", marks=needs_icarus),
        pytest.param("synth", "icepack", marks=needs("yosys", "nextpnr-ice40", "icepack")),
    ],
)
def test_each_target_runs(chip, target, sign, tmp_path):
    done = fusesoc(tmp_path, target, f"sn75dp:cores:{chip}")
    assert done.returncode == 0 and sign in done.stdout, done.stdout


@needs_icarus
def test_the_simulation_fails_a_faulty_core(tmp_path):
    shutil.copytree(ROOT / "rtl", tmp_path / "rtl")
    core = tmp_path / "rtl" / "generated" / "sn75dp118.v"
    core.write_text(core.read_text().replace("assign cad_out = ", "assign cad_out = !"))
    done = fusesoc(tmp_path, "sim", "sn75dp:cores:sn75dp118", cores=tmp_path / "rtl")
    assert done.returncode != 0 and "REP-4" in done.stdout


@needs("verilator")
def test_a_users_core_can_generate_the_top_with_pads(tmp_path):
    (tmp_path / "board.core").write_text(USERS_CORE)
    done = fusesoc(tmp_path, "lint", "::board")
    assert done.returncode == 0, done.stdout
    assert "100 MHz" in next(tmp_path.rglob("sn75dp122a_pads.v")).read_text()
