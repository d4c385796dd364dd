import json

import numpy as np
import pytest

from autopilot.bench.outcome import ending_of
from autopilot.bench.simple_draws import draw_trial, true_authorities_rad_s2, why_unflyable
from autopilot.offline import Track
from support.cli import run_cli
from support.offline import craft, turn

TIME_S = np.arange(0, 60, 0.02)


def test_a_seeded_sample_settles():
    result = json.loads(run_cli("bench", "--random", "12", "--seed", "1", "--json").out)
    assert (result["flights"], result["settled"], result["failures"]) == (12, 12, [])


def test_a_config_that_cannot_fly_is_reported(tmp_path):
    (path := tmp_path / "limp.yaml").write_text("gains: {all: {angle: {kp: 0}}}")
    printed = run_cli("bench", "--random", "1", "--seed", "1", "--config", str(path)).out
    assert "Settled: 0 of 1" in printed
    assert "Draw 0 of seed 1" in printed


def test_a_seed_alone_is_a_mistake():
    result = run_cli("bench", "--seed", "3")
    assert result.code == 2
    assert "--random" in result.err


def test_the_draws_span_the_stated_ranges():
    trials = [draw_trial(0, number) for number in range(400)]
    crafts = [trial.craft for trial in trials]
    reported = [a / c.effectiveness.yaw for c in crafts for a in true_authorities_rad_s2(c)]
    assert (min(reported), max(reported)) == pytest.approx((0.003, 500))
    assert {each.delay for each in crafts} == {1, 2, 3, 4, 5}
    bends_hz = [each.flex.hz for each in crafts if each.flex]
    assert (min(bends_hz), max(bends_hz)) == pytest.approx((0.7, 5), rel=0.1)
    assert {each.air.stiffness > 0 for each in crafts if each.air} == {True, False}
    assert {len(trial.refits) for trial in trials} == {0, 1, 2}
    assert draw_trial(0, 7).craft == crafts[7] != draw_trial(1, 7).craft


def test_only_hopeless_craft_are_left_out():
    tiny = {"pitch": 20, "roll": 20, "yaw": 20}
    assert why_unflyable(turn("tug", 1)) is None
    assert why_unflyable(turn(craft("probe", inertia=tiny), 1)) is None
    assert "RCS" in why_unflyable(turn(craft("tug", inertia=tiny), 1))
    assert why_unflyable(turn(craft("jet", air={"stiffness": -3e5}), 1)) is None
    assert "air" in why_unflyable(turn(craft("jet", air={"stiffness": -3e5}, tick=0.1), 1))


@pytest.mark.parametrize(
    ("error_deg", "inputs", "ending"),
    [
        (40 * np.exp(-TIME_S), 0 * TIME_S, "settled"),
        (40 * np.exp(-TIME_S / 20), 0 * TIME_S, "unsettled"),
        (3 * np.sin(4 * TIME_S), 0 * TIME_S, "limit-cycle"),
        (0.9 * np.sin(4 * TIME_S), 0 * TIME_S, "limit-cycle"),
        (0 * TIME_S, np.sin(60 * TIME_S), "limit-cycle"),
        (170 * np.sin(TIME_S), 0 * TIME_S, "diverged"),
    ],
)
def test_endings_are_told_apart(error_deg, inputs, ending):
    track = Track(TIME_S, np.outer(np.radians(error_deg), (0, 1, 0)), np.outer(inputs, (0, 1, 0)))
    assert ending_of(track, track.figures(), duration_s=60) == ending
