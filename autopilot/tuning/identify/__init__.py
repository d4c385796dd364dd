"""Fit a craft to a recording."""

from autopilot.tuning.identify.identified import Identified, identify

__all__ = ["Identified", "identify"]
