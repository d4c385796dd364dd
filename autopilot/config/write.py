"""Write a model as YAML, with each key's description as a comment."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import yaml
from pydantic import BaseModel

from autopilot.config.load import ConfigFile
from autopilot.config.model import Config
from autopilot.text import printable

_WIDTH = 96


def config_to_yaml(config: Config, header_comment: str = "") -> str:
    """A commented file that `load_config` reads back as an equal config."""
    return model_to_yaml(config, config_to_data(config), header_comment)


def config_to_data(config: Config) -> dict[str, Any]:
    """The keys as a file holds them: an axis or an override lists only what it changes."""
    data = config.model_dump(mode="json")
    for section in ("gains", "plain"):
        data[section] = _without_blanks(data[section], keep=True)
    data["overrides"] = [
        _without_blanks(override | {"limits": None})
        | ({"limits": override["limits"]} if override["limits"] else {})
        for override in data["overrides"]
    ]
    return data


def starting_yaml(config: Config, header_comment: str) -> str:
    """A file to edit, which also explains `extends`."""
    extends = [*_comment(_description(ConfigFile(), "extends")), "# extends: gentle"]
    return config_to_yaml(config, header_comment) + "\n".join(["", *extends, ""])


def model_to_yaml(model: BaseModel, data: Mapping[str, Any], header_comment: str) -> str:
    """Write `data`, a dump of the model, under a comment."""
    header = [f"# {printable(line)}".rstrip() for line in header_comment.splitlines()]
    blocks = [header] if header else []
    for key, value in data.items():
        section = getattr(model, key)
        if isinstance(section, BaseModel) and all(_description(section, name) for name in value):
            entries = [f"{key}:", *_section_lines(section, value)]
        else:
            entries = _entry(key, value)
        blocks.append([*_comment(_description(model, key)), *entries])
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def plain_yaml(data: Mapping[str, Any]) -> str:
    """The data without comments, for a terminal."""
    lines = []
    for key, value in data.items():
        if isinstance(value, dict):
            lines += [f"{key}:", *(f"  {line}" for item in value.items() for line in _entry(*item))]
        else:
            lines += _entry(key, value)
    return "\n".join(map(printable, lines))


def _comment(text: str) -> list[str]:
    return [
        f"# {line}"
        for paragraph in text.splitlines()
        for line in textwrap.wrap(paragraph, _WIDTH, break_on_hyphens=False)
    ]


def _section_lines(section: BaseModel, data: Mapping[str, Any]) -> Iterator[str]:
    for key, value in data.items():
        for line in (*_comment(_description(section, key)), *_entry(key, value)):
            yield f"  {line}"


def _description(model: BaseModel, key: str) -> str:
    return type(model).model_fields[key].description or ""


def _entry(key: str, value: object) -> list[str]:
    """One key and its value, with the innermost groups each on one line."""
    style = None if isinstance(value, dict | list) else False
    text = yaml.safe_dump(
        {key: value}, default_flow_style=style, sort_keys=False, allow_unicode=True, width=1000
    )
    return text.rstrip("\n").split("\n")


def _without_blanks(data: Mapping[str, Any], *, keep: bool = False) -> dict[str, Any]:
    """Leave out what is null or empty. With `keep`, the outermost keys stay to be filled in."""
    pruned = {k: _without_blanks(v) if isinstance(v, dict) else v for k, v in data.items()}
    return {key: value for key, value in pruned.items() if keep or value not in (None, {})}
