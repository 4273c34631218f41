"""`rank` and `cutsets` over the horizon, against integrals of closed forms and the simulation."""

import math

import pytest
from scipy.integrate import quad
from support.building import ask, unit
from support.every_key import documents

import shipram


def mean(curve, *stretches):
    hours = sum(end - start for start, end in stretches)
    return sum(quad(curve, *stretch)[0] for stretch in stretches) / hours


def failed(rate):
    return lambda t: -math.expm1(-rate * t)


def test_one_instant_of_maintenance_does_not_decide_the_order():
    def pump(first):
        plan = {"every": 4000, "first": first, "duration": 2}
        return unit(1 / 20000, 0.1, maintenance=plan)

    scenario = shipram.build(
        horizon=8760,
        components={"p1": pump(4000), "p2": pump(2000), "cooler": unit(1 / 50000, 0.1)},
        functions={"pumps": {"any": ["p1", "p2"]}, "top": {"all": ["pumps", "cooler"]}},
        measures=ask(["top", "pumps"], "downtime"),
    )
    whole, without_cooler = (row.value for row in shipram.solve(scenario))
    first = shipram.rank(scenario)[0]
    assert first["component"] == "cooler"
    assert first["criticality"] == pytest.approx(1 - without_cooler / whole)
    assert shipram.cutsets(scenario)[0]["components"] == ["cooler"]


def phased(**keys):
    phases = [{"name": "transit", "duration": 10}, {"name": "station", "duration": 10}]
    return shipram.build(
        keys,
        voyage={"phases": phases},
        components={"a": unit(0.01), "b": unit(0.02)},
        functions={
            "one": {"any": ["a", "b"]},
            "t": {"by_phase": {"transit": "one", "station": "a"}},
        },
    )


def test_each_phase_counts_with_its_own_logic():
    a, b = failed(0.01), failed(0.02)
    transit, station = [(0, 10), (20, 29)], [(10, 20)]
    both = 19 / 29 * mean(lambda t: a(t) * b(t), *transit)
    total = both + 10 / 29 * mean(a, *station)
    found = shipram.rank(phased(horizon=29))
    assert found.about["unavailability"] == pytest.approx(total)
    row = found.row(component="b")
    assert row["probability"] == pytest.approx(mean(b, (0, 29)))
    assert row["birnbaum"] == pytest.approx(19 / 29 * mean(a, *transit))
    assert row["criticality"] == row["fussell_vesely"] == pytest.approx(both / total)
    assert row["reduction_worth"] == pytest.approx(total / (total - both))
    assert row["achievement_worth"] == pytest.approx(mean(a, (0, 29)) / total)
    (cut,) = shipram.cutsets(phased(horizon=29))
    assert cut["components"] == ["a"] and cut["probability"] == pytest.approx(total - both)
    (cut,) = shipram.cutsets(phased(horizon=29), during="transit")
    assert cut["probability"] == pytest.approx(both * 29 / 19)


def test_a_phase_that_the_horizon_does_not_reach_counts_for_nothing():
    both = mean(lambda t: failed(0.01)(t) * failed(0.02)(t), (0, 8))
    assert shipram.rank(phased(horizon=8)).about["unavailability"] == pytest.approx(both)


@pytest.mark.parametrize(("measure", "first"), [("downtime", "repaired"), ("availability", "worn")])
def test_the_time_follows_the_question(measure, first):
    """One is down with 0.007 throughout; the other with 0.01 at the end, and 0.005 on average."""
    scenario = shipram.build(
        horizon=1000,
        components={"repaired": unit(0.007, 1), "worn": unit(1e-5)},
        functions={"top": {"all": ["repaired", "worn"]}},
        measures=ask("top", measure),
    )
    assert shipram.rank(scenario)[0]["component"] == first


@pytest.mark.slow
def test_exact_means_agree_with_the_simulated_ones(tmp_path):
    compared = 0
    for document in documents(tmp_path, ["plant", "phased plant", "tested plant"], most=10):
        scenario = shipram.build(document)
        solved = shipram.rank(scenario, runs=100, limits=shipram.Limits(states=3000)).details
        simulated = shipram.rank(scenario, runs=2000, limits=shipram.Limits(states=2)).details
        is_plain = not (scenario.dependencies or "common_cause" in document or simulated.uncredited)
        if is_plain and not solved.unavailability.runs and simulated.unavailability.runs:
            seen = {point.component: point for point in simulated.components}
            for point in (each for each in solved.components if each.component in seen):
                for name in ("probability", "birnbaum", "criticality"):
                    truth, found = getattr(point, name), getattr(seen[point.component], name)
                    if truth and found:
                        assert truth.value == pytest.approx(
                            found.value, abs=3 * found.margin + 1e-9
                        )
                        compared += 1
    assert compared > 80
