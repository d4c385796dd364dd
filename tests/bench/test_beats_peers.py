import json
from dataclasses import replace

import pytest

from autopilot.bench.flights import FAULTS, PROVING_GROUND, load_entries, load_peers, load_scenarios
from autopilot.bench.hardships import faults, frame_rates, weak_rcs
from autopilot.bench.outcome import fly
from autopilot.bench.request import Request
from autopilot.config import load_config
from autopilot.figures import is_good
from autopilot.offline import fly_offline
from support.cli import run_cli


def test_the_default_config_beats_the_peers():
    result = json.loads(run_cli("bench", "--json").out)
    assert result["settled"] == len(result["scenarios"]) == 17
    assert result["geometric_mean_ratio"] <= 0.85
    for name, trial in load_scenarios().items():
        ours, craft = result["scenarios"][name], trial.craft
        best_s = min(peer["settle_s"] or 1e9 for peer in ours["peers"].values())
        assert ours["settle_s"] <= 1.05 * best_s + 0.1, name
        assert ours["hold_deg"] <= (0.05 if craft.name == "tug" else 0.01), name
        assert ours["chatter"] <= 0.02, name
        if not (craft.flex or craft.air) and craft.effectiveness.yaw == 1:
            assert ours["overshoot_deg"] <= 0.5, name


def test_economy_halves_the_thriftiest_peers_effort():
    figures = fly_offline(load_scenarios()["tug-120"], load_config("economy")).figures()
    assert figures.settle_s <= 16
    assert figures.effort_s <= 2.9


@pytest.mark.parametrize("scenario", ["probe-90", "booster-offset"])
def test_gentle_settles_without_saturating(scenario):
    figures = fly_offline(load_scenarios()[scenario], load_config("gentle")).figures()
    assert figures.settle_s is not None
    assert figures.saturated_s == 0


@pytest.mark.parametrize("name", list(load_entries(FAULTS)))
def test_each_fault_is_flown_right(name):
    flight = faults(Request(only=[name])).data["scenarios"][name]
    assert not flight["missed"], (flight["found"], flight["right"])


@pytest.mark.parametrize(
    ("name", "duration_s"), [("lifter-ascent", 60), ("tanker-30", 30), ("tourer-climb", 20)]
)
def test_craft_built_from_parts_are_flown_calmly_and_as_quickly_as_by_the_peers(name, duration_s):
    pytest.importorskip("mujoco")
    trial = replace(load_scenarios(PROVING_GROUND)[name], duration_s=duration_s)
    figures = fly(trial, load_config("default")).figures
    assert is_good(figures.settle_s, figures.chatter)
    peers = load_peers(PROVING_GROUND)[name].values()
    best_s = min(peer.settle_s for peer in peers if is_good(peer.settle_s, peer.chatter))
    assert figures.settle_s <= 1.5 * best_s + 1


def test_weak_thrusters_do_not_fire_back_and_forth_in_a_long_turn():
    result = weak_rcs(Request(only=["tug"])).data
    assert result["good"] == 1
    # Each axis speeds up and brakes, and the way to the target swings round in body axes.
    assert result["most_reversals"] <= 15


def test_a_strong_craft_settles_calmly_at_15_frames_a_second():
    flight = frame_rates(Request(only=["probe-15"])).data["scenarios"]["probe-15"]
    assert flight["settle_s"] < 5
    assert flight["chatter"] < 0.02
