"""Every recommendation is an edit of the scenario file, and is valued by reading that edit.

So the file that `--apply` writes is the design whose value was promised.
"""

import re
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import replace

from shipmodel.errors import InputError
from shipmodel.model.scenario import Edit, Scenario
from shipmodel.readers.arithmetic import PARAMETER
from shipmodel.readers.document import Node
from shipmodel.source import Source
from simulator.planning.plans import PLAIN_RUNS


def require_as_read(scenario: Scenario) -> None:
    """Raise if reading the scenario again, as each edit does, would lose a part of it."""
    PLAIN_RUNS.require(scenario)
    if (
        not scenario.source
        or replace(scenario.source.build(), measures=scenario.measures) != scenario
    ):
        raise InputError(
            "advice is an edit of the scenario's keys, so it cannot take changes that were made "
            "after reading; build the scenario anew"
        )


def edited(scenario: Scenario, edit: Edit) -> Scenario:
    """Return the scenario as it reads after the edit, with the measures that it asks now."""
    if not edit:
        return scenario
    assert scenario.source is not None
    return replace(scenario.source.with_edit(edit).build(), measures=scenario.measures)


def changing(changes: Mapping[str, Edit]) -> Edit:
    """Return the edit that gives each of these components some other keys."""
    return {"changes": dict(changes)} if changes else {}


def resizing(scenario: Scenario, section: str, key: str, sizes: Mapping[str, int]) -> Edit:
    """Return the edit that sets the stock of some stores, or the size of some crews.

    Where a parameter serves that one entry alone, the parameter is set, and so stays in use. In
    either case, a reorder point that is written in terms of that parameter follows.
    """
    assert isinstance(scenario.source, Source)
    document = scenario.source.document
    entries = document.entries()[section].entries()
    values = {each.name: each.value for each in scenario.parameters}
    edit: Edit = {}
    for name, size in sizes.items():
        entry = entries[name]
        written = entry.entries().get(key) if entry.is_mapping else entry
        alone = re.fullmatch(PARAMETER, written.text().strip()) if written else None
        if alone and _mentions(entry, alone[1]) == _mentions(document, alone[1]):
            edit.setdefault("parameters", {})[alone[1]] = size
        elif alone and values[alone[1]] == size:
            continue  # it stays tied to its parameter
        elif entry.is_mapping:
            following = _with_value(entry, alone[1], size) if alone else {}
            edit.setdefault(section, {})[name] = following | {key: size}
        else:
            edit.setdefault(section, {})[name] = size
    return edit


def _with_value(entry: Node, parameter: str, value: int) -> Edit:
    """Return the entry's formulas that have this parameter, with the value in its place."""

    def filled(found: re.Match[str]) -> str:
        return str(value) if found[1] == parameter else found[0]

    return {
        key: re.sub(PARAMETER, filled, node.value)
        for key, node in entry.entries().items()
        if isinstance(node.value, str) and _mentions(node, parameter)
    }


def _mentions(node: Node, parameter: str) -> int:
    return sum(re.findall(PARAMETER, text).count(parameter) for text in node.texts())


def stocking(scenario: Scenario, stocks: Mapping[str, int]) -> Edit:
    """Return the edit that gives some stores these stocks. Their other keys stay as written."""
    return resizing(scenario, "stores", "stock", stocks)


def has_reorder_point(scenario: Scenario, name: str) -> bool:
    """Return whether the store's entry gives a `reorder_at`."""
    assert isinstance(scenario.source, Source)
    entry = scenario.source.document.entries()["stores"].entries()[name]
    return entry.is_mapping and "reorder_at" in entry.entries()


def least_stock(scenario: Scenario, name: str) -> int:
    """Return the smallest stock that the store's reorder point allows."""
    store = next(each for each in scenario.stores if each.name == name)
    if not has_reorder_point(scenario, name):
        return 0

    def is_allowed(stock: int) -> bool:
        try:
            edited(scenario, stocking(scenario, {name: stock}))
        except InputError:
            return False
        return True

    return bisect_left(range(store.stock), True, key=is_allowed)
