"""Whether two ids are the same object. kRPC gives each one id, but the protocol allows more."""

from typing import Any

from autopilot.link.calls import Server, or_none
from autopilot.link.procedure_table import Call, Procedure

ASK_EVERY_TICKS = 25


def first_of(value: Any) -> Any:
    """The object itself, or the first of a list of them, such as the next node."""
    return next(iter(value), None) if isinstance(value, list) else or_none(value)


def gives(server: Server, call: Call, known: int, mark: Procedure | None) -> bool:
    """Whether the call gives the known object."""
    given, again = map(first_of, server.ask([call, call]))
    return is_same(server, (given, again), known, mark)


def is_same(server: Server, twice: tuple[Any, Any], known: int, mark: Procedure | None) -> bool:
    """For what one call gave twice in a row. If its ids are never the same, `mark` tells."""
    given, again = twice
    if given == again or given is None:
        return bool(given == known)
    return mark is None or server.get_or_none(mark, given) == server.get_or_none(mark, known)


class IdentityCheck:
    """Looks into a stream whose id is not the known one. That costs calls, so not on every tick."""

    def __init__(self, server: Server) -> None:
        self._server = server
        self._ticks_to_wait = 0

    def is_another(self, call: Call, known: int, mark: Procedure | None) -> bool:
        self._ticks_to_wait -= 1
        if self._ticks_to_wait > 0:
            return False
        is_known = gives(self._server, call, known, mark)
        self._ticks_to_wait = ASK_EVERY_TICKS if is_known else 0
        return not is_known
