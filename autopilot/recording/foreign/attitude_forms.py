"""The forms in which scripts log an attitude: angles, a quaternion or the nose's direction."""

import math
import re
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from autopilot.recording.foreign.sheet import Array, Column, Sheet
from autopilot.recording.foreign.track import FRAME_FROM_KSP
from autopilot.recording.foreign.vocabulary import ANGLES, DIRECTION, FACING, QUATERNION, TARGET
from autopilot.signals import NOSE
from frames import Quaternion, QuaternionArray, ksp

FORMS = (QUATERNION, ANGLES, FACING, ANGLES[:2], FACING[:2], DIRECTION, ("pitch",))
"""Best first."""

_DEGREE = math.radians(1)
_ROUNDING = 0.01
_EAST_RAD = math.pi / 2
_UNITY_SIGNS = np.array([1.0, -1.0, -1.0])
"""Unity's yaw, pitch and roll count nose right, nose down and left wing down."""


class Convention(NamedTuple):
    """How to read a log's attitude, and its own targets with it."""

    frame: str
    angle_scale: float = _DEGREE
    is_unity: bool = False


class Attitudes:
    """The loaded columns of a log, read as rotations."""

    def __init__(
        self, sheet: Sheet, columns: Mapping[str, Column], values: Mapping[str, Array]
    ) -> None:
        self._sheet, self._columns, self._values = sheet, columns, values
        self.assumptions: list[str] = []

    def stacked(self, signals: tuple[str, ...]) -> Array:
        return np.column_stack([self._values[signal] for signal in signals])

    def is_present(self, signals: tuple[str, ...]) -> NDArray[np.bool_]:
        """The rows that have this form. All zeros are the game's placeholder as a scene loads."""
        values = self.stacked(signals)
        is_angles = signals[0].removeprefix(TARGET) not in (*QUATERNION, *DIRECTION)
        return np.asarray(np.isfinite(values).all(axis=1) & (is_angles | values.any(axis=1)))

    def convention(self, form: tuple[str, ...], frame: str | None) -> Convention:
        """Decide it from the columns and `--log-frame` alone, and say what was assumed."""
        named = self._sheet.named(self._columns[signal] for signal in form)
        if form in (QUATERNION, DIRECTION):
            convention = Convention(frame or self._frame_in_name(form))
            words = "kRPC's rotation (x, y, z, w)" if form == QUATERNION else "the nose's direction"
        else:
            scale = self._angle_scale(form)
            is_unity = (
                form[0] in FACING or frame == "raw" or self._looks_like_unity(form, scale, frame)
            )
            is_telemachus = self._key(form[0]).startswith("n_")
            usual = "raw" if is_unity and not is_telemachus else "surface"
            convention = Convention(frame or usual, scale, is_unity)
            words = "Unity's Euler angles, as in kOS's ship:facing," if is_unity else ""
            words = (
                words or ("heading, pitch and roll", "heading and pitch", "pitch")[3 - len(form)]
            )
            words += " in degrees" if scale == _DEGREE else " in radians"
        self.assumptions.insert(0, f"Attitude: {named}, taken as {words}.")
        return convention

    def rotations(
        self, signals: tuple[str, ...], rows: NDArray[np.intp], convention: Convention
    ) -> QuaternionArray:
        """From body axes to the frame. A form without a roll gets a roll of 0."""
        form = tuple(signal.removeprefix(TARGET) for signal in signals)
        values, turn = self.stacked(signals)[rows], FRAME_FROM_KSP[convention.frame]
        if form == QUATERNION:
            self._check_lengths(signals, values, rows)
            return turn * ksp.attitudes_from_ksp(values)
        if form == DIRECTION:
            noses = np.array([turn.rotate(ksp.direction_from_ksp(row)) for row in values.tolist()])
            x, y, z = noses.reshape(-1, 3).T
            angles = np.column_stack([np.arctan2(y, x), np.arctan2(-z, np.hypot(x, y)), 0 * x])
        else:
            angles = np.tile([_EAST_RAD, 0.0, 0.0], (len(rows), 1))
            for at, signal in enumerate(signals):
                axis = (FACING if form[0] in FACING else ANGLES).index(form[at])
                angles[:, axis] = self.radians(signal, convention)[rows]
            angles *= _UNITY_SIGNS if convention.is_unity else 1.0
        return QuaternionArray.from_euler("ZYX", angles)

    def radians(self, signal: str, convention: Convention) -> Array:
        return self._values[signal] * (self._columns[signal].scale or convention.angle_scale)

    def _key(self, signal: str) -> str:
        return self._sheet.keys[self._columns[signal].position]

    def _frame_in_name(self, form: tuple[str, ...]) -> str:
        key, cell = self._key(form[0]), self._sheet.first_cell(self._columns[form[0]].position)
        if form == DIRECTION and (cell[:2].upper() == "V(" or re.search("facing|fore|raw", key)):
            return "raw"
        if re.search("inertial|world|non_?rot", key):
            return "inertial"
        return "orbital" if "orbit" in key else "surface"

    def _largest(self, signal: str) -> float:
        return float(np.nanmax(abs(self._values[signal]), initial=0.0))

    def _angle_scale(self, form: tuple[str, ...]) -> float:
        """For the angles whose names have no unit."""
        given = [scale for signal in form if (scale := self._columns[signal].scale)]
        if len(given) == len(form):
            return given[0]
        if self._columns[form[0]].part is not None and form[0] in FACING:
            return _DEGREE
        bare = [signal for signal in form if not self._columns[signal].scale]
        largest = max(map(self._largest, bare))
        if largest > math.tau + _ROUNDING or largest == 0:
            return _DEGREE
        if given:
            return given[0]
        signal = next(signal for signal in form if signal.endswith("pitch"))
        pitch = self._values[signal]
        flag = f"--column {signal}={self._columns[signal].position + 1}"
        # In radians, a pitch is within a quarter turn of level, whether or not it wraps.
        if (np.cos(pitch) < -_ROUNDING).any() or ((pitch < -_EAST_RAD - _ROUNDING).any()):
            self.assumptions.append(f"The angles are all small. For radians, add {flag}:rad.")
            return _DEGREE
        # A compass heading seldom stays under 6°, but a yaw or a pitch may well.
        if len(form) == 1 or "yaw" in self._key(form[0]) or largest < _EAST_RAD / 2:
            raise self._sheet.error(
                f"no angle is over {largest:.3g}, so they could be radians or degrees. "
                f"Add {flag}:rad or {flag}:deg."
            )
        self.assumptions.append(f"No angle passes 2π, hence radians. For degrees, add {flag}:deg.")
        return 1.0

    def _looks_like_unity(self, form: tuple[str, ...], scale: float, frame: str | None) -> bool:
        """Unity's angles run from 0 to 360. The navball's pitch and roll stay within 90 and 180."""
        if frame in ("surface", "orbital"):
            return False
        convention = Convention("", scale)
        degrees = {signal: np.degrees(self.radians(signal, convention)) for signal in form}
        pitch = degrees["pitch"]
        is_yaw = "yaw" in self._key(form[0])
        could_be = is_yaw and not any((each < -_ROUNDING).any() for each in degrees.values())
        past_vertical = abs(pitch) > 90.5
        if could_be and not (abs(pitch - 180) < 89.5).any():
            if past_vertical.any() or (degrees.get("roll", pitch) > 180.5).any():
                return True
            self.assumptions.append("If the angles are kOS's ship:facing, add --log-frame raw.")
        elif past_vertical.any() and frame is None:
            row = int(np.argmax(past_vertical))
            raise self._sheet.error(
                f"the pitch is {pitch[row]:.4g}°, and the navball's stays within ±90°. If these "
                "are the angles of kOS's ship:facing, add --log-frame raw. If the pitch does count "
                "up from the horizon, add --log-frame surface.",
                self._columns["pitch"],
                row,
            )
        return False

    def _check_lengths(self, signals: tuple[str, ...], xyzw: Array, rows: NDArray[np.intp]) -> None:
        lengths = np.linalg.norm(xyzw, axis=1)
        if len(wrong := np.flatnonzero(abs(lengths - 1) > 0.1)):
            raise self._sheet.error(
                f"the quaternion's length is {lengths[wrong[0]]:.3g}, not 1. "
                "Mend the row, or delete it.",
                self._columns[signals[np.argmax(abs(xyzw[wrong[0]]))]],
                rows[wrong[0]],
            )


def without_rolling(attitudes: QuaternionArray) -> QuaternionArray:
    """The same noses, reached by the shortest turns. A roll of 0 would flip at the vertical."""
    noses = attitudes.rotate(NOSE).tolist()
    carried = [attitudes[0]]
    for before, after in pairwise(noses):
        carried.append(
            carried[-1] if before == after else Quaternion.between(before, after) * carried[-1]
        )
    return QuaternionArray(carried)
