"""The `autopilot` program: gathers the commands and turns errors into exit codes."""

import os
import sys
from typing import Annotated

import typer

from autopilot.cli import (
    bench,
    check,
    config,
    convert,
    fly,
    gimbal_command,
    replay,
    report,
    sim,
    tune,
)
from autopilot.cli.output import warn
from autopilot.cli.terminal import hide_python_types, spell_out_missing_symbols
from autopilot.errors import AutopilotError, InputError
from autopilot.version import own_version

# Our matrices are tiny, so NumPy's own threads would only take cores from the game.
_THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for module in (fly, check, sim, replay, report, tune, bench, convert, gimbal_command):
    app.add_typer(module.app)
app.add_typer(config.app, name="config")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"ksp-autopilot {own_version() or '(not installed)'}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """An attitude autopilot for Kerbal Space Program. Try: autopilot fly prograde --sim capsule"""


def main() -> None:
    """Run the program. Exits with 2 for bad input and 1 for a failure while running."""
    for name in _THREAD_VARIABLES:
        os.environ.setdefault(name, "1")
    spell_out_missing_symbols()
    command = typer.main.get_command(app)
    hide_python_types(command)
    try:
        command(prog_name="autopilot")
    except AutopilotError as error:
        warn(f"Error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        # Even asking whether a path exists fails, if it is too long or its folder is locked.
        if error.filename is None:
            raise
        warn(f"Error: Cannot use {error.filename}: {error.strerror}. Choose another path.")
        sys.exit(2)
