"""The work of `autopilot report` and `replay --predict`: from files to verdicts and a page.

Tuning and the report are slow to import, so each is imported only when it is used.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from autopilot.files import write_output
from autopilot.recording.flight import Flight, load_flight
from autopilot.recording.options import LogOptions

if TYPE_CHECKING:
    from autopilot.report.verdict import Verdict

_PREDICTION_NAMES = ("recorded", "predicted")


def write_report(
    paths: list[Path], options: LogOptions, page: Path, *, predicts: bool, force: bool
) -> "list[tuple[Flight, Verdict]]":
    """With `predicts`, the first file's targets are flown again, and laid over it."""
    flights = [load_flight(path, options) for path in paths]
    if predicts:
        flights.append(_predict(flights[0], options)[0])
    verdicts = _write_page(flights, _PREDICTION_NAMES if predicts else None, page, force)
    return list(zip(flights, verdicts, strict=True))


def predict_file(
    path: Path, options: LogOptions, page: Path | None, *, force: bool
) -> dict[str, Any]:
    """The fitted model, each manoeuvre as recorded and as predicted, and the notices."""
    flight = load_flight(path, options)
    prediction, summary = _predict(flight, options)
    if page is not None:
        _write_page([flight, prediction], _PREDICTION_NAMES, page, force)
    return summary


def _predict(flight: Flight, options: LogOptions) -> tuple[Flight, dict[str, Any]]:
    from autopilot.tuning.identify import identify
    from autopilot.tuning.predict import predict
    from autopilot.tuning.results import manoeuvres_summary, model_summary
    from autopilot.tuning.vessel_model import model_of_fit

    model = identify(flight, options.config)
    prediction = predict(flight, model, options.config)
    return prediction, {
        "model": model_summary(model_of_fit(model)),
        "manoeuvres": manoeuvres_summary(flight, prediction),
        "notices": [*flight.notices, *model.notices],
    }


def _write_page(
    flights: list[Flight], names: tuple[str, str] | None, page: Path, force: bool
) -> "list[Verdict]":
    from autopilot.report.page import judge, render

    verdicts = judge(flights, names)
    write_output(page, render(flights, verdicts), force=force)
    return verdicts
