"""Stream what the target is measured from: the vessel's frames, and what else the target needs."""

from collections.abc import Mapping, Sequence
from typing import Any

from autopilot.guidance import Reference, Surroundings, Target
from autopilot.link import procedure_table as table
from autopilot.link.calls import Server
from autopilot.link.procedure_table import Call, Procedure
from autopilot.link.stream_values import Streams
from autopilot.link.subjects import Candidate, Subject
from autopilot.link.vessel_ids import VesselIds
from autopilot.link.vessel_layout import Polled, read_control_point_m, read_thrust_n
from frames import Quaternion, Vector3, algebra, ksp

RETRY_TICKS = 50
_MOST_NESTED_ORBITS = 8

Readings = dict[str, Call]


class SurroundingsReader:
    """For one vessel. Call `follow` and then `read` on each tick, and `close` at the end."""

    def __init__(self, server: Server, streams: Streams, ids: VesselIds) -> None:
        self._server = server
        self._streams = streams
        self._ids = ids
        self._reference: Reference | None = None
        self._needs_airflow: bool | None = None
        self._custom_frame: Any = None
        self._subject = Subject(server, streams, "subject")
        self._air = Subject(server, streams, "air")
        self._control_point = Polled(server, ids, read_control_point_m)
        self._thrust = Polled(server, ids, read_thrust_n)
        self._ticks_failed = 0
        self._stream_frames()

    def follow(self, target: Target) -> None:
        """Bring the streams up to date. They are not `ready` afterwards if any is new."""
        if target.custom_frame != self._custom_frame:
            self._custom_frame = target.custom_frame
            self._stream_frames()
        if self._ticks_failed >= RETRY_TICKS:
            # A stream that failed is gone for good, though its call may work again by now.
            self._ticks_failed = 0
            self._stream_frames()
            self._reference = None if self._subject.has_failed else self._reference
            self._needs_airflow = None if self._air.has_failed else self._needs_airflow
        if target.reference is not self._reference:
            self._reference = target.reference
            sun = self._find_sun() if target.reference is Reference.SUN else None
            fixed = self._offset_to(table.BODY_POSITION, sun) if sun else None
            self._subject.search(self._candidates(target.reference), fixed)
        needs_airflow = target.needs_airflow or target.reference is Reference.SURFACE_VELOCITY
        if needs_airflow is not self._needs_airflow:
            self._needs_airflow = needs_airflow
            body = Candidate(table.ORBIT_BODY(self._ids.orbit), table.BODY_NAME, self._over_ground)
            self._air.search([body] if needs_airflow else [])
        self._subject.follow()
        self._air.follow()
        self._control_point.want(target.reference is Reference.TARGET)
        self._thrust.want(target.needs_thrust)

    def read(self, inertial_from_body: Quaternion) -> Surroundings:
        reference, get = self._reference, self._streams.get
        surface = _frame_from(get("surface"), inertial_from_body)
        orbital = _frame_from(get("orbital"), inertial_from_body)
        custom = _frame_from(get("custom"), inertial_from_body)
        subject, air = self._subject.read(), self._air.read()
        self._ticks_failed += (
            (reference is Reference.SURFACE and surface is None)
            or (reference is Reference.ORBITAL and orbital is None)
            or (reference is Reference.CUSTOM and custom is None)
            or self._subject.has_failed
            or self._air.has_failed
        )
        air_m_s = _air_velocity_m_s(air, inertial_from_body)
        return Surroundings(
            inertial_from_surface=surface and surface * ksp.SURFACE_FROM_NED,
            inertial_from_orbital=orbital,
            sight=air_m_s if reference is Reference.SURFACE_VELOCITY else _line(subject),
            sight_serial=self._subject.serial,
            inertial_from_custom=custom,
            inertial_from_port=_attitude(subject.get("rotation")),
            # Exactly zero is a placeholder: a vessel that is truly at rest has no orbital frame.
            orbital_speed_m_s=get("orbital_speed") or None,
            air_velocity_m_s=air_m_s,
            control_point_m=self._control_point.value,
            thrust_n=self._thrust.value,
        )

    def close(self) -> None:
        self._control_point.want(False)
        self._thrust.want(False)

    def _stream_frames(self) -> None:
        ids = self._ids
        frames = {
            "surface": ids.surface_frame,
            "orbital": ids.orbital_frame,
            "custom": self._custom_frame,
        }
        calls = {k: table.VESSEL_ROTATION(ids.vessel, v) for k, v in frames.items() if v}
        self._streams.replace("frames", calls | {"orbital_speed": table.ORBIT_SPEED(ids.orbit)})

    def _candidates(self, reference: Reference) -> Sequence[Candidate]:
        """Where the reference's subject may be found, in order."""
        ids, inertial = self._ids, self._ids.inertial_frame
        port, vessel, body = (
            (table.TARGET_PORT(), None),
            (table.TARGET_VESSEL(), table.VESSEL_NAME),
            (table.TARGET_BODY(), table.BODY_NAME),
        )
        match reference:
            case Reference.NODE:
                return [Candidate(table.CONTROL_NODES(ids.control), table.NODE_UT, self._burn)]
            case Reference.TARGET:
                return [
                    Candidate(*port, lambda it: self._offset_to(table.PORT_POSITION, it)),
                    Candidate(*vessel, lambda it: self._offset_to(table.VESSEL_POSITION, it)),
                    Candidate(*body, lambda it: self._offset_to(table.BODY_POSITION, it)),
                ]
            case Reference.TARGET_VELOCITY:
                return [
                    Candidate(*port, self._velocity_from_port),
                    Candidate(*vessel, lambda it: self._velocity_from(table.VESSEL_VELOCITY, it)),
                    Candidate(*body, lambda it: self._velocity_from(table.BODY_VELOCITY, it)),
                ]
            case Reference.PORT:
                return [
                    Candidate(*port, lambda it: {"rotation": table.PORT_ROTATION(it, inertial)}),
                    Candidate(
                        *vessel, lambda it: {"rotation": table.VESSEL_ROTATION(it, inertial)}
                    ),
                ]
        return ()

    def _burn(self, node: int) -> Readings:
        return {"burn": table.NODE_REMAINING_BURN(node, self._ids.inertial_frame)}

    def _offset_to(self, position: Procedure, subject: int) -> Readings:
        vessel, inertial = self._ids.vessel, self._ids.inertial_frame
        return {
            "start": table.VESSEL_POSITION(vessel, inertial),
            "end": position(subject, inertial),
        }

    def _velocity_from(self, velocity: Procedure, subject: int) -> Readings:
        vessel, inertial = self._ids.vessel, self._ids.inertial_frame
        return {
            "start": velocity(subject, inertial),
            "end": table.VESSEL_VELOCITY(vessel, inertial),
        }

    def _velocity_from_port(self, port: int) -> Readings:
        get = self._server.get_or_none
        owner = get(table.PART_VESSEL, get(table.PORT_PART, port))
        return self._velocity_from(table.VESSEL_VELOCITY, owner) if owner else {}

    def _over_ground(self, body: int) -> Readings:
        if not (ground := self._server.get_or_none(table.BODY_FRAME, body)):
            return {}
        return {
            "ground": table.VESSEL_ROTATION(self._ids.vessel, ground),
            "velocity": table.VESSEL_VELOCITY(self._ids.vessel, ground),
        }

    def _find_sun(self) -> int | None:
        get = self._server.get_or_none
        sun: int | None = (get(table.BODIES) or {}).get("Sun")
        # A planet pack may rename it, but it is still what everything else goes round.
        orbit = None if sun else self._ids.orbit
        for _ in range(_MOST_NESTED_ORBITS):
            if (body := get(table.ORBIT_BODY, orbit)) is None:
                break
            sun, orbit = body, get(table.BODY_ORBIT, body)
        return sun


def _line(subject: Mapping[str, Any]) -> Vector3 | None:
    """A burn as it is, or a difference of two positions or velocities."""
    if (start := subject.get("start")) and (end := subject.get("end")):
        return ksp.direction_from_ksp([b - a for a, b in zip(start, end, strict=True)])
    return ksp.direction_from_ksp(burn) if (burn := subject.get("burn")) else None


def _air_velocity_m_s(air: Mapping[str, Any], inertial_from_body: Quaternion) -> Vector3 | None:
    velocity = air.get("velocity")
    if velocity and (ground := _frame_from(air.get("ground"), inertial_from_body)):
        return algebra.rotate(ground, ksp.direction_from_ksp(velocity))
    return None


def _frame_from(
    rotation: Sequence[float] | None, inertial_from_body: Quaternion
) -> Quaternion | None:
    """Where a frame is, from the vessel's rotation in it on the same tick."""
    frame_from_body = _attitude(rotation)
    return frame_from_body and inertial_from_body * frame_from_body.inverse()


def _attitude(rotation: Sequence[float] | None) -> Quaternion | None:
    try:
        return None if rotation is None else ksp.attitude_from_ksp(rotation)
    except ValueError:
        return None  # The frame has no direction at the moment, and the game gives NaN.
