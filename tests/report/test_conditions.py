import itertools

import pytest

from autopilot.report.verdict import Verdict
from autopilot.signals import Backoff, RateSource, Standby, Terms
from support.reports import record, scripted


def verdict_on(tmp_path, ticks):
    return Verdict.of(record(tmp_path / "flight.csv", ticks), "flight")


@pytest.mark.parametrize(
    ("steps", "missed", "total"),
    [
        ([1] * 40, 0, 40),
        ([1, 1, 2, 1, 4] * 8, 32, 72),
        ([1] * 15 + [4] * 15 + [1] * 15, 0, 45),
        ([3] * 12 + [6] + [3] * 12, 1, 26),
    ],
    ids=["none", "some", "physics warp", "one in physics warp"],
)
def test_missed_ticks_are_counted_and_physics_warp_is_not(tmp_path, steps, missed, total):
    ticks = list(scripted(2, lambda _: 0.0))
    verdict = verdict_on(tmp_path, (ticks[row] for row in itertools.accumulate([0, *steps])))
    assert verdict.as_json()["missed_ticks"] == {"missed": missed, "total": total}
    assert (f"Missed {missed} of {total} ticks" in verdict.headline()) == bool(missed)


def test_ticks_that_pass_in_standby_are_not_missed(tmp_path):
    first, (seen, *rest), last = list(scripted(1, lambda _: 0.0))[::20]
    ticks = [first, (seen._replace(standby=Standby.SAS_ON), *rest), last]
    assert verdict_on(tmp_path, ticks).missed_ticks.missed == 0


def test_each_back_off_is_told_with_its_reason(tmp_path):
    def backed_off(row, command):
        if 50 <= row <= 100 or 110 <= row <= 120 or row >= 200:
            share = 0.4 if row == 60 else 0.5
            reasons = (None, Backoff.OSCILLATION, Backoff.OSCILLATION if row < 200 else None)
            return command._replace(backoff=reasons, bandwidth_share=(1.0, share, 0.9))
        return command

    ticks = scripted(
        5,
        lambda _: 0.0,
        angle_gains=Terms(p=(5.0, 2.5, 5.0)),
        rate_source=RateSource.PARTS_REJECTED,
    )
    verdict = verdict_on(
        tmp_path, ((s, p, backed_off(row, c), label) for row, (s, p, c, label) in enumerate(ticks))
    )
    assert [(each.axes, each.start_s, each.end_s) for each in verdict.backoffs] == [
        (("pitch", "yaw"), 1.0, 2.4),
        (("pitch",), 4.0, 4.98),
    ]
    gains, parts, first, _ = verdict.remarks
    assert gains.endswith("angle kp 5 / 2.5 / 5.")
    assert "fell back on the vessel's own rate" in parts
    assert first.endswith("as low as 40% of the config's, because the inputs oscillate.")
    assert [event.text for event in verdict.events] == verdict.remarks[2:]
