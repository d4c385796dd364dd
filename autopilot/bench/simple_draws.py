"""Random simple craft and flights, far wider than the benchmark's, to find where the law breaks."""

import math
from typing import Any

from autopilot.bench.luck import Luck
from autopilot.figures import SETTLED_DEG
from autopilot.offline import Trial
from autopilot.plant import RCS_THRESHOLD
from autopilot.signals import AXES, Setpoint
from autopilot.sim.craft import Craft, PerAxis
from frames import Quaternion

_LEAST_AUTHORITY_RAD_S2 = 0.003
_MOST_AUTHORITY_RAD_S2 = 500.0
_MOST_STIFFNESS_PER_S2 = 20.0


def draw_trial(seed: int, number: int) -> Trial:
    """The same flight for the same seed and number, on any machine."""
    luck = Luck(f"{seed}/{number}")
    craft = _draw_craft(luck)
    desired = _draw_target(luck, in_air=craft.air is not None)
    mid_turn_s = luck.uniform(0.2, 0.7) * _turn_s(craft, desired.angle_to(Quaternion.identity()))
    refits = _draw_refits(luck, craft, mid_turn_s)
    half_turn_s = max(_turn_s(each, math.pi) for each in (craft, *(r for _, r in refits[-1:])))
    # A tumble that the craft could stop in a few seconds.
    tumble_rad_s = min(0.5, 3 * min(true_authorities_rad_s2(craft))) * (luck.random() < 0.3)
    roll, pitch, yaw = (tumble_rad_s * luck.uniform(-1, 1) for _ in AXES)
    setpoint = Setpoint(desired)
    return Trial(
        craft,
        duration_s=60 + 4 * half_turn_s,
        setpoint_at=lambda _: setpoint,
        start_rate_rad_s=(roll, pitch, yaw),
        refits=refits,
        late_share=luck.uniform(0, 0.3) * (luck.random() < 0.5),
        skipped_share=luck.uniform(0, 0.2) * (luck.random() < 0.5),
        seed=luck.getrandbits(32),
    )


def why_unflyable(trial: Trial) -> str | None:
    """The rule that leaves a draw out, if one does. It looks at the craft and at no flight."""
    for craft in (trial.craft, *(craft for _, craft in trial.refits)):
        assert isinstance(craft, Craft)
        blind_s = (craft.delay + 1) * craft.tick
        drift_rad = _least_pulse_rad_s(craft, trial) * blind_s
        if trial.late_share or trial.skipped_share:
            # A pulse then acts twice now and again, and is answered a tick later.
            drift_rad *= 2 * (blind_s + craft.tick) / blind_s
        if drift_rad > math.radians(SETTLED_DEG):
            return "the least RCS pulse drifts over 1° before it can be answered"
        if craft.air and craft.air.stiffness < 0:
            inertia = min(craft.inertia.pitch, craft.inertia.yaw)
            lag_s = min(each.lag for each in craft.actuators)
            if math.sqrt(-craft.air.stiffness / inertia) * (blind_s + lag_s) > math.log(2):
                return "unstable air doubles an error before the controls can answer it"
    return None


def _least_pulse_rad_s(craft: Craft, trial: Trial) -> float:
    """The largest least pulse among the axes that cannot hold the target without pulses."""
    _, right, down = trial.setpoint_at(0).inertial_from_desired.inverse().rotate((1, 0, 0))
    stiffness_n_m = abs(craft.air.stiffness) if craft.air else 0.0
    pulses_rad_s = [0.0]
    for axis, off_flow in zip(AXES, (0.0, down, right), strict=True):
        scale = RCS_THRESHOLD * getattr(craft.effectiveness, axis)
        total_n_m = scale * sum(getattr(each.torque, axis) for each in craft.actuators)
        rcs_n_m = scale * sum(getattr(a.torque, axis) for a in craft.actuators if a.threshold)
        # Between these two torques there is no steady input.
        if total_n_m - rcs_n_m <= stiffness_n_m * abs(off_flow) < total_n_m:
            pulses_rad_s.append(rcs_n_m / getattr(craft.inertia, axis) * craft.tick)
    return max(pulses_rad_s)


def true_authorities_rad_s2(craft: Craft) -> list[float]:
    return [
        getattr(craft.effectiveness, axis) * authority
        for axis, authority in zip(AXES, _reported_authorities_rad_s2(craft), strict=True)
    ]


def _reported_authorities_rad_s2(craft: Craft) -> list[float]:
    return [
        sum(getattr(each.torque, axis) for each in craft.actuators) / getattr(craft.inertia, axis)
        for axis in AXES
    ]


def _draw_craft(luck: Luck) -> Craft:
    size = luck.spread(1e2, 1e7)
    roll_ratio = luck.spread(0.05, 1.2)
    yaw_ratio = 1 + roll_ratio * luck.uniform(-0.3, 0.5)
    inertia = {"roll": size * roll_ratio, "pitch": size, "yaw": size * yaw_ratio}
    typical = luck.spread(_LEAST_AUTHORITY_RAD_S2, _MOST_AUTHORITY_RAD_S2)
    authority = {axis: typical * luck.spread(1 / 3, 3) for axis in AXES}
    torque = {
        axis: inertia[axis] * min(max(each, _LEAST_AUTHORITY_RAD_S2), _MOST_AUTHORITY_RAD_S2)
        for axis, each in authority.items()
    }
    effectiveness = luck.spread(0.25, 4)
    craft: dict[str, Any] = {
        "inertia": inertia,
        "actuators": _draw_actuators(luck, torque),
        "effectiveness": effectiveness,
        "gyroscopic": luck.random() < 0.5,
        "tick": 0.02 if luck.random() < 0.5 else luck.uniform(0.02, 0.08),
        "delay": luck.randint(1, 5),
        "noise": luck.spread(2e-5, 1e-3),
        "rate_bias": luck.choice((0, 0.0003, -0.0003)),
    }
    if luck.random() < 0.3:
        craft["flex"] = {
            "hz": luck.spread(0.7, 5),
            "damping": luck.uniform(0.03, 0.08),
            "gain": luck.uniform(-1, 1),
        }
    if luck.random() < 0.3:
        most_n_m = effectiveness * min(torque["pitch"], torque["yaw"])
        stiffness = luck.uniform(-1, 1) * min(0.8 * most_n_m, _MOST_STIFFNESS_PER_S2 * size)
        damping_per_s = luck.uniform(0.1, 0.6) * math.sqrt(abs(stiffness) / size)
        damping = {axis: damping_per_s * inertia[axis] for axis in AXES}
        craft["air"] = {"stiffness": stiffness, "damping": damping}
    return Craft.model_validate(craft)


def _draw_actuators(luck: Luck, torque: dict[str, float]) -> list[dict[str, Any]]:
    kinds = luck.sample(("wheel", "rcs", "gimbal", "surface"), luck.choice((1, 1, 2, 2, 3, 4)))
    weights = {kind: {axis: luck.uniform(0.1, 1) for axis in AXES} for kind in kinds}
    if "gimbal" in kinds and len(kinds) > 1:
        weights["gimbal"]["roll"] *= luck.random() < 0.5
    traits = {
        "wheel": {"lag": luck.choice((0.022, luck.uniform(0, 0.25)))},
        "rcs": {"threshold": RCS_THRESHOLD},
        "gimbal": {"lag": luck.uniform(0, 0.25)},
        "surface": {"rate": luck.choice((1.67, luck.uniform(1, 4)))},
    }
    totals = {axis: sum(weights[kind][axis] for kind in kinds) for axis in AXES}
    return [
        {"kind": kind, "torque": {a: torque[a] * weights[kind][a] / totals[a] for a in AXES}}
        | traits[kind]
        for kind in kinds
    ]


def _draw_target(luck: Luck, *, in_air: bool) -> Quaternion:
    if not in_air:
        return Quaternion(*(luck.gauss(0, 1) for _ in range(4)))
    # Nobody flies broadside to the air, where a stable craft is no longer stable.
    yaw, pitch = (math.radians(luck.uniform(-30, 30)) for _ in range(2))
    return Quaternion.from_euler("ZYX", (yaw, pitch, luck.uniform(-math.pi, math.pi)))


def _draw_refits(luck: Luck, craft: Craft, at_s: float) -> tuple[tuple[float, Craft], ...]:
    event = luck.choice((None, None, None, "stage", "throttle", "outage"))
    authorities = _reported_authorities_rad_s2(craft)
    if event == "outage":
        # Engines that stop are reported. Wheels without power are not.
        dead = luck.choice((with_torque(craft, 0), _with(craft, effectiveness=PerAxis())))
        return ((at_s, dead), (at_s + luck.uniform(2, 6), craft))
    if event == "throttle" and 10 * max(authorities) <= _MOST_AUTHORITY_RAD_S2:
        return ((at_s, with_torque(craft, 10)),)
    if event == "stage":
        lighter = 20 * max(authorities) <= _MOST_AUTHORITY_RAD_S2
        if lighter and (luck.random() < 0.7 or min(authorities) / 20 < _LEAST_AUTHORITY_RAD_S2):
            # What is dropped takes its share of the air's forces with it.
            air = craft.air and craft.air.model_copy(
                update={
                    "stiffness": craft.air.stiffness / 20,
                    "damping": _scaled(craft.air.damping, 1 / 20),
                }
            )
            return ((at_s, _with(craft, inertia=_scaled(craft.inertia, 1 / 20), air=air)),)
        return ((at_s, _with(craft, inertia=_scaled(craft.inertia, 20))),)
    return ()


def _turn_s(craft: Craft, angle_rad: float) -> float:
    """Roughly how long a turn takes at full torque on the weakest axis, at up to 90°/s."""
    return 2 * math.sqrt(angle_rad / min(true_authorities_rad_s2(craft))) + angle_rad / (
        math.pi / 2
    )


def _with(craft: Craft, **changes: object) -> Craft:
    return craft.model_copy(update=changes)


def with_torque(craft: Craft, factor: float) -> Craft:
    actuators = [
        a.model_copy(update={"torque": _scaled(a.torque, factor)}) for a in craft.actuators
    ]
    return _with(craft, actuators=tuple(actuators))


def _scaled(values: PerAxis, factor: float) -> PerAxis:
    return PerAxis(**{axis: value * factor for axis, value in values})
