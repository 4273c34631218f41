import itertools
import math
import random

import pytest
from support.building import ask, assert_simulation_holds, exact, unit

import shipram
from benchmarks.models import zonal_ship


def random_layout(seed):
    rng = random.Random(seed)
    weights = {f"k{i}": rng.randint(1, 4) for i in range(6)}
    parts = {f"c{i}": {"in": rng.sample(list(weights), rng.randint(1, 3))} for i in range(5)}
    parts["c0"]["needs"] = {"power": ["c3", "c4"]}
    return {
        "compartments": weights,
        "components": parts,
        "functions": {"t": {"at_least": 2, "of": ["c0", "c1", "c2"]}},
    }


def survives(layout, hit):
    intact = [not set(part["in"]) & set(hit) for part in layout["components"].values()]
    return (intact[0] and (intact[3] or intact[4])) + intact[1] + intact[2] >= 2


@pytest.mark.parametrize("seed", range(8))
def test_survival_three_ways(seed):
    layout = random_layout(seed)
    weights = layout["compartments"]
    scenario = shipram.build(layout, measures=ask("t", "survival", hits=range(5)))
    counted = [
        sum(
            math.prod(weights[k] for k in hit)
            for hit in itertools.product(weights, repeat=h)
            if survives(layout, hit)
        )
        / sum(weights.values()) ** h
        for h in range(5)
    ]
    chain = shipram.HitChain(scenario)
    terms = chain.terms("t")
    assert [row.value for row in shipram.solve(scenario)] == pytest.approx(counted)
    assert [chain.probabilities(h) @ chain.up("t") for h in range(5)] == pytest.approx(counted)
    assert [
        sum(t.factor * t.eigenvalue**h for t in terms if not t.cancels) for h in range(5)
    ] == pytest.approx(counted)
    found = shipram.vulnerability(scenario).about
    alone = [k for k in weights if not survives(layout, [k])]
    pairs = [
        list(p)
        for p in itertools.combinations(weights, 2)
        if not survives(layout, p) and not set(p) & set(alone)
    ]
    assert (found["capabilities"][0]["lost_by"], found["fatal_pairs"]) == (alone, pairs)
    assert found["capabilities"][0]["mean_hits_to_loss"] == pytest.approx(
        sum(t.factor / (1 - t.eigenvalue) for t in terms)
    )


def test_protecting_a_compartment_gains_what_emptying_it_would():
    layout = random_layout(1)
    base = exact(**layout, measures=ask("t", "survival", hits=3))[0]
    for row in shipram.vulnerability(shipram.build(layout), of="t"):
        assert row["hits"] != 3 or row["survival"] == pytest.approx(base)
    for row in shipram.vulnerability(shipram.build(layout), of="t").about["compartments"]:
        parts = {
            n: p | {"in": [k if k != row["compartment"] else "void" for k in p["in"]]}
            for n, p in layout["components"].items()
        }
        emptied = layout | {
            "components": parts,
            "compartments": layout["compartments"] | {"void": 0},
        }
        assert row["gain"] == pytest.approx(
            exact(**emptied, measures=ask("t", "survival", hits=3))[0] - base, abs=1e-12
        )


def test_a_ship_of_sixty_connections_is_confirmed_by_simulation_or_refused():
    ship = zonal_ship(5)
    assert_simulation_holds(ship, runs=20_000)
    assert (
        "use `shipram simulate`" in shipram.solve(ship, limits=shipram.Limits(nodes=1000))[0].reason
    )


def test_hit_damage_has_its_own_repair_law():
    part = unit(0.01, 1, hit_repair={"mean": 20}, **{"in": 1})
    found = exact(
        compartments=2,
        hits={"rate": 0.02},
        components={"a": part},
        measures=ask("a", "steady_availability"),
    )
    assert found == pytest.approx([1 / (1 + 0.01 * 1 + 0.01 * 20)])


def test_poisson_hits_on_wearing_parts_need_no_chain():
    part = {"failure": {"weibull": {"shape": 2, "scale": 100}}, "in": 1}
    keys = {
        "compartments": 4,
        "hits": {"rate": 0.04},
        "components": {"a": part, "b": part},
        "functions": {"t": {"any": ["a", "b"]}},
    }
    assert exact(**keys, measures=ask("t", "reliability", at=100)) == pytest.approx(
        [(1 - (1 - 1 / math.e) ** 2) / math.e]
    )
