"""What counts once for a component, although each of its failure modes inherits it.

The modes that a test, an inspection or a PM task serves at the same times share its `cost`. They
also share the chance that the test `breaks` the component. A value that a mode gives itself is
its own, and is left alone.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from shipmodel.format.keys import Entry
from shipmodel.format.upkeep import INSPECTION, MAINTENANCE, TEST
from shipmodel.readers.document import Node, to_node

_SECTIONS = {"maintenance": MAINTENANCE, "test": TEST, "inspection": INSPECTION}

Modes = Mapping[str, dict[str, Node]]  # the keys of each mode, with those that it inherits


def charge_once(component: Entry, modes: Modes) -> None:
    """Leave each inherited cost with one of the modes that are served together."""
    for section in _SECTIONS:
        for _, *others in _served_together(component, modes, section, "cost"):
            for name in others:
                _set(modes[name], section, "cost", None)


def share_test_damage(component: Entry, modes: Modes, preferred: Collection[str]) -> bool:
    """Divide an inherited `breaks` equally, among the `preferred` modes if a test serves any.

    The chance that a test breaks at least one mode stays as given. Returns whether it was divided.
    """
    is_divided = False
    for names in _served_together(component, modes, "test", "breaks"):
        sharing = [name for name in names if name in preferred] or names
        for name in set(names) - set(sharing):
            _set(modes[name], "test", "breaks", None)
        if len(sharing) > 1 and (chance := component["test"]["breaks"]):
            is_divided = True
            for name in sharing:
                _set(modes[name], "test", "breaks", 1 - (1 - chance) ** (1 / len(sharing)))
    return is_divided


def _served_together(component: Entry, modes: Modes, section: str, key: str) -> Iterator[list[str]]:
    """The modes that inherit this key of the section, in sets that have the same calendar."""
    if section not in component or key not in component[section]:
        return
    inherited = component[section].nodes[key]
    by_calendar = defaultdict(list)
    for name, keys in modes.items():
        if section in keys and keys[section].entries().get(key) is inherited:
            entry = _SECTIONS[section].read(keys[section], component.scope)
            by_calendar[entry["every"], entry["first" if "first" in entry else "every"]].append(
                name
            )
    yield from by_calendar.values()


def _set(mode: dict[str, Node], section: str, key: str, value: float | None) -> None:
    """Replace a value in one section of a mode or, with None, remove it."""
    entries = dict(mode[section].entries())
    where = entries.pop(key).where
    if value is not None:
        entries[key] = to_node(value, where)
    mode[section] = Node(entries, mode[section].where)
