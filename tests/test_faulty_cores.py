"""For every rule, a core that breaks it by little, and the test of the suite that rejects it."""

from typing import NamedTuple

import pytest
from dut_support import CORES, edited
from flow_support import needs_icarus

from sn75dp._flow.dut import Request, bind
from sn75dp._flow.job import run_job
from sn75dp._flow.simulators import choose_simulator
from sn75dp._flow.suite import Suite
from sn75dp.models._chips import CHIPS, CoreConfig
from sn75dp.tb.registry import all_tests


class Fault(NamedTuple):
    rule: str
    test: str
    edits: list
    also: str = ""  # other rules that the same edge breaks, so that the model may name them
    subaddress: bool = False


def declared(verilog):
    return (
        "\n\nalways @(posedge clk) begin // rst_sync",
        f"\n{verilog}\nalways @(posedge clk) begin // rst_sync",
    )


def delayed(name, cycles):
    """Declares `late`, which is `name` some cycles later."""
    shift = f"reg [{cycles - 1}:0] line; always @(posedge clk) line <= {{line, {name}}};"
    return declared(f"{shift} wire late = line[{cycles - 1}];")


WIDE_T2 = ("reg [7:0] sel_t2_count", "reg [8:0] sel_t2_count")
T2_RESTART = "sel_restart = (sel_own_plugged || sel_challenged)"
INCOMING_EDGE = "(sel_other_plugged != sel_other_before)"
ANY_CONDITION = "(!rom_on) || decoder_events_start || decoder_events_stop"
T2_CLEAR = "if ((sel_restart || sel_expired))"
T1_CLEAR = "if ((t1_agrees || t1_expired))"
SDA_FELL = "to_sink_sda_before && !src_sda"
POINTER_CLEAR = "if (((!rom_on) || (rom_pointer_was_reading"
UNLESS_UNPLUGGED = "!(running && awake && rom_wanted)"

# fmt: off
FAULTS = {
    "t1_counts_clk": Fault("CORE-1", "scenario_4_2_priority_with_both_ports", [
        declared("reg [17:0] n; always @(posedge clk) n <= t1_agrees ? 0 : n + 1;"),
        ("(tick && (t1_timer_count == 3) &&", "(n == 150000 &&")], also="SEL-9 SEL-6"),
    "slow_reset": Fault("CORE-2", "reset_holds_every_output_low", [
        delayed("rst_n", 8), ("rst_sync_meta <= rst_n", "rst_sync_meta <= late")]),
    "cad_without_oe": Fault("CORE-3", "cad_in_every_state", [
        ("(selection_made && cad_sink)", "cad_sink")], also="SEL-1 CORE-2"),
    "glitch_on_the_link": Fault("CORE-4", "scenario_4_1_priority_with_one_port", [
        ("selection_dp_link <= (!selection_is_tmds)",
         "selection_dp_link <= !selection_is_tmds && !t1_expired")],
        also="SEL-3 SEL-9 SEL-5"),
    "filtered_low_power": Fault("CORE-5", "low_power_pulse_skips_t1_and_t2", [
        delayed("lp_n", 6), ("lp_sync_meta <= lp_n", "lp_sync_meta <= lp_n || late")], also="SEL-10"),
    "free_running_divider": Fault("CORE-6", "free_clock_gives_the_same_trace", [
        declared("reg [1:0] n = 0; always @(posedge clk) n <= n == 2 ? 0 : n + 1;"),
        ("tmds_sync_meta <= tmds_hpd_sink", "if (n != 0) tmds_sync_meta <= tmds_hpd_sink")]),
    "idle_drives_cad": Fault("SEL-1", "scenario_1_2_plug_from_idle", [
        ("assign cad_oe = selection_made", "assign cad_oe = selection_made || running")]),
    "reset_forgets_priority": Fault("SEL-2", "reset_selects_the_winner", [
        ("(prefer_tmds || (!dp_plugged))", "(prefer_tmds && selection_made || !dp_plugged)")],
        also="CORE-2 SEL-9 SEL-10"),
    "hpd_120_ns_late": Fault("SEL-3", "hpd_answers_in_time_at_every_clk_phase", [
        delayed("selection_hpd", 3),
        ("assign hpd = selection_hpd", "assign hpd = selection_hpd || late && hpd_oe")],
        also="CORE-4"),
    "t2_from_169_ms": Fault("SEL-4", "unplug_takes_t2_at_every_timebase_phase", [
        ("sel_t2_count == 255", "sel_t2_count == 169")]),
    "t2_to_401_ms": Fault("SEL-4", "unplug_takes_t2_at_every_timebase_phase", [
        WIDE_T2, ("sel_t2_count == 255", "sel_t2_count == 400")]),
    "lows_add_up": Fault("SEL-4", "storm_of_short_lows_is_repeated", [
        (T2_RESTART, "sel_restart = sel_challenged"), ("else if (tick) begin\n        sel_t2",
         "else if (tick && (sel_handover || !sel_own_plugged)) begin\n        sel_t2")]),
    "other_port_shows": Fault("SEL-5", "port_without_priority_moves_nothing", [
        ("selection_hpd <= (sel_own_plugged &&",
         "selection_hpd <= ((sel_own_plugged || sel_other_plugged) &&")],
        also="SEL-3 SEL-4"),
    "handover_keeps_the_count": Fault("SEL-6", "handover_starts_t2_from_zero", [
        WIDE_T2, ("sel_t2_count == 255", "sel_t2_count == 390"),
        (T2_RESTART, "sel_restart = sel_own_plugged")],
        also="SEL-8"),
    "handover_drops_the_link": Fault("SEL-6", "priority_plug_forces_hpd_low_for_t2", [
        ("selection_tmds_link <= selection_is_tmds",
         "selection_tmds_link <= selection_is_tmds && !sel_handover")],
        also="SEL-3"),
    "only_rises_restart": Fault("SEL-7", "each_incoming_edge_restarts_t2", [
        (INCOMING_EDGE, "sel_other_plugged && !sel_other_before")], also="SEL-6"),
    "priority_restarts_a_short_t2": Fault("SEL-7", "nothing_else_restarts_a_handover", [
        ("sel_t2_count == 255", "sel_t2_count == 172"),
        ("if ((sel_restart || sel_expired))",
         "if (sel_restart || sel_expired || sel_handover && t1_expired)")],
        also="SEL-6 SEL-8"),
    "incoming_port_always_wins": Fault("SEL-8", "handover_ends_on_the_winner_of_the_moment", [
        ("(prefer_tmds || (!dp_plugged))",
         "((sel_handover ? !selection_is_tmds : prefer_tmds) || !dp_plugged)")]),
    "t1_from_1_ms": Fault("SEL-9", "switch_takes_t1_then_t2_at_every_timebase_phase", [
        ("t1_timer_count == 3", "t1_timer_count == 1")]),
    "t1_to_5_ms": Fault("SEL-9", "switch_takes_t1_then_t2_at_every_timebase_phase", [
        ("reg [1:0] t1_timer_count", "reg [2:0] t1_timer_count"),
        ("t1_timer_count == 3", "t1_timer_count == 4")]),
    "idle_skips_t1": Fault("SEL-9", "t1_runs_unseen_in_every_state", [
        ("assign skip_t1 = (", "assign skip_t1 = !selection_made || (")], also="SEL-5"),
    "low_power_keeps_t1": Fault("SEL-10", "low_power_follows_the_winner_of_each_moment", [
        ("assign skip_t1 = ((!running) || (!awake))", "assign skip_t1 = !running")], also="CAD-1"),
    "registered_cad": Fault("CAD-1", "cad_repeats_on_displayport", [
        delayed("cad_sink", 2), ("(selection_made && cad_sink)", "(selection_made && late)")]),
    "aux_ddc_in_low_power": Fault("CAD-2", "cad_in_every_state", [
        ("(selection_dp_link && cad_sink)", "(selection_made && !selection_is_tmds && cad_sink)")],
        also="SEL-10"),
    "sink_low_160_ns_late": Fault("DDC-1", "ddc_edges_cross_in_time_at_every_clk_phase", [
        delayed("pull_snk_sda", 5), ("&& pull_snk_sda)", "&& late)")]),
    "no_clock_stretch": Fault("DDC-2", "sink_stretch_reaches_the_source", [
        ("&& pull_src_scl)", "&& pull_src_scl && pull_snk_scl)")]),
    "sda_overtakes_scl": Fault("DDC-3", "ddc_traffic_gains_no_start_or_stop", [
        delayed("pull_snk_scl", 3), ("&& pull_snk_scl)", "&& late)")]),
    "repeats_on_displayport": Fault("DDC-4", "ddc_repeats_only_while_tmds_is_enabled", [
        ("(selection_tmds_link && pull_snk_sda)", "(selection_made && pull_snk_sda)")]),
    "answers_0x41_too": Fault("ROM-1", "i2cdetect_finds_only_what_exists", [
        ("received[8-1:1] == 64", "received[7:2] == 32")]),
    "talks_over_another_target": Fault("ROM-1", "rom_is_silent_beside_another_target", [
        ("(target_ours && target_transfer_received[0])", "target_transfer_received[0]")]),
    "wrong_byte": Fault("ROM-2", "linux_from_6_1_finds_a_type_1_adaptor", [("entry = 4;", "entry = 0;")]),
    "wrong_first_byte": Fault("ROM-2", "linux_from_6_1_finds_a_type_1_adaptor", [
        ("0: rom_entry = 68", "0: rom_entry = 69")]),
    "pointer_wraps": Fault("ROM-2", "amd_driver_reads_32_bytes_three_times", [
        ("rom_pointer <= (rom_pointer + 1);\n    end",
         "rom_pointer <= rom_pointer + 1;\n    end else if (target_transfer_byte_done) rom_pointer <= 0;")]),
    "nacks_data": Fault("ROM-3", "rom_acknowledges_every_byte_written", [
        ("rom_pull <= target_transfer_writing", "rom_pull <= 0")], also="ROM-6"),
    "reads_go_on": Fault("ROM-4", "rom_pointer_between_transfers", [
        ("if ((!target_transfer_reading))", "if (!rom_on)")], also="ROM-2"),
    "second_byte_moves_the_pointer": Fault("ROM-5", "rom_pointer_between_transfers", [
        (" && (!rom_pointer_offset_taken)", "")], also="ROM-2", subaddress=True),
    "ignores_nack": Fault("ROM-6", "rom_is_silent_after_a_nack", [
        ("(rom_pull || (!decoder_events_sda))", "1")]),
    "data_920_ns_late": Fault("ROM-6", "rom_reads_at_every_legal_timing", [
        delayed("rom_pull === 1", 39), ("pull_src_sda || rom_pull", "pull_src_sda || late === 1")],
        also="ROM-1 ROM-3"),
    "no_stop_inside_a_write": Fault("ROM-7", "stop_counts_at_every_bit", [
        (ANY_CONDITION, f"{ANY_CONDITION} && !(target_transfer_writing && target_position == 3)")],
        also="ROM-1"),
    "filter_of_three_samples": Fault("ROM-8", "rom_ignores_spikes", [
        ("(decoder_scl_filter_window == 0)", "(decoder_scl_filter_window[2:0] == 0)")],
        also="ROM-1 ROM-2 ROM-3 ROM-6"),
    "start_after_280_ns": Fault("ROM-8", "sda_just_before_scl_falls_is_data", [
        ("decoder_waiting[22]", "decoder_waiting[13]")], also="ROM-1 ROM-3"),
    "resumes_when_turned_on": Fault("ROM-9", "rom_turned_on_waits_for_a_start", [
        (ANY_CONDITION, "!selection_tmds_link || decoder_events_start || decoder_events_stop"),
        ("(pull_src_sda || rom_pull)", "(pull_src_sda || rom_pull && rom_on)")]),
    "needs_the_special_pad": Fault("ROM-10", "rom_works_on_plain_pads", [
        ("(rom_pull || (!decoder_events_sda))", "(rom_pull == decoder_events_sda)")], also="ROM-2 ROM-4"),
    "long_t2_beside_the_other_port": Fault("SEL-4", "unplug_takes_t2_at_every_timebase_phase", [
        WIDE_T2, ("sel_t2_count == 255", "sel_t2_count == (sel_other_plugged ? 400 : 255)")]),
    "ddc_restarts_an_unplug": Fault("SEL-4", "nothing_else_restarts_an_unplug", [
        (T2_CLEAR, f"if (sel_restart || sel_expired || !sel_handover && {SDA_FELL})")]),
    "ddc_restarts_a_handover": Fault("SEL-7", "nothing_else_restarts_a_handover", [
        (T2_CLEAR, f"if (sel_restart || sel_expired || sel_handover && {SDA_FELL})")], also="SEL-6"),
    "tick_beats_a_restart": Fault("SEL-7", "rise_and_fall_each_restart_a_nearly_spent_t2", [
        (INCOMING_EDGE, f"{INCOMING_EDGE} && !tick")]),
    "restart_needs_the_old_port": Fault("SEL-7", "rise_and_fall_each_restart_a_nearly_spent_t2", [
        (INCOMING_EDGE, f"{INCOMING_EDGE} && sel_own_plugged")]),
    "t2_restarts_t1": Fault("SEL-9", "nothing_else_restarts_t1", [
        (T1_CLEAR, "if (t1_agrees || t1_expired || sel_expired)")]),
    "ddc_restarts_t1": Fault("SEL-9", "nothing_else_restarts_t1", [
        (T1_CLEAR, f"if (t1_agrees || t1_expired || {SDA_FELL})")], also="SEL-6"),
    "hpd_late_beside_the_other_port": Fault("SEL-3", "hpd_answers_in_time_at_every_clk_phase", [
        delayed("selection_hpd", 3),
        ("assign hpd = selection_hpd",
         "assign hpd = selection_hpd && (late || !awake || !sel_other_plugged)")]),
    "cad_late_in_low_power": Fault("CAD-1", "cad_in_every_state", [
        delayed("cad_sink", 2),
        ("(selection_made && cad_sink)", "(selection_made && (awake ? cad_sink : late))")]),
    "handover_needs_hpd_to_repeat": Fault("DDC-2", "ddc_repeats_only_while_tmds_is_enabled", [
        ("&& pull_src_scl)", "&& pull_src_scl && !(sel_handover && !sel_own_plugged))")]),
    "no_stretch_in_a_rom_read": Fault("DDC-2", "sink_stretch_reaches_the_source", [
        ("&& pull_src_scl)", "&& pull_src_scl && !(target_transfer_reading && !pull_snk_scl))")]),
    "unplug_keeps_the_pointer": Fault("ROM-5", "rom_pointer_clears_while_off", [
        (POINTER_CLEAR, f"if (({UNLESS_UNPLUGGED} || (rom_pointer_was_reading")], subaddress=True),
    "interrupt_clears_the_pointer": Fault("ROM-5", "rom_pointer_between_transfers", [
        (POINTER_CLEAR, "if ((!rom_on || !tmds_plugged || (rom_pointer_was_reading")], subaddress=True),
    "handover_ends_a_read": Fault("ROM-2", "rom_waits_for_a_slow_host", [
        (ANY_CONDITION, f"{ANY_CONDITION} || sel_challenged && !sel_handover")], also="ROM-4 ROM-6"),
    "spike_undoes_a_start": Fault("ROM-8", "rom_ignores_spikes", [
        ("(rom_on && decoder_scl && decoder_scl_before)", "(rom_on && src_scl && decoder_scl_before)")]),
    "resumes_after_an_unplug": Fault("ROM-9", "rom_turned_on_waits_for_a_start", [
        (ANY_CONDITION, f"{UNLESS_UNPLUGGED} || decoder_events_start || decoder_events_stop")]),
    "off_while_unplugged": Fault("ROM-1", "rom_is_on_only_with_tmds_and_i2c_en", [
        ("(selection_tmds_link && rom_wanted)", "(selection_tmds_link && rom_wanted && tmds_plugged)")],
        also="ROM-9"),
    "link_stays_off": Fault("REP-1", "repeater_answers_hpd_at_every_clk_phase", [
        ("assign link_en = active", "assign link_en = active && cad_in")]),
    "repeater_120_ns_late": Fault("REP-2", "repeater_answers_hpd_at_every_clk_phase", [
        delayed("hpd_in", 3), ("hpd_sync_meta <= hpd_in", "hpd_sync_meta <= late")]),
    "tt_from_199_ms": Fault("REP-3", "repeater_unplug_takes_tt_at_every_timebase_phase", [
        ("unplug_count == 255", "unplug_count == 199")]),
    "cad_inv_ignored": Fault("REP-4", "repeater_cad_follows_only_while_active", [
        ("(cad_in != cad_inv)", "cad_in")]),
    "low_power_only_masks": Fault("REP-5", "repeater_sees_pulses_of_100_ns", [
        ("(!running) || (!awake) ||", "(!running) || (!awake && plugged) ||")]),
    "mid_enables_lane_1": Fault("RED-1", "redriver_all_81_strap_settings", [("? 3 : 1;", "? 3 : 2;")]),
    "wrong_equalisation": Fault("RED-2", "redriver_all_81_strap_settings", [("? 6 : 3;", "? 6 : 4;")]),
    "wrong_emphasis": Fault("RED-3", "redriver_all_81_strap_settings", [("? 11 : 7;", "? 12 : 7;")]),
}
# fmt: on


def failure_of(tmp_path, test_name, edits, subaddress=False, simulator=None):
    chip = next(test.chip for test in all_tests() if test.name == test_name)
    core = edited(CORES / "frozen" / f"{chip}.v", tmp_path, *edits)
    duts = bind(Request(files=[core], defines={"SUBADDRESS": ""} if subaddress else {}))
    suite = Suite(choose_simulator(simulator), None, [test_name], CoreConfig(subaddress=subaddress), duts)
    return run_job(*suite.jobs())


@pytest.mark.parametrize("fault", FAULTS.values(), ids=FAULTS)
def test_the_suite_rejects(fault, tmp_path):
    result = failure_of(tmp_path, fault.test, fault.edits, fault.subaddress)
    assert result.rule in (fault.rule, *fault.also.split()), result.failure


def test_every_rule_has_a_fault():
    rules = {rule for chip in CHIPS.values() for rule in chip.RULES}
    assert {fault.rule for fault in FAULTS.values()} == rules


@needs_icarus
@pytest.mark.parametrize("level", ["1'bx", "1'bz"])
def test_an_unknown_output_fails(level, tmp_path):
    edit = ("assign aux_ddc = (", f"assign aux_ddc = hpd ? {level} : (")
    assert "aux_ddc is X or Z" in failure_of(tmp_path, "scenario_1_2_plug_from_idle", [edit]).failure


def test_flip_flops_power_up_random_on_verilator(tmp_path):
    edits = [declared("reg [31:0] never_reset; always @(posedge clk) never_reset <= never_reset;")]
    edits.append(("assign aux_ddc = (", "assign aux_ddc = |never_reset || ("))
    assert failure_of(tmp_path, "scenario_1_2_plug_from_idle", edits, simulator="verilator").rule == "CORE-2"


@needs_icarus
def test_a_default_and_its_override_let_clk_rest(tmp_path):
    glitchy = "reg oe; always @(posedge clk) begin oe <= 0; if (selection_made) oe <= 1; end"
    edits = [declared(f"{glitchy} reg [15:0] edges = 0; always @(posedge clk) edges <= edges + 1;")]
    edits.append(("assign cad_oe = selection_made", "assign cad_oe = oe"))
    edits.append(("assign cad = (", "assign cad = oe && ("))
    edits.append(("assign aux_ddc = (", "assign aux_ddc = edges[15] || ("))  # shows a clk that ran on
    assert not failure_of(tmp_path, "scenario_2_1_interrupt_then_unplug", edits).failure


def test_a_core_may_count_both_edges_of_timebase(tmp_path):
    edits = [("(ticker_pin_level && (!ticker_pin_before))", "(ticker_pin_level != ticker_pin_before)")]
    edits += [("reg [1:0] t1_timer_count", "reg [3:0] t1_timer_count"), ("count == 3", "count == 8")]
    edits += [WIDE_T2, ("sel_t2_count == 255", "sel_t2_count == 511")]
    assert not failure_of(tmp_path, "scenario_4_2_priority_with_both_ports", edits).failure


@pytest.mark.parametrize("ticks", [172, 200])
def test_a_handover_may_end_while_the_old_port_has_the_priority(ticks, tmp_path):
    edit = ("sel_t2_count == 255", f"sel_t2_count == {ticks}")
    assert failure_of(tmp_path, "nothing_else_restarts_a_handover", [edit]).passed
