import numpy as np
import pytest

from autopilot.bench.part_draws import draw_parts
from autopilot.bench.tuner import script_log_of
from autopilot.config import load_config
from autopilot.config.model import Config
from autopilot.controller import Controller
from autopilot.errors import InputError
from autopilot.figures import error_size_deg
from autopilot.offline import moments
from autopilot.recording.flight import flight_of, load_flight
from autopilot.signals import Standby
from autopilot.sim.craft import craft_to_yaml, load_craft
from autopilot.tuning.identify import identify
from autopilot.tuning.identify.identified import identify_or_use_report
from autopilot.tuning.identify.stretches import Log, tumbling_rows
from autopilot.tuning.identify.usual_air import weighed_air, wing_share
from autopilot.tuning.pattern import simulated_pattern
from autopilot.tuning.results import model_summary
from autopilot.tuning.vessel_model import model_of_fit
from support.recordings import read_cells, write_cells
from support.tuning import craft_like, model_of, record, tour

WEAK = craft_like("capsule", effectiveness={"pitch": 0.6, "roll": 1.5, "yaw": 0.8}, delay=4)


@pytest.fixture
def fitted(tmp_path):
    def fit(craft, alter=lambda snapshot: snapshot, leg_s=3, **options):
        path = record(tmp_path / "flight.csv", tour(craft, leg_s=leg_s, **options), alter=alter)
        return identify(load_flight(path))

    return fit


def assert_recovers(model, craft):
    true, found = model_summary(model_of(craft)), model_summary(model_of_fit(model))
    for axis, truth in true["axes"].items():
        fit = found["axes"][axis]
        assert fit["effectiveness"] == pytest.approx(truth["effectiveness"], rel=0.1)
        late_s = truth["lag_s"] + true["delay_s"]
        assert fit["lag_s"] + found["delay_s"] == pytest.approx(late_s, abs=0.03)
    assert (model.craft.flex is None) == (craft.flex is None)


@pytest.mark.parametrize("name", ["probe", "station", "tug", "booster"])
def test_recovers_a_rigid_craft(fitted, name):
    craft = craft_like(name, effectiveness=0.7, delay=3)
    model = fitted(craft)
    assert_recovers(model, craft)
    assert min(model.held_out.values()) > 0.95
    assert model.notices == []


def test_recovers_bending(fitted):
    craft = craft_like("noodle", flex={"hz": 2.3, "damping": 0.03, "gain": -0.6})
    model = fitted(craft)
    assert_recovers(model, craft)
    assert dict(model.craft.flex) == pytest.approx(dict(craft.flex), rel=0.05)


@pytest.mark.parametrize("stiffness", [300_000, -60_000])
def test_recovers_air(fitted, stiffness):
    damping = dict(load_craft("jet").air.damping)
    craft = craft_like("jet", air={"stiffness": stiffness, "damping": damping})
    model = fitted(craft)
    assert_recovers(model, craft)
    assert model.craft.air.stiffness == pytest.approx(stiffness, rel=0.05)
    assert dict(model.craft.air.damping) == pytest.approx(damping, rel=0.05)
    assert model.inertial_airflow == pytest.approx((1, 0, 0), abs=0.01)


def test_tells_an_aircraft_s_lift_from_bending():
    pytest.importorskip("mujoco")
    plain = load_config("plain")
    flight = flight_of(simulated_pattern(draw_parts(2000, 45).craft, plain), plain)
    pitch = identify(flight).axes[1]
    # The craft's own forces give a stiffness of 26/s², and turn its path at 1.65/s.
    assert pitch.effectiveness.value == pytest.approx(1, rel=0.2)
    assert pitch.stiffness_per_s2.value == pytest.approx(26, rel=0.3)
    assert pitch.response.path_per_s == pytest.approx(1.65, rel=0.4)


def test_recovers_a_disturbance_and_a_limit_of_rate(fitted):
    gimbal = {"kind": "gimbal", "torque": {"pitch": 3e5, "yaw": 3e5, "roll": 1e4}, "rate": 4}
    disturbance = {"pitch": 60_000, "roll": 0, "yaw": -20_000}
    model = fitted(craft_like("booster", actuators=[gimbal], disturbance=disturbance))
    assert dict(model.craft.disturbance) == pytest.approx(disturbance, rel=0.02)
    assert model.craft.actuators[0].rate == pytest.approx(4, rel=0.05)


def test_survives_skipped_and_late_ticks(fitted):
    model = fitted(WEAK, skipped_share=0.4, late_share=0.2)
    assert_recovers(model, WEAK)
    assert model.craft.tick == 0.02


def test_survives_a_standby_nonsense_and_a_quickload(fitted):
    def alter(snapshot):
        if 1 < snapshot.time_s < 1.5:
            return snapshot._replace(standby=Standby.SAS_ON)
        if 2.5 < snapshot.time_s < 2.55:
            return snapshot._replace(rate_rad_s=(np.nan,) * 3, inertia_kg_m2=(0.0, np.inf, -1.0))
        return snapshot._replace(time_s=snapshot.time_s - 50 * (snapshot.time_s > 5))

    assert_recovers(fitted(WEAK, alter, leg_s=4), WEAK)


def test_follows_the_reported_torque(fitted):
    wheel = {"kind": "wheel", "torque": {"pitch": 2e4, "roll": 2e4, "yaw": 2e4}, "lag": 0.022}
    stronger = craft_like("capsule", effectiveness=WEAK.effectiveness, delay=4, actuators=[wheel])
    assert_recovers(fitted(WEAK, refits=((1.0, stronger),)), WEAK)


def test_fits_the_last_stage(fitted):
    def staged(snapshot):
        return snapshot._replace(vessel_serial=int(snapshot.time_s > 2.9))

    model = fitted(craft_like("capsule", delay=4), staged, refits=((2.91, WEAK),))
    assert_recovers(model, WEAK)
    assert "vessel changed" in model.notices[0]


def test_survives_rounded_digits(tmp_path):
    def rounded(cell):
        return f"{float(cell):.4f}" if cell.lstrip("-")[:1].isdigit() and "." in cell else cell

    path = record(tmp_path / "flight.csv", tour(WEAK, leg_s=3))
    write_cells(path, [list(map(rounded, row)) for row in read_cells(path)])
    assert_recovers(identify(load_flight(path)), WEAK)


def test_finds_the_motion_in_a_long_flight_and_leaves_the_rest(tmp_path):
    turns_deg = [(0, 0, 0)] * 10 + [(20, 10, 10)]
    flight = load_flight(record(tmp_path / "long.csv", tour(WEAK, turns_deg, leg_s=5.5)))
    rows, _ = Log.of(flight).liveliest(range(len(flight)))
    assert len(rows) < len(flight)
    assert_recovers(identify(flight), WEAK)


def test_says_which_axes_had_too_little_motion(fitted):
    model = fitted(WEAK, turns_deg=[(0, 30, 0)])
    assert list(model.held_out) == ["pitch"]
    assert "Too little motion in roll and yaw" in model.notices[0]
    assert model_summary(model_of_fit(model))["axes"]["yaw"]["effectiveness"] is None


def test_says_which_axis_ignores_its_input(fitted):
    model = fitted(craft_like("capsule", effectiveness={"pitch": -1}), leg_s=1.5)
    assert "pitch" not in model.held_out
    assert "check --pulse" in model.notices[0]


def test_held_out_fit_shows_what_the_model_lacks(fitted):
    shoved = craft_like("capsule", disturbance={"pitch": 2500})
    model = fitted(load_craft("capsule"), refits=((2.0, shoved),))
    assert model.held_out["pitch"] < 0.95 < model.held_out["roll"]


@pytest.mark.parametrize(
    "options",
    [{"turns_deg": [(0, 0, 0)]}, {"leg_s": 0.2}, {"alter": lambda s: s._replace(grounded=True)}],
)
def test_refuses_a_flight_with_nothing_to_tell(fitted, options):
    with pytest.raises(InputError, match=r"too little motion.*Record a turn"):
        fitted(load_craft("capsule"), **options)


def test_the_report_stands_in_where_the_gains_hardly_move_the_vessel():
    limp = Config(law="plain").updated({"plain": {"all": {"kp": 1e-4, "ki": 0, "kd": 1e-4}}})
    flight = flight_of(simulated_pattern(load_craft("capsule"), limp), limp)
    model = model_of_fit(identify_or_use_report(flight))
    true = model_of(load_craft("capsule"))
    assert model.confidence == "poor"
    assert model.axes[1].plant.reported_rad_s2 == pytest.approx(true.axes[1].plant.reported_rad_s2)


def test_a_clear_fit_of_the_air_outweighs_the_usual_air_and_no_fit_leaves_it(fitted):
    jet = craft_like("jet", air=dict(load_craft("jet").air) | {"stiffness": -60_000})
    model = fitted(jet)
    assert model.craft_in_air.air.stiffness == pytest.approx(-60_000, rel=0.1)
    assert weighed_air(model.craft, {}, pressure_share=1.0).stiffness > 0


def test_wings_are_told_from_fins_by_the_inertia():
    jet = load_craft("jet")
    finned = craft_like("jet", inertia={"pitch": 45_000, "roll": 2000, "yaw": 45_000})
    assert wing_share(jet) > 0.9
    assert wing_share(finned) == 0


def test_a_tumble_is_left_out_but_a_large_turn_is_not():
    unstable = Config(law="plain").updated({"plain": {"all": {"kp": 4, "ki": 30, "kd": 0.3}}})
    trial = tour(load_craft("booster"), [(0, 2, 0)], leg_s=14)
    flight = flight_of(moments(trial, Controller(unstable)), unstable)
    tumbling, error_deg = tumbling_rows(flight), error_size_deg(flight.error_rad)
    assert error_deg[~tumbling].max() <= 30
    assert error_deg[tumbling].max() > 90
    assert "tumbled from" in identify(flight).notices[0]

    trial = tour(load_craft("booster"), [(0, 0, 0), (0, 0, 150)], leg_s=5)
    assert not tumbling_rows(flight_of(moments(trial, Controller(Config())), Config())).any()


def test_a_ringing_bend_in_a_script_s_log_is_not_taken_for_torque():
    pytest.importorskip("mujoco")
    craft = draw_parts(2600, 12).craft
    jittery = Config(law="plain").updated(
        {"plain": {"all": {"kp": 12, "ki": 0, "kd": 16}, "roll": {"kp": 0.4, "kd": 0.12}}}
    )
    ticks = list(simulated_pattern(craft, jittery))
    reported_rad_s2 = np.sum(ticks[0].snapshot.torque_n_m, 0) / ticks[0].snapshot.inertia_kg_m2
    fitted = identify(script_log_of(ticks), jittery)
    assert fitted.axes[1].effectiveness.value == pytest.approx(reported_rad_s2[1], rel=0.4)
    assert (fitted.craft.air, fitted.conduct[1].manner) == (None, "ringing")


def test_the_model_is_a_craft_file(fitted, tmp_path):
    craft = fitted(load_craft("tug"), leg_s=1.5).craft
    (tmp_path / "craft.yaml").write_text(craft_to_yaml(craft), encoding="utf-8")
    assert load_craft(tmp_path / "craft.yaml") == craft
