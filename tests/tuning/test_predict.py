import numpy as np
import pytest

from autopilot.config import load_config
from autopilot.offline import fly_offline
from autopilot.recording.flight import load_flight
from autopilot.report import report_page
from autopilot.signals import Standby
from autopilot.tuning.identify import identify
from autopilot.tuning.predict import paired_manoeuvres, predict
from autopilot.tuning.results import manoeuvres_summary
from frames import Quaternion
from support.tuning import craft_like, record, tour


def settling_s(flight, config=None):
    pairs = paired_manoeuvres(flight, predict(flight, identify(flight), config))
    return [[each.figures.settle_s for each in side] for side in zip(*pairs, strict=True)]


@pytest.mark.parametrize(("name", "config"), [("booster", None), ("noodle", load_config("gentle"))])
def test_the_recorded_config_gives_the_recorded_settling(tmp_path, name, config):
    start = Quaternion.from_rotation_vector((0.1, 0.05, 0.0))
    craft = craft_like(name, effectiveness=0.8, delay=3)
    trial = tour(craft, leg_s=14, start_attitude=start, skipped_share=0.1)
    recorded, predicted = settling_s(load_flight(record(tmp_path / "f.csv", trial, config)))
    assert len(recorded) == 2
    assert None not in recorded
    assert predicted == pytest.approx(recorded, rel=0.1)


def test_a_swing_to_the_side_shows_as_an_error_that_grows_again(tmp_path):
    trial = tour(craft_like("tug"), [(179, 0, 100)], leg_s=8)
    flight = load_flight(record(tmp_path / "f.csv", trial, load_config("plain")))
    (turn,) = manoeuvres_summary(flight, flight)
    assert turn["recorded"]["regrowth_deg"] > 10
    flight = load_flight(record(tmp_path / "f.csv", tour(craft_like("capsule"), [(0, 30, 0)], 3)))
    assert manoeuvres_summary(flight, flight)[0]["recorded"]["regrowth_deg"] < 0.5


def test_the_air_blows_from_where_it_did(tmp_path):
    start = Quaternion.from_rotation_vector((0.0, 0.1, 0.0))
    craft = craft_like("capsule", air={"stiffness": 5000, "damping": {"pitch": 2000}})
    trial = tour(craft, [(0, 15, 0)], start_attitude=start, inertial_airflow=(1, 0, 0))
    flight = load_flight(record(tmp_path / "f.csv", trial))
    trim = predict(flight, identify(flight)).inputs[-1, 1]
    assert trim == pytest.approx(np.sin(np.radians(15)), rel=0.05)


def test_a_slower_config_is_foreseen_past_the_end_of_the_recording(tmp_path):
    craft, gentle = craft_like("capsule", effectiveness=0.6), load_config("gentle")
    flight = load_flight(record(tmp_path / "f.csv", tour(craft, [(0, 30, 0)], leg_s=4)))
    truth_s = fly_offline(tour(craft, [(0, 30, 0)], leg_s=16), gentle).figures().settle_s
    _, (predicted_s,) = settling_s(flight, gentle)
    assert predicted_s == pytest.approx(truth_s, rel=0.05)
    assert predicted_s > flight.time_s[-1]


def test_only_what_the_model_covers_is_predicted(tmp_path):
    def alter(snapshot):
        standby = Standby.SAS_ON if 3.5 < snapshot.time_s < 4 else None
        return snapshot._replace(standby=standby, stage=int(snapshot.time_s < 1))

    trial = tour(craft_like("capsule"), leg_s=4)
    flight = load_flight(record(tmp_path / "f.csv", trial, alter=alter))
    predicted = predict(flight, identify(flight))
    covered = flight.active & (flight.stage == 0)
    assert (predicted.active == covered).all()
    assert np.isnan(predicted.inputs[~covered]).all()
    assert predicted.error_rad[covered] == pytest.approx(flight.error_rad[covered], abs=0.03)
    assert "foreseen" in report_page(flight, predicted, ("flown", "foreseen"))
