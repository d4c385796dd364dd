"""A piece of advice, and the changes of gains that several findings share."""

from typing import NamedTuple

from autopilot.config.gains import LoopGains
from autopilot.config.model import Config
from autopilot.recording.flight import Flight
from autopilot.signals import AXES


class Advice(NamedTuple):
    kind: str
    finding: str
    fix: str
    """Settings stand between backticks."""


def gain_mistake(flight: Flight, row: int, axis: int) -> str | None:
    """The fix for gains that would make any vessel swing."""
    key, gains = gains_at(flight, row, axis)
    for loop, pid in (("angle", gains.angle), ("rate", gains.rate)):
        # Beyond this, the loop has complex poles.
        if pid.ki > (most := pid.kp**2 / 4):
            return f"Lower `{key}.{loop}.ki` from {pid.ki:g} to {most:.2g} or less."
    if gains.rate.kp < 2 * gains.angle.kp:
        return (
            f"Raise `{key}.rate.kp` from {gains.rate.kp:g}, or lower `{key}.angle.kp` from "
            f"{gains.angle.kp:g}, until the first is twice the second."
        )
    return None


def softer_gains(flight: Flight, row: int, axis: int) -> str:
    key, gains = gains_at(flight, row, axis)
    usual = LoopGains()
    if gains.rate.kd:
        return f"Lower `{key}.rate.kd` from {gains.rate.kd:g} to 0."
    return (
        f"Lower `{key}.rate.kp` from {gains.rate.kp:g} to {min(gains.rate.kp / 2, usual.rate.kp):g}"
        f", and `{key}.angle.kp` from {gains.angle.kp:g} to "
        f"{min(gains.angle.kp / 2, usual.angle.kp):g}."
    )


def gains_at(flight: Flight, row: int, axis: int) -> tuple[str, LoopGains]:
    """An axis's gains, after the key under which the config sets them."""
    config = config_at(flight, row)
    gains = config.axis_gains(AXES[axis])
    return f"gains.{'all' if gains == config.gains.all else AXES[axis]}", gains


def config_at(flight: Flight, row: int) -> Config:
    seen = flight.snapshot(row)
    return flight.config_at(row).for_vessel(seen.vessel_name, seen.stage)
