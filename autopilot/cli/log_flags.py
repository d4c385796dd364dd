"""The flags that say how to read another program's log, for `replay` and `report`."""

from typing import TYPE_CHECKING, Annotated, Any

from autopilot.cli.flags import grouped_option
from autopilot.cli.output import warn
from autopilot.errors import InputError
from autopilot.recording.options import LOG_FRAMES, LogOptions

if TYPE_CHECKING:
    from autopilot.config.model import Config
    from autopilot.guidance.pointing_options import Roll


def _option(*names: str, metavar: str, text: str) -> Any:
    return grouped_option(*names, metavar=metavar, panel="Other programs' logs", text=text)


_COLUMN_HELP = (
    "The column that holds a signal, such as time=clock:ms or qw=q0. Repeat it for each of: time; "
    "heading, pitch, roll, or qx, qy, qz, qw, or dir_x, dir_y, dir_z, or in one cell rotation, "
    "direction or facing; any of those after target_; wx, wy, wz, or angular_velocity, or "
    "pitch_rate, yaw_rate, roll_rate; pitch_input, yaw_input, roll_input."
)
_RATE_HELP = "Rows per second, for a log without a time."
_FRAME_HELP = f"The frame of the log's attitude: {', '.join(LOG_FRAMES)} (kOS's)."

ColumnOption = Annotated[
    list[str] | None, _option("--column", metavar="SIGNAL=NAME", text=_COLUMN_HELP)
]
SampleRateOption = Annotated[float | None, _option("--sample-rate", metavar="HZ", text=_RATE_HELP)]
LogFrameOption = Annotated[str | None, _option("--log-frame", metavar="FRAME", text=_FRAME_HELP)]


def log_options(
    columns: list[str] | None,
    sample_rate_hz: float | None,
    log_frame: str | None,
    mode: str | None = None,
    frame: str | None = None,
    yaw: float | None = None,
    pitch: float | None = None,
    roll: "Roll | None" = None,
    config: "Config | None" = None,
) -> LogOptions:
    """The three flags above, then the target flags of `fly` and the loaded `--config`."""
    from autopilot.guidance import Target

    log_frame = log_frame and log_frame.strip().lower()
    target = None
    if any(flag is not None for flag in (mode, frame, yaw, pitch, roll)):
        # Angles can only be meant in the frame that the log is in.
        own_frame = "inertial" if log_frame == "raw" else log_frame
        target = Target.of(mode, frame or (None if mode else own_frame), yaw, pitch, roll)
        for warning in target.warnings:
            warn(warning)
    return LogOptions(_mapping(columns or []), sample_rate_hz, log_frame, target, config)


def _mapping(columns: list[str]) -> dict[str, str]:
    mapping: dict[str, str] = {}
    for pair in columns:
        # One flag may hold several, and a name may hold a comma.
        for each in pair.split(",") if pair.count("=") > 1 else [pair]:
            signal, _, name = (part.strip() for part in each.partition("="))
            signal = signal.lower().replace("-", "_")
            if not name:
                raise InputError(f"--column takes SIGNAL=NAME, such as time=clock, not '{each}'.")
            if signal in mapping:
                raise InputError(f"--column gives {signal} twice. Keep one.")
            mapping[signal] = name
    return mapping
