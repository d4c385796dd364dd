"""From a target to a desired attitude and its rate. Pure: no clock, socket, file or thread."""

from autopilot.guidance.guide import Aim, Guidance
from autopilot.guidance.references import Reference, Surroundings
from autopilot.guidance.target import Target

__all__ = ["Aim", "Guidance", "Reference", "Surroundings", "Target"]
