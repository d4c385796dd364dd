"""What a process uses of the computer."""

import json
import os
import platform
import subprocess
import sys
import time
from typing import Any, NamedTuple

from autopilot.errors import FlightError

# A child's peak includes its parent's size at the fork, so a small process stands between.
_MEASURED = """
import resource, subprocess, sys
code = subprocess.run(sys.argv[1:]).returncode
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss, file=sys.stderr)
sys.exit(code)
"""
_UNITS_PER_MB = 1e6 if sys.platform == "darwin" else 1e3


class CommandRun(NamedTuple):
    printed: str
    time_s: float
    """CPU time, or on Windows the time that passed."""
    peak_mb: float | None

    def result(self) -> Any:
        return json.loads(self.printed)


def run_autopilot(*arguments: object) -> CommandRun:
    """Run one of our own commands in a process of its own, as a user would."""
    command = [sys.executable, "-m", "autopilot", *map(str, arguments)]
    is_measured, start_s = peak_mb() is not None, time.perf_counter()
    prefix = [sys.executable, "-c", _MEASURED] if is_measured else []
    done = subprocess.run([*prefix, *command], capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise FlightError(f"`autopilot {arguments[0]}` failed in the benchmark: {done.stderr}")
    if not is_measured:
        return CommandRun(done.stdout, time.perf_counter() - start_s, None)
    cpu_s, peak = map(float, done.stderr.split()[-2:])
    return CommandRun(done.stdout, cpu_s, peak / _UNITS_PER_MB)


def peak_mb() -> float | None:
    """This process's greatest resident size so far. Windows does not say."""
    if sys.platform == "win32":
        return None
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _UNITS_PER_MB


def computer() -> str:
    return f"Python {platform.python_version()} on {platform.system()}, {os.cpu_count()} cores."
