"""Turn pydantic's errors into sentences that name the key and the fix."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, get_args, get_origin

from pydantic import BaseModel, ValidationError

from autopilot.config.base import BadKeyError
from autopilot.text import printable, suggestion

KeyPath = tuple[str | int, ...]

_MOST_SHOWN = 5
_DECIMAL_COMMA = "Write numbers with a decimal point and no commas, such as 1.5."
_NEEDS_KEYS = "expected keys with values, as in 'key: value', but found {found}."
_NEEDS_LIST = "expected a list, with '- ' before each entry, but found {found}."
_SENTENCES = {
    "missing": "this key is required. Add it.",
    "finite_number": "{found} is not a finite number.",
    "float_parsing": "expected a number, such as 1.5, but found {found}.",
    "float_type": "expected a number, such as 1.5, but found {found}.",
    "int_parsing": "expected a whole number, but found {found}.",
    "int_type": "expected a whole number, but found {found}.",
    "int_from_float": "expected a whole number, but found {found}.",
    "bool_parsing": "expected true or false, but found {found}.",
    "bool_type": "expected true or false, but found {found}.",
    "string_type": "expected text, but found {found}.",
    "greater_than": "must be more than {gt:g}, but is {found}.",
    "greater_than_equal": "must be at least {ge:g}, but is {found}.",
    "less_than": "must be less than {lt:g}, but is {found}.",
    "less_than_equal": "must be at most {le:g}, but is {found}.",
    "string_too_short": "this is empty. Fill it in, or remove the key.",
    "string_too_long": "this is over {max_length} characters long.",
    "too_long": "this has over {max_length} entries.",
    "model_type": _NEEDS_KEYS,
    "dict_type": _NEEDS_KEYS,
    "tuple_type": _NEEDS_LIST,
    "list_type": _NEEDS_LIST,
}


class Mistake(NamedTuple):
    keys: KeyPath
    sentence: str

    def __str__(self) -> str:
        return printable(f"{_dotted(self.keys)}: {self.sentence}" if self.keys else self.sentence)


def _dotted(keys: KeyPath) -> str:
    # People count a list's entries from one.
    path = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{_short(key)}" for key in keys)
    return path.removeprefix(".")


def list_mistakes(error: ValidationError, model: type[BaseModel]) -> list[Mistake]:
    """The first few mistakes. A misspelt key comes before the missing key that it causes."""
    details = sorted(error.errors(), key=lambda detail: detail["type"] == "missing")
    return [_explain(detail, model) for detail in details[:_MOST_SHOWN]]


def _explain(detail: Mapping[str, Any], model: type[BaseModel]) -> Mistake:
    keys, kind, value = detail["loc"], detail["type"], detail["input"]
    context = detail.get("ctx", {})
    if kind == "value_error":
        cause = context["error"]
        return Mistake((*keys, cause.key) if isinstance(cause, BadKeyError) else keys, str(cause))
    if kind == "extra_forbidden":
        return Mistake(keys, _unknown_key(keys, value, model))
    if kind == "literal_error" and (choices := re.findall("'(.*?)'", context["expected"])):
        if value is None:
            return Mistake(keys, f"the value is missing. Use one of: {', '.join(choices)}.")
        return Mistake(keys, f"{_show(value)} is not known. {suggestion(_short(value), choices)}")
    if kind in ("float_parsing", "int_parsing") and _has_comma(value):
        return Mistake(keys, f"{_show(value)} has a comma. {_DECIMAL_COMMA}")
    if kind in _SENTENCES:
        return Mistake(keys, _SENTENCES[kind].format(found=_show(value), **context))
    return Mistake(keys, f"{detail['msg']}.")


def _has_comma(value: object) -> bool:
    return re.fullmatch(r"[-+]?[\d.]*,[\d.,eE+-]+", _short(value)) is not None


def _unknown_key(keys: KeyPath, value: object, model: type[BaseModel]) -> str:
    key = _short(keys[-1])
    # Within braces, YAML reads `{kp: 1,5}` as two keys and `{kp:1}` as one.
    if value is None and key[:1].isdigit():
        return f"a comma splits this number. {_DECIMAL_COMMA}"
    if value is None and ":" in key:
        return "put a space after the colon."
    if "." in key.strip("."):
        *outer, inner = key.split(".")
        nested_key = "".join(f"{part}: {{" for part in outer) + f"{inner}: ..." + "}" * len(outer)
        return f"a key cannot hold dots. Nest its parts, as in {nested_key}."
    known = list(_key_paths(model))
    siblings = [path[-1] for path in known if _matches(path[:-1], keys[:-1])]
    homes = [".".join(path[:-1]) for path in known if path[-1] == key.lower()]
    # A key that skips a level, as gains.pitch.kp does, is nearest to those below its own place.
    below = [path for path in known if _matches(path[: len(keys) - 1], keys[:-1])]
    nested = [path[len(keys) - 1 :] for path in below if path[-1] == key.lower()]
    if len(keys) > 1 and nested and key.lower() not in siblings:
        here = _dotted(keys[:-1])
        paths = dict.fromkeys(f"'{here}.{'.'.join(path)}'" for path in nested)
        return f"unknown key here. Did you mean {' or '.join(list(paths)[:2])}?"
    if homes and key.lower() not in siblings:
        home = min(homes, key=lambda home: not home.startswith(str(keys[0])))
        place = f"under '{home}'" if home else "at the top level"
        return f"unknown key here. Check its indentation; it can go {place}."
    return f"unknown key. {suggestion(key, siblings)}"


def _matches(pattern: tuple[str, ...], keys: KeyPath) -> bool:
    names = [key for key in keys if isinstance(key, str)]
    return len(names) == len(pattern) and all(
        part in ("*", name) for part, name in zip(pattern, names, strict=True)
    )


def _key_paths(kind: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    """Every key that a type holds, at any depth. `*` stands for a name that the user picks."""
    arguments = get_args(kind)
    if not arguments and isinstance(kind, type) and issubclass(kind, BaseModel):
        for name, field in kind.model_fields.items():
            yield (*path, name)
            yield from _key_paths(field.annotation, (*path, name))
        for name in getattr(kind, "synonyms", ()):
            yield (*path, name)
    is_mapping = get_origin(kind) in (dict, Mapping)
    for argument in arguments:
        yield from _key_paths(argument, (*path, "*") if is_mapping else path)


def _short(value: object) -> str:
    text = str(value)
    return text if len(text) <= 40 else f"{text[:40]}..."


def _show(value: object) -> str:
    if value is None:
        return "nothing"
    if isinstance(value, Mapping):
        return "keys"
    if isinstance(value, list | tuple):
        return "a list"
    return f"'{_short(value)}'" if isinstance(value, str) else _short(value)
