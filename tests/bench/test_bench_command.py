import json
from xml.etree import ElementTree

import numpy as np
import pytest

from autopilot.bench.outcome import count_reversals, rebound_deg
from support.cli import run_cli


def bench(*arguments):
    result = run_cli("bench", *map(str, arguments), "--json")
    assert result.code == 0, result.err
    return json.loads(result.out)


def test_the_ratio_is_against_the_best_peer_that_was_calm():
    pytest.importorskip("mujoco")
    result = bench("--proving-ground", "--only", "Tanker-30")
    flight = result["scenarios"]["tanker-30"]
    assert result["peers_good"] == {"krpc-0.7-dev": 1, "mechjeb": 0, "kos": 0}
    assert flight["ratio"] == (
        pytest.approx((flight["settle_s"] + 1) / 9.2) if flight["good"] else None
    )


def test_a_flight_through_krpc_is_the_one_in_process():
    direct, served = (bench("--only", "capsule-5", *flag) for flag in ([], ["--krpc"]))
    ours = direct["scenarios"]["capsule-5"]
    assert served["scenarios"]["capsule-5"]["settle_s"] == pytest.approx(ours["settle_s"], abs=0.1)
    assert ours["ratio"] == pytest.approx(ours["settle_s"] / 0.8)


def test_a_config_that_cannot_fly_misses_the_faults_figures(tmp_path):
    (path := tmp_path / "limp.yaml").write_text("gains: {all: {angle: {kp: 0}}}")
    result = bench("--faults", "--only", "lopsided-2", "--config", path)
    assert result["scenarios"]["lopsided-2"]["missed"] == ["settle", "overshoot"]
    assert result["right"] == 0


def test_the_plot_is_drawn_and_never_overwritten(tmp_path):
    bench("--only", "capsule-5", "--plot", path := tmp_path / "times.svg")
    assert "capsule-5" in ElementTree.parse(path).getroot().itertext()
    assert "already exists" in run_cli("bench", "--plot", str(path)).err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--faults --weak-rcs", "Run one at a time"),
        ("--faults --root-rate", "--root-rate goes with --proving-ground"),
        ("--only capsule-9", "Did you mean 'capsule-90'?"),
        ("--random 5 --only first", "the number of a draw"),
        ("--plot times.png", "ends in .svg"),
    ],
)
def test_a_mistake_is_explained(arguments, words):
    result = run_cli("bench", *arguments.split())
    assert result.code == 2
    assert words in " ".join(result.err.split())


def test_reversals_are_counted_across_pauses_and_not_in_idle_inputs():
    pitch, yaw = (1, 0, 0.5, -1, 0, 0, 1), (0.04, -0.04, 0.04, -0.04, 0.04, 1, 1)
    assert count_reversals(np.array([np.zeros(7), pitch, yaw]).T) == 2


@pytest.mark.parametrize(
    ("error_deg", "expected"), [((90, 91, 50, 3, 8, 20, 1), 20), ((90, 40, 10, 1, 0.5), 0.5)]
)
def test_the_rebound_comes_after_the_first_approach(error_deg, expected):
    assert rebound_deg(np.array(error_deg, float)) == expected
