"""Entries that were meant to add keys to a row, part or failure mode that does not exist.

An entry under `components` or `modes` adds keys to whatever has its name, and otherwise defines
something new. So when a row of a table is renamed or deleted, its entry becomes a component that
belongs to no system, and the row loses the entry's keys.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from difflib import SequenceMatcher

from shipmodel.errors import InputError, Where, listed, nearest
from shipmodel.format.draft import Draft
from shipmodel.format.fmea_slips import is_one_slip_apart
from shipmodel.model.parts import Component, Origin
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import Node

_LEAST_LIKENESS = 0.6  # of two names, for one to be offered in place of the other
_MOST_HINTS = 50  # each takes a search through all rows


def unmatched_entries(scenario: Scenario, draft: Draft, document: Node) -> list[str]:
    """Return a warning for each such entry, with its place and what it probably means."""
    found = [*_components(scenario, draft, document), *_modes(scenario, draft, document)]
    return list(dict.fromkeys(found))


def refuse_unmatched(scenarios: Sequence[Scenario], check: str) -> None:
    """Raise InputError if a scenario has such an entry, so that this `check` cannot pass."""
    if found := [warning for scenario in scenarios for warning in scenario.unmatched]:
        raise InputError("\n".join([f"{check} needs every entry to match what it names:", *found]))


def missing_row(name: str, draft: Draft) -> str | None:
    """Return a sentence on the likely row, if a name looks like that of a row but is none."""
    if _is_own(name, draft) and _looks_like_a_row(name, draft):
        return f"The table has no row '{name}'. {_likely_row(name, draft)}"
    return None


def _components(scenario: Scenario, draft: Draft, document: Node) -> Iterator[str]:
    uses = {origin.use for origin in draft.origins.values() if origin.use}
    if not (draft.rows or uses):
        return
    logic = scenario.logic
    needed = _needed(scenario)
    # A measure may as well have been meant for the row, if the name is in a system of the table.
    needed.update(
        name
        for name in _measured(scenario, is_asked="measures" in document.entries())
        if not _is_in_a_system(name, draft)
    )
    systems = defaultdict(set)
    for system, _, part in (row.rpartition(".") for row in draft.kinds if row in draft.rows):
        systems[system].add(part)
    hints = 0
    for name in (name for name in draft.written if _is_own(name, draft)):
        parts = [logic.components[each] for each in logic.members.get(name, [name])]
        can_fail, is_needed = any(map(_has_failure_data, parts)), name in needed
        where, use = draft.written[name], name.partition(".")[0]
        if can_fail and is_needed:
            if row := _renamed_beside_a_twin(name, draft, systems):
                yield (
                    f"{where}: the table has no such row, so this is a new component that is no "
                    f"part of '{name.rpartition('.')[0]}'. Did you mean '{row}' "
                    f"({draft.rows[row]})? If it is a component of its own, give it another name."
                )
        elif use in uses and use != name and not is_needed:
            own = (each for each, origin in draft.origins.items() if origin.use == use)
            yield (
                f"{where}: '{use}' has no such part, so this is a new component that nothing "
                f"needs. {nearest(name, own)} To change a part of '{use}', give the keys under "
                "its own 'components'."
            )
        elif _looks_like_a_row(name, draft) or (not is_needed and _is_idle(name, parts, draft)):
            hints += 1
            hint = f"{_likely_row(name, draft)} " if hints <= _MOST_HINTS else ""
            lack = "never fails by itself" if is_needed else "nothing needs"
            remedy = "give it a 'failure', such as {rate: 0}"
            remedy = remedy if is_needed else "use it in a function"
            yield (
                f"{where}: the table has no such row, so this is a new component that {lack}. "
                f"{hint}Rename or remove the entry; if it is a component of its own, {remedy}."
            )


def _is_own(name: str, draft: Draft) -> bool:
    """Whether the scenario itself defines this component, and not a table or a module."""
    is_of_module = draft.origins.get(name, Origin()).module
    return name in draft.written and name not in draft.rows and not is_of_module


def _has_failure_data(part: Component) -> bool:
    return bool(part.failure or part.failed_at_start or part.start_failure)


def _measured(scenario: Scenario, is_asked: bool) -> set[str]:
    """The names in measures and targets. Default measures do not count as asked."""
    queries = [
        *(scenario.measures if is_asked else ()),
        *(target.query for target in scenario.targets),
    ]
    return {query.of for query in queries}


def _needed(scenario: Scenario) -> set[str]:
    """The nodes whose state something else in the plant depends on."""
    plans = (part.maintenance for part in scenario.components if part.maintenance)
    logic = scenario.logic
    of_modes = {logic.series_of(name): modes for name, modes in logic.modes.items()}
    return {
        *(name for name, users in logic.users.items() if users),
        *(name for task in scenario.tasks for name in task.inputs),
        *(flow.when for each in scenario.capacities for flow in each.flows if flow.when),
        *(rule.trigger for rule in scenario.dependencies),
        *(
            rule.trigger
            for rule in scenario.ageing_rules
            if rule.components != of_modes.get(rule.trigger)
        ),
        *(name for plan in plans for name in plan.watched),
    }


def _looks_like_a_row(name: str, draft: Draft) -> bool:
    """Whether a name such as port.pump has the system or the part of a row of an FMEA table."""
    _, dot, part = name.rpartition(".")
    has_the_part = bool(dot) and any(row.endswith(f".{part}") for row in draft.kinds)
    return has_the_part or _is_in_a_system(name, draft)


def _is_in_a_system(name: str, draft: Draft) -> bool:
    system, dot, _ = name.partition(".")
    return bool(dot) and any(row.startswith(f"{system}.") for row in draft.kinds)


def _renamed_beside_a_twin(name: str, draft: Draft, systems: Mapping[str, set[str]]) -> str | None:
    """Return a row without an entry that stands where a like system has this entry's part.

    `systems` has the parts of each system of the table.
    """
    system, _, part = name.rpartition(".")
    own = systems.get(system, set())
    for other in systems.values():
        if len(other) == len(own) and other - own == {part}:
            (row,) = (f"{system}.{each}" for each in own - other)
            if row not in draft.written:
                return row
    return None


def _is_idle(name: str, parts: Sequence[Component], draft: Draft) -> bool:
    """Whether a component that nothing needs has no other purpose beside these tables."""
    if not draft.rows or (name in draft.components and "needs" in draft.components[name].entries()):
        return False
    if not any(map(_has_failure_data, parts)):
        return True
    # The nodes of a network have plain names, so any entry may be meant for one.
    has_network = len(draft.rows) > len(draft.kinds)
    return has_network and not any(part.crews or part.stores for part in parts)


def _likely_row(name: str, draft: Draft) -> str:
    """Return a question that names the row which was probably renamed, if there is one.

    Such a row has no entry yet. Mostly it keeps its system or its part's name, and its new name
    either resembles the old one or is found in no other system.
    """
    system, _, part = name.rpartition(".")
    free = {row: row.rpartition(".") for row in draft.rows if row not in draft.written}
    rows_by_part = Counter(row.rpartition(".")[2] for row in draft.rows)

    def evidence(row: str) -> tuple[bool, bool, bool, float]:
        its_system, _, its_part = free[row]
        likeness = SequenceMatcher(None, part, its_part).ratio()
        is_alike, is_beside = likeness >= _LEAST_LIKENESS, its_system == system
        return is_beside, is_alike, rows_by_part[its_part] == 1, likeness

    for row, (its_system, _, its_part) in free.items():
        if its_part == part and _is_misspelt(system, its_system):
            return f"Is the system of '{row}' ({draft.rows[row]}) misspelt?"
    found = {row: evidence(row) for row in free}
    best = max(found, key=found.__getitem__, default=None)
    if best is None or not any(found[best][:2]):
        return "Was the row deleted?"
    equally_likely = [row for row in found if found[row][:3] == found[best][:3]]
    if not found[best][1] and len(equally_likely) > 1:
        rows = listed([f"'{row}'" for row in equally_likely], 4, last_word="or")
        return f"Was the row deleted, or renamed to {rows}?"
    return f"Did you mean '{best}' ({draft.rows[best]}), or was the row deleted?"


def _is_misspelt(system: str, written: str) -> bool:
    """Return whether a system is written with one slip or a further word. Tags do not count."""
    if not (system + written).replace("_", "").isalpha():
        return False
    return is_one_slip_apart(system, written) or system in written.split("_")


def _modes(scenario: Scenario, draft: Draft, document: Node) -> Iterator[str]:
    """The modes that nothing can fail. One whose `failure` was removed on purpose is no slip."""
    logic = scenario.logic
    failed_by_others = {name for rule in scenario.dependencies for name in rule.dependents}
    failed_by_others.update(name for part in scenario.components for name in part.strikes)
    idle = {
        mode: where
        for mode, where in draft.written_modes.items()
        if not _has_failure_data(logic.components[mode]) and mode not in failed_by_others
    }
    on_purpose = set(_places_without_failure(document)) if idle else set()
    for mode, where in idle.items():
        if where not in on_purpose:
            whole = logic.components[mode].whole
            others = [
                each.removeprefix(f"{whole}.")
                for each in draft.modes[whole]
                if each in draft.written_modes and each not in idle
            ]
            own = mode.removeprefix(f"{whole}.")
            hint = f"{nearest(own, others)} " if others else ""
            yield (
                f"{where}: no table or type gives a 'failure' to the mode '{own}', so it never "
                f"occurs. {hint}Rename or remove the entry, or give it a 'failure'."
            )


def _places_without_failure(node: Node) -> Iterator[Where]:
    """The mappings that say `failure: null`."""
    for key, inner in node.entries().items() if node.is_mapping else ():
        if key == "failure" and inner.value is None:
            yield node.where
        yield from _places_without_failure(inner)
