"""The target of another program's log: one that the user gives, or else the log's own."""

from autopilot.errors import InputError
from autopilot.guidance import Guidance, Reference, Surroundings, Target
from autopilot.recording.foreign.rates import target_rates_rad_s
from autopilot.recording.foreign.track import Track
from autopilot.recording.options import LogOptions
from autopilot.signals import ZERO, Setpoint, Snapshot, Steer
from frames import Quaternion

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
    def __init__(self, options: LogOptions, track: Track) -> None:
        frame = "inertial" if track.frame == "raw" else track.frame
        self.surroundings = _SURROUNDINGS[frame]
        self.given = _target_of(options)
        self._has_roll = track.has_roll
        self._own = track.targets
        self._guidance = Guidance()
        self.label = "the log's own" if self._own else ""
        if self.given:
            self.label = self.given.label
            _check_frame(self.given, frame)
        elif self._own:
            self._own_rates = target_rates_rad_s(track.time_s, self._own.frame_from_desired)

    def setpoint(self, row: int, snapshot: Snapshot) -> Setpoint:
        if self.given:
            setpoint = self._guidance.aim(self.given, snapshot, self.surroundings).setpoint
        elif self._own and self._own.has_nose[row]:
            steer = Steer.ATTITUDE if self._own.has_roll[row] else Steer.NOSE
            rate_rad_s = tuple(self._own_rates[row].tolist())
            setpoint = Setpoint(self._own.frame_from_desired[row], rate_rad_s, steer)
        else:
            setpoint = Setpoint(snapshot.inertial_from_body, ZERO, Steer.RATE)
        if setpoint.steer is Steer.ATTITUDE and not self._has_roll:
            return setpoint._replace(steer=Steer.NOSE)
        return setpoint


def _target_of(options: LogOptions) -> Target | None:
    config = options.config
    if options.target is None and config and config.target.model_dump(exclude_none=True):
        return Target.from_config(config)
    return options.target


def _check_frame(target: Target, frame: str) -> None:
    if target.reference is Reference.HELD:
        return
    needed = _FRAME_OF.get(target.reference)
    if needed is None:
        raise InputError(
            f"The log does not say where the {target.reference.value} is. "
            "Give the target as angles, such as --heading 90 --pitch 45."
        )
    if needed != frame:
        raise InputError(
            f"The target is in the {needed} frame, the log is taken to be in the {frame} frame, "
            f"and it does not say how the two lie. Give angles with --frame {frame}. "
            f"Or, if the log is in the {needed} frame, add --log-frame {needed}."
        )
