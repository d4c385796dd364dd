"""When the next tick is due. Until then the server runs calls.

Times are `time.perf_counter`'s, since on Windows `time.monotonic` moves in steps of 16 ms.
"""

import time
from dataclasses import dataclass

from autopilot.sim.rpc.client_session import Session

# A stalled server drops the time that it lost, as the game does, and does not race to catch up.
_MOST_CATCHING_UP_S = 0.1

_IDLE_TICK_S = 0.002
_PATIENCE_S = 0.5
_QUIET_S = 0.03
_QUIET_AFTER_BURST_S = 0.004


class WallClock:
    """Ticks at a steady rate, whatever the clients do."""

    def __init__(self, tick_wall_s: float) -> None:
        self._tick_wall_s = tick_wall_s
        self._due_s = time.perf_counter()

    def note_ticks(self, count: int, sessions: list[Session]) -> None:
        earliest_s = time.perf_counter() - _MOST_CATCHING_UP_S
        self._due_s = max(self._due_s + count * self._tick_wall_s, earliest_s)

    def note_answers(self, sessions: list[Session]) -> None:
        pass

    def due_s(self, sessions: list[Session]) -> float:
        return self._due_s


@dataclass
class _Pilot:
    """A client that answers updates with inputs."""

    answers: int = 0
    steering: bool = False
    was_complete: bool = False
    """Whether its last answer was a whole one, so that the rest of a part is worth waiting for."""


class Lockstep:
    """Ticks as soon as every client that is flying has answered the last update.

    The protocol does not mark an answer, so `Session.has_answered` judges it from the writes.
    While nobody is flying, ticks come slowly enough for a client to keep up.
    """

    def __init__(self) -> None:
        self._pilots: dict[Session, _Pilot] = {}
        self._ticked_s = time.perf_counter()
        self._burst = False

    def note_ticks(self, count: int, sessions: list[Session]) -> None:
        self._ticked_s, self._burst = time.perf_counter(), count > 1

    def note_answers(self, sessions: list[Session]) -> None:
        """Before a tick, work out who is still flying."""
        pilots = {}
        for session in sessions:
            pilot = self._pilots.get(session)
            if session.written and len(session.streams):
                answers = pilot.answers + 1 if pilot else 1
                steering = any(session.written.values())
                pilots[session] = _Pilot(answers, steering, session.has_answered)
            elif pilot and not _can_answer(session):
                pilots[session] = pilot
        self._pilots = pilots

    def due_s(self, sessions: list[Session]) -> float:
        awaited = (self._awaited_until_s(session) for session in sessions)
        return max(filter(None, awaited), default=self._ticked_s + _IDLE_TICK_S)

    def _awaited_until_s(self, session: Session) -> float | None:
        pilot = self._pilots.get(session)
        # A cap, so that a client which never stops calling cannot stop the game.
        latest_s = self._ticked_s + _PATIENCE_S
        if pilot is None:
            # A new pilot may be working through old updates. Let it reach the latest.
            joining = session.written and len(session.streams)
            return min(session.last_request_s + _QUIET_S, latest_s) if joining else None
        if not _can_answer(session):
            return self._ticked_s if session.is_owed_response or session.done_for_tick else None
        if session.has_answered:
            return min(session.last_request_s + _QUIET_AFTER_BURST_S * self._burst, latest_s)
        if session.written and pilot.was_complete:
            return latest_s
        # Zero inputs, or a lost stream, often come just before a client stands by.
        if pilot.steering and pilot.answers > 1 and not session.lost_stream and not session.written:
            return latest_s
        return min(max(self._ticked_s, session.last_request_s) + _QUIET_S, latest_s)


def _can_answer(session: Session) -> bool:
    return session.got_update and not session.done_for_tick and not session.is_owed_response
