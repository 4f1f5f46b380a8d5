"""The report in a real Chromium."""

import re
import shutil
from xml.etree import ElementTree

import pytest

from reports.publish import write_pack

playwright = pytest.importorskip("playwright.sync_api", reason="needs Playwright, from the dev extra")


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        pytest.skip("needs Chromium or Chrome on the PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=executable)
        yield browser
        browser.close()


@pytest.fixture
def open_report(browser, tmp_path, tmp_path_factory):
    """Opens a report offline, away from the rest of its pack. Any console message or request fails the test."""
    events, contexts = [], []

    def open_page(report, **options):
        written = write_pack(report, tmp_path / "pack", tmp_path_factory.getbasetemp() / "chart-cache")
        address = written.rename(tmp_path / "alone.html").as_uri()
        contexts.append(browser.new_context(offline=True, **options))
        page = contexts[-1].new_page()
        page.on("console", lambda message: events.append(message.text))
        page.on("pageerror", lambda error: events.append(str(error)))
        page.on("request", lambda request: request.url == address or events.append(request.url))
        page.goto(address)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert events == []


def shown(page):
    return [page.inner_text(f"[data-text={name}]") for name in ("gfecra_buffer", "equity_buffer", "surplus")]


def test_the_control_shows_both_buffers_and_the_surplus_for_every_choice(open_report, report_named):
    report = report_named()
    page = open_report(report)
    assert shown(page) == ["R256bn", "R14.8bn", "R101bn"]
    for row in report.sections[1].parts[0].grid.itertuples():
        page.check(f"[name=percentile][value='{row.percentile:g}']")
        page.check(f"[name=horizon][value='{row.horizon_years}']")
        amounts = [float(text.strip("Rbn")) for text in shown(page)]
        assert amounts == pytest.approx([row.gfecra_buffer, row.equity_buffer, row.distributable_surplus], abs=0.5)
        needed, held = (page.locator(f".meter .{bar}").first.bounding_box()["width"] for bar in ("needed", "held"))
        assert needed / held == pytest.approx(row.gfecra_buffer / 357, abs=0.01)

    page.get_by_label("2.5th").focus()
    page.keyboard.press("ArrowLeft")
    assert page.inner_text("[data-text=choice]") == "1st percentile, over three years"
    assert page.inner_text("[data-text=gfecra_gap]") == "R86.2bn short"


def test_without_scripts_the_first_choice_still_shows(open_report, report_named):
    page = open_report(report_named(), java_script_enabled=False)
    assert shown(page) == ["R256bn", "R14.8bn", "R101bn"]
    assert page.locator(".choices").is_hidden()


def test_a_scenario_name_stays_text(open_report, report_named, awkward_name, tmp_path):
    page = open_report(report_named(awkward_name, edition=awkward_name, previous_label=awkward_name))
    assert page.evaluate("[window.broken, document.scripts.length, document.images.length]") == [None, 1, 0]
    for place in (".verdict", "header .warning", ".headlines", ".chart svg", "#section-buffers .table >> nth=-1", "dl"):
        assert awkward_name in page.locator(place).first.text_content()
    assert awkward_name in ElementTree.parse(tmp_path / "pack" / "charts" / "debt-1.svg").getroot().itertext()


def test_a_phone_needs_no_sideways_scrolling_and_can_read_the_charts(open_report, report_named):
    page = open_report(report_named("Long" * 20), viewport={"width": 360, "height": 740})
    page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    sizes = page.eval_on_selector_all(
        "svg text:visible", "texts => texts.map(text => text.getAttribute('font-size') * text.getScreenCTM().a)"
    )
    assert len(sizes) > 100 and min(sizes) >= 8


def test_print_unfolds_the_grid_and_the_assumptions(open_report, report_named):
    page = open_report(report_named())
    page.evaluate(
        "addEventListener('beforeprint', () => "
        "window.printed = [...document.querySelectorAll('details[open] summary')].map(item => item.textContent))"
    )
    document = page.pdf(prefer_css_page_size=True)
    assert 5 <= len(re.findall(rb"/Type /Page\b", document)) <= 9
    assert {"Every percentile and horizon", "Settings at their defaults"} <= set(page.evaluate("printed"))
    assert page.locator(".grids").is_hidden()
