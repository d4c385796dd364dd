"""Turns the served classes into kRPC procedures, and runs calls on them."""

import functools
import hashlib
import inspect
import struct
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, get_type_hints

from google.protobuf.message import DecodeError

from autopilot.sim.rpc.annotation_codecs import Codec, Codecs
from autopilot.sim.services.remote import CallError, Context, NotYetError

_ACRONYMS = ("met", "rcs", "sas", "ut")

# The procedures that not every release has.
_FIRST_RELEASE = {
    "get_GameScene": "0.6.0",
    "get_GameStateLoads": "0.7.0",
    "Flight_get_SurfacePrograde": "0.6.0",
    "Flight_get_SurfaceRetrograde": "0.6.0",
    "Node_Rotation": "0.6.0",
    "Vessel_get_Packed": "0.6.0",
    "Vessel_DecoupleStageAt": "0.6.0",
    "Stage_Resources": "0.6.0",
    "Module_get_FieldList": "0.6.0",
    "PartField_get_Name": "0.6.0",
    "PartField_get_Value": "0.6.0",
}
_LAST_RELEASE = {
    "StartStream": "0.6.0",
    "get_CurrentGameScene": "0.6.0",
    "Module_GetFieldById": "0.6.0",
    "Vessel_ResourcesInDecoupleStage": "0.6.0",
}
_KRPC_SERVICE_ID = 1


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
    """The procedures of every release, by service and name."""

    def __init__(self, context: Context, services: dict[type, tuple[type, ...]]) -> None:
        self._context = context
        self._codecs = Codecs(context)
        self._table: dict[tuple[str, str], Procedure] = {}
        for service, classes in services.items():
            for owner in (service, *classes):
                self._add_members(service, owner)

    def names(self, service: str) -> list[str]:
        return [name for owner, name in self._table if owner == service and self._has(name)]

    def bind(self, call: Any, services: dict[str, object]) -> BoundCall:
        """Decode a ProcedureCall message."""
        procedure = self._table.get((call.service, call.procedure))
        if procedure is None or not self._has(call.procedure):
            raise CallError(
                f'Procedure "{call.procedure}" not found, in Service "{call.service}". The '
                f"simulator serves only part of kRPC {self._context.release}."
            )
        try:
            arguments = self._decode_arguments(call, procedure)
        except (IndexError, ValueError, struct.error, DecodeError) as error:
            message = f"Bad argument to {call.procedure}: {error}"
            raise CallError(message, "ArgumentException") from error
        if any(argument is inspect.Parameter.empty for argument in arguments):
            name = "" if self._context.since("0.7.0") else "ArgumentException"
            raise CallError(f"An argument to {call.procedure} is missing", name)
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
        if value is None and call.procedure.returns_value and self._context.since("0.7.0"):
            result.is_null = True
            return
        try:
            result.value = call.procedure.result.encode(value)
        except OverflowError as error:
            raise CallError(f"{call.name} failed: {error}") from error

    def store_error(self, error: CallError, message: Any) -> None:
        """Put an error into a ProcedureResult or Response message."""
        message.error.description = str(error)
        if error.name:
            message.error.service, message.error.name = "KRPC", error.name
        if error.name and self._context.since("0.8.0"):
            digest = hashlib.sha256(error.name.encode()).digest()
            message.error.service_id = _KRPC_SERVICE_ID
            message.error.exception_id = int.from_bytes(digest[:4], "little")

    def _has(self, name: str) -> bool:
        release = self._context.release
        return _FIRST_RELEASE.get(name, release) <= release <= _LAST_RELEASE.get(name, release)

    def _decode_arguments(self, call: Any, procedure: Procedure) -> list[Any]:
        positions = [argument.position for argument in call.arguments]
        # 0.7.0 took `start` away from AddStream.
        count = len(procedure.parameters) - (
            call.procedure == "AddStream" and self._context.since("0.7.0")
        )
        if len(set(positions)) < len(positions) or max(positions, default=-1) >= count:
            raise ValueError("a position is given twice, or is past the last parameter")
        arguments = list(procedure.defaults)
        for position, argument in zip(positions, call.arguments, strict=True):
            arguments[position] = procedure.parameters[position].decode(argument.value)
        return arguments

    def _add_members(self, service: type, owner: type) -> None:
        prefix = "" if owner is service else f"{owner.__name__}_"
        for name, function in _members(owner):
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
        name = name.replace("ClientId", "ClientID")
        member = inspect.getattr_static(owner, attribute)
        if isinstance(member, property):
            accessors = {f"get_{name}": member.fget, f"set_{name}": member.fset}
            yield from ((key, function) for key, function in accessors.items() if function)
        elif isinstance(member, staticmethod):
            yield f"static_{name}", member.__func__
        else:
            yield name, member
