"""Whether two ids are the same object. kRPC gives each one id, but the protocol allows more."""

from typing import Any

from autopilot.link.server import Call, Server

ASK_EVERY_TICKS = 25


def first_of(value: Any) -> Any:
    """The object itself, or the first of a list of them, such as the next node."""
    return next(iter(value), None) if isinstance(value, list) else value


def gives(server: Server, call: Call, known: Any) -> bool:
    """Whether the call gives the known object, under whatever id."""
    given, again = map(first_of, server.ask([call, call]))
    if given == again or type(given) is not type(known):
        return bool(given == known)
    marks = [mark for mark in ("name", "ut") if hasattr(type(known), mark)]
    return all(server.get_or_none(given, mark) == server.get_or_none(known, mark) for mark in marks)


class Doubt:
    """Looks into a stream whose id is not the known one. That costs calls, so not on every tick."""

    def __init__(self, server: Server) -> None:
        self._server = server
        self._ticks_to_wait = 0

    def is_another(self, call: Call, known: Any) -> bool:
        self._ticks_to_wait -= 1
        if self._ticks_to_wait > 0:
            return False
        is_same = gives(self._server, call, known)
        self._ticks_to_wait = ASK_EVERY_TICKS if is_same else 0
        return not is_same
