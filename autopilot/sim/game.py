"""Everything that a player, or bad luck, can do to a flight: one method per event.

While a server runs the game, call these through `SimServer.call`.
"""

import math

from autopilot.sim.bodies import BODIES, KERBIN
from autopilot.sim.craft import AXES, Actuator, AnyCraft, Craft
from autopilot.sim.craft_variants import per_axis
from autopilot.sim.fleet import Fleet
from autopilot.sim.network import Network
from autopilot.sim.path import Path
from autopilot.sim.readings import KINDS
from autopilot.sim.ship import Faults, VesselSituation
from autopilot.sim.vectors import ZERO, Y, add, axes_along, length, scale, subtract, unit
from autopilot.sim.world import GameScene, SavedGame
from frames import Quaternion, Vector3
from frames.algebra import cross

_PAD_LATITUDE_RAD = math.radians(-0.0972)
_PAD_LONGITUDE_RAD = math.radians(-74.5577)


class Game(Fleet):
    """A game of KSP, with no sockets. `World` has its state, and `Fleet` the rest of its events."""

    def __init__(self, craft: AnyCraft, seed: int = 0) -> None:
        super().__init__(craft, seed)
        self.network = Network()
        self._quicksave: SavedGame | None = None

    # Where the vessel is

    def put_on_pad(self) -> None:
        """Stand in clamps, nose up and right side east. A simple craft gets two stages."""
        ship, level = self.vessel, math.cos(_PAD_LATITUDE_RAD)
        x, z = level * math.cos(_PAD_LONGITUDE_RAD), level * math.sin(_PAD_LONGITUDE_RAD)
        up = KERBIN.world_from_fixed(self.ut).rotate((x, math.sin(_PAD_LATITUDE_RAD), z))
        ship.path = Path.level(KERBIN, 0.0, up)
        ship.ground, ship.clamped, ship.nodes = VesselSituation.PRE_LAUNCH, True, []
        ship.controls.throttle = ship.dynamics.throttle = 0.0
        ship.fit_engines(for_launch=True)
        self.set_attitude(axes_along(up, Y) * ship.hull_from_body)

    def release_clamps(self) -> None:
        """Lift off at full throttle."""
        self.vessel.controls.throttle = 1.0
        self.vessel.activate_next_stage()

    def land(self) -> None:
        self.vessel.controls.throttle = 0.0
        self.vessel.stand(VesselSituation.LANDED)

    def descend(
        self,
        height_m: float = 60.0,
        sink_m_s: float = 10.0,
        drift_m_s: float = 1.0,
        touchdown_m_s: float = 2.0,
    ) -> None:
        """Come down drifting east, braked evenly whatever the attitude. Then bounce, and stand."""
        body, up = self.vessel.path.body, self.vessel.path.up
        velocity_m_s = add(scale(up, -sink_m_s), unit(cross(up, Y)), drift_m_s)
        path = Path.over_ground(body, height_m, up, velocity_m_s)
        swing_m_s2 = length(cross(body.spin_rad_s, path.position_m)) ** 2 / body.radius_m
        braking_m_s2 = (sink_m_s**2 - touchdown_m_s**2) / (2 * height_m)
        path.support_m_s2 = length(path.gravity_m_s2) - swing_m_s2 + braking_m_s2
        self.vessel.controls.throttle = 0.0
        self._move_to(path)

    def fly_low(self, altitude_m: float = 500.0, speed_m_s: float = 150.0) -> None:
        """Fly level and eastward for good, whatever the attitude."""
        self._move_to(Path.level(KERBIN, altitude_m, self.vessel.path.up, speed_m_s))

    def hover(self) -> None:
        """Hang over one spot, free to turn, with no surface speed."""
        path = self.vessel.path
        self._move_to(Path.level(path.body, max(path.altitude_m, 100.0), path.up))

    def put_in_orbit(self, body: str = "Kerbin", altitude_m: float = 100_000.0) -> None:
        """Circle a body, keeping the attitude and the directions of up and of travel."""
        path = self.vessel.path
        self._move_to(Path.circular(BODIES[body], altitude_m, path.up, path.velocity_m_s))

    def change_sphere_of_influence(self) -> None:
        """Pass from Kerbin to the Mun, or back."""
        self.put_in_orbit("Mun" if self.vessel.path.body is KERBIN else "Kerbin")

    def _move_to(self, path: Path) -> None:
        self.vessel.path, self.vessel.ground, self.vessel.clamped = path, None, False

    # Time

    def pause(self) -> None:
        self.paused = True

    def resume(self) -> None:
        self.paused = False

    def rails_warp(self, factor: int = 3) -> None:
        """Factors 1 to 7 are 5× to 100,000×."""
        self.warp.set_rails(factor)

    def physics_warp(self, rate: int = 4) -> None:
        """Ramp to a rate of 1× to 4× or, as mods allow, to a higher one."""
        self.warp.set_physics(rate - 1)

    def stop_warp(self) -> None:
        """After rails warp, vessels stay packed for the second that the rate takes to fall."""
        self.warp.set_physics(0)

    def install_community_fixes(self) -> None:
        """With the mod KSPCommunityFixes, a packed vessel reports no moment of inertia."""
        self.has_community_fixes = True

    def quicksave(self) -> None:
        self._quicksave = self.save()

    def quickload(self, placeholder_s: float = 1.0) -> None:
        """Go back to the quicksave, or to the first tick if there is none."""
        self.load(self._quicksave, placeholder_s)

    def revert(self, placeholder_s: float = 1.0) -> None:
        """Go back to the first tick."""
        self.load(None, placeholder_s)

    def leave_flight(self, scene: GameScene = GameScene.SPACE_CENTER) -> None:
        self.enter_scene(scene)

    def return_to_flight(self, placeholder_s: float = 1.0) -> None:
        self.load(self.save(), placeholder_s)

    # What there is to point at

    def burn_node_down(self, remaining_m_s: float = 0.05, sideways_m_s: float = 0.05) -> None:
        """Leave a little of the burn. The sideways error is what swings the marker round."""
        node = self.vessel.nodes[0]
        along = unit(node.burn_m_s)
        left_m_s = add(scale(along, remaining_m_s), unit(cross(along, Y)), sideways_m_s)
        node.burnt_m_s = subtract(node.burn_m_s, left_m_s)

    def delete_node(self) -> None:
        del self.vessel.nodes[:1]

    def target_vessel(self) -> None:
        self.target = self.add_neighbour().id

    def target_body(self, name: str = "Mun") -> None:
        self.target = BODIES[name]

    def target_docking_port(self) -> None:
        self.target = self.add_neighbour().parts[1]

    def approach_port(
        self, offset_m: Vector3 = (8.0, 30.0, 5.0), drift_m_s: Vector3 = (0.1, -0.3, 0.2)
    ) -> None:
        """Target the port of a vessel close by, which lies askew. Vectors are in orbital axes."""
        self.target_docking_port()
        path, other = self.vessel.path, self.ships[max(self.ships)]
        axes = path.world_from_orbital()
        other.path.position_m = add(path.position_m, axes.rotate(offset_m))
        other.path.velocity_m_s = add(path.velocity_m_s, axes.rotate(drift_m_s))
        other.dynamics.world_from_body = axes * Quaternion.from_euler("ZXY", (2.7, 0.3, 0.8))
        other.dynamics.align_air()

    def clear_target(self) -> None:
        self.target = None

    # Authority

    def turn_sas_on(self) -> None:
        self.vessel.controls.set_sas(True)

    def turn_sas_off(self) -> None:
        self.vessel.controls.set_sas(False)

    def lose_torque(self) -> None:
        """Every actuator is off, and the game says so."""
        self.vessel.faults.no_torque = True
        self.vessel.refit()

    def lose_power(self) -> None:
        """No actuator works, but the game still reports their torque."""
        self.vessel.faults.no_power = True
        self.vessel.refit()

    def set_wheels_to_sas_only(self) -> None:
        """While SAS is off the wheels do nothing, but the game still reports their torque."""
        self.vessel.faults.wheels_sas_only = True
        self.vessel.refit()

    def lose_signal(self) -> None:
        """Inputs are ignored, and the control state is `none`."""
        self.vessel.faults.no_signal = True

    def misreport_torque(self, factor: float) -> None:
        """Multiply the reported torque alone: by 0, a negative number or NaN, say."""
        self.vessel.faults.reported_torque_factor = factor

    def miswire_axis(self, axis: str) -> None:
        """Make "pitch", "roll" or "yaw" answer the wrong way."""
        signs = list(self.vessel.faults.wiring)
        signs[AXES.index(axis)] = -1.0
        self.vessel.faults.wiring = (signs[0], signs[1], signs[2])

    def repair(self) -> None:
        """Undo the faults above."""
        self.vessel.faults = Faults()
        self.vessel.refit()

    def cancel_total_torque(self) -> None:
        """Give a simple craft surfaces as strong as all else, so that 0.5.4's total has no roll."""
        ship, total_n_m = self.vessel, ZERO
        if not isinstance(ship.craft, Craft):
            raise ValueError("Only a simple craft can be given surfaces.")
        for kind in KINDS[:-1]:
            total_n_m = add(total_n_m, ship.reported_torque_n_m(kind))
        others = (each for each in ship.craft.actuators if each.kind != "surface")
        surfaces = Actuator(kind="surface", torque=per_axis(total_n_m))
        ship.refit(ship.craft.model_copy(update={"actuators": (*others, surfaces)}))

    # The connection

    def one_call_per_tick(self, on: bool = True) -> None:
        """Tick "One RPC per update", which limits requests. On 0.8, set "Max. call wait" to 0."""
        self.network.one_call_per_tick = on

    def tick_in_bursts(self, ticks: int = 4) -> None:
        """Run this many ticks at a time, as at a low frame rate; 1 ends it."""
        self.network.burst_ticks = max(ticks, 1)

    def slow_link(self, round_trip_s: float = 0.1) -> None:
        """Make every reply and update late, by whole ticks; 0 ends it."""
        self.network.round_trip_ticks = round(round_trip_s / self.craft.tick)

    def go_silent(self) -> None:
        """Hang, with the sockets open."""
        self.network.silent = True

    def end_silence(self) -> None:
        self.network.silent = False

    def quit(self) -> None:
        """Stop the server. From 0.8 it tells its clients so."""
        self.network.running, self.network.crashed = False, False

    def crash(self) -> None:
        """Close every socket without a word."""
        self.network.running, self.network.crashed = False, True

    def remove_clients(self) -> None:
        """Disconnect every client, as the player can in kRPC's window."""
        self.network.removing_clients = True

    def start_again(self) -> None:
        """Listen on the same ports, with the flight as it was left."""
        self.network.running, self.network.crashed = True, False

    def open_accept_dialog(self) -> None:
        """Keep new clients waiting until `allow_clients` or `deny_clients`."""
        self.network.new_clients = "ask"

    def allow_clients(self) -> None:
        self.network.new_clients = "allow"

    def deny_clients(self) -> None:
        self.network.new_clients = "deny"
