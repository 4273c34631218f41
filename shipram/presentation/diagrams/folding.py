"""What block diagrams and fault trees share: what is folded, and the order of their sheets."""

from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import NamedTuple

from shipmodel.derived.copies import copies_in, parts_of_copies
from shipmodel.errors import listed, plural
from shipmodel.model.names import is_helper, unhidden, visible
from shipmodel.model.parts import Component
from shipmodel.model.scenario import Scenario
from shipram.presentation.diagrams.drawing import Drawing, titled

_OWN_FIELDS = ("name", "inputs", "input")  # of a function; the others are its rule


class Sheets(NamedTuple):
    """The drawings of one diagram; and the folded boxes that were `left_out`, for want of room."""

    drawings: list[Drawing]
    left_out: Sequence[str] = ()


def shown_name(name: str) -> str:
    """A helper is named after the node that it stands behind."""
    if not is_helper(name):
        return name
    role = unhidden(name).rpartition(" ")[2]
    return f"{visible(name)} ({f'part {int(role) + 1}' if role.isdecimal() else role})"


def uses_of_modules(scenario: Scenario) -> set[str]:
    """The functions that stand for a whole module."""
    return {part.origin.use for part in scenario.components if part.origin.use}


def parts_in(scenario: Scenario, name: str) -> set[str]:
    """The components in a node's box: those under it, and all others of its module."""
    logic = scenario.logic
    parts = logic.support([name], through_needs=False) & logic.components.keys()
    if name in logic.functions:
        parts |= {part.name for part in scenario.components if part.origin.use == name}
    return parts


def count_of(scenario: Scenario, parts: set[str]) -> str:
    """As in "11 parts". The modes of a component are one."""
    return plural(len({scenario.logic.components[part].whole for part in parts}), "part")


def built_alike(scenario: Scenario, top: str) -> dict[str, list[str]]:
    """For each function under `top`, all that have the same logic over copies of the same parts."""
    logic = scenario.logic
    part_of = parts_of_copies(copies_in(scenario))
    below = logic.support([top])
    numbers: dict[tuple[object, ...], int] = {}
    number_of: dict[str, int] = {}
    alike = defaultdict(list)
    for name in (name for name in logic.order if name in below):
        node = logic.nodes[name]
        if isinstance(node, Component):
            needs = tuple((need.commodity, len(need.suppliers)) for need in node.needs)
            build: tuple[object, ...] = part_of.get(name, name), needs
        else:
            rule = (getattr(node, f.name) for f in fields(node) if f.name not in _OWN_FIELDS)
            build = type(node), *rule, *(number_of[each] for each in node.inputs)
        number_of[name] = numbers.setdefault(build, len(numbers))
        if not isinstance(node, Component):
            alike[number_of[name]].append(name)
    return {name: names for names in alike.values() for name in names}


def unfold(
    scenario: Scenario,
    top: str,
    draw: Callable[[str], tuple[list[Drawing], list[str]]],
    most: int,
) -> Sheets:
    """The sheet of `top`, and then those of what is folded, level by level, up to about `most`.

    `draw` gives a node's drawings, and the names that are folded in them. Of nodes that are built
    alike, one is drawn.
    """
    alike = built_alike(scenario, top)
    drawings: list[Drawing] = []
    pending, seen = deque([top]), {top}
    while pending and len(drawings) < most:
        name = pending.popleft()
        pages, folded = draw(name)
        title = shown_name(name)
        if others := [shown_name(each) for each in alike.get(name, ()) if each != name]:
            title += f" ({listed(others, 6)} {'are' if others[1:] else 'is'} built alike)"
        drawings += (titled(f"{title}, continued" if i else title, p) for i, p in enumerate(pages))
        for each in folded:
            if each not in seen:
                seen.update(alike.get(each, [each]))
                pending.append(each)
    return Sheets(drawings, [shown_name(name) for name in pending])
