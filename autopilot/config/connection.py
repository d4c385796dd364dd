"""The `connection` section of a config."""

from typing import Annotated

from pydantic import Field

from autopilot.config.base import Section

Port = Annotated[int, Field(ge=1, le=65535)]


class Connection(Section):
    """How to reach the kRPC server."""

    address: str = Field(
        default="127.0.0.1",
        min_length=1,
        max_length=253,
        description="The computer that runs the game.",
    )
    rpc_port: Port = Field(default=50000, description="The RPC port in the game's kRPC window.")
    stream_port: Port = Field(
        default=50001, description="The stream port in the same window. kRPC 0.8 has none."
    )
    reconnect: bool = Field(default=False, description="Connect again when the connection is lost.")
    silence_timeout_s: float = Field(
        default=120.0,
        ge=1e-3,
        le=1e6,
        description="Count the connection as lost when the game does not answer this long.",
    )
