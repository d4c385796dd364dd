"""The public names, arguments and flags of whichever checkout is imported.

At a release, freeze them: python tests/support/public_surface.py > tests/data/RELEASE/surface.json
"""

import dataclasses
import enum
import importlib
import inspect
import json
from pathlib import Path

import typer.main

import autopilot
from autopilot.cli.app import app

# Of the packages that the manual describes, the members of classes are promised as well.
DOCUMENTED = ("autopilot", "autopilot.config", "autopilot.sim", "frames")


def modules_with_all():
    root = Path(autopilot.__file__).parents[1]
    for package in ("autopilot", "frames"):
        for path in sorted((root / package).rglob("*.py")):
            if "\n__all__ = " in path.read_text(encoding="utf-8"):
                parts = path.relative_to(root).with_suffix("").parts
                yield ".".join(parts).removesuffix(".__init__")


def names_of(module_name):
    """Each public name, and each member as `Class.member`, with its parameters if it has any."""
    module, names = importlib.import_module(module_name), {}
    for name in module.__all__:
        value = getattr(module, name)
        names[name] = _parameters(value)
        is_documented = module_name in DOCUMENTED or module_name.startswith("frames.")
        if is_documented and inspect.isclass(value):
            for member in _members(value):
                names[f"{name}.{member}"] = _parameters(getattr(value, member, None))
    return names


def flags_of(command=None, path="autopilot"):
    """Each command's options, and its arguments by their place."""
    command = command or typer.main.get_command(app)
    options = [each for each in command.params if each.param_type_name == "option"]
    places = range(1, len(command.params) - len(options) + 1)
    flags = [flag for each in options for flag in (*each.opts, *each.secondary_opts)]
    found = {path: sorted(flags) + [f"argument {place}" for place in places]}
    for name, subcommand in getattr(command, "commands", {}).items():
        found |= flags_of(subcommand, f"{path} {name}")
    return found


def _members(cls):
    own = [each for each in cls.__mro__ if each.__module__.startswith(("autopilot", "frames"))]
    members = {name for each in own for name in vars(each)} | set(getattr(cls, "model_fields", ()))
    if dataclasses.is_dataclass(cls):
        members |= {field.name for field in dataclasses.fields(cls)}
    return sorted(name for name in members if not name.startswith(("_", "model_")))


def _parameters(value):
    """Such as "config *force=": a star marks one that is keyword-only, and = a default."""
    # An enum's signature is the standard library's, and differs between Pythons.
    if isinstance(value, enum.EnumMeta) or not (inspect.isroutine(value) or inspect.isclass(value)):
        return ""
    try:
        parameters = inspect.signature(value).parameters.values()
    except ValueError:
        return ""
    return " ".join(
        "*" * (each.kind is each.KEYWORD_ONLY) + each.name + "=" * (each.default is not each.empty)
        for each in parameters
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    )


if __name__ == "__main__":
    names = {module: names_of(module) for module in modules_with_all()}
    print(json.dumps({"names": names, "flags": flags_of()}, indent=1))
