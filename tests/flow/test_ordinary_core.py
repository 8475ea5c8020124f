"""A core as people write them passes with one command, and its planted faults fail by the right rules."""

from dataclasses import replace

import pytest
from dut_support import CORES, bound, edited, result_of
from flow_support import assert_all_passed, needs_ghdl, needs_icarus, sn75dp

ORDINARY = CORES / "ordinary"
LANGUAGES = ["v", pytest.param("vhd", marks=needs_ghdl)]
SAMPLE = (
    "scenario_4_2_priority_with_both_ports",
    "cad_in_every_state",
    "hpd_answers_in_time_at_every_clk_phase",
    "sink_stretch_reaches_the_source",
    "rom_ignores_spikes",
    "rom_is_silent_beside_another_target",
)

# The rule, the test, and the change: in Verilog and in VHDL, or else to a parameter.
FAULTS = {
    "hpd_driven_when_idle": (
        "CORE-2",
        "reset_holds_every_output_low",
        {
            "v": ("hpd_level : 1'bz", "hpd_level : 1'b0"),
            "vhd": ("hpd_level when selected = '1' else 'Z'", "hpd_level and selected"),
        },
    ),
    "link_on_in_low_power": (
        "SEL-10",
        "scenario_1_1_plug_in_low_power",
        {
            "v": ("next_selected && awake &&", "next_selected &&"),
            "vhd": ("next_selected and awake and", "next_selected and"),
        },
    ),
    "cad_low_on_hdmi": (
        "CAD-1",
        "cad_in_every_state",
        {"v": ("on_hdmi || DP_CAD", "DP_CAD"), "vhd": ("on_hdmi or DP_CAD", "DP_CAD")},
    ),
    "pad_pulls_on_displayport": (
        "DDC-4",
        "ddc_repeats_only_while_tmds_is_enabled",
        {
            "v": ("HDMI_ENABLE && !host_scl", "selected && !host_scl"),
            "vhd": ("HDMI_ENABLE and not host_scl", "selected and not host_scl"),
        },
    ),
    "stretch_is_lost": (
        "DDC-2",
        "sink_stretch_reaches_the_source",
        {
            "v": ("HDMI_ENABLE && !mon_scl", "HDMI_ENABLE && !mon_scl && !host_scl"),
            "vhd": ("HDMI_ENABLE and not scl_back", "HDMI_ENABLE and not scl_back and not host_scl"),
        },
    ),
    "t1_of_a_tick": ("SEL-9", "scenario_4_2_priority_with_both_ports", "T1_MS=0"),
    "t2_of_a_tick": ("SEL-4", "scenario_2_2_unplug_falls_to_the_other_port", "T2_MS=0"),
}


def files(language):
    return sorted(ORDINARY.glob(f"*.{language}"))


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize(
    "tests", [pytest.param(SAMPLE, id="sample"), pytest.param((), id="all", marks=pytest.mark.slow)]
)
def test_it_passes_with_one_command(language, tests, tmp_path):
    done = sn75dp("sim", "--chip", "sn75dp122a", "--dut", *files(language), *tests, cwd=tmp_path)
    assert_all_passed(done)
    assert "on Verilator" in done.stdout and "never rests" in done.stdout
    assert "Not judged in display_switch: CORE-1 CORE-6 ROM-10\n" in done.stdout


@needs_icarus
@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize(("rule", "test", "change"), FAULTS.values(), ids=FAULTS)
def test_a_fault_fails_by_its_rule(language, rule, test, change, tmp_path):
    switch, rom = files(language)
    if isinstance(change, str):
        dut = bound("--dut", switch, rom, "--param", change)
    else:
        dut = bound("--dut", edited(switch, tmp_path, change[language]), rom)
    result = result_of(test, replace(dut, why_restless="it counts clk"))
    assert result.rule == rule, result.failure


@needs_icarus
@pytest.mark.parametrize(("address", "rule"), [("0x40", None), ("0x41", "ROM-1")])
@pytest.mark.parametrize("language", LANGUAGES)
def test_its_rom_is_judged_alone(language, address, rule):
    dut = bound("--dut", files(language)[1], "--param", f"ADDRESS={address}")
    result = result_of("nine_clocks_free_the_bus", dut)
    assert (result.passed, result.rule) == (rule is None, rule)
