"""Look past the delay: where the inputs already sent will take one axis."""

from collections import deque
from typing import NamedTuple

from autopilot.control.actuators import Authority, move_surface
from autopilot.control.air import AirNow
from autopilot.control.model import AxisModel, lag_remainder
from autopilot.control.observer import Observer


class Outlook(NamedTuple):
    """One axis at the moment when a new input would have taken full effect."""

    horizon_s: float
    turn_rad: float
    """How far the rigid body will have turned from the attitude now seen."""
    rate_rad_s: float
    outside_rad_s2: float
    inputs_act: bool


class Predictor:
    """Follows the inputs through the actuators and the delay."""

    def __init__(self, delay_ticks: int) -> None:
        self._surface_position = 0.0
        self._deflection = 0.0
        self._on_the_way = deque([0.0] * delay_ticks)

    def send(self, model: AxisModel, input_: float, authority: Authority, tick_s: float) -> float:
        """Send an input and pass one tick. Returns the acceleration that the controls gave."""
        if authority.surface_share:
            travel = model.surface_rate_per_s * tick_s
            self._surface_position = move_surface(self._surface_position, input_, travel)
        aim = authority.deflection(input_, self._surface_position)
        self._deflection = aim + (self._deflection - aim) * lag_remainder(model.lag_s, tick_s)
        self._on_the_way.append(self._deflection)
        return self._on_the_way.popleft() * model.effectiveness * authority.rad_s2

    def outlook(
        self, model: AxisModel, air: AirNow, now: Observer, authority: Authority, tick_s: float
    ) -> Outlook:
        full_rad_s2 = model.effectiveness * authority.rad_s2
        turn_rad, rate_rad_s, outside_rad_s2 = 0.0, now.rate_rad_s, now.outside_rad_s2
        if bending := model.bending:
            # Steer as if the wobble had died down, leaving only the bend that trim holds.
            turn_rad = -now.bend_rad - bending.gain * outside_rad_s2 / bending.frequency_rad_s**2
        for deflection in self._on_the_way:
            rate_rad_s, outside_rad_s2 = air.advance(
                rate_rad_s, outside_rad_s2, deflection * full_rad_s2, tick_s
            )
            turn_rad += rate_rad_s * tick_s

        # A vessel with lagging actuators trails, by the lag, one whose actuators are instant.
        remainder = lag_remainder(model.lag_s, tick_s)
        lag_s = tick_s * remainder / (1 - remainder)
        net_rad_s2 = self._deflection * full_rad_s2 + outside_rad_s2
        change_rad_s = net_rad_s2 * lag_s
        if authority.surface_share and full_rad_s2:
            # Surfaces go on pushing, at half strength on average, while they swing back to trim.
            off_trim = self._surface_position + outside_rad_s2 / full_rad_s2
            swing_s = authority.surface_share * min(abs(off_trim), 2) / model.surface_rate_per_s / 2
            change_rad_s += off_trim * full_rad_s2 * swing_s
            lag_s += swing_s
        outside_rad_s2 += (air.drift_rad_s3 - air.stiffness_per_s2 * rate_rad_s) * lag_s
        outside_rad_s2 -= air.damping_per_s * change_rad_s
        return Outlook(
            horizon_s=model.delay_ticks * tick_s + lag_s,
            turn_rad=turn_rad + rate_rad_s * lag_s,
            rate_rad_s=rate_rad_s + change_rad_s,
            outside_rad_s2=outside_rad_s2,
            inputs_act=full_rad_s2 > 0,
        )
