"""`autopilot check`."""

from typing import Annotated

import typer

from autopilot.cli import flags
from autopilot.cli.output import ConfigOption, JsonFlag, console, print_json, warn
from autopilot.errors import FlightError

app = typer.Typer()

_Pulse = Annotated[
    bool,
    typer.Option(
        "--pulse", help="Pulse each axis gently, to confirm its direction, torque and delay."
    ),
]


@app.command()
def check(
    pulse: _Pulse = False,
    config: ConfigOption = None,
    address: flags.AddressOption = None,
    rpc_port: flags.RpcPortOption = None,
    stream_port: flags.StreamPortOption = None,
    reconnect: flags.ReconnectFlag = False,
    sim: flags.SimOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Test the connection and the vessel. Run this before the first flight."""
    from autopilot.checkup.screen import screen
    from autopilot.checkup.visit import run_check
    from autopilot.cli.session import game_or_sim
    from autopilot.config import load_config
    from autopilot.flight.config_changes import connection_changes

    said = {""}

    def say_once(words: str) -> None:
        if words not in said:
            said.add(words)
            warn(words)

    given = connection_changes(address, rpc_port, stream_port, reconnect or None)
    with game_or_sim(given, sim) as connection:
        settings = load_config(config).updated(connection).connection
        found = run_check(settings, say_once, pulse=pulse)
    if as_json:
        print_json(found.to_json())
    else:
        for part in screen(found):
            console().print(part)
    if found.error:
        raise FlightError(found.error)
