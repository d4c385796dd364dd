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
) -> None:
    """Serve a simulated vessel over kRPC in real time, to test scripts without the game."""
    from autopilot.sim import Game, SimServer
    from autopilot.sim.craft import load_craft

    game = Game(load_craft(craft))
    if pad:
        game.put_on_pad()
    with contextlib.suppress(KeyboardInterrupt), SimServer(game, rpc_port, stream_port) as server:
        where = "on the launch pad" if pad else "in orbit of Kerbin"
        print(f"Simulating {printable(game.craft.name)} {where}, as kRPC {server.release}.")
        print(
            f"Listening on 127.0.0.1, RPC port {server.rpc_port}, "
            f"stream port {server.stream_port}. Ctrl-C stops it.",
            flush=True,
        )
        server.serve_forever()
