"""Run the formulas on NumPy arrays that hold one component of every row in each column."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from frames.algebra import Maths, Numbers

Array: TypeAlias = NDArray[np.float64]

# A formula makes dozens of temporary arrays. At this length they stay in the processor's cache.
_BLOCK_ROWS = 8192


def _length(first: Array, *rest: Array) -> Array:
    total = first * first
    for part in rest:
        total += part * part
    return np.sqrt(total, out=total)


def _where(condition: NDArray[np.bool_], if_true: Numbers, if_false: Numbers) -> Numbers:
    if not condition.any():
        return if_false
    return [np.where(condition, *pair) for pair in zip(if_true, if_false, strict=True)]


def _leading_sign(leading: Array, *rest: Array) -> Array:
    for part in rest:
        (leading,) = _where(leading == 0.0, (part,), (leading,))
    return np.copysign(1.0, leading)


COLUMNS = Maths(np.sin, np.cos, np.arctan2, _length, _where, _leading_sign)


def from_rows(rows: ArrayLike, row_shape: tuple[int, ...], name: str) -> Array:
    """A view of N rows of finite numbers as columns of length N. One bare row counts as N = 1."""
    wanted = f"{name} must be an array of numbers with shape {('N', *row_shape)}".replace("'", "")
    try:
        array = np.asarray(rows).astype(np.float64, casting="same_kind", copy=False)
    except (TypeError, ValueError):
        raise ValueError(f"{wanted}.") from None
    if array.shape == row_shape:
        array = array[np.newaxis]
    if array.shape[1:] != row_shape:
        raise ValueError(f"{wanted}, not {array.shape}.")
    table = array.reshape(len(array), math.prod(row_shape))
    if not np.isfinite(table).all():
        row = np.argmin(np.isfinite(table).all(axis=1))
        raise ValueError(f"{name} must be finite, but row {row} is {table[row].tolist()}.")
    return table.T


def apply(formula: Callable[..., Numbers | Array], *inputs: Array) -> NDArray[Any]:
    """The columns that a formula gives, block by block. An input of one row serves every row."""
    lengths = {columns.shape[1] for columns in inputs} - {1}
    if len(lengths) > 1:
        raise ValueError(
            f"Cannot pair {min(lengths)} rows with {max(lengths)}. Give as many, or 1."
        )
    length = lengths.pop() if lengths else 1

    def evaluate(block: slice) -> Numbers | Array:
        return formula(*(each if each.shape[1] == 1 else each[:, block] for each in inputs))

    sample = evaluate(slice(0))
    result = np.empty((len(sample), length), sample[0].dtype)
    for start in range(0, length, _BLOCK_ROWS):
        block = slice(start, start + _BLOCK_ROWS)
        for target, column in zip(result, evaluate(block), strict=True):
            target[block] = column
    return result
