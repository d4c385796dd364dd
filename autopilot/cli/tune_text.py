"""What `tune` and `replay --predict` print, from the data that `--json` would give."""

from collections.abc import Mapping, Sequence
from typing import Any

from autopilot.text import printable

Result = Mapping[str, Any]

MARGIN = "the torque off by a factor of 2 either way and 2 more ticks of delay"
_FIGURES = {
    "settle_s": ("settling", "{:.2f} s"),
    "overshoot_deg": ("overshoot", "{:.2f}°"),
    "hold_deg": ("hold", "{:.3f}°"),
    "effort_s": ("effort", "{:.3g} s"),
}
_MOST_MANOEUVRES = 20


def describe_model(model: Result) -> list[str]:
    rows = [
        [
            axis,
            _shown("{:.2f} × reported", found["effectiveness"], "cannot tell"),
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
        facts.append(f"Air with a stiffness of {air['stiffness']:,.0f} N m.")
    return [
        f"Model of {printable(model['vessel'])}",
        *_table(["axis", "true torque", "lag", "disturbance", "fit on held-out data"], rows),
        f"  {' '.join(facts)}",
    ]


def describe_tuning(result: Result) -> list[str]:
    rows = [
        [turn["turn"], *(_change(key, turn["before"], turn["after"]) for key in turn["after"])]
        for turn in result["turns"]
    ]
    changes = [
        [
            key,
            f"{_shown('{}', change['before'], 'null')} -> {_shown('{}', change['after'], 'null')}",
        ]
        for key, change in result["changes"].items()
    ]
    goal = f"the goal '{result['goal']}'"
    return [
        "Before -> after, on the model",
        *_table(["turn", "settling", "effort"], rows),
        "",
        f"Changed for {goal}"
        if changes
        else f"Nothing beats the starting config at {goal}, so it is kept.",
        *_table(None, changes),
        f"It still settles with {MARGIN}."
        if result["keeps_margin"]
        else f"Warning: no config was found that settles with {MARGIN}.",
    ]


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


def _change(key: str, before: Result, after: Result) -> str:
    return " -> ".join(_shown(_FIGURES[key][1], each[key], "unsettled") for each in (before, after))


def _shown(form: str, value: object, missing: str = "-") -> str:
    return missing if value is None else form.format(value)


def _table(headings: Sequence[str] | None, rows: Sequence[Sequence[str]]) -> list[str]:
    rows = [headings, *rows] if headings else rows
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
