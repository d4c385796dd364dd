"""Calls to the server, several to a request.

A call that is waited for can cost a tick. So work that goes on during a flight is written as a
`Job`, whose calls travel in the request that carries the inputs.
"""

import itertools
import time
from collections.abc import Generator, Iterable, Sequence
from typing import Any, TypeVar

from autopilot.link import procedure_table as table
from autopilot.link.encoding import Argument
from autopilot.link.failures import RefusedError, StuckError
from autopilot.link.procedure_table import Call, Procedure
from autopilot.link.transport import Transport

CALLS_PER_TURN = 20

Result = TypeVar("Result")
Job = Generator[Sequence[Call], list[Any], Result]
"""It yields calls, and is sent their values on a later tick, with a RefusedError for each that
failed. Yielding no calls skips a tick."""


class Server:
    """For one thread."""

    def __init__(self, transport: Transport) -> None:
        self.protocol = transport.protocol
        self.answer_s = 0.0
        """How long we waited for the last request that was posted."""
        self._transport = transport
        self._unsent: dict[Job[None], Sequence[Call]] = {}
        self._answered: dict[Job[None], list[Any]] = {}
        self._posted: list[tuple[int, list[Call], dict[Job[None], Sequence[Call]]]] = []
        self._refusals: list[RefusedError] = []
        self._takes_batches = len(self._exchange([table.UT()] * 2).results) == 2

    def get(self, procedure: Procedure, *arguments: Argument) -> Any:
        """Make one call. Raises RefusedError if it fails or gives null."""
        return required(self.ask([procedure(*arguments)])[0], procedure)

    def get_or_none(self, procedure: Procedure, *arguments: Argument | None) -> Any:
        """Make one call that the server need not support, on objects that need not exist."""
        given = [argument for argument in arguments if argument is not None]
        return or_none(self.ask([procedure(*given)])[0]) if len(given) == len(arguments) else None

    def ask(self, calls: Sequence[Call]) -> list[Any]:
        """Make the calls, and wait. One that fails gives a RefusedError in place of its value."""
        if len(calls) == 1 or (calls and self._takes_batches):
            return self._values(calls, self._exchange(calls))
        return [self.ask([call])[0] for call in calls]

    def post(self, calls: Sequence[Call] = ()) -> None:
        """Send the calls and the jobs' calls in one request, and do not wait for the answer."""
        jobs, self._unsent = self._unsent, {}
        if not self._takes_batches:
            self._answered |= {job: self.ask(wanted) for job, wanted in jobs.items()}
            for call in calls:
                self._await_posted()
                self._posted.append((self._transport.request(call.in_request), [call], {}))
        elif calls or jobs:
            batch = list(itertools.chain(calls, *jobs.values()))
            self._posted.append((self._send(batch), batch, jobs))

    def collect(self) -> list[RefusedError]:
        """Wait until all that was posted has run. Returns how the calls of `post` have failed."""
        self._await_posted()
        refusals, self._refusals = self._refusals, []
        return refusals

    def run(self, job: Job[Result]) -> Result:
        """Do a job here and now."""
        try:
            calls = next(job)
            while True:
                calls = job.send(self.ask(calls))
        except StopIteration as end:
            result: Result = end.value
            return result

    def start(self, job: Job[None]) -> None:
        """Do a job alongside the flight, until it ends or is cancelled."""
        self._advance(job, None)

    def cancel(self, job: Job[None]) -> None:
        job.close()
        self._unsent.pop(job, None)

    def resume_jobs(self, *, is_new_tick: bool) -> None:
        """Hand the jobs their values. Call it after `collect`."""
        for job, values in list(self._answered.items()):
            if values or is_new_tick:
                del self._answered[job]
                self._advance(job, values)

    def _advance(self, job: Job[None], values: list[Any] | None) -> None:
        try:
            calls = next(job) if values is None else job.send(values)
        except StopIteration:
            return
        if calls:
            self._unsent[job] = calls
        else:
            self._answered[job] = []

    def _await_posted(self) -> None:
        while self._posted:
            request_id, batch, jobs = self._posted[0]
            began_s = time.perf_counter()
            response = self._transport.response(request_id)
            self.answer_s = time.perf_counter() - began_s
            del self._posted[0]
            values = self._values(batch, response)
            for job, wanted in reversed(jobs.items()):
                values, self._answered[job] = values[: -len(wanted)], values[-len(wanted) :]
            self._refusals += [value for value in values if isinstance(value, RefusedError)]

    def _values(self, calls: Sequence[Call], response: Any) -> list[Any]:
        results = response.results
        if len(results) == len(calls) and not response.HasField("error"):
            return list(map(decode, calls, results))
        # The request failed as a whole, and only the calls on their own can show which is at fault.
        if len(calls) > 1:
            return [self.ask([call])[0] for call in calls]
        if not response.HasField("error"):
            return [decode(calls[0], results[0]) if results else None]
        # Before 0.7.0, a request that names a dropped object is all that the server ever reads.
        if calls[0] != table.UT() and self._exchange([table.UT()]).error == response.error:
            raise StuckError("The game's kRPC server could not read a call, and takes no more.")
        return [_refusal(calls[0], response.error)]

    def _exchange(self, calls: Sequence[Call]) -> Any:
        self._await_posted()
        return self._transport.response(self._send(calls))

    def _send(self, calls: Sequence[Call]) -> int:
        return self._transport.request(b"".join([call.in_request for call in calls]))


def decode(call: Call, result: Any) -> Any:
    """The value in a ProcedureResult, or a RefusedError."""
    data = result.value
    if not data and result.HasField("error"):
        return _refusal(call, result.error)
    try:
        return call.procedure.decode(data)
    except ValueError as error:
        return RefusedError(f"{call.procedure.name}: {error}")


def _refusal(call: Call, error: Any) -> RefusedError:
    first_line = error.description.partition("\n")[0]
    return RefusedError(f"{call.procedure.name}: {first_line}")


def or_none(value: Any) -> Any:
    return None if isinstance(value, RefusedError) else value


def required(value: Any, procedure: Procedure) -> Any:
    """The value itself. Raises RefusedError if there is none."""
    if value is None or isinstance(value, RefusedError):
        raise RefusedError(str(value or f"{procedure.name} gives nothing"))
    return value


def skip(ticks: int) -> Job[None]:
    for _ in range(ticks):
        yield []


def in_turns(calls: Iterable[Call]) -> Job[list[Any]]:
    """Make any number of calls, few enough on each tick that neither side is held up."""
    values: list[Any] = []
    remaining = iter(calls)
    while turn := list(itertools.islice(remaining, CALLS_PER_TURN)):
        values += yield turn
    return values
