"""The `gains` and `plain` sections of a config."""

from typing import Annotated

from pydantic import Field

from autopilot.config.base import Section

Gain = Annotated[float, Field(ge=0, le=1e4)]


class AnglePid(Section):
    """Turns the angle still to go into a wanted rate."""

    kp: Gain = 5.0
    ki: Gain = 0.0
    kd: Gain = 0.0


class RatePid(Section):
    """Turns the error in rate into a wanted acceleration."""

    kp: Gain = 12.0
    ki: Gain = 0.0
    kd: Gain = 0.0


class LoopGains(Section):
    """The gains of an axis's two loops."""

    angle: AnglePid = AnglePid()
    rate: RatePid = RatePid()


class PidChanges(Section):
    """The gains to change in one loop."""

    kp: Gain | None = None
    ki: Gain | None = None
    kd: Gain | None = None


class LoopChanges(Section):
    """The gains to change in an axis's two loops."""

    angle: PidChanges = PidChanges()
    rate: PidChanges = PidChanges()


class Gains(Section):
    """Gains for all axes, and the exceptions."""

    all: LoopGains = Field(
        default=LoopGains(),
        description="`angle` turns the angle still to go into a wanted rate; a higher kp closes "
        "the last degrees sooner. `rate` turns the error in rate into a wanted acceleration; "
        "keep its kp at two or more times the angle's. kp (1/s) acts on the error, ki (1/s^2) "
        "on its sum over time, and kd on how fast it changes.",
    )
    pitch: LoopChanges = Field(
        default=LoopChanges(), description="Replaces `all` for pitch, key by key: {rate: {kp: 8}}."
    )
    yaw: LoopChanges = Field(default=LoopChanges(), description="The same for yaw.")
    roll: LoopChanges = Field(default=LoopChanges(), description="The same for roll.")


class PlainPid(Section):
    """Turns the angle still to go, in radians, into an input."""

    kp: Gain = 4.0
    ki: Gain = 0.05
    kd: Gain = 6.0


class PlainGains(Section):
    """The plain law's gains for all axes, and the exceptions."""

    all: PlainPid = Field(
        default=PlainPid(),
        description="The input is kp times the angle still to go in radians, plus ki times its sum "
        "over time, plus kd times how fast it changes. Each craft needs its own.",
    )
    pitch: PidChanges = Field(
        default=PidChanges(), description="Replaces `all` for pitch, key by key: {kd: 2}."
    )
    yaw: PidChanges = Field(default=PidChanges(), description="The same for yaw.")
    roll: PidChanges = Field(default=PidChanges(), description="The same for roll.")


class PlainChanges(Section):
    """The plain law's gains that an override changes."""

    all: PidChanges = PidChanges()
    pitch: PidChanges = PidChanges()
    yaw: PidChanges = PidChanges()
    roll: PidChanges = PidChanges()


class GainChanges(Section):
    """The gains that an override changes."""

    all: LoopChanges = LoopChanges()
    pitch: LoopChanges = LoopChanges()
    yaw: LoopChanges = LoopChanges()
    roll: LoopChanges = LoopChanges()
