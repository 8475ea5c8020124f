"""FST, as Icarus writes it, gives what its VCD gives."""

import importlib.util
import random
import shutil
import subprocess

import pytest
from capture_support import judge, save

pytest.importorskip("pywellen", reason="pywellen is not installed")
pytestmark = pytest.mark.skipif(not shutil.which("iverilog"), reason="Icarus is not installed")

BENCH = """`timescale 1ns/1ps
module tb;
  reg hpd_in = 0, hpd_out = 0, lp_n = 1;
  wire [2:0] pins = {hpd_in, hpd_out, lp_n};
  real gain = 0.5;
  initial begin
    $dumpfile("waves"); $dumpvars;
    #5000 hpd_in = 1; #50 hpd_out = 1;
    #5000 $dumpoff; hpd_in = 0; #9000 hpd_out = 0; #1000 $dumpon;
    #5000 hpd_in = 1; #5000 gain = 1; #1000 $finish;
  end
endmodule
"""


@pytest.fixture(scope="module")
def dump(tmp_path_factory):
    directory = tmp_path_factory.mktemp("fst")
    subprocess.run(["iverilog", save(directory, BENCH, "tb.v")], cwd=directory, check=True)

    def content(flag):
        subprocess.run(["vvp", "a.out", flag], cwd=directory, check=True, capture_output=True)
        return next(directory.glob("waves*")).replace(directory / "taken").read_bytes()

    return content


@pytest.mark.parametrize(
    ("flag", "options"), [("-fst", []), ("-fst-space", ["--map=hpd_out=pins[1]", "--map=hpd_in=pins[2]"])]
)
def test_an_fst_is_judged_as_its_vcd_is(check, dump, flag, options):
    result, twin = check(dump(flag), *options), check(dump("-vcd"), *options)
    assert result.failures == ["REP-2"] and "a gap of 10 µs" in result.story
    assert (result.findings, result.events, result.notes[0]) == (twin.findings, twin.events, twin.notes[0])


def test_damage_gives_neither_a_traceback_nor_a_pass(check, dump):
    whole, draw = dump("-fst"), random.Random(1)
    assert "damaged or cut short" in check(whole[:400]).message
    for _ in range(6):
        content = bytearray(whole)
        content[draw.randrange(330, len(whole))] ^= 0xFF
        assert check(bytes(content)).status in (1, 2)


def test_without_pywellen_the_message_names_a_way(tmp_path, dump, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda _: None)
    assert "fst2vcd" in judge(save(tmp_path, dump("-fst"))).message
