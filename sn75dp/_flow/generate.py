"""The command `generate`, and the HDL that it writes: the cores, and what goes round them."""

import argparse
import importlib
import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

import sn75dp.rtl
from sn75dp._chips import chip_name
from sn75dp._errors import UsageError
from sn75dp._flow.generated_files import with_header, write_generated
from sn75dp._flow.options import add_config, add_output, config_of
from sn75dp.models._chips import CHIPS, CoreConfig
from sn75dp.rtl.clocks import Clocks, LimitError
from sn75dp.rtl.convert import convert, takes
from sn75dp.rtl.hdl import Block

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
            "clocks": Clocks(config.clk_mhz, config.timebase_hz),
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


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "chips", metavar="CHIP", nargs="*", type=chip_name, help=f"{', '.join(CHIPS)} (default: all)"
    )
    add_output(parser, ".")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--vhdl", action="store_true", help="VHDL, with the package that it needs")
    form.add_argument("--pins", action="store_true", help="the pin-level model too, with all that it needs")
    add_config(parser)


def run(args: argparse.Namespace) -> int:
    config, files = config_of(args), {}
    for chip in args.chips or CHIPS:
        files.update(pin_model_files(chip, config) if args.pins else core_files(chip, config, args.vhdl))
    for path in write_generated(args.output, files):
        print(path)
    return 0
