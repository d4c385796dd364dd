"""Stream what the target is measured from: the vessel's frames, and one line of sight."""

from typing import Any

from autopilot.guidance import Reference, Surroundings
from autopilot.link.identity import Doubt, first_of
from autopilot.link.instruments import Instruments
from autopilot.link.server import Call, Server
from autopilot.link.streams import Streams
from frames import Quaternion, Vector3, algebra, ksp

RETRY_TICKS = 50

_TARGET_KINDS = ("target_docking_port", "target_vessel", "target_body")
_MOST_NESTED_ORBITS = 8


class Lookout:
    """A line of sight has a subject, such as the node, which the player may change at any time."""

    def __init__(self, server: Server, streams: Streams, instruments: Instruments) -> None:
        self._server = server
        self._streams = streams
        self._instruments = instruments
        self._vessel = instruments.vessel
        self._reference: Reference | None = None
        self._candidates: dict[str, Call] = {}
        self._subject: Any = None
        self._doubt = Doubt(server)
        self._serial = 0
        self._ticks_missing = 0
        self._stream_frames()

    def follow(self, reference: Reference) -> None:
        """Bring the streams up to date. They are not `ready` afterwards if any is new."""
        if self._ticks_missing >= RETRY_TICKS:
            # A stream that failed is gone for good, though its call may work again by now.
            self._reference, self._ticks_missing = None, 0
            self._stream_frames()
        if reference is not self._reference:
            self._reference = reference
            self._candidates = self._subject_calls()
            self._streams.replace("subjects", self._candidates)
            self._look_at(self._find_sun() if reference is Reference.SUN else None)
        if self._candidates and self._streams.ready:
            self._follow_subject()

    def read(self, inertial_from_body: Quaternion) -> Surroundings:
        surface = self._inertial_from("surface", inertial_from_body)
        orbital = self._inertial_from("orbital", inertial_from_body)
        sight = self._sight(inertial_from_body)
        needed: dict[Reference | None, object] = {
            Reference.SURFACE: surface,
            Reference.ORBITAL: orbital,
        }
        if self._subject is not None:
            self._ticks_missing += sight is None
        elif self._candidates:
            self._ticks_missing += all(map(self._streams.has_failed, self._candidates))
        else:
            self._ticks_missing += needed.get(self._reference, True) is None
        return Surroundings(
            surface and surface * ksp.SURFACE_FROM_NED, orbital, sight, self._serial
        )

    def _stream_frames(self) -> None:
        calls = {}
        for name in ("surface", "orbital"):
            if frame := self._server.get_or_none(self._vessel, f"{name}_reference_frame"):
                calls[name] = self._server.call(self._vessel, "rotation", frame)
        self._streams.replace("frames", calls)

    def _subject_calls(self) -> dict[str, Call]:
        server = self._server
        if self._reference is Reference.SURFACE_VELOCITY:
            return {"body": server.call(server.get(self._vessel, "orbit"), "body")}
        if self._reference is Reference.NODE:
            return {"nodes": server.call(self._instruments.control, "nodes")}
        if self._reference is Reference.TARGET:
            return {kind: server.call(server.client.space_center, kind) for kind in _TARGET_KINDS}
        return {}

    def _follow_subject(self) -> None:
        known = self._subject
        for name, call in self._candidates.items():
            if (subject := first_of(self._streams.get(name))) is not None:
                if subject != known and (known is None or self._doubt.is_another(call, known)):
                    self._look_at(subject)
                return
        if known is not None:
            self._look_at(None)

    def _look_at(self, subject: Any) -> None:
        self._subject = subject
        self._serial += subject is not None
        self._streams.replace("sight", {} if subject is None else self._sight_calls(subject))

    def _find_sun(self) -> Any:
        server = self._server
        bodies = server.get_or_none(server.client.space_center, "bodies") or {}
        if "Sun" in bodies:
            return bodies["Sun"]
        # A planet pack may rename it, but it is still what everything else goes round.
        sun = self._vessel
        for _ in range(_MOST_NESTED_ORBITS):
            if (body := server.get_or_none(server.get_or_none(sun, "orbit"), "body")) is None:
                break
            sun = body
        return sun

    def _sight_calls(self, subject: Any) -> dict[str, Call]:
        call, inertial = self._server.call, self._instruments.inertial_frame
        if self._reference is Reference.NODE:
            return {"burn": call(subject, "remaining_burn_vector", inertial)}
        if self._reference is Reference.SURFACE_VELOCITY:
            ground = self._server.get(subject, "reference_frame")
            return {
                "ground": call(self._vessel, "rotation", ground),
                "velocity": call(self._vessel, "velocity", ground),
            }
        return {
            "here": call(self._vessel, "position", inertial),
            "there": call(subject, "position", inertial),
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
