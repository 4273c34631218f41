"""Large static logic: rewriting, modules and orders."""

import math
import random
from itertools import product

import pytest
from support.building import ask, unit

import shipram
from analytic.fault_tree import diagrams
from analytic.fault_tree.assembly import Assembler
from analytic.fault_tree.bdd.race import Attempt

EVENTS = [f"e{i}" for i in range(9)]


@pytest.fixture
def by_modules(monkeypatch):
    """Calling it sends even easy logic the way of hard logic."""

    class Hopeless(Attempt):
        def finishes_within(self, room):
            return False

    def attempt_at(*arguments, usual=diagrams.attempt_at):
        attempt = usual(*arguments)
        return Hopeless(attempt.bdd, attempt.steps, attempt.result)

    return lambda: monkeypatch.setattr(diagrams, "attempt_at", attempt_at)


def random_tree(seed, negation):
    """Gates that share many inputs, so that every rule of rewriting finds something to do."""
    rng = random.Random(seed)
    forms = ["and", "or"] * 3 + ["vote"] + (["nand", "nor", "xor"] if negation else [])
    gates, unused = {}, list(EVENTS)
    for i in range(12):
        known = [*EVENTS, *gates]
        inputs = {*rng.sample(unused, min(len(unused), 2)), *rng.sample(known, rng.randint(0, 2))}
        inputs = sorted(inputs if len(inputs) > 1 else {*inputs, *rng.sample(known, 2)})
        gates[f"g{i}"] = rng.choice(forms), inputs
        unused = [name for name in unused if name not in inputs] + [f"g{i}"]
    return gates, {name: rng.uniform(0.1, 0.9) for name in EVENTS}


def happens(gates, failed):
    rules = {
        "and": all,
        "or": any,
        "vote": lambda x: sum(x) >= 2,
        "nand": lambda x: not all(x),
        "nor": lambda x: not any(x),
        "xor": lambda x: sum(x) % 2 == 1,
    }
    found = dict(failed)
    for name, (form, inputs) in gates.items():
        found[name] = rules[form]([found[each] for each in inputs])
    return found


def as_scenario(gates, chances, top):
    return shipram.build(
        horizon=1,
        components={name: {"failure": {"probability": p}} for name, p in chances.items()},
        gates={
            name: {"vote": 2, "of": inputs} if form == "vote" else {form: inputs}
            for name, (form, inputs) in gates.items()
        },
        measures=ask(top, "unavailability"),
    )


@pytest.mark.parametrize("negation", [False, True])
def test_the_chances_are_those_of_the_truth_table(by_modules, negation):
    by_modules()
    for seed in range(40):
        gates, chances = random_tree(seed, negation)
        tops, totals = ["g7", "g10", "g11"], [0.0] * 3
        for states in product([False, True], repeat=len(EVENTS)):
            failed = dict(zip(EVENTS, states, strict=True))
            chance = math.prod(p if failed[name] else 1 - p for name, p in chances.items())
            found = happens(gates, failed)
            totals = [total + chance * found[top] for total, top in zip(totals, tops, strict=True)]
        rows = shipram.solve(as_scenario(gates, chances, tops))
        assert [row.value for row in rows] == pytest.approx(totals, abs=1e-12), seed


@pytest.mark.parametrize("negation", [False, True])
def test_cut_sets_and_importance_are_as_without_rewriting(by_modules, negation):
    def studied(scenario):
        cuts = {frozenset(row["components"]) for row in shipram.cutsets(scenario, top=500)}
        return cuts, {row["component"]: row["birnbaum"] for row in shipram.rank(scenario, top=9)}

    scenarios = [as_scenario(*random_tree(seed, negation), "g11") for seed in range(8)]
    direct = list(map(studied, scenarios))
    by_modules()
    for scenario, (cuts, birnbaum) in zip(scenarios, direct, strict=True):
        assert studied(scenario) == (cuts, pytest.approx(birnbaum, abs=1e-12))


def test_components_that_share_a_crew_stay_together(by_modules):
    def built(seed):
        gates, _ = random_tree(seed, negation=False)
        crews = ["one", None, "two"] * 3
        parts = {
            name: unit(0.1 + i / 10, 1, **({"crew": crew} if crew else {}))
            for i, (name, crew) in enumerate(zip(EVENTS, crews, strict=True))
        }
        source = as_scenario(gates, dict.fromkeys(EVENTS, 0.5), "g11").source
        source = source.with_key("components", parts).with_key("crews", {"one": 1, "two": 1})
        return source.with_key("measures", ask("g11", "unavailability", "failures")).build()

    scenarios = [built(seed) for seed in range(12)]
    direct = [[row.value for row in shipram.solve(each)] for each in scenarios]
    by_modules()
    for scenario, values in zip(scenarios, direct, strict=True):
        assert [row.value for row in shipram.solve(scenario)] == pytest.approx(values, rel=1e-9)


def awkward_tree(seed=None):
    """The mains with two breakers, or any breaker with its own load.

    As listed, all breakers come before all loads, which takes 2^30 nodes.
    """
    breakers, loads = ([f"{kind}{i}" for i in range(30)] for kind in ("breaker", "load"))
    gates = {
        "top": ("or", ["with_mains", "any_feeder"]),
        "with_mains": ("and", ["two_breakers", "mains"]),
        "two_breakers": ("vote", breakers),
        "any_feeder": ("or", [f"feeder{i}" for i in range(30)]),
        **{f"feeder{i}": ("and", [breakers[i], loads[i]]) for i in range(30)},
    }
    chances = dict.fromkeys([*breakers, *loads, "mains"], 0.1)
    if seed is not None:
        rng = random.Random(seed)
        gates = {
            name: (form, rng.sample(inputs, len(inputs)) if name != "top" else inputs)
            for name, (form, inputs) in rng.sample(list(gates.items()), len(gates))
        }
        chances = dict(rng.sample(list(chances.items()), len(chances)))
    return as_scenario(gates, chances, "top")


def test_a_tree_that_is_hopeless_as_listed_is_solved_within_few_nodes():
    no_feeder = 0.99**30
    fewer_than_two = 0.9**30 + 30 * 0.1 * 0.9 * 0.9**29  # breakers, and no feeder
    (row,) = shipram.solve(awkward_tree(), limits=shipram.Limits(nodes=50_000))
    assert row.value == pytest.approx(1 - no_feeder + 0.1 * (no_feeder - fewer_than_two))


def test_the_order_of_gates_and_inputs_does_not_change_the_work():
    def built(scenario):
        tree = Assembler(scenario, shipram.Limits(), ()).tree("top")
        return list(tree.signals), tree.bdd.size

    order, size = built(awkward_tree())
    assert all(built(awkward_tree(seed)) == (order, size) for seed in range(3))
