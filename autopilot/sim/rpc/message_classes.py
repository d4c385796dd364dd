"""The protobuf messages of both protocols, built from a table.

The installed krpc package may be too old to have them all. No field ever changed its number, so
one set serves every release.
"""

from typing import Any

from google.protobuf import descriptor_pb2, message_factory

# Each field is its number, name and type. Brackets mark a repeated field.
_SCHEMA = {
    "Envelope": "1 request Request, 2 response Response, 3 stream_update StreamUpdate,"
    "4 connection_request ConnectionRequest, 5 connection_response ConnectionResponse,"
    "6 disconnect Disconnect",
    "ConnectionRequest": "1 type int32, 2 client_name string, 3 client_identifier bytes,"
    "4 protocol_version uint32",
    "ConnectionResponse": "1 status int32, 2 message string, 3 client_identifier bytes,"
    "4 protocol_version uint32",
    "Disconnect": "1 reason int32, 2 message string",
    "Request": "1 calls [ProcedureCall], 2 id uint64",
    "ProcedureCall": "1 service string, 2 procedure string, 3 arguments [Argument],"
    "4 service_id uint32, 5 procedure_id uint32",
    "Argument": "1 position uint32, 2 value bytes, 3 is_null bool",
    "Response": "1 error Error, 2 results [ProcedureResult], 3 id uint64",
    "ProcedureResult": "1 error Error, 2 value bytes, 3 is_null bool",
    "Error": "1 service string, 2 name string, 3 description string, 5 service_id uint32,"
    "6 exception_id uint32",
    "StreamUpdate": "1 results [StreamResult]",
    "StreamResult": "1 id uint64, 2 result ProcedureResult",
    "Stream": "1 id uint64",
    "Items": "1 items [bytes]",
    "Dictionary": "1 entries [DictionaryEntry]",
    "DictionaryEntry": "1 key bytes, 2 value bytes",
    "Services": "1 services [Service]",
    "Service": "1 name string, 2 procedures [Procedure], 9 structs [Struct]",
    "Procedure": "1 name string",
    "Struct": "1 name string, 2 fields [StructField]",
    "StructField": "1 name string, 2 type Type",
    "Type": "1 code int32, 4 types [Type]",
    "Status": "1 version string, 2 bytes_read uint64, 3 bytes_written uint64,"
    "6 rpcs_executed uint64, 8 one_rpc_per_update bool, 9 max_time_per_update uint32,"
    "10 adaptive_rate_control bool, 11 blocking_recv bool, 12 recv_timeout uint32,"
    "16 stream_rpcs uint32, 20 protocol_version uint32",
}


def _build_classes() -> dict[str, Any]:
    file = descriptor_pb2.FileDescriptorProto(name="sim.proto", package="sim", syntax="proto3")
    for message_name, fields in _SCHEMA.items():
        message = file.message_type.add(name=message_name)
        for number, name, written_type in map(str.split, fields.split(",")):
            kind = written_type.strip("[]")
            label = "LABEL_OPTIONAL" if kind == written_type else "LABEL_REPEATED"
            field = message.field.add(name=name, number=int(number), label=label)
            if kind in _SCHEMA:
                field.type, field.type_name = field.TYPE_MESSAGE, f".sim.{kind}"
            else:
                field.type = field.Type.Value(f"TYPE_{kind.upper()}")
    envelope = file.message_type[0]
    envelope.oneof_decl.add(name="content")
    for field in envelope.field:
        field.oneof_index = 0
    return dict(message_factory.GetMessages([file]))


_CLASSES = _build_classes()

Envelope = _CLASSES["sim.Envelope"]
"""What protocol 2 calls `Message`."""
ConnectionRequest = _CLASSES["sim.ConnectionRequest"]
ConnectionResponse = _CLASSES["sim.ConnectionResponse"]
Request = _CLASSES["sim.Request"]
ProcedureCall = _CLASSES["sim.ProcedureCall"]
Response = _CLASSES["sim.Response"]
Error = _CLASSES["sim.Error"]
StreamUpdate = _CLASSES["sim.StreamUpdate"]
ProcedureResult = _CLASSES["sim.ProcedureResult"]
Stream = _CLASSES["sim.Stream"]
Items = _CLASSES["sim.Items"]
"""`Tuple`, `List` and `Set`, which have the same form."""
Dictionary = _CLASSES["sim.Dictionary"]
Services = _CLASSES["sim.Services"]
Status = _CLASSES["sim.Status"]
