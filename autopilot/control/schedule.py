"""The gain schedule: from the config and the vessel to the gains and limits in force.

The gains in force are the config's times one share per axis. Every command reports the gains, the
share and its reason.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from autopilot.control.settings import Settings
from autopilot.matrices import inverse, product
from autopilot.plant import Corrections, Plant
from autopilot.signals import Backoff, Terms
from frames.algebra import Matrix3, Vector3

# The config's gains count in full up to this much loop time: the usual two ticks of delay, the
# tick for which an input is held, and a little lag. Prediction makes up for part of any more, and
# for most of a lag.
QUICK_LOOP_S = 0.07
DELAY_EXPONENT = 0.8
LAG_WEIGHT = 0.3
# With less authority, full gains would turn the rounding of the attitude into large inputs. The
# noise in the inputs goes with the bandwidth cubed.
AMPLE_AUTHORITY_RAD_S2 = 0.3
# With less authority, control surfaces cannot change the torque as fast as full gains ask. What
# they ask goes with the bandwidth cubed too.
AMPLE_SURFACES_RAD_S2 = 5.0
# A turn asks for no more than the control surfaces can take back in this time.
SURFACE_TRAVEL_S = 0.25
# The observer runs at this share of the larger kp, which leaves room for over twice the torque.
# The air's push changes as the vessel turns. So the second is added in air, or up to the third
# where surfaces steer.
OBSERVER_SHARE, AIR_OBSERVER_BOOST, SURFACE_OBSERVER_BOOST = 0.8, 0.4, 1.1
# The rate loop's kp stays under this many times a known bend's frequency in rad/s. A faster loop
# would depend on every digit of the bend's model.
MODE_RATIO = 1.5
# While the inputs do nothing they are kept small, so that the power returns without a kick.
UNRESPONSIVE_SHARE = 0.4
# Until a fit has confirmed the report, a turn asks for no more than this. The torque may be
# several times the report, and a soft stack bends in proportion to it.
UNCONFIRMED_RAD_S2 = 0.8
# The loops may ask for this much more than a turn plans with, to correct it. In air they may
# ask for all that the config allows, since the vessel may be about to flip.
HEADROOM = 1.5
# An input that swings by less than this is calm. On a strong craft it must also stand for less
# than this angle, at the gains before any back-off.
CALM_INPUT = 0.015
CALM_RAD = 0.002
# The rate loop answers a thruster's least pulse with a swing of up to this many times its size.
PULSE_SWING = 4.0
_SLOWEST_OBSERVER_RAD_S = 0.1


class AxisSchedule(NamedTuple):
    share: float
    """Of the config's kp."""
    reason: Backoff | None
    observer_rad_s: float
    authority_rad_s2: float
    """The true acceleration at full input, in the weaker sense."""
    planned_rad_s2: float
    """The most that a turn may count on."""
    allowed_rad_s2: float
    """The most that the loops may ask for."""
    harmless_swing: float
    """The input may swing this far without counting as an oscillation."""
    slew_per_s: float
    """How fast the input may move."""
    most_input: float


class Schedule(NamedTuple):
    """All that the law needs to know of the config and the vessel. See `AxisSchedule`."""

    shares: Vector3
    reasons: tuple[Backoff | None, Backoff | None, Backoff | None]
    observer_rad_s: Vector3
    authority_rad_s2: Vector3
    planned_rad_s2: Vector3
    allowed_rad_s2: Vector3
    harmless_swing: Vector3
    slew_per_s: Vector3
    most_inputs: Vector3
    settings: Settings
    plant: Plant
    angle_gains: Terms
    rate_gains: Terms
    torque_from_acceleration: Matrix3
    """The torque to ask for, as the game reports torque."""
    hold_s: float
    """How long an input usually stays applied."""


def schedule(
    settings: Settings,
    plant: Plant,
    corrections: Corrections,
    oscillation_shares: Vector3,
    tick_s: float,
    hold_s: float,
    effort_share: float = 1.0,
    roll_share: float = 1.0,
) -> Schedule:
    axes = [
        _axis_schedule(
            axis,
            settings,
            plant,
            corrections,
            oscillation_shares[axis],
            tick_s,
            hold_s,
            effort_share,
            1.0 if axis else 1 - plant.axes[1].shares.gimbal * (1 - roll_share),
        )
        for axis in range(3)
    ]
    shares, *by_axis = zip(*axes, strict=True)
    return Schedule._make(
        (
            shares,
            *by_axis,
            settings,
            plant,
            _scaled(settings.angle_gains, shares),
            _scaled(settings.rate_gains, shares),
            product(inverse(corrections.effectiveness), plant.torque_from_acceleration),
            hold_s,
        )
    )


def _axis_schedule(
    axis: int,
    settings: Settings,
    plant: Plant,
    corrections: Corrections,
    calm_share: float,
    tick_s: float,
    hold_s: float,
    effort_share: float,
    most_input: float,
) -> AxisSchedule:
    kinds = plant.axes[axis].shares
    authority_rad_s2 = plant.axes[axis].weaker_rad_s2 * abs(corrections.effectiveness[axis][axis])
    loop_s = corrections.delay_ticks * tick_s + hold_s + LAG_WEIGHT * corrections.lag_s[axis]
    delay_share = min(1.0, QUICK_LOOP_S / loop_s) ** DELAY_EXPONENT
    share, reason = delay_share, Backoff.DELAY
    ample_rad_s2, lack = AMPLE_AUTHORITY_RAD_S2, Backoff.LITTLE_TORQUE
    if kinds.surface > 0.5:
        ample_rad_s2, lack = AMPLE_SURFACES_RAD_S2 * kinds.surface, Backoff.SLOW_ACTUATORS
    if 0 < authority_rad_s2 < ample_rad_s2 * share**3:
        share, reason = (authority_rad_s2 / ample_rad_s2) ** (1 / 3), lack
    most_kp = MODE_RATIO * math.tau * corrections.mode.hz if axis and corrections.mode else math.inf
    if share * settings.rate_gains.p[axis] > most_kp:
        share, reason = most_kp / settings.rate_gains.p[axis], Backoff.BENDING
    if calm_share < 1:
        share, reason = share * calm_share, Backoff.OSCILLATION
    kp = share * max(settings.rate_gains.p[axis], settings.angle_gains.p[axis])
    boost = max(AIR_OBSERVER_BOOST * plant.in_air, SURFACE_OBSERVER_BOOST * kinds.surface)
    observer_rad_s = max(kp * (OBSERVER_SHARE + boost), _SLOWEST_OBSERVER_RAD_S)
    if not corrections.responds[axis]:
        share, reason = share * UNRESPONSIVE_SHARE, Backoff.NO_RESPONSE

    # Staging or the throttle can multiply what is on its way, so slower loops ask for less.
    planned_rad_s2 = settings.max_acceleration_rad_s2 * (delay_share * calm_share) ** 2
    if settings.adapt and not corrections.is_confirmed[axis]:
        planned_rad_s2 = min(planned_rad_s2, UNCONFIRMED_RAD_S2 * delay_share * calm_share)
    if effort_share < 1:
        planned_rad_s2 = effort_share * min(authority_rad_s2, planned_rad_s2)
    if most_input < 1:
        planned_rad_s2 = min(planned_rad_s2, most_input * authority_rad_s2)
    slew_per_s = math.inf
    if kinds.surface:
        # Quicker surfaces and the other actuators then keep in step, so one model fits them all.
        # Shared fins must not be outrun on any axis, if one axis depends on them.
        sharing = plant.axes if plant.has_shared_fins else plant.axes[axis : axis + 1]
        dependence = max(each.shares.surface for each in sharing)
        slew_per_s = plant.surface_rate_per_s / min(1.0, 1.5 * dependence) ** 2
        travel = plant.surface_rate_per_s * SURFACE_TRAVEL_S / kinds.surface
        planned_rad_s2 = min(planned_rad_s2, authority_rad_s2 * travel)

    allowed_rad_s2 = math.inf if plant.in_air else HEADROOM * planned_rad_s2
    input_per_rad = kp * observer_rad_s / (authority_rad_s2 or 1.0)
    calm_input = min(CALM_INPUT, CALM_RAD * input_per_rad / calm_share**2)
    return AxisSchedule(
        share,
        reason if share < 1 else Backoff.BENDING if min(effort_share, most_input) < 1 else None,
        observer_rad_s,
        authority_rad_s2,
        planned_rad_s2,
        min(allowed_rad_s2, settings.max_acceleration_rad_s2),
        calm_input + kinds.rcs * settings.min_pulse * min(1.0, PULSE_SWING * kp * hold_s),
        slew_per_s,
        most_input,
    )


def _scaled(gains: Terms, shares: Sequence[float]) -> Terms:
    """The same loop, slower by the share. An integral gain is per second squared."""
    (p, i, d), (a, b, c) = gains, shares
    return Terms(
        (p[0] * a, p[1] * b, p[2] * c),
        (i[0] * a * a, i[1] * b * b, i[2] * c * c),
        (d[0] * a, d[1] * b, d[2] * c),
    )
