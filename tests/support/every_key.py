"""Seeded random documents of every kind.

Together they use each key of the format, which a test holds them to.

Each family is a function of a seed and a folder for its tables.
"""

import json
import random

import openpyxl
from support.random_capacity import with_capacities
from support.random_scenarios import phased_document, random_document
from support.random_upkeep import ALL, CHAIN, upkeep_document

from shipmodel.readers.capacity_units import UNITS

_PARAMETERS = {
    "pace": {"value": 0.01, "range": [0.005, 0.02]},
    "price": {"value": 1, "range": [0, 2]},
}


def _finished(document, rng, top):
    """With the keys that any scenario may have.

    Its first measure is the one that studies work on.
    """
    document["investment"] = "$price"  # a parameter that no measure depends on
    document["parameters"] = document.get("parameters", {}) | _PARAMETERS
    first = {"measure": "mean_unavailability", "of": top}
    if rng.random() < 0.2:
        first["printed"] = {
            "value": 2,
            "source": "illustrative",
            "precision": 0.1,
            "discrepancy": "made up",
        }
    document["measures"] = [first, *document.get("measures", [])]
    asked = [{k: v for k, v in each.items() if k != "printed"} for each in document["measures"]]
    document["targets"] = [asked[0] | {"at_most": 1}, *(each | {"at_least": 0} for each in asked)]
    general = {"name": "random", "notes": "illustrative", "no_exact": "drawn at random"}
    return (
        {"format": 1, "horizon": 300}
        | document
        | {key: text for key, text in general.items() if rng.random() < 0.5}
    )


def _add_causes(document, rng):
    parts, functions = document["components"], document["functions"]
    if rng.random() < 0.4:
        members = rng.sample(list(parts), 3)
        factors = [
            {"beta": 0.3},
            {"mgl": [0.3, 0.5]},
            {"alpha": [0.6, 0.3, 0.1]},
            {"phi": [0.6, 0.3, 0.1]},
        ]
        group = {"members": members, **rng.choice(factors), **rng.choice([{}, {"splits": "rate"}])}
        document["common_cause"] = {"group": group}
        for name in members:
            parts[name] |= {"failure": {"rate": "$pace"}, "duty": 1}
    rules, triggers = document.setdefault("dependencies", {}), [*parts, "f0"]
    if rng.random() < 0.4:
        trigger = rng.choice(triggers)
        fails = rng.sample([name for name in parts if name != trigger], rng.randint(1, 2))
        rules["flood"] = {"trigger": trigger, "fails": fails, "probability": rng.choice([0.5, 1])}
    if rng.random() < 0.3:
        rules["load"] = {
            "trigger": rng.choice(triggers),
            "speeds": rng.sample(list(parts), 2),
            "factor": 3,
        }
    if rng.random() < 0.15:
        functions["idle"] = {"not": "c1"}
        document["measures"].append({"measure": "mean_availability", "of": "idle"})
    if document["dependencies"].keys() & {"flood", "overload"}:
        document["measures"] = [
            entry for entry in document["measures"] if entry["measure"] != "survival"
        ]


def _add_details(part, rng):
    if rng.random() < 0.15 and "probability" not in part["failure"]:
        part["failed_at_start"] = 0.2
    if rng.random() < 0.5:
        part["cost"] = rng.choice([1, 2])
    if "weibull" in part["failure"] and rng.random() < 0.8:
        part["failure"]["weibull"]["shift"] = 10
    if "maintenance" in part and rng.random() < 0.4:
        part["maintenance"]["first"] = 20


def _plant(draw, markovian):
    def plant(seed, folder):
        document, rng = draw(seed, markovian), random.Random(f"plant {seed}")
        parts = document["components"]
        top = [name for name in document["functions"] if name.startswith("f")][-1]
        parts["c0"]["failure"] = {"rate": "$pace"}
        _add_causes(document, rng)
        for part in parts.values():
            _add_details(part, rng)
        if rng.random() < 0.2:
            parts["given"] = {"failure": {"house": rng.random() < 0.5}}
            document["functions"]["main"] = {"any": [top, "backup"]}
            document["functions"]["backup"], top = {"all": ["given", "c2"]}, "main"
        more = ["unavailability", "reliability", "steady_unavailability", "inherent_availability"]
        document["measures"] += [
            {"measure": measure, "of": top} for measure in [*more, "operational_availability"]
        ]
        return _finished(document, rng, top)

    return plant


def _kept_up(reach):
    def plant(seed, folder):
        document = upkeep_document(seed, reach)
        # Maintenance that waits has no exact value, but the other components of its plant may.
        parts = list(document["components"])
        document["measures"].append({"measure": ["downtime", "failures"], "of": parts})
        document["components"]["c0"]["failure"] = {"rate": "$pace"}
        top = [name for name in document["functions"] if name.startswith("f")][-1]
        return _finished(document, random.Random(f"plant {seed}"), top)

    return plant


def with_units(seed, folder):
    """Some components are installed twice or three times."""
    draw = [random_document, phased_document][seed % 2]
    document = upkeep_document(seed, CHAIN) if seed % 4 == 3 else draw(seed, True)
    document.pop("dependencies", None)
    document["components"]["c0"]["failure"] = {"rate": "$pace"}
    rng = random.Random(f"units {seed}")
    units = {["parallel", "standby", "shared"][seed % 3]: rng.choice([2, 2, 3])}
    document["changes"] = {rng.choice(["c0", "c1", "c2"]): {"units": units}}
    return _finished(document, rng, "f0")


def rated(seed, folder):
    """Most are Markovian. Every fourth one has all of upkeep."""
    draw = [random_document, phased_document][seed % 2]
    document = upkeep_document(seed, ALL) if seed % 4 == 3 else draw(seed, seed % 8 != 2)
    document["components"]["c0"]["failure"] = {"rate": "$pace"}
    document = with_capacities(document, seed, folder)
    for unit in list(UNITS)[seed : seed + 1]:
        demand = {"table": [1, 3], "step": 50, "unit": unit}
        document["capacities"]["metered"] = {"sum": {"c0": f"2 {unit}"}, "demand": demand}
    return _finished(document, random.Random(f"plant {seed}"), "supply")


_NEGATING = ("not", "nand", "nor", "xor", "iff", "imply", "between")


def _gate(rng, form, inputs):
    chosen = rng.sample(inputs, {"not": 1, "iff": 2, "imply": 2}.get(form, 3))
    counted = {"vote": {"vote": 2, "of": chosen}, "between": {"between": [1, 2], "of": chosen}}
    return counted.get(form, {form: chosen})


def tree(seed, folder):
    """Nothing is repaired.

    There is either negation, a dynamic gate or constraint, or a split probability.
    """
    rng = random.Random(f"tree {seed}")
    parts = {
        f"e{i}": {"failure": {"rate": rng.choice([0.002, 0.005]) if i < 4 else "$pace"}}
        for i in range(5)
    }
    kind = ["negated", "dynamic", "negated", "constrained", "split"][seed % 5]
    gates = {}
    document = {}
    if kind == "dynamic":
        gates["ordered"] = {["priority_and", "priority_or"][seed % 2]: ["e0", "e1"]}
        gates["spared"], parts["e3"]["dormancy"] = {"spare": ["e2", "e3"]}, 0.3
    elif kind == "constrained":
        document["constraints"] = {"rule": {["sequence", "mutex"][seed % 2]: ["e0", "e1"]}}
    elif kind == "split":
        parts["e0"] = parts["e1"] = {"failure": {"rate": 0.003}}
        document["common_cause"] = {
            "group": {"members": ["e0", "e1"], "beta": 0.3, "splits": "probability"}
        }
    inputs = [*gates, "e4"] if kind == "dynamic" else list(parts)
    for i in range(2):
        form = _NEGATING[(seed + i) % 7] if kind == "negated" else rng.choice(["and", "or", "vote"])
        gates[f"g{i}"] = _gate(rng, form, inputs)
        inputs.append(f"g{i}")
    measures = [
        {"measure": measure, "of": "g1"}
        for measure in ("unavailability", "unreliability", "failures")
    ]
    return _finished(
        document | {"components": parts, "gates": gates, "measures": measures}, rng, "g1"
    )


def laid_out(seed, folder):
    """Two generators feed a gun over cables, on a small grid that is hit."""
    rng = random.Random(f"layout {seed}")
    lanes = rng.choice([[], ["p", "s"]])
    places = [
        f"d{deck}z{zone}{lane}" for deck in (1, 2) for zone in (1, 2, 3) for lane in lanes or [""]
    ]
    layout = {"decks": 2, "zones": 3, "without": places.pop(), "weights": {places[0]: 2}}
    parts = {
        name: {"in": rng.choice(places), "failure": {"rate": "$pace"}}
        for name in ("dg1", "dg2", "gun")
    }
    for name in ("dg1", "dg2"):
        via = {"via": rng.choice(places)} if rng.random() < 0.5 else {}
        parts[f"from_{name}"] = {"route": {"from": name, "to": "gun", "carries": "power", **via}}
    for part in parts.values():
        part["repair"] = {"mean": 20}
    document = {
        "layout": layout | ({"lanes": lanes} if lanes else {}),
        "components": parts,
        "hits": {"rate": 0.01},
    }
    return _finished(
        document | {"measures": [{"measure": "survival", "of": "gun", "hits": [1, 2]}]}, rng, "gun"
    )


def _table(seed, folder, name, rows, units):
    """The rows in a file, saved in one of three ways; and the keys that say how to read it."""
    odd = {"columns": {rows[0][0].lower(): "First"}, "units": units, "ignore": "Active"}
    rows = [["First", *rows[0][1:], "Active"], *([*row, "x"] for row in rows[1:])]
    way = ["workbook", "points", "commas"][seed % 3]
    if way == "workbook":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(folder / f"{name}.xlsx")
        return str(folder / f"{name}.xlsx"), {"sheet": book.active.title, **odd}
    decimal = "." if way == "points" else ","
    lines = [";".join(str(cell).replace(".", decimal) for cell in row) for row in rows]
    (folder / f"{name}.csv").write_text("\n".join(lines), encoding="cp1252")
    return str(folder / f"{name}.csv"), {"decimal": decimal, "encoding": "cp1252", **odd}


def from_fmea(seed, folder):
    rng = random.Random(f"fmea {seed}")
    rows = [["System", "Part", "MTBF (h)", "Maintenance interval (h)", "Planned"]]
    rows += [
        ["Engine", "Pump", rng.choice([400.5, 900]), 100, "yes"],
        ["Engine", "Valve", 1500, "", "no"],
    ]
    table, options = _table(seed, folder, f"fmea_{seed}", rows, {"mtbf": "h"})
    wear = {"shape": 3, "random_fraction": 0.6}
    fmea = {
        "table": table,
        "wear": wear | {"convention": rng.choice(["integrated", "hazard_times_age"])},
        "error_factor": 3,
        "halve_intervals": {"until": 0.85, **wear},
        "systems": {"dg": {"from": "Engine", "copies": 2}},
        "parts": {"valve": {"failure": {"rate": "$pace"}, "repair": {"mean": 20}}},
    }
    measures = [{"measure": "availability", "of": "power", "at": [90, 300]}]
    document = {
        "fmea": fmea | options,
        "functions": {"power": {"any": ["dg1", "dg2"]}},
        "measures": measures,
    }
    return _finished(document, rng, "power")


def network(seed, folder):
    rng = random.Random(f"network {seed}")
    edges = [["dg", "board", "power"], ["board", "radar", "power"], ["board", "pump", "power"]]
    edges += [["pump", rng.choice(["dg", "radar"]), "water"], ["board", "light", "power"]]
    keys = {"edges": edges}
    if rng.random() < 0.7:
        rows = [
            ["from", "to", "commodity", "design"],
            *([*edge, "A"] for edge in edges),
            ["dg", "radar", "power", "B"],
        ]
        table, options = _table(seed, folder, f"edges_{seed}", rows, {})
        keys = {"edges": table, "where": {"design": "A"}, **options}
    if rng.random() < 0.5:
        keys |= {"failure": {"rate": "$pace"}, "repair": {"mean": 20}}
    else:
        keys["focus"] = {
            "score": rng.choice(["neighbour_degree", "combined_connectivity"]),
            "failure": {"worst": "$pace", "best": 0.002},
            "repair": {"worst": 0.05, "best": 0.1},
        }
    measures = [
        {"measure": measure, "of": "radar"}
        for measure in ("steady_availability", "mttf", "failures")
    ]
    return _finished({"network": keys, "measures": measures}, rng, "radar")


def chain(seed, folder):
    rng = random.Random(f"chain {seed}")
    states, time = ["good", "worn", "failed"], rng.choice(["continuous", "discrete"])
    rates = {(a, b): rng.choice([0.02, 0.1]) for a in states for b in states if a != b}
    moves = [[*pair, rate] for pair, rate in rates.items()]
    form = rng.choice(["listed", "matrix", "table", "table"])
    if form == "matrix":
        leaving = {a: sum(rates.get((a, b), 0) for b in states) for a in states}
        matrix = [
            [rates.get((a, b), (time == "discrete") - leaving[a]) for b in states] for a in states
        ]
        keys = {"matrix": matrix, "states": states}
    elif form == "table":
        heading = ["from", "to", "probability" if time == "discrete" else "rate"]
        table, options = _table(seed, folder, f"moves_{seed}", [heading, *moves], {})
        keys = {"transitions": table, **options}
    else:
        keys = {"transitions": [["good", "worn", "$pace"], *moves[1:]]}
    keys |= {
        "time": time,
        "start": rng.choice(["good", {"good": 0.5, "worn": 0.5}]),
        "sets": {"running": ["good", "worn"]},
        "rewards": {"power": {"good": 100, "worn": 70, "failed": "$pace"}},
        "waits": {"warning": {"from": "worn", "to": "failed"}},
    }
    asked = {
        "total_reward": "power",
        "steady_reward": "power",
        "waiting_time": "warning",
        "mttf": "running",
    }
    measures = [{"measure": measure, "of": of} for measure, of in asked.items()]
    return _finished({"chain": keys, "measures": measures}, rng, "running")


def _book_law(rng, mean):
    return rng.choice(
        [
            {"weibull": {"shape": 2, "mean": mean}},
            {"lognormal": {"mean": mean, "error_factor": 2}},
            {"lognormal": {"median": mean, "sigma": 0.4}},
            {"normal": {"mean": mean, "sd": mean / 2, "shortest": mean / 4}},
            {"triangular": [mean / 2, mean, 2 * mean]},
        ]
    )


def modular(seed, folder):
    """Two uses of a module, whose pump has failure modes. Every second plant has constant rates."""
    rng = random.Random(f"modules {seed}")

    def law(mean):
        return {"mean": mean} if seed % 2 else _book_law(rng, mean)

    seal = {"failure": {"rate": "$pace"}, "repair": law(8), "store": "kits", "delay": law(3)}
    shaft = {"failure": law(150), "crew": "team", "start_failure": 0.2, "failed_at_start": 0.1}
    pump = {"modes": {"seal": seal, "shaft": shaft}, "repair": law(20)}
    if rng.random() < 0.6:
        reset = {"reset_by_repair": True} if seed % 4 == 0 else {}
        pump["maintenance"] = {"every": 60, "duration": rng.choice([0, 5]), **reset}
    library = folder / f"library_{seed}.json"
    library.write_text(json.dumps({"types": {"filter": {"failure": law(400), "repair": law(5)}}}))
    needs = {"needs": {"power": "supply"}} if rng.random() < 0.5 else {}
    train = {
        "inputs": "supply",
        "parameters": {"load": 1},
        "defaults": {"duty": "$load"},
        "components": {"pump": {"type": "pump", **needs}},
        "functions": {"fed": {"all": ["pump", "supply"]}},
        "gates": {"lost": {"or": ["fed"]}},
        "up": {"all": ["lost"]},
    }
    twins = {"a": {"failure": {"mean": 900}}, "b": {"failure": {"mean": 900}}}
    sensors = {
        "components": twins | {"c": {"failure": {"mean": 700}}, "d": {"failure": {"mean": 500}}},
        "common_cause": {"both": {"members": ["a", "b"], "beta": 0.1}},
        "dependencies": {"load": {"trigger": "a", "speeds": "b", "factor": 2}},
        "constraints": {"order": {"sequence": ["c", "d"]}},
    }
    use = {"module": "train", "inputs": {"supply": "board"}}
    document = {
        "include": str(library),
        "crews": {"team": 1},
        "stores": {"kits": 3},
        "compartments": ["aft"],
        "defaults": {"cost": 2},
        "types": {"pump": pump},
        "modules": {"train": train, "sensors": sensors},
        "components": {
            "board": "filter",
            "p": use | {"prefix": "p_", "parameters": {"load": 0.5}, "in": "aft", "capacity": 2},
            "s": use | {"copies": 1, "components": {"pump": {"cost": 1}}},
            "gauge": {"module": "sensors"},
            "lamp": {"copies": ["a"]},
        },
        "functions": {"top": {rng.choice(["any", "standby"]): ["p", "s1"]}},
        "capacities": {"flow": {"sum": ["p"]}},
        "measures": [{"measure": ["failures", "reliability"], "of": "top"}],
    }
    return _finished(document, rng, "top")


_PARAMETER_LAWS = (
    {"lognormal": {"error_factor": 2, "median": 0.5}},
    {"lognormal": {"sigma": 0.2, "mean": 0.5}},
    {"uniform": [0.2, 0.8]},
    {"triangular": [0.2, 0.5, 0.6]},
    {"beta": {"alpha": 5, "beta": 5}},
    {"gamma": {"shape": 10, "scale": 0.05}},
    {"normal": {"sd": 0.05, "mean": 0.5}},
    {"histogram": {"edges": [0.2, 0.4, 0.9], "weights": [1, 2]}},
)


_DATE_FORMS = [("dmy", "{}/01/2024"), ("mdy", "01/{}/2024"), ("ymd", "24/01/{}")]
_FATES = ("repaired", "replaced", "scrapped")


def uncertain(seed, folder):
    """A pump whose life is fitted to records, beside parts whose lives are in doubt."""
    rng = random.Random(f"uncertain {seed}")
    fitted = {"law": ["wear", "weibull", "gamma", "lognormal", "exponential"][seed % 5]}
    days = sorted(rng.sample(range(2, 29), 11))
    if seed % 2:
        order, form = _DATE_FORMS[seed // 2 % 3]
        kinds = ["entry", "installation", *["failure"] * 4, "restored"]
        kinds += ["renewal", "suspension", "found_failed", "removal"]
        if _FATES[seed // 2 % 3] == "scrapped":
            kinds = [*["installation", "failure"] * 5, "installation"]
        rows = [["Date", "Tag", "Part", "Event"]]
        rows += ([form.format(day), "P1", "pump", f"job {i}"] for i, day in enumerate(days))
        fitted |= {"start": "2024-01-01", "end": "2024-01-31", "dates": order, "part": "pump"}
        fitted["after_failure"] = _FATES[seed // 2 % 3]
        fitted |= {} if "entry" in kinds else {"population": 2}  # all must have been new
        fitted["events"] = {f"job {i}": kind for i, kind in enumerate(kinds)}
    else:
        rows = [["Age", "Mode"], *([40.5 * day, rng.choice("aab")] for day in days), [90, "a"]]
        fitted |= {"per_hour": 2, "mode": "a"}
    if fitted["law"] == "wear":
        fitted |= {"shape": 3, "interval": 100}
    table, options = _table(
        seed, folder, f"records_{seed}", rows, {} if seed % 2 else {"age": "km"}
    )
    modes = {"leak": {"failure": {"rate": "$pace * $doubt"}, "error_factor": 2}}
    document = {
        "parameters": {"doubt": {"value": 0.5, "law": _PARAMETER_LAWS[seed]}},
        "error_factor": 2,
        "components": {
            "pump": {"failure": {"fitted": {"table": table, **fitted, **options}}},
            "valve": {"modes": modes},
            "filter": {"failure": {"mean": 900}, "error_factor": 3},
        },
        "functions": {"flow": {"at_least": 2, "of": ["pump", "valve", "filter"]}},
        "measures": [{"measure": ["reliability", "failures"], "of": "flow"}],
    }
    return _finished(document, rng, "flow")


# Each family, with how many of its seeds are drawn.
FAMILIES = {
    "plant": (_plant(random_document, markovian=True), 30),
    "wearing plant": (_plant(random_document, markovian=False), 40),
    "phased plant": (_plant(phased_document, markovian=True), 10),
    "tested plant": (_kept_up(CHAIN), 10),
    "planned plant": (_kept_up(ALL), 24),
    "rated plant": (rated, 32),
    "plant with units": (with_units, 12),
    "tree": (tree, 30),
    "modules": (modular, 12),
    "layout": (laid_out, 4),
    "fmea": (from_fmea, 10),
    "network": (network, 10),
    "chain": (chain, 10),
    "uncertain": (uncertain, len(_PARAMETER_LAWS)),
}


def documents(folder, families=FAMILIES, most=None):
    """Each family's documents, or the first `most` of them."""
    for name in families:
        draw, count = FAMILIES[name]
        for seed in range(min(count, most or count)):
            yield draw(seed, folder)
