"""Fly bundled flights by name, in process or through kRPC."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from autopilot.bench.flights import load_entries, trial_of
from autopilot.bench.outcome import Outcome, fly, judge
from autopilot.bench.request import Request
from autopilot.bench.served import fly_served
from autopilot.config.model import Config


class _Job(NamedTuple):
    """A trial holds a function, and so cannot be sent to another process. Its keys can."""

    entry: dict[str, object]
    config: Config
    root_rate_only: bool
    through_krpc: bool


def fly_named(request: Request, flight_set: str, briefly: Sequence[str]) -> dict[str, Outcome]:
    entries = load_entries(flight_set)
    names = request.chosen(entries, briefly)
    jobs = [
        _Job(entries[name], request.config, request.root_rate_only, request.through_krpc)
        for name in names
    ]
    return dict(zip(names, request.each(_fly_job, jobs), strict=True))


def _fly_job(job: _Job) -> Outcome:
    trial = replace(trial_of(job.entry), root_rate_only=job.root_rate_only)
    if job.through_krpc:
        return judge(fly_served(trial, job.config), trial)
    return fly(trial, job.config)
