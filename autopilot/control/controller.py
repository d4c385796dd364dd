"""One step of control: a snapshot and a setpoint go in, and a command comes out."""

import math
from collections.abc import Sequence

from autopilot.config.model import Config
from autopilot.control.actuators import Authority, clamp, reported_authority
from autopilot.control.air import NO_AIR
from autopilot.control.envelope import Envelope, envelope
from autopilot.control.error import attitude_error_rad, error_ahead_rad
from autopilot.control.estimator import Estimator
from autopilot.control.loops import Demand, Loops
from autopilot.control.motion import reported_rate_rad_s
from autopilot.control.predictor import Outlook
from autopilot.control.pulses import PulseTrain, lone_rcs_input
from autopilot.control.restraint import Restraint
from autopilot.control.settings import Settings, SettingsInFlight
from autopilot.signals import ZERO, Command, Setpoint, Snapshot
from frames import Vector3, algebra

_SAME_TICK_S = 1e-4
_LONE_RCS_SHARE = 0.99
# With the air needing a pulse on this share of the ticks, there is no coasting.
_STEADY_PULSING = 0.1


class Controller:
    """Deterministic: the same calls give the same commands, which is what replay relies on."""

    def __init__(self, config: Config) -> None:
        self._settings = SettingsInFlight(config)
        self._estimator = Estimator()
        self._loops = Loops()
        self._restraint = Restraint()
        self._pulse_trains = [PulseTrain() for _ in range(3)]
        self._vessel_serial: int | None = None
        self._before: Snapshot | None = None
        self._command = Command()
        self._applied = ZERO
        self._has_learned = True
        self._sized_for: object = None
        self._authorities: tuple[Authority, ...] = ()
        self._envelopes: list[Envelope] = []

    def configure(self, config: Config) -> None:
        """Take new gains and limits in flight, without a kick."""
        self._settings.configure(config)

    @property
    def has_dead_axis(self) -> bool:
        """Whether an axis ignores its inputs although the game reports torque there."""
        return not all(axis.liveness.answering for axis in self._estimator.axes)

    def learn(self) -> None:
        """Refit the vessel's model. Call it after sending a command, or the next step will."""
        if not self._has_learned and self._estimator.learn():
            self._sized_for = None
        self._has_learned = True

    def step(
        self, snapshot: Snapshot, setpoint: Setpoint, applied: Vector3 | None = None
    ) -> Command:
        """The command for this tick. `applied` gives the inputs really sent, if they differ."""
        self.learn()
        if snapshot.standby or not _is_usable(snapshot, setpoint):
            self._before = None
            return Command()
        if self._before and 0 <= snapshot.time_s - self._before.time_s < _SAME_TICK_S:
            return self._command
        step_s = self._catch_up(snapshot)
        settings = self._settings.advance(snapshot, step_s)
        self._size_up(snapshot, settings)
        spin_rad_s = math.hypot(*reported_rate_rad_s(snapshot))
        self._restraint.watch(spin_rad_s, self._applied, settings.max_rate_rad_s, step_s)
        self._command = self._steer(snapshot, setpoint, settings, step_s)
        self._applied = self._command.inputs if applied is None else _within_range(applied)
        return self._command

    def _catch_up(self, now: Snapshot) -> float:
        """Bring the estimates up to this snapshot, and return the time that passed."""
        before, self._before = self._before, now
        if now.vessel_serial != self._vessel_serial:
            self._vessel_serial, before = now.vessel_serial, None
            # The delay belongs to the link, so it alone carries over.
            self._estimator, self._sized_for = Estimator(self._estimator.delay_ticks), None
            self._restraint = Restraint()
        # The ground may be holding the vessel, so nothing is inferred or summed up there.
        if (
            before
            and not now.grounded
            and self._estimator.follow(before, now, self._applied, self._authorities)
        ):
            self._has_learned = False
            return now.time_s - before.time_s
        self._estimator.restart(now)
        self._loops = Loops()
        return self._estimator.counter.tick_s

    def _size_up(self, snapshot: Snapshot, settings: Settings) -> None:
        """Work out each axis's authority and envelope, if anything behind them has changed."""
        tick_s = self._estimator.counter.tick_s
        limit_rad_s2 = settings.max_acceleration_rad_s2
        facts = (snapshot.inertia_kg_m2, snapshot.torque_n_m, tick_s, limit_rad_s2)
        if facts == self._sized_for:
            return
        self._sized_for = facts
        self._authorities = tuple(reported_authority(snapshot, axis) for axis in range(3))
        self._envelopes = []
        for axis, authority in zip(self._estimator.axes, self._authorities, strict=True):
            self._envelopes.append(envelope(axis.learner, authority, tick_s, limit_rad_s2))
            axis.pace = self._envelopes[-1].pace

    def _steer(
        self, snapshot: Snapshot, setpoint: Setpoint, settings: Settings, step_s: float
    ) -> Command:
        axes, tick_s = self._estimator.axes, self._estimator.counter.tick_s
        attitude = snapshot.inertial_from_body
        error_rad = attitude_error_rad(attitude, setpoint, tait_bryan=settings.tait_bryan)
        target_rate = algebra.rotate(algebra.inverse(attitude), setpoint.inertial_rate_rad_s)

        # The loops act on the state at the moment when their command will land.
        outlooks = [axes[axis].outlook(self._authorities[axis], tick_s) for axis in range(3)]
        ahead_rad = error_ahead_rad(
            error_rad, target_rate, setpoint.steer, outlooks, self._envelopes, settings.deadband_rad
        )
        demand = self._loops.step(
            ahead_rad, target_rate, outlooks, self._envelopes, settings, step_s
        )
        roll, pitch, yaw = [
            self._input(axis, demand, ahead_rad[axis], target_rate[axis], outlooks, settings)
            for axis in range(3)
        ]
        return Command(
            (roll, pitch, yaw),
            error_rad,
            demand.wanted_rate_rad_s,
            demand.angle_terms_rad_s,
            demand.rate_terms_rad_s2,
            demand.feedforward_rad_s2,
            _triple([each.authority_rad_s2 for each in self._envelopes]),
            _triple([axis.learner.model.effectiveness for axis in axes]),
            self._estimator.delay_ticks * tick_s,
            tick_s,
            self._estimator.wobble_hz,
        )

    def _input(
        self,
        axis: int,
        demand: Demand,
        error_rad: float,
        target_rate_rad_s: float,
        outlooks: Sequence[Outlook],
        settings: Settings,
    ) -> float:
        """Dividing by the authority is what makes the gains mean the same on every craft."""
        authority_rad_s2 = self._envelopes[axis].authority_rad_s2
        if not authority_rad_s2:
            return 0.0
        deflection = self._restraint.share * demand.acceleration_rad_s2[axis] / authority_rad_s2
        if nudge_rad_s2 := self._estimator.axes[axis].liveness.nudge_rad_s2:
            nudge_rad_s2 = clamp(nudge_rad_s2, self._envelopes[axis].allowed_rad_s2)
            deflection = clamp(deflection, 1.0) + nudge_rad_s2 / authority_rad_s2
        rcs_share = self._authorities[axis].rcs_share
        if not rcs_share or abs(deflection) >= settings.min_pulse:
            return clamp(deflection, 1.0)
        air = self._estimator.axes[axis].air
        trim = abs(outlooks[axis].outside_rad_s2) / authority_rad_s2 if air is not NO_AIR else 0.0
        if rcs_share < _LONE_RCS_SHARE or (axis and trim > _STEADY_PULSING * settings.min_pulse):
            return self._pulse_trains[axis].input_for(deflection, rcs_share, settings.min_pulse)
        rate_rad_s = outlooks[axis].rate_rad_s
        return lone_rcs_input(
            error_rad,
            closing_rad_s=rate_rad_s - target_rate_rad_s,
            shortfall_rad_s=demand.wanted_rate_rad_s[axis] - rate_rad_s,
            full_pulse_rad_s=authority_rad_s2 * self._estimator.counter.tick_s,
            min_pulse=settings.min_pulse,
        )


def _is_usable(snapshot: Snapshot, setpoint: Setpoint) -> bool:
    total = snapshot.time_s + sum(snapshot.inertial_from_body) + sum(setpoint.inertial_from_desired)
    return math.isfinite(total) and math.hypot(*setpoint.inertial_rate_rad_s) < 1e4


def _within_range(inputs: Vector3) -> Vector3:
    return _triple([0.0 if math.isnan(each) else clamp(each, 1.0) for each in inputs])


def _triple(values: Sequence[float]) -> Vector3:
    return (values[0], values[1], values[2])
