"""What the script that wrote a log asked for: its targets and its inputs."""

import math

import numpy as np
from numpy.typing import NDArray

from autopilot.recording.foreign.attitude_forms import Attitudes, Convention
from autopilot.recording.foreign.sheet import Array, Column, Sheet
from autopilot.recording.foreign.track import OwnTargets, Track, held
from autopilot.recording.foreign.vocabulary import (
    ANGLES,
    DIRECTION,
    FACING,
    INPUTS,
    QUATERNION,
    TARGET,
)
from autopilot.signals import AXES
from frames import QuaternionArray

_LARGEST_INPUT = 3.0
"""The game reads back the sum of script, keyboard and SAS, which can pass 1."""
_REACHED_RAD = math.radians(10)
_REACHED_SHARE = 0.2
"""A vessel stays near its target, and only passes the numbers of an input in per cent."""


class ScriptCommands:
    """Adds a log's own targets and inputs to its track."""

    def __init__(
        self,
        sheet: Sheet,
        columns: dict[str, Column],
        values: dict[str, Array],
        form: tuple[str, ...],
        convention: Convention,
    ) -> None:
        self._sheet, self._form, self._convention = sheet, form, convention
        self._columns = columns
        self._values = dict(values)

    def add_to(self, track: Track) -> set[str]:
        """Returns the signals that were used, or that were turned down with a reason."""
        self._sort_commands(track)
        for signal, values in self._values.items():
            if signal.startswith(TARGET) or signal in INPUTS:
                self._values[signal] = held(values)
        return {*self._add_targets(track), *self._add_inputs(track)}

    def _named(self, signals: list[str] | tuple[str, ...]) -> str:
        return self._sheet.named(self._columns[signal] for signal in signals)

    def _largest(self, signal: str) -> float:
        scale = self._columns[signal].scale if signal in INPUTS else None
        return float(np.nanmax(abs(self._values[signal]), initial=0.0)) * (scale or 1.0)

    def _sort_commands(self, track: Track) -> None:
        """A column such as `pitch_cmd` is an input, unless it is an angle that the vessel nears."""
        axes = [axis for axis in ("heading", *AXES) if f"{axis}_command" in self._columns]
        flown = dict(zip(ANGLES, track.frame_from_body.to_euler("ZYX").T, strict=True))
        angles = set()
        for axis in axes:
            signal = f"{axis}_command"
            scale = self._columns[signal].scale
            asked = self._values[signal][track.rows] * (scale or self._convention.angle_scale)
            is_neared = np.cos(asked - flown.get(axis, flown["heading"])) > math.cos(_REACHED_RAD)
            is_large = abs(self._values[signal][track.rows]) > _LARGEST_INPUT
            is_followed = is_large.any() and is_neared[is_large].mean() > _REACHED_SHARE
            if scale or "heading" in axes or is_followed:
                angles.add(axis)
        for axis in axes:
            signal = f"{axis}_command"
            is_angle = axis in angles or (angles and self._largest(signal) == 0)
            meant = TARGET + ("heading" if axis == "yaw" else axis) if is_angle else f"{axis}_input"
            self._columns.setdefault(meant, self._columns[signal])
            self._values.setdefault(meant, self._values[signal])

    def _add_inputs(self, track: Track) -> list[str]:
        logged = [s for s in INPUTS if s in self._values and np.isfinite(self._values[s]).any()]
        taken = [signal for signal in logged if self._largest(signal) <= _LARGEST_INPUT]
        if taken:
            track.inputs = np.zeros((len(track.rows), 3))
            for signal in taken:
                values = self._values[signal][track.rows] * (self._columns[signal].scale or 1.0)
                track.inputs[:, INPUTS.index(signal)] = np.nan_to_num(values).clip(-1, 1)
            absent = " and ".join(a for a, s in zip(AXES, INPUTS, strict=True) if s not in taken)
            rest = f" The input in {absent} is taken as 0." if absent else ""
            track.assumptions.append(
                f"Inputs: {self._named(taken)}, taken as kRPC's controls.{rest}"
            )
        if oversized := [signal for signal in logged if signal not in taken]:
            track.assumptions.append(
                f"Not taken for inputs, which stay within ±1: {self._named(oversized)}. "
                f"For a percentage, add --column {oversized[0]}=NAME:percent."
            )
        return logged

    def _add_targets(self, track: Track) -> tuple[str, ...]:
        attitudes = Attitudes(self._sheet, self._columns, self._values)
        for form in self._comparable_forms():
            signals = tuple(TARGET + part for part in form if TARGET + part in self._columns)
            is_angles = form in (ANGLES, FACING)
            if not signals or (len(signals) < len(form) and not is_angles):
                continue
            if is_angles:
                targets = self._from_angles(attitudes, form, track)
            else:
                has_nose = attitudes.is_present(signals)[track.rows]
                wxyz = np.array(track.frame_from_body)
                if has_nose.any():
                    wxyz[has_nose] = attitudes.rotations(
                        signals, track.rows[has_nose], self._convention
                    )
                targets = OwnTargets(
                    QuaternionArray(wxyz), has_nose, has_nose & (form == QUATERNION)
                )
            if targets.has_nose.any():
                track.targets = targets
                is_partial = is_angles and not {TARGET + part for part in form[:2]} <= set(signals)
                rest = " An angle without a target counts as having no error." * is_partial
                track.assumptions.append(
                    f"Target: {self._named(signals)}, taken in the attitude's frame.{rest}"
                )
                return signals
        return ()

    def _comparable_forms(self) -> tuple[tuple[str, ...], ...]:
        """A target on the navball says nothing about an attitude in kOS's raw frame, or back."""
        if self._convention.frame != "raw":
            return (QUATERNION, ANGLES, DIRECTION)
        heading = self._columns.get(TARGET + "heading")
        is_yaw = heading and "yaw" in self._sheet.keys[heading.position]
        return (FACING, *[ANGLES] * bool(is_yaw and self._form == ANGLES), DIRECTION)

    def _target_scale(
        self, form: tuple[str, ...], flown_rad: Array, rows: NDArray[np.intp]
    ) -> float:
        """A script may log its target in degrees and its attitude in radians, or the other way."""
        axes = {TARGET + part: at for at, part in enumerate(form) if TARGET + part in self._columns}
        if max(map(self._largest, axes)) > math.tau:
            return math.radians(1)

        def nearness(scale: float) -> float:
            misses = (self._values[s][rows] * scale - flown_rad[:, at] for s, at in axes.items())
            return float(sum(np.nansum(np.cos(miss)) for miss in misses))

        # One small angle says too little, so it has the attitude's unit.
        usual = self._convention.angle_scale
        is_telling = len(axes) > 1 and not self._convention.is_unity
        return max(usual, 1.0, math.radians(1), key=nearness) if is_telling else usual

    def _from_angles(self, attitudes: Attitudes, form: tuple[str, ...], track: Track) -> OwnTargets:
        is_unity = form == FACING or (self._convention.is_unity and self._form == ANGLES)
        flown = track.frame_from_body.to_euler("ZYX")
        scale = self._target_scale(form, flown, track.rows)
        convention = self._convention._replace(angle_scale=scale)
        if scale != self._convention.angle_scale:
            unit = "radians" if scale == 1 else "degrees"
            track.assumptions.append(f"Target angles without a unit are taken as {unit}.")
        angles = np.full((len(track.rows), 3), math.nan)
        for axis, signal in enumerate(TARGET + part for part in form):
            if signal in self._columns:
                sign = -1.0 if is_unity and axis else 1.0
                angles[:, axis] = sign * attitudes.radians(signal, convention)[track.rows]
        is_given = np.isfinite(angles)
        angles = np.where(is_given, angles, flown)
        desired = QuaternionArray.from_euler("ZYX", angles)
        return OwnTargets(desired, is_given.any(axis=1), is_given[:, 2])
