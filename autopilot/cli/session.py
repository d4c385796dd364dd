"""Which game a command meets, and what `autopilot fly` shows during a flight and after it."""

import contextlib
import itertools
from pathlib import Path
from typing import Any

from autopilot.cli.output import quoted, warn
from autopilot.cli.panel import Panel
from autopilot.errors import InputError
from autopilot.flight.fly_job import FlyJob
from autopilot.text import printable


def game_or_sim(
    connection: dict[str, Any], craft: str | None
) -> contextlib.AbstractContextManager[dict[str, Any]]:
    """The connection that the flags give or, with `--sim`, one to a simulated game."""
    if craft is None:
        return contextlib.nullcontext(connection)
    if connection:
        raise InputError(
            "--sim starts a server of its own. Leave out --address, the ports and --reconnect."
        )
    from autopilot.flight.simulated_game import simulated_game

    return simulated_game(craft)


def show_flight(job: FlyJob) -> None:
    try:
        with Panel() as panel:
            job.run(panel.follow)
    finally:
        # The terminal may be gone, if closing it is what ended the flight.
        with contextlib.suppress(OSError):
            _print_summary(job)


def _print_summary(job: FlyJob) -> None:
    if job.flight.tick is None:
        return
    print("\n".join(map(printable, job.summary.lines())))
    for problem in (job.flight.parting_warning, job.recorder and job.recorder.problem):
        if problem:
            warn(problem)
    if job.recorder:
        path = printable(str(job.recorder.path))
        print(f"Recorded to {path}. Next, try:")
        print(f"  autopilot report {quoted(path)} -o {_unused_page()}")


def _unused_page() -> str:
    names = (f"flight{number if number > 1 else ''}.html" for number in itertools.count(1))
    return next(name for name in names if not Path(name).exists())
