"""Prove the report's advice by flying it.

Each draw is a random craft and turn that flies well. One thing is then spoilt, the report's first
advice on that flight is followed, and the turn is flown a third time.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import Any, NamedTuple

from autopilot.bench.luck import Luck
from autopilot.bench.request import Request, Scorecard, Table
from autopilot.bench.simple_draws import with_torque
from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.figures import Figures
from autopilot.offline import Trial, moments, track_of
from autopilot.recording.flight import flight_of
from autopilot.recording.manoeuvres import manoeuvres
from autopilot.report.advice import Advice, advise
from autopilot.report.advice.remedy import value_of, with_settings
from autopilot.report.advice.stand_in import answered
from autopilot.signals import AXES, Setpoint
from autopilot.sim.craft import Craft, Flex, PerAxis
from frames import Quaternion

_Ranges = dict[str, dict[str, tuple[float, float]]]
_DURATION_S = 25.0
_LOST_RAD_S = 50.0
# A spoilt value is drawn from its range. A plain gain's range is a factor on its good value.
_CASCADE_RANGES: _Ranges = {
    "gains.all.angle.kp": {"low": (0.03, 0.4), "high": (40, 400)},
    "gains.all.angle.ki": {"high": (10, 300)},
    "gains.all.angle.kd": {"high": (2, 30)},
    "gains.all.rate.kp": {"low": (0.05, 1), "high": (60, 600)},
    "gains.all.rate.ki": {"high": (200, 5000)},
    "gains.all.rate.kd": {"high": (1, 10)},
    "limits.max_rate_deg_s": {"low": (0.3, 4), "high": (300, 3000)},
    "limits.max_acceleration_deg_s2": {"low": (0.05, 2), "high": (2000, 100_000)},
    "limits.max_spin_up_s": {"low": (0.01, 0.2)},
    "limits.braking": {"low": (0.002, 0.08), "high": (0.97, 1)},
    "limits.deadband_deg": {"high": (1.5, 15)},
    "limits.min_pulse": {"high": (0.5, 1)},
}
_PLAIN_FACTORS: _Ranges = {
    "plain.all.kp": {"low": (0.02, 0.25), "high": (4, 50)},
    "plain.all.ki": {"high": (0.5, 10)},
    "plain.all.kd": {"low": (0.02, 0.4), "high": (4, 50)},
}
_CONDITIONS = ("delay", "missed ticks", "bending", "too little torque", "overpowered")
FAULTS = (
    *(("cascade", key, way) for key, ways in _CASCADE_RANGES.items() for way in ways),
    *(("plain", key, way) for key, ways in _PLAIN_FACTORS.items() for way in ways),
    ("plain", "plain.all.ki", "low"),
    *((law, condition, "") for law in ("cascade", "plain") for condition in _CONDITIONS),
)


class Setup(NamedTuple):
    trial: Trial
    config: Config

    def with_craft(self, change: Callable[[Craft], Craft] = lambda c: c, **keys: Any) -> "Setup":
        assert isinstance(self.trial.craft, Craft)
        craft = change(self.trial.craft).model_copy(update=keys)
        return self._replace(trial=replace(self.trial, craft=craft))


class Case(NamedTuple):
    """How one draw went. Each of the later fields counts only if those before it allow."""

    number: int
    fault: str
    was_good: bool
    good_was_advised: bool
    is_spoilt: bool = False
    advice: str = ""
    is_mended: bool = False
    names_cause: bool = False


def spoilt_flights(request: Request) -> Scorecard:
    cases = request.each(partial(fly_case, request.seed), range(request.count))
    by_fault = defaultdict(list)
    for case in cases:
        by_fault[case.fault].append(case)
    rows = [[fault, *map(str, _tally(each).values())] for fault, each in by_fault.items()]
    headings = ["Fault", "Good", "Advised", "Harmless", "Advised", "Spoilt", "Mended", "Named"]
    total = _tally(cases)
    failed = [case.number for case in cases if case.is_spoilt and not case.is_mended]
    lines = [
        f"The first advice mended {total['mended']} of {total['spoilt']} spoilt flights, and "
        f"named the cause of {total['named']}.",
        f"Advice was given on {total['good_advised']} of {total['good']} good flights, and on "
        f"{total['harmless_advised']} of {total['harmless']} that the fault did not quite spoil.",
    ]
    data = {"seed": request.seed, **total, "not_mended": failed}
    data["cases"] = [case._asdict() for case in cases]
    return Scorecard(data, [Table("The report's first advice, flown", headings, rows)], lines)


def _tally(cases: list[Case]) -> dict[str, int]:
    good = [case for case in cases if case.was_good]
    harmless = [case for case in good if not case.is_spoilt]
    return {
        "good": len(good),
        "good_advised": sum(case.good_was_advised for case in good),
        "harmless": len(harmless),
        "harmless_advised": sum(bool(case.advice) for case in harmless),
        "spoilt": len(good) - len(harmless),
        "mended": sum(case.is_mended for case in good),
        "named": sum(case.names_cause for case in good),
    }


def fly_case(seed: int, number: int) -> Case:
    luck = Luck(f"advice {seed} {number}")
    law, fault, way = FAULTS[number % len(FAULTS)]
    name = f"{fault} too {way}" if way else f"{fault} ({law})"
    sound = _draw(luck, law, fault, way)
    good, advice = _fly(sound)
    case = Case(number, name, _is_clean(good), bool(advice))
    if not case.was_good:
        return case
    spoilt = _spoil(luck, sound, fault, way)
    figures, advice = _fly(spoilt)
    # These two leave another craft than the one that flew well, so any good flight counts.
    is_as_good = (
        _is_clean if fault in ("too little torque", "overpowered") else partial(_is_nearly, good)
    )
    case = case._replace(is_spoilt=not is_as_good(figures))
    if not advice:
        return case
    first = advice[0]
    case = case._replace(advice=f"{first.finding} {first.fix}")
    if not case.is_spoilt:
        return case
    is_mended = is_as_good(_fly(_follow(spoilt, first), advised=False)[0])
    return case._replace(is_mended=is_mended, names_cause=_names(first, fault))


def _is_clean(figures: Figures) -> bool:
    return figures.settle_s is not None and figures.overshoot_deg < 3 and figures.chatter < 0.1


def _is_nearly(good: Figures, figures: Figures) -> bool:
    """Within twice the time and 2 s, 3° more overshoot and 0.1 more chatter."""
    assert good.settle_s is not None
    return (
        figures.settle_s is not None
        and figures.settle_s <= 2 * good.settle_s + 2
        and figures.overshoot_deg <= good.overshoot_deg + 3
        and figures.chatter <= good.chatter + 0.1
    )


def _names(advice: Advice, fault: str) -> bool:
    kinds = dict(zip(_CONDITIONS, ("delay", "delay", "wobble", "torque", "torque"), strict=True))
    return advice.kind == kinds[fault] if fault in kinds else f"`{fault}`" in advice.fix


def _fly(setup: Setup, *, advised: bool = True) -> tuple[Figures, list[Advice]]:
    flown = moments(setup.trial, Controller(setup.config))
    ticks = list(takewhile(lambda tick: math.hypot(*tick.snapshot.rate_rad_s) < _LOST_RAD_S, flown))
    figures = track_of(ticks).figures()
    if not advised:
        return figures, []
    flight = flight_of(answered(ticks), setup.config)
    return figures, advise(flight, manoeuvres(flight))


def _draw(luck: Luck, law: str, fault: str, way: str) -> Setup:
    # Only a steady push calls for an integral, and it winds up in any but a small turn.
    needs_trim = (fault, way) == ("plain.all.ki", "low")
    turn_rad = math.radians(luck.uniform(3, 8) if needs_trim else luck.uniform(15, 120))
    authority_rad_s2 = luck.spread(0.15, 5)
    inertia = {axis: 1e4 * luck.uniform(0.8, 1.2) for axis in AXES}
    inertia["roll"] *= luck.uniform(0.2, 1)
    torque = {axis: inertia[axis] * authority_rad_s2 * luck.uniform(1, 1.5) for axis in AXES}
    wheel, rcs = {"kind": "wheel", "lag": 0.022}, {"kind": "rcs", "threshold": 0.05}
    # The plain law does not pulse thrusters, so it seldom flies them well to begin with.
    actuator = luck.choice([wheel, {"kind": "gimbal", "lag": 0.1}, *[rcs] * (law == "cascade")])
    effectiveness = luck.uniform(0.8, 1.25)
    trim = luck.uniform(0.2, 0.4) if needs_trim else luck.uniform(0, 0.3) * (law == "cascade")
    craft = Craft.model_validate(
        {
            "inertia": inertia,
            "actuators": [(rcs if fault == "limits.min_pulse" else actuator) | {"torque": torque}],
            "effectiveness": effectiveness,
            "disturbance": {"pitch": trim * torque["pitch"] * (needs_trim or luck.chance(0.4))},
            "delay": luck.choice((1, 2, 2)),
        }
    )
    axis = (luck.uniform(-0.4, 0.4), luck.gauss(0, 1), luck.gauss(0, 1))
    turn = Quaternion.from_rotation_vector([turn_rad * part / math.hypot(*axis) for part in axis])
    setpoint = Setpoint(turn)
    trial = Trial(craft, _DURATION_S, lambda _: setpoint, seed=luck.randrange(1 << 30))
    if law == "cascade":
        return Setup(trial, Config())
    # Gains as a player might have found them by hand: good, but not the best.
    kd = luck.uniform(2.5, 4.5) / authority_rad_s2
    kp = kd / (luck.uniform(0.5, 0.7) * math.sqrt(turn_rad / authority_rad_s2) + 0.4)
    gains = {"kp": kp, "ki": needs_trim * kp * luck.uniform(0.2, 0.4), "kd": kd}
    return Setup(trial, Config().updated({"law": "plain", "plain": {"all": gains}}))


def _spoil(luck: Luck, sound: Setup, fault: str, way: str) -> Setup:
    trial, config = sound
    assert isinstance(trial.craft, Craft)
    if fault in _CASCADE_RANGES:
        value = luck.spread(*_CASCADE_RANGES[fault][way])
    elif (fault, way) == ("plain.all.ki", "low"):
        value = 0.0
    elif fault in _PLAIN_FACTORS:
        good_value = value_of(config, fault) or config.plain.all.kp
        value = good_value * luck.spread(*_PLAIN_FACTORS[fault][way])
    else:
        return _spoil_conditions(luck, sound, trial.craft, fault)
    return Setup(trial, with_settings(config, {fault: float(f"{value:.3g}")}))


def _spoil_conditions(luck: Luck, sound: Setup, craft: Craft, fault: str) -> Setup:
    if fault == "delay":
        return sound.with_craft(delay=luck.randint(6, 15))
    if fault == "missed ticks":
        return sound._replace(trial=replace(sound.trial, skipped_share=luck.uniform(0.6, 0.92)))
    if fault == "bending":
        flex = Flex(
            hz=luck.spread(0.8, 4), damping=luck.spread(0.01, 0.05), gain=-luck.spread(1, 4)
        )
        return sound.with_craft(flex=flex)
    if fault == "overpowered":
        push_n_m = craft.actuators[0].torque.pitch * craft.effectiveness.pitch
        return sound.with_craft(disturbance=PerAxis(pitch=push_n_m * luck.either_way(1.05, 1.6)))
    # Even a turn at full torque now takes longer than the flight lasts.
    turn_rad = Quaternion.identity().angle_to(sound.trial.setpoint_at(0).inertial_from_desired)
    left_rad_s2 = 4 * turn_rad / (luck.spread(1.1, 4) * _DURATION_S) ** 2
    authority_rad_s2 = craft.actuators[0].torque.pitch / craft.inertia.pitch
    weakened = partial(with_torque, factor=left_rad_s2 / authority_rad_s2)
    return sound.with_craft(weakened, disturbance=PerAxis())


def _follow(setup: Setup, advice: Advice) -> Setup:
    """Do what the advice says, and nothing else."""
    conditions = advice.conditions
    missed_share = conditions.get("missed_share", setup.trial.skipped_share)
    trial = replace(setup.trial, skipped_share=missed_share)
    setup = Setup(trial, with_settings(setup.config, advice.settings))
    if "delay_ticks" in conditions:
        setup = setup.with_craft(delay=int(conditions["delay_ticks"]))
    if "bending" in conditions:
        setup = setup.with_craft(flex=None)
    return setup.with_craft(partial(with_torque, factor=conditions.get("torque_factor", 1.0)))
