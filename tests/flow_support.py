"""Calling the command as a user does, and altering cores."""

import os
import shutil
import subprocess
import sys
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest

from sn75dp._flow.generate import core_verilog
from sn75dp._flow.simulators import has_icarus
from sn75dp.models._chips import CoreConfig

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "sn75dp"]
SHORT_TEST = "scenario_1_2_plug_from_idle"

needs_icarus = pytest.mark.skipif(not has_icarus(), reason="Icarus Verilog is not installed")
needs_ghdl = pytest.mark.skipif(not shutil.which("ghdl"), reason="GHDL is not installed")


def environment(**changes):
    return {**os.environ, "SN75DP_FROM_MAKE": "", "PYTHONDONTWRITEBYTECODE": "", **changes}


def sn75dp(*arguments, cwd=None, **variables):
    command = [*COMMAND, *map(str, arguments)]
    done = subprocess.run(command, cwd=cwd, env=environment(**variables), capture_output=True, text=True)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def assert_all_passed(done):
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.endswith(" passed, 0 failed\n")


def assert_refused(done, *words):
    assert done.returncode == 2, done.stdout + done.stderr
    assert all(word in done.stderr for word in words), done.stderr


def altered(directory, *edits, chip="sn75dp122a", subaddress=False):
    """A file with our core, in which each edit's first text is replaced by its second."""
    text = core_verilog(chip, CoreConfig(subaddress=subaddress))
    for old, new in edits:
        assert old in text, f"the core no longer holds {old!r}"
        text = text.replace(old, new)
    path = directory / f"{chip}.v"
    path.write_text(text)
    return path


def added(verilog):
    """The edit that adds `verilog` to a core."""
    return "endmodule", f"{verilog}\nendmodule"


def cases(directory):
    """results.xml as {(name, seed): properties}, with `failure` among them."""
    found = {}
    for case in ElementTree.parse(directory / "results.xml").iter("testcase"):
        properties = {item.get("name"): item.get("value") for item in case.iter("property")}
        properties["failure"] = next((item.get("message") for item in case.iter("failure")), None)
        found[case.get("name"), int(properties["random_seed"])] = properties
    return found


def traces(directory):
    return {key: (case["trace_hash"], case["failure"]) for key, case in cases(directory).items()}
