"""Speed and memory of recording and replay: python tests/benchmarks/replay.py [MINUTES]

Replays a flight of that length (60 by default) and one a tenth as long, each in a process of its
own. Times are CPU time. Memory is the peak resident size, which needs Linux or macOS.
"""

import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from autopilot.config.model import Config
from autopilot.flightlog.columns import signals_of
from autopilot.flightlog.options import LogOptions
from autopilot.flightlog.recorder import Recorder
from autopilot.flightlog.source import open_log
from autopilot.signals import Command
from support.recordings import record_slews

# A child's peak includes its parent's size at the fork, so a small process stands between.
MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss, file=sys.stderr)
"""


def replay_in_child(path):
    command = [sys.executable, "-m", "autopilot", "replay", str(path), "--json"]
    done = subprocess.run(
        [sys.executable, "-c", MEASURE, *command], check=True, capture_output=True, text=True
    )
    cpu_s, peak = map(float, done.stderr.split()[-2:])
    return json.loads(done.stdout), cpu_s, peak / (1e6 if sys.platform == "darwin" else 1e3)


def reading_us(path):
    start_s = time.process_time()
    with open_log(path, LogOptions(), whole=False) as log:
        for row in log:
            signals_of(row)
    return 1e6 * (time.process_time() - start_s) / log.row_count


def writing_us(source, path):
    """What `write` costs the flight's own thread, with a pause between ticks as in flight."""
    with open_log(source, LogOptions(), whole=False) as log:
        signals = signals_of(next(iter(log)))
    command, times_s = Command(), []
    with Recorder(path, Config()) as recorder:
        for _ in range(1000):
            start_s = time.thread_time()
            recorder.write(*signals, command, "prograde")
            times_s.append(time.thread_time() - start_s)
            time.sleep(0.001)
    return 1e6 * statistics.median(times_s)


def main(minutes):
    print(f"Python {platform.python_version()}, {platform.system()}, {os.cpu_count()} cores")
    print("flight      rows    file     replay   speed   memory   difference")
    with tempfile.TemporaryDirectory() as folder:
        short, long = Path(folder, "short.csv"), Path(folder, "long.csv")
        for path, duration_s in ((short, 6 * minutes), (long, 60 * minutes)):
            record_slews(path, duration_s)
            result, cpu_s, peak_mb = replay_in_child(path)
            print(
                f"{duration_s / 60:3g} min {result['rows']:8,} {path.stat().st_size / 1e6:4.0f} MB"
                f"{cpu_s:9.1f} s {duration_s / cpu_s:6.0f}× {peak_mb:5.0f} MB"
                f"{result['max_command_difference']:13g}"
            )
        print(f"Reading a row: {reading_us(short):.0f} µs")
        print(f"Recording a row: {writing_us(short, Path(folder, 'new.csv')):.0f} µs in flight")


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 60.0)
