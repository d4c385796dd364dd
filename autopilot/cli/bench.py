"""`autopilot bench`."""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from autopilot.cli.output import ConfigOption, ForceFlag, JsonFlag, console, print_json
from autopilot.errors import InputError
from autopilot.files import check_output, write_output

if TYPE_CHECKING:
    from autopilot.bench.request import Scorecard

app = typer.Typer()

_DEFAULT = "the default flights"
# For each benchmark: its function in `autopilot.bench`, and the options that it takes.
_BENCHMARKS = {
    _DEFAULT: ("peers.simple_flights", "--only --brief --krpc --plot"),
    "--proving-ground": ("peers.proving_ground", "--only --brief --krpc --root-rate --plot"),
    "--parts": ("sweeps.random_parts", "--only --seed --root-rate"),
    "--random": ("sweeps.random_simple", "--only --seed"),
    "--faults": ("hardships.faults", "--only --brief"),
    "--weak-rcs": ("hardships.weak_rcs", "--only --brief --root-rate"),
    "--frame-rates": ("hardships.frame_rates", "--only --brief --root-rate"),
    "--power-loss": ("power_loss.power_loss", "--seed"),
    "--advice": ("spoilt.spoilt_flights", "--seed"),
    "--cost": ("cost.cost", "--only --brief"),
    "--soak": ("soak.soak", "--seed"),
    "--recording": ("long_recording.long_recording", ""),
    "--tuning": ("tuner.tuner", "--only --brief --seed"),
    "--rotations": ("rotation_maths.rotation_maths", "--brief"),
}


def _instead(flag: str, text: str, **more: Any) -> Any:
    return typer.Option(flag, help=text, rich_help_panel="Run one of these instead", **more)


def _count(flag: str, text: str) -> Any:
    return _instead(flag, text, metavar="N", min=1, max=100_000)


@app.command()
def bench(
    config: ConfigOption = None,
    proving_ground: Annotated[
        bool, _instead("--proving-ground", "19 flights of craft built from parts.")
    ] = False,
    parts: Annotated[int | None, _count("--parts", "N random craft built from parts.")] = None,
    random: Annotated[int | None, _count("--random", "N random simple craft.")] = None,
    faults: Annotated[bool, _instead("--faults", "Faults that players have reported.")] = False,
    weak_rcs: Annotated[bool, _instead("--weak-rcs", "Long turns on weak thrusters.")] = False,
    frame_rates: Annotated[
        bool, _instead("--frame-rates", "A game at 15 and 30 frames a second.")
    ] = False,
    power_loss: Annotated[
        int | None, _count("--power-loss", "N random craft whose battery runs flat.")
    ] = None,
    advice: Annotated[
        int | None, _count("--advice", "N random flights, spoilt and then mended by the report.")
    ] = None,
    cost: Annotated[bool, _instead("--cost", "The computer's time for one tick.")] = False,
    soak: Annotated[
        int | None, _count("--soak", "N minutes of play through kRPC, with random events.")
    ] = None,
    recording: Annotated[
        int | None, _count("--recording", "Record, replay and report a flight of N minutes.")
    ] = None,
    tuning: Annotated[bool, _instead("--tuning", "Tune 48 random craft built from parts.")] = False,
    rotations: Annotated[bool, _instead("--rotations", "The rotation maths beside SciPy.")] = False,
    seed: Annotated[
        int | None, typer.Option("--seed", metavar="S", help="Which random craft. Default: 0.")
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option("--only", metavar="NAME", help="Fly this flight or draw. Can be repeated."),
    ] = None,
    root_rate: Annotated[
        bool, typer.Option("--root-rate", help="Fly as on a server that offers no parts.")
    ] = False,
    krpc: Annotated[
        bool, typer.Option("--krpc", help="Fly through the kRPC client and the simulator's server.")
    ] = False,
    brief: Annotated[
        bool, typer.Option("--brief", help="Do only enough to show that it works.")
    ] = False,
    plot: Annotated[
        Path | None, typer.Option("--plot", metavar="FILE.svg", help="Draw the settling times.")
    ] = None,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Fly the simulated benchmark, and compare with kRPC's autopilot, MechJeb and kOS."""
    from autopilot.bench.request import Request
    from autopilot.cli.progress import progress_bar
    from autopilot.config import load_config

    benchmarks = {
        "--proving-ground": proving_ground,
        "--parts": parts,
        "--random": random,
        "--faults": faults,
        "--weak-rcs": weak_rcs,
        "--frame-rates": frame_rates,
        "--power-loss": power_loss,
        "--advice": advice,
        "--cost": cost,
        "--soak": soak,
        "--recording": recording,
        "--tuning": tuning,
        "--rotations": rotations,
    }
    options = {
        "--seed": seed is not None,
        "--only": only,
        "--root-rate": root_rate,
        "--krpc": krpc,
        "--brief": brief,
        "--plot": plot,
    }
    module, function = _choose(benchmarks, options).split(".")
    if plot:
        if plot.suffix.lower() != ".svg":
            raise InputError("The plot is an SVG picture. Give a name that ends in .svg.")
        check_output(plot, force=force)
    run = getattr(importlib.import_module(f"autopilot.bench.{module}"), function)
    with progress_bar("Flying") as bar:
        request = Request(
            load_config(config),
            only=only or (),
            is_brief=brief,
            root_rate_only=root_rate,
            through_krpc=krpc,
            count=parts or random or power_loss or advice or soak or recording or 0,
            seed=seed or 0,
            watch=bar.track,
        )
        scorecard = run(request)
    if as_json:
        print_json(scorecard.data)
    else:
        _print(scorecard)
    if plot:
        from autopilot.bench.chart import settling_chart

        write_output(plot, settling_chart(scorecard.data["scenarios"]), force=force)
    if scorecard.has_failed:
        raise typer.Exit(1)


def _choose(benchmarks: dict[str, Any], options: dict[str, Any]) -> str:
    chosen, *others = [flag for flag, value in benchmarks.items() if value] or [_DEFAULT]
    if others:
        raise InputError(f"{chosen} and {others[0]} are separate benchmarks. Run one at a time.")
    function, taken = _BENCHMARKS[chosen]
    for option, value in options.items():
        if value and option not in taken.split():
            homes = [flag for flag, (_, takes) in _BENCHMARKS.items() if option in takes.split()]
            raise InputError(
                f"{option} goes with {' or '.join(homes)}. Use one of those, or leave {option} out."
            )
    return function


def _print(scorecard: "Scorecard") -> None:
    from rich.table import Table

    screen = console()
    for title, headings, rows in scorecard.tables:
        screen.print(title, style="bold")
        table = Table(box=None, pad_edge=False)
        table.add_column(headings[0], no_wrap=True)
        for heading in headings[1:]:
            table.add_column(heading, justify="right")
        for row in rows:
            table.add_row(*row)
        screen.print(table, "")
    for line in scorecard.lines:
        print(line)
