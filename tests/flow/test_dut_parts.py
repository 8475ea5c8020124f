"""Part of a chip gets the tests that its ports allow, and is told which rules they left unjudged."""

from dut_support import CORES, bound, edited, result_of
from flow_support import assert_all_passed, assert_refused, needs_icarus, sn75dp

from sn75dp._flow.suite import Suite
from sn75dp.models._chips import CHIPS

pytestmark = needs_icarus

ROM, SWITCH = CORES / "ordinary" / "id_rom.v", CORES / "frozen" / "sn75dp122a.v"
ON_SOURCE = ".i2c_en(1'b0), .cad_sink(1'b0), .src_scl_i(1'b1), .src_sda_i(1'b1)"
HOT_PLUG = f"""
module hot_plug (input clk, timebase, RESET_PORT priority_tmds, dp_hpd_sink, tmds_hpd_sink,
                 output hpd, hpd_oe);
  RESET_LOGIC
  sn75dp122a switch (.*, .lp_n(1'b1), {ON_SOURCE}, .snk_scl_i(1'b1), .snk_sda_i(1'b1),
    .cad(), .cad_oe(), .dp_en(), .tmds_en(), .aux_ddc(),
    .src_scl_oe(), .src_sda_oe(), .snk_scl_oe(), .snk_sda_oe());
endmodule
"""
POWER_ON_RESET = "reg [5:0] n = 0; wire rst_n = n == 60; always @(posedge clk) n <= n + !rst_n;"


def hot_plug(directory, *maps, port="rst_n,", logic=""):
    path = directory / "hot_plug.sv"
    path.write_text(HOT_PLUG.replace("RESET_PORT", port).replace("RESET_LOGIC", logic))
    return bound("--dut", path, SWITCH, "--map=lp_n=1", *maps)


def test_hot_plug_logic_alone_has_its_timers_and_its_rest_judged(tmp_path):
    dut = hot_plug(tmp_path)
    for test in (
        "scenario_4_2_priority_with_both_ports",
        "lows_under_t2_never_add_up",
        "free_clock_gives_the_same_trace",
    ):
        assert result_of(test, dut).passed


def test_a_core_with_no_reset_pin_has_time_for_its_own(tmp_path):
    dut = hot_plug(tmp_path, "--map=rst_n=1", port="", logic=POWER_ON_RESET)
    assert result_of("scenario_2_2_unplug_falls_to_the_other_port", dut).passed
    assert "rst_n" in result_of("each_t2_in_a_chain_is_whole", dut).left_out


def test_a_rom_on_a_real_pad_is_asked_only_what_the_wire_can_show():
    for test in ("start_counts_at_every_bit", "stop_counts_at_every_bit"):
        assert result_of(test, bound("--dut", ROM)).passed


def test_a_rom_alone_must_let_go_in_reset(tmp_path):
    test = "reset_holds_every_output_low"
    assert result_of(test, bound("--dut", ROM)).passed
    edits = [("{bits, pointer, sda_oe} <= 0", "{bits, pointer} <= 0"), ("reg  sda_oe", "reg  sda_oe = 0")]
    assert result_of(test, bound("--dut", edited(ROM, tmp_path, *edits))).rule == "CORE-2"


def test_a_rom_may_run_slower_than_our_cores_can(tmp_path):
    words = ["sim", "linux_from_6_1_finds_a_type_1_adaptor", "--chip", "sn75dp122a", "--dut", ROM]
    done = sn75dp(*words, "--param", "CLK_HZ=12e6", "--clk-mhz", 12, cwd=tmp_path)
    assert_all_passed(done)
    assert done.stdout.splitlines()[-2].startswith("Not judged in id_rom: CORE-1 ")
    assert_refused(sn75dp(*words, "--clk-mhz", 1, cwd=tmp_path), "4 MHz")


def test_a_rule_that_no_test_exercised_is_not_judged():
    suite = Suite("icarus", duts=[bound("--dut", SWITCH)])
    exercised = set(CHIPS["sn75dp122a"].RULES) - {"ROM-5"}  # which is in force only with --subaddress
    assert suite.closing_notes(exercised) == []
    assert suite.closing_notes(exercised - {"SEL-7"}) == ["Not judged in sn75dp122a: SEL-7"]
