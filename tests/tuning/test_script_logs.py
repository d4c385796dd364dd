"""Tuning from a log that holds only the time, the navball's angles and the inputs."""

from dataclasses import replace

import numpy as np
import pytest

from autopilot.bench.outcome import fly
from autopilot.bench.part_draws import draw_parts
from autopilot.bench.tuner import script_log_of
from autopilot.config import load_config
from autopilot.config.model import Config
from autopilot.signals import AXES
from autopilot.sim.craft import load_craft
from autopilot.tuning.identify import identify
from autopilot.tuning.identify.identified import identify_or_use_report
from autopilot.tuning.pattern import simulated_pattern
from autopilot.tuning.search.choice import Chooser
from autopilot.tuning.search.goals import GOALS
from autopilot.tuning.vessel_model import model_of_fit

pytest.importorskip("mujoco")


def plain(*gains_by_axis):
    gains = [dict(zip(("kp", "ki", "kd"), each, strict=True)) for each in gains_by_axis]
    return Config(law="plain").updated({"plain": dict(zip(AXES, gains, strict=True))})


def logged(draw, config):
    """The log, and the acceleration at full input that the game would report half way through."""
    ticks = list(simulated_pattern(draw.craft, config))
    snapshot = ticks[len(ticks) // 2].snapshot
    return script_log_of(ticks), np.sum(snapshot.torque_n_m, 0) / snapshot.inertia_kg_m2


@pytest.mark.parametrize(
    ("number", "start"),
    [
        (23, plain((0.083, 0.083, 0.099), (0.23, 0.23, 0.28), (0.77, 0.77, 0.93))),
        (41, plain((0.021, 0.021, 0.025), (0.045, 0.045, 0.054), (0.093, 0.093, 0.11))),
    ],
    ids=["fitted", "too faint to fit"],
)
def test_a_sluggish_aircraft_is_mended(number, start):
    draw = draw_parts(2100, number)
    model = model_of_fit(identify_or_use_report(logged(draw, start)[0], start), start)
    assert "aircraft" in model.notices[0]
    tuned = Chooser(model, start).best(GOALS["balanced"])
    assert not fly(draw.trial(), start, ends_early=True).figures.is_good
    assert fly(draw.trial(), tuned, ends_early=True).figures.is_good


def test_an_aircraft_s_torque_is_found_and_an_axis_without_input_gets_none():
    working = plain((0.6, 0.6, 0.24), (1.7, 1.7, 0.69), (1.2, 1.2, 0.49))
    log, reported_rad_s2 = logged(draw_parts(2100, 39), working)
    axes = model_of_fit(identify(replace(log, inputs=log.inputs * (0, 1, 1)), working)).axes
    found_rad_s2 = {axis: each.plant.authority_rad_s2 for axis, each in axes.items()}
    assert found_rad_s2 == pytest.approx({1: reported_rad_s2[1], 2: reported_rad_s2[2]}, rel=0.3)


def test_an_unfitted_axis_takes_after_its_twin():
    config = load_config("plain")
    log = script_log_of(list(simulated_pattern(load_craft("capsule"), config)))
    log.inputs[:, 2] = np.random.default_rng(1).uniform(-1, 1, len(log))
    model = model_of_fit(identify(log, config), config)
    assert list(model.held_out) == ["roll", "pitch"]
    assert model.axes[2].plant.authority_rad_s2 == pytest.approx(5000 / 13383, rel=0.05)
    assert "yaw has too little" in model.notices[0]
    assert "is taken to be like the rest" in model.notices[0]
    assert "tips a rocket" in model.notices[-1]
