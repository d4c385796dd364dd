"""How long `autopilot fly` takes from reading a tick's update until its inputs are sent.

    python tests/benchmarks/latency.py

The simulator serves in real time from this process, and `fly` runs in another, as beside the
game. It records, and draws its panel if this is a terminal. Its summary gives the figures.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from autopilot.sim import Game, SimServer
from autopilot.sim.craft import load_craft

DURATION_S = 30

with SimServer(Game(load_craft("capsule"))) as server, tempfile.TemporaryDirectory() as folder:
    flags = {
        "rpc-port": server.rpc_port,
        "stream-port": server.stream_port,
        "duration": DURATION_S,
        "record": Path(folder) / "flight.csv",
    }
    arguments = [f"--{name}={value}" for name, value in flags.items()]
    subprocess.run([sys.executable, "-m", "autopilot", "fly", "prograde", *arguments], check=True)
