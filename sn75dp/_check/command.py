"""`sn75dp check`. Every subcommand loads this module, so it imports the rest only when it runs."""

import argparse
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from sn75dp._errors import UsageError

if TYPE_CHECKING:
    from sn75dp._capture.report import Report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("capture", type=Path, metavar="CAPTURE", help="a sigrok .sr, VCD or CSV file")
    add("--map", action="append", default=[], metavar="PORT=CHANNEL", help="name a channel, as in scl=D0")
    add("--scope", help="the VCD scope that holds the ports, where several do")
    add("--samplerate", metavar="RATE", help="such as 4MHz, where the file states none")
    add("--time-unit", choices=("s", "ms", "us", "ns", "ps", "fs"), help="where the file states none")
    add("--all", action="store_true", help="print every line of a long timeline")
    add("--json", action="store_true", help="print the result as JSON")
    add = parser.add_argument_group("replay").add_argument
    add(
        "--replay", action="store_true", help="drive the host's side into a core; compare its answers at 0x40"
    )
    add("--dut", action="append", default=[], type=Path, metavar="FILE", help="your own core's Verilog")
    add("--sim", choices=("icarus", "verilator"), help="the simulator")
    add("--subaddress", action="store_true", help="that ROM mode, whatever the capture shows")
    add("--waves", action="store_true", help="write the replay's waves")
    add("-o", "--output", type=Path, default=Path("build/replay"), metavar="DIR", help="default: %(default)s")


def _judge(args: argparse.Namespace, report: "Report") -> None:
    from sn75dp._capture.capture import load
    from sn75dp._capture.judge.check import check, why_nothing
    from sn75dp._capture.read.units import sample_period, time_unit
    from sn75dp._capture.report import Report

    for option in ("dut", "sim", "subaddress", "waves"):
        if getattr(args, option) and not args.replay:
            raise UsageError(f"--{option} is an option of --replay")
    period = None if args.samplerate is None else sample_period(args.samplerate)
    read = partial(load, args.capture, args.map, period, time_unit(args.time_unit or ""))
    capture = read(args.scope)
    scopes, others = capture.instances, {}
    if scopes:
        others = dict(zip(scopes, [capture, *map(read, scopes[1:])], strict=True))
        shown = max(others, key=lambda scope: others[scope].edges)
        capture = others.pop(shown)
        capture.notes.append(f"Judged: {', '.join(scopes)}. Shown: {shown}; --scope picks another")
    bus, modes = check(capture, report)
    for scope, other in others.items():
        check(other, verdict := Report())
        report.absorb(verdict, scope)
    if args.replay and (report.judged or report.transfers):
        from sn75dp._check.replay import replay

        replay(capture, bus, args.subaddress or modes == (True,), args, report)
    if not report.judged:
        raise UsageError(f"nothing to judge: {why_nothing(capture, bus)}")


def run(args: argparse.Namespace) -> int:
    from sn75dp._capture.report import Report, printable

    report = Report()
    try:
        _judge(args, report)
    except UsageError as error:
        report.error = str(error)
    if text := report.as_json() if args.json else report.as_text(args.all):
        print(text, flush=True)
    if report.error:
        raise UsageError("\n".join(map(printable, report.error.split("\n"))))
    return 0 if report.passed else 1
