"""Judge `autopilot tune` on random craft built from parts, which its model does not match.

Each craft is recorded on a few small turns under the starting config, and tuned from that alone.
The start and the result then fly the draw's own flight, which the tuner has not seen.
"""

import contextlib
import math
import statistics
import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from autopilot.bench.outcome import Outcome, fly
from autopilot.bench.part_draws import FAMILIES, PartDraw, draw_parts, lacks_torque
from autopilot.bench.request import Request, Scorecard, Table, shown
from autopilot.bench.working_gains import MOST_GAIN, guesses
from autopilot.config import load_config
from autopilot.config.model import Config
from autopilot.errors import FlightError, InputError
from autopilot.offline import Moment
from autopilot.recording.flight import Flight, flight_of, load_flight
from autopilot.signals import AXES
from autopilot.sim.parts import require_mujoco
from autopilot.tuning.identify.identified import identify_or_use_report
from autopilot.tuning.pattern import simulated_pattern
from autopilot.tuning.search.choice import Chooser
from autopilot.tuning.search.goals import GOALS
from autopilot.tuning.vessel_model import model_of_fit

DRAWS = 48
_SLOW = {"gains": {"all": {"angle": {"kp": 0.15}, "rate": {"kp": 0.6}}}, "limits": {"braking": 0.3}}
_SHAKY = {"gains": {"all": {"angle": {"kp": 30, "ki": 20}, "rate": {"kp": 0.3, "ki": 30}}}}
_JITTERY = {"gains": {"all": {"rate": {"kp": 40, "kd": 2}}}}
_DETUNINGS = (_SLOW, _SHAKY, _JITTERY)
# Factors on the kp, ki and kd of plain gains that work: sluggish, swinging and jittery.
_PLAIN_DETUNINGS = ((0.1, 0.1, 0.3), (3.0, 10.0, 0.3), (6.0, 6.0, 6.0))
_FROM_A_LOG = ", from a script's log"
# A flight is slower than another if it takes over this many times as long, plus these seconds.
_SLOWER = (1.25, 1.0)
_MORE_OVERSHOOT_DEG = 5.0

Row = dict[str, Any]


def tuner(request: Request) -> Scorecard:
    require_mujoco()
    names = request.chosen([str(number) for number in range(DRAWS)], ("0",))
    work = partial(_tune_draw, request.config, request.seed, request.is_brief)
    rows = [row for rows in request.each(work, [int(name) for name in names]) for row in rows]
    starts = dict.fromkeys(row["start"] for row in rows)
    totals = [_totals(start, [row for row in rows if row["start"] == start]) for start in starts]
    troubles = [
        [str(row["draw"]), row["family"], row["start"], row["confidence"], _trouble(row)]
        + [shown(row[key]["settle_s"]) + ", " + row[key]["ending"] for key in ("before", "after")]
        for row in rows
        if _trouble(row)
    ]
    headings = ["Start", "Craft", "Changed", "Worse", "Poor before", "Mended", "Median CPU s"]
    tables = [Table("Tuned on a recording, and flown on the true craft", headings, totals)]
    if troubles:
        headings = ["Draw", "Family", "Start", "Model", "Trouble", "Before s", "After s"]
        tables.append(Table("Where it fell short", headings, troubles))
    left_out = len(names) - len({row["draw"] for row in rows})
    lines = [f"Left out {left_out} of {len(names)} draws, which lack the torque for their flight."]
    return Scorecard({"seed": request.seed, "tunings": rows}, tables, lines)


def _tune_draw(config: Config, seed: int, is_brief: bool, number: int) -> list[Row]:
    if lacks_torque(draw := draw_parts(seed, number)):
        return []
    flown: dict[Config, Outcome] = {}

    def outcome_of(each: Config) -> Outcome:
        if each not in flown:
            flown[each] = fly(draw.trial(), each, ends_early=True)
        return flown[each]

    way = number // len(FAMILIES) % len(_DETUNINGS)
    starts = {"detuned": config.updated(_DETUNINGS[way]), "given": config}
    if not is_brief:
        starts["plain profile"] = load_config("plain")
        if working := next(
            (each for each in guesses(draw) if outcome_of(each).figures.is_good), None
        ):
            starts["working plain"] = working
            starts["detuned plain"] = _scaled(working, _PLAIN_DETUNINGS[way])
            for name in ("working plain", "detuned plain"):
                starts[name + _FROM_A_LOG] = starts[name]

    rows = []
    for name, start in list(starts.items())[: is_brief or None]:
        began_s = time.process_time()
        tuned, confidence = _tuned(draw, start, is_script=name.endswith(_FROM_A_LOG))
        cpu_s = time.process_time() - began_s
        before, after = outcome_of(start), outcome_of(tuned)
        # A PID cannot match the cascade, so under the plain law any good flight will do.
        aim = None if start.law == "plain" else outcome_of(config)
        rows.append(
            {"draw": number, "family": draw.family, "start": name, "confidence": confidence}
            | {"before": before.as_json(), "after": after.as_json(), "cpu_s": cpu_s}
            | {"changed": tuned != start, "is_worse": _is_worse(after, before)}
            | {"was_poor": not _is_up_to(before, aim)}
            | {"is_mended": _is_up_to(after, aim)}
        )
    return rows


def _scaled(config: Config, factors: tuple[float, ...]) -> Config:
    def scaled(axis: str) -> dict[str, float]:
        pairs = zip(config.plain_gains(axis), factors, strict=True)
        return {term: min(gain * factor, MOST_GAIN) for (term, gain), factor in pairs}

    return config.updated({"plain": {axis: scaled(axis) for axis in AXES}})


def _tuned(draw: PartDraw, start: Config, *, is_script: bool) -> tuple[Config, str]:
    ticks: list[Moment] = []
    with contextlib.suppress(FlightError):
        ticks += simulated_pattern(draw.craft, start)
    try:
        flight = script_log_of(ticks) if is_script else flight_of(ticks, start)
        model = model_of_fit(identify_or_use_report(flight, start), start)
        return Chooser(model, start).best(GOALS["balanced"]), model.confidence
    except InputError:
        return start, "none"


def script_log_of(ticks: list[Moment]) -> Flight:
    """Only the time, the navball's angles and the inputs, rounded as a script would print them."""
    lines = ["time,heading,pitch,roll,roll_input,pitch_input,yaw_input"]
    for snapshot, _, command in ticks:
        angles_deg = map(math.degrees, snapshot.inertial_from_body.to_euler("ZYX"))
        lines.append(",".join(f"{x:.4f}" for x in (snapshot.time_s, *angles_deg, *command.inputs)))
    with TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        path.write_text("\n".join([*lines, ""]), encoding="utf-8")
        return load_flight(path)


def _is_up_to(outcome: Outcome, aim: Outcome | None) -> bool:
    return outcome.figures.is_good and not (aim and _is_slower(outcome, aim))


def _is_slower(one: Outcome, other: Outcome) -> bool:
    ours_s, theirs_s = (
        math.inf if each.figures.settle_s is None else each.figures.settle_s
        for each in (one, other)
    )
    return ours_s > _SLOWER[0] * theirs_s + _SLOWER[1]


def _is_worse(after: Outcome, before: Outcome) -> bool:
    """Newly lost, no longer settled and calm, clearly slower, or far further past the target."""
    if not before.figures.is_good:
        return after.ending == "diverged" != before.ending
    more_deg = after.figures.overshoot_deg - before.figures.overshoot_deg
    return not after.figures.is_good or _is_slower(after, before) or more_deg > _MORE_OVERSHOOT_DEG


def _trouble(row: Row) -> str:
    return "worse" if row["is_worse"] else "not mended" * (row["was_poor"] and not row["is_mended"])


def _totals(start: str, rows: list[Row]) -> list[str]:
    poor = [row for row in rows if row["was_poor"]]
    counts = [len(rows), *(sum(row[key] for row in rows) for key in ("changed", "is_worse"))]
    counts += [len(poor), sum(row["is_mended"] for row in poor)]
    return [start, *map(str, counts), shown(statistics.median(row["cpu_s"] for row in rows), 1)]
