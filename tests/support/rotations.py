"""Rotations at the hard places, and a measure of error that owes nothing to `frames`."""

from itertools import product

import numpy as np
from scipy.spatial.transform import Rotation

SEQUENCES = [
    a + b + c for letters in ("XYZ", "xyz") for a, b, c in product(letters, repeat=3) if a != b != c
]
POLE_DISTANCES_RAD = 10.0 ** -np.arange(1, 15.25, 0.25)


def wxyz_of(rotation):
    return np.roll(rotation.as_quat(), 1, axis=-1)


def scipy_rotation(wxyz):
    return Rotation.from_quat(np.roll(wxyz, -1, axis=-1))


def apart_deg(a, b):
    """The angle between rows of quaternions, from the chord, which stays exact when tiny."""
    a, b = (np.asarray(q, float) for q in (a, b))
    a, b = (q / np.linalg.norm(q, axis=-1, keepdims=True) for q in (a, b))
    chord = np.minimum(np.linalg.norm(a - b, axis=-1), np.linalg.norm(a + b, axis=-1))
    return np.degrees(4 * np.arcsin(chord / 2))


def random_rows(count, seed=0):
    rows = np.random.default_rng(seed).normal(size=(count, 4))
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def hard_rows():
    """Every quarter, third and half turn of a cube, in both signs, and tiny turns off some."""
    corners = np.array([row for row in product((-1.0, 0.0, 1.0), repeat=4) if any(row)])
    rows = np.vstack([corners, corners[::4] + 1e-9 * random_rows(20)])
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def rows_near_poles(sequence, distances_rad, each, seed=0):
    """`each` rotations of either sign at every distance from both poles of a sequence."""
    low, high = (0.0, np.pi) if sequence[0] == sequence[2] else (-np.pi / 2, np.pi / 2)
    distances = np.repeat(distances_rad, each)
    random = np.random.default_rng(seed)
    angles = random.uniform(-np.pi, np.pi, (2 * len(distances), 3))
    angles[:, 1] = np.concatenate([low + distances, high - distances])
    return wxyz_of(Rotation.from_euler(sequence, angles)) * random.choice([-1, 1], (len(angles), 1))


def round_trip_deg(sequence, wxyz, angles):
    """The worst angle between rotations and what SciPy builds from their Euler angles."""
    rebuilt = Rotation.from_euler(sequence, np.asarray(angles, float))
    return apart_deg(wxyz, wxyz_of(rebuilt)).max()
