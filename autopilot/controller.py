"""One step of control: a snapshot and a setpoint go in, and a command comes out.

Live flight, the simulator, replay and tuning all call `Controller.step`. The law is `_steer`.
"""

import math

from autopilot.config.model import Config
from autopilot.control.allocation import allocate
from autopilot.control.cascade import Cascade, Demand, terms_of
from autopilot.control.error import attitude_error_rad, setpoint_after
from autopilot.control.plain import PlainLaw
from autopilot.control.pulses import Modulator
from autopilot.control.schedule import Schedule, schedule
from autopilot.control.settings import Settings, SettingsInFlight
from autopilot.estimation.estimator import Estimator
from autopilot.estimation.oscillation import OscillationDetector
from autopilot.estimation.rigid_body import TurnMeter
from autopilot.identification.adaptation import Adaptation
from autopilot.matrices import diagonal, triple
from autopilot.plant import TICK_S, Corrections, State, clamp
from autopilot.signals import ZERO, Command, Setpoint, Snapshot
from frames import Vector3

_SAME_TICK_S = 1e-4
# Fuel never burns this fast between two snapshots, so the vessel has staged or docked.
_INERTIA_JUMP = 1.25


class Controller:
    """Deterministic: the same calls give the same commands, which is what replay relies on."""

    def __init__(self, config: Config) -> None:
        self._settings = SettingsInFlight(config)
        self._estimator = Estimator()
        self._before: Snapshot | None = None
        self._vessel: Snapshot | None = None
        self._adapts = config.adapt
        self._plain: PlainLaw | None = None
        self._scheduled_for: object = None
        self._gains: Schedule
        self._command = Command()
        self._applied = ZERO

    def configure(self, config: Config) -> None:
        """Take new gains and limits in flight, without a kick."""
        self._settings.configure(config)

    def step(
        self, snapshot: Snapshot, setpoint: Setpoint, applied: Vector3 | None = None
    ) -> Command:
        """The command for this tick. `applied` gives the inputs really sent, if they differ."""
        if snapshot.standby or not _is_usable(snapshot, setpoint):
            self._before, self._plain, self._applied = None, None, ZERO
            self._estimator.forget_inputs()
            return Command()
        gap_s = snapshot.time_s - self._before.time_s if self._before else -math.inf
        if 0 <= gap_s < _SAME_TICK_S:
            return self._command
        step_s = gap_s if 0 < gap_s < 1 else TICK_S
        settings = self._settings.advance(snapshot, step_s)
        if settings.is_plain:
            if step_s != gap_s or _is_another_vessel(self._before, snapshot):
                self._plain = None
            self._plain, self._vessel = self._plain or PlainLaw(), None
            self._command = self._plain.step(snapshot, setpoint, settings, step_s)
        else:
            self._plain = None
            self._command = self._steer(snapshot, setpoint, settings, step_s)
        self._before = snapshot
        self._applied = self._command.inputs if applied is None else _within_range(applied)
        return self._command

    def _steer(
        self, snapshot: Snapshot, setpoint: Setpoint, settings: Settings, step_s: float
    ) -> Command:
        # 1. Estimate the attitude, rate and disturbance, and predict them to when the command acts.
        gains = self._estimate(snapshot, setpoint, settings)
        state = self._estimator.predict(setpoint.inertial_rate_rad_s)

        # 2. The error c⁻¹·d, the short way round, as roll, pitch and yaw.
        ahead = setpoint_after(setpoint, state.lead_s)
        error_rad = attitude_error_rad(
            state.inertial_from_body, ahead, tait_bryan=settings.tait_bryan
        )

        # 3. The angle PIDs give a wanted rate, held under the braking curve and the rate limit.
        demand = self._cascade.angle_loops(error_rad, state, setpoint, gains, step_s)

        # 4. The rate PIDs give a wanted acceleration.
        wanted_rad_s2 = self._cascade.rate_loops(demand, state, gains, step_s)

        # 5. Allocate it, less the disturbance: through the inertia to a torque, and on to inputs.
        # Where the inputs do nothing or the ground holds the vessel, trim would only wind up.
        responds = (False,) * 3 if snapshot.grounded else self._estimator.corrections.responds
        trim_rad_s2 = triple([state.disturbance_rad_s2[i] * responds[i] for i in (0, 1, 2)])
        spin_rad_s, pointing = math.hypot(*demand.closing_rad_s), setpoint.pointing_axis
        inputs, at_limit = allocate(wanted_rad_s2, trim_rad_s2, spin_rad_s, pointing, gains)
        self._cascade.at_limit = [at_limit[i] or not responds[i] for i in (0, 1, 2)]

        # 6. Fit the inputs to the actuators: pulses for thrusters, and a rate for surfaces.
        for axis in (0, 1, 2):
            is_steered = gains.authority_rad_s2[axis] and not setpoint.manual_axes[axis]
            inputs[axis] = (
                self._fitted(axis, inputs[axis], demand, state, step_s) if is_steered else 0.0
            )
        return self._report(triple(inputs), snapshot, setpoint, demand)

    def _estimate(self, snapshot: Snapshot, setpoint: Setpoint, settings: Settings) -> Schedule:
        """Bring the estimates and the adaptation up to this snapshot, and schedule the gains."""
        estimator, motion = self._estimator, None
        if _is_another_vessel(self._vessel, snapshot) or settings.adapt != self._adapts:
            # The delay belongs to the link, so it alone carries over.
            kept = estimator.corrections if settings.adapt else Corrections()
            self._adaptation, self._oscillation = (
                Adaptation(kept.delay_ticks),
                OscillationDetector(),
            )
            estimator.corrections, estimator.meter = self._adaptation.corrections, TurnMeter()
        elif self._before:
            bandwidths_rad_s, use_parts = self._gains.observer_rad_s, settings.measure_parts
            motion = estimator.follow(
                snapshot, self._applied, bandwidths_rad_s, use_parts=use_parts, adapt=settings.adapt
            )
        self._vessel, self._adapts = snapshot, settings.adapt
        if motion is None:
            estimator.restart(snapshot, self._applied)
            self._cascade, self._modulators = Cascade(), [Modulator(axis) for axis in range(3)]
        if motion is None or snapshot.grounded:
            self._adaptation.restart()
        elif settings.adapt:
            disturbance_rad_s2, shares = estimator.observer.disturbance_rad_s2, self._gains.shares
            self._adaptation.update(
                snapshot,
                motion,
                estimator.plant,
                disturbance_rad_s2,
                shares,
                setpoint.manual_axes,
                self._oscillation.frequency_hz,
            )
            self._oscillation.watch_bend(estimator.observer.bend_rad, estimator.ticks.mean_gap_s)
            estimator.correct(self._adaptation.corrections)

        ticks, shares = estimator.ticks, self._oscillation.shares
        facts = (
            settings,
            estimator.plant,
            estimator.corrections,
            shares,
            ticks.tick_s,
            ticks.mean_gap_s,
            self._oscillation.effort_share,
            self._oscillation.roll_share,
        )
        if facts != self._scheduled_for:
            self._scheduled_for, self._gains = facts, schedule(*facts)
        return self._gains

    def _fitted(
        self, axis: int, input_: float, demand: Demand, state: State, step_s: float
    ) -> float:
        gains, last_input = self._gains, self._applied[axis]
        if gains.settings.adapt:
            # In a fast turn the gyroscopic torque comes and goes, which is no sign of oscillation.
            disturbance_rad_s2 = state.disturbance_rad_s2[axis]
            disturbance_rad_s2 -= clamp(disturbance_rad_s2, math.hypot(*state.rate_rad_s) ** 2 / 2)
            self._oscillation.axes[axis].watch(
                input_,
                disturbance_rad_s2 / gains.authority_rad_s2[axis],
                gains.harmless_swing[axis],
                self._estimator.observer.innovation_rad[axis],
                gains.observer_rad_s[axis],
                step_s,
            )
            input_ = self._adaptation.doublets[axis].applied_to(input_, last_input)
        input_ = self._modulators[axis].pulsed(input_, demand, state, gains)
        most = gains.slew_per_s[axis] * step_s
        return min(max(input_, last_input - most), last_input + most)

    def _report(
        self, inputs: Vector3, snapshot: Snapshot, setpoint: Setpoint, demand: Demand
    ) -> Command:
        gains, estimator = self._gains, self._estimator
        corrections, tait_bryan = estimator.corrections, gains.settings.tait_bryan
        return Command(
            inputs=inputs,
            error_rad=attitude_error_rad(
                snapshot.inertial_from_body, setpoint, tait_bryan=tait_bryan
            ),
            wanted_rate_rad_s=demand.rate_rad_s,
            angle_terms_rad_s=terms_of(self._cascade.angle_pids),
            rate_terms_rad_s2=terms_of(self._cascade.rate_pids),
            feedforward_rad_s2=demand.feedforward_rad_s2,
            authority_rad_s2=gains.authority_rad_s2,
            effectiveness=diagonal(corrections.effectiveness),
            delay_s=corrections.delay_ticks * estimator.ticks.tick_s,
            tick_s=estimator.ticks.tick_s,
            wobble_hz=self._oscillation.frequency_hz,
            estimated_rate_rad_s=triple(estimator.observer.rate_rad_s),
            disturbance_rad_s2=triple(estimator.observer.disturbance_rad_s2),
            angle_gains=gains.angle_gains,
            rate_gains=gains.rate_gains,
            bandwidth_share=gains.shares,
            backoff=gains.reasons,
            rate_source=estimator.meter.source,
            is_unresponsive=False in corrections.responds,
        )


def _is_another_vessel(before: Snapshot | None, now: Snapshot) -> bool:
    if before is None or before.vessel_serial != now.vessel_serial:
        return True
    was, is_now = sum(before.inertia_kg_m2), sum(now.inertia_kg_m2)
    return was > _INERTIA_JUMP * is_now or is_now > _INERTIA_JUMP * was


def _is_usable(snapshot: Snapshot, setpoint: Setpoint) -> bool:
    total = snapshot.time_s + sum(snapshot.inertial_from_body) + sum(setpoint.inertial_from_desired)
    rates_rad_s = math.hypot(*setpoint.inertial_rate_rad_s, setpoint.spin_rad_s)
    is_rotation = 0.5 < math.hypot(*snapshot.inertial_from_body) < 2
    return math.isfinite(total + sum(setpoint.pointing_axis)) and is_rotation and rates_rad_s < 1e4


def _within_range(inputs: Vector3) -> Vector3:
    return triple([0.0 if math.isnan(each) else clamp(each, 1.0) for each in inputs])
