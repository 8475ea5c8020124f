"""The benchmark's arithmetic and its baselines. No test holds a speed."""

import pytest
from flow_support import needs_icarus

from sn75dp._bench.simulation import rate
from sn75dp._bench.table import Line, table
from sn75dp.tb._runner import workloads


def test_each_goal_is_judged_by_its_median():
    rows = table(
        {
            Line("fast", "slow", 1.7): [1.9, 1.5, 1.6],
            Line("long", "short", 12, at_most=True): [9, 13, 8],
            Line("time", unit=" s"): [1234.5],
        }
    ).splitlines()
    assert rows[2:] == [
        "| fast | slow | 1.6× | 1.5 to 1.9 | ≥ 1.7× | NO |",
        "| long | short | 9× | 8 to 13 | ≤ 12× | yes |",
        "| time | none | 1,234 s | 1,234 to 1,234 |  |  |",
    ]


@pytest.mark.parametrize("simulator", [pytest.param("icarus", marks=needs_icarus), "verilator"])
def test_a_baseline_reads_the_id_on_cocotb_s_clock(simulator):
    assert rate(workloads.rom_read_by_cocotbext, simulator, workloads.COCOTB_CLOCK) > 0
