"""Everything that a player, or bad luck, can do to a flight: one method per event.

While a server runs the game, call these through `SimServer.call`.
"""

import math

from autopilot.sim.bodies import BODIES, KERBIN
from autopilot.sim.craft import AXES, Craft
from autopilot.sim.fleet import Fleet
from autopilot.sim.network import Network
from autopilot.sim.path import Path
from autopilot.sim.rocket import Rocket
from autopilot.sim.ship import Faults, VesselSituation
from autopilot.sim.vectors import Y, add, axes_along, scale, subtract, unit
from autopilot.sim.world import GameScene, SavedGame
from frames.algebra import cross

_PAD_LATITUDE_RAD = math.radians(-0.0972)
_PAD_LONGITUDE_RAD = math.radians(-74.5577)


class Game(Fleet):
    """A game of KSP, with no sockets. `World` has its state, and `Fleet` the rest of its events."""

    def __init__(self, craft: Craft, seed: int = 0) -> None:
        super().__init__(craft, seed)
        self.network = Network()
        self._quicksave: SavedGame | None = None

    # Where the vessel is

    def put_on_pad(self) -> None:
        """Stand in clamps on a two-stage rocket, nose up and right side east."""
        ship, level = self.vessel, math.cos(_PAD_LATITUDE_RAD)
        x, z = level * math.cos(_PAD_LONGITUDE_RAD), level * math.sin(_PAD_LONGITUDE_RAD)
        up = KERBIN.world_from_fixed(self.ut).rotate((x, math.sin(_PAD_LATITUDE_RAD), z))
        ship.path = Path.level(KERBIN, 0.0, up)
        ship.ground, ship.clamped, ship.nodes = VesselSituation.PRE_LAUNCH, True, []
        ship.rocket, ship.controls.throttle = Rocket(ship.craft, for_launch=True), 0.0
        self.set_attitude(axes_along(up, Y))

    def release_clamps(self) -> None:
        """Lift off at full throttle."""
        self.vessel.controls.throttle = 1.0
        self.vessel.activate_next_stage()

    def land(self) -> None:
        self.vessel.controls.throttle = 0.0
        self.vessel.stand(VesselSituation.LANDED)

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
        """Ramp to a rate of 1× to 4×."""
        self.warp.set_physics(rate - 1)

    def stop_warp(self) -> None:
        self.warp.set_physics(0)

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
        """Undo the five faults above."""
        self.vessel.faults = Faults()
        self.vessel.refit()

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
