import pytest
import yaml

from autopilot.sim.craft import Craft, PerAxis, craft_to_yaml, load_craft
from support.yaml_files import DATA, leaves, refusal, save

INERTIA = "inertia: {pitch: 1, roll: 2, yaw: 3}\n"


def test_format_1_opens_whole():
    path = DATA / "craft_v1.yaml"
    written = leaves(yaml.safe_load(path.read_bytes()))
    assert written.items() <= leaves(load_craft(path).model_dump()).items()


def test_the_bundled_craft_are_the_benchmarks(shared_dir):
    table = yaml.safe_load((shared_dir / "benchmark" / "scenarios.yaml").read_bytes())["craft"]
    assert len(table) == 7
    for name, keys in table.items():
        assert load_craft(name) == Craft(name=name, **keys)


@pytest.mark.parametrize("source", ["jet", DATA / "craft_v1.yaml"], ids=["jet", "v1"])
def test_a_written_craft_reads_back_equal(tmp_path, source):
    craft = load_craft(source)
    assert load_craft(save(tmp_path, craft_to_yaml(craft, "Fitted"))) == craft


def test_a_craft_without_a_name_takes_its_files(tmp_path):
    assert load_craft(save(tmp_path, INERTIA, "Mun Lander.yaml")).name == "Mun Lander"


@pytest.mark.parametrize(
    ("written", "expected"), [("0.5", (0.5, 0.5, 0.5)), ("{Roll: 2}", (1, 2, 1))]
)
def test_effectiveness_is_one_number_or_one_per_axis(tmp_path, written, expected):
    craft = load_craft(save(tmp_path, f"{INERTIA}effectiveness: {written}"))
    pitch, roll, yaw = expected
    assert craft.effectiveness == PerAxis(pitch=pitch, roll=roll, yaw=yaw)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "line 1: inertia: this key is required"),
        ("inertai: {}", "line 1: inertai: unknown key. Did you mean 'inertia'?"),
        ("inertia: {pitch: 1, yaw: 1}", "inertia.roll: must be at least 0.001, but is missing"),
        ("inertia:\n  pitch: 1\n  roll: 0\n  yaw: 1", "line 3: inertia.roll"),
        ("inertia: {pitch: 13,383, roll: 2, yaw: 3}", "a comma splits this number"),
        (INERTIA + "flex: {hz: 1, damping: 1, gain: 1}", "line 2: flex.damping: must be less than"),
        (INERTIA + "actuators:\n- {kind: weel, torque: {}}", "Did you mean 'wheel'?"),
        (INERTIA + "actuators:\n- {kind: rcs, torque: {yaw: -1}}", "line 3: actuators[1].torque"),
        (INERTIA + "effectiveness: 0,5", "line 2: effectiveness"),
        (INERTIA + "delay: 0", "line 2: delay: must be at least 1"),
        (INERTIA + "version: 2", "upgrade ksp-autopilot"),
    ],
)
def test_a_mistake_is_reported_with_its_line_and_key(tmp_path, text, words):
    assert words in refusal(load_craft, save(tmp_path, text))


def test_a_misspelt_name_gets_the_nearest():
    assert "Did you mean 'capsule'?" in refusal(load_craft, "capsul")
