"""Tell an aircraft from a script's log, and stand in for the game's report of its torque.

An aircraft's input mostly balances the airflow, so its torque can be fitted only near a figure that
is already roughly known. The first moments after each push give one, before the air has answered.
"""

import numpy as np

from autopilot.identification.fitter import Array, Estimate
from autopilot.identification.record import KINDS
from autopilot.identification.refinement import AxisFitter, AxisModel
from autopilot.tuning.identify.axis_models import SPANS_S, moved_axes
from autopilot.tuning.identify.motion import Motion
from autopilot.tuning.identify.stretches import Log
from autopilot.tuning.identify.usual_air import DEFLECTION_RAD, weighed

# By the perpendicular axis theorem, a flat body's inertia in yaw is the sum of the other two.
_FLAT_BODY = (1.0, 1.0, 2.0)
# Wings hold a vessel this stiffly against the air, and a rocket's fins seldom do.
_WINGED_PER_S2 = 3.0
# In units of the fit's doubt: a spring that is plain to see, and a roll from sideslip that shows.
_CLEAR_SPRING, _SHOWING_DIHEDRAL = 2.0, 0.4
# Ailerons have less inertia to turn than the elevator has.
_ROLL_PER_PITCH = 2.0
_USUAL_DEVIATION_SHARE = 0.4


def with_wings_if_shown(log: Log, vessel: range) -> Log:
    """A script's log of an aircraft gets the torque of its surfaces. Any other stays as it is."""
    if log.has_report:
        return log
    motion = Motion(_with_surfaces(log, np.ones(3)), vessel, on_parts=False)
    if moved_axes(log, motion) != [0, 1, 2]:
        return log
    roll, pitch, yaw = models = _first_answers(motion)
    if not _shows_wings(roll, pitch, yaw):
        return log
    # A bend can pass for the air's spring, but then a model without air does as well.
    airless = _first_answers(Motion(log, vessel, on_parts=False))
    ours, theirs = (np.prod([each.residual_rad_s2 for each in fit]) for fit in (models, airless))
    if ours >= theirs:
        return log
    pitch_rad_s2, yaw_rad_s2 = (
        _near_usual(each.effectiveness, each.stiffness_per_s2.value * DEFLECTION_RAD)
        for each in (pitch, yaw)
    )
    roll_rad_s2 = _near_usual(roll.effectiveness, _ROLL_PER_PITCH * pitch_rad_s2)
    return _with_surfaces(log, np.where(log.steered, (roll_rad_s2, pitch_rad_s2, yaw_rad_s2), 0.0))


def _first_answers(motion: Motion) -> list[AxisModel]:
    fitters = (AxisFitter(motion.record, axis, SPANS_S[0], least_delay=0) for axis in range(3))
    return [fitter.model(fitter.search()) for fitter in fitters]


def _shows_wings(roll: AxisModel, pitch: AxisModel, yaw: AxisModel) -> bool:
    """The air holds the nose stiffly both ways. That is clear, or a sideslip also rolls it."""
    springs, slip = (pitch.stiffness_per_s2, yaw.stiffness_per_s2), roll.stiffness_per_s2
    has_dihedral = -slip.value > _SHOWING_DIHEDRAL * slip.doubt
    is_clear = all(each.value > _CLEAR_SPRING * each.doubt for each in springs)
    return all(each.value > _WINGED_PER_S2 for each in springs) and (is_clear or has_dihedral)


def _near_usual(found: Estimate, usual_rad_s2: float) -> float:
    likely_rad_s2 = weighed(found, usual_rad_s2, _USUAL_DEVIATION_SHARE * usual_rad_s2)
    return max(likely_rad_s2, usual_rad_s2 / 2)


def _with_surfaces(log: Log, authority_rad_s2: Array) -> Log:
    inertia_kg_m2 = log.inertia_kg_m2 * _FLAT_BODY
    torque_n_m = np.zeros_like(log.torque_n_m)
    torque_n_m[:, :, KINDS.index("surface")] = (inertia_kg_m2 * authority_rad_s2)[:, None]
    return log._replace(inertia_kg_m2=inertia_kg_m2, torque_n_m=torque_n_m, has_wings=True)
