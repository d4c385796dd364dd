import math

import numpy as np
import pytest
from scipy.signal import lti

from autopilot import plant
from autopilot.matrices import IDENTITY
from autopilot.plant import Actuators, Authority, ByKind, Mode, Plant
from autopilot.signals import ZERO, Snapshot, Torques
from frames import Quaternion

SEEN = Snapshot(0.0, Quaternion.identity(), ZERO, (100.0, 200.0, 400.0), Torques((200.0,) * 3))


def answer(kind, input_, ticks):
    """The torque after a step, where the positive sense gives 2 and the negative 1."""
    actuators, authority = Actuators(), Authority.of(ByKind(**{kind: 2}), ByKind(**{kind: 1}))
    return [actuators.step(input_, authority, 0.02) for _ in range(ticks)][-1]


def test_the_authority_is_each_senses_torque_over_the_inertia():
    seen = SEEN._replace(negative_torque_n_m=Torques(rcs=(50.0,) * 3, other=(50.0,) * 3))
    pitch = Plant.reported(seen).axes[1]
    assert pitch.positive_rad_s2 == ByKind(wheel=1)
    assert pitch.negative_rad_s2 == ByKind(wheel=0.25, rcs=0.25)
    assert (pitch.mean_rad_s2, pitch.weaker_rad_s2) == (0.75, 0.5)
    assert Plant.reported(seen, (False, True, False)).axes[1][:2] == pitch[1::-1]


def test_the_products_of_inertia_give_eulers_acceleration():
    tensor = np.array([[100, 20, -30], [20, 200, 50], [-30, 50, 400]])
    found = Plant.reported(SEEN._replace(inertia_products_kg_m2=(20, -30, 50)))
    torque_n_m = np.array([3, -5, 7])
    acceleration = np.array(found.acceleration_from_torque) @ (torque_n_m / np.diag(tensor))
    assert acceleration == pytest.approx(np.linalg.solve(tensor, torque_n_m))


def test_a_gimbal_does_not_roll_a_stack_whose_control_point_is_bent_aside():
    seen = SEEN._replace(torque_n_m=Torques(gimbal=(0, 50, 50)), inertia_products_kg_m2=(9, -9, 0))
    assert Plant.reported(seen).acceleration_from_torque[0] == (1, 0, 0)


@pytest.mark.parametrize(
    ("inertia_kg_m2", "fins_n_m", "is_shared"),
    [
        ((10, 500, 500), (9, 40, 40), True),
        ((10, 500, 500), (9, 40, 15), False),
        ((300, 500, 750), (9, 40, 40), False),
        ((10, 500, 500), ZERO, False),
    ],
)
def test_only_a_rockets_fins_count_as_shared(inertia_kg_m2, fins_n_m, is_shared):
    seen = SEEN._replace(inertia_kg_m2=inertia_kg_m2, torque_n_m=Torques(surface=fins_n_m))
    assert Plant.reported(seen).has_shared_fins == is_shared


def test_a_mode_steps_as_scipys():
    (pole, weight), swing, bends_rad = Mode(1.3, 0.05).step(0.02), 0j, [0.0]
    for _ in range(100):
        swing = pole * swing + weight
        bends_rad.append(swing.real)
    frequency_rad_s = math.tau * 1.3
    system = lti(1, [1, 0.1 * frequency_rad_s, frequency_rad_s**2])
    assert bends_rad == pytest.approx(system.step(T=0.02 * np.arange(101))[1])


@pytest.mark.parametrize("nonsense", [math.nan, math.inf, -1e9, 1e300])
def test_nonsense_counts_as_nothing(nonsense):
    triple = (nonsense,) * 3
    for key, value in (("inertia_kg_m2", triple), ("torque_n_m", Torques(triple))):
        assert not any(a.mean_rad_s2 for a in Plant.reported(SEEN._replace(**{key: value})).axes)
    askew = Plant.reported(SEEN._replace(inertia_products_kg_m2=triple))
    assert askew.acceleration_from_torque == IDENTITY


@pytest.mark.parametrize(
    ("kind", "lag_s"), [("wheel", plant.WHEEL_LAG_S), ("gimbal", plant.GIMBAL_LAG_S)]
)
def test_wheels_and_gimbals_are_first_order_lags(kind, lag_s):
    share = 1 - math.exp(-0.06 / lag_s)
    assert [answer(kind, 1, 3), answer(kind, -1, 3)] == pytest.approx([2 * share, -share])


def test_thrusters_are_instant_but_ignore_small_inputs():
    assert [answer("rcs", each, 1) for each in (0.5, 0.049, -0.05)] == [1, 0, -0.05]


def test_surfaces_move_at_a_steady_rate():
    assert answer("surface", -1, 10) == pytest.approx(-0.2 * plant.SURFACE_RATE_PER_S)
    assert answer("surface", 0.5, 50) == pytest.approx(1)
