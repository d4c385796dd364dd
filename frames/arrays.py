"""Many rotations at once, in NumPy arrays. The formulas are the ones `Quaternion` uses."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from frames import algebra, checks, euler, matrix
from frames.columns import COLUMNS, Array, apply, from_rows
from frames.quaternion import Quaternion


class QuaternionArray:
    """N rotations, from rows of (w, x, y, z), with `Quaternion`'s conversions applied to each.

    Where two things are paired, either may be a single one. `numpy.array` gives a copy of the rows
    and `numpy.asarray` a read-only view. Bad input raises a ValueError that names the row.
    """

    __slots__ = ("_columns",)
    _columns: Array

    def __init__(self, wxyz_rows: ArrayLike) -> None:
        with np.errstate(over="ignore"):
            self._columns = apply(_normalise, from_rows(wxyz_rows, (4,), "Quaternions"))
        if np.isnan(self._columns[0]).any():
            row = np.argmax(np.isnan(self._columns[0]))
            raise ValueError(f"Row {row} is zero: a quaternion needs a length to be normalised.")

    @classmethod
    def from_euler(cls, sequence: str, angles: ArrayLike) -> QuaternionArray:
        """From N×3 angles."""
        axes, given = euler.axes_of(sequence), from_rows(angles, (3,), "The angles")
        return _trusted(apply(lambda block: euler.from_euler(axes, block, COLUMNS), given))

    @classmethod
    def from_matrix(cls, matrices: ArrayLike) -> QuaternionArray:
        """From N×3×3 rotation matrices."""
        entries = np.ascontiguousarray(from_rows(matrices, (3, 3), "The matrices"))
        with np.errstate(over="ignore", invalid="ignore"):
            (valid,) = apply(lambda block: [matrix.is_rotation(block)], entries)
        if not valid.all():
            row = np.argmin(valid)
            raise ValueError(f"Row {row}: {matrix.why_not_rotation(entries[:, row].tolist())}")
        return _trusted(apply(lambda block: matrix.from_matrix(block, COLUMNS), entries))

    @classmethod
    def from_rotation_vector(cls, vectors: ArrayLike) -> QuaternionArray:
        """From N×3 rotation vectors."""
        given = from_rows(vectors, (3,), "Rotation vectors")
        try:
            with np.errstate(over="raise"):
                return _trusted(apply(lambda v: algebra.from_rotation_vector(v, COLUMNS), given))
        except FloatingPointError:
            raise ValueError(checks.TURN_TOO_LONG) from None

    def to_euler(self, sequence: str) -> Array:
        """N×3 angles."""
        axes = euler.axes_of(sequence)
        return apply(lambda q: euler.to_euler(axes, q, COLUMNS), self._columns).T

    def in_gimbal_lock(
        self, sequence: str, tolerance_rad: float = euler.LOCK_TOLERANCE_RAD
    ) -> NDArray[np.bool_]:
        """N booleans."""
        axes, tolerance = euler.axes_of(sequence), checks.number(tolerance_rad, "The tolerance")
        locked = apply(lambda q: [euler.in_gimbal_lock(axes, q, tolerance, COLUMNS)], self._columns)
        return locked.ravel()

    def to_matrix(self) -> Array:
        """N×3×3 matrices."""
        return apply(matrix.to_matrix, self._columns).T.reshape(-1, 3, 3)

    def to_rotation_vector(self) -> Array:
        """N×3 rotation vectors, the short way round."""
        return apply(lambda q: algebra.to_rotation_vector(q, COLUMNS), self._columns).T

    def inverse(self) -> QuaternionArray:
        """The rotations that undo these."""
        return _trusted(apply(algebra.inverse, self._columns))

    def rotate(self, vectors: ArrayLike) -> Array:
        """N×3 turned points or directions."""
        return apply(algebra.rotate, self._columns, from_rows(vectors, (3,), "The vectors")).T

    def angle_to(self, other: QuaternionArray | Quaternion) -> Array:
        """N angles, from 0 to π."""
        pair = self._columns, columns_of(other)
        return apply(lambda a, b: [algebra.angle_between(a, b, COLUMNS)], *pair).ravel()

    def mean(self, weights: ArrayLike | None = None) -> Quaternion:
        """The attitude whose matrix is nearest to all of these, by weighted least squares."""
        if len(self) == 0:
            raise ValueError("There is no mean of no rotations. Give at least one.")
        weighted = self._columns if weights is None else self._columns * _shares(weights, len(self))
        # The answer is the main eigenvector of the sum of q·qᵀ, in which the sign of q cancels.
        _, eigenvectors = np.linalg.eigh(weighted @ self._columns.T)
        mean = Quaternion(*eigenvectors[:, -1])
        return mean if mean.w >= 0.0 else -mean

    def __mul__(self, other: QuaternionArray | Quaternion) -> QuaternionArray:
        if not isinstance(other, QuaternionArray | Quaternion):
            return NotImplemented
        return _trusted(apply(_unit_product, self._columns, columns_of(other)))

    def __rmul__(self, other: Quaternion) -> QuaternionArray:
        if not isinstance(other, Quaternion):
            return NotImplemented
        return _trusted(apply(_unit_product, columns_of(other), self._columns))

    def __neg__(self) -> QuaternionArray:
        return _trusted(-self._columns)

    def __len__(self) -> int:
        return int(self._columns.shape[1])

    @overload
    def __getitem__(self, index: int) -> Quaternion: ...
    @overload
    def __getitem__(self, index: slice | NDArray[Any]) -> QuaternionArray: ...
    def __getitem__(self, index: int | slice | NDArray[Any]) -> Quaternion | QuaternionArray:
        if isinstance(index, tuple):
            raise IndexError("Index by row only. For components, use numpy.asarray first.")
        chosen = self._columns[:, index]
        return Quaternion(*chosen) if chosen.ndim == 1 else _trusted(chosen)

    def __iter__(self) -> Iterator[Quaternion]:
        return (Quaternion(*row) for row in self._columns.T)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        rows = self._columns.T
        rows.flags.writeable = False
        return np.array(rows, dtype=dtype) if copy else np.asarray(rows, dtype=dtype)

    def __repr__(self) -> str:
        return f"QuaternionArray({self._columns.T!r})"


def columns_of(rotations: QuaternionArray | ArrayLike) -> Array:
    """The w, x, y and z columns of one rotation or many."""
    if not isinstance(rotations, QuaternionArray):
        rotations = QuaternionArray(rotations)
    return rotations._columns


def _trusted(columns: Array) -> QuaternionArray:
    rotations = QuaternionArray.__new__(QuaternionArray)
    rotations._columns = columns
    return rotations


def _normalise(block: Array) -> Array:
    """Unit columns, with NaN for a zero row."""
    length = COLUMNS.length(*block)
    if np.all(abs(length - 1.0) <= checks.UNIT_TOLERANCE):
        return block
    extreme = (length < 1e-150) | (length > 1e150)
    if extreme.any():
        # Squares of such numbers overflow or lose digits, so bring them near 1 first.
        with np.errstate(invalid="ignore"):
            block = block / np.where(extreme, abs(block).max(axis=0), 1.0)
        length = COLUMNS.length(*block)
    return block / np.where(abs(length - 1.0) <= checks.UNIT_TOLERANCE, 1.0, length)


def _unit_product(a: algebra.Numbers, b: algebra.Numbers) -> Array:
    return _normalise(np.array(algebra.product(a, b)))


def _shares(weights: ArrayLike, count: int) -> Array:
    (given,) = from_rows(weights, (), "The weights")
    if len(given) != count:
        raise ValueError(f"There are {len(given)} weights for {count} rotations. Give one each.")
    if given.min() < 0.0 or given.max() == 0.0:
        raise ValueError("The weights must not be negative, and at least one must be above zero.")
    return np.asarray(given / given.max())
