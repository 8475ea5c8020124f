"""The package as a user has it: from a wheel, outside the checkout. And the example project on top of it."""

import os
import shutil
import subprocess
import sys
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest
from flow_support import ROOT, SHORT_TEST, assert_all_passed, environment, needs_ghdl, needs_icarus, sn75dp

from sn75dp._flow import verilator

LEFT_OUT = shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__", "results.xml")
needs_own_verilator = pytest.mark.skipif(
    str(verilator.installation().program) != shutil.which("verilator"),
    reason=f"cocotb's Makefile needs Verilator {verilator.OLDEST} or later to be first on PATH",
)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    source, site = shutil.copytree(ROOT, folder / "source", ignore=LEFT_OUT), folder / "site packages"
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, source]
    subprocess.run(build, check=True, capture_output=True)
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile", "--target", site]
    subprocess.run([*install, *folder.glob("*.whl")], check=True, capture_output=True)
    for package in ("formal", "models", "rtl", "sn75dp", "tb"):
        for path in (source / package).rglob("*.*"):
            assert (site / "sn75dp" / str(path.relative_to(source)).removeprefix("sn75dp/")).exists(), path
    shutil.rmtree(source)
    return site


def test_our_tests_and_a_user_s_run_from_the_wheel(site, tmp_path):
    (tmp_path / "mine.py").write_text(
        "from sn75dp.tb import registry\n\n"
        "@registry.covers('RED-1')\n"
        "async def runs_from_the_wheel(bench):\n"
        "    assert 'site packages' in registry.__file__\n"
    )
    for arguments in ([SHORT_TEST], ["--tests", "mine.py"]):
        assert_all_passed(sn75dp("sim", *arguments, cwd=tmp_path, PYTHONPATH=os.fspath(site)))


@pytest.mark.parametrize(
    ("simulator", "core", "byte", "wrong_byte"),
    [
        pytest.param("icarus", "sn75dp122a.v", "= 72;", "= 73;", marks=needs_icarus),
        pytest.param("verilator", "sn75dp122a.v", "= 72;", "= 73;", marks=needs_own_verilator),
        pytest.param("ghdl", "sn75dp122a.vhd", '"01001000"', '"01001001"', marks=needs_ghdl),
    ],
    ids=["icarus", "verilator", "ghdl"],
)
def test_the_example_passes_until_a_fault_is_planted(simulator, core, byte, wrong_byte, site, tmp_path):
    project = shutil.copytree(ROOT / "examples" / "own_testbench", tmp_path / "dock", ignore=LEFT_OUT)
    path = os.pathsep.join([str(site / "bin"), os.environ["PATH"], str(Path(sys.executable).parent)])
    variables = environment(PATH=path, PYTHONPATH=os.fspath(site), MAKEFLAGS="")

    def make():
        command = ["make", f"SIM={simulator}"]
        done = subprocess.run(command, cwd=project, env=variables, capture_output=True, text=True)
        assert (project / "results.xml").exists(), done.stdout + done.stderr
        tests = list(ElementTree.parse(project / "results.xml").iter("testcase"))
        assert len(tests) == 2
        return done.returncode, [failure.get("message") for test in tests for failure in test.iter("failure")]

    assert make() == (0, [])
    file = project / "build" / "hdl" / core
    assert file.read_text().count(byte) == 1
    file.write_text(file.read_text().replace(byte, wrong_byte))
    status, (failure,) = make()
    assert status != 0 and failure.startswith("ROM-2: ")
