"""Speed and memory of the simulator's server: python tests/benchmarks/simulator.py [MINUTES]

A client in a second process streams what an autopilot does, and answers each tick in lockstep,
for that much game time (60 by default). Memory is the peak resident size: Linux or macOS.
"""

import multiprocessing
import resource
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import krpc
from krpc.schema import KRPC_pb2

from support.sim import serve, wait_until


def fly(rpc_port, stream_port):
    client = krpc.connect("benchmark", "127.0.0.1", rpc_port, stream_port)
    vessel = client.space_center.active_vessel
    inertial, control = vessel.orbit.body.non_rotating_reference_frame, vessel.control
    frames = (inertial, vessel.surface_reference_frame, vessel.orbital_reference_frame)
    names = ("moment_of_inertia", "available_torque", "situation")
    for call in (
        (getattr, client.space_center, "ut"),
        (vessel.angular_velocity, inertial),
        *((vessel.rotation, frame) for frame in frames),
        *((getattr, vessel, name) for name in names),
    ):
        client.add_stream(*call)()
    request = KRPC_pb2.Request()
    for axis in ("pitch", "roll", "yaw"):
        call = client.get_call(getattr, control, axis)
        call.procedure = call.procedure.replace("_get_", "_set_")
        call.arguments.add(position=1, value=(0x30000000).to_bytes(4, "little"))  # A tiny float.
        request.calls.append(call)

    def answer():
        client._rpc_connection.send_message(request)
        client._rpc_connection.receive_message(KRPC_pb2.Response)

    client.add_stream_update_callback(answer)
    time.sleep(86_400)


def peak_mb():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def main(minutes):
    with serve() as server:
        ports = (server.rpc_port, server.stream_port)
        pilot = multiprocessing.get_context("spawn").Process(target=fly, args=ports, daemon=True)
        pilot.start()
        wait_until(lambda: server.game.received)
        server.wait_game_time(60)
        memory_mb, cpu_s, ticks = peak_mb(), time.process_time(), server.game.ticks
        server.wait_game_time(60 * (minutes - 1))
        per_tick_s = (time.process_time() - cpu_s) / (server.game.ticks - ticks)
        print(f"Server CPU time per tick: {per_tick_s * 1e6:.0f} µs")
        print(f"Memory growth after the first minute: {peak_mb() - memory_mb:.1f} MB")
        pilot.kill()


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 60)
