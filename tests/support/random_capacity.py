"""Seeded random ratings, capacities and demands, for any random plant."""

import random
from itertools import product

import openpyxl


def _table(rng, folder, name):
    """Steps of demand in kW: in the document, or in a file that is saved in one of three ways."""
    amounts = [rng.choice([0, 1000, 2500.5, 3000, 4000]) for _ in range(4)] + [2000]
    table = {"step": rng.choice([2.1, 10, 25]), "unit": "kW"}
    way = rng.choice(["inline", "workbook", ".", ","]) if folder else "inline"
    if way == "inline":
        return table | {"table": amounts}
    rows = [["Hour", "Asked"], *enumerate(amounts)]
    table["ignore"] = "Hour"
    if way == "workbook":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path := folder / f"{name}.xlsx")
        return table | {"table": str(path), "column": "Asked", "sheet": book.active.title}
    lines = (";".join(str(cell).replace(".", way) for cell in row) for row in rows)
    (path := folder / f"{name}.csv").write_text("\n".join(lines), encoding="cp1252")
    return table | {"table": str(path), "column": "Asked", "decimal": way, "encoding": "cp1252"}


def _demand(rng, document, folder, name):
    kind = rng.choice(["one", "by phase", "table"])
    if kind == "table":
        return _table(rng, folder, name)
    if kind == "by phase" and "voyage" in document:
        return {
            "sea": "3 MW",
            **rng.choice([{}, {"work": "1500 kW"} if "work" in str(document["voyage"]) else {}]),
        }
    return rng.choice(["2 MW", "3 MW", "3500 kW"])


def _derate(rng, document):
    """Give one component a failure mode that leaves some of its capacity."""
    failed_whole = str([rule.get("fails") for rule in document.get("dependencies", {}).values()])
    part = document["components"]["c1"]
    if "c1" in failed_whole or "start_failure" in part or rng.random() < 0.4:
        return
    if "modes" not in part:
        part["modes"] = {"one": {"failure": part.pop("failure")}}
    part["modes"]["fouled"] = {"failure": {"mean": 80}, "leaves": rng.choice([0.5, 0.75])}


def with_capacities(document, seed, folder=None):
    """`supply` has the demand, and its inputs share components. Some rules may follow it."""
    rng, parts = random.Random(f"capacity {seed}"), document["components"]
    function = next(iter(document["functions"]))
    for name in ("c0", "c1", "c2"):
        parts[name]["capacity"] = rng.choice(["1 MW", "1500 kW", "2 MW"])
    _derate(rng, document)
    document["capacities"] = {
        "bank": {"sum": ["c0", "c1"], **rng.choice([{}, {"when": rng.choice([*parts])}])},
        "other": {
            rng.choice(["min", "max"]): {rng.choice([function, *parts]): "2 MW", "c2": "1 MW"}
        },
        "supply": {
            rng.choice(["sum", "sum", "max"]): ["bank", "other", *rng.choice([[], ["c2"]])],
            "demand": _demand(rng, document, folder, f"demand_{seed}"),
        },
    }
    document["functions"]["covered"] = {"any": ["supply", "c0"]}
    if rng.random() < 0.25:
        rule = {"trigger": "supply", "speeds": ["c0", "c2"], "factor": 2}
        document.setdefault("dependencies", {})["strain"] = rule
    if "maintenance" in parts["c2"] and "crew" in parts["c2"]["maintenance"]:
        parts["c2"]["maintenance"]["keep_up"] = "supply"
    share = {"share_of": "supply", "cost_per_hour": 2, "cost_per_loss": rng.choice([0, 0, 30])}
    document.setdefault("tasks", {})["served"] = share
    during = {"during": "sea"} if "voyage" in document and rng.random() < 0.4 else {}
    of_supply = ["shortfall", "production_availability", "mean_capacity", "downtime", "failures"]
    document["measures"] = [
        {"measure": of_supply, "of": "supply", **during},
        {"measure": ["effectiveness", "loss"], "of": "served", **during},
        {"measure": "mean_capacity", "of": ["bank", "other"]},
        {"measure": "availability", "of": ["supply", "covered"], "at": [0, 21, 40]},
        {
            "measure": ["unreliability", "steady_availability", "lowest_availability"],
            "of": "supply",
        },
    ]
    if "hits" in document and not document.get("dependencies", {}).keys() & {"flood", "overload"}:
        document["measures"] += [{"measure": "surviving_capacity", "of": "supply", "hits": [0, 2]}]
    return document


def static_plant(seed):
    """Seven units of fixed probability under shared capacities.

    Gives the document, and by brute force each amount of `top` with its chance.
    """
    rng = random.Random(f"static {seed}")
    chances = {f"u{i}": rng.choice([0.05, 0.2, 0.5]) for i in range(7)}
    ratings = {name: rng.choice([1, 2, 2, 3.5]) for name in chances}
    capacities = {}
    for name in ("a", "b", "c", "top"):
        inputs = rng.sample([*chances, *capacities, *capacities], 3)
        inputs = sorted({*inputs, *(["c"] if name == "top" else [])})
        capacities[name] = {rng.choice(["sum", "sum", "min", "max"]): inputs}
        if rng.random() < 0.4:
            capacities[name]["when"] = rng.choice([*chances])
    distribution = {}
    for state in product([False, True], repeat=len(chances)):
        up, chance = dict(zip(chances, state, strict=True)), 1.0
        for name, failed in chances.items():
            chance *= 1 - failed if up[name] else failed
        given = {name: rating * up[name] for name, rating in ratings.items()}
        for name, entry in capacities.items():
            form = next(iter(entry))
            amount = {"sum": sum, "min": min, "max": max}[form](given[n] for n in entry[form])
            given[name] = amount * up.get(entry.get("when"), True)
        distribution[given["top"]] = distribution.get(given["top"], 0.0) + chance
    components = {
        name: {"failure": {"probability": chance}, "capacity": ratings[name]}
        for name, chance in chances.items()
    }
    return {"horizon": 10, "components": components, "capacities": capacities}, distribution
