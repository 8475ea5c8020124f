"""A core that never rests is noticed, in whichever state it keeps counting."""

import pytest
from dut_support import CORES, bound, edited
from flow_support import SHORT_TEST, added, assert_all_passed, needs_icarus, sn75dp

from sn75dp._flow.dut.rest import moving_signal
from sn75dp.models._chips import CoreConfig

pytestmark = needs_icarus

SWITCH = CORES / "frozen" / "sn75dp122a.v"
COUNTERS = {
    "with no reset": "reg [15:0] count; always @(posedge clk) count <= count + 1;",
    "as an integer": "integer count; always @(posedge clk) count <= count + 1;",
    "in an array": "reg [15:0] count [0:1]; always @(posedge clk) count[1] <= rst_n ? count[1] + 1 : 0;",
    "in a hand-over": "reg [15:0] count; always @(posedge clk) count <= sel_handover ? count + 1 : 0;",
    "during T1": "reg [15:0] count; always @(posedge clk) count <= priority_tmds && lp_n ? count + 1 : 0;",
    "in a read": "reg [15:0] count; always @(posedge clk) count <= target_transfer_reading ? count + 1 : 0;",
}


@pytest.mark.parametrize("counter", COUNTERS.values(), ids=COUNTERS)
def test_a_counter_is_found(counter, tmp_path):
    dut = bound("--dut", edited(SWITCH, tmp_path, added(counter)))
    assert moving_signal(dut.design(CoreConfig()), "icarus").startswith("count")


@pytest.mark.parametrize(("cycles", "rests"), [(8, True), (10, False)])
def test_a_core_may_take_all_the_cycles_that_it_is_allowed(cycles, rests, tmp_path):
    delay = f"reg [{cycles - 1}:0] line; always @(posedge clk) line <= {{line, timebase}};"
    dut = bound("--dut", edited(CORES / "frozen" / "sn75dp118.v", tmp_path, added(delay)), chip=None)
    assert (moving_signal(dut.design(CoreConfig()), "icarus") is None) == rests


def test_the_run_says_so(tmp_path):
    prescaler = "reg [7:0] count = 0; always @(posedge clk) count <= count + 1;"
    core = edited(SWITCH, tmp_path, added(prescaler))
    done = sn75dp("sim", "--dut", core, SHORT_TEST, "--sim", "icarus", cwd=tmp_path)
    assert_all_passed(done)
    assert "never rests: count still changes" in done.stdout
    assert "Not judged, as the core never rests: CORE-1 CORE-6" in done.stdout
