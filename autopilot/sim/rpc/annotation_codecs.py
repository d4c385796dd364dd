"""Values to and from kRPC's wire format, chosen by type annotation.

Decoding is as strict as kRPC 0.8: spare bytes, unknown fields and numbers out of range are errors.
"""

import struct
from collections.abc import Callable
from enum import Enum
from types import UnionType
from typing import Any, NamedTuple, Union, get_args, get_origin

from autopilot.sim.rpc import message_classes as pb
from autopilot.sim.services.remote import CallError, Context, Message, Remote, Single, Unsigned

_LONGEST_VARINT = 10


class Codec(NamedTuple):
    encode: Callable[[Any], bytes]
    decode: Callable[[bytes], Any]


class UnknownObjectError(CallError):
    def __init__(self) -> None:
        super().__init__("Instance not found", "ArgumentException")


def encode_varint(value: int) -> bytes:
    data = bytearray()
    while value > 0x7F:
        data.append(value & 0x7F | 0x80)
        value >>= 7
    data.append(value)
    return bytes(data)


def decode_varint(data: bytes | bytearray) -> tuple[int, int]:
    """The value and its size in bytes. IndexError if it is cut short, ValueError if endless."""
    value = 0
    for index in range(_LONGEST_VARINT):
        value |= (data[index] & 0x7F) << (7 * index)
        if data[index] < 0x80:
            return value, index + 1
    raise ValueError("a varint is too long")


def with_size(data: bytes) -> bytes:
    return encode_varint(len(data)) + data


def parse_exactly(message_class: Any, data: bytes) -> Any:
    message = message_class.FromString(data)
    whole = message.SerializeToString()
    message.DiscardUnknownFields()
    if message.SerializeToString() != whole:
        raise ValueError("it has an unknown field")
    return message


def _unsigned(data: bytes, bits: int = 64) -> int:
    value, size = decode_varint(data)
    if size != len(data) or value >> bits:
        raise ValueError("it has spare bytes, or is out of range")
    return value


def _without_size(data: bytes) -> bytes:
    length, start = decode_varint(data)
    if start + length != len(data):
        raise ValueError("its length is not as stated")
    return data[start:]


def _encode_zigzag(value: int) -> bytes:
    return encode_varint(2 * value if value >= 0 else -2 * value - 1)


def _decode_zigzag(data: bytes) -> int:
    half, negative = divmod(_unsigned(data, bits=32), 2)
    return -half - 1 if negative else half


def _packed(layout: str) -> Codec:
    packer = struct.Struct(layout)
    return Codec(packer.pack, lambda data: packer.unpack(data)[0])


_PLAIN: dict[object, Codec] = {
    float: _packed("<d"),
    Single: _packed("<f"),
    int: Codec(_encode_zigzag, _decode_zigzag),
    Unsigned: Codec(encode_varint, _unsigned),
    bool: Codec(encode_varint, lambda data: bool(_unsigned(data, bits=1))),
    str: Codec(lambda text: with_size(text.encode()), lambda data: _without_size(data).decode()),
    bytes: Codec(with_size, _without_size),
    Message: Codec(bytes, bytes),
    type(None): Codec(lambda _: b"", lambda _: None),
}


class Codecs:
    """Makes codecs, and keeps the ids of the objects that they have handed out."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._ids: dict[Remote | None, int] = {None: 0}
        self._objects: list[Remote | None] = [None]

    def of(self, annotation: Any) -> Codec:
        if annotation in _PLAIN:
            return _PLAIN[annotation]
        origin, inner = get_origin(annotation), get_args(annotation)
        # Python 3.10 makes a typing.Optional of a parameter whose default is None.
        if origin in (UnionType, Union):
            return self._object(annotation)
        if origin is tuple:
            return _tuple([self.of(each) for each in inner])
        if origin is list:
            return _list(self.of(inner[0]))
        if origin is dict:
            return _dictionary(self.of(inner[0]), self.of(inner[1]))
        if issubclass(annotation, Enum):
            return Codec(
                lambda member: _encode_zigzag(member.value),
                lambda data: annotation(_decode_zigzag(data)),
            )
        return self._object(annotation)

    def _object(self, kind: Any) -> Codec:
        def encode(value: Remote | None) -> bytes:
            id = self._ids.setdefault(value, len(self._objects))
            if id == len(self._objects):
                self._objects.append(value)
            return encode_varint(id)

        def decode(data: bytes) -> Any:
            # A null is id 0 before 0.7.0, and from then on has no value at all.
            id = _unsigned(data) if data else 0
            if id >= len(self._objects) or (data and not id and self._context.since("0.7.0")):
                raise UnknownObjectError
            value = self._objects[id]
            if not isinstance(value, kind):
                name = "ArgumentNullException" if value is None else "ArgumentException"
                raise CallError(f"An argument cannot be {type(value).__name__}", name)
            return value

        return Codec(encode, decode)


def _tuple(codecs: list[Codec]) -> Codec:
    def encode(values: tuple[Any, ...]) -> bytes:
        items = [codec.encode(value) for codec, value in zip(codecs, values, strict=True)]
        return bytes(pb.Items(items=items).SerializeToString())

    def decode(data: bytes) -> tuple[Any, ...]:
        items = parse_exactly(pb.Items, data).items
        return tuple(codec.decode(item) for codec, item in zip(codecs, items, strict=True))

    return Codec(encode, decode)


def _list(codec: Codec) -> Codec:
    return Codec(
        lambda values: pb.Items(items=map(codec.encode, values)).SerializeToString(),
        lambda data: [codec.decode(item) for item in parse_exactly(pb.Items, data).items],
    )


def _dictionary(keys: Codec, values: Codec) -> Codec:
    def encode(mapping: dict[Any, Any]) -> bytes:
        message = pb.Dictionary()
        for key, value in mapping.items():
            message.entries.add(key=keys.encode(key), value=values.encode(value))
        return bytes(message.SerializeToString())

    def decode(data: bytes) -> dict[Any, Any]:
        entries = parse_exactly(pb.Dictionary, data).entries
        return {keys.decode(entry.key): values.decode(entry.value) for entry in entries}

    return Codec(encode, decode)
