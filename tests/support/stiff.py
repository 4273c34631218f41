"""Seeded random models whose rates spread over eight orders of magnitude, with every kind of way
down.
"""

import random

import shipram

MEASURES = ("mean_unavailability", "unreliability", "failures", "steady_unavailability")


def _add_trains(rng, parts, functions):
    """Four trains on two supplies, of which one or two are needed."""
    for side in range(2):
        parts[f"supply{side}"] = {"failure": {"rate": 10 ** rng.uniform(-9, -5)}}
    for train in range(4):
        names = [f"t{train}p{i}" for i in range(3)]
        parts |= {name: {"failure": {"rate": 10 ** rng.uniform(-9, -4)}} for name in names}
        functions[f"t{train}"] = {"all": [*names, f"supply{train // 2}"]}
    for name in parts:
        if name[0] != "c":
            parts[name]["repair"] = {"mean": 10 ** rng.uniform(0, 2.5)}
    functions["trains"] = {"at_least": rng.randint(1, 2), "of": [f"t{i}" for i in range(4)]}
    functions["top"]["all"].append("trains")


def stiff_scenario(seed, large=False):
    """A `large` one has so many components that importance sampling aims its failures."""
    rng = random.Random(f"stiff {seed}")

    def rate():
        return 10 ** rng.uniform(-10, -2)

    names = [f"c{i}" for i in range(rng.randint(4, 5))]
    parts = {
        name: {"failure": {"rate": rate()}, "repair": {"mean": 10 ** rng.uniform(0, 3)}}
        for name in names
    }
    # A redundant pair that fails often, beside which the rest is easily missed.
    for name in names[:2]:
        parts[name]["failure"] = {"rate": 10 ** rng.uniform(-5, -2.5)}
    group = names[: rng.randint(2, 3)]
    functions = {"group": {rng.choice(["any", "any", "standby"]): group}}
    functions["rest"] = {rng.choice(["any", "all"]): names[len(group) :]}
    functions["top"] = {"all": ["group", "rest"]}
    document = {"horizon": 8760, "components": parts, "functions": functions}
    measures = list(MEASURES)
    if "standby" in functions["group"]:
        # Its warm-up is ten of the longest lives in the group.
        measures.remove("steady_unavailability")
        for name in group:
            parts[name]["start_failure"] = 10 ** rng.uniform(-8, -2)
    if rng.random() < 0.3:
        document["crews"] = {"crew": 1}
        for part in parts.values():
            part["crew"] = "crew"
    extra = rng.choice(["common cause", "hits", "dependency", "no repair", "failed at start", None])
    if extra == "common cause":
        parts["c1"]["failure"] = parts["c0"]["failure"]
        document["common_cause"] = {
            "shared": {"members": names[:2], "beta": 10 ** rng.uniform(-7, -1)}
        }
    elif extra == "hits":
        document |= {
            "compartments": {"room": 10 ** rng.uniform(-4, 0), "sea": 1},
            "hits": {"rate": rate()},
        }
        for name in group:
            parts[name]["in"] = "room"
    elif extra == "dependency":
        document["dependencies"] = {
            "fire": {"trigger": "c0", "fails": group[1:], "probability": 10 ** rng.uniform(-8, -2)}
        }
    elif extra == "no repair":
        parts[names[-1]] = {"failure": parts[names[-1]]["failure"]}
        measures = [measure for measure in measures if measure != "steady_unavailability"]
    elif extra == "failed at start":
        parts[names[-1]]["failed_at_start"] = 10 ** rng.uniform(-8, -2)
    if large:
        _add_trains(rng, parts, functions)
    return shipram.build(
        document, measures=[{"measure": measure, "of": "top"} for measure in measures]
    )
