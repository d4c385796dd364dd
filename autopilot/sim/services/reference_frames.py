"""kRPC's reference frames, and how things look from inside one."""

from __future__ import annotations

import struct
from dataclasses import dataclass

from autopilot.sim.bodies import Body
from autopilot.sim.services.remote import CallError, Context, OfShip, Remote, Xyzw
from autopilot.sim.vectors import IDENTITY, ZERO, Y, add, axes_along, length, subtract, turning_rate
from frames.algebra import Vector3, cross, dot
from frames.quaternion import Quaternion

_FOUR_SINGLES = struct.Struct("4f")
_TICKS_PER_SIGN = 7
_DEEPEST_NESTING = 6
_LEAST_SURFACE_SPEED_M_S = 0.1


@dataclass(frozen=True)
class ReferenceFrame(Remote):
    """Each kind of frame gives its origin, axes, velocity and spin in world axes."""

    @staticmethod
    def create_relative(
        reference_frame: ReferenceFrame,
        position: Vector3 = ZERO,
        rotation: Xyzw = (0.0, 0.0, 0.0, 1.0),
        velocity: Vector3 = ZERO,
        angular_velocity: Vector3 = ZERO,
    ) -> ReferenceFrame:
        _check_nesting(reference_frame)
        offsets = (position, from_xyzw(rotation), velocity, angular_velocity)
        return RelativeFrame(reference_frame._context, reference_frame, *offsets)

    @staticmethod
    def create_hybrid(
        position: ReferenceFrame,
        rotation: ReferenceFrame | None = None,
        velocity: ReferenceFrame | None = None,
        angular_velocity: ReferenceFrame | None = None,
    ) -> ReferenceFrame:
        others = [frame or position for frame in (rotation, velocity, angular_velocity)]
        _check_nesting(position, *others)
        return HybridFrame(position._context, position, *others)

    def _origin(self) -> Vector3:
        raise NotImplementedError

    def _velocity(self) -> Vector3:
        raise NotImplementedError

    def _axes(self) -> Quaternion:
        return IDENTITY

    def _spin(self) -> Vector3:
        return ZERO


def _check_nesting(*frames: object) -> None:
    """Each level of frames within frames multiplies the work, on the game's only thread."""
    level = set(frames)
    for _ in range(_DEEPEST_NESTING):
        level = {
            each for frame in level for each in vars(frame).values() if isinstance(each, Remote)
        }
    if level:
        message = f"The simulator nests reference frames at most {_DEEPEST_NESTING} deep"
        raise CallError(message, "ArgumentException")


def from_xyzw(rotation: Xyzw) -> Quaternion:
    x, y, z, w = rotation
    return Quaternion(w, x, y, z)


def direction_in(frame: ReferenceFrame, world_direction: Vector3) -> Vector3:
    axes = frame._axes()
    return world_direction if axes is IDENTITY else axes.inverse().rotate(world_direction)


def position_in(frame: ReferenceFrame, world_position: Vector3) -> Vector3:
    return direction_in(frame, subtract(world_position, frame._origin()))


def velocity_in(frame: ReferenceFrame, world_position: Vector3, world_velocity: Vector3) -> Vector3:
    return direction_in(frame, subtract(world_velocity, velocity_of_point(frame, world_position)))


def angular_velocity_in(frame: ReferenceFrame, world_rate: Vector3) -> Vector3:
    return direction_in(frame, subtract(world_rate, frame._spin()))


def rotation_in(frame: ReferenceFrame, world_rotation: Quaternion) -> Xyzw:
    """As the game gives it: in single precision, and now of one sign, now of the other."""
    rotation = frame._axes().inverse() * world_rotation
    w, x, y, z = -rotation if frame._context.game.ticks // _TICKS_PER_SIGN % 2 else rotation
    x, y, z, w = _FOUR_SINGLES.unpack(_FOUR_SINGLES.pack(x, y, z, w))
    return (x, y, z, w)


def position_from(frame: ReferenceFrame, position: Vector3) -> Vector3:
    return add(frame._origin(), frame._axes().rotate(position))


def velocity_of_point(frame: ReferenceFrame, world_position: Vector3) -> Vector3:
    """The world velocity of a point that is fixed in the frame."""
    return add(frame._velocity(), cross(frame._spin(), subtract(world_position, frame._origin())))


def orbital_spin(context: Context, position_m: Vector3, velocity_m_s: Vector3) -> Vector3:
    """The spin of a frame that follows an orbit, which 0.5.4 takes for zero."""
    return ZERO if context.release == "0.5.4" else turning_rate(position_m, velocity_m_s)


@dataclass(frozen=True)
class NonRotatingFrame(ReferenceFrame):
    """Every body's has the same axes."""

    body: Body

    def _origin(self) -> Vector3:
        return self.body.world_position_m(self._context.game.ut)

    def _velocity(self) -> Vector3:
        return self.body.world_velocity_m_s(self._context.game.ut)


class BodyFixedFrame(NonRotatingFrame):
    def _axes(self) -> Quaternion:
        return self.body.world_from_fixed(self._context.game.ut)

    def _spin(self) -> Vector3:
        return self.body.spin_rad_s


class BodyOrbitalFrame(NonRotatingFrame):
    def _axes(self) -> Quaternion:
        orbit = self.body.orbit(self._context.game.ut)
        return axes_along(orbit.prograde, orbit.normal)

    def _spin(self) -> Vector3:
        return orbital_spin(self._context, *self.body.orbit(self._context.game.ut)[:2])


@dataclass(frozen=True)
class ShipFrame(OfShip, ReferenceFrame):
    """A frame whose origin is a vessel."""

    def _origin(self) -> Vector3:
        return self._ship.path.world_position_m(self._context.game.ut)

    def _velocity(self) -> Vector3:
        return self._ship.path.world_velocity_m_s(self._context.game.ut)


class VesselFrame(ShipFrame):
    def _axes(self) -> Quaternion:
        ship = self._ship
        if self._context.game.placeholder_ticks:
            return IDENTITY
        return ship.dynamics.sensed_attitude()

    def _spin(self) -> Vector3:
        ship = self._ship
        return ZERO if self._context.game.on_rails else ship.sensed_world_rate_rad_s()


class OrbitalFrame(ShipFrame):
    def _axes(self) -> Quaternion:
        return self._ship.path.world_from_orbital()

    def _spin(self) -> Vector3:
        return orbital_spin(self._context, *self._ship.path.conic[:2])


class SurfaceFrame(OrbitalFrame):
    def _axes(self) -> Quaternion:
        return self._ship.path.world_from_surface()

    def _spin(self) -> Vector3:
        spin, up = super()._spin(), self._ship.path.up
        off_axis = 1 - up[1] ** 2
        # Away from the equator, north also swings about the vertical.
        return add(spin, up, dot(spin, Y) * up[1] / off_axis) if off_axis > 1e-6 else spin


class SurfaceVelocityFrame(ShipFrame):
    def _axes(self) -> Quaternion:
        path = self._ship.path
        velocity_m_s = path.surface_velocity_m_s
        if length(velocity_m_s) < _LEAST_SURFACE_SPEED_M_S and self._context.release != "0.5.4":
            raise CallError(
                "The surface velocity frame is singular when surface velocity is near zero",
                "InvalidOperationException",
            )
        return axes_along(velocity_m_s if any(velocity_m_s) else Y, cross(path.up, velocity_m_s))

    def _spin(self) -> Vector3:
        path = self._ship.path
        spin_rad_s, velocity_m_s = path.body.spin_rad_s, path.surface_velocity_m_s
        if self._context.release == "0.5.4":
            return ZERO
        if length(velocity_m_s) < _LEAST_SURFACE_SPEED_M_S:
            return spin_rad_s
        change_m_s2 = subtract(path.gravity_m_s2, cross(spin_rad_s, path.velocity_m_s))
        return add(spin_rad_s, turning_rate(velocity_m_s, change_m_s2))


@dataclass(frozen=True)
class RelativeFrame(ReferenceFrame):
    parent: ReferenceFrame
    position: Vector3
    rotation: Quaternion
    velocity: Vector3
    angular_velocity: Vector3

    def _origin(self) -> Vector3:
        return position_from(self.parent, self.position)

    def _velocity(self) -> Vector3:
        carried = velocity_of_point(self.parent, self._origin())
        return add(carried, self.parent._axes().rotate(self.velocity))

    def _axes(self) -> Quaternion:
        return self.parent._axes() * self.rotation

    def _spin(self) -> Vector3:
        return add(self.parent._spin(), self.parent._axes().rotate(self.angular_velocity))


@dataclass(frozen=True)
class HybridFrame(ReferenceFrame):
    position: ReferenceFrame
    rotation: ReferenceFrame
    velocity: ReferenceFrame
    angular_velocity: ReferenceFrame

    def _origin(self) -> Vector3:
        return self.position._origin()

    def _velocity(self) -> Vector3:
        return self.velocity._velocity()

    def _axes(self) -> Quaternion:
        return self.rotation._axes()

    def _spin(self) -> Vector3:
        # 0.5.4 takes the spin from the wrong one of the four.
        return (
            self.velocity if self._context.release == "0.5.4" else self.angular_velocity
        )._spin()


class Placed(Remote):
    """Something that has a place and axes: those of its own frame."""

    def _frame(self) -> ReferenceFrame:
        raise NotImplementedError

    @property
    def reference_frame(self) -> ReferenceFrame:
        return self._frame()

    def position(self, reference_frame: ReferenceFrame) -> Vector3:
        return position_in(reference_frame, self._frame()._origin())

    def rotation(self, reference_frame: ReferenceFrame) -> Xyzw:
        return rotation_in(reference_frame, self._frame()._axes())

    def direction(self, reference_frame: ReferenceFrame) -> Vector3:
        return direction_in(reference_frame, self._frame()._axes().rotate(Y))


class Moving(Placed):
    def velocity(self, reference_frame: ReferenceFrame) -> Vector3:
        frame = self._frame()
        return velocity_in(reference_frame, frame._origin(), frame._velocity())

    def angular_velocity(self, reference_frame: ReferenceFrame) -> Vector3:
        return angular_velocity_in(reference_frame, self._frame()._spin())
