"""How well `autopilot tune` fits a recording, and how well its gains then fly the true craft."""

import math
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from autopilot.bench.flights import SIMPLE, load_entries, trial_of
from autopilot.bench.long_recording import record
from autopilot.bench.request import Request, Scorecard, Table, shown
from autopilot.bench.usage import computer, run_autopilot
from autopilot.config import load_config
from autopilot.config.model import Config
from autopilot.offline import Trial, fly_offline
from autopilot.signals import Setpoint
from frames import Quaternion

_FLIGHTS = "capsule-90 probe-90 station-90 tug-120 booster-20 noodle-30 jet-bank"
# Each craft is weaker than it reports and answers later than usual, for the fit to find.
_TRUTH = {"effectiveness": 0.7, "delay": 3}
_SLOW = {"gains": {"all": {"angle": {"kp": 0.15}, "rate": {"kp": 0.6}}}, "limits": {"braking": 0.3}}
_SHAKY = {"gains": {"all": {"angle": {"kp": 30, "ki": 20}, "rate": {"kp": 0.3, "ki": 30}}}}
_STARTS: dict[str, dict[str, Any]] = {"given": {}, "slow": _SLOW, "shaky": _SHAKY}
_TUNINGS = (("slow", "balanced"), ("shaky", "balanced"), ("given", "speed"), ("given", "fuel"))
_TOUR_DEG = ((0, 10, 20), (10, 0, -10))


def tuner(request: Request) -> Scorecard:
    names = request.chosen(_FLIGHTS.split(), ("capsule-90",))
    jobs = [(name, *tuning) for name in names for tuning in _TUNINGS[: request.is_brief or None]]
    tunings = request.in_turn(partial(_tune, request.config), jobs)
    fits = [
        [*job, f"{each['torque_error']:.1%}", shown(each["delay_error_s"], 3)]
        for job, each in zip(jobs, tunings, strict=True)
    ]
    flown = [
        [
            *job,
            *(shown(each[key]) for key in ("before_s", "after_s", "effort_s")),
            "yes" if each["keeps_margin"] else "NO",
            shown(each["time_s"], 0),
        ]
        for job, each in zip(jobs, tunings, strict=True)
    ]
    keys = ["Flight", "Start", "Goal"]
    tables = [
        Table("The fit's largest errors", [*keys, "Torque", "Delay and lag s"], fits),
        Table(
            "Settling on the true craft",
            [*keys, "Before s", "After s", "Effort s", "Margin", "CPU s"],
            flown,
        ),
    ]
    return Scorecard({"tunings": tunings}, tables, [computer()])


def _tune(config: Config, job: tuple[str, str, str]) -> dict[str, Any]:
    name, start_name, goal = job
    entry, start = load_entries(SIMPLE)[name] | _TRUTH, config.updated(_STARTS[start_name])
    trial = trial_of(entry)
    with tempfile.TemporaryDirectory() as folder:
        recording, output = Path(folder, "tour.csv"), Path(folder, "gains.yaml")
        record(recording, _tour(trial), start)
        run = run_autopilot("tune", recording, "-o", output, "--goal", goal, "--json")
        tuned = load_config(output)
    before, after = (fly_offline(trial, each).figures() for each in (start, tuned))
    return {
        "flight": name,
        "start": start_name,
        "goal": goal,
        **_fit_errors(run.result(), trial),
        "before_s": before.settle_s,
        "after_s": after.settle_s,
        "effort_s": after.effort_s,
        "keeps_margin": _keeps_margin(entry, tuned),
        "time_s": run.time_s,
    }


def _tour(trial: Trial) -> Trial:
    leg_s = 25 if trial.craft.name == "station" else 8
    legs = [Setpoint(Quaternion.from_euler("ZYX", map(math.radians, leg))) for leg in _TOUR_DEG]
    return Trial(trial.craft, leg_s * len(legs), lambda time_s: legs[int(time_s / leg_s)])


def _fit_errors(found: dict[str, Any], trial: Trial) -> dict[str, float]:
    """A fit cannot tell an actuator's lag from the link's delay, so their sum is judged."""
    craft = trial.craft.model_dump()
    torque_errors, delay_errors_s = [0.0], [0.0]
    for axis, fitted in found["axes"].items():
        if fitted["effectiveness"] is not None:
            lags = [(each["torque"][axis], each["lag"]) for each in craft["actuators"]]
            lag_s = sum(torque * lag for torque, lag in lags) / sum(torque for torque, _ in lags)
            late_s = craft["delay"] * craft["tick"] + lag_s
            torque_errors.append(abs(fitted["effectiveness"] / craft["effectiveness"][axis] - 1))
            delay_errors_s.append(abs(fitted["lag_s"] + found["delay_s"] - late_s))
    return {"torque_error": max(torque_errors), "delay_error_s": max(delay_errors_s)}


def _keeps_margin(entry: dict[str, Any], config: Config) -> bool:
    """Whether it still settles with half or twice the torque, and two more ticks of delay."""
    trials = [
        trial_of(
            entry | {"effectiveness": entry["effectiveness"] * by, "delay": entry["delay"] + 2}
        )
        for by in (0.5, 2)
    ]
    longer = (replace(trial, duration_s=1.5 * trial.duration_s) for trial in trials)
    return all(fly_offline(trial, config).figures().settle_s is not None for trial in longer)
