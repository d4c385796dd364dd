"""Trouble that lies in the vessel, which the recording shows directly and no setting mends."""

import numpy as np

from autopilot.recording.flight import Flight
from autopilot.recording.manoeuvres import Manoeuvre
from autopilot.report.advice.remedy import Advice
from autopilot.report.advice.stand_in import StandIn
from autopilot.report.advice.symptoms import describe_miss
from autopilot.signals import AXES

PATIENCE_S = 10.0
"""A turn that ends off target sooner than this may only have been cut short."""
_SPARE = 1.5
"""A real turn needs this much more torque than an ideal one, to brake with and to settle."""


def cannot_turn(flight: Flight, manoeuvre: Manoeuvre, stand_in: StandIn) -> Advice | None:
    """The ground holds the vessel, or the axis that is off target has no working torque."""
    assert flight.error_rad is not None
    last = manoeuvre.rows.stop - 1
    axis = int(abs(flight.error_rad[last]).argmax())
    if flight.grounded[last]:
        fix = "It was on the ground, which held it."
    elif not stand_in.authority_rad_s2[axis]:
        fix = f"There was no {AXES[axis]} torque. Turn on wheels or RCS, or open the throttle."
    elif flight.is_unresponsive is not None and flight.is_unresponsive[last]:
        fix = "It did not turn as asked. Check the batteries and the fuel for RCS."
    else:
        return None
    return Advice("unsettled", describe_miss(manoeuvre), fix)


def too_little_torque(flight: Flight, manoeuvre: Manoeuvre, stand_in: StandIn) -> Advice | None:
    """No flying could have finished the manoeuvre with time to spare."""
    assert flight.inputs is not None
    assert flight.error_rad is not None
    authority_rad_s2 = np.where(stand_in.authority_rad_s2, stand_in.authority_rad_s2, np.inf)
    against_rad_s2 = abs(stand_in.disturbance_rad_s2)
    # Full torque for half of the time and full braking for the rest turn the vessel by α·t²/4.
    turning_rad_s2 = 4 * abs(flight.error_rad[manoeuvre.rows.start]) / manoeuvre.duration_s**2
    turning_rad_s2 *= manoeuvre.duration_s >= PATIENCE_S
    shortfalls = (_SPARE * turning_rad_s2 + against_rad_s2) / authority_rad_s2
    axis = int(shortfalls.argmax())
    if shortfalls[axis] < 1:
        return None
    # Enough to turn in a quarter of the time, and to meet the disturbance with a third of it.
    factor = float(f"{((16 * turning_rad_s2 + 3 * against_rad_s2) / authority_rad_s2).max():.2g}")
    is_pushed = against_rad_s2[axis] > turning_rad_s2[axis]
    # A push that the inputs never fought is an error of the estimate. A tumble flips them.
    if is_pushed and abs(flight.inputs[manoeuvre.rows, axis]).mean() < 0.5:
        return None
    other_way = (
        "lessen what pushes it, such as offset thrust or air" if is_pushed else "allow more time"
    )
    return Advice(
        "torque",
        describe_miss(manoeuvre),
        f"It has too little {AXES[axis]} torque, which no setting can make up for. Give it about "
        f"{factor:g} times as much, or {other_way}.",
        conditions={"torque_factor": factor},
    )
