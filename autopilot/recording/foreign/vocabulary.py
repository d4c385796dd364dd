"""What scripts call their columns. A new spelling is added here, and nowhere else.

Names are matched without case, punctuation or unit, so `Ship.Pitch (deg)` is `shippitch`.
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from autopilot.signals import AXES

ANGLES = ("heading", "pitch", "roll")
FACING = ("facing_yaw", "facing_pitch", "facing_roll")
QUATERNION = ("qx", "qy", "qz", "qw")
DIRECTION = ("dir_x", "dir_y", "dir_z")
VELOCITY = ("wx", "wy", "wz")
BODY_RATES = tuple(f"{axis}_rate" for axis in AXES)
INPUTS = tuple(f"{axis}_input" for axis in AXES)
TARGET = "target_"
"""Before the name of any form of attitude, this makes it the log's own target."""

_ATTITUDE_CELLS = {
    "rotation": QUATERNION,
    "direction": DIRECTION,
    "facing": ("facing_pitch", "facing_yaw", "facing_roll"),
}
CELLS = {
    **_ATTITUDE_CELLS,
    **{TARGET + cell: tuple(TARGET + s for s in parts) for cell, parts in _ATTITUDE_CELLS.items()},
    "angular_velocity": VELOCITY,
}
"""The signals that one cell may hold together, in their order there."""
_ATTITUDE = (*ANGLES, *FACING, *QUATERNION, *DIRECTION)
SIGNALS = (
    *("time", *_ATTITUDE, *VELOCITY, *BODY_RATES, *INPUTS, *CELLS),
    *(TARGET + signal for signal in _ATTITUDE),
)


def _spelt(units: dict[str, float]) -> dict[str, float]:
    return {name: scale for names, scale in units.items() for name in names.split()}


# To seconds, radians, radians per second and full input.
TIME_UNITS = _spelt(
    {
        "s sec secs seconds": 1.0,
        "ms msec millis milliseconds": 1e-3,
        "us μs usec micros microseconds": 1e-6,
        "ns nanoseconds": 1e-9,
        "min minutes": 60.0,
        "h hours": 3600.0,
        "days": 86400.0,
    }
)
_ANGLE_UNITS = _spelt({"deg degs degree degrees": math.radians(1), "rad rads radian radians": 1.0})
_RATE_UNITS = _spelt(
    {
        "rad_s rad_sec rad_per_s radps rads rad": 1.0,
        "deg_s deg_sec deg_per_s degps dps degs deg": math.radians(1),
    }
)
_INPUT_UNITS = _spelt({"pct percent": 0.01})
UNITS = TIME_UNITS.keys() | _ANGLE_UNITS.keys() | _RATE_UNITS.keys() | _INPUT_UNITS.keys()

_OWN = (
    "(?:vessel|ship|flight|craft|rocket|current|curr|cur|actual|act|measured|meas|my|navball|nav"
    "|surface|surf|srf|attitude|att|euler|angle|ang|orientation|body|telemetry|state)*"
)
_WANTED = "(?:(?:autopilot|ap)?(?:target|tgt|targ|desired|des|wanted|goal|setpoint|sp|ref|set))"
_COMMANDED = "(?:commanded|command|cmd|steering|steer|demand)"
_CONTROL = "(?:input|in|controls?|ctrl|cntrl|ctl|con|output|out|u|stick|pilot|pid(?=out))+"
_RATE = "(?:rate|angularvelocity|angularvel|angvel|velocity|vel|speed|omega|gyro|dot)"
_AXES = {"heading": "(?:heading|hdg|compass|head|azimuth)", "yaw": "yaw"} | {
    "pitch": "pitch",
    "roll": "(?:roll|bank)",
}
_SURFACES = {"roll": "aileron", "pitch": "elevator", "yaw": "rudder"}
_TIME_OWNER = "(?:spacecenter|sc|ksp|game|sim|vessel|ship|flight|current|[tv](?=univ|mission))?"
GAME_CLOCKS = _TIME_OWNER + "(?:ut|universaltime|universetime|met|missiontime|missionelapsedtime)"
"""These always count seconds."""
_OTHER_CLOCKS = (
    f"{_TIME_OWNER}(?:time|timeut|uttime)",
    "t",
    "(?:time|t)?(?:elapsed|seconds|secs?|ms|millis)(?:time)?",
    "(?:unix|epoch|wall|real|date|utc|log|run)?(?:time|timestamp|stamp|ts|clock|date|epoch)",
)

_ROTATION = "(?:q|quat|quaternion|rot|rotation|orientation|attitude)"
_DIRECTION = "(?:dir|direction|facing|fore|forward|fwd|nose|pointing|heading)+(?:vector|vec)?"
_FRAME = "(?:orbital|orbit|inertial|world|raw)?"


class Meaning(NamedTuple):
    signal: str
    scale: float | None
    """What the unit in the name multiplies by, if there is one."""
    rank: int
    """Where a log has two columns for one signal, the lower is used."""


def _beside(word: str, name: str) -> str:
    return f"{_OWN}(?:{word}{_OWN}{name}|{name}{_OWN}{word}){_OWN}"


def _patterns() -> Iterator[tuple[str, str]]:
    for clock in (GAME_CLOCKS, *_OTHER_CLOCKS):
        yield "time", clock
    for axis, name in _AXES.items():
        angle = "heading" if axis == "yaw" else axis
        # Telemachus writes n.pitch and n.pitch2, and n.rawpitch for Unity's own angle.
        yield angle, f"(?:{_OWN}{name}{_OWN}|n{name}2?)"
        yield TARGET + angle, _beside(_WANTED, name)
        facing = "facing_yaw" if angle == "heading" else f"facing_{axis}"
        yield facing, f"(?:{_beside('facing', name)}|nraw{name}2?)"
        if axis == "heading":
            yield "heading_command", _beside(_COMMANDED, name)
            continue
        yield f"{axis}_rate", _beside(_RATE, name)
        yield f"{axis}_input", f"(?:{_beside(_CONTROL, name)}|{_SURFACES[axis]})"
        # An input in one script, and a target angle in the next.
        yield f"{axis}_command", _beside(_COMMANDED, name)


_PATTERNS = [(signal, re.compile(pattern)) for signal, pattern in _patterns()]
_VECTORS = {
    "rotation": re.compile(f"{_OWN}{_FRAME}(?:{_ROTATION}*|att){_FRAME}{_OWN}(?:wxyz|xyzw)?"),
    "direction": re.compile(f"{_OWN}{_FRAME}{_DIRECTION}{_FRAME}{_OWN}(?:xyz)?"),
    "angular_velocity": re.compile(
        f"{_OWN}(?:w|av|omega|gyro|rate|(?:ang|angular|rot)(?:vel|velocity|rate)){_FRAME}{_OWN}"
    ),
}
_TARGET_WORD = re.compile(f"^(?:{_WANTED}|{_COMMANDED})|(?:{_WANTED}|{_COMMANDED})$")
_LONGEST_NAME = 60


def units_of(signal: str) -> dict[str, float]:
    if signal == "time":
        return TIME_UNITS
    if signal in (*VELOCITY, *BODY_RATES, "angular_velocity"):
        return _RATE_UNITS
    if signal in INPUTS:
        return _INPUT_UNITS
    is_angle = signal.removeprefix(TARGET) in (*ANGLES, *FACING, "facing")
    return _ANGLE_UNITS if is_angle or signal.endswith("_command") else {}


def split_unit(signal: str, key: str) -> tuple[str, float | None]:
    """The name without punctuation and unit, and the unit's scale."""
    for unit, scale in units_of(signal).items():
        # `PitchRad` has lost its capitals, but a short unit could be the end of any word.
        ending = unit if len(unit) > 2 or key in (f"time{unit}", f"timestamp{unit}") else f"_{unit}"
        if key.endswith(ending) and key != ending:
            return key.removesuffix(ending).removesuffix("_in_").replace("_", ""), scale
    return key.replace("_", ""), TIME_UNITS.get(key) if signal == "time" else None


def meaning_of(key: str) -> Meaning | None:
    """The signal of a column that holds one number."""
    if len(key) <= _LONGEST_NAME:
        for rank, (signal, pattern) in enumerate(_PATTERNS):
            name, scale = split_unit(signal, key)
            if pattern.fullmatch(name):
                return Meaning(signal, scale, rank)
    return None


def split_target(stem: str) -> tuple[str, str]:
    """TARGET or nothing, and the rest of a vector's name."""
    name, count = _TARGET_WORD.subn("", stem.replace("_", ""), count=1)
    return TARGET if count else "", name


def is_vector_name(cell_signal: str, name: str) -> bool:
    return len(name) <= _LONGEST_NAME and _VECTORS[cell_signal].fullmatch(name) is not None


def is_usual(key: str) -> bool:
    """Whether a header is likely to hold this name."""
    name = key.replace("_", "")
    is_vector = any(is_vector_name(s, stem) for s in _VECTORS for stem in (name, name[:-1]))
    return (is_vector and (len(name) > 1 or name in set("xyzw"))) or meaning_of(key) is not None
