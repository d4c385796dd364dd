"""How well fitting, prediction and tuning do: python tests/benchmarks/tuning.py [CRAFT...]

Each tuning is the real command, run on a recording. Its result is then flown on the true craft,
in that craft's flight of the benchmark. Times are CPU time of all its processes, which needs Linux
or macOS. All seven craft take about seven minutes of it.
"""

import json
import os
import platform
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from autopilot.bench.flights import load_scenarios
from autopilot.config import load_config
from autopilot.config.model import Config
from autopilot.flightlog.flight import load_flight
from autopilot.sim.craft import load_craft
from autopilot.tuning.identify import identify
from autopilot.tuning.offline import fly_offline
from autopilot.tuning.predict import paired_manoeuvres, predict
from autopilot.tuning.summary import model_summary
from support.tuning import OSCILLATING, SLOW, craft_like, record, tour

FLIGHTS = ("capsule-90", "probe-90", "station-90", "tug-120", "booster-20", "noodle-30", "jet-bank")
TUNINGS = (
    ("default", Config(), "speed"),
    ("default", Config(), "balanced"),
    ("default", Config(), "fuel"),
    ("slow", SLOW, "balanced"),
    ("oscillating", OSCILLATING, "balanced"),
)


def tour_of(craft, **options):
    return tour(craft, leg_s=25 if craft.name == "station" else 8, **options)


def fitting_row(name, folder, missed_share):
    """On a craft that is weaker than it reports, over a slow link."""
    craft = craft_like(name, effectiveness=0.7, delay=3)
    trial = tour_of(craft, late_share=missed_share, skipped_share=missed_share)
    flight = load_flight(record(folder / "fit.csv", trial))
    model = identify(flight)
    true, found = model_summary(craft), model_summary(model.craft, model.held_out)
    axes = list(zip(true["axes"].values(), found["axes"].values(), strict=True))
    torque = max(abs(b["effectiveness"] / a["effectiveness"] - 1) for a, b in axes)
    late_s = max(abs(b["lag_s"] + found["delay_s"] - a["lag_s"] - true["delay_s"]) for a, b in axes)
    bending = f"{abs(model.craft.flex.hz / craft.flex.hz - 1):.1%}" if craft.flex else "-"
    settling = max(
        abs(predicted.figures.settle_s / recorded.figures.settle_s - 1)
        for recorded, predicted in paired_manoeuvres(flight, predict(flight, model))
    )
    return (
        f"{name:9}{torque:8.1%}{late_s:12.3f} s{bending:>9}"
        f"{min(model.held_out.values()):14.1%}{settling:20.1%}"
    )


def tune_in_child(recording, goal):
    output = recording.with_suffix(".yaml")
    command = ["tune", recording, "-o", output, "--goal", goal, "--json", "--force"]
    before = os.times()
    done = subprocess.run(
        [sys.executable, "-m", "autopilot", *command], check=True, capture_output=True, text=True
    )
    after = os.times()
    cpu_s = after.children_user + after.children_system
    cpu_s -= before.children_user + before.children_system
    return load_config(output), json.loads(done.stdout), cpu_s


def keeps_margin(trial, config):
    """Checked apart from the tuner's own check: on the true craft, in another flight."""
    others = [
        craft_like(trial.craft.name, effectiveness=factor, delay=trial.craft.delay + 2)
        for factor in (0.5, 2)
    ]
    trials = [replace(trial, craft=each, duration_s=1.5 * trial.duration_s) for each in others]
    return all(fly_offline(each, config).figures().settle_s is not None for each in trials)


def tuning_rows(name, trial, folder):
    default = fly_offline(trial, Config()).figures()
    for start_name, start, goal in TUNINGS:
        recording = record(folder / "tune.csv", tour_of(load_craft(name)), start)
        config, result, cpu_s = tune_in_child(recording, goal)
        before, after = (fly_offline(trial, each).figures() for each in (start, config))
        settling = [
            f"{each.settle_s / default.settle_s:.2f}" if each.settle_s else "never"
            for each in (before, after)
        ]
        yield (
            f"{name:9}{start_name:13}{goal:10}{'yes' if result['changed'] else 'no':9}"
            f"{settling[0]:>6}{settling[1]:>7}{after.effort_s / default.effort_s:8.2f}"
            f"{'yes' if keeps_margin(trial, config) else 'NO':>8}{cpu_s:6.0f} s"
        )


def main(names):
    scenarios = load_scenarios()
    trials = {flight.partition("-")[0]: scenarios[flight] for flight in FLIGHTS}
    print(f"Python {platform.python_version()}, {platform.system()}, {os.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as folder:
        for share in (0.0, 0.1):
            print(f"\nThe fit's largest errors, with {share:.0%} of ticks late and as many skipped")
            print("craft      torque   delay + lag  bending  held-out fit  predicted settling")
            for name in names or trials:
                print(fitting_row(name, Path(folder), share), flush=True)
        print("\nSettling before and after tuning, and effort after, over the default config's")
        print("craft    start        goal      changed  before  after  effort  margin     CPU")
        for name in names or trials:
            for row in tuning_rows(name, trials[name], Path(folder)):
                print(row, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
