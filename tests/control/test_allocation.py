import numpy as np
import pytest

from autopilot.config.model import Config
from autopilot.control.allocation import allocate
from autopilot.control.schedule import schedule
from autopilot.control.settings import Settings
from autopilot.plant import Corrections, Plant
from autopilot.signals import NOSE, ZERO, Snapshot, Torques
from frames import Quaternion

TENSOR = np.array([[1000.0, 200, -300], [200, 2000, 500], [-300, 500, 4000]])
POSITIVE, NEGATIVE = (900.0, 1000.0, 1200.0), (500.0, 2000.0, 700.0)
EFFECTIVENESS = ((1.2, 0.0, 0.1), (0.0, -0.8, 0.0), (0.2, 0.0, 1.0))


def allocated(wanted_rad_s2, disturbance_rad_s2=ZERO):
    """The acceleration that the inputs give by Euler's equation, the inputs, and their limits."""
    seen = Snapshot(0, Quaternion.identity(), ZERO, (1000, 2000, 4000), Torques(POSITIVE))
    seen = seen._replace(
        negative_torque_n_m=Torques(NEGATIVE), inertia_products_kg_m2=(200, -300, 500)
    )
    corrections = Corrections(EFFECTIVENESS)
    gains = schedule(
        Settings.of(Config()), Plant.reported(seen), corrections, (1, 1, 1), 0.02, 0.02
    )
    inputs, at_limit = allocate(tuple(wanted_rad_s2), tuple(disturbance_rad_s2), 0.0, NOSE, gains)
    moments = np.diag(TENSOR)
    reported_rad_s2 = inputs * np.where(np.greater(inputs, 0), POSITIVE, NEGATIVE) / moments
    torque_n_m = moments * (EFFECTIVENESS @ reported_rad_s2)
    return np.linalg.solve(TENSOR, torque_n_m) + disturbance_rad_s2, inputs, at_limit


def test_the_inputs_give_the_wanted_acceleration_against_a_disturbance():
    for wanted, disturbance in np.random.default_rng(0).uniform(-0.04, 0.04, (30, 2, 3)).tolist():
        acceleration, _, at_limit = allocated(wanted, disturbance)
        assert acceleration == pytest.approx(wanted)
        assert not any(at_limit)


@pytest.mark.parametrize("way", [(0, 3, 4), (0, -3, 4), (0, 5, -1), (-5, 0, 0)])
def test_too_much_is_scaled_down_whole(way):
    acceleration, inputs, at_limit = allocated(way)
    assert acceleration / np.linalg.norm(acceleration) == pytest.approx(way / np.linalg.norm(way))
    assert max(map(abs, inputs)) == pytest.approx(1)
    assert all(at_limit[axis] for axis in range(3) if way[axis])
