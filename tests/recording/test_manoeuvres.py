import math

import pytest

from autopilot.recording.manoeuvres import manoeuvres
from autopilot.signals import Standby, Steer
from frames import Quaternion
from support.reports import pitched, record, scripted


@pytest.fixture
def cut(tmp_path):
    return lambda ticks: manoeuvres(record(tmp_path / "flight.csv", ticks))


def test_each_new_target_is_measured_from_its_own_start(cut):
    def target(t):
        return 20.0 if t < 5 else -20.0

    def pitch(t):
        return 20 - 20 * math.exp(-3 * t) if t < 5 else -20 + 40 * math.exp(-3 * (t - 5))

    first, second = cut(scripted(10, pitch, target, inputs=(0.0, -1.0, 0.5)))
    assert (first.rows, second.rows) == (slice(0, 250), slice(250, 500))
    assert (second.label, second.size_deg) == ("pitch -20.00°", pytest.approx(40))
    assert first.figures.settle_s == pytest.approx(math.log(20) / 3, abs=0.02)
    assert second.figures.settle_s == pytest.approx(math.log(40) / 3, abs=0.02)
    assert second.figures.saturated_s == pytest.approx(4.98)
    assert second.figures.effort_s == pytest.approx(1.5 * 4.98)
    # The last 5 s would include the whole approach.
    assert second.figures.hold_deg < 0.01


def test_a_jump_splits_even_under_the_same_label(cut):
    ticks = scripted(6, lambda _: 0.0, lambda t: 30.0 * (t >= 3))
    assert [each.start_s for each in cut((*tick[:3], "node") for tick in ticks)] == [0, 3]


def test_a_new_mode_splits_even_without_a_jump(cut):
    ticks = scripted(6, lambda _: 0.0)
    found = cut((*tick[:3], "hold" if tick[0].time_s < 3 else "prograde") for tick in ticks)
    assert [each.label for each in found] == ["hold", "prograde"]


def test_standby_and_nonsense_belong_to_no_manoeuvre(cut):
    ticks = list(scripted(6, lambda _: 0.0))
    ticks[100:150] = [(s._replace(standby=Standby.SAS_ON), *rest) for s, *rest in ticks[100:150]]
    ticks[290] = (*ticks[290][:2], ticks[290][2]._replace(error_rad=(math.nan,) * 3), "")
    assert [each.rows for each in cut(ticks)] == [slice(0, 100), slice(150, 290)]


def test_a_target_nudged_on_every_tick_is_one_steered_manoeuvre(cut):
    (ascent,) = cut(scripted(8, lambda t: 2 * t, lambda t: 2 * t))
    assert ascent.is_steered
    assert ascent.label == "pitch 0.00° … pitch 15.96°"


def test_quick_steps_stay_together_and_the_last_begins_a_manoeuvre(cut):
    found = cut(scripted(10, lambda _: 0.0, lambda t: 5.0 * min(t // 0.5, 10)))
    assert [(each.start_s, each.is_steered) for each in found] == [(0, True), (5, False)]


def test_a_fast_frame_and_a_free_roll_are_no_jumps(cut):
    def changed(snapshot, setpoint, command, _):
        roll = Quaternion.from_rotation_vector((float(snapshot.time_s > 3), 0.0, 0.0))
        rate_rad_s = (0.0, math.radians(100), 0.0)
        setpoint = type(setpoint)(pitched(100 * snapshot.time_s) * roll, rate_rad_s, Steer.NOSE)
        return snapshot, setpoint, command, "target"

    (only,) = cut(changed(*tick) for tick in scripted(6, lambda _: 0.0))
    assert not only.is_steered


@pytest.mark.parametrize(
    ("pitch", "duration_s", "settle_s"),
    [
        (lambda t: 20 * math.exp(-3 * t), 1.3, 1.0),
        (lambda t: 20 - 10 * t, 2.0, None),
        (lambda t: 1.3 * math.cos(t), 11.0, None),
    ],
    ids=["comes to rest", "passes through", "keeps swinging"],
)
def test_a_turn_that_ends_on_arrival_has_settled_only_at_rest(cut, pitch, duration_s, settle_s):
    (turn,) = cut(scripted(duration_s, pitch))
    assert turn.figures.settle_s == pytest.approx(settle_s, abs=0.02)
