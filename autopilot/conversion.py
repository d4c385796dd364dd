"""One attitude in every form that `autopilot convert` knows."""

import math
from collections.abc import Iterable
from enum import Enum
from typing import Any

from frames import Quaternion, ksp


class Frame(str, Enum):
    """What the Euler angles, the matrix and the (w, x, y, z) quaternion are measured against."""

    SURFACE = "surface"
    ORBITAL = "orbital"
    RAW = "raw"


FRAMES_OF_FORM = {
    "navball": (Frame.SURFACE,),
    "orbital": (Frame.ORBITAL,),
    "native": (Frame.ORBITAL, Frame.RAW),
}


def attitude_in(xyzw: Iterable[float], frame: Frame) -> Quaternion:
    if frame is Frame.RAW:
        x, y, z, w = xyzw
        return Quaternion(w, x, y, z)
    attitude = ksp.attitude_from_ksp(xyzw)
    return ksp.SURFACE_FROM_NED.inverse() * attitude if frame is Frame.SURFACE else attitude


def _to_ksp(attitude: Quaternion, frame: Frame) -> tuple[float, float, float, float]:
    if frame is Frame.RAW:
        return (attitude.x, attitude.y, attitude.z, attitude.w)
    surface = frame is Frame.SURFACE
    return ksp.attitude_to_ksp(ksp.SURFACE_FROM_NED * attitude if surface else attitude)


def every_form(attitude: Quaternion, sequence: str, frame: Frame) -> dict[str, Any]:
    xyzw = _to_ksp(attitude, frame)
    result: dict[str, Any] = {"frame": frame.value, "ksp": xyzw}
    for form, angles in (
        ("navball", ksp.navball_from_ksp(xyzw)),
        ("orbital", ksp.orbital_angles_from_ksp(xyzw)),
        ("native", ksp.native_angles_from_ksp(xyzw)),
    ):
        if frame in FRAMES_OF_FORM[form]:
            result[form] = angles._asdict()
    result["euler"] = {
        "sequence": sequence,
        "angles_deg": [math.degrees(angle) for angle in attitude.to_euler(sequence)],
        "gimbal_lock": attitude.in_gimbal_lock(sequence),
    }
    return result | {"quaternion": attitude, "matrix": attitude.to_matrix()}
