"""Which curves each plot shows, in the units that people read."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from autopilot.figures import SATURATED_INPUT
from autopilot.flightlog.flight import Array, Flight
from autopilot.flightlog.manoeuvres import JUMP_DEG, has_target, is_rotation, rotations
from autopilot.signals import Steer


class Plot(NamedTuple):
    title: str
    unit: str
    included: tuple[float, ...]
    """Values that the scale always shows, so that rounding noise looks as small as it is."""
    note: str = ""


_NEAR_ZERO = (-0.01, 0.01)
_TERMS_NOTE = "An I or D term that stays at zero is left out."
PLOTS = {
    "attitude": Plot("Attitude, target against actual", "degrees", ()),
    "error": Plot("Error", "degrees", _NEAR_ZERO, "The turn still to go."),
    "rates": Plot("Rates", "°/s", _NEAR_ZERO),
    "inputs": Plot("Inputs", "of full", _NEAR_ZERO, "Shaded where an input is saturated."),
    "angle-terms": Plot("PID terms of the angle loop", "°/s", _NEAR_ZERO, _TERMS_NOTE),
    "rate-terms": Plot("PID terms of the rate loop", "°/s²", _NEAR_ZERO, _TERMS_NOTE),
    "torque": Plot(
        "True torque over reported torque", "ratio", (0.0, 1.2), "As estimated in flight."
    ),
    "delay": Plot("Loop delay", "ms", (0.0,), "From a reading until its command acts."),
}
TURNED_NOTE = "About the vessel's own axes, counted from the start."
EULER_NOTE = "Roll, pitch and yaw (heading) in the log's frame."
# West reads 270°, as on the navball.
_LOWEST_MEAN_DEG = np.array([-180.0, -180.0, -30.0])


class Curve(NamedTuple):
    plot: str
    name: str
    style: str
    """A key of STYLES in plots.js."""
    values: Array
    """N×3 for a plot with a column per axis, or else N×1."""


def curves(flight: Flight, *, euler: bool) -> Iterator[Curve]:
    """Every curve that this flight has the data for."""
    yield from _euler_angles(flight) if euler else _angles_turned(flight)
    yield Curve("rates", "actual", "main", np.degrees(flight.rate_rad_s))
    if flight.inputs is not None:
        is_saturated = abs(flight.inputs) >= SATURATED_INPUT
        yield Curve("inputs", "saturated", "band", is_saturated.astype(float))
        yield Curve("inputs", "sent", "main", flight.inputs)
    if not flight.active.all():
        yield Curve("error", "standby", "idle", np.where(flight.active[:, None], 0, np.ones(3)))
    for plot, name, style, values in _controller_curves(flight):
        yield Curve(plot, name, style, np.where(flight.active[:, None], values, np.nan))
    steps_ms = 1000 * np.diff(flight.time_s, prepend=np.nan)
    yield Curve("delay", "row spacing", "integral", steps_ms[:, None])


def _controller_curves(flight: Flight) -> Iterator[Curve]:
    """The controller's working, which means nothing in standby."""
    in_radians = [
        ("error", "error", "main", flight.error_rad),
        ("rates", "wanted", "target", flight.wanted_rate_rad_s),
        *_terms("angle-terms", flight.angle_terms_rad_s),
        *_terms("rate-terms", flight.rate_terms_rad_s2),
        ("rate-terms", "feedforward", "feedforward", flight.feedforward_rad_s2),
    ]
    for plot, name, style, values in in_radians:
        if values is not None:
            yield Curve(plot, name, style, np.degrees(values))
    if flight.our_inputs is not None:
        yield Curve("inputs", "we would send", "target", flight.our_inputs)
    if flight.effectiveness is not None:
        yield Curve("torque", "estimate", "main", flight.effectiveness)
    if flight.delay_s is not None:
        yield Curve("delay", "delay", "main", 1000 * flight.delay_s[:, None])


def _terms(plot: str, terms: Array | None) -> Iterator[Curve]:
    if terms is not None:
        yield Curve(plot, "P", "main", terms[:, 0])
        for name, style, term in (("I", "integral", terms[:, 1]), ("D", "derivative", terms[:, 2])):
            if term.any():
                yield Curve(plot, name, style, term)


def _angles_turned(flight: Flight) -> Iterator[Curve]:
    """Unlike Euler angles, these stay smooth with the nose straight up and through a half turn."""
    vessel_steps_rad = _steps_rad(flight.inertial_from_body, flight)
    if flight.error_rad is None or flight.inertial_from_desired is None:
        yield Curve("attitude", "actual", "main", np.degrees(vessel_steps_rad.cumsum(axis=0)))
        return
    # A fixed target is a level line, and the vessel is drawn the error short of it. Where the
    # target jumps or is absent, it is the vessel's line that carries on.
    error_rad = np.where(abs(flight.error_rad) < 2 * np.pi, flight.error_rad, 0.0)
    steps_rad = _steps_rad(flight.inertial_from_desired, flight)
    is_steered = _steered_axes(flight)
    is_gradual = np.degrees(np.linalg.norm(steps_rad, axis=1, keepdims=True)) < JUMP_DEG
    is_followed = is_gradual & is_steered & np.vstack([[False] * 3, is_steered[:-1]])
    leaps_rad = vessel_steps_rad + np.diff(error_rad, axis=0, prepend=0.0)
    target_deg = np.degrees(np.where(is_followed, steps_rad, leaps_rad).cumsum(axis=0))
    yield Curve("attitude", "actual", "main", target_deg - np.degrees(error_rad))
    yield _target(flight, target_deg)


def _steps_rad(wxyz: Array, flight: Flight) -> Array:
    """How far an attitude turned since the row before, about the vessel's axes."""
    attitude = rotations(wxyz)
    inertial_steps_rad = (attitude[1:] * attitude[:-1].inverse()).to_rotation_vector()
    is_known = is_rotation(wxyz)
    inertial_steps_rad[~(is_known[:-1] & is_known[1:])] = 0.0
    body_from_inertial = rotations(flight.inertial_from_body).inverse()
    return body_from_inertial.rotate(np.vstack([np.zeros(3), inertial_steps_rad]))


def _euler_angles(flight: Flight) -> Iterator[Curve]:
    """Each angle wraps round opposite its mean, so that a heading of north does not flicker."""
    actual_rad = rotations(flight.inertial_from_body).to_euler("ZYX")[:, ::-1]
    mean_deg = np.angle(np.exp(1j * actual_rad).mean(axis=0), deg=True)
    lowest_deg = (mean_deg - _LOWEST_MEAN_DEG) % 360 + _LOWEST_MEAN_DEG - 180

    def wrapped_deg(angles_rad: Array) -> Array:
        return np.asarray((np.degrees(angles_rad) - lowest_deg) % 360 + lowest_deg)

    yield Curve("attitude", "actual", "main", wrapped_deg(actual_rad))
    if flight.inertial_from_desired is not None:
        desired_rad = rotations(flight.inertial_from_desired).to_euler("ZYX")[:, ::-1]
        yield _target(flight, wrapped_deg(desired_rad))


def _target(flight: Flight, angles_deg: Array) -> Curve:
    return Curve(
        "attitude", "target", "target", np.where(_steered_axes(flight), angles_deg, np.nan)
    )


def _steered_axes(flight: Flight) -> NDArray[np.bool_]:
    has_roll = np.array([steer is Steer.ATTITUDE for steer in flight.steer])
    has_nose = has_target(flight)
    return np.stack([has_roll & has_nose, has_nose, has_nose], axis=1)
