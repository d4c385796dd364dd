"""The subject of a target, such as the node or the port. The player may change it at any time."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from autopilot.link.calls import Server
from autopilot.link.identity import IdentityCheck, first_of
from autopilot.link.procedure_table import Call, Procedure
from autopilot.link.stream_values import Streams


class Candidate(NamedTuple):
    """One way to find a subject."""

    call: Call
    mark: Procedure | None
    """What tells one such object from another, on a server whose ids do not."""
    readings: Callable[[int], Mapping[str, Call]]
    """From the subject, to what is streamed about it."""


class Subject:
    """Streams the candidates, and the readings of the first one that is there."""

    def __init__(self, server: Server, streams: Streams, name: str) -> None:
        self.serial = 0
        """Changes when the subject is another one."""
        self._streams = streams
        self._name = name
        self._identity = IdentityCheck(server)
        self._candidates: Sequence[Candidate] = ()
        self._found: tuple[Candidate, int] | None = None
        self._readings: Mapping[str, Call] = {}

    def search(
        self, candidates: Sequence[Candidate], fixed: Mapping[str, Call] | None = None
    ) -> None:
        """Start anew. With no candidates, `fixed` is streamed, for a subject that never changes."""
        self._candidates = candidates
        calls = {(self._name, index): each.call for index, each in enumerate(candidates)}
        self._streams.replace(f"{self._name} candidates", calls)
        self._found = None
        # Otherwise `follow` replaces the readings, which keeps those that are wanted again.
        if not candidates:
            self._stream(fixed or {})

    def follow(self) -> None:
        """Call it on each tick. The streams are not `ready` afterwards if the subject is new."""
        if not (self._candidates and self._streams.ready):
            return
        for index, candidate in enumerate(self._candidates):
            if (subject := first_of(self._get(index))) is not None:
                if self._is_new(candidate, subject):
                    self._found = (candidate, subject)
                    self._stream(candidate.readings(subject))
                return
        if self._found or self._readings:
            self._found = None
            self._stream({})

    def read(self) -> dict[str, Any]:
        """The newest value of each reading, or None for one that has failed."""
        return {key: self._get(key) for key in self._readings} if self._readings else {}

    def _get(self, reading: str | int) -> Any:
        return self._streams.get((self._name, reading))

    @property
    def has_failed(self) -> bool:
        """Whether the game refuses to say. That there is no subject is an answer."""
        if self._readings or not self._candidates:
            return None in map(self._get, self._readings)
        names = [(self._name, index) for index in range(len(self._candidates))]
        return bool(self._found) or all(map(self._streams.has_failed, names))

    def _stream(self, readings: Mapping[str, Call]) -> None:
        self._readings = readings
        self.serial += bool(readings)
        calls = {(self._name, key): call for key, call in readings.items()}
        self._streams.replace(f"{self._name} readings", calls)

    def _is_new(self, candidate: Candidate, subject: int) -> bool:
        if self._found is None or candidate is not self._found[0]:
            return True
        known = self._found[1]
        return subject != known and self._identity.is_another(candidate.call, known, candidate.mark)
