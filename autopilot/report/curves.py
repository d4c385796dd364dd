"""Which curves each plot shows, in the units that people read.

Every curve is a recorded value or a conversion of one. None is modelled or pieced together.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from autopilot.figures import SATURATED_INPUT
from autopilot.recording.flight import Array, Flight
from autopilot.recording.manoeuvres import has_target
from autopilot.report.conditions import backoff_flags
from autopilot.report.navball import NEAR_VERTICAL_DEG, navball_angles
from frames import Quaternion


class Plot(NamedTuple):
    title: str
    unit: str
    included: tuple[float, ...]
    """Values that the scale always shows, so that rounding noise looks as small as it is."""
    note: str = ""
    is_navball: bool = False
    """Whether its columns are roll, pitch and heading, each on a scale of its own."""


_NEAR_ZERO = (-0.01, 0.01)
_TERMS_NOTE = "An I or D term that stays at zero is left out."
_VERTICAL_NOTE = (
    f"Within {NEAR_VERTICAL_DEG:g}° of the vertical there is no heading or roll. "
    "Passing over it turns both by 180°."
)
PLOTS = {
    "navball": Plot("Navball", "degrees", (), _VERTICAL_NOTE, is_navball=True),
    "angles": Plot("Attitude in the log's frame", "degrees", (), _VERTICAL_NOTE, is_navball=True),
    "error": Plot("Error", "degrees", _NEAR_ZERO, "The turn still to go."),
    "rates": Plot("Rates", "°/s", _NEAR_ZERO),
    "inputs": Plot("Inputs", "of full", _NEAR_ZERO, "Shaded where an input is saturated."),
    "gains": Plot("Gains in force", "gain", (0.0,), "Shaded where they are under the config's."),
    "plain-terms": Plot("PID terms of the plain law", "of full input", _NEAR_ZERO, _TERMS_NOTE),
    "angle-terms": Plot("PID terms of the angle loop", "°/s", _NEAR_ZERO, _TERMS_NOTE),
    "rate-terms": Plot("PID terms of the rate loop", "°/s²", _NEAR_ZERO, _TERMS_NOTE),
    "torque": Plot(
        "True torque over reported torque", "ratio", (0.0, 1.2), "As estimated in flight."
    ),
    "delay": Plot("Loop delay", "ms", (0.0,), "Missed ticks show as spikes in the row spacing."),
}
_TERM_STYLES = ("main", "integral", "derivative")


class Curve(NamedTuple):
    plot: str
    name: str
    style: str
    """A key of STYLES in plots.js."""
    values: Array
    """N×3 for a plot with a column per axis, or else N×1."""


def curves(flight: Flight) -> Iterator[Curve]:
    """Every curve that this flight has the data for."""
    yield from _attitude(flight)
    if flight.error_rad is not None:
        yield from _on_rows(has_target(flight), "error", "error", "main", _deg(flight.error_rad))
    if not flight.active.all():
        yield Curve("error", "standby", "idle", np.where(flight.active[:, None], 0, np.ones(3)))
    yield Curve("rates", "actual", "main", np.degrees(flight.rate_rad_s))
    if flight.inputs is not None:
        is_saturated = abs(flight.inputs) >= SATURATED_INPUT
        yield Curve("inputs", "saturated", "band", is_saturated.astype(float))
        yield Curve("inputs", "sent", "main", flight.inputs)
    # Our controller never flew another program's log, so its working there would be made up.
    if flight.format_version is not None:
        is_plain = _plain_rows(flight)
        yield from _plain_law(flight, flight.active & is_plain)
        yield from _cascade_law(flight, flight.active & ~is_plain)
    steps_ms = 1000 * np.diff(flight.time_s, prepend=np.nan)
    yield Curve("delay", "row spacing", "integral", steps_ms[:, None])


def _attitude(flight: Flight) -> Iterator[Curve]:
    if flight.inertial_from_surface is not None:
        plot, frame = "navball", flight.inertial_from_surface
    elif flight.format_version is None:
        plot, frame = "angles", np.tile(Quaternion.identity(), (len(flight), 1))
    else:
        return  # A recording's own frame is the stars', where a heading would mean nothing.
    actual_deg, target_deg, is_vertical = navball_angles(flight, frame)
    if is_vertical.any():
        yield Curve(plot, "nose vertical", "idle", np.outer(is_vertical, (1.0, 0.0, 1.0)))
    yield Curve(plot, "actual", "main", actual_deg)
    if np.isfinite(target_deg).any():
        yield Curve(plot, "target", "target", target_deg)


def _plain_rows(flight: Flight) -> NDArray[np.bool_]:
    is_plain = np.zeros(len(flight), dtype=bool)
    for (row, config), (stop, _) in pairwise([*flight.configs, (len(flight), None)]):
        is_plain[row:stop] = config is not None and config.law == "plain"
    return is_plain


def _plain_law(flight: Flight, rows: NDArray[np.bool_]) -> Iterator[Curve]:
    yield from _triple(rows, "gains", ("kp", "ki", "kd"), flight.angle_gains)
    yield from _triple(rows, "plain-terms", ("P", "I", "D"), flight.angle_terms_rad_s)


def _cascade_law(flight: Flight, rows: NDArray[np.bool_]) -> Iterator[Curve]:
    for reason, flags in backoff_flags(flight).items():
        yield Curve("gains", reason.value, reason.name.lower(), flags.astype(float))
    for loop, gains in (("angle", flight.angle_gains), ("rate", flight.rate_gains)):
        for curve in _triple(rows, "gains", (f"{loop} kp", f"{loop} ki", f"{loop} kd"), gains):
            yield curve._replace(style=f"{curve.style} dashed") if loop == "rate" else curve
    yield from _triple(rows, "angle-terms", ("P", "I", "D"), _deg(flight.angle_terms_rad_s))
    yield from _triple(rows, "rate-terms", ("P", "I", "D"), _deg(flight.rate_terms_rad_s2))
    for plot, name, style, values in (
        ("rates", "wanted", "target", _deg(flight.wanted_rate_rad_s)),
        ("rate-terms", "feedforward", "feedforward", _deg(flight.feedforward_rad_s2)),
        ("rate-terms", "disturbance", "disturbance", _deg(flight.disturbance_rad_s2)),
        ("torque", "estimate", "main", flight.effectiveness),
    ):
        yield from _on_rows(rows, plot, name, style, values)
    if flight.delay_s is not None:
        yield from _on_rows(rows, "delay", "delay", "main", 1000 * flight.delay_s[:, None])


def _triple(
    rows: NDArray[np.bool_], plot: str, names: tuple[str, str, str], values: Array | None
) -> Iterator[Curve]:
    """A loop's P, I and D, or its gains, without an I or a D that stays at zero."""
    for index, (name, style) in enumerate(zip(names, _TERM_STYLES, strict=True)):
        if values is not None and (index == 0 or values[rows, index].any()):
            yield from _on_rows(rows, plot, name, style, values[:, index])


def _on_rows(
    rows: NDArray[np.bool_], plot: str, name: str, style: str, values: Array | None
) -> Iterator[Curve]:
    """A curve with gaps on the other rows, if it has any value at all."""
    if values is not None and rows.any():
        yield Curve(plot, name, style, np.where(rows[:, None], values, np.nan))


def _deg(radians: Array | None) -> Array | None:
    return None if radians is None else np.degrees(radians)
