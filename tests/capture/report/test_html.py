"""The page of `--html`, in a real browser."""

import shutil

import pytest
from capture_aux import NATIVE, AuxBoard
from capture_instruments import tektronix, volts
from capture_support import Board, edid, monitor, probe, run, save

from sn75dp.models.limits import MS, NS

MARKUP = "<img src=x id=injected>"


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not chromium:
        pytest.skip("Chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)


@pytest.fixture
def show(browser, tmp_path):
    """The exit status and the page, which must need nothing outside itself."""
    page, fetched, path = browser.new_page(offline=True), [], tmp_path / "new folder" / "page.html"
    page.on("request", lambda request: fetched.append(request.url))
    page.on("console", lambda message: fetched.append(message.text))

    def visit(content):
        status, _, _ = run(save(tmp_path, content), "--html", path)
        page.goto(path.as_uri())
        return status, page

    yield visit
    assert {url.partition("#")[0] for url in fetched} == {path.as_uri()}
    page.close()


def sick():
    board = Board(scl=1, sda=1, hpd=1).read_edid([edid(b"<b id=b>\n")[:-1] + b"\xa5"])
    return board.set(sda=0).set(50 * MS)


def test_the_page_has_the_verdict_the_timeline_and_each_findings_waveform(show):
    status, page = show(sick())
    assert (status, page.inner_text("h1")) == (1, "FAIL: 2 failures, 0 warnings")
    assert "0x50 read 128 bytes" in page.inner_text("#timeline")
    assert "bad checksum" in page.inner_text("#finding-1 p") and "stuck" in page.inner_text("#finding-2 p")
    assert "A5 NACK" in page.text_content("#finding-1 svg")
    widths = page.evaluate("[...document.querySelectorAll('article .trace')].map(t => t.getBBox().width)")
    assert widths == [880] * 6
    page.locator("a.mark text").nth(1).click()
    assert page.evaluate("document.querySelector(':target').id") == "finding-2"


def test_a_warning_on_volts_shows_the_volts(show):
    status, page = show(tektronix(volts(probe(high=9000 * NS), rise=1500 * NS), 2_500_000))
    assert status == 0 and page.inner_text("h1").startswith("PASS")
    assert page.locator("#finding-1 .threshold").count() == 2


def test_aux_packets_are_labelled(show):
    _, page = show(AuxBoard().ask(NATIVE, 0x600, written=b"\1"))
    assert "80 06 00 00 01" in page.text_content("svg")


def test_names_from_the_capture_stay_text(show):
    _, page = show(sick().rename(scl=MARKUP))
    assert page.locator("#injected, #b").count() == 0
    assert MARKUP in page.inner_text("#notes") and "<b id=b>" in page.inner_text("#timeline")


def test_nothing_to_judge_is_no_verdict(show):
    status, page = show(Board(a=0, b=1))
    assert (status, page.inner_text("h1")) == (2, "No verdict")


def test_a_narrow_window_does_not_scroll_sideways(show):
    _, page = show(sick())
    page.set_viewport_size({"width": 400, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 400


def test_a_page_of_many_findings_stays_small(tmp_path):
    board = Board()
    for _ in range(60):
        board.read_edid([monitor()[0][:-1] + b"?"])
    assert run(save(tmp_path, board), "--html", tmp_path / "page.html")[0] == 1
    assert (tmp_path / "page.html").stat().st_size < 500_000


def test_the_page_never_replaces_the_capture(tmp_path):
    path = save(tmp_path, probe())
    assert "names the capture itself" in run(path, "--html", path)[2]
    assert "cannot write" in run(path, "--html", tmp_path)[2]
    assert run(path)[0] == 0


def test_an_unreadable_capture_leaves_no_earlier_verdict(tmp_path):
    page = tmp_path / "page.html"
    assert run(save(tmp_path, probe()), "--html", page)[0] == 0
    assert run(save(tmp_path, "no capture"), "--html", page)[0] == 2
    assert "No verdict" in page.read_text("utf-8") and "PASS" not in page.read_text("utf-8")
