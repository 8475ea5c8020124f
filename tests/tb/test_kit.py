"""The kit in plain cocotb tests, under cocotb's own runner, on designs with no file of ours but a core."""

import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest
from cocotb_tools.runner import get_runner
from flow_support import ROOT, needs_icarus

HERE = Path(__file__).parent


@needs_icarus
@pytest.mark.parametrize(
    ("top", "cases", "count"),
    [
        ("buses", "buses", 25),
        ("adaptor", "adaptor", 1),
        ("renamed", "renamed", 6),
        ("sn75dp122a", "switch", 1),
    ],
)
def test_cases_pass(top, cases, count, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(HERE)
    runner = get_runner("icarus")
    sources = [*sorted((ROOT / "rtl" / "generated").glob("*.v")), HERE / "boards.v"]
    runner.build(sources=sources if top != "buses" else sources[-1:], hdl_toplevel=top, build_dir=tmp_path)
    results = runner.test(f"cases_{cases}", top, build_dir=tmp_path)  # it raises if one failed
    assert len(ElementTree.parse(results).findall(".//testcase")) == count
