"""Answers got the slow way: by editing a scenario's document, and asking the SimPy engine or
`solve` anew.
"""

from copy import deepcopy
from itertools import combinations

import shipram

_LOGIC = ("format", "parameters", "functions", "gates", "voyage")


def equipment(document):
    return [
        name
        for name, part in document["components"].items()
        if "house" not in part.get("failure", {})
    ]


def down_after(document, lost, targets):
    """Which targets are down in the end, if these components fail and nothing else happens."""
    parts = {
        name: {"needs": part.get("needs", {})} for name, part in document["components"].items()
    }
    for name, part in document["components"].items():
        if name in lost or part.get("failure") == {"house": True}:
            parts[name]["failure"] = {"probability": 1}
    rules = {
        name: rule | {"probability": 1}
        for name, rule in document.get("dependencies", {}).items()
        if "fails" in rule
    }
    scenario = shipram.build(
        {key: document[key] for key in _LOGIC if key in document},
        components=parts,
        dependencies=rules,
        measures=[{"measure": "availability", "of": list(targets), "at": 100}],
    )
    return {
        row.of
        for row in shipram.simulate(scenario, runs=2, engine="simpy", workers=1)
        if row.value == 0
    }


def minimal_cut_sets(document, target):
    found, names = [], equipment(document)
    for size in range(len(names) + 1):
        for lost in map(frozenset, combinations(names, size)):
            if not any(cut <= lost for cut in found) and down_after(document, lost, [target]):
                found.append(lost)
    return set(found)


def never_failing(document, name):
    """Without any way for the component to fail. It must not be in a common-cause group."""
    edited = deepcopy(document)
    for key in ("failure", "in", "hit_repair", "start_failure", "failed_at_start"):
        edited["components"][name].pop(key, None)
    for key, rule in list(edited.get("dependencies", {}).items()):
        if "fails" in rule:
            rule["fails"] = [other for other in _listed(rule["fails"]) if other != name]
            if not rule["fails"]:
                del edited["dependencies"][key]
    return edited


def with_second_unit(document, name):
    """The component becomes two in parallel, joined by a function; or by a component, if it has
    needs.
    """
    edited, parts, units = deepcopy(document), {}, [f"{name}_1", f"{name}_2"]
    for other, part in edited["components"].items():
        if other == name:
            parts |= dict.fromkeys(units, part)
            if needs := part.pop("needs", None):
                parts[name] = {"needs": needs | {"units": units}}
            else:
                edited["functions"][name] = {"any": units}
        else:
            parts[other] = part
    for rule in edited.get("dependencies", {}).values():
        if name in rule.get("speeds", ()):
            rule["speeds"] = [*units, *(other for other in rule["speeds"] if other != name)]
    return edited | {"components": parts}


def _listed(names):
    return [names] if isinstance(names, str) else names
