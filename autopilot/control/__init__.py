"""The control law. Pure: no clock, socket, file or thread."""

from autopilot.control.controller import Controller
from autopilot.control.error import attitude_error_rad

__all__ = ["Controller", "attitude_error_rad"]
