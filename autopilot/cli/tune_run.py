"""What `autopilot tune` shows while it works."""

import contextlib
import sys
from pathlib import Path
from typing import Any

from autopilot.cli.output import print_json, warn
from autopilot.cli.panel import Panel
from autopilot.cli.session import game_or_sim
from autopilot.cli.tune_text import describe_model, describe_next_steps, describe_tuning
from autopilot.config.model import Config
from autopilot.errors import FlightError, InputError
from autopilot.flight.exits import signals_as_exceptions
from autopilot.recording.options import LogOptions
from autopilot.recording.recorder import Recorder
from autopilot.tuning.job import Summary, TuneJob
from autopilot.tuning.pattern import Pattern, pattern_config


def model_test_flight(
    job: TuneJob, sim: str | None, connection: dict[str, Any], *, force: bool, as_json: bool
) -> Summary:
    path = job.prepare_test_flight(sim)
    with (
        game_or_sim(connection, sim) as changes,
        contextlib.redirect_stdout(sys.stderr if as_json else sys.stdout),
    ):
        _fly_pattern(pattern_config((job.start or Config()).updated(changes)), path, force)
    try:
        return job.model_recording(path, LogOptions(), describe_model)
    except InputError as error:
        raise FlightError(f"The test pattern was flown, but: {error}") from None


def print_tuning(job: TuneJob, model: Summary, *, as_json: bool) -> None:
    if not as_json:
        print("\n".join(describe_model(model)), end="\n\n", flush=True)
    for notice in job.notices:
        warn(notice)
    result = job.finish(describe_tuning)
    if as_json:
        print_json(result)
    else:
        print("\n".join([*describe_tuning(result), "", *describe_next_steps(result)]))


def _fly_pattern(config: Config, path: Path, force: bool) -> None:
    with signals_as_exceptions(), Recorder(path, config, force) as recorder:
        pattern = Pattern(config, recorder)
        with Panel() as panel, pattern.flight as flight:
            panel.follow(flight)
    for problem in filter(None, (flight.parting_warning, recorder.problem)):
        warn(problem)
    pattern.check()
