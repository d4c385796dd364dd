"""What `tune` and `replay --predict` print, from the data that `--json` would give."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from autopilot.cli.output import quoted
from autopilot.text import printable

Result = Mapping[str, Any]

MARGIN = "the torque off by a factor of 2 either way and 2 more ticks of delay"
_FIGURES = {
    "settle_s": ("settling", "{:.2f} s"),
    "overshoot_deg": ("overshoot", "{:.2f}°"),
    "regrowth_deg": ("error regrew", "{:.1f}°"),
    "hold_deg": ("hold", "{:.3f}°"),
    "effort_s": ("effort", "{:.3g} s"),
}
_MOST_MANOEUVRES = 20
_NO_TURN = "Warning: no turn settles even on the model, so these gains are not confirmed."
_THIN_MARGINS = "Warning: these margins are thin, and no safer gains were found that fly as well."
_CONFIDENCE = {
    "exact": "This is the craft file itself, so it is as true as the file is.",
    "good": "It predicts this flight well. Trust it at the same throttle, airspeed and stage.",
    "fair": "This flight tells only part of what it needs. Take its figures as rough.",
    "poor": "This flight tells little, so do not rely on it. Larger turns may tell more.",
}
_FOR_A_SCRIPT = """\
  input = kp × error + ki × (the error's sum over seconds) + kd × (its change per second),
  held within ±1. The error is the target less the attitude, about the vessel's own axis. Errors
  and inputs are positive for nose up, nose right and right wing down, as in kRPC's control.pitch,
  .yaw and .roll and kOS's SHIP:CONTROL. Stop the sum while the input is at its limit."""


def describe_model(model: Result) -> list[str]:
    rows = [
        [
            axis,
            _shown("{:.3g} rad/s²", found["authority_rad_s2"], "cannot tell"),
            _shown("{:.2f} × reported", found["effectiveness"]),
            _shown("{:.3f} s", found["lag_s"]),
            _shown("{:,.0f} N m", found["disturbance_n_m"]),
            _shown("{:.1%}", found["held_out_fit"]),
        ]
        for axis, found in model["axes"].items()
    ]
    facts = [f"Delay {model['delay_s']:.2f} s."]
    if bending := model["bending"]:
        facts.append(f"Bends at {bending['hz']:.2f} Hz, with damping {bending['damping']:.3f}.")
    else:
        facts.append("No bending.")
    if air := model["air"]:
        facts.append("The air turns it away from its path." if air["stiffness"] < 0 else "In air.")
    return [
        f"Model of {printable(model['vessel'])}",
        *_table(["axis", "full input", "true torque", "lag", "disturbance", "held-out fit"], rows),
        f"  {' '.join(facts)}",
        f"  {_CONFIDENCE[model['confidence']]}",
    ]


def describe_tuning(result: Result) -> list[str]:
    keys = ("settle_s", "overshoot_deg", "effort_s")
    turns = [
        [turn["turn"], *(_change(key, turn["before"], turn["after"]) for key in keys)]
        for turn in result["turns"]
    ]
    margins = [
        [axis, *(_margin(form, pair.values()) for form in ("{gain_db:.1f} dB", "{phase_deg:.0f}°"))]
        for axis, pair in result["margins"].items()
    ]
    knows_start = result["turns"][0]["before"] is not None
    return [
        "Before -> after, on the model" if knows_start else "With the new gains, on the model",
        *_table(["turn", *(_FIGURES[key][0] for key in keys)], turns),
        *_table(["axis", "gain margin", "phase margin"], margins),
        *(
            []
            if any(each["after"]["settle_s"] is not None for each in result["turns"])
            else [_NO_TURN]
        ),
        *([] if result["is_safe"] else [_THIN_MARGINS]),
        f"It still settles with {MARGIN}."
        if result["keeps_margin"]
        else f"Warning: it does not settle calmly with {MARGIN}.",
        *(["", *_describe_changes(result)] if knows_start else []),
        *(["", *_describe_pid(result["pid"])] if result["pid"] else []),
    ]


def describe_next_steps(result: Result) -> list[str]:
    output = quoted(Path(result["output"]))
    model = f", and the model to {quoted(Path(path))}" if (path := result["craft_file"]) else ""
    lines = [f"Wrote {output}{model}. Next, try:", f"  autopilot fly --config {output}"]
    if result["recording"] and any(each["effectiveness"] for each in result["axes"].values()):
        recording = quoted(Path(result["recording"]))
        lines.append(f"  autopilot replay {recording} --config {output} --predict")
    return lines


def _describe_changes(result: Result) -> list[str]:
    goal = f"the goal '{result['goal']}'"
    defaults = f"The defaults cannot be clearly bettered for {goal}"
    if result["is_default"]:
        heading = f"{defaults}, so {'they are put back' if result['changed'] else 'they are kept'}."
    elif result["changed"]:
        heading = f"Changed for {goal}"
    elif result["confidence"] in ("fair", "poor"):
        heading = "The model is not sure enough of anything better, so the starting config is kept."
    else:
        heading = f"Nothing clearly beats the starting config at {goal}, so it is kept."
    changes = [
        [key, " -> ".join(_shown("{}", value, "null") for value in change.values())]
        for key, change in result["changes"].items()
    ]
    return [heading, *_table(None, changes)]


def _describe_pid(gains: Result) -> list[str]:
    rows = [
        [axis, *(f"{gain * unit:.3g}" for unit in (1, math.radians(1)) for gain in pid.values())]
        for axis, pid in gains.items()
    ]
    headings = ["axis", "per radian: kp", "ki", "kd", "per degree: kp", "ki", "kd"]
    return ["For the PID in your own script", *_table(headings, rows), *_FOR_A_SCRIPT.splitlines()]


def _margin(form: str, pair: Iterable[Result | None]) -> str:
    return " -> ".join(
        form.format(**each) if each["stable"] else "unstable" for each in pair if each
    )


def describe_prediction(result: Result) -> list[str]:
    manoeuvres = result["manoeuvres"]
    rows = [
        [
            f"{each['start_s']:.1f} s",
            f"{each['size_deg']:.0f}°",
            *(_change(key, each["recorded"], each["predicted"]) for key in _FIGURES),
        ]
        for each in manoeuvres[:_MOST_MANOEUVRES]
    ]
    config = "the recorded config" if result["config"] is None else printable(result["config"])
    lines = [*describe_model(result["model"]), "", f"Recorded -> predicted with {config}"]
    if not rows:
        return [*lines, "  The vessel was never steered to a target for long enough to compare."]
    lines += _table(["from", "turn", *(heading for heading, _ in _FIGURES.values())], rows)
    if len(manoeuvres) > len(rows):
        lines.append(f"  And {len(manoeuvres) - len(rows):,} more, which --json lists.")
    return lines


def _change(key: str, before: Result | None, after: Result) -> str:
    return " -> ".join(
        _shown(_FIGURES[key][1], each[key], "unsettled") for each in (before, after) if each
    )


def _shown(form: str, value: object, missing: str = "-") -> str:
    return missing if value is None else form.format(value)


def _table(headings: Sequence[str] | None, rows: Sequence[Sequence[str]]) -> list[str]:
    rows = [headings, *rows] if headings else rows
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
