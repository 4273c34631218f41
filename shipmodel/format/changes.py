"""`changes`: keys for single components, wherever those are written.

A copy, a part of a module, a row of a table and a node of a network all have a name once they are
written out. So a study can state its advice in the same way for each of them.
"""

from collections.abc import Iterator

from shipmodel.errors import unknown
from shipmodel.format.components import BESIDE_A_REPAIR, COMPONENT
from shipmodel.format.draft import Draft
from shipmodel.format.keys import Entry
from shipmodel.format.layers import check_keys, laid_over
from shipmodel.readers.document import Node


def apply_changes(scenario: Entry, draft: Draft) -> None:
    """Lay the keys under the scenario's `changes` over those of the draft's components."""
    for name, change in scenario.named_nodes("changes").items():
        if name not in draft.components:
            _check_is_no_part(name, change, draft)
            raise unknown("component", name, draft.components, change.where)
        check_keys(change, COMPONENT)
        for key in {"type", "copies"} & change.entries().keys():
            raise change.entries()[key].error(f"give '{key}' where '{name}' is defined")
        written = draft.components[name]
        _check_nothing_is_displaced(name, written, change)
        if "maintenance" in change.entries():
            written = _with_wear_as_it_is(written)
        keys = laid_over(written, Node(change.entries(), change.where), COMPONENT).entries()
        draft.warnings += _overridden_by_modes(name, change, Node(keys, written.where))
        draft.components[name] = Node(_without_idle_nulls(keys), written.where)


def _check_is_no_part(name: str, change: Node, draft: Draft) -> None:
    owner, _, part = name.rpartition(".")
    if owner not in draft.components:
        return
    if part in _inner(draft.components[owner], "modes"):
        fix = f"{owner}: {{modes: {{{part}: {{...}}}}}}"
        raise change.error(f"'{name}' is a failure mode; change it with '{fix}'")
    if _inner(draft.components[owner], "units"):
        raise change.error(f"all units of '{owner}' have the same keys; change '{owner}'")


def _check_nothing_is_displaced(name: str, written: Node, change: Node) -> None:
    """`failure` and `modes` exclude each other, so the one would remove the other unseen."""
    given = change.entries()
    for new, old in (("failure", "modes"), ("modes", "failure")):
        if new in given and old in written.entries() and old not in given:
            raise given[new].error(
                f"'{name}' has '{old}', which '{new}' would replace; change its '{old}', "
                f"or add '{old}: null' if that is meant"
            )


def _overridden_by_modes(name: str, change: Node, changed: Node) -> Iterator[str]:
    """Yield a warning for each key of a repair that no failure mode inherits."""
    modes = _inner(changed, "modes")
    for key, node in change.entries().items() if modes else ():
        is_inherited = any(
            not mode.is_mapping or key not in mode.entries() for mode in modes.values()
        )
        if key in ("repair", *BESIDE_A_REPAIR) and node.value is not None and not is_inherited:
            yield (
                f"{node.where}: each failure mode of '{name}' has its own '{key}', which stays; "
                "change it under 'modes'."
            )


def _with_wear_as_it_is(component: Node) -> Node:
    """Write the maintenance interval into each wear law that takes its `interval` from there.

    A part must not wear faster merely because it is maintained more often.
    """
    every = _inner(component, "maintenance").get("every")
    if every is None:
        return component

    def fixed(owner: Node) -> Node:
        law = _inner(owner, "failure")
        fitted = law["fitted"].entries().get("law") if "fitted" in law else None
        form = "fitted" if fitted and fitted.value == "wear" else "wear"
        if form not in law:
            return owner
        keys = Node({"interval": every} | law[form].entries(), law[form].where)
        failure = Node(law | {form: keys}, owner.entries()["failure"].where)
        return Node(owner.entries() | {"failure": failure}, owner.where)

    if modes := _inner(component, "modes"):
        own = Node({name: fixed(mode) for name, mode in modes.items()}, component.where)
        return Node(component.entries() | {"modes": own}, component.where)
    return fixed(component)


def _inner(node: Node, key: str) -> dict[str, Node]:
    """The entries of the mapping under a key. Anything else is refused later, where it is read."""
    inner = node.entries().get(key) if node.is_mapping else None
    return inner.entries() if inner and inner.is_mapping else {}


def _without_idle_nulls(keys: dict[str, Node]) -> dict[str, Node]:
    """A null that found no key to remove is dropped. In a mode, it may remove an inherited key."""
    kept = {key: node for key, node in keys.items() if node.value is not None}
    if "modes" in kept:
        modes = {}
        for name, mode in kept["modes"].entries().items():
            own = {k: n for k, n in mode.entries().items() if n.value is not None or k in kept}
            modes[name] = Node(own, mode.where)
        kept["modes"] = Node(modes, kept["modes"].where)
    return kept
