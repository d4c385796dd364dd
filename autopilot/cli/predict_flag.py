"""`--predict`, which `replay` and `report` share."""

from pathlib import Path
from typing import Annotated

import typer

from autopilot.cli.output import print_json, warn
from autopilot.files import check_not_source, check_output, write_output
from autopilot.recording.options import LogOptions
from autopilot.text import printable

PredictFlag = Annotated[
    bool,
    typer.Option(
        "--predict", help="Fit a model to the recording, and fly its targets again on that."
    ),
]
NAMES = ("recorded", "predicted")


def print_prediction(
    file: Path,
    options: LogOptions,
    config: str | None,
    page: Path | None,
    *,
    force: bool,
    as_json: bool,
) -> None:
    from autopilot.cli.tune_text import describe_prediction
    from autopilot.recording.flight import load_flight
    from autopilot.tuning.identify import identify
    from autopilot.tuning.predict import paired_manoeuvres, predict
    from autopilot.tuning.results import manoeuvres_summary, model_summary
    from autopilot.tuning.vessel_model import model_of_fit

    if page is not None:
        check_not_source(page, file)
        check_output(page, force=force)
    flight = load_flight(file, options)
    model = identify(flight, options.config)
    prediction = predict(flight, model, options.config)
    for notice in (notices := [*flight.notices, *model.notices]):
        warn(notice)
    result = {
        "file": str(file),
        "config": config,
        "model": model_summary(model_of_fit(model)),
        "manoeuvres": manoeuvres_summary(paired_manoeuvres(flight, prediction)),
        "notices": notices,
    }
    if page is not None:
        from autopilot.report import report_page

        write_output(page, report_page(flight, prediction, NAMES), force=force)
    if as_json:
        print_json(result)
    else:
        print("\n".join(describe_prediction(result)))
        if page is not None:
            print(f"Wrote {printable(str(page))}.")
