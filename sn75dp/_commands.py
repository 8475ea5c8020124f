"""The commands, and the module that holds each."""

import argparse
import importlib
import importlib.metadata
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, NoReturn

from sn75dp._errors import printable


class Command(NamedTuple):
    """Its module is imported only when it is called, so `check` does not load cocotb or MyHDL."""

    summary: str
    module: str
    add_arguments: str = "add_arguments"
    run: str = "run"


COMMANDS = {
    "generate": Command("write a core as Verilog or VHDL", "_flow.generate"),
    "build": Command("build a bitstream for an FPGA board", "_fpga.command"),
    "list": Command("list the tests", "_flow.commands", "list_arguments", "list_tests"),
    "sim": Command("run the named tests, or all, once", "_flow.commands", "sim_arguments", "simulate"),
    "regress": Command("run all tests, with many seeds", "_flow.commands", "regress_arguments", "simulate"),
    "signoff": Command("run every sign-off gate and write the report", "_signoff.command"),
    "check": Command("judge a capture from a board or a simulator", "_check.command"),
    "eye": Command("model the main link's eye, and advise on the straps", "_eye.command"),
    "delays": Command("measure the pin-level models' delays", "_flow.delays"),
    "bench": Command("measure speed against the baselines", "_bench.command"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


def parse(arguments: list[str]) -> Callable[[], int]:
    """The command that `arguments` ask for, ready to run."""
    parser = _Parser(
        prog="sn75dp",
        description="Open RTL and verification for the SN75DP122A, SN75DP118 and SN75DP119.",
        epilog="Exit status: 0 passed, 1 the design or capture failed, 2 a bad call, file or tool.",
    )
    parser.add_argument(
        "--version", action="version", version=f"sn75dp {importlib.metadata.version('sn75dp')}"
    )
    names = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, command in COMMANDS.items():
        names.add_parser(name, help=command.summary)
    name = parser.parse_args(arguments[:1]).command
    command = COMMANDS[name]
    module = importlib.import_module(f"sn75dp.{command.module}")
    parser = _Parser(prog=f"sn75dp {name}", description=f"{command.summary[0].upper()}{command.summary[1:]}.")
    getattr(module, command.add_arguments)(parser)
    return partial(getattr(module, command.run), parser.parse_intermixed_args(arguments[1:]))
