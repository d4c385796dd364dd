"""What spoilt a flight, with the change that mends it.

A setting is blamed only after a rehearsal: a simulated stand-in for the vessel must show the same
trouble with the setting as it was flown, and none once it is changed.
"""

from autopilot.report.advice.diagnosis import advise
from autopilot.report.advice.remedy import Advice

__all__ = ["Advice", "advise"]
