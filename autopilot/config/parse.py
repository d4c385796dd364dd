"""YAML as people save it, turned into plain data and the line of each key."""

import re
from typing import Any

import yaml

from autopilot.config.mistakes import KeyPath
from autopilot.files import sniff_encoding

MAX_DEPTH = 20
MAX_VALUES = 5000
MAX_TEXT = 1024

_YAML_TAG = "tag:yaml.org,2002:"
_UNDECODED = "\ufffd"
_BAD_ESCAPE = "a backslash starts an escape between double quotes. Use single quotes."


class LineError(Exception):
    """The text is at fault on this line, counted from one."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(message)
        self.line = line


def decode(content: bytes) -> str:
    """The text of a file, with plain line ends."""
    encoding = sniff_encoding(content)
    # Nothing says which code page a file is in. That is harmless in a comment, and refused in
    # a value, where a wrong guess would give a name that never matches.
    text = content.decode("ascii" if encoding == "cp1252" else encoding, errors="replace")
    return re.sub("\r+\n|\r", "\n", text).replace("\ufeff", "").rstrip("\x1a")


def parse(text: str) -> tuple[Any, dict[KeyPath, int]]:
    """The data, which is None for an empty file, and the line of each key in lower case."""
    text = _with_plain_spaces(text)
    try:
        root = yaml.compose(text, _BoundedLoader)
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise LineError(line, "this is not plain text. Save the file as UTF-8 text.") from None
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error) from None
    builder = _Builder()
    return (builder.build(root, ()) if root else None), builder.lines


def _with_plain_spaces(text: str) -> str:
    """Replace tabs, which YAML forbids, and the no-break spaces of text copied from the web."""
    lines = text.replace("\xa0", " ").split("\n")
    indents = {
        number: line[: len(line) - len(line.lstrip(" \t"))]
        for number, line in enumerate(lines, start=1)
        if line.strip() and not line.lstrip().startswith("#")
    }
    tabbed = [number for number, indent in indents.items() if "\t" in indent]
    # Among lines indented with spaces, a tab's depth depends on the editor.
    if tabbed and any(indent.startswith(" ") for indent in indents.values()):
        raise LineError(
            tabbed[0], "this line is indented with a tab, others with spaces. Use spaces."
        )
    # Two wide, so that a tab lines up with the text after the "- " of a list entry.
    return "\n".join(lines).expandtabs(2)


def _syntax_error(error: yaml.MarkedYAMLError) -> LineError:
    mark = error.problem_mark
    problem = str(error.problem)[:100]
    # An open bracket or quote, or a missing colon, shows only later; its start is at fault.
    if error.context_mark and re.search("flow (map|seq)|quoted|simple key", error.context or ""):
        mark = error.context_mark
    if "single document" in (error.context or ""):
        advice = "a second document starts here. Remove the '---'."
    elif "double-quoted" in (error.context or "") and "escape" in problem:
        advice = _BAD_ESCAPE
    else:
        advice = (
            f"this is not valid YAML ({problem}). Check the indentation, that brackets and "
            "quotes are closed, and that each key has a colon and a space after it."
        )
    return LineError(mark.line + 1 if mark else 1, advice)


class _BoundedLoader(yaml.SafeLoader):
    """Gives up as soon as the text is too deep or too long, without reading the rest."""

    _depth = 0
    _values = 0

    def compose_node(self, parent: yaml.Node | None, index: int) -> yaml.Node | None:
        self._depth += 1
        self._values += 1
        _check_size(self._depth, self._values, self.line + 1)
        node = super().compose_node(parent, index)
        self._depth -= 1
        if isinstance(node, yaml.ScalarNode) and len(node.value) > MAX_TEXT:
            raise LineError(_line(node), f"this text is over {MAX_TEXT} characters long.")
        return node

    def fetch_more_tokens(self) -> None:
        try:
            super().fetch_more_tokens()
        except (ValueError, OverflowError):
            # PyYAML does not check the range of a number such as the one in "\U99999999".
            raise LineError(self.line + 1, "a code after '\\' or '%' is out of range.") from None

    def fetch_flow_collection_start(self, token_class: Any) -> None:
        # The scanner runs ahead of the composer, and slows down with each open bracket.
        _check_size(self.flow_level, 0, self.line + 1)
        super().fetch_flow_collection_start(token_class)


def _check_size(depth: int, values: int, line: int) -> None:
    if depth > MAX_DEPTH:
        raise LineError(line, f"nested more than {MAX_DEPTH} deep, which no setting needs.")
    if values > MAX_VALUES:
        raise LineError(line, f"more than {MAX_VALUES} keys and values, counting aliases in full.")


class _Builder:
    """Builds data from nodes. It counts as it goes, since aliases can multiply or loop."""

    def __init__(self) -> None:
        self.lines: dict[KeyPath, int] = {}
        self._values = 0

    def build(self, node: yaml.Node, keys: KeyPath, depth: int = 1) -> Any:
        self._values += 1
        _check_size(depth, self._values, _line(node))
        self.lines.setdefault(keys, _line(node))
        if not re.fullmatch(rf"{_YAML_TAG}\w+", node.tag):
            raise LineError(_line(node), "tags are not supported. Put text with '!' in quotes.")
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, keys, depth + 1)
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, (*keys, i), depth + 1) for i, item in enumerate(node.value)]
        return _scalar(node)

    def _mapping(self, node: yaml.Node, keys: KeyPath, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key, line = key_node.value, _line(key_node)
            if not isinstance(key, str):
                raise LineError(line, "a key must be a plain name.")
            if key_node.tag == f"{_YAML_TAG}merge":
                merged = self._merge(value_node, keys, depth) | merged
                continue
            path = (*keys, key.lower())
            # `{kp: 1,5, ki: 0,5}` repeats the key 5. The model has a better message for that.
            if key in own and not (key.isdigit() and value_node.value == ""):
                first = self.lines[path]
                raise LineError(line, f"'{key[:40]}' is already given on line {first}. Keep one.")
            self.lines[path] = line
            own[key] = self.build(value_node, path, depth)
        return merged | own

    def _merge(self, node: yaml.Node, keys: KeyPath, depth: int) -> dict[str, Any]:
        """The keys that `<<: *anchor` brings in. Of several anchors, the first wins."""
        merged: dict[str, Any] = {}
        for source in node.value if isinstance(node, yaml.SequenceNode) else [node]:
            if not isinstance(source, yaml.MappingNode):
                raise LineError(_line(source), "'<<' takes keys with values, or an alias of them.")
            merged = self.build(source, keys, depth) | merged
        return merged


def _scalar(node: yaml.Node) -> object:
    """Text, unless it is plainly a number or null.

    YAML 1.1 takes `1e-3` for text, `045` for 37 and `no` for false. Left as text, each is read
    by the model, which knows what type the key has.
    """
    text, kind = node.value, node.tag.removeprefix(_YAML_TAG)
    if _UNDECODED in text:
        raise LineError(_line(node), "the encoding of this text is unclear. Save it as UTF-8.")
    if kind == "null":
        return None
    if kind in ("int", "float"):
        for number in (int, float):
            try:
                if str(number(text)) == text:
                    return number(text)
            except ValueError:
                continue
    return text


def _line(node: yaml.Node) -> int:
    return int(node.start_mark.line) + 1
