"""What a user can say about a log that another program wrote."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class LogOptions:
    columns: Mapping[str, str] = field(default_factory=dict)
    """From a signal, such as `qx` or `time`, to the name of its column."""
    sample_rate_hz: float | None = None
    frame: str | None = None
    """The frame that the log's attitude is measured in."""
