"""The accuracy and speed of `frames`, beside SciPy's.

An error is the worst angle between a rotation and the one that SciPy rebuilds from its Euler
angles. A time is the least of several runs, from plain numbers in to plain numbers out.
"""

import itertools
import timeit
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from autopilot.bench.request import Request, Scorecard, Table
from autopilot.bench.usage import computer
from frames import Quaternion, QuaternionArray

_Rows = NDArray[np.float64]
_Race = dict[str, tuple[Callable[[], object], Callable[[], object]]]

_SEQUENCES = [
    a + b + c
    for letters in ("XYZ", "xyz")
    for a, b, c in itertools.product(letters, repeat=3)
    if a != b != c
]
_PLACES = {
    "anywhere": np.linspace(0.01, np.pi / 2, 40),
    "1e-1 to 1e-5 rad from a pole": np.logspace(-1, -5, 17),
    "1e-5 to 1e-10 rad": np.logspace(-5, -10, 20),
    "1e-10 to 1e-15 rad": np.logspace(-10, -15, 20),
    "at a pole": np.zeros(20),
}


def _arcsine_zyx(wxyz: _Rows, sequence: str) -> _Rows:
    """The textbook formula, clipped so that it gives no NaN."""
    w, x, y, z = (wxyz / np.linalg.norm(wxyz, axis=1, keepdims=True)).T
    yaw = np.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
    pitch = np.arcsin(np.clip(2 * (w * y - z * x), -1, 1))
    roll = np.arctan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
    return np.column_stack([yaw, pitch, roll])


_METHODS: dict[str, Callable[[_Rows, str], Any]] = {
    "Single": lambda wxyz, order: [Quaternion(*row).to_euler(order) for row in wxyz.tolist()],
    "Array": lambda wxyz, order: QuaternionArray(wxyz).to_euler(order),
    "SciPy": lambda wxyz, order: Rotation.from_quat(np.roll(wxyz, -1, 1)).as_euler(order),
    "Arcsine": _arcsine_zyx,
}


def rotation_maths(request: Request) -> Scorecard:
    each, rows, calls = (1, 1000, 100) if request.is_brief else (50, 1_000_000, 20_000)
    sections = {
        "error_float64_deg": ("Error in double precision, degrees", _errors_deg(np.float64, each)),
        "error_float32_deg": ("Error in single precision, degrees", _errors_deg(np.float32, each)),
        "array_ms": (f"Milliseconds for {rows:,} rows", _times(_array_race(rows), 1, 1e3)),
        "single_us": ("Microseconds for one rotation", _times(_single_race(), calls, 1e6)),
    }
    tables = [
        Table(
            title,
            ["", *next(iter(results.values()))],
            [[name, *(f"{v:.3g}" for v in values.values())] for name, values in results.items()],
        )
        for title, results in sections.values()
    ]
    return Scorecard({key: results for key, (_, results) in sections.items()}, tables, [computer()])


def _errors_deg(precision: type[np.floating[Any]], each: int) -> dict[str, dict[str, float]]:
    errors_deg = {place: dict.fromkeys(_METHODS, 0.0) for place in _PLACES}
    for place, sequence in itertools.product(_PLACES, _SEQUENCES):
        xyzw = _near_poles(sequence, np.repeat(_PLACES[place], each)).astype(precision)
        for name, method in _METHODS.items():
            if method is _arcsine_zyx and sequence != "ZYX":
                continue
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Gimbal lock")
                angles = np.array(method(np.roll(xyzw, 1, 1).astype(float), sequence), precision)
            rebuilt = Rotation.from_euler(sequence, angles.astype(float))
            apart_rad = (Rotation.from_quat(xyzw.astype(float)).inv() * rebuilt).magnitude().max()
            errors_deg[place][name] = max(errors_deg[place][name], float(np.degrees(apart_rad)))
    return errors_deg


def _near_poles(sequence: str, distances_rad: _Rows) -> _Rows:
    """Rows of (x, y, z, w), of either sign, at these distances from both of a sequence's poles."""
    low, high = (0.0, np.pi) if sequence[0] == sequence[2] else (-np.pi / 2, np.pi / 2)
    luck = np.random.default_rng(0)
    angles = luck.uniform(-np.pi, np.pi, (2 * len(distances_rad), 3))
    angles[:, 1] = np.concatenate([low + distances_rad, high - distances_rad])
    xyzw: _Rows = Rotation.from_euler(sequence, angles).as_quat()
    xyzw *= luck.choice([-1.0, 1.0], (len(angles), 1))
    return xyzw


def _times(race: _Race, calls: int, per_second: float) -> dict[str, dict[str, float]]:
    return {
        name: {
            side: min(timeit.repeat(job, number=calls, repeat=5)) / calls * per_second
            for side, job in zip(("frames", "SciPy"), jobs, strict=True)
        }
        for name, jobs in race.items()
    }


def _array_race(rows: int) -> _Race:
    theirs = Rotation.from_quat(np.random.default_rng(0).normal(size=(rows, 4)))
    xyzw, angles = theirs.as_quat(), theirs.as_euler("ZYX")
    matrices, vectors = theirs.as_matrix(), theirs.as_rotvec()
    wxyz = np.roll(xyzw, 1, 1)
    single_wxyz, single_xyzw = (q.astype(np.float32).astype(float) for q in (wxyz, xyzw))
    return {
        "quaternion to Euler": (
            lambda: QuaternionArray(wxyz).to_euler("ZYX"),
            lambda: Rotation.from_quat(xyzw).as_euler("ZYX"),
        ),
        "the same, off unit length": (
            lambda: QuaternionArray(single_wxyz).to_euler("ZYX"),
            lambda: Rotation.from_quat(single_xyzw).as_euler("ZYX"),
        ),
        "Euler to quaternion": (
            lambda: np.asarray(QuaternionArray.from_euler("ZYX", angles)),
            lambda: Rotation.from_euler("ZYX", angles).as_quat(),
        ),
        "quaternion to matrix": (
            lambda: QuaternionArray(wxyz).to_matrix(),
            lambda: Rotation.from_quat(xyzw).as_matrix(),
        ),
        "matrix to quaternion": (
            lambda: np.asarray(QuaternionArray.from_matrix(matrices)),
            lambda: Rotation.from_matrix(matrices).as_quat(),
        ),
        "quaternion to rotation vector": (
            lambda: QuaternionArray(wxyz).to_rotation_vector(),
            lambda: Rotation.from_quat(xyzw).as_rotvec(),
        ),
        "rotation vector to quaternion": (
            lambda: np.asarray(QuaternionArray.from_rotation_vector(vectors)),
            lambda: Rotation.from_rotvec(vectors).as_quat(),
        ),
        "rotate points": (
            lambda: QuaternionArray(wxyz).rotate(vectors),
            lambda: Rotation.from_quat(xyzw).apply(vectors),
        ),
    }


def _single_race() -> _Race:
    vector = (0.1, 0.2, 0.3)
    ours, theirs = Quaternion.from_rotation_vector(vector), Rotation.from_rotvec(vector)
    return {
        "product": (lambda: ours * ours, lambda: theirs * theirs),
        "inverse": (ours.inverse, theirs.inv),
        "rotate": (lambda: ours.rotate(vector), lambda: theirs.apply(vector)),
        "to rotation vector": (ours.to_rotation_vector, theirs.as_rotvec),
        "from rotation vector": (
            lambda: Quaternion.from_rotation_vector(vector),
            lambda: Rotation.from_rotvec(vector),
        ),
        "to Euler": (lambda: ours.to_euler("ZYX"), lambda: theirs.as_euler("ZYX")),
    }
