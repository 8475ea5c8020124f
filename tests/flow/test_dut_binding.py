"""From a core's ports and the options to what stands for what. No simulator runs here."""

import re

import pytest
from dut_support import CORES, bound

from sn75dp._errors import UsageError
from sn75dp._flow.suite import Suite
from sn75dp.models._chips import CoreConfig

ROM = "input clk, rst_n, scl, sda, output sda_oe"
REPEATER = "input clk, rst_n, lp_n, hpd_in, cad_in, cad_inv, output hpd_out, hpd_oe, cad_out, cad_oe, link_en"
HOT_PLUG = "input clk, timebase, rst_n, lp_n, prio, dp_hpd, tmds_hpd, output hpd, hpd_oe, dp_en, tmds_en"


@pytest.fixture
def core(tmp_path):
    def with_ports(ports, *maps, chip="sn75dp122a"):
        path = tmp_path / "core.sv"
        path.write_text(f"module core ({ports}); endmodule")
        return bound("--dut", path, *(f"--map={one}" for one in maps), chip=chip)

    return with_ports


def matched(dut):
    return {ours: theirs for ours, theirs, _ in dut.wiring.rows()}


@pytest.mark.parametrize(
    ("ours", "spellings"),
    [
        ("rst_n", "RST_N rst_ni i_rst_n rstn aresetn nRESET reset_b !rst !RESET !rst_i !iRst"),
        ("lp_n", "nLP LP_N lp_ni LP !low_power low_power_n"),
        ("clk", "CLK clk_i i_clk sys_clk clock CLK_50MHZ"),
        ("hpd_in", "HPD_IN hpd_i i_hpd hpdIn !hpd_in_n"),
        ("cad_in", "CAD_IN cad_i"),
        ("hpd_out", "HPD_OUT hpd_o o_hpd hpd_out_o"),
        ("hpd_oe", "hpd_oe_o HPD_EN !hpd_oe_n !hpd_t"),
    ],
)
def test_the_usual_names_match_with_their_polarity(core, ours, spellings):
    for theirs in spellings.split():
        ports = re.sub(rf"\b{ours}\b", theirs.lstrip("!"), REPEATER)
        assert matched(core(ports, chip="sn75dp118"))[ours] == theirs


@pytest.mark.parametrize(
    ("ports", "wanted"),
    [
        ("input scl, inout sda", {"src_scl_i": "scl", "src_sda": "sda"}),
        ("inout AUX_I2C_p, AUX_I2C_n", {"src_scl": "AUX_I2C_p", "src_sda": "AUX_I2C_n"}),
        ("inout DDC_CLK, DDC_DATA", {"src_scl": "DDC_CLK", "src_sda": "DDC_DATA"}),
        ("input scl_i, sda_i, output sda_o, sda_t", {"src_sda_oe": "!sda_t", "src_sda_o": "sda_o"}),
        ("input scl_pad_i, sda_pad_i, output sda_pad_o, sda_padoen_o", {"src_sda_oe": "!sda_padoen_o"}),
        ("input scl_in, sda_in, output sda_pull_low, busy", {"src_sda_oe": "sda_pull_low"}),
    ],
)
def test_a_rom_alone_needs_no_map(core, ports, wanted):
    dut = core(f"input clk, rst, {ports}")
    assert matched(dut).items() >= wanted.items()
    assert dut.binding.sees_own_pull and "tmds_en" in dut.binding.absent


def test_every_polarity_that_was_guessed_is_printed(core):
    text = "\n".join(
        core(REPEATER.replace("rst_n", "rst").replace("lp_n", "LP"), chip="sn75dp118").describe()
    )
    assert re.search(r"rst_n += !rst +inverted", text) and re.search(r"lp_n += LP +.*low for low power", text)


def test_a_map_wins_over_a_name(core):
    assert matched(core("input clk, rst, scl, inout sda", "RST_N=RST"))["rst_n"] == "rst"


def test_bits_count_as_the_core_declared_them(core):
    dut = core(
        "input clk, input [1:3] pins, output sda_oe", "rst_n=pins[1]", "src_scl_i=pins[2]", "src_sda=pins[3]"
    )
    offsets = {link.ours.text: link.theirs.offsets[0] for link in dut.wiring.links}
    assert offsets.items() >= {"rst_n": 2, "src_scl_i": 1, "src_sda_i": 0}.items()


@pytest.mark.parametrize(
    ("ports", "maps", "message"),
    [
        (f"{ROM}, input TEST_MODE", [], "--map 0=TEST_MODE"),
        (f"{ROM}, input TICK", [], "still free: timebase, lp_n"),
        (f"{ROM}, input rst, reset".replace("rst_n,", ""), [], "--map rst_n=rst"),
        (HOT_PLUG.replace("prio", "pririty"), [], "--map priority_tmds=pririty"),
        (HOT_PLUG.replace("dp_en", "dp_ne"), [], "--map dp_en=dp_ne, or --map dp_en= if"),
        (HOT_PLUG.replace("lp_n, ", ""), [], "--map lp_n=1"),
        (ROM.replace("sda_oe", "drv"), [], "lacks the port src_sda_oe"),
        ("input clk, rst_n, output led", [], "nothing to judge"),
        (ROM, ["rstn=clk"], "did you mean rst_n?"),
        (ROM, ["rst_n=nope"], "no port of core named 'nope'"),
        (ROM, ["scl=src_scl_i"], "--map src_scl_i=scl"),
        (ROM, ["rst_n=sda_oe"], "sda_oe is an output"),
        (ROM, ["0=sda_oe"], "only an input can be tied"),
        (ROM, ["i2c_en=2"], "from 0 to 1"),
        (ROM, ["clk=1"], "a clock cannot be tied"),
        (ROM, ["rst_n=scl", "src_scl_i=scl"], "gives scl twice"),
        (ROM, ["rst_n=rst_n", "rst_n=1"], "gives rst_n twice"),
        (ROM, ["rst_n"], "takes OURS=THEIRS"),
        (f"{ROM}, input [3:0] v", ["i2c_en=v"], "1 and 4 bits wide"),
        (f"{ROM}, input [3:0] v", ["i2c_en=v[4]"], "v[3:0] has no such bits"),
        (f"{ROM}, input [3:0] v", ["i2c_en=v[0]"], "Nothing drives its input v[3:0]"),
        ("input clk, scl, inout d", ["src_sda_i=d"], "use --map src_sda=d"),
        ("input clk, scl, inout d", ["src_sda=!d"], "cannot be inverted"),
        (f"{ROM}, input v [2]", [], "not a bit or a vector"),
    ],
)
def test_what_cannot_be_bound_is_refused_with_the_way_out(core, ports, maps, message):
    with pytest.raises(UsageError, match=re.escape(message)):
        core(ports, *maps)


def test_a_refusal_lists_the_cores_ports(core):
    with pytest.raises(UsageError, match=r"(?s)input +rst +!rst_n\n.*input +mode\[1:0\] +\?"):
        core("input clk, rst, scl, inout sda, input [1:0] mode")


def test_a_vector_may_be_in_single_bits(core):
    ports = "input [1:0] EN, VOD, PRE, EQ, output LANE0, LANE1"
    with pytest.raises(UsageError, match=re.escape("--map 'lane_en[0]=PORT' and so for each bit")):
        core(ports, chip="sn75dp119")
    assert matched(core(ports, "lane_en[0]=LANE0", "lane_en[1]=LANE1", chip="sn75dp119"))["eq_ctl"] == "EQ"


def test_part_of_a_chip_is_told_what_was_not_judged(core):
    config = CoreConfig()
    rom, hot_plug = core(ROM), core(HOT_PLUG.replace("prio, ", ""), "priority_tmds=0")
    assert {"SEL-2", "CAD-1", "DDC-1", "ROM-9"} <= rom.unjudged(
        config
    ).keys() and "ROM-8" not in rom.unjudged(config)
    assert {"SEL-9", "CAD-1", "ROM-1"} <= hot_plug.unjudged(
        config
    ).keys() and "SEL-4" not in hot_plug.unjudged(config)
    suite = Suite("icarus", duts=[rom])
    assert {job.test.rules[0][:3] for job in suite.jobs()} <= {"ROM", "COR"}
    assert any(note.startswith("Not judged") and "SEL-2" in note for note in suite.notes())


def test_a_core_with_our_name_and_ports_needs_no_wrapper():
    dut = bound("--dut", CORES / "frozen" / "sn75dp122a.v", chip=None)
    assert dut.wrapper is None and not dut.unjudged(CoreConfig())


def test_the_top_is_the_one_that_nothing_instantiates(tmp_path):
    files = sorted((CORES / "ordinary").glob("*.v"))
    assert bound("--dut", *files).top == "display_switch"
    assert bound("--dut", *files, "--top", "ID_ROM").top == "id_rom"
    with pytest.raises(UsageError, match="add --chip"):
        bound("--dut", *files, chip=None)
    (tmp_path / "more.v").write_text("module more; endmodule")
    with pytest.raises(UsageError, match="display_switch or more: choose with --top"):
        bound("--dut", *files, tmp_path / "more.v")


def test_a_testbench_round_a_core_with_our_name_is_not_the_top(tmp_path):
    (tmp_path / "tb.v").write_text("module tb; sn75dp118 core (); endmodule")
    dut = bound("--dut", CORES / "frozen" / "sn75dp118.v", tmp_path / "tb.v", chip="sn75dp118")
    assert dut.top == "sn75dp118" and "To test tb, name it with --top" in dut.cautions(CoreConfig())[0]
