"""Every procedure that the link calls, and what it returns. An object is its id.

A method's object is its first argument. Vectors and rotations then take a reference frame.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

from autopilot.link import encoding
from autopilot.link.encoding import (
    boolean,
    double,
    field,
    nothing,
    object_id,
    one_of,
    rotation,
    single,
    text,
    vector,
)


@dataclass(frozen=True, eq=False)
class Procedure:
    name: str
    decode: encoding.Decoder[Any]
    service: str = "SpaceCenter"

    def __call__(self, *arguments: encoding.Argument) -> "Call":
        message = field(1, self.service.encode()) + field(2, self.name.encode())
        for position, value in enumerate(arguments):
            where = field(1, position) if position else b""
            message += field(3, where + field(2, encoding.encode(value)))
        return Call(self, message, field(1, message))


class Call(NamedTuple):
    """A procedure with its arguments, encoded once to be sent any number of times."""

    procedure: Procedure
    message: bytes
    """A ProcedureCall."""
    in_request: bytes
    """The same as a field of a Request."""

    def with_float(self, value: float) -> "Call":
        """The call with another value for its last argument, a float, which ends the message."""
        data, (procedure, message, in_request) = encoding.FLOAT.pack(value), self
        return Call(procedure, message[:-4] + data, in_request[:-4] + data)


def _stream_message(data: bytes) -> int:
    return encoding.fields(data)[0].get(1, 0)


_objects = encoding.list_of(object_id)
_torque_pair = encoding.tuple_of(vector, 2)
_situation = one_of(
    *("pre_launch", "orbiting", "sub_orbital", "escaping", "flying", "landed", "splashed", "docked")
)

STATUS = Procedure("GetStatus", bytes, "KRPC")
ADD_STREAM = Procedure("AddStream", encoding.unsigned, "KRPC")
ADD_STREAM_BEFORE_0_8 = Procedure("AddStream", _stream_message, "KRPC")
START_STREAM = Procedure("StartStream", nothing, "KRPC")
REMOVE_STREAM = Procedure("RemoveStream", nothing, "KRPC")

UT = Procedure("get_UT", double)
WARP_MODE = Procedure("get_WarpMode", one_of("rails", "physics", "none"))
WARP_RATE = Procedure("get_WarpRate", single)
ACTIVE_VESSEL = Procedure("get_ActiveVessel", object_id)
BODIES = Procedure("get_Bodies", encoding.objects_by_name)
TARGET_BODY = Procedure("get_TargetBody", object_id)
TARGET_PORT = Procedure("get_TargetDockingPort", object_id)
TARGET_VESSEL = Procedure("get_TargetVessel", object_id)

VESSEL_NAME = Procedure("Vessel_get_Name", text)
VESSEL_TYPE = Procedure("Vessel_get_Type", encoding.signed)
EVA_TYPE = 11
VESSEL_SITUATION = Procedure("Vessel_get_Situation", _situation)
VESSEL_PACKED = Procedure("Vessel_get_Packed", boolean)
VESSEL_CONTROL = Procedure("Vessel_get_Control", object_id)
VESSEL_ORBIT = Procedure("Vessel_get_Orbit", object_id)
VESSEL_PARTS = Procedure("Vessel_get_Parts", object_id)
VESSEL_FLIGHT = Procedure("Vessel_Flight", object_id)
VESSEL_FRAME = Procedure("Vessel_get_ReferenceFrame", object_id)
VESSEL_ORBITAL_FRAME = Procedure("Vessel_get_OrbitalReferenceFrame", object_id)
VESSEL_SURFACE_FRAME = Procedure("Vessel_get_SurfaceReferenceFrame", object_id)
VESSEL_ROTATION = Procedure("Vessel_Rotation", rotation)
VESSEL_ANGULAR_VELOCITY = Procedure("Vessel_AngularVelocity", vector)
VESSEL_POSITION = Procedure("Vessel_Position", vector)
VESSEL_VELOCITY = Procedure("Vessel_Velocity", vector)
VESSEL_INERTIA = Procedure("Vessel_get_MomentOfInertia", vector)
VESSEL_INERTIA_TENSOR = Procedure("Vessel_get_InertiaTensor", encoding.tuple_of(double, 9))
TOTAL_TORQUE = Procedure("Vessel_get_AvailableTorque", _torque_pair)
WHEEL_TORQUE = Procedure("Vessel_get_AvailableReactionWheelTorque", _torque_pair)
RCS_TORQUE = Procedure("Vessel_get_AvailableRCSTorque", _torque_pair)
GIMBAL_TORQUE = Procedure("Vessel_get_AvailableEngineTorque", _torque_pair)
SURFACE_TORQUE = Procedure("Vessel_get_AvailableControlSurfaceTorque", _torque_pair)
OTHER_TORQUE = Procedure("Vessel_get_AvailableOtherTorque", _torque_pair)

SET_PITCH = Procedure("Control_set_Pitch", nothing)
SET_ROLL = Procedure("Control_set_Roll", nothing)
SET_YAW = Procedure("Control_set_Yaw", nothing)
SET_SAS = Procedure("Control_set_SAS", nothing)
CONTROL_SAS = Procedure("Control_get_SAS", boolean)
CONTROL_STATE = Procedure("Control_get_State", one_of("full", "partial", "none"))
CONTROL_STAGE = Procedure("Control_get_CurrentStage", encoding.signed)
CONTROL_NODES = Procedure("Control_get_Nodes", _objects)

FLIGHT_DYNAMIC_PRESSURE = Procedure("Flight_get_DynamicPressure", single)
FLIGHT_MEAN_ALTITUDE = Procedure("Flight_get_MeanAltitude", double)
FLIGHT_SURFACE_ALTITUDE = Procedure("Flight_get_SurfaceAltitude", double)
FLIGHT_VERTICAL_SPEED = Procedure("Flight_get_VerticalSpeed", double)

ORBIT_BODY = Procedure("Orbit_get_Body", object_id)
ORBIT_SPEED = Procedure("Orbit_get_Speed", double)
BODY_NAME = Procedure("CelestialBody_get_Name", text)
BODY_ORBIT = Procedure("CelestialBody_get_Orbit", object_id)
BODY_FRAME = Procedure("CelestialBody_get_ReferenceFrame", object_id)
BODY_INERTIAL_FRAME = Procedure("CelestialBody_get_NonRotatingReferenceFrame", object_id)
BODY_POSITION = Procedure("CelestialBody_Position", vector)
BODY_VELOCITY = Procedure("CelestialBody_Velocity", vector)
NODE_UT = Procedure("Node_get_UT", double)
NODE_REMAINING_BURN = Procedure("Node_RemainingBurnVector", vector)
PORT_POSITION = Procedure("DockingPort_Position", vector)
PORT_ROTATION = Procedure("DockingPort_Rotation", rotation)
PORT_PART = Procedure("DockingPort_get_Part", object_id)

PARTS_ALL = Procedure("Parts_get_All", _objects)
PARTS_CONTROLLING = Procedure("Parts_get_Controlling", object_id)
PARTS_ENGINES = Procedure("Parts_get_Engines", _objects)
PARTS_MODULES_NAMED = Procedure("Parts_ModulesWithName", _objects)
PART_MASS = Procedure("Part_get_Mass", double)
PART_POSITION = Procedure("Part_Position", vector)
PART_ROTATION = Procedure("Part_Rotation", rotation)
PART_VESSEL = Procedure("Part_get_Vessel", object_id)
PART_WHEEL = Procedure("Part_get_ReactionWheel", object_id)
ONE_WHEEL_TORQUE = Procedure("ReactionWheel_get_AvailableTorque", _torque_pair)
ENGINE_ACTIVE = Procedure("Engine_get_Active", boolean)
ENGINE_AVAILABLE_THRUST = Procedure("Engine_get_AvailableThrust", single)
ENGINE_THRUSTERS = Procedure("Engine_get_Thrusters", _objects)
THRUST_DIRECTION = Procedure("Thruster_ThrustDirection", vector)
MODULE_PART = Procedure("Module_get_Part", object_id)
MODULE_FIELD_BEFORE_0_7 = Procedure("Module_GetFieldById", text)
MODULE_FIELDS = Procedure("Module_get_FieldList", _objects)
FIELD_NAME = Procedure("PartField_get_Name", text)
FIELD_VALUE = Procedure("PartField_get_Value", text)
