"""`check` and `generate` on Windows and macOS, as far as any system can show it."""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from capture_instruments import keysight, volts
from capture_support import probe, save, sr, vcd
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
WITHOUT_POSIX = """
import os, shutil, signal, sys, tempfile

absent = "cocotb cocotb_tools cocotb_bus cocotbext find_libpython pyslang pywellen verilator sn75dp.tb"
absent += " sn75dp._flow.simulators fcntl grp pwd pty resource termios tty syslog"
sys.modules.update(dict.fromkeys(absent.split()))
for module, names in (
    (os, "fork getuid geteuid getpgid killpg setsid setpgid wait4 nice sched_getaffinity mkfifo O_NONBLOCK"),
    (signal, "SIGHUP SIGKILL SIGALRM SIGPIPE SIGCHLD SIGUSR1 alarm setitimer pthread_sigmask"),
):
    for name in names.split():
        vars(module).pop(name, None)

from sn75dp._cli import main
sys.exit(main())
"""


def without_posix(directory, *arguments):
    """With no PATH either, and any file that is opened in the locale's encoding is an error."""
    command = [sys.executable, "-X", "warn_default_encoding", "-W", "error::EncodingWarning:sn75dp"]
    environment = {**os.environ, "PATH": "", "PYTHONIOENCODING": "ascii"}
    command += ["-c", WITHOUT_POSIX, *map(str, arguments)]
    done = subprocess.run(
        command, cwd=directory, env=environment, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("write", [sr, vcd, lambda board: keysight(volts(board), 2_500_000)])
def test_check_needs_no_simulator_and_no_posix(tmp_path, write):
    assert "PASS" in without_posix(tmp_path, "check", save(tmp_path, write(probe())), "--html", "page.html")
    assert "PASS" in (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.parametrize(("options", "name"), [(["--pads"], "sn75dp122a.v"), (["--vhdl"], "sn75dp122a.vhd")])
def test_generate_needs_no_simulator_and_no_posix(tmp_path, options, name):
    without_posix(tmp_path, "generate", "sn75dp122a", "-o", "out", *options)
    assert "sn75dp122a" in (tmp_path / "out" / name).read_text("utf-8")


@pytest.mark.parametrize(
    ("system", "machine", "unbuilt"),
    [
        ("win32", "AMD64", {"verilator", "pywellen"}),
        ("darwin", "arm64", {"verilator"}),
        ("darwin", "x86_64", {"verilator"}),
    ],
)
def test_no_package_is_asked_for_where_it_has_no_wheel(system, machine, unbuilt):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    there = {"sys_platform": system, "platform_machine": machine}
    needed = [Requirement(text) for text in project["dependencies"]]
    names = {need.name for need in needed if not need.marker or need.marker.evaluate(there)}
    assert "numpy" in names and not names & unbuilt


def test_each_files_name_is_allowed_on_windows():
    folders = ("sn75dp", "models", "rtl", "tb", "tests", "docs")
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*")]
    assert not [path for path in paths if path.name.split(".")[0].lower() in ("aux", "con", "nul", "prn")]
    assert len({str(path).lower() for path in paths}) == len(paths)
