"""The page, in the system's Chromium."""

import csv
import importlib.util
import os
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from autopilot.recording.events import Event
from autopilot.report import report_page
from autopilot.signals import Backoff
from frames import Quaternion
from support.offline import attitude, fly, turn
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
    ticks = scripted(20, lambda t: 4.5 * t, lambda t: 30.0 if t < 10 else 60.0)
    level = Quaternion.identity()
    named = ((s._replace(vessel_name=NAME), p, c, NAME, level) for s, p, c, _ in ticks)
    flight = record(folder / "a.csv", named)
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
        *("navball", "error", "rates", "inputs", "gains", "angle-terms", "rate-terms", "torque"),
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
    assert len(page.evaluate(RANGES)) == 26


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


@pytest.fixture(scope="module")
def flown(browser, tmp_path_factory):
    """The page of a simulated turn through north, and the cells of its recording by column."""
    path = tmp_path_factory.mktemp("flown") / "flight.csv"
    surface = attitude(yaw=25, pitch=-10, roll=5)
    ticks = [(*moment, "target", surface) for moment in fly(turn("capsule", 6, 70, 20, 30))]
    seen, setpoint, command, *rest = ticks[100]
    ticks[100] = (seen, setpoint, command._replace(backoff=(Backoff.OSCILLATION,) * 3), *rest)
    page = browser.new_page(offline=True)
    page.set_content(report_page(record(path, ticks)))
    page.wait_for_selector("body.ready")
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    return page, dict(zip(header, np.array(rows).T, strict=True))


def traces(page, plot, name):
    """What Plotly was given to draw in each of a plot's three columns."""
    drawn = page.evaluate(f"byId('{plot}').data")
    return [trace for trace in drawn if trace["name"] == name]


@pytest.mark.parametrize(("name", "columns"), [("actual", "attitude"), ("target", "desired")])
def test_the_navball_plot_shows_the_recordings_own_angles(flown, name, columns):
    page, cells = flown
    surface, body = (
        Rotation.from_quat(np.array([cells[f"{each}_{part}"] for part in "xyzw"], dtype=float).T)
        for each in ("surface", columns)
    )
    heading, pitch, roll = (surface.inv() * body).as_euler("ZYX", degrees=True).T
    drawn = traces(page, "navball", name)
    for trace, recorded in zip(drawn, (roll, pitch, heading), strict=True):
        np.testing.assert_array_equal(trace["x"], cells["time_s"].astype(float))
        np.testing.assert_allclose(trace["y"], recorded, atol=1e-4)
    hovered = [float(text.removesuffix("°")) for text in drawn[2]["text"]]
    np.testing.assert_allclose(hovered, heading % 360, atol=0.006)


def test_the_headings_on_the_scale_are_the_navballs(flown):
    page, _ = flown
    labels = page.locator("#navball .y3tick text").all_text_contents()
    assert labels[:4] == ["330°", "345°", "0°", "15°"]


@pytest.mark.parametrize(
    ("plot", "name", "column", "factor"),
    [
        ("error", "error", "error_{}_rad", np.degrees(1)),
        ("rates", "actual", "rate_{}_rad_s", np.degrees(1)),
        ("rates", "wanted", "wanted_rate_{}_rad_s", np.degrees(1)),
        ("inputs", "sent", "input_{}", 1),
        ("gains", "angle kp", "angle_kp_{}", 1),
        ("gains", "rate kp", "rate_kp_{}", 1),
        ("angle-terms", "P", "angle_p_{}_rad_s", np.degrees(1)),
        ("rate-terms", "P", "rate_p_{}_rad_s2", np.degrees(1)),
        ("rate-terms", "feedforward", "feedforward_{}_rad_s2", np.degrees(1)),
        ("rate-terms", "disturbance", "disturbance_{}_rad_s2", np.degrees(1)),
        ("torque", "estimate", "effectiveness_{}", 1),
    ],
)
def test_each_curve_shows_the_recordings_own_column(flown, plot, name, column, factor):
    page, cells = flown
    for trace, axis in zip(traces(page, plot, name), ("roll", "pitch", "yaw"), strict=True):
        recorded = factor * cells[column.format(axis)].astype(float)
        np.testing.assert_allclose(trace["y"], recorded, rtol=1e-6, atol=1e-30)


def test_a_back_off_is_shaded_on_the_rows_that_record_it(flown):
    page, cells = flown
    _, pitch, _ = traces(page, "gains", "the inputs oscillate")
    assert pitch["y"] == (cells["backoff_pitch"] == "oscillation").tolist()
    assert "because the inputs oscillate" in page.inner_text(".events")


def test_shading_hides_no_line(page):
    assert "nose vertical (recorded)" in page.locator("#navball .legendtext").all_text_contents()
    opacities = "all => all.map(rect => getComputedStyle(rect).fillOpacity)"
    assert set(
        page.locator("#navball :is(.cartesianlayer, .bglayer) rect.bg").evaluate_all(opacities)
    ) == {"0"}


def test_no_line_is_drawn_across_a_jump_or_a_gap(flown):
    page, _ = flown
    points = page.evaluate("visiblePoints([0, 1, 2, 3, 4], [90, 91, 271, NaN, 272], [0, 4], 90)")
    assert points["y"] == [90, 91, None, 271, None, 272]
