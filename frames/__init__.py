"""Rotations that stay exact at the vertical. Right-handed, in radians, quaternions (w, x, y, z)."""

from typing import TYPE_CHECKING

from frames import gimbal, ksp
from frames.algebra import Vector3
from frames.quaternion import Quaternion, check_rotation_matrix

__all__ = ["Quaternion", "QuaternionArray", "Vector3", "check_rotation_matrix", "gimbal", "ksp"]

if TYPE_CHECKING:
    from frames.arrays import QuaternionArray
else:

    def __getattr__(name: str) -> object:
        # NumPy is slow to import, and only arrays need it.
        if name == "QuaternionArray":
            from frames.arrays import QuaternionArray

            return QuaternionArray
        raise AttributeError(f"module 'frames' has no attribute {name!r}")
