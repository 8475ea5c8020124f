"""The commands `list`, `sim` and `regress`."""

import argparse
from pathlib import Path

from sn75dp._errors import UsageError, printable
from sn75dp._flow import options, verilator
from sn75dp._flow.dut import add_dut_options, bind_duts
from sn75dp._flow.job import HANG_TIMEOUT_S
from sn75dp._flow.pool import open_pool
from sn75dp._flow.regression import forget_results, regress
from sn75dp._flow.simulators import ICARUS, VERILATOR, choose_simulator
from sn75dp._flow.suite import Suite


def list_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_chip(parser)
    options.add_config(parser)
    parser.add_argument(
        "--tests",
        type=Path,
        action="append",
        default=[],
        metavar="PATH",
        help="a file or folder of your own tests, in place of ours (repeatable)",
    )


def list_tests(args: argparse.Namespace) -> int:
    tests = Suite(ICARUS, args.chip, config=options.config_of(args), test_paths=args.tests).tests()
    width = max((len(test.name) for test in tests), default=0)
    for test in tests:
        kinds = {"random": test.random, "nominal": test.nominal, "pins": test.board}
        tags = [*test.rules, *(f"({kind})" for kind, applies in kinds.items() if applies)]
        print(printable(f"{test.name:{width}}  {test.chip:10}  {' '.join(tags)}  {test.summary}".rstrip()))
    return 0


def sim_arguments(parser: argparse.ArgumentParser) -> None:
    _suite_arguments(parser, "build/sim")
    parser.add_argument("--waves", action="store_true", help="write DIR/TEST.vcd")
    options.add_pool(parser, cluster=False)
    parser.set_defaults(seeds=1)


def regress_arguments(parser: argparse.ArgumentParser) -> None:
    _suite_arguments(parser, "build/regress")
    parser.add_argument(
        "--seeds", type=options.count, default=10, metavar="N", help="for each test (default: %(default)s)"
    )
    options.add_pool(parser)
    parser.set_defaults(waves=False)


def _suite_arguments(parser: argparse.ArgumentParser, output: str) -> None:
    parser.add_argument("names", metavar="TEST", nargs="*", help="default: all; see `sn75dp list`")
    list_arguments(parser)
    options.add_output(parser, output)
    add = parser.add_argument
    add("--seed", type=int, default=1, metavar="N", help="the seed, or the first of them (default: 1)")
    add(
        "--sim", metavar="NAME", help="icarus, verilator or another of cocotb's (default: the one that suits)"
    )
    add("--vhdl", action="store_true", help="test our VHDL, through GHDL")
    add("--netlist", action="store_true", help="test our core as Yosys synthesises it for an iCE40")
    add("--free-clock", action="store_true", help="never stop clk, which is far slower")
    add("--fail-fast", action="store_true", help="stop at the first failure")
    add("--length", type=options.count, default=1, metavar="N", help="make random tests N times as long")
    add(
        "--timeout",
        type=options.count,
        default=HANG_TIMEOUT_S,
        metavar="SECONDS",
        help="a simulator whose time stands still this long has hung (default: %(default)s)",
    )
    add_dut_options(parser)


def simulate(args: argparse.Namespace) -> int:
    forget_results(args.output)
    _part_files_from_names(args)
    if sum(map(bool, (args.dut or args.file_list, args.vhdl, args.netlist))) > 1:
        raise UsageError("--dut, --vhdl and --netlist each say which core to test: give one of them")
    config = options.config_of(args)
    duts = bind_duts(args, config)
    # Icarus starts sooner. Verilator runs a free clock far faster, and takes more of SystemVerilog.
    suits_verilator = config.one_clock or any(dut.needs_verilator or not dut.rests for dut in duts)
    suits_verilator |= config.plain_pads and verilator.is_usable()  # there, clk runs all through a transfer
    suite = Suite(
        simulator=choose_simulator(args.sim or (VERILATOR if suits_verilator else None)),
        chip=args.chip,
        names=args.names,
        config=config,
        duts=duts,
        test_paths=args.tests,
        vhdl=args.vhdl,
        netlist=args.netlist,
        seed=args.seed,
        seeds=args.seeds,
        free_clock=args.free_clock,
        length=args.length,
        waves=args.waves,
        timeout_s=args.timeout,
    )
    with open_pool(args.jobs, args.scheduler) as pool:
        return regress(suite, pool, args.output, args.fail_fast)


def _part_files_from_names(args: argparse.Namespace) -> None:
    """In `--dut a.v b.v some_test`, the parser cannot tell where the files end."""
    if args.dut:
        words = [*map(str, args.dut[1:]), *args.names]
        args.names = [word for word in words if word.isidentifier() and not Path(word).is_file()]
        args.dut[1:] = [Path(word) for word in words if word not in args.names]
