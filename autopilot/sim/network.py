"""How the game treats its clients. The server reads this and acts it out."""

from dataclasses import dataclass
from typing import Literal


@dataclass
class Network:
    running: bool = True
    crashed: bool = False
    """Whether it stopped with no time to tell its clients."""
    silent: bool = False
    removing_clients: bool = False
    new_clients: Literal["allow", "ask", "deny"] = "allow"
    one_call_per_tick: bool = False
    burst_ticks: int = 1
    round_trip_ticks: int = 0
    second_port_visits: int = 0
    """How many connections have come to the second port."""
