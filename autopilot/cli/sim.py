"""`autopilot sim`: serve the simulator in place of the game."""

import contextlib
from typing import Annotated

import typer

from autopilot.text import printable

app = typer.Typer()


@app.command()
def sim(
    craft: Annotated[str, typer.Argument(help="A bundled craft, such as capsule, or a YAML file.")],
    rpc_port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free port.")
    ] = 50000,
    stream_port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free port.")
    ] = 50001,
    pad: Annotated[
        bool, typer.Option("--pad", help="Start on the launch pad instead of in orbit.")
    ] = False,
    release: Annotated[
        str | None,
        typer.Option(
            metavar="VERSION",
            help="Behave as kRPC 0.5.4, 0.6.0, 0.7.0 or 0.8.0 alone. By default, any client works.",
        ),
    ] = None,
) -> None:
    """Serve a simulated vessel over kRPC in real time, to test scripts without the game."""
    from autopilot.sim import Game, SimServer
    from autopilot.sim.craft import load_craft

    game = Game(load_craft(craft))
    if pad:
        game.put_on_pad()
    is_low = game.vessel.path.altitude_m < game.vessel.path.body.atmosphere_m
    where = "on the launch pad" if pad else "in Kerbin's air" if is_low else "in orbit of Kerbin"
    server = SimServer(game, rpc_port, stream_port, release=release)
    with contextlib.suppress(KeyboardInterrupt), server:
        how = f"as kRPC {server.release}" if release else "for any kRPC client from 0.5.4 to 0.8"
        ports = f"RPC port {server.rpc_port}, stream port {server.stream_port}"
        if release and server.release >= "0.8.0":
            ports = f"port {server.rpc_port}"
        print(f"Simulating {printable(game.craft.name)} {where}, {how}.")
        print(f"Listening on 127.0.0.1, {ports}. Ctrl-C stops it.", flush=True)
        server.serve_forever()
