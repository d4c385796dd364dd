"""`autopilot bench`."""

from typing import Annotated

import typer

from autopilot.cli.output import ConfigOption, JsonFlag
from autopilot.errors import InputError

app = typer.Typer()

_Random = Annotated[
    int | None,
    typer.Option("--random", metavar="N", min=1, max=100_000, help="Fly N random craft instead."),
]
_Seed = Annotated[
    int | None, typer.Option("--seed", metavar="S", help="Which random craft. Default: 0.")
]


@app.command()
def bench(
    config: ConfigOption = None,
    random: _Random = None,
    seed: _Seed = None,
    as_json: JsonFlag = False,
) -> None:
    """Fly the simulated benchmark, and compare with kRPC's autopilot, MechJeb and kOS."""
    from autopilot.cli import bench_run
    from autopilot.config import load_config

    if seed is not None and random is None:
        raise InputError("--seed goes with --random. Add --random 100, or leave --seed out.")
    if random is None:
        bench_run.run_scenarios(load_config(config), as_json=as_json)
    else:
        bench_run.run_random(load_config(config), random, seed or 0, as_json=as_json)
