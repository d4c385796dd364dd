"""The members of kRPC's AutoPilot that belong to its own control law, with its defaults."""

import math
from typing import NamedTuple


class Member(NamedTuple):
    """Of one of the client's enumerations."""

    enumeration: str
    name: str


_FILTER = Member("RateFilterMode", "automatic")
_MITIGATION = Member("MitigationMode", "automatic")

SETTINGS: dict[str, object] = {
    "auto_tune": True,
    "time_to_peak": (1.0, 1.0, 1.0),
    "overshoot": (0.01, 0.01, 0.01),
    **{f"{axis}_pid_gains": (0.0, 0.0, 0.0) for axis in ("pitch", "roll", "yaw")},
    # Only in 0.5.4.
    "roll_threshold": 5.0,
    "stopping_time": (0.5, 0.5, 0.5),
    "deceleration_time": (5.0, 5.0, 5.0),
    "attenuation_angle": (1.0, 1.0, 1.0),
    # From 0.6.0.
    "roll_start_angle": 20.0,
    "roll_engage_angle": 15.0,
    "pitch_yaw_attenuation_angle": 1.0,
    "roll_attenuation_angle": 1.0,
    "soft_start_time": 0.5,
    "show_info_ui": False,
    "diagnostic_logging": False,
    "oscillation_notch_q": 2.5,
    "oscillation_bandwidth_floor": 1.0,
    "oscillation_bandwidth_floor_mode": _MITIGATION,
    "oscillation_feedforward_mode": _MITIGATION,
    "oscillation_output_filter_mode": _MITIGATION,
    "pitch_yaw_rate_filter_mode": _FILTER,
    "roll_rate_filter_mode": _FILTER,
    "pitch_yaw_oscillation_frequency": 1.5,
    "roll_oscillation_frequency": 1.5,
    # From 0.7.0.
    "update_mode": Member("AutoPilotUpdateMode", "after_calls"),
}

READOUTS: dict[str, object] = {
    "diagnostic_log": "",
    "oscillation_level": (0.0, 0.0, 0.0),
    **{f"{axes}_oscillation_latched": False for axes in ("pitch_yaw", "roll")},
    **{f"{axes}_control_oscillation": 0.0 for axes in ("pitch_yaw", "roll")},
    **{f"{axes}_oscillation_detected_frequency": math.nan for axes in ("pitch_yaw", "roll")},
}
"""What kRPC's autopilot reads when it has seen nothing."""
