"""The diagnostic log of kRPC's own autopilot: `auto_pilot.diagnostic_log`, from kRPC 0.6.0.

Its columns are those of `LogDiagnostics` in kRPC's AttitudeController.cs. They hold the target,
the error and the rate, but no attitude. So the rate is integrated, the result is turned to fit
the targets, and each row is then moved to have exactly the logged error.
"""

from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from autopilot.recording.foreign.rates import follows
from autopilot.recording.foreign.sheet import Array, Column, Sheet
from autopilot.recording.foreign.track import OwnTargets, Track, usable_rows
from autopilot.recording.options import LogOptions
from autopilot.signals import NOSE
from frames import Quaternion, QuaternionArray, Vector3, ksp

MARKER = "[KRPC.AP] "
"""What kRPC puts before each line that it echoes to the game's own log."""

_TARGET = ("eff_tgt_heading", "eff_tgt_pitch", "eff_tgt_roll")
_TRIPLES = ("ang_err", "omega_raw", "ctrl", "torque", "moi")
_KEYS = (
    *("t", *_TARGET, "phi", "roll_weight"),
    *(f"{name}_{axis}" for name in _TRIPLES for axis in "pry"),
)
_RIGHT = (0.0, 1.0, 0.0)
_TELLING_SPREAD_RAD = 0.1
"""Targets that lie this far apart fix the attitude even where the roll is free."""


def is_diagnostic(keys: list[str]) -> bool:
    return set(_KEYS) <= set(keys)


def is_echoed(path: Path) -> bool:
    """Whether this is Player.log or KSP.log with such lines in it, or a copy of those lines."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            blocks = iter(lambda: file.read(1 << 20) + file.readline(1 << 20), b"")
            searched = blocks if path.suffix.lower() == ".log" else [next(blocks, b"")]
            return any(f"{MARKER}t,tgt.pitch".encode() in block for block in searched)
    except OSError:
        return False  # Opening it as a table names the cause.


def read_diagnostic(sheet: Sheet, options: LogOptions) -> Track | None:
    """None if no row is whole."""
    values = sheet.load({key: Column(sheet.table.index(key)) for key in _KEYS}, _TARGET[:2])
    needed = [column for key, column in values.items() if key != "eff_tgt_roll"]
    rows, blank_rows = usable_rows(values["t"], np.isfinite(np.sum(needed, axis=0)))
    if not len(rows):
        return None
    values = {key: column[rows] for key, column in values.items()}
    error, rate, inputs, torque, inertia = (
        np.column_stack([values[f"{name}_{axis}"] for axis in "pry"]) for name in _TRIPLES
    )
    # The error and the rate are in a frame that does not roll with the vessel.
    phi_rad = np.radians(values["phi"])
    error_rad = _each(ksp.angular_velocity_from_ksp, _in_body(np.radians(error), phi_rad))
    rate_rad_s = _each(ksp.controls_from_ksp, _in_body(rate, phi_rad))

    # kRPC fades the roll error out far from the target, and scales it by the cosine of the rest.
    is_roll_steered = np.isfinite(values["eff_tgt_roll"])
    has_roll = is_roll_steered & (values["roll_weight"] == 1)
    swing_rad = error_rad * (0, 1, 1)
    twist_rad = error_rad * (1, 0, 0) / np.cos(np.linalg.norm(swing_rad, axis=1, keepdims=True))
    body_from_desired = QuaternionArray.from_rotation_vector(
        swing_rad
    ) * QuaternionArray.from_rotation_vector(twist_rad * has_roll[:, None])
    angles_rad = np.radians(np.nan_to_num(np.column_stack([values[key] for key in _TARGET])))
    desired = QuaternionArray.from_euler("ZYX", angles_rad)

    time_s = values["t"]
    stretches = np.split(np.arange(len(rows)), np.flatnonzero(~follows(time_s)) + 1)
    rebuilt = [
        _attitudes(time_s[at], rate_rad_s[at], desired[at], body_from_desired[at], has_roll[at])
        for at in stretches
    ]
    is_certain = all(is_fixed for _, is_fixed in rebuilt)
    return Track(
        rows,
        blank_rows,
        time_s,
        (options.frame or "surface") if is_certain else "inertial",
        QuaternionArray(np.vstack([attitudes for attitudes, _ in rebuilt])),
        rate_rad_s,
        inputs=_each(ksp.controls_from_ksp, inputs).clip(-1, 1),
        targets=OwnTargets(desired, np.full(len(rows), True), is_roll_steered),
        inertia_kg_m2=_each(ksp.per_axis_from_ksp, inertia),
        torque_n_m=_each(ksp.per_axis_from_ksp, torque),
        assumptions=_assumptions(is_certain, options),
    )


def _each(convert: Callable[[Iterable[float]], Vector3], triples: Array) -> Array:
    return np.array([convert(triple) for triple in triples.tolist()])


def _in_body(triples: Array, phi_rad: Array) -> Array:
    (x, y, z), cos, sin = triples.T, np.cos(phi_rad), np.sin(phi_rad)
    return np.column_stack([x * cos - z * sin, y, x * sin + z * cos])


def _attitudes(
    time_s: Array,
    rate_rad_s: Array,
    desired: QuaternionArray,
    body_from_desired: QuaternionArray,
    has_roll: NDArray[np.bool_],
) -> tuple[Array, bool]:
    """One unbroken stretch as (w, x, y, z), and whether the log fixes it."""
    turned = [Quaternion.identity()]
    for step in QuaternionArray.from_rotation_vector(rate_rad_s[1:] * np.diff(time_s)[:, None]):
        turned.append(turned[-1] * step)
    start_from_body = QuaternionArray(turned)

    def axes_of(targets: QuaternionArray) -> Array:
        return np.vstack([targets.rotate(NOSE), targets.rotate(_RIGHT)[has_roll]])

    # Wahba's problem, by SVD. SciPy's own warns where one axis is left free, which is fine here.
    left, _, right = np.linalg.svd(
        axes_of(desired).T @ axes_of(start_from_body * body_from_desired)
    )
    left[:, 2] *= np.sign(np.linalg.det(left @ right))
    attitudes = Quaternion.from_matrix(left @ right) * start_from_body
    wanted = desired.rotate(NOSE)
    seen = (attitudes * body_from_desired).rotate(NOSE)
    wxyz = np.array(QuaternionArray.from_rotation_vector(np.cross(seen, wanted)) * attitudes)
    wxyz[has_roll] = np.asarray(desired * body_from_desired.inverse())[has_roll]
    spread = np.linalg.norm(np.cross(wanted, wanted[0]), axis=1).max()
    return wxyz, bool(has_roll.any() or spread > _TELLING_SPREAD_RAD)


def _assumptions(is_certain: bool, options: LogOptions) -> list[str]:
    assumptions = [
        "This is the diagnostic log of kRPC's autopilot. Its targets (eff_tgt), rates (omega_raw), "
        "inputs (ctrl), torque and inertia are used.",
        "It holds no attitude, so that is rebuilt from the target, the error and the rate.",
    ]
    if not is_certain:
        assumptions.append(
            "With one target and no roll error, the log does not say on which side of the target "
            "the vessel lay. The error and the rates are right, but the navball is unknown."
        )
    elif options.frame is None:
        assumptions.append("Frame: assumed to be the surface frame. Name another with --log-frame.")
    return assumptions
