"""The cores that the tests hold, copies of them with a change, and runs of one test on them."""

import argparse

from flow_support import ROOT

from sn75dp._flow.dut import Request, add_dut_options, bind
from sn75dp._flow.job import run_job
from sn75dp._flow.suite import Suite

CORES = ROOT / "tests" / "cores"


def edited(original, directory, *edits):
    """A copy of a file, in which each edit's first text is replaced by its second."""
    text = original.read_text()
    for old, new in edits:
        assert old in text, f"{original.name} does not hold {old!r}"
        text = text.replace(old, new)
    copy = directory / original.name
    copy.write_text(text)
    return copy


def bound(*arguments, chip="sn75dp122a"):
    """The core that these words of a command line give, without the run that finds out if it rests."""
    parser = argparse.ArgumentParser()
    add_dut_options(parser)
    args = parser.parse_args(list(map(str, arguments)), argparse.Namespace(chip=chip))
    (dut,) = bind(Request.from_args(args))
    return dut


def result_of(test, dut, simulator="icarus", **options):
    (job,) = Suite(simulator, names=[test], duts=[dut], **options).jobs()
    return run_job(job)
