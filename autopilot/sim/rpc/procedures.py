"""Turns the served classes into kRPC procedures, and runs calls on them."""

import functools
import inspect
import struct
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, get_type_hints

from google.protobuf.message import DecodeError
from krpc.schema import KRPC_pb2

from autopilot.sim.rpc.codec import Codec, Codecs
from autopilot.sim.rpc.remote import CallError, Context, NotYetError

_ACRONYMS = ("id", "met", "rcs", "sas", "ut")

# The first and last release of each procedure that not all three have.
_RELEASE_SPANS = {
    "StartStream": ("0.5.4", "0.6.0"),
    "get_CurrentGameScene": ("0.5.4", "0.6.0"),
    "get_GameScene": ("0.6.0", "0.7.0"),
    "get_GameStateLoads": ("0.7.0", "0.7.0"),
    "Flight_get_SurfacePrograde": ("0.6.0", "0.7.0"),
    "Flight_get_SurfaceRetrograde": ("0.6.0", "0.7.0"),
    "Node_Rotation": ("0.6.0", "0.7.0"),
    "Vessel_get_Packed": ("0.6.0", "0.7.0"),
}


class Procedure(NamedTuple):
    function: Callable[..., Any]
    parameters: list[Codec]
    defaults: list[Any]
    result: Codec
    returns_value: bool
    on_service: bool
    """Whether its first argument is the service, which the client does not send."""


class BoundCall(NamedTuple):
    """A call with its arguments decoded, ready to run once or on every tick."""

    name: str
    procedure: Procedure
    arguments: tuple[Any, ...]


class Procedures:
    """The procedures of one release, by service and name."""

    def __init__(self, context: Context, services: dict[type, tuple[type, ...]]) -> None:
        self._context = context
        self._codecs = Codecs()
        self._table: dict[tuple[str, str], Procedure] = {}
        for service, classes in services.items():
            for owner in (service, *classes):
                self._add_members(service, owner)

    def names(self, service: str) -> list[str]:
        return [name for owner, name in self._table if owner == service]

    def bind(self, call: Any, services: dict[str, object]) -> BoundCall:
        """Decode a ProcedureCall message."""
        procedure = self._table.get((call.service, call.procedure))
        if procedure is None:
            raise CallError(
                f'Procedure "{call.procedure}" not found, in Service "{call.service}". The '
                f"simulator serves only part of kRPC {self._context.release}."
            )
        arguments = list(procedure.defaults)
        try:
            for argument in call.arguments:
                codec = procedure.parameters[argument.position]
                arguments[argument.position] = codec.decode(argument.value)
        except (IndexError, ValueError, struct.error, DecodeError) as error:
            message = f"Bad argument to {call.procedure}: {error}"
            raise CallError(message, "ArgumentException") from error
        if any(argument is inspect.Parameter.empty for argument in arguments):
            raise CallError(f"An argument to {call.procedure} is missing", "ArgumentException")
        first = [services[call.service]] if procedure.on_service else []
        return BoundCall(call.procedure, procedure, (*first, *arguments))

    def evaluate(self, call: BoundCall) -> Any:
        try:
            return call.procedure.function(*call.arguments)
        except (CallError, NotYetError):
            raise
        except Exception as error:
            # As in kRPC, whatever goes wrong within a call fails that call alone.
            raise CallError(f"{call.name} failed: {error}") from error

    def store(self, call: BoundCall, value: Any, result: Any) -> None:
        """Put what a call returned into a ProcedureResult message."""
        if value is None and call.procedure.returns_value and self._context.is_modern:
            result.is_null = True
            return
        try:
            result.value = call.procedure.result.encode(value)
        except OverflowError as error:
            raise CallError(f"{call.name} failed: {error}") from error

    def _add_members(self, service: type, owner: type) -> None:
        prefix = "" if owner is service else f"{owner.__name__}_"
        for name, function in _members(owner):
            first, last = _RELEASE_SPANS.get(prefix + name, (self._context.release,) * 2)
            if first <= self._context.release <= last:
                procedure = self._describe(function, owner, on_service=owner is service)
                self._table[service.__name__, prefix + name] = procedure

    def _describe(self, function: Callable[..., Any], owner: type, on_service: bool) -> Procedure:
        annotations, parameters = _signature(function)
        annotations = annotations | {"self": owner}
        sent = parameters[1:] if on_service else parameters
        return Procedure(
            function,
            parameters=[self._codecs.of(annotations[each.name]) for each in sent],
            defaults=[each.default for each in sent],
            result=self._codecs.of(annotations["return"]),
            returns_value=annotations["return"] is not type(None),
            on_service=on_service,
        )


def error_message(error: CallError) -> Any:
    service = "KRPC" if error.name else ""
    return KRPC_pb2.Error(service=service, name=error.name, description=str(error))


@functools.cache
def _signature(function: Callable[..., Any]) -> tuple[dict[str, Any], list[inspect.Parameter]]:
    parameters = list(inspect.signature(function).parameters.values())
    return get_type_hints(function, include_extras=True), parameters


def _members(owner: type) -> Iterator[tuple[str, Callable[..., Any]]]:
    """Each public member's function, under kRPC's name for it."""
    for attribute in dir(owner):
        if attribute.startswith("_"):
            continue
        words = attribute.split("_")
        name = "".join(word.upper() if word in _ACRONYMS else word.title() for word in words)
        member = inspect.getattr_static(owner, attribute)
        if isinstance(member, property):
            accessors = {f"get_{name}": member.fget, f"set_{name}": member.fset}
            yield from ((key, function) for key, function in accessors.items() if function)
        elif isinstance(member, staticmethod):
            yield f"static_{name}", member.__func__
        else:
            yield name, member
