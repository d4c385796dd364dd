"""`autopilot config`: write a starting file, check one, or print the schema."""

from pathlib import Path
from typing import Annotated

import typer

from autopilot.cli.output import ForceFlag, JsonFlag, print_json, quoted, warn
from autopilot.config.names import PROFILES
from autopilot.errors import InputError
from autopilot.files import write_output
from autopilot.text import printable

app = typer.Typer(help="Write, check and show config files.", no_args_is_help=True)

_SCHEMA_NAME = "autopilot.schema.json"
_HEADER = f"""\
yaml-language-server: $schema={_SCHEMA_NAME}
Settings for ksp-autopilot. Every key is optional; one that is left out takes its default.
Fly with `autopilot fly --config FILE`. Saving the file in flight applies it."""


@app.command()
def init(
    file: Annotated[Path, typer.Argument(help="Where to write.")] = Path("autopilot.yaml"),
    profile: Annotated[
        str | None,
        typer.Option("--from", metavar="FILE|PROFILE", help="Take the values from this config."),
    ] = None,
    force: ForceFlag = False,
) -> None:
    """Write a commented starting file, and beside it the schema for editors."""
    from autopilot.config.load import load_config
    from autopilot.config.schema import schema_json
    from autopilot.config.write import starting_yaml

    if str(file).lower() in PROFILES:
        # `--config gentle` would load the profile and never this file.
        raise InputError(f"'{file}' is a profile. To start from it, write --from {file}.")
    write_output(file, starting_yaml(load_config(profile), _HEADER), force=force)
    print(printable(f"Wrote {file}. Edit it, then run: autopilot fly --config {quoted(file)}"))
    schema_file = file.with_name(_SCHEMA_NAME)
    if schema_file != file and (force or not schema_file.exists()):
        write_output(schema_file, schema_json(), force=force)
        print(printable(f"Wrote {schema_file}, which gives editors completion."))


@app.command()
def check(
    source: Annotated[str, typer.Argument(metavar="FILE|PROFILE", help="The config to check.")],
) -> None:
    """Check a config, name each mistake with its line, and warn of unstable gains."""
    from autopilot.config.load import load_config
    from autopilot.gain_warnings import gain_warnings
    from autopilot.guidance import Target

    config = load_config(source)
    for warning in [*Target.from_config(config).warnings, *gain_warnings(config)]:
        warn(warning)
    print(printable(f"{source} is valid."))


@app.command()
def show(
    source: Annotated[
        str | None,
        typer.Argument(metavar="FILE|PROFILE", help="Without it, the defaults are shown."),
    ] = None,
    vessel: Annotated[
        str | None, typer.Option(metavar="NAME", help="Apply the overrides for this vessel.")
    ] = None,
    stage: Annotated[
        int | None, typer.Option(metavar="N", help="Apply the overrides for this stage.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Check a config and print what is in effect, with each axis's gains in full."""
    from autopilot.config.load import load_config
    from autopilot.config.write import config_to_data, plain_yaml
    from autopilot.signals import AXES

    config = load_config(source)
    heading = "The defaults." if source is None else f"{source} is valid."
    if vessel is not None or stage is not None:
        matches = sum(override.applies_to(vessel, stage) for override in config.overrides)
        heading += f" Overrides that apply: {matches} of {len(config.overrides)}."
        config = config.for_vessel(vessel, stage)
    data = config_to_data(config)
    data["gains"] |= {axis: config.axis_gains(axis).model_dump() for axis in AXES}
    if as_json:
        print_json(data)
    else:
        print(f"# {printable(heading)}\n{plain_yaml(data)}")


@app.command()
def schema() -> None:
    """Print the JSON Schema of config files."""
    from autopilot.config.schema import schema_json

    print(schema_json(), end="")
