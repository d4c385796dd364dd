"""The page, in the system's Chromium."""

import importlib.util
import os
import shutil
from types import SimpleNamespace

import pytest

from autopilot.flightlog.events import Event
from autopilot.flightlog.report import report_page
from support.reports import chromium, record, scripted

NAME = "</script><img src=x onerror=alert(1)><a href='x'>$title &amp;</a>"
SPIKE_ROW = 777
RANGES = """() => [...document.querySelectorAll('.plot:not(#spectrum)')].flatMap(({layout}) =>
    [layout.xaxis, layout.xaxis2, layout.xaxis3].filter(Boolean).map((axis) => axis.range))"""


@pytest.fixture(scope="module")
def browser():
    if not (importlib.util.find_spec("playwright") and shutil.which("chromium")):
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("the browser test needs Playwright, and chromium on the PATH")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def opened(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    ticks = scripted(20, lambda t: 3 * t, lambda t: 30.0 if t < 10 else 60.0)
    flight = record(
        folder / "a.csv", ((s._replace(vessel_name=NAME), p, c, NAME) for s, p, c, _ in ticks)
    )
    flight.events.append(Event(200, 4.0, "note", NAME))
    flight.inputs[SPIKE_ROW, 1] = -1.0
    other = record(folder / "b.csv", scripted(5, lambda t: -t))
    path = folder / "flight.html"
    path.write_text(report_page(flight, other, ("recorded", "<b>x</b>")), encoding="utf-8")

    page = browser.new_page(viewport={"width": 1300, "height": 1000}, offline=True)
    seen = SimpleNamespace(page=page, url=path.as_uri(), problems=[], requests=[])
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda problem: seen.problems.append(problem))
    page.on("request", lambda request: seen.requests.append(request.url))
    page.goto(seen.url)
    page.wait_for_selector("body.ready")
    return seen


@pytest.fixture
def page(opened):
    """Whatever a test does with the page, it logs no error and asks for nothing."""
    yield opened.page
    assert opened.problems == []
    assert opened.requests == [opened.url]


def wait_for_span(page, condition):
    page.wait_for_function(f"() => ({RANGES})().every(([from, to]) => {condition})")


def test_the_verdict_comes_first_and_then_every_plot(page):
    assert page.locator("h2").first.inner_text() == "0 of 2 manoeuvres settled."
    assert page.locator(".plot:has(.trace)").evaluate_all("all => all.map(plot => plot.id)") == [
        *("attitude", "error", "rates", "inputs", "angle-terms", "rate-terms", "torque"),
        *("spectrum", "delay", "events"),
    ]


def test_a_hostile_name_stays_text(page):
    assert NAME in page.title()
    for place in ("h1", ".verdict td", ".events td:last-child"):
        assert NAME in page.locator(place).first.inner_text()
    assert "error (<b>x</b>)" in page.locator("#error .legendtext").all_text_contents()
    page.evaluate("Plotly.Fx.hover('events', [{curveNumber: 0, pointNumber: 2}])")
    assert NAME in page.locator("#events .hovertext").text_content()
    assert page.locator("img, a").count() == 0


def test_dragging_across_one_plot_zooms_them_all(page):
    page.click("#whole")
    wait_for_span(page, "from === 0 && to === 19.98")
    pitch_error = page.locator("#error .nsewdrag[data-subplot=x2y]")
    pitch_error.scroll_into_view_if_needed()
    box = pitch_error.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 4, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 50, steps=3)
    page.mouse.up()
    wait_for_span(page, "Math.abs(from - 5) < 0.3 && Math.abs(to - 10) < 0.3")
    assert len(page.evaluate(RANGES)) == 23


def test_a_row_of_the_table_zooms_to_its_manoeuvre(page):
    page.locator(".verdict tbody tr").nth(1).click()
    wait_for_span(page, "from === 10 && to > 19.9")


def test_a_spike_of_one_tick_is_drawn_and_shaded_when_zoomed_out(page):
    page.click("#whole")
    wait_for_span(page, "from === 0")
    traces = page.evaluate("byId('inputs').data.filter((trace) => trace.xaxis === 'x2')")
    shading, sent = traces[:2]
    assert len(sent["y"]) < 1000
    assert sent["x"][sent["y"].index(-1)] == pytest.approx(SPIKE_ROW * 0.02)
    assert shading["x"][shading["y"].index(1)] == pytest.approx(SPIKE_ROW * 0.02)


def test_the_slider_turns_the_vessel(page):
    def picture_at(time_s):
        page.fill("#time", time_s)
        return page.evaluate("byId('vessel').toDataURL()")

    page.click("#whole")
    assert picture_at("2") != picture_at("8")
    assert picture_at("2") == picture_at("2")
    assert page.inner_text("#clock") == "2.00 s"
    page.click("#play")
    page.wait_for_function("() => byId('time').value > 2.05")
    page.click("#play")
