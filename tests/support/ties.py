"""Seeded plants in which many events fall at one instant, so that their order shows."""

import random


def _fixed(rng, *tenths):
    return {"fixed": rng.choice(tenths) * rng.choice([1, 1, 0.1])}


def _component(rng):
    part = {"failure": _fixed(rng, 4, 6, 12), "in": rng.choice(["fore", "aft"])}
    if rng.random() < 0.85:
        part["repair"] = _fixed(rng, 0, 1, 2, 3)
        optional = {
            "crew": rng.choice(["deck", "deck", "engine"]),
            "store": rng.choice(["kits", "seals"]),
            "delay": _fixed(rng, 0, 1, 2),
            "hit_repair": _fixed(rng, 1, 4),
        }
        chances = {"crew": 0.8, "store": 0.5, "delay": 0.3, "hit_repair": 0.3}
        part |= {key: value for key, value in optional.items() if rng.random() < chances[key]}
    if rng.random() < 0.4:
        part["maintenance"] = {
            "every": rng.choice([3, 4.2, 6]),
            "duration": rng.choice([0, 0.3, 1]),
            "reset_by_repair": rng.random() < 0.5,
        }
    optional = {"start_failure": 0.5, "failed_at_start": 0.5, "duty": 0.5}
    return part | {key: value for key, value in optional.items() if rng.random() < 0.25}


def _add_upkeep(document, rng):
    """Tests, inspections, planning and deliveries, on the same few instants."""
    for part in document["components"].values():
        if rng.random() < 0.4:
            part["test"] = {"every": rng.choice([2, 3, 4.2]), "coverage": rng.choice([1, 1, 0.5])}
            part["test"]["duration"] = rng.choice([0, 0.3, 1])
        if plan := part.get("maintenance"):
            optional = {
                "crew": "deck",
                "store": "kits",
                "keep_up": "top",
                "opportunity": {"when_down": "pair", "after": 0.5},
            }
            plan |= {key: value for key, value in optional.items() if rng.random() < 0.4}
            if rng.random() < 0.4:
                part["inspection"] = {"every": rng.choice([1, 3]), "warning": 2}
    stock = document["stores"]["kits"]
    document["stores"]["kits"] = {"stock": stock - 1, "lead_time": _fixed(rng, 0, 2, 3)}


def tied_document(seed):
    """Every third one has upkeep."""
    rng, names = random.Random(f"ties {seed}"), [f"c{i}" for i in range(7)]
    orders = ["fifo", "priority", "preemptive"]
    document = {
        "horizon": 40,
        "crews": {
            name: {"size": rng.randint(1, 2), "order": rng.choice(orders)}
            for name in ("deck", "engine")
        },
        "stores": {"kits": rng.randint(1, 3), "seals": rng.randint(1, 2)},
        "compartments": ["fore", "aft"],
        "hits": {"at": [0, 6, 6, 12.3, 24]},
        "components": {name: _component(rng) for name in names},
        "functions": {
            "pair": {"all": names[:2]},
            "duty": {"standby": ["pair", "c2", "c3"], "dormancy": rng.choice([0, 0.5])},
            "battery": {"hold": rng.choice(["duty", "c4"]), "for": rng.choice([0.3, 1, 2])},
            "top": {"at_least": 2, "of": ["battery", "c5", "c6"]},
        },
        "dependencies": {
            "flood": {"trigger": "battery", "fails": rng.sample(names, 3), "probability": 0.7},
            "load": {"trigger": rng.choice(names), "speeds": rng.sample(names, 2), "factor": 2},
        },
    }
    if rng.random() < 0.8:
        phases = [
            {"name": "sea", "duration": rng.choice([4, 2.1]), "repairs": rng.random() < 0.5},
            {"name": "port", "duration": rng.choice([0, 2, 0.7]), "port": True, "ageing": 0.5},
        ]
        strategy = rng.choice(["when_due", "before_due"])
        document["voyage"] = {"phases": rng.sample(phases, 2), "maintenance": strategy}
        document["functions"]["demand"] = {"by_phase": {"sea": "top"}}
        document["dependencies"]["load"]["trigger"] = rng.choice(["demand", *names])
    if seed % 3 == 2:
        _add_upkeep(document, rng)
    return document
