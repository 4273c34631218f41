"""A scenario's document as YAML or JSON. Every key that the reader took is written."""

import json
import math
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from shipmodel.errors import InputError
from shipmodel.format.fitted import folder_of
from shipmodel.format.keys import Section, sections_in
from shipmodel.format.scenario import SCENARIO
from shipmodel.format.values import FILE, FLAG
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import Node
from shipmodel.readers.yaml_file import yaml_text
from shipmodel.source import Source

# Under any other key, "true" is a name.
_FLAGS = {
    key.name for each in sections_in(SCENARIO) for key in each.keys.values() if key.type == FLAG
}
_KEYS_OF_TABLES = [
    (outer.name, key.name)
    for outer in SCENARIO.keys.values()
    if isinstance(outer.type, Section)
    for key in outer.type.keys.values()
    if FILE in (key.type, *key.type.inner())
]


def document_text(scenario: Scenario, path: Path) -> str:
    """The text for a file at `path`: JSON if its name says so, and else YAML.

    Parameters have the values that were set, and tables are named relative to `path`.
    """
    document = document_data(source_of(scenario), path)
    if path.suffix.lower() == ".json":
        return json.dumps(document, indent=1, ensure_ascii=False) + "\n"
    return yaml_text(document)


def source_of(scenario: Scenario) -> Source:
    """Return what the scenario was read from. Raises InputError if it was changed since."""
    source = scenario.source
    if not isinstance(source, Source) or source.build() != scenario:
        raise InputError(
            "a scenario file cannot take changes that were made after reading; make them with "
            "`with_parameters` or `with_measures`, or build the scenario anew"
        )
    return source


def document_data(source: Source, path: Path) -> dict[str, Any]:
    """Return the document as Python data, for a file at `path`."""
    document = _plain(_with_records_named(source.document, source.folder, path))
    for name, node in source.overrides.items():
        parameters = document.setdefault("parameters", {})
        if isinstance(parameters.get(name), dict):
            parameters[name]["value"] = _plain(node)
            parameters[name].pop("law", None)  # one that is set is certain
        else:
            parameters[name] = _plain(node)
    for section, key in _KEYS_OF_TABLES:
        if isinstance(table := document.get(section, {}).get(key), str):
            document[section][key] = relative_name(source.folder / table, path)
    for capacity in document.get("capacities", {}).values():
        demand = capacity.get("demand")
        if isinstance(demand, dict) and "step" in demand and isinstance(demand["table"], str):
            demand["table"] = relative_name(source.folder / demand["table"], path)
    return document


def _with_records_named(node: Node, folder: Path, path: Path, key: str = "") -> Node:
    """With the table of each fitted law as a file at `path` names it."""
    if not node.is_mapping:
        return node
    entries = {k: _with_records_named(each, folder, path, k) for k, each in node.entries().items()}
    if key == "fitted" and "table" in entries and isinstance(entries["table"].value, str):
        table = entries["table"]
        name = relative_name(folder_of(table, folder) / table.text(), path)
        entries["table"] = Node(name, table.where)
    return Node(entries, node.where)


def relative_name(table: Path, scenario_file: Path) -> str:
    """How a scenario in that file names this table."""
    return Path(os.path.relpath(table, scenario_file.parent)).as_posix()


def _plain(node: Node, key: str = "") -> Any:
    """Python data that reads back the same. Text becomes a number if that keeps its spelling."""
    if isinstance(node.value, dict):
        return {name: _plain(item, name) for name, item in node.value.items()}
    if isinstance(node.value, tuple):
        return [_plain(item) for item in node.value]
    if node.value is None:
        return None
    if key in _FLAGS and node.value.lower() in ("true", "false"):
        return node.flag()
    for kind in (int, float):
        with suppress(ValueError, OverflowError):
            if repr(number := kind(node.value)) == node.value and math.isfinite(number):
                return number
    return node.value
