"""Settings from YAML files and overrides, each remembering where it came from."""

import io
import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode

from faultyris.errors import InputError
from faultyris.scenario.schema import Scenario
from faultyris.scenario.text import read_text

Key = tuple[str, ...]

MAX_NODES = 50_000  # keys and values, after aliases are expanded
MAX_DEPTH = 100
MAX_CHARACTERS = 4096  # of one key or value; no path is longer
#: Under these keys a scalar is text as typed, even `1e5` or `true`.
TEXT_KEYS = frozenset(
    {
        "label",
        "variable",
        "bs_ris_variable",
        "ris_user_variable",
        "function",
        "schemes",
        "needs",
        "sinr_figure",
        "quantity",
        "x",
        "sweep",
    }
)
#: A heading with nothing under it sets nothing.
SECTIONS = frozenset(
    {
        *Scenario.model_fields,
        "scenario",
        "sweeps",
        "custom_schemes",
        "custom_metrics",
        "custom_figures",
        "convergence",
        "beams",
        "extensions",
        "claims",
        "style",
    }
) - {"seed"}
_NULL, _MERGE = "tag:yaml.org,2002:null", "tag:yaml.org,2002:merge"
_BACKSLASHES = "put a path with backslashes in single quotes, or write it with /"
_TOO_MANY = (
    f"holds more than {MAX_NODES} values, the limit; channels, faults and states go in files of "
    "their own"
)
_UNDECODED = "\ufffd"


@dataclass(frozen=True)
class Settings:
    """Values by key path. Later settings win; a list is one value."""

    values: dict[Key, Any] = field(default_factory=dict)
    origins: dict[Key, str] = field(default_factory=dict)

    @classmethod
    def from_file(cls, path: Path) -> "Settings":
        """From YAML. A blank file is an error, for a failed save leaves one; comments are not."""
        text = read_text(path, only_ascii_matters=True)  # values are checked one by one
        if not text.strip():
            raise InputError(f"{path}: is empty; set a key, or name no file to get the defaults")
        _refuse_large(path, text := _without_json_tabs(text.replace("\xa0", " ")))
        return _Reader(str(path), path.parent).settings(text)

    @classmethod
    def from_assignment(cls, assignment: str) -> "Settings":
        """From KEY=VALUE, where the value is YAML."""
        key, equals, text = assignment.partition("=")
        source = f"--set {assignment}"
        if not equals or not key.strip() or not text.strip():
            raise InputError(f"{source}: expected KEY=VALUE, such as faults.count=20")
        path = tuple(key.strip().split("."))
        if (_is_path(path) or path[-1] == "label") and text != "null":
            return cls.from_mapping({key.strip(): text}, source)
        reader = _Reader(source, Path(), with_lines=False)
        return cls.from_mapping({key.strip(): reader.value(reader.compose(text), path)}, source)

    @classmethod
    def from_mapping(cls, mapping: Mapping[str, Any], source: str) -> "Settings":
        """From nested mappings, dotted keys or both."""
        values = {key: _located(key, value, Path()) for key, value in _flatten(mapping, ())}
        return cls(values, dict.fromkeys(values, source))

    def __or__(self, later: "Settings") -> "Settings":
        sections = {section for key in later.values for section in _sections_of(key)}

        def replaced(key: Key) -> bool:
            return key in sections or any(section in later.values for section in _sections_of(key))

        # Replacing a value keeps its place, so that sweeps stay in the order first given.
        kept = {k: v for k, v in self.values.items() if k in later.values or not replaced(k)}
        return Settings(kept | later.values, self.origins | later.origins)

    def differing_from(self, other: "Settings") -> "Settings":
        def same(key: Key, value: Any) -> bool:
            usual = other.values.get(key, ...)
            return value == (list(usual) if isinstance(usual, tuple) else usual) and (
                isinstance(value, bool) == isinstance(usual, bool)
            )

        return Settings({k: v for k, v in self.values.items() if not same(k, v)}, self.origins)

    def under(self, name: str) -> "Settings":
        keys = [key for key in self.values if key[0] == name and len(key) > 1]
        return Settings(
            {k[1:]: self.values[k] for k in keys}, {k[1:]: self.origins[k] for k in keys}
        )

    def nested(self) -> dict[str, Any]:
        tree: dict[str, Any] = {}
        for key, value in self.values.items():
            branch = tree
            for part in key[:-1]:
                branch = branch.setdefault(part, {})
            branch[key[-1]] = value
        return tree

    def origin(self, key: Key) -> str | None:
        """Where `key` was set or, failing that, the last setting that is nearest to it."""
        for length in range(len(key), 0, -1):
            near = [k for k in self.values if k[:length] == key[:length]]
            if near:
                return self.origins[near[-1]]
        return None


def to_yaml(config: Mapping[str, Any]) -> str:
    """With the keys in their own order."""
    stream, writer = io.StringIO(), YAML(typ="safe", pure=True)
    writer.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    writer.dump(config, stream)
    return stream.getvalue()


def _flatten(mapping: Mapping[str, Any], prefix: Key) -> Iterator[tuple[Key, Any]]:
    for name, value in mapping.items():
        key = (*prefix, *str(name).split("."))
        if isinstance(value, Mapping):
            yield from _flatten(value, key)
        else:
            yield key, value.tolist() if isinstance(value, np.generic | np.ndarray) else value


def _sections_of(key: Key) -> list[Key]:
    return [key[:length] for length in range(1, len(key))]


def _is_path(key: Key) -> bool:
    return key[-1] == "file" or key[-1].endswith("_file") or key[-2:] == ("channel", "calibration")


def _is_parameter(key: Key) -> bool:
    """Whether it is an argument of a user's function, whose name means nothing to us."""
    return key[0] == "custom_schemes" and key[2:3] == ("params",) and len(key) > 3


def _lists_paths(key: Key) -> bool:
    return key[-1] == "inputs" and not _is_parameter(key)


def _without_json_tabs(text: str) -> str:
    """JSON is YAML, but for the tabs that may indent it."""
    with suppress(ValueError, RecursionError):
        if "\t" in text and isinstance(json.loads(text), dict):
            return text.expandtabs(1)
    return text


def _refuse_large(path: Path, text: str) -> None:
    """Count with PyYAML's parser in C, since ruamel would take a minute to find as many nodes."""
    nodes = depth = 0
    with suppress(yaml.YAMLError):  # which `_Reader` will find again, and explain
        for event in yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
            nodes += isinstance(event, yaml.NodeEvent)
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if nodes > MAX_NODES:
                raise InputError(f"{path}: {_TOO_MANY}")
            if depth > MAX_DEPTH:
                raise InputError(f"{path}: is nested more than {MAX_DEPTH} deep, the limit")
            if isinstance(event, yaml.ScalarEvent) and len(event.value) > MAX_CHARACTERS:
                line = event.start_mark.line + 1 if event.start_mark else 1
                raise InputError(
                    f"{path}, line {line}: begins a value of {len(event.value)} characters, and "
                    f"the limit is {MAX_CHARACTERS}; expected 'key: value' lines"
                )


def _located(key: Key, value: Any, folder: Path) -> Any:
    """A file's path is relative to the file that names it."""
    if _lists_paths(key) and isinstance(value, list):
        return [_located(("file",), entry, folder) for entry in value]
    if _is_path(key) and isinstance(value, str | Path):
        path = folder / Path(value).expanduser()
        from_windows = folder / str(value).replace("\\", "/")
        use_windows = "\\" in str(value) and from_windows.exists() and not path.exists()
        return str((from_windows if use_windows else path).absolute())
    return value


class _Reader:
    def __init__(self, source: str, folder: Path, with_lines: bool = True) -> None:
        self._source, self._folder, self._with_lines = source, folder, with_lines
        self._yaml = YAML(typ="safe", pure=True)
        self._visited = 0
        self._section_origins: dict[Key, str] = {}

    def compose(self, text: str) -> Node | None:
        try:
            return self._yaml.compose(text)
        except MarkedYAMLError as error:
            hint = "; indent with spaces, not tabs" if "'\\t'" in error.problem else ""
            if "double-quoted" in (error.context or "") and "escape" in error.problem:
                hint = f"; {_BACKSLASHES}"
            where = self._where(error.problem_mark.line)
            raise InputError(f"{where}: is not valid YAML: {error.problem}{hint}") from None
        except (YAMLError, RecursionError) as error:
            cause = str(error).splitlines()[0]
            raise InputError(f"{self._source}: is not valid YAML: {cause}") from None

    def settings(self, text: str) -> Settings:
        root, found = self.compose(text), Settings()
        if root is None or root.tag == _NULL:
            return found
        if not isinstance(root, MappingNode):
            raise InputError(f"{self._source}: expected 'key: value' lines, such as 'seed: 1'")
        try:
            self._collect(root, (), found)
        except RecursionError:
            raise InputError(f"{self._source}: an alias refers to itself") from None
        return found

    def _collect(self, mapping: Node, prefix: Key, found: Settings) -> None:
        for name, name_node, node in self._entries(mapping, prefix):
            key = (*prefix, *name.split("."))
            where = self._where(name_node.start_mark.line)
            if isinstance(node, MappingNode):
                self._collect(node, key, found)
                continue
            is_heading = key[-1] in SECTIONS or key == ("style", "schemes")
            if node.tag == _NULL and is_heading and not _is_parameter(key):
                continue
            earlier = [found.origins.get(other) for other in (key, *_sections_of(key))]
            for origin in filter(None, [*earlier, self._section_origins.get(key)]):
                self._refuse_repeat(where, key, origin)
            found.values[key] = _located(key, self.value(node, key), self._folder)
            found.origins[key] = where
            for section in _sections_of(key):
                self._section_origins.setdefault(section, where)

    def _entries(self, mapping: Node, prefix: Key) -> list[tuple[str, Node, Node]]:
        own: dict[str, tuple[str, Node, Node]] = {}
        merged: dict[str, tuple[str, Node, Node]] = {}
        for name_node, node in mapping.value:
            self._count(name_node)
            where = self._where(name_node.start_mark.line)
            if name_node.tag == _MERGE and isinstance(node, MappingNode):
                merged |= {entry[0]: entry for entry in self._entries(node, prefix)}
            elif not isinstance(name_node, ScalarNode):
                raise InputError(f"{where}: a key must be a plain name")
            elif (name := name_node.value.strip()) in own:
                self._refuse_repeat(
                    where, (*prefix, name), self._where(own[name][1].start_mark.line)
                )
            else:
                own[name] = (name, name_node, node)
        return list((merged | own).values())

    def value(self, node: Node | None, key: Key) -> Any:
        if node is None:
            return None
        self._count(node)
        if isinstance(node, MappingNode):
            entries = self._entries(node, key[-1:])
            return {name: self.value(child, (*key, name)) for name, _, child in entries}
        if not isinstance(node, ScalarNode):
            return [self.value(child, key) for child in node.value]
        name, where = key[-1], self._where(node.start_mark.line)
        is_path = _is_path(key) or _lists_paths(key)
        if _UNDECODED in node.value:
            raise InputError(f"{where}: {name}: is not valid UTF-8; save the file as UTF-8")
        if is_path and re.search(r"[\x00-\x1f]", node.value.strip("\n")):
            raise InputError(f"{where}: {name}: holds a control character; {_BACKSLASHES}")
        if (is_path or (name in TEXT_KEYS and not _is_parameter(key))) and node.tag != _NULL:
            return node.value
        if not node.style and re.fullmatch(r"[-+]?(nan|inf)", node.value, re.IGNORECASE):
            return float(node.value)
        try:
            return self._yaml.constructor.construct_object(node)
        except (YAMLError, ValueError):
            raise InputError(f"{where}: {name}: cannot read {node.value[:40]!r}") from None

    def _count(self, node: Node) -> None:
        self._visited += 1
        if self._visited > MAX_NODES:
            raise InputError(f"{self._source}: {_TOO_MANY}")

    def _where(self, line: int) -> str:
        return f"{self._source}, line {line + 1}" if self._with_lines else self._source

    @staticmethod
    def _refuse_repeat(where: str, key: Key, first: str) -> None:
        line = first.rpartition(", ")[2]
        raise InputError(f"{where}: {'.'.join(key)}: is repeated (first at {line}); keep one")
