"""Fit a craft to a recording."""

from autopilot.tuning.identify.result import Identified, identify

__all__ = ["Identified", "identify"]
