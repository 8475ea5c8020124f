"""Each way to write a pad gives the golden model the core's own drive."""

import pytest
from dut_support import CORES, bound, edited, result_of
from flow_support import needs_icarus

pytestmark = needs_icarus

ROM_TEST, HPD_TEST = "linux_from_6_1_finds_a_type_1_adaptor", "repeater_cad_follows_only_while_active"
PADS = {
    "inout": ("inout sda", "assign sda = pull ? 1'b0 : 1'bz;", []),
    "vector": (
        "inout [0:1] io",
        "assign io[1] = pull ? 1'b0 : 1'bz; wire sda = io[1];",
        ["src_sda=io[1]", "0=io[0]"],
    ),
    "level and release": ("input sda, output sda_o, sda_t", "assign sda_o = 0, sda_t = !pull;", []),
    "floating level": ("input sda, output sda_o", "assign sda_o = pull ? 1'b0 : 1'bz;", []),
}


def rom_with(directory, ports, body, maps=()):
    path = directory / "top.v"
    rom = "id_rom rom (clk, rst, scl, sda, pull);"
    path.write_text(f"module top (input clk, rst, scl, {ports}); wire pull; {body} {rom} endmodule")
    return bound("--dut", path, CORES / "ordinary" / "id_rom.v", *(f"--map={one}" for one in maps))


@pytest.mark.parametrize("pad", PADS.values(), ids=PADS)
def test_a_rom_passes_on_its_pad(pad, tmp_path):
    assert result_of(ROM_TEST, rom_with(tmp_path, *pad)).passed


def test_a_pull_is_seen_while_the_host_pulls_too(tmp_path):
    """This pad answers each low of the host's with its own, for one cycle, so the wire never shows it."""
    body = """reg [2:0] was = 7; always @(posedge clk) was <= {was, sda};
              assign sda = pull || was == 3'b110 && !rst ? 1'b0 : 1'bz;"""
    assert result_of(ROM_TEST, rom_with(tmp_path, "inout sda", body)).rule.startswith("ROM-")


@pytest.mark.parametrize(
    ("ports", "body"),
    [
        ("inout sda", "assign sda = pull ? 1'b0 : scl ? 1'bz : 1'b1;"),
        ("input sda, output sda_o, sda_oe", "assign sda_o = !pull, sda_oe = pull || !scl;"),
    ],
)
def test_a_pad_that_drives_high_fails(ports, body, tmp_path):
    assert "drives src_sda high" in result_of(ROM_TEST, rom_with(tmp_path, ports, body)).failure


def test_an_enable_can_be_left_out():
    words = ["--dut", CORES / "frozen" / "sn75dp118.v"]
    with_no_enable = bound(*words, "--map", "hpd_oe=", chip=None)
    assert result_of(HPD_TEST, with_no_enable).passed and "hpd_oe" in with_no_enable.binding.absent


def test_a_plain_output_is_not_taken_for_one_that_floats(tmp_path):
    edits = [("    hpd_oe,\n", ""), ("output hpd_oe;\n", "")]
    core = edited(CORES / "frozen" / "sn75dp118.v", tmp_path, *edits)
    assert result_of(HPD_TEST, bound("--dut", core, chip=None)).rule == "CORE-2"
