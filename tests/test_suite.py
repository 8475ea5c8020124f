"""The whole cocotb suite passes on every correct core. The sign-off runs it on ours under every option."""

import pytest
from flow_support import ROOT, assert_all_passed, cases, needs_ghdl, sn75dp, traces

from sn75dp.tb.registry import all_tests

TESTS = [test for test in all_tests() if not any(rule.startswith("PAD-") for rule in test.rules)]
OTHER_CORES = ROOT / "tests" / "cores" / "other_cores.v"
SAMPLE = (
    "switch_takes_t1_then_t2_at_every_timebase_phase",
    "hpd_answers_in_time_at_every_clk_phase",
    "ddc_edges_cross_in_time_at_every_clk_phase",
    "sda_just_before_scl_falls_is_data",
    "rom_ignores_spikes",
    "nominal_spike_filter",
    "repeater_nominal_values",
)
VHDL_SAMPLE = (
    *SAMPLE,
    "random_plugs_priority_and_low_power",
    "rom_repeats_its_last_byte",
    "redriver_all_81_strap_settings",
)


def test_our_cores_pass(tmp_path):
    done = sn75dp("sim", "-o", tmp_path)
    assert_all_passed(done)
    assert {name for name, _ in cases(tmp_path)} >= {test.name for test in TESTS if not test.board}
    assert done.stdout.endswith(f"\n{len(cases(tmp_path))} passed, 0 failed\n")


def test_other_correct_cores_pass(tmp_path):
    mode = tmp_path / "mode.v"
    mode.write_text("`define SUBADDRESS\n")
    cores = ("--dut", mode, "--dut", OTHER_CORES)
    assert_all_passed(sn75dp("sim", "--sim", "verilator", "--subaddress", *cores, "-o", tmp_path))
    black_box = {test.name for test in TESTS if not test.nominal and not test.board}
    assert {name for name, _ in cases(tmp_path)} == black_box


@needs_ghdl
@pytest.mark.parametrize(
    "tests", [pytest.param(VHDL_SAMPLE, id="sample"), pytest.param((), id="all", marks=pytest.mark.slow)]
)
def test_our_vhdl_passes(tests, tmp_path):
    assert_all_passed(sn75dp("sim", *tests, "--vhdl", "--sim", "verilator", "-o", tmp_path))


@pytest.mark.parametrize(("clk_mhz", "timebase_hz"), [(27.3, 650), (125, 8192)])
def test_other_clock_rates_pass(clk_mhz, timebase_hz, tmp_path):
    assert_all_passed(
        sn75dp("sim", *SAMPLE, "--clk-mhz", clk_mhz, "--timebase-hz", timebase_hz, "-o", tmp_path)
    )


def test_a_clk_whose_period_is_off_the_grid_keeps_the_bus_s_minimum_times(tmp_path):
    assert_all_passed(sn75dp("sim", "rom_ignores_spikes", "--plain-pads", "--clk-mhz", 48, "-o", tmp_path))


@pytest.mark.slow
def test_one_clock_variant_meets_t1_and_t2(tmp_path):
    options = ("--one-clock", "--clk-mhz", 28, "--sim", "verilator", "-o", tmp_path)
    assert_all_passed(sn75dp("sim", "scenario_4_2_priority_with_both_ports", *options))


def test_a_trace_is_the_same_on_every_simulator_and_clock(tmp_path):
    """Our core stops clk at once, a --dut after 64 cycles, and --free-clock never."""
    test, core = "random_i2c_abuse", ROOT / "rtl" / "generated" / "sn75dp122a.v"
    found = []
    for options in ([], ["--dut", core], ["--sim", "verilator"], ["--sim", "verilator", "--free-clock"]):
        assert_all_passed(sn75dp("sim", test, "--seed", 5, *options, "-o", tmp_path))
        found.append(traces(tmp_path))
    assert all(trace == found[0] for trace in found)
