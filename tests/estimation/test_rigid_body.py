import math
import random

import pytest

from autopilot.config.model import Config
from autopilot.estimation.rigid_body import TurnMeter
from autopilot.guidance import Aim
from autopilot.offline import track_of
from autopilot.signals import PartAttitude, RateSource, Snapshot, Torques
from autopilot.status import PARTS_REJECTED, Tick
from frames import Quaternion
from support.offline import Tampered, attitude, fly, off_deg, turn

MOUNTS = [attitude(), attitude(yaw=90), attitude(pitch=-40, roll=170), attitude(10, 20, 30)]


def fly_with_parts(faulty, fault, target=None, **config):
    """A turn, in which the first few parts are where `fault(snapshot)` says, or gone at None."""

    def with_parts(_, seen):
        bases = [fault(seen) if i < faulty else seen.inertial_from_body for i in range(4)]
        parts = [
            PartAttitude(i + 1, 4000.0 - 500 * i, base * MOUNTS[i])
            for i, base in enumerate(bases)
            if base is not None
        ]
        return seen._replace(parts=tuple(parts))

    trial = turn("capsule", 4, **target or {"yaw": 20})
    return fly(trial, Tampered(with_parts, Config(**config)))


def rotor(seen):
    return seen.inertial_from_body * attitude(roll=400 * seen.time_s)


def hinge(seen):
    return seen.inertial_from_body * attitude(pitch=5 * max(0, seen.time_s - 1))


def loose(seen):
    return seen.inertial_from_body * attitude(yaw=random.Random(seen.time_s).gauss(0, 3))


def dropped(seen):
    return seen.inertial_from_body if seen.time_s < 0.5 else attitude(30 * seen.time_s, 5)


def destroyed(seen):
    return seen.inertial_from_body if seen.time_s < 0.5 else None


def frozen(_):
    return attitude()


def assert_flown_well(flight):
    assert off_deg(flight[-1]) < 0.1
    assert track_of(flight).figures().overshoot_deg < 0.5


def notices(moment):
    return Tick(moment.snapshot, Aim(moment.setpoint), moment.command, "", 0.0).status().notices


def test_the_turn_is_the_parts_mean_by_mass_in_body_axes():
    start = attitude(50, -20, 110)

    def seen(time_s, *turns_rad):
        own, *others = (start * Quaternion.from_rotation_vector((0, a, 0)) for a in turns_rad)
        parts = tuple(
            map(PartAttitude, (1, 2), (1.0, 3.0), map(Quaternion.__mul__, others, MOUNTS))
        )
        return Snapshot(time_s, own, (0, 0.2, 0), (1, 1, 1), Torques(), parts=parts)

    found = TurnMeter().measure(seen(0, 0, 0, 0), seen(0.02, 0.004, 0.001, 0.003), use_parts=True)
    assert found.rigid_rad == pytest.approx((0, 0.0025, 0), abs=1e-9)
    assert found.control_point_rad == pytest.approx((0, 0.004, 0), abs=1e-9)


@pytest.mark.parametrize("fault", [rotor, hinge, loose, dropped, destroyed, frozen])
def test_the_two_heaviest_parts_going_their_own_way_are_left_out(fault):
    flight = fly_with_parts(2, fault)
    assert_flown_well(flight)
    assert flight[-1].command.rate_source is RateSource.PARTS
    assert not notices(flight[-1])


@pytest.mark.parametrize("fault", [rotor, frozen])
def test_when_no_part_follows_the_vessel_its_own_rate_is_used_with_a_notice(fault):
    flight = fly_with_parts(4, fault)
    assert_flown_well(flight)
    assert notices(flight[-1]) == (PARTS_REJECTED,)


@pytest.mark.parametrize("target", [{"pitch": 3}, {"roll": 40}])
def test_frozen_parts_are_found_before_they_have_drifted_far(target):
    assert_flown_well(fly_with_parts(4, frozen, target))


def test_parts_can_be_switched_off():
    flight = fly_with_parts(4, loose, measure_parts=False)
    bare = fly(turn("capsule", 4, yaw=20, root_rate_only=True))
    assert [m.command for m in flight] == [m.command for m in bare]
    assert {m.command.rate_source for m in flight} == {RateSource.VESSEL}


def test_an_attitude_that_jumps_without_a_rate_is_no_turn():
    before = Snapshot(0.0, attitude(), (0, 0, 0), (1, 1, 1), Torques())
    now = before._replace(time_s=0.02, inertial_from_body=attitude(yaw=math.degrees(0.5)))
    assert TurnMeter().measure(before, now, use_parts=True) is None
