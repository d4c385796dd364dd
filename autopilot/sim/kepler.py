"""The conic along which something falls around one body."""

import math
from typing import NamedTuple

from autopilot.sim.vectors import add, length, scale, unit
from frames.algebra import Vector3, cross, dot


class Conic(NamedTuple):
    """An orbit, given by one point of it, measured from the body's centre."""

    position_m: Vector3
    velocity_m_s: Vector3
    gravity_m3_s2: float

    @property
    def prograde(self) -> Vector3:
        return unit(self.velocity_m_s)

    @property
    def normal(self) -> Vector3:
        """North, for an eastward orbit. In left-handed axes that is v × r."""
        return unit(cross(self.velocity_m_s, self.position_m))

    @property
    def radial(self) -> Vector3:
        """Outward, and square to the velocity."""
        return cross(self.normal, self.prograde)

    @property
    def semi_major_axis_m(self) -> float:
        """Negative on an escape path."""
        speed_squared: float = dot(self.velocity_m_s, self.velocity_m_s)
        return 1 / (2 / length(self.position_m) - speed_squared / self.gravity_m3_s2)

    @property
    def eccentricity(self) -> float:
        momentum = cross(self.position_m, self.velocity_m_s)
        sweep = scale(cross(self.velocity_m_s, momentum), 1 / self.gravity_m3_s2)
        return length(add(sweep, unit(self.position_m), -1))

    @property
    def apoapsis_m(self) -> float:
        return self.semi_major_axis_m * (1 + self.eccentricity)

    @property
    def periapsis_m(self) -> float:
        return self.semi_major_axis_m * (1 - self.eccentricity)

    @property
    def mean_motion_rad_s(self) -> float:
        return math.sqrt(self.gravity_m3_s2 / abs(self.semi_major_axis_m) ** 3)

    @property
    def mean_anomaly_rad(self) -> float:
        anomaly, e_sine = self._eccentric_anomaly()
        return anomaly - e_sine if self.semi_major_axis_m > 0 else e_sine - anomaly

    def after(self, duration_s: float) -> "Conic":
        """The same orbit at a later or earlier time, by Lagrange's f and g."""
        axis_m, motion_rad_s = self.semi_major_axis_m, self.mean_motion_rad_s
        start, _ = self._eccentric_anomaly()
        mean_rad = self.mean_anomaly_rad + motion_rad_s * duration_s
        turn = _solve_kepler(mean_rad, self.eccentricity, closed=axis_m > 0) - start
        if axis_m > 0:
            sine, versine, lag = math.sin(turn), 1 - math.cos(turn), turn - math.sin(turn)
        else:
            sine, versine, lag = math.sinh(turn), 1 - math.cosh(turn), math.sinh(turn) - turn
        radius_m = length(self.position_m)
        f, g = 1 - axis_m / radius_m * versine, duration_s - lag / motion_rad_s
        position_m = add(scale(self.position_m, f), self.velocity_m_s, g)
        new_radius_m = length(position_m)
        f_rate = -math.sqrt(self.gravity_m3_s2 * abs(axis_m)) * sine / (radius_m * new_radius_m)
        g_rate = 1 - axis_m / new_radius_m * versine
        velocity_m_s = add(scale(self.position_m, f_rate), self.velocity_m_s, g_rate)
        return Conic(position_m, velocity_m_s, self.gravity_m3_s2)

    def _eccentric_anomaly(self) -> tuple[float, float]:
        """E and e·sin E, or their hyperbolic twins."""
        axis_m = self.semi_major_axis_m
        climb: float = dot(self.position_m, self.velocity_m_s)
        e_sine = climb / math.sqrt(self.gravity_m3_s2 * abs(axis_m))
        if axis_m < 0:
            return math.asinh(e_sine / self.eccentricity), e_sine
        return math.atan2(e_sine, 1 - length(self.position_m) / axis_m), e_sine


def _solve_kepler(mean_rad: float, eccentricity: float, *, closed: bool) -> float:
    """Newton's method, from starts on the side from which it cannot overshoot."""
    if closed:
        anomaly = mean_rad - mean_rad % math.tau + math.pi
    else:
        anomaly = math.asinh(mean_rad / max(eccentricity - 1, 1e-12))
    for _ in range(100):
        if closed:
            miss = anomaly - eccentricity * math.sin(anomaly) - mean_rad
            slope = 1 - eccentricity * math.cos(anomaly)
        else:
            miss = eccentricity * math.sinh(anomaly) - anomaly - mean_rad
            slope = eccentricity * math.cosh(anomaly) - 1
        if abs(miss) < 1e-14 * (1 + abs(mean_rad)):
            break
        anomaly -= miss / slope
    return anomaly
