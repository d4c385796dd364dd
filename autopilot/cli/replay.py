"""`autopilot replay`: run a recording or another program's log through the controller."""

from pathlib import Path
from typing import Annotated

import typer

from autopilot.cli import flags, log_flags
from autopilot.cli.output import ConfigOption, ForceFlag, JsonFlag, print_json, warn
from autopilot.errors import InputError
from autopilot.files import check_not_source, check_output
from autopilot.recording.options import LogOptions
from autopilot.text import printable

app = typer.Typer()

FileArgument = Annotated[
    Path,
    typer.Argument(
        metavar="FILE",
        help="A recording from fly --record, or another CSV log.",
        show_default=False,
    ),
]
SpeedOption = Annotated[
    float | None,
    typer.Option("--speed", metavar="X", help="Play it in the live panel, at X times real time."),
]
PredictFlag = Annotated[
    bool,
    typer.Option(
        "--predict", help="Fit a model to the recording, and fly its targets again on that."
    ),
]
PageOption = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="PAGE", help="With --predict: write a report too."),
]


@app.command()
def replay(
    file: FileArgument,
    mode: flags.ModeArgument = None,
    config: ConfigOption = None,
    speed: SpeedOption = None,
    predict: PredictFlag = False,
    page: PageOption = None,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
    mode_flag: flags.ModeOption = None,
    frame: flags.FrameOption = None,
    yaw: flags.YawOption = None,
    pitch: flags.PitchOption = None,
    roll: flags.RollOption = None,
    column: log_flags.ColumnOption = None,
    sample_rate: log_flags.SampleRateOption = None,
    log_frame: log_flags.LogFrameOption = None,
) -> None:
    """Run a flight through the controller again, and compare the commands.

    A recording holds its own targets. The target flags are for other programs' logs.
    """
    from autopilot.config import load_config
    from autopilot.recording import playback, replay_summary, replay_text
    from autopilot.recording.replayer import replay as replay_rows
    from autopilot.recording.source import open_log

    _check_flags(speed, as_json, mode, mode_flag)
    if mode is not None and Path(mode).suffix:
        raise InputError("replay takes one file. To compare two, use: autopilot report FILE OTHER")
    if predict and speed is not None:
        raise InputError("--predict does not play in the panel. Leave out --speed.")
    if page is not None and not predict:
        raise InputError("-o goes with --predict. For a page of the flight, use: autopilot report")
    other = None if config is None else load_config(config)
    options = log_flags.log_options(
        column, sample_rate, log_frame, mode or mode_flag, frame, yaw, pitch, roll, other
    )
    if predict:
        _print_prediction(file, options, config, page, force=force, as_json=as_json)
        return
    with open_log(file, options, whole=False) as log:
        steps = replay_rows(log, other)
        if speed is None:
            result = replay_summary.summarise(log, steps)
        else:
            from autopilot.cli.panel import REFRESH_S, Panel

            with Panel() as panel:
                shown = playback.played(log, steps, speed, panel.show, REFRESH_S)
                result = replay_summary.summarise(log, shown)
    result = {"file": str(file), "config": config} | result
    if as_json:
        for notice in log.notices:
            warn(notice)
        print_json(result)
    else:
        print(replay_text.describe(result))


def _print_prediction(
    file: Path,
    options: LogOptions,
    config: str | None,
    page: Path | None,
    *,
    force: bool,
    as_json: bool,
) -> None:
    from autopilot.cli.tune_text import describe_prediction
    from autopilot.review import predict_file

    if page is not None:
        check_not_source(page, file)
        check_output(page, force=force)
    predicted = predict_file(file, options, page, force=force)
    for notice in predicted["notices"]:
        warn(notice)
    result = {"file": str(file), "config": config} | predicted
    if as_json:
        print_json(result)
    else:
        print("\n".join(describe_prediction(result)))
        if page is not None:
            print(f"Wrote {printable(str(page))}.")


def _check_flags(speed: float | None, as_json: bool, *modes: str | None) -> None:
    if speed is not None and not 0.01 <= speed <= 1e6:
        raise InputError("--speed must be from 0.01 to 1000000. Real time is 1.")
    if speed is not None and as_json:
        raise InputError("--speed draws where --json prints. Give one of the two.")
    if all(modes):
        raise InputError("The mode is given twice. Leave out --mode.")
