"""The sign-off's report in a real browser, and its timing diagrams."""

import re
import shutil
import xml.etree.ElementTree as ElementTree
from dataclasses import replace
from types import SimpleNamespace

import pytest

from sn75dp._flow.job import run_job
from sn75dp._flow.results import Run
from sn75dp._flow.simulators import VERILATOR
from sn75dp._flow.suite import Suite
from sn75dp._signoff.diagrams import draw
from sn75dp._signoff.gate import Core, Finding, Request, Status, Table
from sn75dp._signoff.gates import GATES, SIMULATED
from sn75dp._signoff.mutation.campaign import Mutant
from sn75dp._signoff.mutation.circuit import Fault
from sn75dp._signoff.mutation.gate import Mutation, finding_of
from sn75dp._signoff.regression import Regression
from sn75dp._signoff.report import publish
from sn75dp._signoff.signoff import Signoff
from sn75dp.models import Sn75dp122a
from sn75dp.models._chips import CoreConfig

pytest.importorskip("jinja2", reason="needs the signoff extra")
pytest.importorskip("cocotb_coverage", reason="needs the signoff extra")

SCENARIO = "scenario_4_2_priority_with_both_ports"
MARKUP = """</pre><b class="injected">it's "bold" & {{ 6 * 7 }}</b>"""
SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Of one real run, with markup in every text that comes from a test, a tool or a user."""
    core = Core("sn75dp122a", CoreConfig())
    (job,) = Suite(VERILATOR, names=[SCENARIO], coverage=True).jobs()
    job, regression = replace(job, trace=True), Regression(Suite(VERILATOR, core.chip).tests())
    result = run_job(job)
    other = replace(job, test=regression.tests[0], trace=False)
    regression.add(core, Run(job, result, ""))
    regression.add(core, Run(other, replace(result, failure=f"SEL-3: \x1b{MARKUP}"), MARKUP))

    waivers = {core.name: {"toggle hpd_oe 1->0": MARKUP}}
    request = Request(core.config, tuple(gate.name for gate in GATES), 1, 1, 1, False, waivers)
    subject = SimpleNamespace(request=request, chip=core.chip, cores=[core], evidence_of=lambda _: regression)
    found = {gate.name: gate.check(subject) for gate in SIMULATED[1:]}
    survivor = Mutant(core, Fault("", "", "", MARKUP, "sn75dp122a.v", 1), detail=MARKUP)
    found |= {
        "regression": Finding("1/2 runs", [MARKUP], evidence=regression),
        "proofs": Finding("0/1", [], [Table(MARKUP, [MARKUP], [(Status.MISSED, f"{MARKUP}\n{MARKUP}")])]),
        "mutation": finding_of(Mutation([survivor], 2, 0), []),
        "synthesis": Finding(MARKUP, status=Status.NOT_APPLICABLE),
    }
    signoff = Signoff(request, {core.chip: [core]}, {"tool": MARKUP})
    signoff.found = {(gate, core.chip): finding for gate, finding in found.items()}
    directory = tmp_path_factory.mktemp("a report")
    publish(signoff, directory)
    return directory


@pytest.fixture(scope="module")
def page(report):
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not chromium:
        pytest.skip("Chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1280, "height": 720}, offline=True)
        page.fetched = []
        page.on("request", lambda request: page.fetched.append(request.url))
        page.goto((report / "index.html").as_uri())
        yield page
        browser.close()


def test_the_verdict_and_gates_fill_the_first_screen(page):
    assert page.inner_text("h1").startswith("Not signed off")
    assert page.locator("#gates tbody tr").count() == len(GATES)
    assert page.evaluate("document.querySelector('#gates').getBoundingClientRect().bottom + scrollY") <= 720


def test_it_needs_nothing_outside_itself(page, report):
    assert [url for url in page.fetched if not url.startswith("data:")] == [(report / "index.html").as_uri()]
    assert page.evaluate("[...document.images].map(image => image.naturalWidth)") == [960]
    dangling = (
        "[...document.links].map(a => a.hash).filter(hash => hash && !document.getElementById(hash.slice(1)))"
    )
    assert page.evaluate(dangling) == []


@pytest.mark.parametrize("width", [420, 1280])
def test_nothing_runs_off_the_side(page, width):
    page.set_viewport_size({"width": width, "height": 720})
    overflow = page.evaluate("document.documentElement.scrollWidth - innerWidth")
    page.set_viewport_size({"width": 1280, "height": 720})
    assert overflow <= 0


def test_text_stays_text(page, report):
    assert page.locator(".injected").count() == 0
    for section in ("problems", "regression", "code", "proofs", "mutation", "synthesis", "provenance"):
        assert MARKUP in page.inner_text(f"#{section}")
    assert MARKUP in ElementTree.parse(report / "results.xml").find(".//failure").get("message")


def test_a_rule_opens_to_its_tests(page):
    rule = page.locator("#rules details", has_text="SEL-9")
    assert SCENARIO not in rule.inner_text()
    rule.locator("summary").click()
    assert "passed" in rule.locator("tr", has_text=SCENARIO).inner_text()


def test_a_measured_timer_is_drawn_inside_its_window(page):
    row = page.locator("#timing tr", has_text="170 ms to 400 ms")
    window, seen = (row.locator(part).bounding_box() for part in (".window", ".seen"))
    assert (seen["x"] + 2 - window["x"]) / window["width"] == pytest.approx(
        (256 - 170) / (400 - 170), abs=0.01
    )


def test_a_hole_is_marked_on_its_source_line(page):
    assert "not covered: case of" in page.locator("#code tr.hole", has_text="rom_entry = 45;").inner_text()
    assert page.locator("#code tr.hole", has_text="sel_handover <= 0;").count() == 0


def test_a_diagram_shows_the_simulated_edges_and_timers(report):
    svg = ElementTree.parse(report / "scenarios" / f"{SCENARIO}.svg")
    labels = [text.text for text in svg.iter(f"{SVG}text")]
    assert labels.index("T1") < labels.index("T2") and labels[labels.index("T2") + 1] == "256 ms"

    def edges(port):
        points = re.findall(r"[MH](\d+)[ V](\d+)", svg.find(f"{SVG}path[@id='{port}']").get("d"))
        return [int(x) for (x, y), (_, before) in zip(points[1:], points, strict=False) if y != before]

    _, forced_low, selected = edges("hpd")
    assert edges("priority_tmds")[0] < forced_low < selected
    assert edges("tmds_en") == edges("dp_en")[1:] == [selected]


def test_a_trace_that_a_crash_cut_short_is_drawn():
    bits = "0" * (len(Sn75dp122a.INPUTS) + len(Sn75dp122a.OUTPUTS))
    svg = ElementTree.fromstring(draw(Sn75dp122a, f"0 {bits}\n500000 1".encode(), end=0, title=MARKUP))
    assert svg.find(f"{SVG}title").text == MARKUP
