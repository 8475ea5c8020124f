"""The command's start-up, its progress and its benchmarks."""

import re
import subprocess
import sys

import pytest
from capture_support import probe

from sn75dp._capture.read import text
from sn75dp._check import progress
from sn75dp._check.benchmark import measure, measure_vcd


def test_the_command_module_loads_without_numpy():
    code = "import sys, sn75dp._check.command; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_long_read_shows_progress_apart_from_the_result(check, monkeypatch, capsys):
    assert check(probe()).status == 0 and capsys.readouterr().err == ""
    monkeypatch.setattr(progress, "_QUIET", 0)
    monkeypatch.setattr(progress, "_REFRESH", {False: 0})
    monkeypatch.setattr(text, "_BLOCK", 1000)
    assert check(probe()).status == 0
    shown = [int(done) for done in re.findall(r"reading: +(\d+)%", capsys.readouterr().err)]
    assert len({*shown}) > 3 and shown == sorted(shown) and shown[-1] == 100


def test_the_benchmark_decodes_its_capture():
    ballast = b"1" * 300_000_000  # the caller's memory is not the command's
    figures = measure(5_000_000)
    assert figures["transfers"] > 150 and figures["seconds"] > 0
    assert 10 < figures["peak_mb"] < len(ballast) / 1e6


@pytest.mark.parametrize("with_clock", [False, True])
def test_the_vcd_benchmark_times_a_check_that_passes(with_clock):
    pytest.importorskip("pywellen", reason="pywellen is not installed")
    figures = measure_vcd(2_000_000, with_clock, runs=1)
    assert figures.keys() == {"check_s", "check_cpu_s", "pywellen_s", "pywellen_cpu_s"}
    assert min(figures.values()) > 0
