"""The options of `sn75dp eye`."""

import argparse
import io
from importlib.util import find_spec
from pathlib import Path

from sn75dp._chips import chip_name
from sn75dp._errors import UsageError, printable
from sn75dp._eye.report import Report
from sn75dp._files import write_file
from sn75dp.models import link
from sn75dp.models.electrical import Level, NotInDatasheet
from sn75dp.models.link._simulate import REDRIVER

_EXTRA = ("scipy", "skrf", "matplotlib")
_PICTURES = (".png", ".svg", ".pdf")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "A CHANNEL is a loss at half the bit rate (6dB), a length (fr4:20in, cable:2m) or a Touchstone file. "
        "One that is left out is lossless."
    )
    add = parser.add_argument
    add("chip", metavar="CHIP", help="sn75dp119, sn75dp118 or sn75dp122a")
    add("--before", metavar="CHANNEL", help="what lies between the source and the chip")
    add("--after", metavar="CHANNEL", help="what lies between the chip and the far end")
    add("--rate", type=float, metavar="GBPS", help="default: 2.7, or 2.5 for TMDS")
    add("--source-mv", type=float, default=400, metavar="MV", help="peak to peak; default: %(default)s")
    add("--json", action="store_true", help="print the result as JSON")
    add("--plot", type=Path, metavar="FILE", help=f"draw the eyes: {', '.join(_PICTURES)}")
    add = parser.add_argument_group("sn75dp119").add_argument
    for strap in link.Straps._fields:
        help_text = f"the level on {strap.upper()}_CTL; default: mid"
        add(f"--{strap}", type=str.lower, choices=[level.value for level in Level], help=help_text)
    add("--advise", action="store_true", help="rank the 27 strap settings, and say how to tie each pin")
    add = parser.add_argument_group("sn75dp118 and sn75dp122a").add_argument
    add("--port", type=str.lower, choices=("dp", "tmds"), default="dp", help="the output; default: dp")
    add("--dpvadj", type=float, metavar="OHMS", help="the gain resistor; the datasheets cover only 6490")


def run(args: argparse.Namespace) -> int:
    chip = chip_name(args.chip)
    if args.advise and chip != REDRIVER:
        raise UsageError(f"--advise ranks the {REDRIVER}'s straps, and the {chip} has none")
    if args.plot and args.plot.suffix.lower() not in _PICTURES:
        raise UsageError(f"--plot {args.plot}: the name must end in one of {', '.join(_PICTURES)}")
    try:
        for module in _EXTRA:
            if not find_spec(module):
                raise ImportError(f"No module named {module!r}")
        report = _report(chip, args)
        if args.plot:
            picture = io.BytesIO()
            link.plot(report.eyes).savefig(picture, format=args.plot.suffix[1:].lower())
            write_file(args.plot, picture.getvalue())
    except ImportError as error:
        raise UsageError(f"eye needs its extra ({error}): pip install 'sn75dp[eye]'") from None
    except (link.LinkError, NotInDatasheet) as error:
        raise UsageError(str(error)) from None
    print(report.as_json() if args.json else printable(report.as_text()))
    return 0


def _report(chip: str, args: argparse.Namespace) -> Report:
    levels = {strap: Level(level) for strap in link.Straps._fields if (level := getattr(args, strap))}
    straps = link.Straps(**levels) if levels or chip == REDRIVER else None
    board = {"before": args.before, "after": args.after, "rate_gbps": args.rate, "source_mv": args.source_mv}
    eyes = link.simulate(chip, **board, straps=straps, port=args.port, dpvadj_ohms=args.dpvadj)
    advice = link.advise(**board) if args.advise else None
    return Report(chip, args.port, args.source_mv, args.before, args.after, straps, eyes, advice)
