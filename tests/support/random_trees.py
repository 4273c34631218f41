"""Seeded random fault trees."""

import random


def static_tree(seed, negation):
    """The document of a tree over six events, and its top event as a plain Python function of the
    failed set.
    """
    rng = random.Random(seed)
    chances = {f"e{i}": rng.choice([0.05, 0.2, 0.5]) for i in range(6)}
    meaning = {name: lambda failed, name=name: name in failed for name in chances}
    rules = {"and": all, "or": any, "vote": lambda x: sum(x) >= 2}
    if negation:
        rules |= {
            "not": lambda x: not x[0],
            "nand": lambda x: not all(x),
            "nor": lambda x: not any(x),
            "xor": lambda x: sum(x) % 2 == 1,
            "iff": lambda x: x[0] == x[1],
            "imply": lambda x: not x[0] or x[1],
            "between": lambda x: 1 <= sum(x) <= 2,
        }
    gates = {}
    for i in range(5):
        form = rng.choice(list(rules))
        inputs = rng.sample(list(meaning), {"not": 1, "iff": 2, "imply": 2}.get(form, 3))
        gates[f"g{i}"] = {
            "vote": {"vote": 2, "of": inputs},
            "between": {"between": [1, 2], "of": inputs},
        }.get(form, {form: inputs})
        meaning[f"g{i}"] = lambda failed, rule=rules[form], inputs=inputs: rule(
            [meaning[n](failed) for n in inputs]
        )
    components = {name: {"failure": {"probability": chance}} for name, chance in chances.items()}
    measures = [{"measure": "unavailability", "of": "g4", "at": 1}]
    return {"components": components, "gates": gates, "measures": measures}, chances, meaning["g4"]


def galileo_tree(seed):
    rng = random.Random(seed)
    events = [f"E{i}" for i in range(8)]
    lines = [
        f'"{name}" lambda={rng.choice([0.3, 0.7, 1.5])} dorm={rng.choice([0, 0.4, 1])};'
        for name in events
    ]
    spares = [
        f'"S1" wsp "E0" "{rng.choice(["E2", "M"])}";',
        '"M" or "E3" "E4";',
        '"S2" wsp "E1" "E2";',
    ]
    free = ["S1", "S2", "E5", "E6", "E7"] + ["E3"] * ("M" not in spares[0])
    if "M" not in spares[0]:
        del spares[1]
    gates, unused = [], list(free)
    for i in range(3):
        kind = rng.choice(["and", "or", "pand", "por", "2of3"])
        inputs = rng.sample(free, 3 if kind == "2of3" else 2)
        gates.append(f'"G{i}" {kind} {" ".join(inputs)};')
        free, unused = [*free, f"G{i}"], [name for name in unused if name not in inputs] + [f"G{i}"]
    rule = rng.choice(
        [
            "",
            '"D" fdep "E5" "E0";',
            '"D" pdep=0.4 "E6" "E1";',
            '"Q" seq "E5" "E6" "E7";',
            '"Q" mutex "E5" "E7";',
        ]
    )
    top = f'"T" {rng.choice(["or", "and"])} {" ".join(unused)};'
    return "\n".join(['toplevel "T";', top, *gates, *spares, rule, *lines])
