"""Size and speed of a long flight's report: python tests/benchmarks/report.py [MINUTES] [PAGE]

The flight is one minute of turns, repeated, with a spike in one tick that the plot must still show.
It needs Playwright and Chromium. The page is kept if it is given a name.
"""

import math
import statistics
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from autopilot.flightlog.flight import load_flight
from autopilot.flightlog.recorder import Recorder
from autopilot.flightlog.report import report_page
from autopilot.signals import Setpoint
from frames import Quaternion
from support.reports import DEFAULTS, chromium, flown

SPIKE_DEG_S = 123.0
# A frame passes before the clock stops, so that painting is counted.
TIMED = """async ([from, to]) => {
    const start = performance.now();
    ACTION;
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - start;
}"""


def setpoint_at(time_s):
    turn = (time_s // 20 + 1) % 3
    return Setpoint(Quaternion.from_rotation_vector([math.sin(turn * n) for n in (1, 2, 3)]))


def record_long(path, minutes):
    ticks = list(flown("capsule-noisy", 60, setpoint_at=setpoint_at))
    with Recorder(path, DEFAULTS, wait_for_disk=True) as recorder:
        for minute in range(minutes):
            for row, (snapshot, *rest) in enumerate(ticks):
                if (minute, row) == (minutes // 2, 777):
                    snapshot = snapshot._replace(rate_rad_s=(math.radians(SPIKE_DEG_S), 0.0, 0.0))
                recorder.write(snapshot._replace(time_s=snapshot.time_s + 60 * minute), *rest)


def write_page(recording, page):
    start_s = time.process_time()
    flight = load_flight(recording)
    read_s = time.process_time()
    page.write_text(report_page(flight), encoding="utf-8")
    print(f"{len(flight):,} rows, {recording.stat().st_size / 1e6:.0f} MB")
    print(f"read in {read_s - start_s:.1f} s, page built in {time.process_time() - read_s:.1f} s")
    print(f"page of {page.stat().st_size / 1e6:.1f} MB")


def browse(path, duration_s):
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1360, "height": 900})
        start_s = time.perf_counter()
        page.goto(path.resolve().as_uri())
        page.wait_for_selector("body.ready")
        print(f"opens in {time.perf_counter() - start_s:.1f} s")
        peak = page.evaluate("Math.max(...byId('rates').data[0].y)")
        print(f"a spike of {SPIKE_DEG_S:g}°/s is drawn as {peak:.3f}°/s")
        spans = [(duration_s / 2**n, duration_s / 2 ** (n - 1)) for n in range(9, 0, -1)]
        for name, action in (("zoom", "zoom(from, to)"), ("slider", "showMoment(from + to / 9)")):
            page.evaluate("byId('attitude').scrollIntoView()")
            times_ms = [page.evaluate(TIMED.replace("ACTION", action), span) for span in spans]
            print(
                f"{name}: median {statistics.median(times_ms):.0f} ms, most {max(times_ms):.0f} ms"
            )


def main(minutes="60", kept_page=None):
    with tempfile.TemporaryDirectory() as folder:
        recording, page = Path(folder, "long.csv"), Path(kept_page or Path(folder, "long.html"))
        record_long(recording, int(minutes))
        write_page(recording, page)
        browse(page, 60 * int(minutes))


if __name__ == "__main__":
    main(*sys.argv[1:])
