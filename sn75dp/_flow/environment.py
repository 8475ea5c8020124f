"""The environment that our tools see: the user's, less what belongs to their own simulation flow."""

import os
import sys
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import cocotb_tools.config
from find_libpython import find_libpython

from sn75dp._errors import UsageError

# cocotb, Icarus, Verilator or Python reads each of these, and would fail, wait or write something else.
# PYTHONOPTIMIZE is the worst: it takes the assertions out of every test.
_FOREIGN_PREFIXES = (
    *("COCOTB_", "GPI_", "PYGPI_", "COVERAGE", "SIM_CMD_", "PYTEST_", "PYTHON"),
    *("IVERILOG_", "IVL_", "VVP_", "VPI_", "VERILATOR_", "SYSTEMC"),
)
_FOREIGN = ("RANDOM_SEED", "WAVES", "GUI", "MODULE", "TESTCASE", "TOPLEVEL", "TOPLEVEL_LANG", "TMP", "TEMP")
_PYTHON_PLACES = ("PYTHONHOME", "PYTHONPATH", "PYTHONUSERBASE", "PYTHONNOUSERSITE", "PYTHONPYCACHEPREFIX")


def tool_environment(settings: Mapping[str, str]) -> dict[str, str]:
    inherited = {
        name: value
        for name, value in os.environ.items()
        if name in _PYTHON_PLACES or not (name in _FOREIGN or name.startswith(_FOREIGN_PREFIXES))
    }
    if not Path(inherited.get("TMPDIR", "")).is_dir():
        del inherited["TMPDIR"]
    return {**inherited, **settings}


def python_settings() -> dict[str, str]:
    """With these, a simulator runs our Python, and that finds what we can import."""
    return {
        "GPI_USERS": f"{_libpython()};{cocotb_tools.config.pygpi_entry_point()}",
        "PYGPI_PYTHON_BIN": sys.executable,
        "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
        "PYTHONUTF8": "1",
        "PYTHONUNBUFFERED": "1",
        "PYTHONHASHSEED": "0",
        "COCOTB_REWRITE_ASSERTION_FILES": "",  # it would double the start-up time
    }


@cache
def _libpython() -> str:
    chosen = os.environ.get("LIBPYTHON_LOC", "")
    if path := chosen if Path(chosen).is_file() else find_libpython():
        return str(path)
    raise UsageError("cocotb needs Python's shared library, libpython, and it was not found")
