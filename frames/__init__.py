"""Rotations that stay exact at the vertical. Right-handed, in radians, quaternions (w, x, y, z)."""

from frames.algebra import Vector3
from frames.quaternion import Quaternion, check_rotation_matrix

__all__ = ["Quaternion", "Vector3", "check_rotation_matrix"]
