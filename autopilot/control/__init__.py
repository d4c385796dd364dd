"""A state and a setpoint become a command. Pure: no clock, socket, file or thread."""

import importlib

from autopilot.control.error import attitude_error_rad

__all__ = ["Controller", "attitude_error_rad"]


def __getattr__(name: str) -> object:
    # Release 0.1.0 offered the controller from here. It now sits above this package.
    if name == "Controller":
        return importlib.import_module("autopilot.controller").Controller
    raise AttributeError(f"module 'autopilot.control' has no attribute {name!r}")
