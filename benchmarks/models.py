"""Generated scenarios. All their data is illustrative."""

import random
from typing import Any

import shipram
from benchmarks.timing import WORKLOADS


def pairs(count: int, **keys: Any) -> dict[str, Any]:
    """The functions of `count` components in pairs, with the pairs in series."""
    functions = {f"pair{i}": {"any": [f"c{2 * i}", f"c{2 * i + 1}"]} for i in range(count // 2)}
    return {"functions": functions | {"system": {"all": list(functions)}}, **keys}


def independent_pairs(count: int) -> shipram.Scenario:
    """So many identical repairable components, in pairs."""
    unit = {"failure": {"rate": 0.001}, "repair": {"rate": 0.1}}
    measures = [{"measure": "mean_availability", "of": "system"}]
    return shipram.build(
        pairs(
            count,
            horizon=10_000,
            components={f"c{i}": unit for i in range(count)},
            measures=measures,
        )
    )


def losing_position() -> shipram.Scenario:
    """The DP2 plant, asked for its chance of losing position offshore within a year."""
    asked = {"measure": "unreliability", "of": "position", "at": "1 y", "during": "offshore"}
    return shipram.load(WORKLOADS / "dp2_plant.yaml").with_measures([asked])


def shared_crews(count: int, slower: float) -> shipram.Scenario:
    """The pattern of million_states.yaml, with failure rates divided by `slower`."""
    last = count - 1
    components = {
        f"c{i}": {
            "failure": {"rate": 5e-4 * (1 + 2 * i / last) / slower},
            "repair": {"rate": 0.05 + 0.1 * (7 * i % last) / last},
            "crew": "yard",
        }
        for i in range(count)
    }
    measures = [
        {"measure": "steady_unavailability", "of": "system"},
        {"measure": "unavailability", "of": "system"},
    ]
    crews = {"yard": {"size": 2, "order": "preemptive"}}
    return shipram.build(
        pairs(count, horizon=1000, crews=crews, components=components, measures=measures)
    )


def identical_units(count: int) -> shipram.Scenario:
    """So many identical units with two repairers, of which five may be out."""
    names = [f"c{i}" for i in range(count)]
    return shipram.build(
        horizon=1000,
        crews={"yard": 2},
        components=dict.fromkeys(
            names, {"failure": {"rate": 0.001}, "repair": {"rate": 0.1}, "crew": "yard"}
        ),
        functions={"system": {"at_least": count - 5, "of": names}},
        measures=[
            {"measure": "steady_unavailability", "of": "system"},
            {"measure": "unavailability", "of": "system"},
        ],
    )


def zonal_ship(zones: int, seed: int = 1) -> shipram.Scenario:
    """Each zone is 5 frames x 4 decks x 2 sides, with a generator, board, chiller and 3 loads.

    It has twelve connections: a feeder, cables to the chiller and the loads, pipes to two loads,
    second cables to the loads from the next zone's board, and two bus ties. The capability needs
    four fifths of the loads.
    """
    rng = random.Random(seed)
    parts: dict[str, Any] = {}
    loads = []

    def connect(source: str, user: str, commodity: str) -> None:
        parts[f"{source} to {user}"] = {"route": {"from": source, "to": user, "carries": commodity}}

    for z in range(zones):
        for unit in ("dg", "board", "chiller", "radar", "gun", "pump"):
            parts[f"{unit}{z}"] = {
                "in": f"d{rng.randint(1, 4)}z{5 * z + rng.randint(1, 5)}{rng.choice('ps')}"
            }
    for z in range(zones):
        other = z + 1 if z + 1 < zones else z - 1
        connect(f"dg{z}", f"board{z}", "power")
        for user in ("chiller", "radar", "gun", "pump"):
            connect(f"board{z}", f"{user}{z}", "power")
        for user in ("radar", "gun"):
            connect(f"chiller{z}", f"{user}{z}", "water")
        for user in ("radar", "gun", "pump") if zones > 1 else ():
            connect(f"board{other}", f"{user}{z}", "power")
        for neighbour in (n for n in (z - 1, z + 1) if 0 <= n < zones):
            connect(f"board{neighbour}", f"board{z}", "power")
        if z in (0, zones - 1) and zones > 1:
            connect(f"board{other}", f"chiller{z}", "power")
        loads += [f"{unit}{z}" for unit in ("radar", "gun", "pump")]
    return shipram.build(
        layout={"decks": 4, "zones": 5 * zones, "lanes": ["p", "s"]},
        components=parts,
        functions={"capability": {"at_least": len(loads) - len(loads) // 5, "of": loads}},
        measures=[{"measure": "survival", "of": "capability", "hits": list(range(1, 11))}],
    )


def tangled_ship() -> shipram.Scenario:
    """Too large for the exact method: every order of its compartments cuts many connections."""
    rng = random.Random(1)
    parts = {f"c{i}": {"in": rng.sample(range(1, 401), 8)} for i in range(200)}
    measures = [{"measure": "survival", "of": "system", "hits": 10}]
    return shipram.build(pairs(200, compartments=400, components=parts, measures=measures))
