"""The names that a user picks from. Light enough for the command line to import at start."""

from typing import Literal, get_args

Mode = Literal[
    "hold",
    "prograde",
    "retrograde",
    "normal",
    "antinormal",
    "radial-out",
    "radial-in",
    "surface-prograde",
    "surface-retrograde",
    "up",
    "node",
    "target",
    "anti-target",
    "sun",
]
Frame = Literal["surface", "orbital", "lvlh", "inertial"]
ErrorAngles = Literal["swing-twist", "tait-bryan"]

MODES: tuple[Mode, ...] = get_args(Mode)
FRAMES: tuple[Frame, ...] = get_args(Frame)
PROFILES = ("default", "gentle", "economy")
