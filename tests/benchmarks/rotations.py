"""Accuracy and speed of `frames` beside SciPy: python tests/benchmarks/rotations.py

An error is the worst angle between a rotation and the one that its Euler angles rebuild.
A time is the least CPU time of several runs, from plain numbers in to plain numbers out.
"""

import platform
import sys
import time
import timeit
import warnings
from pathlib import Path

import numpy as np
import scipy
from scipy.spatial.transform import Rotation

sys.path.insert(0, str(Path(__file__).parents[1]))

from frames import Quaternion, QuaternionArray
from support.rotations import (
    POLE_DISTANCES_RAD,
    SEQUENCES,
    random_rows,
    round_trip_deg,
    rows_near_poles,
    scipy_rotation,
)

ROWS = 1_000_000


def arcsine_zyx(rows, _sequence):
    """The textbook formula, clipped so that it gives no NaN."""
    w, x, y, z = (rows / np.linalg.norm(rows, axis=1, keepdims=True)).T
    yaw = np.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
    pitch = np.arcsin(np.clip(2 * (w * y - z * x), -1, 1))
    roll = np.arctan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
    return np.column_stack([yaw, pitch, roll])


METHODS = {
    "single": lambda rows, order: [Quaternion(*row).to_euler(order) for row in rows.tolist()],
    "array": lambda rows, order: QuaternionArray(rows).to_euler(order),
    "SciPy": lambda rows, order: scipy_rotation(rows).as_euler(order),
    "arcsine": arcsine_zyx,
}


def samples(sequence):
    return {
        "at random": random_rows(5000),
        "1e-1 to 1e-5 rad from a pole": rows_near_poles(sequence, POLE_DISTANCES_RAD[:17], 50),
        "1e-5 to 1e-10 rad": rows_near_poles(sequence, POLE_DISTANCES_RAD[17:37], 50),
        "1e-10 to 1e-15 rad": rows_near_poles(sequence, POLE_DISTANCES_RAD[37:], 50),
        "at a pole": rows_near_poles(sequence, [0.0], 1000),
    }


def worst_deg(method, rows_by_sequence, precision):
    errors = []
    for sequence in ["ZYX"] if method is arcsine_zyx else SEQUENCES:
        rows = rows_by_sequence[sequence].astype(precision).astype(float)
        errors.append(round_trip_deg(sequence, rows, np.array(method(rows, sequence), precision)))
    return max(errors)


def print_accuracy():
    warnings.filterwarnings("ignore", "Gimbal lock")
    by_sequence = {sequence: samples(sequence) for sequence in SEQUENCES}
    for precision in (np.float64, np.float32):
        title = f"Error in {precision.__name__}, degrees"
        print(f"\n{title:32}" + "".join(f"{name:>9}" for name in METHODS))
        for place in by_sequence["ZYX"]:
            rows = {sequence: places[place] for sequence, places in by_sequence.items()}
            errors = (worst_deg(method, rows, precision) for method in METHODS.values())
            print(f"{place:32}" + "".join(f"{error:9.1e}" for error in errors))


def least_seconds(call, number, repeat):
    return min(timeit.repeat(call, timer=time.process_time, number=number, repeat=repeat)) / number


def million_row_jobs():
    theirs = scipy_rotation(random_rows(ROWS))
    xyzw, angles = theirs.as_quat(), theirs.as_euler("ZYX")
    matrices, vectors = theirs.as_matrix(), theirs.as_rotvec()
    wxyz = np.ascontiguousarray(xyzw[:, [3, 0, 1, 2]])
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


def single_jobs():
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


def print_times(title, jobs, per_second, number):
    print(f"\n{title:32}{'frames':>9}{'SciPy':>9}")
    for name, calls in jobs.items():
        times = (least_seconds(call, number, repeat=7) * per_second for call in calls)
        print(f"{name:32}" + "".join(f"{each:9.1f}" for each in times))


if __name__ == "__main__":
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, SciPy {scipy.__version__}")
    print_accuracy()
    print_times("A million rows, ms", million_row_jobs(), 1e3, number=1)
    print_times("One rotation, microseconds", single_jobs(), 1e6, number=20_000)
