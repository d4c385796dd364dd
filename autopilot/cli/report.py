"""`autopilot report`: write a flight's verdict and plots to one web page."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from autopilot.cli import flags, log_flags
from autopilot.cli.output import ConfigOption, ForceFlag, JsonFlag, print_json, warn
from autopilot.cli.replay import FileArgument, PredictFlag
from autopilot.config.names import MODES
from autopilot.errors import InputError
from autopilot.files import check_not_source, check_output
from autopilot.text import printable

if TYPE_CHECKING:
    from autopilot.report.verdict import Verdict

app = typer.Typer()

OtherArgument = Annotated[
    Path | None,
    typer.Argument(
        metavar="[OTHER]", help="A second file, laid over the first.", show_default=False
    ),
]
OutputOption = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="PAGE", help="The page to write. Default: FILE, ending in .html."
    ),
]


@app.command()
def report(
    file: FileArgument,
    other: OtherArgument = None,
    output: OutputOption = None,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
    config: ConfigOption = None,
    predict: PredictFlag = False,
    mode: flags.ModeOption = None,
    frame: flags.FrameOption = None,
    yaw: flags.YawOption = None,
    pitch: flags.PitchOption = None,
    roll: flags.RollOption = None,
    column: log_flags.ColumnOption = None,
    sample_rate: log_flags.SampleRateOption = None,
    log_frame: log_flags.LogFrameOption = None,
) -> None:
    """Write a page that judges a flight, gives advice and plots it. It works offline.

    The target flags are for other programs' logs. So is --config, unless --predict flies it.
    """
    paths = [file] if other is None else [file, other]
    page = output or file.parent / f"{file.stem}.html"
    _check_paths(paths, page, force)
    if predict and other is not None:
        raise InputError("--predict lays its own flight over the first. Give only one file.")

    from autopilot.config import load_config
    from autopilot.review import write_report

    loaded = None if config is None else load_config(config)
    options = log_flags.log_options(
        column, sample_rate, log_frame, mode, frame, yaw, pitch, roll, loaded
    )
    judged = write_report(paths, options, page, predicts=predict, force=force)
    results = []
    for flight, verdict in judged:
        if loaded and flight.format_version and not predict:
            warn(f"{verdict.name}: A recording has its own config, so --config was ignored.")
        for notice in flight.notices:
            warn(f"{verdict.name}: {notice}")
        about = {"file": str(flight.path), "vessel": flight.vessel_name, "notices": flight.notices}
        results.append(about | verdict.as_json())
    if as_json:
        print_json({"page": str(page), "flights": results})
    else:
        _print_verdicts([verdict for _, verdict in judged], page)


def _check_paths(paths: list[Path], page: Path, force: bool) -> None:
    last = paths[-1]
    if len(paths) > 1 and str(last) in MODES and not last.exists():
        raise InputError(f"There is no file {last}. For a target, write --mode {last}.")
    check_not_source(page, *paths)
    check_output(page, force=force)


def _print_verdicts(verdicts: "list[Verdict]", page: Path) -> None:
    for verdict in verdicts:
        print(printable(f"{verdict.name}: {verdict.headline()}"))
        for advice in verdict.advice:
            print(f"  {advice.finding} {advice.fix}")
        for remark in verdict.remarks:
            print(f"  {remark}")
    print(printable(f"Wrote {page}. Open it in a browser."))
