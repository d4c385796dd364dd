"""A rigid, simulated stand-in for the recorded vessel, on which to rehearse a manoeuvre."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from pydantic import ValidationError

from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.figures import HOLD_WINDOW_S, Settling, off_target_deg
from autopilot.offline import Moment, Trial, moments
from autopilot.plant import (
    GIMBAL_LAG_S,
    RCS_THRESHOLD,
    SURFACE_RATE_PER_S,
    TICK_S,
    WHEEL_LAG_S,
    ByKind,
    Corrections,
)
from autopilot.recording.flight import Array, Flight, flight_of
from autopilot.recording.layout import exact_quaternion
from autopilot.recording.manoeuvres import Manoeuvre, is_rotation, manoeuvres
from autopilot.report.conditions import missed_ticks
from autopilot.signals import AXES, Command, Setpoint, Torques
from autopilot.sim.craft import Craft, PerAxis
from autopilot.stability import AxisPlant, Margins, margins
from frames import Quaternion

USUAL_DELAY_TICKS = Corrections().delay_ticks
LONGEST_REHEARSAL_S = 300.0
_IDENTIFIED_ROWS = 1000
_LOST_RAD_S = 30.0
_ACTUATORS = {
    "wheel": {"kind": "wheel", "lag": WHEEL_LAG_S},
    "rcs": {"kind": "rcs", "threshold": RCS_THRESHOLD},
    # The game does not say how quick a gimbal is, so gains are tried on a slow one.
    "gimbal": {"kind": "gimbal", "lag": 2 * GIMBAL_LAG_S},
    "surface": {"kind": "surface", "rate": SURFACE_RATE_PER_S},
    "other": {"kind": "wheel", "lag": WHEEL_LAG_S},
}


@dataclass(frozen=True)
class StandIn:
    """It has the vessel's inertia, torque, steady disturbance and link, but no bending or air."""

    trial: Trial
    craft: Craft
    is_steered: bool
    authority_rad_s2: Array
    """The true acceleration at full input."""
    disturbance_rad_s2: Array

    @property
    def has_poor_link(self) -> bool:
        """Whether inputs are about twice as old as usual when they act, missed ticks included."""
        missed = self.trial.skipped_share
        return self.craft.delay + missed / (1 - missed) >= 2 * USUAL_DELAY_TICKS - 0.5

    def with_torque(self, factor: float) -> "StandIn":
        effectiveness = PerAxis(**{axis: each * factor for axis, each in self.craft.effectiveness})
        craft = self.craft.model_copy(update={"effectiveness": effectiveness})
        return replace(self, craft=craft, authority_rad_s2=factor * self.authority_rad_s2)

    def with_good_link(self) -> "StandIn":
        craft = self.craft.model_copy(update={"delay": min(self.craft.delay, USUAL_DELAY_TICKS)})
        return replace(self, craft=craft, trial=replace(self.trial, skipped_share=0.0))

    def margins(self, config: Config) -> list[Margins]:
        """Of each axis that has torque, by linear analysis."""
        craft = self.craft
        lag_s = max((each.lag for each in craft.actuators), default=0.0)
        plants = {
            axis: AxisPlant(ByKind(rcs=authority), 1.0, craft.delay, lag_s, craft.tick)
            for axis, authority in zip(AXES, self.authority_rad_s2.tolist(), strict=True)
            if authority
        }
        return [margins(config, axis, plant) for axis, plant in plants.items()]

    def rehearse(self, config: Config, longest_s: float) -> Manoeuvre:
        """Fly the manoeuvre until it has clearly settled, or for this long."""
        longest_s = (
            max(self.trial.duration_s, 1.0) if self.is_steered else longest_s + HOLD_WINDOW_S
        )
        trial = replace(
            self.trial, craft=self.craft, duration_s=min(longest_s, LONGEST_REHEARSAL_S)
        )
        flown = flight_of(self._until_decided(moments(trial, Controller(config))), config)
        return max(manoeuvres(flown), key=lambda each: each.duration_s)

    def _until_decided(self, flown: Iterator[Moment]) -> Iterator[Moment]:
        settling = Settling()
        for moment in answered(flown):
            yield moment
            time_s = moment.snapshot.time_s
            error_deg = None if self.is_steered else off_target_deg(moment.command.error_rad)
            settling.add(time_s, error_deg)
            # A slow swing takes long to pass through the target, so a slow turn holds for longer.
            has_settled = settling.held_s >= max(HOLD_WINDOW_S, (settling.since_s or 0.0) / 2)
            is_lost = time_s > 1 and not math.hypot(*moment.snapshot.rate_rad_s) < _LOST_RAD_S
            if has_settled or is_lost:
                return


def answered(flown: Iterable[Moment]) -> Iterator[Moment]:
    """The ticks that a recording would hold. On a missed one, the command is the one before."""
    before = None
    for moment in flown:
        if moment.command is not before:
            yield moment
        before = moment.command


def has_sensible_figures(flight: Flight, rows: slice) -> bool:
    """Whether the game's reports on these rows are fit to reason from."""
    assert flight.inertia_kg_m2 is not None
    assert flight.torque_n_m is not None
    reports = (flight.inertia_kg_m2[rows], flight.torque_n_m[rows], flight.rate_rad_s[rows])
    return bool(
        all((abs(each) < 1e15).all() for each in reports)
        and (flight.inertia_kg_m2[rows] > 0).all()
        and (np.diff(flight.time_s[rows]) > 0).all()
        and is_rotation(flight.inertial_from_body[rows]).all()
    )


def gyroscopic_rad_s2(rate_rad_s: Array, inertia_kg_m2: Array) -> Array:
    """The acceleration of a free rigid body, from Euler's equation."""
    return np.asarray(-np.cross(rate_rad_s, inertia_kg_m2 * rate_rad_s) / inertia_kg_m2)


def stand_in_for(flight: Flight, manoeuvre: Manoeuvre, *, bends: bool) -> StandIn | None:
    """None for figures that the simulator refuses.

    Bending misleads identification, so a vessel that `bends` is taken to be as the game reports it.
    """
    assert flight.inertia_kg_m2 is not None
    assert flight.torque_n_m is not None
    rows, first = manoeuvre.rows, manoeuvre.rows.start
    inertia_kg_m2 = np.median(flight.inertia_kg_m2[rows], axis=0)
    torque_n_m = np.median(flight.torque_n_m[rows], axis=0)
    identified = Command(delay_s=USUAL_DELAY_TICKS * TICK_S) if bends else _identify(flight, rows)
    effectiveness = np.abs(identified.effectiveness)
    authority_rad_s2 = effectiveness * torque_n_m.sum(axis=0) / inertia_kg_m2
    disturbance_rad_s2 = (
        np.zeros(3) if bends else _disturbance_rad_s2(flight, rows, inertia_kg_m2, authority_rad_s2)
    )
    ticks = missed_ticks(flight, rows)
    tick_s = max(TICK_S, round(manoeuvre.duration_s / max(ticks.total, 1) / TICK_S) * TICK_S)
    try:
        craft = Craft.model_validate(
            {
                "inertia": _by_axis(inertia_kg_m2),
                "actuators": [
                    _ACTUATORS[kind] | {"torque": _by_axis(torque)}
                    for kind, torque in zip(Torques._fields, torque_n_m, strict=True)
                    if torque.any()
                ],
                "effectiveness": _by_axis(effectiveness),
                "disturbance": _by_axis(disturbance_rad_s2 * inertia_kg_m2),
                "tick": tick_s,
                "delay": max(1, round(identified.delay_s / tick_s)),
            }
        )
    except ValidationError:
        return None
    times_s = flight.time_s[rows] - manoeuvre.start_s
    trial = Trial(
        craft,
        manoeuvre.duration_s,
        lambda time_s: _setpoint_at(flight, first, times_s, time_s),
        exact_quaternion(flight.inertial_from_body[first].tolist()),
        tuple(flight.rate_rad_s[first].tolist()),
        skipped_share=ticks.share,
    )
    return StandIn(trial, craft, manoeuvre.is_steered, authority_rad_s2, disturbance_rad_s2)


def _identify(flight: Flight, rows: slice) -> Command:
    """The true torque and the delay, as a replay finds them. The plain law estimates neither."""
    assert flight.inputs is not None
    controller = Controller(Config())
    for row in range(rows.start, rows.stop)[:_IDENTIFIED_ROWS]:
        sent = tuple(flight.inputs[row].tolist())
        command = controller.step(flight.snapshot(row), flight.setpoint(row), sent)
    return command


def _disturbance_rad_s2(
    flight: Flight, rows: slice, inertia_kg_m2: Array, authority_rad_s2: Array
) -> Array:
    """What the inputs do not explain, as far as it lasts through both halves of the manoeuvre."""
    assert flight.inputs is not None
    assert flight.torque_n_m is not None
    rate_rad_s, time_s, inputs = flight.rate_rad_s[rows], flight.time_s[rows], flight.inputs[rows]
    torque_n_m = Torques(*flight.torque_n_m[rows.start])
    rcs_share = torque_n_m.rcs / np.maximum(np.sum(torque_n_m, axis=0), 1e-9)
    inputs = np.where(abs(inputs) < RCS_THRESHOLD, (1 - rcs_share) * inputs, inputs)
    explained_rad_s2 = authority_rad_s2 * inputs + gyroscopic_rad_s2(rate_rad_s, inertia_kg_m2)
    left_rad_s = np.diff(rate_rad_s, axis=0) - np.diff(time_s)[:, None] * explained_rad_s2[:-1]
    half_s = (time_s[-1] - time_s[0]) / 2
    is_early = time_s[:-1] < time_s[0] + half_s
    halves = [left_rad_s[half].sum(axis=0) / half_s for half in (is_early, ~is_early)]
    return np.asarray(np.median([*halves, np.zeros(3)], axis=0))


def _setpoint_at(flight: Flight, first: int, times_s: Array, time_s: float) -> Setpoint:
    """The recorded target, carried on at its own rate between the rows and after the last."""
    index = int(np.searchsorted(times_s, time_s + 1e-6)) - 1
    setpoint = flight.setpoint(first + index)
    if not any(setpoint.inertial_rate_rad_s):
        return setpoint
    since_s = time_s - float(times_s[index])
    turn = Quaternion.from_rotation_vector(rate * since_s for rate in setpoint.inertial_rate_rad_s)
    return setpoint._replace(inertial_from_desired=turn * setpoint.inertial_from_desired)


def _by_axis(values: Array) -> dict[str, float]:
    return dict(zip(AXES, values.tolist(), strict=True))
