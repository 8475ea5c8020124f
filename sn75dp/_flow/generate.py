"""The command `generate`, and the HDL that it writes: the cores, and what goes round them."""

import argparse
import importlib
import re
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

import sn75dp.rtl
from sn75dp._chips import chip_name
from sn75dp._errors import UsageError, printable
from sn75dp._flow.generated_files import with_header, write_generated
from sn75dp._flow.options import add_config, add_output, config_of
from sn75dp.models._chips import CHIPS, CoreConfig
from sn75dp.rtl.clocks import ClockRates, LimitError
from sn75dp.rtl.convert import convert, takes
from sn75dp.rtl.hdl import Block
from sn75dp.rtl.pads import Top
from sn75dp.rtl.pads.pinout import PINOUTS

PIN_MODELS = Path(sn75dp.rtl.__file__).parent / "chips"


def _core(chip: str) -> Callable[..., Block]:
    core: Callable[..., Block] = getattr(importlib.import_module(f"sn75dp.rtl.{chip}"), chip)
    return core


def has_rom(chip: str) -> bool:
    return takes(_core(chip), "subaddress")


def _applied(chip: str, config: CoreConfig) -> CoreConfig:
    """`config` without the options that mean nothing to this chip."""
    core = _core(chip)
    if not takes(core, "clocks"):
        return CoreConfig()
    return replace(
        config,
        subaddress=config.subaddress and takes(core, "subaddress"),
        plain_pads=config.plain_pads and takes(core, "plain_pads"),
    )


def _command(chip: str, config: CoreConfig, *flags: str) -> str:
    return " ".join(["sn75dp generate", chip, *flags, *_applied(chip, config).flags(), "-o DIR"])


@cache
def core_files(chip: str, config: CoreConfig, vhdl: bool = False) -> dict[str, str]:
    """File names and their text, in the order to compile them."""
    core, model = _core(chip), CHIPS[chip]
    vectors = {name: width for name, width in {**model.INPUTS, **model.OUTPUTS}.items() if width > 1}
    try:
        options = {
            "clocks": ClockRates(config.clk_mhz, config.timebase_hz),
            "subaddress": config.subaddress,
            "plain_pads": config.plain_pads,
        }
        if config.one_clock:
            options["timebase"] = None
        files = convert(core, vectors, options, vhdl)
    except LimitError as error:
        raise UsageError(str(error)) from None
    command = _command(chip, config, "--vhdl") if vhdl else _command(chip, config)
    return {
        name: with_header(name, text, "from MyHDL", command) if name.startswith(chip) else text
        for name, text in files.items()
    }


def core_verilog(chip: str, config: CoreConfig) -> str:
    return core_files(chip, config)[f"{chip}.v"]


def pin_model_files(chip: str, config: CoreConfig) -> dict[str, str]:
    """The pin-level model, the shared pieces that it names, and its core."""
    if _applied(chip, config).plain_pads:
        raise UsageError("a pin-level model has the chip's own pads, so it does not take --plain-pads")
    if config != CoreConfig(plain_pads=config.plain_pads, subaddress=config.subaddress):
        raise UsageError("a pin-level model makes its own clocks, so it takes no clock option")
    name = f"{chip}_chip.v"
    if not (PIN_MODELS / name).exists():
        raise UsageError(f"{chip} has no pin-level model")
    needs = " ".join(re.findall(r"^// needs:(.*)$", (PIN_MODELS / name).read_text(), re.MULTILINE))
    models = {
        file: with_header(file, (PIN_MODELS / file).read_text(), "by sn75dp", "sn75dp generate --pins -o DIR")
        for file in [*needs.split(), name]
    }
    return {**core_files(chip, config), **models}


def pads_top(chip: str, config: CoreConfig, pll_lock: bool = False) -> Top:
    if chip not in PINOUTS:
        raise UsageError(f"{chip} has no top with pads")
    if not takes(_core(chip), "clocks"):
        return Top(chip, None, makes_timebase=False)
    try:
        return Top(chip, ClockRates(config.clk_mhz, config.timebase_hz), not config.one_clock, pll_lock)
    except LimitError as error:
        raise UsageError(str(error)) from None


def pads_files(chip: str, config: CoreConfig, vhdl: bool = False, pll_lock: bool = False) -> dict[str, str]:
    """The core, the top with real pads, and its constraints.

    An FPGA's pad sees its own pull, so the core always has the repeater for plain pads.
    """
    config = replace(config, plain_pads=True)
    files = dict(core_files(chip, config, vhdl))
    top = pads_top(chip, config, pll_lock)
    flags = [flag for flag, given in {"--vhdl": vhdl, "--pll-lock": pll_lock}.items() if given]
    language = "vhd" if vhdl else "v"
    for name, text in {
        f"{chip}_pads.{language}": top.render(f"top.{language}"),
        f"{chip}_pads.sdc": top.render("constraints", vivado=False),
        f"{chip}_pads.xdc": top.render("constraints", vivado=True),
    }.items():
        files[name] = with_header(name, text, "by sn75dp", _command(chip, config, "--pads", *flags))
    return files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "chips", metavar="CHIP", nargs="*", type=chip_name, help=f"{', '.join(CHIPS)} (default: all)"
    )
    add_output(parser, ".")
    add = parser.add_argument
    add("--vhdl", action="store_true", help="VHDL, with the package that it needs")
    add("--pins", action="store_true", help="the pin-level model too, for simulation")
    add("--pads", action="store_true", help="a top for an FPGA's pads too, with its timing constraints")
    add("--pll-lock", action="store_true", help="with --pads: stay in reset while an input `locked` is low")
    add_config(parser)


def run(args: argparse.Namespace) -> int:
    if args.pins and (args.vhdl or args.pads):
        raise UsageError(
            "--pins writes a Verilog model for simulation, so it takes neither --vhdl nor --pads"
        )
    if args.pll_lock and not args.pads:
        raise UsageError("--pll-lock is an input of the top with pads: add --pads")
    config = config_of(args)
    files: dict[str, str] = {}
    chips = args.chips or CHIPS
    for chip in chips:
        if args.pins:
            files |= pin_model_files(chip, config)
        elif args.pads:
            files |= pads_files(chip, config, args.vhdl, args.pll_lock)
        else:
            files |= core_files(chip, config, args.vhdl)
    for path in write_generated(args.output, files):
        print(printable(str(path)))
    if args.pads and not config.plain_pads and any(takes(_core(chip), "plain_pads") for chip in chips):
        print("--pads implies --plain-pads, since the chip's own repeater would latch low.", file=sys.stderr)
    return 0
