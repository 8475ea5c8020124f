"""Command-line options that several commands share."""

import argparse
from pathlib import Path

from sn75dp._chips import chip_name
from sn75dp._errors import UsageError
from sn75dp.models._chips import CoreConfig
from sn75dp.rtl.clocks import ClockRates, LimitError

MAX_COUNT = 100_000
MIN_DUT_CLK_MHZ = 4  # two cycles in the shortest reset


def count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= MAX_COUNT:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 to {MAX_COUNT}")
    return int(text)


def add_chip(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--chip", type=chip_name, help="one chip (default: all)")


def add_output(parser: argparse.ArgumentParser, default: str) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, default=Path(default), metavar="DIR", help="default: %(default)s"
    )


def add_config(parser: argparse.ArgumentParser, one_clock: bool = True) -> None:
    default = CoreConfig()
    parser.add_argument("--clk-mhz", type=float, default=default.clk_mhz, help="default: %(default)s")
    parser.add_argument("--timebase-hz", type=float, default=default.timebase_hz, help="default: %(default)s")
    parser.add_argument("--subaddress", action="store_true", help="a written byte sets the ROM's pointer")
    parser.add_argument(
        "--plain-pads", action="store_true", help="a DDC repeater for pads that see their own pull"
    )
    parser.set_defaults(one_clock=False)
    if one_clock:
        parser.add_argument("--one-clock", action="store_true", help="no timebase pin: divide it from clk")


def add_pool(parser: argparse.ArgumentParser, cluster: bool = True) -> None:
    parser.add_argument(
        "-j", "--jobs", type=count, metavar="N", help="simulations at once (default: all cores)"
    )
    parser.set_defaults(scheduler=None)
    if cluster:
        parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def config_of(args: argparse.Namespace) -> CoreConfig:
    # The least rate follows from our own cores' latencies. A user's, such as a ROM alone, may do with less.
    is_users = bool(getattr(args, "dut", None) or getattr(args, "file_list", None))
    if is_users and not args.clk_mhz >= MIN_DUT_CLK_MHZ:
        raise UsageError(f"a clk of {args.clk_mhz:g} MHz is under the limit of {MIN_DUT_CLK_MHZ} MHz")
    try:
        ClockRates(max(args.clk_mhz, CoreConfig().clk_mhz) if is_users else args.clk_mhz, args.timebase_hz)
    except LimitError as error:
        raise UsageError(str(error)) from None
    return CoreConfig(args.clk_mhz, args.timebase_hz, args.subaddress, args.one_clock, args.plain_pads)
