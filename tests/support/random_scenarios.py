"""Seeded random systems of a few components. `every_key` adds the rest of the format to them."""

import math
import random

import shipram


def _law(rng, mean, markovian, life=False):
    if markovian:
        kinds = ["rate", "mean", "rate", "erlang"]
    else:
        kinds = ["rate", "weibull", "gamma", "lognormal", "fixed", "uniform"]
    kind = rng.choice(kinds + (["wear"] if life and not markovian else []))
    mean *= rng.choice([0.5, 1, 1, 2])
    return {
        "rate": {"rate": 1 / mean},
        "mean": {"mean": f"{mean * 60} min"},
        "erlang": {"gamma": {"shape": 2, "scale": mean / 2}},
        "weibull": {"weibull": {"shape": rng.choice([0.8, 1.5, "$shape"]), "scale": mean}},
        "gamma": {"gamma": {"shape": rng.choice([0.7, 2.5]), "scale": mean / 2}},
        "lognormal": {"lognormal": {"mu": math.log(mean), "sigma": 0.5}},
        "fixed": {"fixed": mean},
        "uniform": {"uniform": [mean / 2, 2 * mean]},
        "wear": {
            "wear": {
                "mtbf": mean,
                "shape": "$shape",
                "random_fraction": 0.5,
                "interval": mean,
                "convention": rng.choice(["integrated", "hazard_times_age"]),
            }
        },
    }[kind]


def _component(rng, name, names, document, markovian, coupled):
    def chance(p):
        return rng.random() < p

    part = {
        "failure": {"probability": 0.3} if chance(0.07) else _law(rng, 100, markovian, life=True)
    }
    if chance(0.75):
        part["repair"] = _law(rng, 20, markovian)
        for key, pool in (("crew", "crews"), ("store", "stores")):
            if pool in document and chance(0.7):
                part[key] = rng.choice(list(document[pool]))
        if chance(0.15):
            part["delay"] = _law(rng, 10, markovian)
    if chance(0.2):
        part["duty"] = 0.5
    if chance(0.25):
        others = [other for other in names if other != name]
        commodities = rng.sample(["power", "water"], rng.randint(1, 2))
        part["needs"] = {
            commodity: rng.sample(others, rng.randint(1, 2)) for commodity in commodities
        }
    if coupled and chance(0.4):
        part["start_failure"] = 0.25
    if chance(0.2):
        part["maintenance"] = {
            "every": rng.choice([40, 60, 100]),
            "duration": rng.choice([0, 0, 10]),
        }
        if not markovian and chance(0.5):
            part["maintenance"]["reset_by_repair"] = True
    if "compartments" in document and chance(0.8):
        part["in"] = rng.sample(["a", "b", "c"], rng.randint(1, 2))
        if chance(0.2):
            part["hit_repair"] = _law(rng, 40, markovian)
    return part


def _functions(rng, names, markovian, coupled):
    functions = {}
    for i in range(rng.randint(1, 3)):
        inputs = rng.sample([*names, *functions], rng.randint(2, 3))
        form = rng.choice(
            ["all", "any", "at_least"] + ["standby"] * 2 * coupled + ["hold"] * (not markovian)
        )
        functions[f"f{i}"] = {
            "at_least": {"at_least": 2, "of": inputs},
            "standby": {
                "standby": inputs,
                "need": rng.randint(1, len(inputs) - 1),
                "dormancy": rng.choice([0, 0.3]),
            },
            "hold": {"hold": inputs[0], "for": 10},
        }.get(form, {form: inputs})
    return functions


def _setting(rng, coupled):
    document = {"horizon": 300, "parameters": {"shape": 3}}
    if coupled and rng.random() < 0.6:
        document["crews"] = {
            "crew": {
                "size": rng.choice([1, 1, 2]),
                "order": rng.choice(["fifo", "priority", "preemptive"]),
            }
        }
    if coupled and rng.random() < 0.25:
        document["stores"] = {"kits": rng.randint(0, 2)}
    if rng.random() < 0.35:
        sea = {"name": "sea", "duration": 50, "repairs": rng.random() < 0.5}
        port = {
            "name": "port",
            "duration": rng.choice([0, 10]),
            "port": True,
            "ageing": rng.choice([0, 0.5, 1]),
        }
        document["voyage"] = {
            "phases": rng.sample([sea, port], 2),
            "maintenance": rng.choice(["when_due", "before_due"]),
        }
    if coupled and rng.random() < 0.3:
        document["compartments"] = {"a": 1, "b": 2, "c": 1, "empty": 1}
        document["hits"] = rng.choice([{"rate": 0.01}, {"at": [0, 50, 120, 120]}])
    return document


def random_document(seed, markovian, coupled=True):
    """With `markovian`, a chain can solve it. Without `coupled`, its components are independent."""
    rng = random.Random(seed)
    document = _setting(rng, coupled)
    names = [f"c{i}" for i in range(rng.randint(3, 4))]
    document["components"] = {
        name: _component(rng, name, names, document, markovian, coupled) for name in names
    }
    functions = document["functions"] = _functions(rng, names, markovian, coupled)
    top = list(functions)[-1]
    if coupled and rng.random() < 0.2:
        document["suspend_when_down"] = top
    levels = [
        {"when": name, "degree": rng.choice([0.2, 0.6, 1])} for name in (names[0], top, names[1])
    ]
    table = [{"failed": names[:2], "degree": 0.1}, {"failed": top, "degree": 0.5}]
    per_loss = {"sea": 100, "port": 10} if "voyage" in document else 100
    rule = rng.choice([{"levels": levels}, {"table": table}])
    document["tasks"] = {"task": {**rule, "cost_per_loss": per_loss, "cost_per_hour": 2}}
    whole = [
        "mean_availability",
        "lowest_availability",
        "failures",
        "mttf",
        "steady_availability",
        "failure_frequency",
    ]
    document["measures"] = [
        {"measure": "availability", "of": [top, names[0]], "at": [0, 60, 135, 300]},
        {"measure": "unreliability", "of": top, "at": [50, 170]},
        *(
            {"measure": measure, "of": top}
            for measure in [*whole, "mean_down_time", "achieved_availability"]
        ),
        *({"measure": measure, "of": "task"} for measure in ("effectiveness", "loss")),
        *(
            {"measure": m, "of": "crew"}
            for m in ("crew_utilisation", "crew_waiting_time")
            if "crews" in document
        ),
        *(
            {"measure": m, "of": "kits"}
            for m in ("parts_used", "stockout_probability")
            if "stores" in document
        ),
        *([{"measure": "survival", "of": top, "hits": [1, 3]}] if "hits" in document else []),
    ]
    return document


def phased_document(seed, markovian, coupled=True):
    """What is needed differs by phase, and most measures count only some phases."""
    document, rng = random_document(seed, markovian, coupled), random.Random(f"phases {seed}")
    phases = [
        {"name": "sea", "duration": 50, "repairs": rng.random() < 0.7},
        {"name": "work", "duration": 25, "ageing": rng.choice([1, 2])},
        {"name": "port", "duration": rng.choice([0, 10]), "port": True},
    ]
    document["voyage"] = {"phases": rng.sample(phases, 3)}
    functions, top = document["functions"], list(document["functions"])[-1]
    functions["demand"] = {"by_phase": {"sea": rng.choice(["c0", "f0"]), "work": top}}
    if coupled and rng.random() < 0.3:
        document["dependencies"] = {
            "overload": {"trigger": "demand", "fails": "c2", "probability": 0.5}
        }
    if coupled and rng.random() < 0.2:
        functions["demand_or_c1"] = {"standby": ["demand", "c1"]}
    for entry in document["measures"]:
        if entry["of"] == top and entry["measure"] != "survival" and rng.random() < 0.5:
            entry["of"] = "demand"
        if entry["measure"] not in ("availability", "survival") and rng.random() < 0.7:
            entry["during"] = rng.choice(["sea", "work", ["sea", "work"]])
    document["measures"] = [
        *(entry for entry in document["measures"] if entry["measure"] != "survival"),
        {"measure": "downtime", "of": "demand"},
        {"measure": "mean_unavailability", "of": top, "during": "work"},
        {"measure": "mean_up_time", "of": top, "during": "sea"},
    ]
    return document


def random_scenario(seed, markovian, coupled=True):
    return shipram.build(random_document(seed, markovian, coupled))
