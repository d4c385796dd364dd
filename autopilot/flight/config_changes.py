"""Flags and keyword arguments, as changes to lay over a config with `Config.updated`."""

from typing import Any


def target_changes(**keys: Any) -> dict[str, Any]:
    """Empty if no target was given. `Target.from_config` makes a target of the updated config."""
    return _given("target", **keys)


def connection_changes(
    address: str | None = None,
    rpc_port: int | None = None,
    stream_port: int | None = None,
    reconnect: bool | None = None,
) -> dict[str, Any]:
    """Empty if nothing was given."""
    return _given(
        "connection",
        address=address,
        rpc_port=rpc_port,
        stream_port=stream_port,
        reconnect=reconnect,
    )


def _given(section: str, **values: object) -> dict[str, Any]:
    given = {key: value for key, value in values.items() if value is not None}
    return {section: given} if given else {}
