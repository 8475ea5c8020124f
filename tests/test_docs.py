"""The manual's links lead somewhere, and its first test runs."""

import re

import pytest
from flow_support import ROOT, assert_all_passed, sn75dp

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_first_test_passes(tmp_path):
    (code,) = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs" / "testing.md").read_text())
    (tmp_path / "my_tests.py").write_text(code)
    assert_all_passed(sn75dp("sim", "--tests", "my_tests.py", "--waves", cwd=tmp_path))
    assert (tmp_path / "build" / "sim" / "hdmi_monitor_takes_over.vcd").exists()
