"""Stream what the target is measured from: the vessel's frames, and one line of sight."""

from typing import Any, NamedTuple

from autopilot.guidance import Reference, Surroundings, Target
from autopilot.link import procedure_table as table
from autopilot.link.calls import Server
from autopilot.link.identity import IdentityCheck, first_of
from autopilot.link.procedure_table import Call, Procedure
from autopilot.link.stream_values import Streams
from autopilot.link.vessel_ids import VesselIds
from frames import Quaternion, Vector3, algebra, ksp

RETRY_TICKS = 50
_MOST_NESTED_ORBITS = 8


class _Candidate(NamedTuple):
    """One way to find the subject of a line of sight."""

    call: Call
    mark: Procedure | None
    """What tells one such object from another, on a server whose ids do not."""
    position: Procedure | None = None


class SurroundingsReader:
    """A line of sight has a subject, such as the node, which the player may change at any time."""

    def __init__(self, server: Server, streams: Streams, ids: VesselIds) -> None:
        self._server = server
        self._streams = streams
        self._ids = ids
        self._reference: Reference | None = None
        self._custom_frame: Any = None
        self._candidates: dict[str, _Candidate] = {}
        self._subject: int | None = None
        self._position: Procedure | None = None
        self._identity = IdentityCheck(server)
        self._serial = 0
        self._ticks_missing = 0
        self._stream_frames()

    def follow(self, target: Target) -> None:
        """Bring the streams up to date. They are not `ready` afterwards if any is new."""
        reference = target.reference
        if target.custom_frame != self._custom_frame:
            self._custom_frame = target.custom_frame
            self._stream_frames()
        if self._ticks_missing >= RETRY_TICKS:
            # A stream that failed is gone for good, though its call may work again by now.
            self._reference, self._ticks_missing = None, 0
            self._stream_frames()
        if reference is not self._reference:
            self._reference = reference
            self._candidates = self._subject_candidates()
            self._streams.replace("subjects", {k: v.call for k, v in self._candidates.items()})
            sun = self._find_sun() if reference is Reference.SUN else None
            self._look_at(sun, table.BODY_POSITION)
        if self._candidates and self._streams.ready:
            self._follow_subject()

    def read(self, inertial_from_body: Quaternion) -> Surroundings:
        surface = self._inertial_from("surface", inertial_from_body)
        orbital = self._inertial_from("orbital", inertial_from_body)
        custom = self._inertial_from("custom", inertial_from_body)
        sight = self._sight(inertial_from_body)
        needed: dict[Reference | None, object] = {
            Reference.SURFACE: surface,
            Reference.ORBITAL: orbital,
            Reference.CUSTOM: custom,
        }
        if self._subject is not None:
            self._ticks_missing += sight is None
        elif self._candidates:
            self._ticks_missing += all(map(self._streams.has_failed, self._candidates))
        else:
            self._ticks_missing += needed.get(self._reference, True) is None
        return Surroundings(
            surface and surface * ksp.SURFACE_FROM_NED,
            orbital,
            sight,
            self._serial,
            inertial_from_custom=custom,
        )

    def _stream_frames(self) -> None:
        ids = self._ids
        frames = {
            "surface": ids.surface_frame,
            "orbital": ids.orbital_frame,
            "custom": self._custom_frame,
        }
        calls = {k: table.VESSEL_ROTATION(ids.vessel, v) for k, v in frames.items() if v}
        self._streams.replace("frames", calls)

    def _subject_candidates(self) -> dict[str, _Candidate]:
        if self._reference is Reference.SURFACE_VELOCITY:
            return {"body": _Candidate(table.ORBIT_BODY(self._ids.orbit), table.BODY_NAME)}
        if self._reference is Reference.NODE:
            return {"nodes": _Candidate(table.CONTROL_NODES(self._ids.control), table.NODE_UT)}
        if self._reference is Reference.TARGET:
            return {
                "target_port": _Candidate(table.TARGET_PORT(), None, table.PORT_POSITION),
                "target_vessel": _Candidate(
                    table.TARGET_VESSEL(), table.VESSEL_NAME, table.VESSEL_POSITION
                ),
                "target_body": _Candidate(
                    table.TARGET_BODY(), table.BODY_NAME, table.BODY_POSITION
                ),
            }
        return {}

    def _follow_subject(self) -> None:
        known = self._subject
        for name, (call, mark, position) in self._candidates.items():
            if (subject := first_of(self._streams.get(name))) is not None:
                if subject != known and (
                    known is None
                    or position is not self._position
                    or self._identity.is_another(call, known, mark)
                ):
                    self._look_at(subject, position)
                return
        if known is not None:
            self._look_at(None, None)

    def _look_at(self, subject: int | None, position: Procedure | None) -> None:
        self._subject, self._position = subject, position
        self._serial += subject is not None
        self._streams.replace("sight", {} if subject is None else self._sight_calls(subject))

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

    def _sight_calls(self, subject: int) -> dict[str, Call]:
        vessel, inertial = self._ids.vessel, self._ids.inertial_frame
        if self._position:
            return {
                "here": table.VESSEL_POSITION(vessel, inertial),
                "there": self._position(subject, inertial),
            }
        if self._reference is Reference.NODE:
            return {"burn": table.NODE_REMAINING_BURN(subject, inertial)}
        ground = self._server.get(table.BODY_FRAME, subject)
        return {
            "ground": table.VESSEL_ROTATION(vessel, ground),
            "velocity": table.VESSEL_VELOCITY(vessel, ground),
        }

    def _sight(self, inertial_from_body: Quaternion) -> Vector3 | None:
        burn, velocity, here, there = map(self._streams.get, ("burn", "velocity", "here", "there"))
        if burn:
            return ksp.direction_from_ksp(burn)
        if here and there:
            return ksp.direction_from_ksp([b - a for a, b in zip(here, there, strict=True)])
        if velocity and (inertial_from_ground := self._inertial_from("ground", inertial_from_body)):
            return algebra.rotate(inertial_from_ground, ksp.direction_from_ksp(velocity))
        return None

    def _inertial_from(self, frame: str, inertial_from_body: Quaternion) -> Quaternion | None:
        """Where a frame is, from the vessel's attitude in it on the same tick."""
        if (rotation := self._streams.get(frame)) is None:
            return None
        try:
            return inertial_from_body * ksp.attitude_from_ksp(rotation).inverse()
        except ValueError:
            return None  # The frame has no direction at the moment, and the game gives NaN.
