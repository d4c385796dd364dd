"""Rotation matrices, as nine numbers row by row: both conversions and the validity check."""

from frames.algebra import Maths, Number, Numbers, Triple, Wxyz, cross, dot

TOLERANCE = 2e-3
"""How far M·Mᵀ may be from the identity. A rotation typed to three decimals passes."""


def to_matrix(q: Numbers) -> Numbers:
    w, x, y, z = q
    x2, y2, z2 = x + x, y + y, z + z
    xx, yy, zz = x * x2, y * y2, z * z2
    xy, xz, yz = x * y2, x * z2, y * z2
    wx, wy, wz = w * x2, w * y2, w * z2
    return (
        *(1.0 - yy - zz, xy - wz, xz + wy),
        *(xy + wz, 1.0 - xx - zz, yz - wx),
        *(xz - wy, yz + wx, 1.0 - xx - yy),
    )


def from_matrix(entries: Numbers, maths: Maths) -> Wxyz:
    xx, xy, xz, yx, yy, yz, zx, zy, zz = entries
    # Each row of this table is the quaternion times four times one of its own components.
    table = (
        (1.0 + xx + yy + zz, zy - yz, xz - zx, yx - xy),
        (zy - yz, 1.0 + xx - yy - zz, xy + yx, xz + zx),
        (xz - zx, xy + yx, 1.0 - xx + yy - zz, yz + zy),
        (yx - xy, xz + zx, yz + zy, 1.0 - xx - yy + zz),
    )
    # The row with the largest diagonal is safe. The first row alone vanishes at a half turn.
    largest, best = table[0][0], list(table[0])
    for index, row in enumerate(table[1:], start=1):
        largest, *best = maths.where(row[index] > largest, (row[index], *row), (largest, *best))
    # One step of power iteration moves a rounded matrix's answer to the nearest rotation.
    w, x, y, z = (row[0] * best[0] + dot(row[1:], best[1:]) for row in table)
    scale = maths.leading_sign(w, x, y, z) / maths.length(w, x, y, z)
    return (scale * w, scale * x, scale * y, scale * z)


def is_rotation(entries: Numbers) -> Number:
    stretches, skews, determinant = _measure(entries)
    valid = determinant > 0.0
    for deviation in (*stretches, *skews):
        valid = valid & (abs(deviation) <= TOLERANCE)
    return valid


def why_not_rotation(entries: Numbers) -> str:
    """The reason that `is_rotation` refused one matrix."""
    stretches, skews, determinant = _measure(entries)
    if determinant < 0.0:
        return (
            f"The matrix is a reflection, not a rotation: its determinant is {determinant:.4g}, "
            "not +1. Look for a negated or swapped axis, as between left- and right-handed frames."
        )
    for row, stretch in enumerate(stretches, start=1):
        if not abs(stretch) <= TOLERANCE:
            return (
                f"The matrix is not a rotation, since it scales: row {row} has length "
                f"{(1.0 + stretch) ** 0.5:.4g}, not 1. Give orthonormal rows, to three decimals."
            )
    skew, rows = max(zip(map(abs, skews), ("1 and 2", "1 and 3", "2 and 3"), strict=True))
    return (
        f"The matrix is not a rotation, since it shears: rows {rows} are {skew:.4g} from "
        "orthogonal (their dot product). Give orthonormal rows, to three decimals."
    )


def _measure(entries: Numbers) -> tuple[Triple, Triple, Number]:
    a, b, c = entries[0:3], entries[3:6], entries[6:9]
    stretches = (dot(a, a) - 1.0, dot(b, b) - 1.0, dot(c, c) - 1.0)
    return stretches, (dot(a, b), dot(a, c), dot(b, c)), dot(a, cross(b, c))
