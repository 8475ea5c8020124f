"""The commands `generate`, `list`, `sim` and `regress`."""

import argparse
from pathlib import Path

from sn75dp._chips import chip_name
from sn75dp._errors import UsageError
from sn75dp._files import write_file
from sn75dp._flow import options
from sn75dp._flow.generate import core_files, pin_model_files
from sn75dp._flow.job import HANG_TIMEOUT_S
from sn75dp._flow.pool import open_pool
from sn75dp._flow.regression import regress
from sn75dp._flow.simulators import ICARUS, choose_simulator
from sn75dp._flow.suite import Suite
from sn75dp.models._chips import CHIPS


def generate_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "chips", metavar="CHIP", nargs="*", type=chip_name, help=f"{', '.join(CHIPS)} (default: all)"
    )
    options.add_output(parser, ".")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--vhdl", action="store_true", help="VHDL, with the package that it needs")
    form.add_argument("--pins", action="store_true", help="the pin-level model too, with all that it needs")
    options.add_config(parser)


def generate(args: argparse.Namespace) -> int:
    config, files = options.config_of(args), {}
    for chip in args.chips or CHIPS:
        files.update(pin_model_files(chip, config) if args.pins else core_files(chip, config, args.vhdl))
    for name, text in files.items():
        print(write_file(args.output / name, text))
    return 0


def list_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_chip(parser)
    options.add_config(parser)


def list_tests(args: argparse.Namespace) -> int:
    tests = Suite(ICARUS, args.chip, config=options.config_of(args)).tests()
    width = max(len(test.name) for test in tests)
    for test in tests:
        kinds = {"random": test.random, "nominal": test.nominal, "pins": test.board}
        tags = [*test.rules, *(f"({kind})" for kind, applies in kinds.items() if applies)]
        print(f"{test.name:{width}}  {test.chip:10}  {' '.join(tags)}  {test.summary}".rstrip())
    return 0


def sim_arguments(parser: argparse.ArgumentParser) -> None:
    _suite_arguments(parser, "build/sim")
    parser.add_argument("--waves", action="store_true", help="write DIR/TEST.vcd")
    options.add_pool(parser, cluster=False)
    parser.set_defaults(seeds=1)


def regress_arguments(parser: argparse.ArgumentParser) -> None:
    _suite_arguments(parser, "build/regress")
    parser.add_argument(
        "--seeds",
        type=options.count,
        default=10,
        metavar="N",
        help="for each test (default: %(default)s)",
    )
    options.add_pool(parser)
    parser.set_defaults(waves=False)


def _suite_arguments(parser: argparse.ArgumentParser, output: str) -> None:
    parser.add_argument("tests", metavar="TEST", nargs="*", help="default: all; see `sn75dp list`")
    options.add_chip(parser)
    options.add_output(parser, output)
    options.add_config(parser)
    add = parser.add_argument
    add("--seed", type=int, default=1, metavar="N", help="the seed, or the first of them (default: 1)")
    add(
        "--sim",
        metavar="NAME",
        help="icarus, verilator or another of cocotb's (default: Icarus if installed)",
    )
    add(
        "--dut", type=Path, action="append", default=[], metavar="FILE", help="test this Verilog (repeatable)"
    )
    add("--vhdl", action="store_true", help="test our VHDL, through GHDL")
    add("--free-clock", action="store_true", help="never stop clk; thousands of times slower")
    add("--fail-fast", action="store_true", help="stop at the first failure")
    add("--length", type=options.count, default=1, metavar="N", help="make random tests N times as long")
    add(
        "--timeout",
        type=options.count,
        default=HANG_TIMEOUT_S,
        metavar="SECONDS",
        help="a simulator whose time stands still this long has hung (default: %(default)s)",
    )


def simulate(args: argparse.Namespace) -> int:
    if args.dut and args.vhdl:
        raise UsageError("--vhdl tests our core and --dut another: give one of them")
    suite = Suite(
        simulator=choose_simulator(args.sim),
        chip=args.chip,
        names=args.tests,
        config=options.config_of(args),
        dut=args.dut,
        vhdl=args.vhdl,
        seed=args.seed,
        seeds=args.seeds,
        free_clock=args.free_clock,
        length=args.length,
        waves=args.waves,
        timeout_s=args.timeout,
    )
    with open_pool(args.jobs, args.scheduler) as pool:
        return regress(suite, pool, args.output, args.fail_fast)
