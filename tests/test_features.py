"""A feature that a method was not taught is refused, in words that say what and what to do."""

import importlib
import pkgutil
from dataclasses import dataclass, field, fields, make_dataclass, replace

import pytest
from support.building import ask, unit
from support.every_key import documents

import shipram
from analytic.solver import solve_rows
from shipmodel.model import features, measures
from shipmodel.model.features import CORE, Feature, Method

PLANT = {
    "horizon": 100,
    "parameters": {"life": {"value": 50, "range": [20, 80]}},
    "layout": {"decks": 1, "zones": 3},
    "stores": {"kits": 1},
    "components": {
        "a": {"failure": {"mean": "$life"}, "repair": {"mean": 5}, "in": "d1z1"},
        "b": unit(0.01, 0.1, **{"in": "d1z3"}),
        "c": unit(0.01, 0.1, store="kits"),
    },
    "functions": {"either": {"any": ["a", "b"]}},
    "tasks": {"job": {"levels": [{"when": "either", "degree": 1}], "cost_per_hour": 1}},
    "measures": [
        *ask("either", "mean_availability", "reliability", "mttf", "steady_availability"),
        *ask("either", "survival", hits=1),
        *ask("job", "loss"),
        *ask("kits", "parts_used"),
    ],
}


def with_new_key(part):
    """The part as it would be had its class gained a field, and the file used it."""
    kind = type(part)
    grown = make_dataclass(
        kind.__name__, [("novel", int, field(default=0, kw_only=True))], bases=(kind,), frozen=True
    )
    return grown(**{each.name: getattr(part, each.name) for each in fields(part)}, novel=1)


@dataclass(frozen=True)
class Novel:
    scale: float


def changed(how):
    plant = shipram.build(PLANT)
    a, *others = plant.components
    return {
        "a key of a component": lambda: replace(plant, components=(with_new_key(a), *others)),
        "a law": lambda: replace(plant, components=(replace(a, failure=Novel(1)), *others)),
        "a key of a law": lambda: replace(
            plant, components=(replace(a, repair=with_new_key(a.repair)), *others)
        ),
        "a key of a function": lambda: replace(
            plant, functions=(with_new_key(plant.functions[0]),)
        ),
        "a key of the scenario": lambda: with_new_key(plant),
    }[how]()


NOVELTIES = [
    "a key of a component",
    "a law",
    "a key of a law",
    "a key of a function",
    "a key of the scenario",
]


def declared_methods():
    found = {}
    for package in ("shipmodel", "analytic", "simulator", "shipram.studies"):
        for module in pkgutil.walk_packages(
            importlib.import_module(package).__path__, f"{package}."
        ):
            members = vars(importlib.import_module(module.name)).values()
            found |= {each.name: each for each in members if isinstance(each, Method)}
    return found


@pytest.mark.parametrize("how", NOVELTIES)
def test_every_declared_method_refuses_an_unknown_feature(how):
    methods = declared_methods()
    assert len(methods) > 20
    for method in methods.values():
        with pytest.raises(shipram.NotComputable, match="novel") as refusal:
            method.require(changed(how))
        assert str(refusal.value).endswith(method.next_step)


ROW_BY_ROW = {
    "solve": shipram.solve,
    "compiled": shipram.simulate,
    "simpy": lambda plant: shipram.simulate(plant, engine="simpy"),
    "rare": lambda plant: shipram.simulate(plant, rare=True),
}
AS_A_WHOLE = {
    **{
        name: getattr(shipram, name)
        for name in (
            "downtime redundancy rank cutsets costs supply vulnerability "
            "reroute HitChain export trace"
        ).split()
    },
    "compiled trace": lambda plant: shipram.trace(plant, engine="compiled"),
    "improve": lambda plant: shipram.improve(plant, budget=1),
    "spares": lambda plant: shipram.spares(plant, target=0.9),
    "Open-PSA": lambda plant: shipram.convert(plant, "plant.xml"),
}


@pytest.mark.parametrize("how", NOVELTIES)
def test_no_command_answers_for_an_unknown_feature(how, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plant = changed(how)
    for name, answer in ROW_BY_ROW.items():
        for row in answer(plant):
            assert row.value is None and "novel" in row.reason, (name, row)
    for name, answer in AS_A_WHOLE.items():
        with pytest.raises(shipram.ShipramError, match="novel"):
            answer(plant)
            pytest.fail(f"{name} answered")
    with pytest.raises(shipram.InputError, match="after reading"):
        shipram.convert(plant, "plant.yaml")
    assert list(tmp_path.iterdir()) == []


def test_teaching_the_partition_a_feature_teaches_no_block(monkeypatch):
    monkeypatch.setattr("analytic.partition.PARTITION", Method("taught", CORE | {None}))
    row = shipram.solve(changed("a key of a component"))[0]
    assert row.value is None
    assert "the numerical method" in row.reason  # the last that is tried
    assert "the key 'novel' (a)" in row.reason


@pytest.mark.parametrize("span", [measures.Span.HORIZON, measures.Span.LONG_RUN])
def test_an_unknown_measure_is_not_taken_for_another(monkeypatch, span):
    monkeypatch.setitem(measures.MEASURES, "novel", measures.Kind(span, "not yet built"))
    plant = replace(shipram.build(PLANT), measures=(measures.Query("novel", "either"),))
    assert "gives novel" in shipram.solve(plant)[0].reason
    with pytest.raises(shipram.NotComputable, match="gives novel"):
        shipram.simulate(plant, rare=True)


def test_the_groups_stay_closed_and_every_key_is_a_known_feature(tmp_path):
    assert len(CORE) == 31
    used = {
        use.feature for each in documents(tmp_path) for use in features.uses(shipram.build(each))
    }
    assert used == set(Feature)


@pytest.mark.parametrize("measure", ["availability", "reliability"])
def test_a_refusal_lists_the_obstacles_of_all_blocks(measure):
    """Studies give this as their reason to simulate."""
    wearing = {"failure": {"weibull": {"shape": 2, "scale": 100}}, "repair": {"mean": 5}}
    slow = {"failure": {"mean": 100}, "repair": {"fixed": 5}, "crew": "one"}
    plant = shipram.build(
        horizon=100,
        crews={"one": 1},
        components={"p1": wearing, "p2": wearing, "v1": slow, "v2": slow},
        functions={
            "pumps": {"standby": ["p1", "p2"]},
            "valves": {"any": ["v1", "v2"]},
            "line": {"all": ["pumps", "valves"]},
        },
        measures=ask("line", measure),
    )
    reason = solve_rows(plant, shipram.Limits(), numerically=False)[0].reason
    for words in (
        "Weibull lives (p1 and p2)",
        "fixed repair times (v1 and v2)",
        "shipram simulate",
    ):
        assert words in reason


def test_open_psa_lists_all_that_it_cannot_take(tmp_path):
    with pytest.raises(shipram.InputError) as refusal:
        shipram.convert(shipram.example("dp2_plant"), tmp_path / "plant.xml")
    for words in (
        "lognormal repair times",
        "crews",
        "stores",
        "a voyage",
        "standby",
        ".yaml instead",
    ):
        assert words in str(refusal.value)
