"""The HDL that we ship: cores from MyHDL, and the pin-level models round them."""

import importlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path

import sn75dp.rtl
from sn75dp._errors import UsageError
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


@cache
def core_files(chip: str, config: CoreConfig, vhdl: bool = False) -> dict[str, str]:
    """File names and their text, in the order to compile them."""
    core, model = _core(chip), CHIPS[chip]
    vectors = {name: width for name, width in {**model.INPUTS, **model.OUTPUTS}.items() if width > 1}
    try:
        options = {"clocks": Clocks(config.clk_mhz, config.timebase_hz), "subaddress": config.subaddress}
        if config.one_clock:
            options["timebase"] = None
        files = convert(core, vectors, options, vhdl)
    except LimitError as error:
        raise UsageError(str(error)) from None
    flags = ["--vhdl"] * vhdl + ["--subaddress"] * (config.subaddress and has_rom(chip))
    if takes(core, "clocks"):
        flags += [f"--clk-mhz {config.clk_mhz:.10g}", f"--timebase-hz {config.timebase_hz:.10g}"]
        flags += ["--one-clock"] * config.one_clock
    mark = "--" if vhdl else "//"
    header = (
        f"{mark} Generated from MyHDL; do not edit. To make it again:\n"
        f"{mark}   sn75dp generate {' '.join([chip, *flags])} -o DIR\n"
        f"{mark} SPDX-License-Identifier: MIT\n\n"
    )
    return {name: header + text if name.startswith(chip) else text for name, text in files.items()}


def core_verilog(chip: str, config: CoreConfig) -> str:
    return core_files(chip, config)[f"{chip}.v"]


def pin_model_files(chip: str, config: CoreConfig) -> dict[str, str]:
    """The pin-level model, the shared pieces that it names, and its core."""
    if config != CoreConfig(subaddress=config.subaddress):
        raise UsageError("a pin-level model makes its own clocks, so it takes no clock option")
    name = f"{chip}_chip.v"
    if not (PIN_MODELS / name).exists():
        raise UsageError(f"{chip} has no pin-level model")
    needs = " ".join(re.findall(r"^// needs:(.*)$", (PIN_MODELS / name).read_text(), re.MULTILINE))
    models = {file: (PIN_MODELS / file).read_text() for file in [*needs.split(), name]}
    return {**core_files(chip, config), **models}
