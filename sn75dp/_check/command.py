"""`sn75dp check`. It imports the rest only when it runs, and the flow only for `--replay`."""

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING

from sn75dp._check.progress import ProgressLine
from sn75dp._errors import UsageError
from sn75dp._files import write_file
from sn75dp.models._chips import CHIPS

if TYPE_CHECKING:
    from sn75dp._capture.load import Settings
    from sn75dp._capture.report.result import Report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("capture", type=Path, metavar="CAPTURE", help="a sigrok .sr, VCD, FST or CSV file")
    add("--chip", choices=CHIPS, help="hold the capture strictly to this chip")
    add("--plain-pads", action="store_true", help="the core has the plain-pads repeater")
    add = parser.add_argument_group("reading the file").add_argument
    add("--map", action="append", default=[], metavar="PORT=CHANNEL", help="as in scl=D0 or scl=i2c[1]")
    add("--scope", help="the scope that holds the ports, where several do")
    add("--samplerate", metavar="RATE", help="such as 4MHz, where the file states none")
    add("--time-unit", choices=("s", "ms", "us", "ns", "ps", "fs"), help="where the file states none")
    add("--threshold", metavar="VOLTS", help="between low and high, in place of each channel's own")
    add = parser.add_argument_group("output").add_argument
    add("--all", action="store_true", help="print every line of a long timeline")
    add("--json", action="store_true", help="print the result as JSON")
    add("--html", type=Path, metavar="FILE", help="also write one page, with the waveform round each finding")
    add = parser.add_argument_group("replay").add_argument
    add(
        "--replay", action="store_true", help="drive the host's side into a core; compare its answers at 0x40"
    )
    add("--dut", action="append", default=[], type=Path, metavar="FILE", help="your own core's source")
    add("--sim", choices=("icarus", "verilator"), help="the simulator")
    add("--subaddress", action="store_true", help="that ROM mode, whatever the capture shows")
    add("--waves", action="store_true", help="write the replay's waves")
    add("-o", "--output", type=Path, default=Path("build/replay"), metavar="DIR", help="default: %(default)s")


def _volts(text: str) -> float:
    if not (match := re.fullmatch(r"\s*([+-]?(?:\d{1,6}[.,]?\d*|[.,]\d+))\s*(m?)v?\s*", text, re.I | re.A)):
        raise UsageError(f"{text[:40]!r} is no voltage; give one such as --threshold 2.5")
    return float(match[1].replace(",", ".")) / (1000 if match[2] else 1)


def _settings(args: argparse.Namespace) -> "Settings":
    from sn75dp._capture.load import Settings
    from sn75dp._capture.read.units import sample_period, time_unit

    for option in ("dut", "sim", "subaddress", "waves"):
        if getattr(args, option) and not args.replay:
            raise UsageError(f"--{option} is an option of --replay")
    if args.html and args.html.exists() and args.capture.exists() and args.html.samefile(args.capture):
        raise UsageError("--html names the capture itself; give the page a name of its own")
    return Settings(
        pairs=args.map,
        scope=args.scope,
        chip=args.chip,
        period=None if args.samplerate is None else sample_period(args.samplerate),
        unit=time_unit(args.time_unit or ""),
        threshold=None if args.threshold is None else _volts(args.threshold),
    )


def _judge(settings: "Settings", args: argparse.Namespace, progress: ProgressLine) -> "Report":
    from sn75dp._capture.judge.check import Rules, check, why_nothing
    from sn75dp._capture.load import load
    from sn75dp._capture.report.result import Report

    rules = Rules(has_our_rom=args.chip == "sn75dp122a", plain_pads=args.plain_pads)
    report, capture, captures = Report(), None, []
    try:
        recording = load(args.capture, settings, progress.stage("reading"))
        report, capture = check(recording, rules, progress.stage("judging"))
        captures = recording.captures
        if args.replay and (report.judged or report.transfers):
            from sn75dp._check.replay import replay

            replay(capture, args, report)
        if not report.judged:
            raise UsageError(f"nothing to judge: {why_nothing(recording, capture)}")
    except UsageError as error:
        report.error = str(error)
    if args.html:  # with an error too, or an earlier run's verdict would stand
        from sn75dp._capture.report.html import as_html

        try:
            write_file(args.html, as_html(report, args.capture.name, capture, captures))
        except UsageError as error:
            report.error = str(error)
    return report


def run(args: argparse.Namespace) -> int:
    from sn75dp._capture.report.json_format import as_json
    from sn75dp._capture.report.result import Report
    from sn75dp._capture.report.text import as_text, escaped

    progress = ProgressLine()
    try:
        report = _judge(_settings(args), args, progress)
    except UsageError as error:
        report = Report(error=str(error))
    finally:
        progress.clear()
    if text := as_json(report) if args.json else as_text(report, args.all):
        print(text, flush=True)
    if report.error:
        raise UsageError("\n".join(map(escaped, report.error.split("\n"))))
    return 0 if report.passed else 1
