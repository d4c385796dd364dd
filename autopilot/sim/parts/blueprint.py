"""The craft file of a vessel that is built from parts.

Units are SI, and axes are the vessel's: x right, y nose, z belly.
"""

import math
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from autopilot.config.base import AnyCase, BadKeyError, Document, Name, Section
from autopilot.sim.vectors import ZERO, Y, unit
from autopilot.text import suggestion
from frames import Quaternion, Vector3

MOST_PARTS = 200
_MOST_FITTINGS = 32


def _counted(count: int, example: str) -> BeforeValidator:
    def check(value: Any) -> Any:
        if not isinstance(value, list | tuple) or len(value) != count:
            raise ValueError(f"expected {count} numbers with commas between, such as {example}.")
        return value

    return BeforeValidator(check)


def _check_direction(vector: Vector3) -> Vector3:
    if math.hypot(*vector) < 1e-6:
        raise ValueError("a direction cannot be zero. Give one such as [0, 1, 0].")
    return vector


def _check_axes(letters: str) -> str:
    if not letters or set(letters) - set("pry"):
        raise ValueError("expected some of the letters p, r and y, for pitch, roll and yaw.")
    return letters


_PartName = Annotated[Name, AfterValidator(str.lower)]
_Coordinate = Annotated[float, Field(ge=-1e4, le=1e4)]
_Extent = Annotated[float, Field(ge=0.01, le=1e3)]
_Strength = Annotated[float, Field(ge=0, le=1e9)]
_Area = Annotated[float, Field(ge=0, le=1e4)]
_Angle = Annotated[float, Field(ge=-360, le=360)]
_Vector = Annotated[tuple[_Coordinate, _Coordinate, _Coordinate], _counted(3, "[0, -1.5, 0]")]
_Direction = Annotated[_Vector, AfterValidator(_check_direction)]


class Fitting(Section):
    """Something on a part that pushes it: where from the part's centre, and which way."""

    at: _Vector = ZERO
    way: _Direction = Y

    def turned(self, turn: Quaternion) -> tuple[Vector3, Vector3]:
        """Its place and unit direction on a copy of the part."""
        return turn.rotate(self.at), turn.rotate(unit(self.way))


class Thruster(Fitting):
    thrust: _Strength


class Engine(Fitting):
    thrust: _Strength
    gimbal_deg: float = Field(default=0.0, ge=0, le=45)
    lag: float = Field(default=0.0, ge=0, le=1e3)


class Fin(Fitting):
    """A flat plate, whose lift is along `way`."""

    area: _Area
    control_deg: float = Field(default=0.0, ge=0, le=45)
    speed_deg_s: float = Field(default=30.0, gt=0, le=1e4)
    axes: Annotated[str, AnyCase, AfterValidator(_check_axes)] = "pry"


class Part(Section):
    """A solid cylinder along the nose, which hangs on its parent by a ball joint."""

    name: _PartName
    parent: _PartName | None = None
    at: _Vector
    mass: float = Field(ge=0.1, le=1e8)
    size: Annotated[tuple[_Extent, _Extent], _counted(2, "[0.6, 1.5]")]
    joint: float = Field(default=1.0, ge=1e-3, le=1e3)
    around: int = Field(default=1, ge=1, le=MOST_PARTS)
    wheel: _Strength = 0.0
    rcs: tuple[Thruster, ...] = Field(default=(), max_length=_MOST_FITTINGS)
    engines: tuple[Engine, ...] = Field(default=(), max_length=_MOST_FITTINGS)
    fins: tuple[Fin, ...] = Field(default=(), max_length=_MOST_FITTINGS)
    front: _Area = 0.0
    fuel: _Strength = 0.0

    @model_validator(mode="after")
    def _check_fuel(self) -> "Part":
        if self.fuel > 0.99 * self.mass:
            raise BadKeyError("fuel", "'mass' includes the fuel, which can be 99% of it at most.")
        return self


class PilotAngles(Section):
    """Nose right, then nose up, then right wing down, in degrees."""

    yaw: _Angle = 0.0
    pitch: _Angle = 0.0
    roll: _Angle = 0.0

    def in_ksp_axes(self) -> Quaternion:
        angles_rad = (-math.radians(each) for each in (self.yaw, self.pitch, self.roll))
        return Quaternion.from_euler("ZXY", angles_rad)


class Atmosphere(Section):
    """Air over flat ground. Vectors are in the axes that the control point starts with."""

    up: _Direction
    altitude: float = Field(default=0.0, ge=0, le=1e6)
    velocity: _Vector = ZERO
    gravity: float = Field(default=9.81, ge=0, le=1e3)


class PartsCraft(Document):
    """A vessel of parts on springy joints, and the state that it starts in."""

    name: Name = "craft"
    parts: tuple[Part, ...] = Field(max_length=MOST_PARTS)
    first_mode_hz: float = Field(ge=0.1, le=50)
    damping: float = Field(default=0.05, ge=0.01, le=1)
    control_from: _PartName | None = None
    control_turn: PilotAngles = PilotAngles()
    throttle: float = Field(default=0.0, ge=0, le=1)
    rcs_on: bool = True
    air: Atmosphere | None = None
    noise: float = Field(default=0.0001, ge=0, le=10)
    tick: float = Field(default=0.02, ge=1e-3, le=1)
    delay: int = Field(default=2, ge=1, le=1000)

    @model_validator(mode="after")
    def _check_tree(self) -> "PartsCraft":
        count = sum(part.around for part in self.parts)
        if not 2 <= count <= MOST_PARTS:
            raise BadKeyError(
                "parts", f"there must be 2 to {MOST_PARTS}, counting copies, but there are {count}."
            )
        above: dict[str, Part] = {}
        for part in self.parts:
            if fault := _why_misplaced(part, above):
                raise BadKeyError("parts", f"'{part.name}' {fault}")
            above[part.name] = part
        if self.control_from is not None and self.control_from not in above:
            advice = suggestion(self.control_from, above)
            raise BadKeyError("control_from", f"no part is named '{self.control_from}'. {advice}")
        return self


def _why_misplaced(part: Part, above: dict[str, Part]) -> str | None:
    if not above:
        is_root = part.parent is None and part.around == 1
        return None if is_root else "is first, and so the root. Remove its 'parent' or 'around'."
    if part.name in above:
        return "is the name of two parts. Rename one."
    if part.parent is None:
        return "needs a 'parent', as every part but the first does."
    if part.parent not in above:
        return f"hangs on '{part.parent}', which is not above it. {suggestion(part.parent, above)}"
    return None
