"""A state and a setpoint become a command. Pure: no clock, socket, file or thread."""

from autopilot.control.error import attitude_error_rad

__all__ = ["attitude_error_rad"]
