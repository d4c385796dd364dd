"""Calls to the server, several to a request. The `krpc` client builds and decodes them."""

import struct
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from google.protobuf.message import DecodeError
from krpc.client import Client
from krpc.decoder import Decoder
from krpc.encoder import Encoder
from krpc.error import EncodingError, RPCError
from krpc.schema import KRPC_pb2 as KRPC

from autopilot.errors import FlightError
from autopilot.link.wire import LinkLostError, Wire


class RefusedError(FlightError):
    """The game answered a call with an error."""


class StuckError(LinkLostError):
    """The server will answer nothing more on this connection, but would on a new one."""


class Call(NamedTuple):
    message: Any
    return_type: Any = None


class Server:
    """Use `client` only to name things, as in `server.get(server.client.space_center, "ut")`.

    Reading a property of the client would make a call that takes no turn with `post`.
    """

    def __init__(self, wire: Wire) -> None:
        self._wire = wire
        self._unanswered = 0
        try:
            self.client = Client(wire, None)
        except RPCError as error:
            raise FlightError(f"The server did not list its services: {error}") from None
        self._probe = self.call(self.client.space_center, "ut")
        self._takes_batches = len(self._exchange([self._probe] * 2).results) == 2

    def call(self, owner: Any, name: str, *args: object) -> Call:
        """The call that reads a property or runs a method of a service or an object."""
        what = (getattr(owner, name), *args) if args else (getattr, owner, name)
        return Call(self.client.get_call(*what), self.client._get_return_type(*what))

    def setter(self, owner: Any, name: str) -> Callable[[object], Call]:
        """Makes the call that sets an object's property, which the client cannot build.

        Building is slow, so there is only one call: send it before making the next.
        """
        message, value_type = self.call(owner, name)
        message.procedure = message.procedure.replace("_get_", "_set_")
        argument = message.arguments.add(position=1)

        def with_value(value: object) -> Call:
            argument.value = Encoder.encode(value, value_type)
            return Call(message)

        return with_value

    def get(self, owner: Any, name: str, *args: object) -> Any:
        """Make one call. Raises RefusedError."""
        (value,) = self.ask([self.call(owner, name, *args)])
        if isinstance(value, RefusedError):
            raise value
        return value

    def get_or_none(self, owner: Any, name: str, *args: object) -> Any:
        """Make one call that the server need not support, on an owner that need not exist."""
        try:
            return None if owner is None else self.get(owner, name, *args)
        except RefusedError:
            return None

    def ask(self, calls: Sequence[Call]) -> list[Any]:
        """Make the calls. One that fails gives a RefusedError in place of its value."""
        if len(calls) == 1 or (calls and self._takes_batches):
            response = self._exchange(calls)
            if not response.HasField("error"):
                return list(map(self.decode, calls, response.results))
            if len(calls) == 1:
                self._check_not_stuck(calls[0], response.error)
                return [_refusal(calls[0], response.error)]
        return [self.ask([call])[0] for call in calls]

    def post(self, calls: Sequence[Call]) -> None:
        """Send the calls without waiting: their answer only comes with the next tick."""
        if self._takes_batches:
            self._send(calls)
        else:
            for call in calls:
                self.collect()
                self._send([call])

    def collect(self) -> list[str]:
        """Wait until all that was posted has run. Returns the errors that it met."""
        errors = []
        while self._unanswered:
            response = self._receive()
            parts = (response, *response.results)
            errors += [part.error.description for part in parts if part.HasField("error")]
        return errors

    def decode(self, call: Call, result: Any) -> Any:
        if result.HasField("error"):
            return _refusal(call, result.error)
        if call.return_type is None or getattr(result, "is_null", False):
            return None
        try:
            return Decoder.decode(self.client, result.value, call.return_type)
        except (ValueError, IndexError, struct.error, DecodeError, EncodingError) as error:
            # Such as a member of an enumeration that is newer than the client, or another type.
            return RefusedError(f"{call.message.procedure}: {error}")

    def _check_not_stuck(self, call: Call, error: Any) -> None:
        """Before 0.7.0, a request that names a dropped object is all that the server ever reads."""
        if call != self._probe and self._exchange([self._probe]).error == error:
            raise StuckError("The game's kRPC server could not read a call, and takes no more.")

    def _exchange(self, calls: Sequence[Call]) -> Any:
        self.collect()
        self._send(calls)
        return self._receive()

    def _send(self, calls: Sequence[Call]) -> None:
        self._wire.send_message(KRPC.Request(calls=[call.message for call in calls]))
        self._unanswered += 1

    def _receive(self) -> Any:
        response = self._wire.receive_message(KRPC.Response)
        self._unanswered -= 1
        return response


def _refusal(call: Call, error: Any) -> RefusedError:
    first_line = error.description.partition("\n")[0]
    return RefusedError(f"{call.message.procedure}: {first_line}")
