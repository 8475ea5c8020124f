"""The `sn75dp` command."""

import argparse
import importlib
import importlib.metadata
import io
import os
import signal
import sys
from collections.abc import Sequence
from typing import NamedTuple

from sn75dp._errors import UsageError


class Command(NamedTuple):
    """Its module is imported only when it is called, so `check` does not load cocotb or MyHDL."""

    summary: str
    module: str
    add_arguments: str = "add_arguments"
    run: str = "run"


COMMANDS = {
    "generate": Command(
        "write a core as Verilog or VHDL", "_flow.commands", "generate_arguments", "generate"
    ),
    "list": Command("list the tests", "_flow.commands", "list_arguments", "list_tests"),
    "sim": Command("run the named tests, or all, once", "_flow.commands", "sim_arguments", "simulate"),
    "regress": Command("run all tests, with many seeds", "_flow.commands", "regress_arguments", "simulate"),
    "signoff": Command("run every sign-off gate and write the report", "_signoff.command"),
    "check": Command("judge a logic-analyser capture or a simulator's waves", "_capture.command"),
    "delays": Command("measure the pin-level models' delays", "_flow.delays"),
    "bench": Command("measure speed against the baselines", "_flow.benchmark"),
}


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # Told to end, we clean up as after Ctrl-C. A signal that was set to be ignored stays so.
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)
    try:
        status = _dispatch(sys.argv[1:] if arguments is None else list(arguments))
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except (UsageError, OSError) as error:
        print(f"sn75dp: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("sn75dp: interrupted", file=sys.stderr)
        return 128 + signal.SIGINT
    return status


def _dispatch(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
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
    parser = argparse.ArgumentParser(prog=f"sn75dp {name}", description=f"{command.summary.capitalize()}.")
    getattr(module, command.add_arguments)(parser)
    return int(getattr(module, command.run)(parser.parse_intermixed_args(arguments[1:])))
