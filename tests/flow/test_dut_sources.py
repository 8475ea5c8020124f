"""A core's files, defines and parameters, however they are given."""

import re

import pytest
from dut_support import CORES, bound

from sn75dp._errors import UsageError

TOP = """\
`include "pins.svh"
module top import widths::*; #(parameter WIDTH = DEFAULT_WIDTH, parameter INIT = "none") (
  input `CLOCK, scl, inout sda, input [WIDTH-1:0] mode
);
  localparam FIXED = 1;
endmodule
"""


@pytest.fixture
def project(tmp_path, monkeypatch):
    files = {
        "core/rtl/top.sv": TOP,
        "core/rtl/widths.sv": "package widths; localparam DEFAULT_WIDTH = 2; endpackage",
        "core/inc/pins.svh": "`define CLOCK `NAME",
        "core/rtl/id.hex": "44",
        "core/core.f": "// The core.\n+incdir+inc +define+NAME=CLK+UNUSED=7'h40\n-F rtl/rtl.f # sources\n",
        "core/rtl/rtl.f": "top.sv\n-v ${RTL}/widths.sv\n",
        "core/core.toml": """
            chip = "sn75dp122a"
            sources = ["rtl/top.sv", "rtl/widths.sv"]
            include_dirs = ["inc"]
            define = {NAME = "CLK"}
            param = {WIDTH = 3}
            map = {0 = ["mode[2:1]"], i2c_en = "mode[0]"}
        """,
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RTL", str(tmp_path / "core" / "rtl"))
    return tmp_path


def ports(dut):
    return " ".join(map(str, dut.wiring.top.ports))


@pytest.mark.parametrize(
    "words",
    [
        "--dut core/rtl/top.sv core/rtl/widths.sv -I core/inc -D NAME=CLK",
        "-f core/core.f",
        "--dut core/core.f",
    ],
)
def test_includes_defines_and_packages_are_found_and_put_in_order(project, words):
    dut = bound(*words.split(), "--map", "0=mode")
    assert ports(dut) == "CLK scl sda mode[1:0]"
    assert [source.name for source in dut.sources if source.compiled][1:] == ["widths.sv", "top.sv"]


def test_a_toml_file_says_it_all_and_the_command_line_has_the_last_word(project):
    dut = bound("--dut", "core/core.toml", chip=None)
    assert ports(dut) == "CLK scl sda mode[2:0]" and ("i2c_en", "mode[0]", "") in dut.wiring.rows()
    dut = bound("--dut", "core/core.toml", "--map", "i2c_en=!mode[0]", "-D", "NAME=clock", chip=None)
    assert ports(dut).startswith("clock") and ("i2c_en", "!mode[0]", "inverted") in dut.wiring.rows()


@pytest.mark.parametrize(
    ("given", "literal"),
    [("width=0x4", "4"), ("WIDTH=3'd4", "3'd4"), ("WIDTH=1e1", "10"), ('INIT=a"b', r'"a\"b"')],
)
def test_a_parameter_becomes_a_literal(project, given, literal):
    assert bound("-f", "core/core.f", "--map", "0=mode", "--param", given).parameters[0][1] == literal


def test_a_file_that_a_parameter_names_comes_along(project):
    dut = bound("-f", "core/core.f", "--map", "0=mode", "--param", "INIT=core/rtl/id.hex")
    assert dut.parameters == (("INIT", '"id.hex"'),) and ("id.hex", b"44") in [
        (s.name, s.text) for s in dut.sources
    ]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-f core/core.f --param WITDH=1", "There are: WIDTH, INIT"),
        ("-f core/core.f --param FIXED=1", "no parameter of top named 'FIXED'"),
        ("-f core/core.f --param WIDTH=wide", "takes a number"),
        ("-f core/core.f -I nowhere", "nowhere does not exist"),
        ("--dut core/rtl/top.sv", "pins.svh"),
        ("--top top", "give them with --dut"),
        (f"--dut core/rtl/top.sv {CORES}/awkward.vhd", "mix VHDL and Verilog"),
    ],
)
def test_a_bad_option_is_refused(project, words, message):
    with pytest.raises(UsageError, match=re.escape(message)):
        bound(*words.split())


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.f", "-f a.f", "includes itself"),
        ("a.f", "lost.v", "'lost.v', which does not exist"),
        ("a.f", "-y core", "holds '-y'"),
        ("a.f", '"core', "no closing quotation"),
        ("a.toml", "[", "not valid TOML"),
        ("a.toml", "source = []", "did you mean sources?"),
        ("a.toml", "sources = [1]", "must be a list of strings"),
        ("a.toml", 'sources = ["a.toml"]', "is neither"),
    ],
)
def test_a_bad_file_is_refused(project, name, text, message):
    (project / name).write_text(text)
    with pytest.raises(UsageError, match=re.escape(message)):
        bound("--dut", name)
