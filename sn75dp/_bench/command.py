"""The command `bench`."""

import argparse
import sys
from collections import defaultdict
from collections.abc import Iterator
from importlib.util import find_spec

from sn75dp._bench import simulation
from sn75dp._bench.table import Line, Sample, table
from sn75dp._check import benchmark as check
from sn75dp._eye import benchmark as eye
from sn75dp._flow import options, progress


def _check() -> Iterator[Sample]:
    found = check.measure()
    yield Line("Time to check 100 million samples", goal=10, at_most=True, unit=" s"), found["seconds"]
    yield Line("Memory to check 100 million samples", goal=500, at_most=True, unit=" MB"), found["peak_mb"]
    for with_clock, what, goal in ((True, "a simulator's", 1.5), (False, "an all-I²C", None)):
        if times := check.measure_vcd(with_clock=with_clock):
            line = Line(f"Time to check {what} 50 MB VCD", "pywellen loading it", goal, at_most=True)
            yield line, times["check_s"] / times["pywellen_s"]


def _eye() -> Iterator[Sample]:
    if not find_spec("skrf"):
        progress.say("The eye is not measured: pip install 'sn75dp[eye]'")
        return
    found = eye.measure()
    yield Line("Time of one eye", unit=" s"), found["eye_seconds"]
    yield Line("Time of the advice on straps", goal=10, at_most=True, unit=" s"), found["advice_seconds"]


_PARTS = {
    "timers": simulation.timers,
    "rom": simulation.rom_reads,
    "free-clock": simulation.free_clock,
    "scaling": simulation.scaling,
    "check": _check,
    "eye": _eye,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--rounds", type=options.count, default=3, metavar="N", help="default: %(default)s")
    parser.add_argument("--only", choices=_PARTS, action="append", help="measure this part (repeatable)")


def run(args: argparse.Namespace) -> int:
    samples: dict[Line, list[float]] = defaultdict(list)
    with progress.reporting(lambda: "measuring"):
        for number in range(1, args.rounds + 1):
            for part in args.only or _PARTS:
                for line, value in _PARTS[part]():
                    print(f"[round {number}/{args.rounds}] {line.describe(value)}", file=sys.stderr)
                    samples[line].append(value)
    print(table(samples))
    return int(any(line.misses(values) for line, values in samples.items()))
