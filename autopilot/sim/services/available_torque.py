"""The torque that kRPC reports, with the order and signs that its source gives each kind."""

from collections.abc import Iterable

from autopilot.sim.services.remote import Context
from autopilot.sim.ship import Ship
from autopilot.sim.vectors import ZERO, add, scale
from frames.algebra import Vector3

AxisRange = tuple[Vector3, Vector3]
"""Positive, then negative. The struct of that name in 0.7.0 has the same encoding."""


def available_torque_n_m(context: Context, ship: Ship, kinds: Iterable[str]) -> AxisRange:
    positive, negative = ZERO, ZERO
    for kind in () if context.game.placeholder_ticks else kinds:
        first, second = ship.reported_torque_pair_n_m(kind)
        # The game orders its pairs by the input. For thrusters kRPC sums r × F itself, and a
        # positive torque about KSP's axes is what a negative input gives.
        if kind == "rcs":
            first, second = second, first
        # The game negates a surface's roll. 0.5.4 passes that on, so its total can cancel.
        if kind == "surface" and not context.since("0.6.0"):
            first, second = ((pitch, -roll, yaw) for pitch, roll, yaw in (first, second))
        positive, negative = add(positive, first), add(negative, second)
    return (positive, scale(negative, -1))
