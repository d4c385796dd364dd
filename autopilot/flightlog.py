"""Where release 0.1.0 kept the report and what it takes, so that programs for it still run."""

import sys

from autopilot import report
from autopilot.recording import flight, manoeuvres
from autopilot.report import advice

sys.modules[f"{__name__}.flight"] = flight
sys.modules[f"{__name__}.manoeuvres"] = manoeuvres
sys.modules[f"{__name__}.report"] = report
sys.modules[f"{__name__}.report.advice"] = advice
