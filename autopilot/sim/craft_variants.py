"""Changed copies of a craft of either kind, for events such as staging and docking."""

import math

from autopilot.sim.craft import Actuator, AnyCraft, Craft, PerAxis
from autopilot.sim.parts.blueprint import PartsCraft, PilotAngles
from frames import Quaternion, Vector3


def per_axis(values: Vector3) -> PerAxis:
    return PerAxis(pitch=values[0], roll=values[1], yaw=values[2])


def rigid_craft(name: str, inertia_kg_m2: Vector3, kind: str = "wheel") -> Craft:
    """A plain vessel whose one actuator turns it at 0.5 rad/s²."""
    x, y, z = inertia_kg_m2
    actuator = Actuator.model_validate({"kind": kind, "torque": per_axis((x / 2, y / 2, z / 2))})
    return Craft(name=name, inertia=per_axis(inertia_kg_m2), actuators=(actuator,))


def with_inertia(craft: AnyCraft, factor: float) -> AnyCraft:
    if isinstance(craft, Craft):
        inertia = PerAxis(**{axis: value * factor for axis, value in craft.inertia})
        return craft.model_copy(update={"inertia": inertia})
    parts = (
        part.model_copy(update={"mass": part.mass * factor, "fuel": part.fuel * factor})
        for part in craft.parts
    )
    return craft.model_copy(update={"parts": tuple(parts)})


def without_wheels(craft: AnyCraft) -> AnyCraft:
    if isinstance(craft, Craft):
        others = (each for each in craft.actuators if each.kind != "wheel")
        return craft.model_copy(update={"actuators": tuple(others)})
    parts = (part.model_copy(update={"wheel": 0.0}) for part in craft.parts)
    return craft.model_copy(update={"parts": tuple(parts)})


def without_part(craft: PartsCraft, name: str) -> PartsCraft:
    """Lose a part with all its copies, and all that hangs on them."""
    lost = {name}
    for part in craft.parts:
        if part.parent in lost:
            lost.add(part.name)
    kept = tuple(part for part in craft.parts if part.name not in lost)
    if sum(part.around for part in kept) < 2 or craft.control_from in lost:
        raise ValueError(f"Without '{name}' the craft has no control point or under two parts.")
    return craft.model_copy(update={"parts": kept})


def controlled_from(craft: PartsCraft, name: str | None, hull_from_body: Quaternion) -> PartsCraft:
    yaw, pitch, roll = (-math.degrees(each) for each in hull_from_body.to_euler("ZXY"))
    turn = PilotAngles(yaw=yaw, pitch=pitch, roll=roll)
    return craft.model_copy(update={"control_from": name, "control_turn": turn})
