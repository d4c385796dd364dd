"""The frame that another program's log is in, and the target that can be set in it."""

from autopilot.errors import InputError
from autopilot.flightlog.options import LogOptions
from autopilot.guidance import Guidance, Reference, Surroundings, Target
from autopilot.signals import ZERO, Setpoint, Snapshot, Steer
from frames import Quaternion, ksp

_FRAME_OF = {
    Reference.SURFACE: "surface",
    Reference.ORBITAL: "orbital",
    Reference.INERTIAL: "inertial",
}
# A log knows one frame only, which therefore stands in for the inertial one.
_SURROUNDINGS = {
    "surface": Surroundings(inertial_from_surface=Quaternion.identity()),
    "orbital": Surroundings(inertial_from_orbital=Quaternion.identity()),
    "inertial": Surroundings(),
}


class Aiming:
    def __init__(self, options: LogOptions, *, has_angles: bool) -> None:
        self.target = _target_of(options)
        needed = _FRAME_OF.get(self.target.reference) if self.target else None
        self.frame = options.frame or ("surface" if has_angles else needed or "inertial")
        self.surroundings = _SURROUNDINGS[self.frame]
        # Of kRPC's frames, only the surface one has other axes than its zero angles.
        is_turned = self.frame == "surface" and not has_angles
        self._turn = ksp.SURFACE_FROM_NED.inverse() if is_turned else None
        self._guidance = Guidance()
        if self.target is None or self.target.reference is Reference.HELD:
            return
        if needed is None:
            raise InputError(
                f"The log does not say where the {self.target.reference.value} is. "
                "Give the target as angles, such as --heading 90 --pitch 45."
            )
        if needed != self.frame:
            raise InputError(
                f"The target is in the {needed} frame and the log in the {self.frame} frame, and "
                f"the log does not say how the two lie. Give angles with --frame {self.frame}, "
                "or correct --log-frame."
            )

    def attitude(self, logged: Quaternion) -> Quaternion:
        return self._turn * logged if self._turn else logged

    def setpoint(self, snapshot: Snapshot) -> Setpoint:
        if self.target is None:
            return Setpoint(snapshot.inertial_from_body, ZERO, Steer.RATE)
        return self._guidance.aim(self.target, snapshot, self.surroundings).setpoint


def _target_of(options: LogOptions) -> Target | None:
    config = options.config
    if options.target is None and config and config.target.model_dump(exclude_none=True):
        return Target.from_config(config)
    return options.target
