"""A target that moves within its reference: at a rate that is given, or in a script's steps.

Following each step as it comes would start and stop the vessel many times a second. So an
alpha-beta filter fits a steady turn to the steps, and the vessel follows that.
"""

import math

from autopilot.guidance.geometry import added, nose_of, scaled
from autopilot.guidance.target import Target
from autopilot.signals import ZERO, Steer
from frames import Quaternion, Vector3
from frames.algebra import dot

# A step that is larger, later or faster than these is a jump.
LARGEST_STEP_RAD = math.radians(5.0)
LONGEST_INTERVAL_S = 1.2
FASTEST_RAD_S = math.radians(30.0)
# A rate is only believed once this many targets, over this long, have agreed on it.
LEAST_SAMPLES, LEAST_SPAN_S = 4, 0.2
MEMORY_S = 5.0
# The target has stopped once no step has come for this many intervals, and this long besides.
OVERDUE_INTERVALS, OVERDUE_S = 1.5, 0.15


class MovingTarget:
    """Call `update` on each tick. Small turns are rotation vectors in the reference's axes."""

    def __init__(self) -> None:
        self._target: Target | None = None
        self._age_s = 0.0
        self._start_again()

    def update(self, target: Target, tick_s: float) -> tuple[Quaternion, Vector3]:
        """The attitude to follow now and its rate, both in the reference."""
        self._age_s += tick_s
        if self._target is None:
            self._target, self._age_s = target, 0.0
        elif target is not self._target and not _is_repeat(self._target, target):
            self._take_step(self._target, target, tick_s)
            self._target, self._age_s = target, 0.0
        if target.given_rates_rad_s:
            attitude, rate_rad_s = _advanced(target, self._age_s)
            return Quaternion.from_rotation_vector(self._residual_rad) * attitude, rate_rad_s
        is_believed = self._samples >= LEAST_SAMPLES and self._span_s >= LEAST_SPAN_S
        if is_believed and self._age_s <= OVERDUE_INTERVALS * self._interval_s + OVERDUE_S:
            ahead = Quaternion.from_rotation_vector(self._predicted_rad())
            return ahead * target.reference_from_desired, self._rate_rad_s
        return target.reference_from_desired, ZERO

    def _start_again(self) -> None:
        self._samples, self._span_s = 1, 0.0
        self._memory = 1.0
        """How many samples the filter averages over."""
        self._residual_rad = ZERO
        """From the newest target to the fitted turn, at the moment when that target came."""
        self._rate_rad_s = ZERO
        """Inferred, and so zero where a rate is given."""
        self._interval_s = self._jitter_s = 0.0

    def _predicted_rad(self) -> Vector3:
        return added(self._residual_rad, self._rate_rad_s, self._age_s)

    def _take_step(self, last: Target, target: Target, tick_s: float) -> None:
        interval_s, is_given = self._age_s, bool(target.given_rates_rad_s)
        before, given_rad_s = _advanced(last, interval_s)
        step_rad = _turn_between(before, target.reference_from_desired, target.steer)
        if (
            (last.steer, bool(last.given_rates_rad_s)) != (target.steer, is_given)
            or not 0 < interval_s <= LONGEST_INTERVAL_S
            or math.hypot(*step_rad) > min(LARGEST_STEP_RAD, FASTEST_RAD_S * interval_s)
        ):
            self._start_again()
            return
        self._note_interval(interval_s)
        # A step is only seen on a tick, and a script is never quite on time.
        timing_s = tick_s + 2 * self._jitter_s
        if is_given:
            self._correct(step_rad, math.hypot(*given_rad_s) * timing_s, infers_rate=False)
        elif self._agrees(step_rad, timing_s):
            self._correct(step_rad, math.hypot(*self._rate_rad_s) * timing_s, infers_rate=True)
        else:
            self._start_again()
            self._note_interval(interval_s)
            self._memory, self._rate_rad_s = 2.0, scaled(step_rad, 1 / interval_s)

    def _note_interval(self, interval_s: float) -> None:
        share = 1 / min(self._samples, 10)
        if self._samples > 1:
            self._jitter_s += share * (abs(interval_s - self._interval_s) - self._jitter_s)
        self._interval_s += share * (interval_s - self._interval_s)
        self._samples, self._span_s = self._samples + 1, self._span_s + interval_s

    def _agrees(self, step_rad: Vector3, timing_s: float) -> bool:
        """Whether the step goes the way of the rate, and about as far."""
        speed_rad_s = min(math.hypot(*self._rate_rad_s), math.hypot(*step_rad) / self._age_s)
        gate_rad = speed_rad_s * (max(self._age_s, self._interval_s) + timing_s)
        is_onward: bool = dot(step_rad, self._rate_rad_s) > 0
        return is_onward and math.dist(step_rad, self._predicted_rad()) <= gate_rad

    def _correct(self, step_rad: Vector3, noise_rad: float, *, infers_rate: bool) -> None:
        """With these gains the filter is a least-squares line through its memory's samples."""
        innovation_rad = added(step_rad, self._predicted_rad(), -1.0)
        size_rad = math.hypot(*innovation_rad)
        # More than bad timing explains means that the turn has changed, so old samples mislead.
        n = self._memory + 1 if size_rad <= noise_rad else self._memory / 2
        self._memory = n = max(min(n, MEMORY_S / self._interval_s), 2.0)
        alpha, beta = 2 * (2 * n - 1) / (n * (n + 1)), 6 / (n * (n + 1))
        if infers_rate:
            self._rate_rad_s = added(self._rate_rad_s, innovation_rad, beta / self._interval_s)
        left_share = min(1 - alpha, noise_rad / size_rad) if size_rad else 0.0
        self._residual_rad = scaled(innovation_rad, -left_share)


def _is_repeat(last: Target, target: Target) -> bool:
    """A script that runs faster than the game gives the same target several times."""
    return not (last.given_rates_rad_s or target.given_rates_rad_s) and (
        last.reference_from_desired == target.reference_from_desired
    )


def _advanced(target: Target, age_s: float) -> tuple[Quaternion, Vector3]:
    """The attitude and rate that the given rates lead to, each turn carrying those before it."""
    attitude, total_rad_s = target.reference_from_desired, ZERO
    for rate_rad_s in target.given_rates_rad_s:
        turn = Quaternion.from_rotation_vector(scaled(rate_rad_s, age_s))
        attitude, total_rad_s = turn * attitude, added(turn.rotate(total_rad_s), rate_rad_s)
    return attitude, total_rad_s


def _turn_between(before: Quaternion, after: Quaternion, steer: Steer) -> Vector3:
    if steer is Steer.ATTITUDE:
        return (after * before.inverse()).to_rotation_vector()
    return Quaternion.between(nose_of(before), nose_of(after)).to_rotation_vector()
