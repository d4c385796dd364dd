"""The gain schedule: from the config and the vessel to the gains and limits in force.

The gains in force are the config's times one share per axis. Every command reports the gains, the
share and its reason.
"""

from typing import NamedTuple

from autopilot.control.settings import Settings
from autopilot.matrices import inverse, product, triple
from autopilot.plant import SURFACE_RATE_PER_S, Corrections, Plant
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
AMPLE_AUTHORITY_RAD_S2 = 0.2
# With less authority, control surfaces cannot change the torque as fast as full gains ask. What
# they ask goes with the bandwidth cubed too.
AMPLE_SURFACES_RAD_S2 = 8.0
# A turn asks for no more than the control surfaces can take back in this time.
SURFACE_TRAVEL_S = 0.25
# The air's push changes as the vessel turns, so where surfaces steer, the observer is faster.
AIR_OBSERVER_BOOST = 0.7
# An input that swings by less than this is calm. On a strong craft it must also stand for less
# than this angle.
CALM_INPUT = 0.04
CALM_RAD = 0.002
_SLOWEST_OBSERVER_RAD_S = 0.1


class Schedule(NamedTuple):
    """All that the law needs to know of the config and the vessel, per axis."""

    settings: Settings
    plant: Plant
    shares: Vector3
    reasons: tuple[Backoff | None, Backoff | None, Backoff | None]
    angle_gains: Terms
    rate_gains: Terms
    observer_rad_s: Vector3
    authority_rad_s2: Vector3
    """The true acceleration at full input, in the weaker sense."""
    allowed_rad_s2: Vector3
    """The most that a turn may ask for."""
    harmless_swing: Vector3
    """An input may swing this far without counting as an oscillation."""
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
) -> Schedule:
    shares, reasons, observers, authorities, allowed, swings = [], [], [], [], [], []
    for axis, reported in enumerate(plant.axes):
        authority_rad_s2 = reported.weaker_rad_s2 * abs(corrections.effectiveness[axis][axis])
        surfaces, calm_share = reported.shares.surface, oscillation_shares[axis]
        loop_s = corrections.delay_ticks * tick_s + hold_s + LAG_WEIGHT * corrections.lag_s[axis]
        delay_share = min(1.0, QUICK_LOOP_S / loop_s) ** DELAY_EXPONENT
        share, reason = delay_share, Backoff.DELAY
        ample_rad_s2, lack = AMPLE_AUTHORITY_RAD_S2, Backoff.LITTLE_TORQUE
        if surfaces > 0.5:
            ample_rad_s2, lack = AMPLE_SURFACES_RAD_S2 * surfaces, Backoff.SLOW_ACTUATORS
        if 0 < authority_rad_s2 < ample_rad_s2 * share**3:
            share, reason = (authority_rad_s2 / ample_rad_s2) ** (1 / 3), lack
        if calm_share < 1:
            share, reason = share * calm_share, Backoff.OSCILLATION
        shares.append(share)
        reasons.append(reason if share < 1 else None)
        authorities.append(authority_rad_s2)

        kp = share * max(settings.rate_gains.p[axis], settings.angle_gains.p[axis])
        observers.append(max(kp * (1 + AIR_OBSERVER_BOOST * surfaces), _SLOWEST_OBSERVER_RAD_S))
        # Staging or the throttle can multiply what is on its way, so a slow link sends less.
        most_rad_s2 = settings.max_acceleration_rad_s2 * delay_share**2 * calm_share
        if surfaces:
            travel = SURFACE_RATE_PER_S * SURFACE_TRAVEL_S / surfaces
            most_rad_s2 = min(most_rad_s2, authority_rad_s2 * travel)
        allowed.append(most_rad_s2)
        calm_input = min(CALM_INPUT, CALM_RAD * kp * observers[-1] / (authority_rad_s2 or 1.0))
        swings.append(calm_input + reported.shares.rcs * settings.min_pulse)
    return Schedule(
        settings,
        plant,
        triple(shares),
        (reasons[0], reasons[1], reasons[2]),
        _scaled(settings.angle_gains, triple(shares)),
        _scaled(settings.rate_gains, triple(shares)),
        triple(observers),
        triple(authorities),
        triple(allowed),
        triple(swings),
        product(inverse(corrections.effectiveness), plant.torque_from_acceleration),
        hold_s,
    )


def _scaled(gains: Terms, shares: Vector3) -> Terms:
    """The same loop, slower by the share. An integral gain is per second squared."""
    (p, i, d), (a, b, c) = gains, shares
    return Terms(
        (p[0] * a, p[1] * b, p[2] * c),
        (i[0] * a * a, i[1] * b * b, i[2] * c * c),
        (d[0] * a, d[1] * b, d[2] * c),
    )
