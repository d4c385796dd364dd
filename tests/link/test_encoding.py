"""The link's bytes, against the installed client's encoder, and against seeded rubbish."""

import random
import struct

import numpy as np
import pytest
from krpc.encoder import Encoder
from krpc.schema import KRPC_pb2
from krpc.types import Types

from autopilot.link import encoding, framing
from autopilot.link import procedure_table as table
from autopilot.link.failures import ProtocolError

TYPES = Types()
VECTOR = TYPES.tuple_type(*[TYPES.double_type] * 3)
VALUES = [
    (encoding.double, -1.5e300, TYPES.double_type),
    (encoding.single, 0.25, TYPES.float_type),
    (encoding.signed, -1, TYPES.sint32_type),
    (encoding.signed, 2**31 - 1, TYPES.sint32_type),
    (encoding.unsigned, 2**64 - 1, TYPES.uint64_type),
    (encoding.boolean, False, TYPES.bool_type),
    (encoding.text, "Mün 1" * 30, TYPES.string_type),
    (encoding.vector, (1.0, -0.0, 3e-9), VECTOR),
    (table.RCS_TORQUE.decode, ((1.0, 2.0, 3.0),) * 2, TYPES.tuple_type(VECTOR, VECTOR)),
    (table.PARTS_ALL.decode, [1, 300, 70_000], TYPES.list_type(TYPES.uint64_type)),
    (table.BODIES.decode, {"Sun": 7}, TYPES.dictionary_type(TYPES.string_type, TYPES.uint64_type)),
]


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at = rng.randint(0, len(data))
        data[at : at + rng.randint(0, 3)] = rng.randbytes(rng.randint(0, 3))
    return bytes(data)


@pytest.mark.parametrize(("decode", "value", "kind"), VALUES)
def test_it_decodes_what_the_client_encodes(decode, value, kind):
    assert decode(Encoder.encode(value, kind)) == value


def test_a_call_is_what_protobuf_would_make_of_it():
    call = table.SET_PITCH(300, 0.0).with_float(-0.5)
    arguments = [{"value": b"\xac\x02"}, {"position": 1, "value": struct.pack("<f", -0.5)}]
    expected = KRPC_pb2.ProcedureCall(
        service="SpaceCenter", procedure="Control_set_Pitch", arguments=arguments
    )
    assert call.message == expected.SerializeToString()
    assert call.in_request == KRPC_pb2.Request(calls=[expected]).SerializeToString()


def test_null_is_no_bytes_or_id_0():
    assert [encoding.object_id(data) for data in (b"", b"\x00", b"\x05")] == [None, None, 5]


def test_spare_items_are_ignored_and_missing_ones_are_not():
    four = Encoder.encode((1.0, 2.0, 3.0, 4.0), TYPES.tuple_type(*[TYPES.double_type] * 4))
    assert encoding.vector(four) == (1, 2, 3)
    with pytest.raises(ValueError, match="fewer than 4"):
        encoding.rotation(four[:30])


def test_any_bytes_give_a_value_or_a_value_error():
    rng = random.Random(1)
    procedures = [each for each in vars(table).values() if isinstance(each, table.Procedure)]
    decoders = [*dict.fromkeys(each.decode for each in procedures), encoding.fields]
    seeds = [Encoder.encode(value, kind) for _, value, kind in VALUES]
    outcomes = []
    for _ in range(1500):
        data = mutated(rng.choice(seeds), rng) if rng.random() < 0.8 else rng.randbytes(12)
        for decode in decoders:
            try:
                decode(data)
                outcomes.append(True)
            except ValueError:
                outcomes.append(False)
    assert 0.05 < np.mean(outcomes) < 0.95


def fed_in_pieces(data, rng):
    reader, messages = framing.FrameReader(), []
    while data:
        cut = rng.choice((1, 2, 7, 500))
        messages += reader.feed(data[:cut])
        data = data[cut:]
    return messages


def framed(messages):
    return b"".join(Encoder.encode(each, TYPES.bytes_type) for each in messages)


def test_frames_come_out_whole_however_they_are_cut():
    rng = random.Random(2)
    for _ in range(100):
        messages = [rng.randbytes(rng.choice((0, 1, 127, 128, 20_000))) for _ in range(4)]
        assert fed_in_pieces(framed(messages), rng) == messages


def test_damaged_frames_give_messages_that_were_sent_or_a_protocol_error():
    rng, errors = random.Random(3), 0
    for _ in range(1000):
        data = mutated(framed([b"\xff" * rng.randint(0, 9) for _ in range(3)]), rng)
        try:
            assert all(message in data for message in fed_in_pieces(data, rng))
        except ProtocolError:
            errors += 1
    assert 50 < errors < 950


def test_the_limit_on_a_frame_is_applied_before_it_is_read():
    assert framing.FrameReader().feed(encoding.varint(framing.MAX_FRAME_BYTES)) == []
    with pytest.raises(ProtocolError, match="limit of 4 MiB"):
        framing.FrameReader().feed(encoding.varint(framing.MAX_FRAME_BYTES + 1))
