"""The time and memory that it takes to record a long flight, replay it and report on it."""

import importlib.util
import math
import shutil
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

from autopilot.bench.request import Request, Scorecard, Table, shown
from autopilot.bench.usage import computer, run_autopilot
from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.offline import Trial, moments
from autopilot.recording.recorder import Recorder
from autopilot.signals import Setpoint
from autopilot.sim.craft import load_craft
from frames import Quaternion

_TURN_EVERY_S = 20.0
# A frame passes before the clock stops, so that painting is counted.
_TIMED_IN_PAGE = """async ([from, to]) => {
    const start = performance.now();
    ACTION;
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - start;
}"""
_PAGE_ACTIONS = {"zoom_ms": "zoom(from, to)", "slider_ms": "showMoment(from + to / 9)"}


def long_recording(request: Request) -> Scorecard:
    duration_s = 60.0 * request.count
    with tempfile.TemporaryDirectory() as folder:
        recording, page = Path(folder, "long.csv"), Path(folder, "long.html")
        write_us = record(recording, _turns(duration_s), request.config)
        runs = {
            "replay": run_autopilot("replay", recording, "--json"),
            "report": run_autopilot("report", recording, "-o", page),
        }
        file_mb, page_mb = (path.stat().st_size / 1e6 for path in (recording, page))
        browser = _browse(page, duration_s)
    replayed = runs["replay"].result()
    difference = replayed["max_command_difference"]
    data = {"rows": replayed["rows"], "file_mb": file_mb, "page_mb": page_mb}
    data |= {"write_us": write_us, "max_command_difference": difference, "browser": browser}
    data |= {name: {"time_s": run.time_s, "peak_mb": run.peak_mb} for name, run in runs.items()}
    rows = [
        [name, shown(run.time_s, 1), f"{duration_s / run.time_s:.0f}", shown(run.peak_mb, 0, "")]
        for name, run in runs.items()
    ]
    title = f"A flight of {request.count} min: {replayed['rows']:,} rows in {file_mb:.0f} MB"
    lines = [
        f"Recording a row takes the flight's thread {write_us:.0f} µs at the median.",
        f"The replayed commands differ from the recorded ones by at most {difference:g}.",
        f"The report is {page_mb:.1f} MB. "
        + (
            "It opens in {open_s:.1f} s, zooms in {zoom_ms:.0f} ms and follows the slider in "
            "{slider_ms:.0f} ms.".format(**browser)
            if browser
            else "Install Playwright and Chromium to time it in a browser."
        ),
        computer(),
    ]
    table = Table(title, ["Command", "Seconds", "Times real time", "Peak MB"], rows)
    return Scorecard(data, [table], lines, has_failed=difference != 0)


def record(path: Path, trial: Trial, config: Config) -> float:
    """Fly and record every tick. Gives the median time that recording one took, in µs."""
    times_s = []
    with Recorder(path, config, force=True, wait_for_disk=True) as recorder:
        for snapshot, setpoint, command in moments(trial, Controller(config)):
            named = snapshot._replace(vessel_name=trial.craft.name)
            start_s = time.perf_counter()
            recorder.write(named, setpoint, command, "turns")
            times_s.append(time.perf_counter() - start_s)
    return 1e6 * statistics.median(times_s)


def _turns(duration_s: float) -> Trial:
    def setpoint_at(time_s: float) -> Setpoint:
        turn = time_s // _TURN_EVERY_S + 1
        return Setpoint(Quaternion.from_rotation_vector([math.sin(turn * n) for n in (1, 2, 3)]))

    return Trial(load_craft("capsule"), duration_s, setpoint_at)


def _browse(path: Path, duration_s: float) -> dict[str, Any] | None:
    chromium = shutil.which("chromium")
    if not chromium or not importlib.util.find_spec("playwright"):
        return None
    from playwright.sync_api import sync_playwright

    spans = [(duration_s / 2**n, duration_s / 2 ** (n - 1)) for n in range(9, 0, -1)]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-3d-apis"])
        page = browser.new_page(viewport={"width": 1360, "height": 900})
        start_s = time.perf_counter()
        page.goto(path.resolve().as_uri())
        page.wait_for_selector("body.ready")
        times = {"open_s": time.perf_counter() - start_s}
        page.evaluate("byId('plots').scrollIntoView()")
        for name, action in _PAGE_ACTIONS.items():
            script = _TIMED_IN_PAGE.replace("ACTION", action)
            times[name] = statistics.median(page.evaluate(script, span) for span in spans)
        browser.close()
    return times
