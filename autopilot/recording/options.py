"""What a user can say about a log that another program wrote. Light, for the command line."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from autopilot.errors import InputError
from autopilot.text import suggestion

if TYPE_CHECKING:
    from autopilot.config.model import Config
    from autopilot.guidance import Target

LOG_FRAMES = ("surface", "orbital", "inertial", "raw")
"""`raw` is kOS's, in which angles are those of `ship:facing`."""


@dataclass(frozen=True)
class LogOptions:
    """A recording needs none of these, and ignores them."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """From a signal, such as `qx` or `time`, to the name of its column."""
    sample_rate_hz: float | None = None
    frame: str | None = None
    """The frame that the log's attitude is measured in."""
    target: Target | None = None
    config: Config | None = None
    """What our commands are worked out with. Its target serves if there is no other."""

    def __post_init__(self) -> None:
        if self.sample_rate_hz is not None and not 1e-3 <= self.sample_rate_hz <= 1e4:
            raise InputError("The sample rate must be from 0.001 to 10000 rows per second.")
        if self.frame not in (None, *LOG_FRAMES):
            hint = suggestion(str(self.frame), LOG_FRAMES)
            raise InputError(f"A log cannot be in the frame '{self.frame}'. {hint}")
