"""Meanings that the simulator and the exact methods share, so that no verdict could catch an error
in them.
"""

import math

import pytest
from scipy import integrate
from support.building import ask, assert_simulation_holds, exact, unit

import shipram


def test_inherent_availability_keeps_the_renewals():
    pump = {
        "failure": {"weibull": {"shape": 3, "scale": 1000}},
        "maintenance": {"every": 250, "duration": 2},
    }
    scenario = shipram.build(
        horizon=5000, components={"pump": pump}, measures=ask("pump", "inherent_availability")
    )
    in_each_interval = integrate.quad(lambda age: math.exp(-((age / 1000) ** 3)), 0, 250)[0] / 250
    assert shipram.solve(scenario)[0].value == pytest.approx(in_each_interval)
    assert_simulation_holds(scenario)


def test_the_patrol_vessel_loses_availability_with_each_cause_that_is_counted():
    kinds = [f"{kind}_availability" for kind in ("inherent", "achieved", "operational")]
    vessel = shipram.example("patrol_manned")
    inherent, achieved, operational = (
        r.value for r in shipram.solve(vessel.with_measures(ask(vessel.measures[0].of, *kinds)))
    )
    assert inherent >= achieved - 1e-9 and achieved >= operational - 1e-9


def test_survival_takes_a_true_house_event_as_failed():
    scenario = shipram.build(
        compartments=4,
        components={"dg1": {"in": 1}, "dg2": {"in": 2, "failure": {"house": True}}},
        functions={"power": {"any": ["dg1", "dg2"]}},
        measures=ask("power", "survival", hits=[1, 2]),
    )
    assert [row.value for row in shipram.solve(scenario)] == pytest.approx([0.75, 0.75**2])
    assert_simulation_holds(scenario)
    chain = shipram.HitChain(scenario)
    assert chain.probabilities(2) @ chain.up("power") == pytest.approx(0.75**2)


@pytest.mark.parametrize(
    "factors",
    [{"beta": 0.2}, {"mgl": [0.2, 0.3]}, {"alpha": [0.8, 0.15, 0.05]}, {"phi": [0.7, 0.2, 0.1]}],
    ids=str,
)
def test_a_member_of_a_common_cause_group_keeps_its_total_rate(factors):
    found = exact(
        components=dict.fromkeys("abc", unit(0.01)),
        common_cause={"group": {"members": list("abc"), **factors}},
        measures=ask("a", "mttf"),
    )
    assert found == [pytest.approx(100)]


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"stores": {"kits": 0}}, "stock of 0"),
        (
            {
                "stores": {"kits": 1},
                "voyage": {"phases": [{"name": "sea", "duration": 9, "repairs": False}]},
            },
            "no phase",
        ),
    ],
)
def test_a_repair_that_can_never_happen_is_a_warning(keys, warning):
    part = unit(0.01, 1, store="kits")
    scenario = shipram.build(
        keys, horizon=10, components={"a": part}, measures=ask("a", "availability")
    )
    (found,) = shipram.solve(scenario).about["warnings"]
    assert warning in found and "nothing ever repairs a" in found
