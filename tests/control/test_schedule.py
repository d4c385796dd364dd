import pytest

from autopilot.signals import Backoff
from support.offline import craft, fly, turn

GAINS = {"angle": {"kp": 4, "ki": 0.5, "kd": 0.1}, "rate": {"kp": 10, "ki": 2, "kd": 0.05}}


@pytest.mark.parametrize(
    ("name", "changes", "reason"),
    [
        ("probe", {}, None),
        ("probe", {"delay": 6}, Backoff.DELAY),
        ("station", {}, Backoff.LITTLE_TORQUE),
        ("capsule", {"effectiveness": 0}, Backoff.NO_RESPONSE),
    ],
)
def test_the_gains_in_force_are_the_configs_times_the_reported_share(name, changes, reason):
    flight = fly(turn(craft(name, **changes), 3, pitch=10), gains={"all": GAINS})
    assert flight[-1].command.backoff[1] is reason
    for _, _, command in flight:
        share = command.bandwidth_share[1]
        assert (share < 1) == (command.backoff[1] is not None)
        for loop, found in (("angle", command.angle_gains), ("rate", command.rate_gains)):
            kp, ki, kd = GAINS[loop].values()
            expected = [kp * share, ki * share**2, kd * share]
            assert [term[1] for term in found] == pytest.approx(expected)


def test_the_reported_gain_is_the_one_that_acts():
    command = fly(turn(craft("station", noise=0), 0.02, pitch=0.01))[0].command
    assert command.bandwidth_share[1] < 1
    expected_rad_s = command.angle_gains.p[1] * command.error_rad[1]
    assert command.angle_terms_rad_s.p[1] == pytest.approx(expected_rad_s)
    expected_rad_s2 = command.rate_gains.p[1] * command.wanted_rate_rad_s[1]
    assert command.rate_terms_rad_s2.p[1] == pytest.approx(expected_rad_s2)
