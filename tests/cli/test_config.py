import itertools
import json
import re
from pathlib import Path

import pytest
import yaml

from autopilot.config import Config, load_config
from autopilot.config.load import ConfigFile
from autopilot.config.names import MODES
from autopilot.files import BUNDLED_CONFIGS
from autopilot.sim.craft import load_craft
from support.cli import run_cli
from support.yaml_files import DATA, leaves, save

DOCS = Path(__file__).parents[2] / "docs"
SCHEMA = "autopilot.schema.json"
STALE = "out of date; run: autopilot config init configs/default.yaml --force"


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def text_of(path):
    return Path(path).read_text(encoding="utf-8")


def test_init_writes_the_default_profile_and_the_schema_that_it_names():
    assert run_cli("config", "init").code == 0
    text = text_of("autopilot.yaml")
    assert text == text_of(BUNDLED_CONFIGS / "default.yaml"), STALE
    assert text.startswith(f"# yaml-language-server: $schema={SCHEMA}\n")
    assert text_of(SCHEMA) == run_cli("config", "schema").out


def test_the_default_profile_explains_every_key():
    text = text_of(BUNDLED_CONFIGS / "default.yaml")
    keys = {key for path in leaves(Config().model_dump()) for key in path}
    for key in keys | set(ConfigFile.model_fields) | {"vessel", "stage"}:
        assert re.search(rf"\b{key}:", text), key
    lines = text.splitlines()
    for above, line in itertools.pairwise(lines):
        if re.match(r"(  )?\w+:", line):
            assert above.lstrip().startswith("#"), line


def test_init_can_start_from_a_profile():
    run_cli("config", "init", "soft.yaml", "--from", "gentle")
    assert load_config("soft.yaml") == load_config("gentle")


def test_init_refuses_a_name_that_a_profile_would_hide():
    refused = run_cli("config", "init", "gentle")
    assert (refused.code, "--from gentle" in refused.err) == (2, True)
    assert not Path("gentle").exists()


def test_init_replaces_files_only_when_forced(tmp_path):
    mine, schema = save(tmp_path, "mine"), save(tmp_path, "mine", SCHEMA)
    refused = run_cli("config", "init", mine)
    assert (refused.code, "--force" in refused.err) == (2, True)
    assert run_cli("config", "init", "other.yaml").code == 0
    assert text_of(mine) == text_of(schema) == "mine"
    assert run_cli("config", "init", mine, "--force").code == 0
    assert load_config(mine) == Config()
    assert "properties" in json.loads(text_of(schema))


def test_show_prints_each_axis_in_full_as_a_file_that_flies_the_same(tmp_path):
    path = save(tmp_path, "extends: gentle\ngains: {yaw: {rate: {ki: 0.123}}}")
    result = run_cli("config", "show", path)
    shown = yaml.safe_load(result.out)
    expected = load_config("gentle").axis_gains("yaw").model_dump()
    expected["rate"]["ki"] = 0.123
    assert (result.code, shown["gains"]["yaw"]) == (0, expected)
    assert shown == json.loads(run_cli("config", "show", path, "--json").out)
    assert load_config(save(tmp_path, result.out)).axis_gains("yaw").model_dump() == expected


@pytest.mark.parametrize(("stage", "matches", "max_rate_deg_s"), [(2, 1, 11), (0, 0, 33)])
def test_show_applies_overrides(stage, matches, max_rate_deg_s):
    path = DATA / "config_v1.yaml"
    out = run_cli("config", "show", path, "--vessel", "kerbal x", "--stage", stage).out
    assert f"Overrides that apply: {matches} of 1." in out
    assert yaml.safe_load(out)["limits"]["max_rate_deg_s"] == max_rate_deg_s


def test_show_spells_out_control_characters(tmp_path):
    out = run_cli("config", "show", save(tmp_path, 'overrides: [vessel: "\\e[2J\\u202e"]')).out
    assert "[2J" in out
    assert not {"\x1b", "\u202e"} & set(out)


def test_show_reports_a_mistake(tmp_path):
    save(tmp_path, "limits:\n  max_rate: 5\n")
    assert run_cli("config", "show", "my.yaml") == (
        2,
        "",
        "Error: my.yaml, line 2: limits.max_rate: unknown key. Did you mean 'max_rate_deg_s'?\n",
    )


def test_the_schema_offers_keys_and_names():
    schema = json.loads(run_cli("config", "schema").out)
    assert set(schema["properties"]) == {*Config.model_fields, "extends"}
    assert "required" not in schema
    target = schema["$defs"]["Target"]
    assert target["additionalProperties"] is False
    assert target["properties"]["heading"] == target["properties"]["yaw"]
    assert set(MODES) <= set(leaves(target["properties"]["mode"]).values())


def test_the_bundled_schema_is_current():
    def facts(text):
        # The layout around these differs between releases of pydantic.
        kinds = {"default", "description", "minimum", "maximum", "enum"}
        return {path: value for path, value in leaves(json.loads(text)).items() if kinds & {*path}}

    assert facts(text_of(BUNDLED_CONFIGS / SCHEMA)) == facts(run_cli("config", "schema").out), STALE


@pytest.mark.parametrize(("page", "load"), [("config.md", load_config), ("craft.md", load_craft)])
def test_the_examples_in_the_docs_load(tmp_path, page, load):
    examples = re.findall(r"```yaml\n(.*?)```", text_of(DOCS / page), re.DOTALL)
    assert examples
    for example in examples:
        assert load(save(tmp_path, example)).version == 1


def test_check_points_a_gain_to_its_loops(tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text("gains: {pitch: {kp: 3}}")
    result = run_cli("config", "check", path)
    assert result.code == 2
    assert "'gains.pitch.angle.kp' or 'gains.pitch.rate.kp'" in result.err
    path.write_text("gains: {pitch: {angle: {kp: 3}}}")
    assert run_cli("config", "check", path) == (0, f"{path} is valid.\n", "")


def test_check_warns_of_gains_that_cannot_be_stable(tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text("gains: {pitch: {rate: {kd: 3}}}")
    result = run_cli("config", "check", path)
    assert result.code == 0
    assert "gains.pitch.rate.kd: 3 is too high" in result.err
    assert "cannot be stable" in result.err
