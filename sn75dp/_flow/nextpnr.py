"""Placing and routing with nextpnr, and reading its timing report."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from sn75dp._flow.yosys import run

NETLIST = "netlist.json"
_PIN = "<async>"


class Timing(NamedTuple):
    """The delays are the longest of their kind, and 0 where the design has no such path."""

    fmax_mhz: float | None  # of the slowest clock, rounded down; None without a clock
    input_ns: float  # from a pin to a flip-flop
    output_ns: float  # from a flip-flop to a pin
    through_ns: float  # from a pin to a pin


def synthesis_script(command: str, top: str) -> str:
    """Yosys commands that leave NETLIST for `place`. An older nextpnr does not know $scopeinfo cells."""
    return f"{command} -top {top}\ndelete t:$scopeinfo\nwrite_json {NETLIST}\n"


def place(tool: str, arguments: Sequence[str], target_mhz: float, directory: Path, seed: int = 1) -> Timing:
    """Whether the timing is good enough is for the caller to judge."""
    fixed = f"--json {NETLIST} --seed {seed} --freq {target_mhz} --timing-allow-fail --report timing.json"
    run(tool, [*arguments, *fixed.split()], directory)
    report = json.loads((directory / "timing.json").read_text(encoding="utf-8"))

    def longest(from_pin: bool, to_pin: bool) -> float:
        delays = [
            math.fsum(step["delay"] for step in path["path"])
            for path in report["critical_paths"]
            if (path["from"] == _PIN, path["to"] == _PIN) == (from_pin, to_pin)
        ]
        return max(delays, default=0)

    return Timing(
        min((math.floor(clock["achieved"] * 10) / 10 for clock in report["fmax"].values()), default=None),
        input_ns=longest(from_pin=True, to_pin=False),
        output_ns=longest(from_pin=False, to_pin=True),
        through_ns=longest(from_pin=True, to_pin=True),
    )
