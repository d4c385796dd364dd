"""Finding files, `extends`, and the files that must always open."""

import pytest
import yaml

from autopilot.config import Config, config_to_yaml, load_config
from autopilot.config.load import MAX_FILES
from autopilot.config.names import PROFILES
from autopilot.files import BUNDLED_CONFIGS
from support.yaml_files import DATA, leaves, refusal, save


def test_format_1_opens_whole():
    path = DATA / "config_v1.yaml"
    written = yaml.safe_load(path.read_bytes())
    del written["extends"]
    assert leaves(written).items() <= leaves(load_config(path).model_dump()).items()


def test_the_default_profile_is_the_default():
    assert load_config("default") == load_config(None) == Config()


@pytest.mark.parametrize("name", PROFILES)
def test_a_profile_gives_its_values_over_the_defaults(name):
    written = leaves(yaml.safe_load((BUNDLED_CONFIGS / f"{name}.yaml").read_bytes()))
    assert written.items() <= leaves(load_config(name.upper()).model_dump()).items()


@pytest.mark.parametrize("source", [*PROFILES, DATA / "config_v1.yaml"], ids=[*PROFILES, "v1"])
def test_a_written_config_reads_back_equal(tmp_path, source):
    config = load_config(source)
    assert load_config(save(tmp_path, config_to_yaml(config, "From\r\nversion: 9"))) == config


@pytest.mark.parametrize("name", ["null", "1e3", "a: b #c", "Mün 🚀", "'\"", "\x1b[2J", "<<"])
def test_any_vessel_name_survives_writing(tmp_path, name):
    config = Config(overrides=[{"vessel": name}])
    assert load_config(save(tmp_path, config_to_yaml(config))) == config


def test_a_file_extends_a_profile(tmp_path):
    config = load_config(save(tmp_path, "extends: gentle\nlimits: {braking: 0.123}\n"))
    expected = load_config("gentle").model_dump()
    expected["limits"]["braking"] = 0.123
    assert config.model_dump() == expected


def test_a_parent_is_found_from_its_child_and_its_overrides_come_first(tmp_path):
    (tmp_path / "base").mkdir()
    save(tmp_path / "base", "limits: {braking: 0.1, deadband_deg: 2}", "root.yaml")
    save(tmp_path / "base", "extends: root.yaml\noverrides: [{stage: 1}]", "middle.yaml")
    text = "extends: base\\middle.yaml\nlimits: {braking: 0.3}\noverrides: [{stage: 2}]"
    config = load_config(save(tmp_path, text))
    assert (config.limits.braking, config.limits.deadband_deg) == (0.3, 2)
    assert [override.stage for override in config.overrides] == [1, 2]


def test_a_mistake_in_a_parent_names_the_parent(tmp_path):
    parent = save(tmp_path, "\nlimits: {braking: 2}", "base.yaml")
    assert f"{parent}, line 2" in refusal(load_config, save(tmp_path, "extends: base.yaml"))


def test_a_misspelt_parent_is_reported_at_its_line(tmp_path):
    message = refusal(load_config, save(tmp_path, "\nextends: gentel"))
    assert "line 2: extends:" in message
    assert "Did you mean 'gentle'?" in message


def test_a_circle_is_refused(tmp_path):
    save(tmp_path, "extends: ./my.yaml", "other.yaml")
    message = refusal(load_config, save(tmp_path, "extends: other.yaml"))
    assert "my.yaml -> other.yaml -> my.yaml" in message


def test_a_chain_may_be_as_long_as_the_limit_and_no_longer(tmp_path):
    save(tmp_path, "limits: {braking: 0.1}", "1.yaml")
    for count in range(2, MAX_FILES + 2):
        save(tmp_path, f"extends: {count - 1}.yaml", f"{count}.yaml")
    assert load_config(tmp_path / f"{MAX_FILES}.yaml").limits.braking == 0.1
    assert "extend each other" in refusal(load_config, tmp_path / f"{MAX_FILES + 1}.yaml")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("econmy", "Did you mean 'economy'?"),
        ("absent.yaml", "There is no file absent.yaml"),
        ("my.yaml", "Did you mean 'my.yaml.txt'?"),
        (".", "is not a file"),
        ("", "no profile or file"),
        ("~\0", "no profile or file"),
    ],
)
def test_a_wrong_name_gets_advice(tmp_path, monkeypatch, name, words):
    monkeypatch.chdir(tmp_path)
    save(tmp_path, "", "my.yaml.txt")
    assert words in refusal(load_config, name)
