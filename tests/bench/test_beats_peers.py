import json

import pytest

from autopilot.bench.flights import load_scenarios
from autopilot.config import load_config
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
        assert ours["hold_deg"] <= (0.05 if craft.name in ("tug", "noodle") else 0.01), name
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
