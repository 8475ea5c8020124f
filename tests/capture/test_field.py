"""Cases made from public bug reports, and instruments' own exports. The right results are model-labelled."""

import pytest
from capture_support import DATA, judge, needs_real_captures, run

pytestmark = needs_real_captures

SCOPES = ["tektronix", "keysight", "rigol", "siglent", "saleae"]
CASES = {  # the exit status, how the line begins that must say it, and the words
    "type_2_adaptor.vcd": (0, "", "type 2", "600 MHz"),
    "dvi_adaptor_gives_zeros.vcd": (0, "", "DVI"),
    "other_device_at_0x40.vcd": (0, "", "other device"),
    "two_devices_at_0x40.vcd": (1, "failure", "two devices"),
    "edid_shifted.vcd": (1, "failure", "shifted"),
    "edid_blank.vcd": (1, "failure", "blank"),
    "edid_cut_by_unplug.vcd": (1, "failure", "unplug"),
    "edid_stops_answering.vcd": (1, "failure", "stopped answering"),
    "edid_never_answers.vcd": (1, "failure", "does not answer"),
    "edid_answers_late.vcd": (0, "", "checksum good"),
    "edid_segment_lost.vcd": (1, "failure", "segment"),
    "edid_block_1_repeats.vcd": (1, "failure", "copy"),
    "edid_reads_differ.vcd": (1, "failure", "differ"),
    "edid_overwritten.vcd": (1, "failure", "wrote"),
    "edid_count_overridden.vcd": (1, "failure", "block 2"),
    "bus_stuck_low.vcd": (1, "failure", "stuck"),
    "hpd_bounces.vcd": (0, "warning", "bounce"),
    "unplug_loop.vcd": (0, "warning", "loop"),
    "ddc_ci_scdc_hdcp.vcd": (0, "", "DDC/CI", "SCDC", "HDCP"),
    "aux_edid.vcd": (0, "", "DEFER", "checksum good"),
    **{f"scope_{maker}.csv": (0, "", "DP-HDMI ADAPTOR", "threshold") for maker in SCOPES},
    "scope_slow_rise.csv": (0, "warning", "rise time"),
    **dict.fromkeys(["vivado_ila.csv", "vivado_ila.vcd", "signaltap.csv"], (0, "", "DP-HDMI ADAPTOR")),
    "dump_paused.vcd": (0, "", "is not judged"),
    "trigger_line.sr": (1, "failure", "REP-2"),
    "vector_in_bits.vcd": (1, "failure", "RED-3"),
    "from_myhdl.vcd": (1, "failure", "REP-2"),
    "wrapped_core.vcd": (1, "failure", "ROM-2"),
}


@pytest.mark.parametrize("name", CASES)
def test_a_field_case_gets_its_result(name):
    expected, opening, *words = CASES[name]
    options = ["--samplerate", "2MHz"] if name.startswith(("vivado", "signaltap")) else []
    status, output, _ = run(DATA / "field" / name, *options)
    lines = "\n".join(line for line in output.splitlines()[1:] if line.startswith(opening))
    assert (status, [word for word in words if word not in lines]) == (expected, [])


@pytest.mark.parametrize(
    ("name", "channel"),
    [("chronovu_spi.vcd", "Channel_7"), ("scanastudio_spi.csv", "CH 4"), ("keysight_square_wave.csv", "'2'")],
)
def test_an_export_of_other_signals_loads_and_offers_nothing_to_judge(name, channel):
    result = judge(DATA / "exports" / name)
    assert (result.status, result.transfers, result.aux) == (2, [], [])
    assert "nothing to judge" in result.message and channel in result.message
