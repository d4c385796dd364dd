"""A stretch of history on one axis, as arrays that a model can be fitted to."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from autopilot.control.actuators import RCS_THRESHOLD, move_surface
from autopilot.control.motion import Tick
from frames import algebra

Array = NDArray[np.float64]

# Of a single-precision quaternion.
_ROUNDING_RAD = 1e-7
_MOST_SAMPLES = 40
# A flight is taken to start without a wobble, which lets its first push reveal a bend.
_STILL_AT_FIRST_S = 2.0


class Window:
    """The accelerations measured over the last `length` ticks. Earlier ticks only warm up lags."""

    def __init__(
        self, ticks: Sequence[Tick], axis: int, length: int, floor_rad_s2: float = 0.0
    ) -> None:
        self._ticks = ticks
        self._axis = axis
        self._durations_s = np.array([tick.duration_s for tick in ticks])
        rates_rad_s = np.array([tick.rate_rad_s for tick in ticks])
        self._before_rad_s = np.concatenate((rates_rad_s[:1], rates_rad_s[:-1]))
        self._inputs = np.array([tick.inputs[axis] for tick in ticks])
        authorities = zip(*(tick.authorities[axis] for tick in ticks), strict=True)
        self._authority, self._rcs_share, self._surface_share = np.array(list(authorities))
        self.tick_s = ticks[-1].duration_s
        self.has_surfaces = bool(self._surface_share[-1] > 0.05)
        self.can_bend = axis > 0
        self.in_air = ticks[-1].in_air
        self.inertial_from_body = ticks[-1].inertial_from_body
        self.authority_rad_s2 = float(self._authority[-1])

        times_s = np.concatenate(([0.0], np.cumsum(self._durations_s)))
        turns_rad = rates_rad_s[:, axis] * self._durations_s
        angles_rad = np.concatenate(([0.0], np.cumsum(turns_rad)))
        knots = _knots(ticks, length)
        spans_s = np.diff(times_s[knots])
        # Each sample is the change in mean rate from one span between knots to the next.
        # `sampler` takes the same measure of any acceleration that is given per tick.
        felt = np.clip((times_s[knots[1:], None] - times_s[:-1]) / spans_s[:, None], 0, 1)
        steps_s = (spans_s[1:] + spans_s[:-1]) / 2
        self.sampler: Array = np.diff(felt, axis=0) * self._durations_s / steps_s[:, None]
        self.control_sampler: Array = self.sampler * self._authority
        """Like `sampler`, for a deflection: it multiplies by the reported authority first."""
        self.measured_rad_s2: Array = np.diff(np.diff(angles_rad[knots]) / spans_s) / steps_s
        self.noise_rad_s2 = floor_rad_s2 + _ROUNDING_RAD / float(spans_s.min(initial=1.0)) ** 2
        self.span_s = float(spans_s.sum())
        self.may_be_swinging = bool(times_s[-1] > _STILL_AT_FIRST_S)
        self.ticks_from_start: Array = np.maximum(np.arange(len(ticks)) - knots[0], 0.0)

    def is_shaking(self, least_rad_s2: float) -> bool:
        """Whether the controls swung back and forth by this much, again and again."""
        # Slower loops would not make the least RCS pulses any smaller.
        pulse_rad_s2 = RCS_THRESHOLD * self._rcs_share[-1] * self.authority_rad_s2
        least_rad_s2 = max(least_rad_s2, 1.5 * pulse_rad_s2)
        pushes = self.control_sampler @ self._inputs
        pushes -= pushes.sum() / max(len(pushes), 1)
        signs = np.sign(pushes[np.abs(pushes) > least_rad_s2])
        return bool(np.count_nonzero(np.diff(signs)) >= 3)

    def deflections(self, surface_rate_per_s: float) -> Array:
        """`Authority.deflection` for every tick."""
        idle_share = self._surface_share + self._rcs_share * (np.abs(self._inputs) < RCS_THRESHOLD)
        deflections: Array = (1 - idle_share) * self._inputs
        if self._surface_share.any():
            travel = surface_rate_per_s * self.tick_s
            positions = accumulate(
                self._inputs.tolist(), lambda at, to: move_surface(at, to, travel), initial=0.0
            )
            deflections += self._surface_share * np.array(list(positions)[1:])
        return deflections

    def vacuum_columns(self) -> Array:
        """The samples that a steady torque would give, and a gyroscopic one if it could show."""
        gyroscopic = self._before_rad_s[:, self._axis - 1] * self._before_rad_s[:, self._axis - 2]
        shapes = [np.ones(len(gyroscopic))]
        if np.ptp(gyroscopic) > self.noise_rad_s2:
            shapes.append(gyroscopic)
        return self._sample(shapes)

    def drift_columns(self) -> Array:
        """The samples that a torque which changes smoothly would add."""
        ago_s = np.cumsum(self._durations_s[::-1])[::-1]
        return self._sample([ago_s, ago_s**2])

    def air_columns(self) -> Array:
        """The samples that air would give: damping first, then the pull in pitch and yaw."""
        shapes = [-self._before_rad_s[:, self._axis]]
        if self._axis:
            # Weathervaning follows the airflow's component across the nose. The flow's direction
            # is unknown, so all three inertial components of that body axis count.
            attitudes = np.array(
                list(zip(*(t.inertial_from_body for t in self._ticks), strict=True))
            )
            across = (0.0, 0.0, -1.0) if self._axis == 1 else (0.0, 1.0, 0.0)
            shapes.extend(algebra.rotate(list(attitudes), across))
        return self._sample(shapes)

    def _sample(self, shapes: list[Array]) -> Array:
        columns: Array = self.sampler @ np.column_stack(shapes)
        return columns


def _knots(ticks: Sequence[Tick], length: int) -> NDArray[np.intp]:
    """Moments at which the attitude was seen, thinned out to keep noise and work down."""
    start = max(0, len(ticks) - length)
    seen = [at for at in range(start, len(ticks) + 1) if at and ticks[at - 1].seen]
    stride = len(seen) // (_MOST_SAMPLES + 1) + 1
    return np.array(seen[::-stride][::-1], dtype=np.intp)
