"""Inputs that do nothing while the game still reports their torque."""

import dataclasses

import numpy as np
import pytest

from autopilot.bench.simple_draws import draw_trial
from autopilot.identification.doublet import DoubletTest
from autopilot.offline import Trial
from autopilot.signals import AXES, Setpoint
from support.offline import Tampered, attitude, craft, fly, largest_input, off_deg, turn

LOST_S, BACK_S = 4.0, 10.0
THIN_AIR = {"stiffness": 1, "damping": dict.fromkeys(AXES, 1)}
VESSELS = {
    "wheels": ("probe", {}),
    "wheels in thin air": ("probe", {"air": THIN_AIR}),
    "a lagging gimbal": ("booster", {"inertia": dict.fromkeys(AXES, 40_000)}),
    "surfaces in thin air": ("jet", {"air": THIN_AIR}),
    "surfaces in thick air": ("jet", {}),
}


def flat_battery(vessel):
    """The target moves by a degree while the power is off."""
    name, changes = VESSELS[vessel]
    live, dead = craft(name, **changes), craft(name, **changes, effectiveness=0)
    setpoints = Setpoint(attitude(pitch=1)), Setpoint(attitude(pitch=2))
    refits = ((LOST_S, dead), (BACK_S, live))
    return Trial(live, BACK_S + 5, lambda t: setpoints[t > LOST_S + 1], refits=refits)


def times_dead_s(trial):
    return [seen.time_s for seen, _, command in fly(trial) if command.is_unresponsive]


@pytest.mark.parametrize("vessel", VESSELS)
def test_a_flat_battery_winds_nothing_up(vessel):
    flight = fly(flat_battery(vessel))
    after = [moment for moment in flight if moment.snapshot.time_s >= BACK_S]
    assert largest_input(flight, 8, BACK_S) < 1.1 * largest_input(flight, 6, 8) < 0.5
    assert max(map(off_deg, after)) < off_deg(after[0]) + 0.01
    assert off_deg(flight[-1]) < 0.01


def test_flat_wheels_in_vacuum_keep_a_small_input():
    setpoints = Setpoint(attitude(pitch=5)), Setpoint(attitude(pitch=6))
    refits = ((3.0, craft("probe", effectiveness=0)), (9.0, craft("probe")))
    flight = fly(Trial(craft("probe"), 12, lambda t: setpoints[t > 4], refits=refits))
    assert largest_input(flight, 6, 9) < 0.05
    assert max(map(off_deg, flight[450:])) < 1.01
    assert off_deg(flight[-1]) < 0.01


def test_an_integral_gain_rests_while_the_inputs_are_dead():
    gains = {"all": {"rate": {"ki": 5}, "angle": {"ki": 1}}}
    flight = fly(flat_battery("wheels"), gains=gains)
    early, late = (largest_input(flight, from_s, from_s + 1) for from_s in (7, BACK_S - 1))
    assert 0 < late < 1.05 * early


@pytest.mark.parametrize("vessel", VESSELS)
def test_the_inputs_count_as_dead_only_while_they_are(vessel):
    dead_s = times_dead_s(flat_battery(vessel))
    assert LOST_S < dead_s[0] < LOST_S + 2
    assert BACK_S <= dead_s[-1] < BACK_S + 0.7


def test_dead_inputs_are_found_when_most_ticks_are_missed():
    setpoints = Setpoint(attitude(pitch=1)), Setpoint(attitude(pitch=1.05))
    refits = ((10.0, craft("probe", effectiveness=0)), (22.0, craft("probe")))
    trial = Trial(craft("probe"), 25, lambda t: setpoints[t > 11], refits=refits, skipped_share=0.6)
    assert max(map(off_deg, fly(trial)[500:])) < 0.1


def test_thrusters_at_rest_do_not_stay_dead():
    live = craft("tug", inertia=dict.fromkeys(AXES, 1000))
    refits = ((LOST_S, craft("tug", inertia=live.inertia, effectiveness=0)), (BACK_S, live))
    setpoints = Setpoint(attitude()), Setpoint(attitude(pitch=1))
    trial = Trial(live, BACK_S + 3, lambda t: setpoints[5 < t < 8], refits=refits)
    assert times_dead_s(trial)[-1] < BACK_S + 1


def test_weak_thrusters_fly_on_beside_flat_wheels():
    def vessel(wheel_n_m):
        wheels = {"kind": "wheel", "torque": dict.fromkeys(AXES, wheel_n_m)}
        thrusters = {"kind": "rcs", "torque": dict.fromkeys(AXES, 300), "threshold": 0.05}
        return craft("probe", inertia=dict.fromkeys(AXES, 1000), actuators=[wheels, thrusters])

    def still_reported(_, seen):
        torques = seen.torque_n_m._replace(wheel=(5000,) * 3)
        return seen._replace(torque_n_m=torques, negative_torque_n_m=torques)

    setpoints = Setpoint(attitude(pitch=1)), Setpoint(attitude(pitch=10))
    trial = Trial(vessel(5000), 20, lambda t: setpoints[t > 5], refits=((LOST_S, vessel(0)),))
    assert max(map(off_deg, fly(trial, Tampered(still_reported))[-200:])) < 0.1


def test_trim_that_keeps_rising_is_not_taken_for_dead_inputs():
    # As when fuel drains from one side: the input grows while the vessel stays still.
    refits = tuple(
        (3 + step / 50, craft("booster", disturbance={"pitch": 600 * step})) for step in range(200)
    )
    trial = turn("booster", 9, pitch=2, refits=refits)
    flight = fly(trial)
    assert largest_input(flight, 8) > 0.3
    assert max(map(off_deg, flight[150:])) < 0.5
    assert not times_dead_s(trial)


def test_a_fit_that_overrates_the_torque_does_not_make_the_inputs_look_dead():
    assert not times_dead_s(dataclasses.replace(draw_trial(100, 1092), duration_s=8))


def test_doublets_that_start_together_are_told_apart():
    """Roll and pitch both wind up at once, and each doublet could otherwise stand for the other."""
    doublets = [DoubletTest(), DoubletTest()]
    for started, doublet in enumerate(doublets):
        assert doublet.watch(1.0, 2.0, 1.0, 0.0, 2, is_dead=False, started=started)
    first, second = ([doublet.applied_to(0.0, 0.0) for _ in range(12)] for doublet in doublets)
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.6
