"""Seeded random plants that are tested, inspected, repaired in part and planned for."""

import random

from support.random_scenarios import phased_document, random_document

# How much of upkeep a plant has: what a chain can take, what the numerical method can, or all.
CHAIN, NUMERICAL, ALL = range(3)


def _test(rng):
    test = {"every": rng.choice([25, 50, 70])}
    options = {"first": [0, 10], "coverage": [0.6], "chance": [0.7], "cost": [3], "breaks": [0.2]}
    test |= {key: rng.choice(values) for key, values in options.items() if rng.random() < 0.35}
    if rng.random() < 0.4:
        test["duration"] = rng.choice([5, 10])
        if rng.random() < 0.4:
            test |= {"online": True, "ageing": rng.choice([0, 3])}
    return test


def _failure_keys(rng, is_repaired, reach):
    """Those that a failure mode may have too."""
    keys = {}
    if rng.random() < 0.55:
        keys["test"] = _test(rng)
        if rng.random() < 0.4:
            keys["detected"] = 0.3
        if is_repaired and rng.random() < 0.25:
            keys["faulty_repair"] = 0.3
    if is_repaired and rng.random() < 0.7:
        keys["repair_cost"] = 50
    if is_repaired and reach > CHAIN and rng.random() < 0.4:
        keys |= {"restores": rng.choice([0, 0.5]), **rng.choice([{}, {"kijima": 1}])}
    if reach > CHAIN and rng.random() < 0.35:
        keys["inspection"] = {"every": rng.choice([20, 30]), "warning": 35}
        keys["inspection"] |= rng.choice([{}, {"chance": 0.6, "cost": 1}])
    return keys


def _maintenance(rng, part, document, reach):
    is_inspected = any("inspection" in keys for keys in (part, *part.get("modes", {}).values()))
    plan = part.get("maintenance", {})
    if not (plan or is_inspected or rng.random() < (0.6 if reach == ALL else 0.2)):
        return {}
    plan.setdefault("duration", rng.choice([0, 4, 10]))
    if not is_inspected or rng.random() < 0.5:
        plan.setdefault("every", rng.choice([40, 60, 100]))
    plan["cost"] = 20
    if reach > CHAIN and rng.random() < 0.3:
        plan["restores"] = 0.6
    if reach == ALL:
        for key, pool in (("crew", "crews"), ("store", "stores"), ("keep_up", "functions")):
            if rng.random() < 0.5:
                plan[key] = rng.choice(list(document[pool]))
        if "every" in plan and rng.random() < 0.4:
            when_down = rng.choice(list(document["functions"]))
            plan["opportunity"] = {"when_down": when_down, "after": rng.choice([0.25, 0.7])}
    return {"maintenance": plan}


def _store(rng, document, reach):
    store = {"stock": rng.randint(0, 2), "holding_cost": 0.1}
    if "voyage" in document and rng.random() < 0.6:
        store["delivery"] = "port"
    if rng.random() < 0.7:
        store["lead_time"] = rng.choice([{"mean": 30}] + [{"fixed": 25}] * (reach > CHAIN))
    if store.keys() & {"delivery", "lead_time"} and rng.random() < 0.4:
        store.setdefault("delivery", "anywhere")
        store["reorder_at"] = rng.randint(-1, store["stock"] - 1)
    return store


def _split_into_modes(rng, part, reach):
    own = _failure_keys(rng, "repair" in part, reach)
    if "test" in part:
        own["detected"] = 0.5
    part["modes"] = {"one": {"failure": part.pop("failure")}, "two": {"failure": {"mean": 150}}}
    part["modes"]["two"] |= own


def _dependents(document):
    return str([rule.get("fails") for rule in document.get("dependencies", {}).values()])


def upkeep_document(seed, reach, coupled=True):
    """With `reach` CHAIN it is Markovian. Every third one has demands that follow the phase."""
    draw = phased_document if seed % 3 == 2 else random_document
    document, rng = draw(seed, reach == CHAIN, coupled), random.Random(f"upkeep {seed}")
    if reach == ALL:
        document.setdefault("crews", {"crew": 1})
    if reach == ALL or "stores" in document or (coupled and rng.random() < 0.3):
        document["stores"] = {"kits": _store(rng, document, reach)}
        document["measures"] += [{"measure": ["parts_used", "holding"], "of": "kits"}]
    for name, part in document["components"].items():
        if "repair" in part and "stores" in document and rng.random() < 0.4:
            part["store"] = "kits"
        part |= _failure_keys(rng, "repair" in part, reach)
        is_failed_as_a_whole = "start_failure" in part or name in _dependents(document)
        if name in ("c1", "c2") and not is_failed_as_a_whole and rng.random() < 0.4:
            _split_into_modes(rng, part, reach)
        part |= _maintenance(rng, part, document, reach)
        has_an_end = any(law in str(part) for law in ("'fixed'", "uniform"))
        may_take_no_time = "repair" in part and not (has_an_end and "restores" in str(part))
        if may_take_no_time and reach > CHAIN and random.Random(f"{name} {seed}").random() < 0.2:
            part["repair"] = {"fixed": 0}
    top = [name for name in document["functions"] if name.startswith("f")][-1]
    document["measures"] += [{"measure": ["upkeep", "upkeep_rate"], "of": [top, "c0"]}]
    return document
