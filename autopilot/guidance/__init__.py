"""From a target to a desired attitude and its rate. Pure: no clock, socket, file or thread.

Start with `Guidance.aim` in guide.py. The pointing modes are one table, in modes.py.
"""

from autopilot.guidance.guide import Aim, Guidance
from autopilot.guidance.references import HOW_TO_PROVIDE, Reference, Surroundings
from autopilot.guidance.target import Target

__all__ = ["HOW_TO_PROVIDE", "Aim", "Guidance", "Reference", "Surroundings", "Target"]
