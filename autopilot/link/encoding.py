"""kRPC's values as bytes. Each decoder raises ValueError for bytes that are not such a value.

The `krpc` package's message classes parse what is the same in all its releases. The envelopes
differ between them, so those are written with `field` and read with `fields`.
"""

import struct
from collections.abc import Callable
from typing import Any, TypeVar

from google.protobuf.message import DecodeError
from krpc.schema import KRPC_pb2

Item = TypeVar("Item")
Decoder = Callable[[bytes], Item]
Argument = bool | int | float | str | bytes
"""An int is an object's or a stream's id, a float is single precision, and bytes are encoded."""

DOUBLE, FLOAT = struct.Struct("<d"), struct.Struct("<f")
_LONGEST_VARINT_BYTES = 10
# Protobuf's wire types.
_VARINT, _SIZED = 0, 2
_FIXED_BYTES = {1: 8, 5: 4}


def varint(number: int) -> bytes:
    """Seven bits to a byte, the lowest first. A byte's top bit says that more follow."""
    if number <= 0x7F:
        return bytes((number,))
    data = bytearray()
    while number > 0x7F:
        data.append(number & 0x7F | 0x80)
        number >>= 7
    data.append(number)
    return bytes(data)


def read_varint(data: bytes | bytearray, start: int = 0) -> tuple[int, int]:
    """The number, and where it ends."""
    if start < len(data) and data[start] < 0x80:
        return data[start], start + 1
    number = 0
    for index, byte in enumerate(data[start : start + _LONGEST_VARINT_BYTES]):
        number |= (byte & 0x7F) << 7 * index
        if byte < 0x80:
            return number, start + index + 1
    raise ValueError("a number has no end")


def field(number: int, value: int | bytes) -> bytes:
    """One field of a protobuf message."""
    if isinstance(value, int):
        return varint(number << 3 | _VARINT) + varint(value)
    return varint(number << 3 | _SIZED) + varint(len(value)) + value


def fields(message: bytes) -> tuple[dict[int, int], dict[int, bytes]]:
    """A protobuf message's integer fields and its others, by number. Of repeats, the last."""
    integers, others, at = {}, {}, 0
    while at < len(message):
        tag, at = read_varint(message, at)
        number, wire_type = divmod(tag, 8)
        if wire_type == _VARINT:
            integers[number], at = read_varint(message, at)
            continue
        if wire_type == _SIZED:
            size, at = read_varint(message, at)
        elif not (size := _FIXED_BYTES.get(wire_type, 0)):
            raise ValueError("a field is of no known type")
        if at + size > len(message):
            raise ValueError("a field is cut short")
        others[number], at = message[at : at + size], at + size
    return integers, others


def parse(message_class: Any, data: bytes) -> Any:
    try:
        return message_class.FromString(data)
    except DecodeError:
        raise ValueError(f"a {message_class.__name__} does not parse") from None


def encode(value: Argument) -> bytes:
    if isinstance(value, float):
        return FLOAT.pack(value)
    if isinstance(value, int):
        return varint(value)
    if isinstance(value, str):
        return varint(len(data := value.encode())) + data
    return value


def nothing(_: bytes) -> None:
    return None


def double(data: bytes) -> float:
    if len(data) != DOUBLE.size:
        raise ValueError("not a double")
    number: float = DOUBLE.unpack(data)[0]
    return number


def single(data: bytes) -> float:
    if len(data) != FLOAT.size:
        raise ValueError("not a float")
    number: float = FLOAT.unpack(data)[0]
    return number


def unsigned(data: bytes) -> int:
    number, end = read_varint(data)
    if end != len(data) or number >> 64:
        raise ValueError("not an integer")
    return number


def signed(data: bytes) -> int:
    """Zigzag: 0, −1, 1, −2 and so on."""
    number = unsigned(data)
    return number >> 1 ^ -(number & 1)


def boolean(data: bytes) -> bool:
    return bool(unsigned(data))


def text(data: bytes) -> str:
    size, start = read_varint(data)
    if start + size != len(data):
        raise ValueError("not a string")
    return data[start:].decode(errors="replace")


def object_id(data: bytes) -> int | None:
    """Null is id 0 before kRPC 0.7.0, and no bytes from then on."""
    return (unsigned(data) or None) if data else None


def items(data: bytes, least: int = 0) -> list[bytes]:
    """The members of a tuple, a struct or a list, which are all encoded alike."""
    members: list[bytes] = parse(KRPC_pb2.Tuple, data).items[:]
    if len(members) < least:
        raise ValueError(f"fewer than {least} items")
    return members


def tuple_of(decode: Decoder[Item], count: int) -> Decoder[tuple[Item, ...]]:
    """Spare items are left out, since a newer server may add fields to a struct."""
    return lambda data: tuple(map(decode, items(data, count)[:count]))


def list_of(decode: Decoder[Item]) -> Decoder[list[Item]]:
    return lambda data: list(map(decode, items(data)))


def one_of(*names: str) -> Decoder[str]:
    """An enumeration. A member that is newer than these names is given as its number."""
    by_number = dict(enumerate(names))
    return lambda data: by_number.get(number := signed(data), str(number))


def objects_by_name(data: bytes) -> dict[str, int | None]:
    entries = parse(KRPC_pb2.Dictionary, data).entries
    return {text(entry.key): object_id(entry.value) for entry in entries}


def _doubles(count: int) -> Decoder[tuple[float, ...]]:
    """A tuple of doubles, with a short cut for its usual bytes, since each tick has about ten."""
    usual, in_general = struct.Struct("<" + "2sd" * count), tuple_of(double, count)
    tags = (field(1, bytes(8))[:2],) * count

    def decode(data: bytes) -> tuple[float, ...]:
        if len(data) == usual.size and (parts := usual.unpack(data))[::2] == tags:
            return parts[1::2]
        return in_general(data)

    return decode


vector = _doubles(3)
rotation = _doubles(4)
