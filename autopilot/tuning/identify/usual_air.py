"""What the air does to a usual vessel, for where a flight leaves that in doubt.

In air the input mostly balances the airflow, so a fit can trade the air's terms against each other.
Each is weighed against its usual value by the inverse of their variances.
"""

import math

from autopilot.identification.fitter import Estimate
from autopilot.identification.refinement import AxisModel
from autopilot.signals import AXES
from autopilot.sim.craft import Air, Craft, PerAxis
from autopilot.tuning.identify.fitted_craft import Models, rounded

# A tail at this angle of attack pushes about as hard as its surface does at full deflection.
DEFLECTION_RAD = math.radians(20)
# A fit's doubt is a bound, and stands for about this many standard deviations.
_DEVIATIONS_PER_DOUBT = 3.0
# Wings bend the path after the nose far sooner than a rocket's body does, and most in pitch.
_WINGED_PATH_PER_S, _WINGLESS_PATH_PER_S = {"pitch": 1.5, "yaw": 0.3}, 0.05
_TAIL_DAMPING_RATIO = 0.1
# Wings damp a roll. At full aileron, it ends this far behind one that began at its final rate.
_ROLL_LAG_RAD = 0.35
_AIRCRAFT_FLATNESS = 0.7
# The deviation of the usual damping is this share of it, and this much more.
_DAMPING_DEVIATION = (0.7, 0.1)


def weighed_air(craft: Craft, models: Models, pressure_share: float) -> Air:
    """The air of a craft that flies at this share of the dynamic pressure of the fit."""
    wings = wing_share(craft)
    usual_per_s = wings * math.sqrt(_reported_rad_s2(craft, "roll", "surface") / _ROLL_LAG_RAD)
    damping_per_s = {"roll": _damping_per_s(models.get(0), usual_per_s)}
    stiffness_n_m, lift_per_s = {}, {}
    for axis in ("pitch", "yaw"):
        found = models.get(AXES.index(axis))
        usual_per_s2 = _reported_rad_s2(craft, axis, "surface") / DEFLECTION_RAD
        deviation_per_s2 = (usual_per_s2 + _reported_rad_s2(craft, axis)) / 2
        fitted = found and Estimate(*(pressure_share * each for each in found.stiffness_per_s2))
        stiffness_per_s2 = weighed(fitted, usual_per_s2, deviation_per_s2)
        stiffness_n_m[axis] = rounded(stiffness_per_s2 * getattr(craft.inertia, axis))
        usual_per_s = 2 * _TAIL_DAMPING_RATIO * wings * math.sqrt(abs(stiffness_per_s2))
        damping_per_s[axis] = _damping_per_s(found, usual_per_s)
        # The fit gives no doubt for the lift, so it is only kept near the usual one.
        usual_per_s = _WINGLESS_PATH_PER_S + wings * _WINGED_PATH_PER_S[axis]
        path_per_s = found.response.path_per_s if found else usual_per_s
        lift_per_s[axis] = rounded(min(max(path_per_s, usual_per_s / 2), 2 * usual_per_s))
    return Air(
        stiffness=stiffness_n_m["pitch"],
        yaw_stiffness=stiffness_n_m["yaw"],
        damping=PerAxis(**{a: rounded(damping_per_s[a] * getattr(craft.inertia, a)) for a in AXES}),
        lift=PerAxis(**lift_per_s),
    )


def wing_share(craft: Craft) -> float:
    """1 for an aircraft, which is flat and steers with surfaces, and 0 for a rocket with fins."""
    inertia, pitch_rad_s2 = craft.inertia, _reported_rad_s2(craft, "pitch") or 1.0
    # By the perpendicular axis theorem, this is 1 for a flat body. It is 0 for a round one.
    flatness = (inertia.yaw - inertia.pitch) / inertia.roll
    surface_share = _reported_rad_s2(craft, "pitch", "surface") / pitch_rad_s2
    return min(max(flatness / _AIRCRAFT_FLATNESS, 0.0), 1.0) * surface_share


def _reported_rad_s2(craft: Craft, axis: str, kind: str | None = None) -> float:
    torques_n_m = (getattr(a.torque, axis) for a in craft.actuators if kind in (None, a.kind))
    return float(sum(torques_n_m) / getattr(craft.inertia, axis))


def _damping_per_s(found: AxisModel | None, usual_per_s: float) -> float:
    share, least_per_s = _DAMPING_DEVIATION
    deviation_per_s = share * usual_per_s + least_per_s
    return max(0.0, weighed(found.damping_per_s if found else None, usual_per_s, deviation_per_s))


def weighed(found: Estimate | None, usual: float, deviation: float) -> float:
    if found is None or not deviation:
        return usual
    share = deviation**2 / (deviation**2 + (found.doubt / _DEVIATIONS_PER_DOUBT) ** 2)
    return usual + share * (found.value - usual)
