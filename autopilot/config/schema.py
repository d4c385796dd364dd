"""The JSON Schema that gives editors completion and hints in a config file."""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from autopilot.config.load import ConfigFile
from autopilot.config.model import Target


class _ForEditors(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False  # A title would only repeat the key.


def schema_json() -> str:
    schema = ConfigFile.model_json_schema(schema_generator=_ForEditors)
    sections = schema["$defs"]
    target_keys = sections["Target"]["properties"]
    target_keys.update({synonym: target_keys[key] for synonym, key in Target.synonyms.items()})
    # A limit that an override leaves out keeps its value; it does not return to the default.
    for key in sections["LimitChanges"]["properties"].values():
        del key["default"]
    for section in (schema, *sections.values()):
        for key in section["properties"].values():
            # An editor would paste a section's default whole, with every null in it.
            if isinstance(key.get("default"), dict):
                del key["default"]
    heading = {"$schema": _ForEditors.schema_dialect, "title": "ksp-autopilot config"}
    return json.dumps(heading | schema | heading, indent=2) + "\n"
