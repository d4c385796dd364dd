"""The names that a user picks from. Light enough for the command line to import at start."""

from typing import Literal

from autopilot.guidance import modes

ErrorAngles = Literal["swing-twist", "tait-bryan"]

MODES = tuple(modes.MODES)
FRAMES = tuple(modes.FRAMES)
PROFILES = ("default", "gentle", "economy", "plain")
