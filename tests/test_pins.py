"""The pin-level tests, through the flow: they reject planted faults, and the manual's table is theirs."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from sn75dp._cli import main
from sn75dp._flow import delays
from sn75dp._flow.job import run_job
from sn75dp._flow.simulators import ICARUS, has_icarus
from sn75dp._flow.suite import Suite
from sn75dp.tb.tests.pins.story import EDID_FILE, EDID_READ_FILE

pytestmark = pytest.mark.skipif(not has_icarus(), reason="the pin-level models need Icarus Verilog")

ROOT = Path(__file__).parents[1]
EDIDS = ROOT.parent / "shared" / "data" / "edid"
LANES = "switch_pins_carry_prbs7_and_tmds"


def job_of(name):
    (job,) = Suite(ICARUS, names=[name]).jobs()
    return job


def with_fault(job, old, new):
    assert sum(source.text.count(old.encode()) for source in job.design.sources) == 1
    sources = tuple(replace(s, text=s.text.replace(old.encode(), new.encode())) for s in job.design.sources)
    return replace(job, design=replace(job.design, sources=sources))


FAULTS = {
    "swapped lanes": (
        LANES,
        "TMDS_SINK_p[0], TMDS_SINK_p[1]",
        "TMDS_SINK_p[1], TMDS_SINK_p[0]",
        r"TMDS_SINK_p\[1\] carries lane 2, not lane 1",
    ),
    "inverted polarity": (LANES, "DP_SINK_p, DP_SINK_n);", "DP_SINK_n, DP_SINK_p);", "wrong polarity"),
    "other port not silent": (LANES, "{4{dp_en}}", "{4{dp_en | tmds_en}}", r"DP_SINK_p\[0\] should float"),
    "late lane": ("repeater_pins_carry_prbs7", "0.280", "0.281", "281 ps at the max corner"),
    "early release": ("switch_pins_time_the_ddc_repeater", "? 204", "? 203", "203 ns at the min corner"),
    "pad that sees its own low": (
        "switch_pins_time_the_ddc_repeater",
        "(pull0, highz1)",
        "(strong0, highz1)",
        "I2C_SCL went 10 while",
    ),
    "false START": (
        "switch_pins_add_no_start_or_stop",
        ".LEAD(1)",
        ".LEAD(-1)",
        "conditions on I2C_SDA was",
    ),
    "dead AUX leg": (
        "switch_pins_pass_aux_both_ways",
        "AUX_SINK_n, aux_closed",
        "AUX_SINK_n, 1'b0",
        "no AUX packet",
    ),
}


@pytest.mark.parametrize(("test", "old", "new", "message"), FAULTS.values(), ids=FAULTS)
def test_a_planted_fault_fails(test, old, new, message):
    assert re.search(message, run_job(with_fault(job_of(test), old, new)).failure or "passed")


@pytest.mark.skipif(not EDIDS.is_dir(), reason="no real EDIDs beside the checkout")
@pytest.mark.parametrize("name", ["dvi_1_block", "hdmi_2_blocks", "dp_3_blocks"])
def test_a_real_edid_comes_through(name):
    edid = (EDIDS / f"{name}.bin").read_bytes()
    job = replace(job_of("hdmi_monitor_takes_over_from_displayport"), outputs=(EDID_READ_FILE,))
    result = run_job(replace(job, inputs={EDID_FILE: edid}))
    assert result.failure is None
    assert result.files[EDID_READ_FILE] == edid


def test_the_manuals_table_is_fresh(capsys):
    assert main(["delays"]) == 0
    table = capsys.readouterr().out
    assert "| SN75DP119 |" in table
    assert f"\n\n{table}\n" in (ROOT / "docs" / "pins.md").read_text(), "paste the output of `sn75dp delays`"


def test_delays_prints_no_table_after_a_failure(capsys, monkeypatch):
    monkeypatch.setattr(delays, "run_job", lambda job: run_job(with_fault(job, "0.550", "0.551")))
    assert main(["delays", "--chip", "sn75dp119"]) == 1
    out, err = capsys.readouterr()
    assert out == ""
    assert "551 ps at the max corner; DisplayPort tPD is at most 550 ps" in err
