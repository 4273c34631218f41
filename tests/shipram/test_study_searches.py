"""What the studies' searches prove and rank, against trying all and against formulas."""

import math
from itertools import product
from operator import ge, getitem, mul

import pytest
from support.building import ask, unit

import shipram
from shipram import Estimate
from shipram.studies.decisions import Leaders
from shipram.studies.mixes import Mixes
from shipram.studies.study import Study

NO_CHAINS = shipram.Limits(states=1)
# By store: the pump's failure rate, and what a part costs to hold for a year.
KITS = {"small": (6e-4, 10), "medium": (9e-4, 35), "large": (4e-4, 80)}
MOST = 4


def line_of_pumps(stocks, measures=None):
    return shipram.build(
        horizon=2000,
        stores={
            name: {"stock": stock, "holding_cost": KITS[name][1] / 8760}
            for name, stock in stocks.items()
        },
        components={f"{name}_pump": unit(KITS[name][0], 0.1, store=name) for name in stocks},
        functions={"line": {"all": [f"{name}_pump" for name in stocks]}},
        measures=measures or ask("line", "availability", at=2000),
    )


@pytest.fixture(scope="module")
def availability_by_stocks():
    """The pumps are independent, so the line's availability is the product of theirs."""
    alone = {
        name: [shipram.solve(line_of_pumps({name: n}))[0].value for n in range(MOST + 1)]
        for name in KITS
    }
    return {
        stocks: math.prod(alone[name][n] for name, n in zip(KITS, stocks, strict=True))
        for stocks in product(range(MOST + 1), repeat=3)
    }


@pytest.mark.parametrize("target", [0.15, 0.3, 0.45, 0.6, 0.72, 0.85, 0.92])
def test_the_proven_mix_of_three_stores_is_the_cheapest(availability_by_stocks, target):
    def cost(stocks):
        return sum(n * price for n, (_, price) in zip(stocks, KITS.values(), strict=True))

    least = min(cost(each) for each, value in availability_by_stocks.items() if value >= target)
    found = shipram.spares(line_of_pumps(dict.fromkeys(KITS, 0)), target=target, most=MOST).details
    stocks = tuple(found.chosen.stocks.values())
    assert found.proven and not found.undecided
    assert cost(stocks) == least and availability_by_stocks[stocks] >= target


def test_the_rivals_of_a_mix_are_all_cheaper_ones_that_cannot_grow():
    prices, fewest, most, limit = (3, 8, 5), (1, 0, 1), 4, 37
    mixes = Mixes(prices, most)
    cheaper = {
        stocks
        for stocks in product(*(range(low, most + 1) for low in fewest))
        if mixes.cost(stocks) < limit
    }
    fullest = [
        stocks
        for stocks in cheaper
        if not any(other != stocks and all(map(ge, other, stocks)) for other in cheaper)
    ]
    assert sorted(mixes.fullest_cheaper(fewest, limit, ())) == sorted(fullest)


def in_batches(a, b, c):
    def store(stock, days, price, **keys):
        return {"stock": stock, "lead_time": {"mean": 24 * days}, "holding_cost": price, **keys}

    lives = {"a": 1500, "b": 1500, "c": 2500}
    return shipram.build(
        stores={"a": store(a, 30, 100), "b": store(b, 60, 30, reorder_at=2), "c": store(c, 20, 45)},
        components={f"{n}_pump": unit(1 / life, 0.1, store=n) for n, life in lives.items()},
        functions={"line": {"all": [f"{name}_pump" for name in lives]}},
        measures=ask("line", "steady_availability"),
    )


def test_a_larger_stock_above_a_reorder_point_may_be_worse():
    mixes = product(range(3), range(3, 7), range(4))
    values = {stocks: shipram.solve(in_batches(*stocks))[0].value for stocks in mixes}
    assert values[1, 4, 2] < 0.9 < values[1, 3, 2]
    met = [stocks for stocks, value in values.items() if value >= 0.9]
    found = shipram.spares(in_batches(1, 3, 1), target=0.9).about
    cheapest = min(met, key=lambda stocks: 100 * stocks[0] + 30 * stocks[1] + 45 * stocks[2])
    assert found["proven"] and tuple(found["stocks"].values()) == cheapest


def with_a_slow_spare(main, spare):
    """Repairs of the spare pump take so long that they keep the crew from the main one."""
    return shipram.build(
        horizon=3000,
        crews={"deck": 1},
        stores={
            "main": {"stock": main, "holding_cost": 10},
            "spare": {"stock": spare, "holding_cost": 1},
        },
        components={
            "pump": unit(1e-3, 0.1, crew="deck", store="main"),
            "old_pump": unit(0.02, 1e-3, crew="deck", store="spare"),
        },
        functions={"flow": {"any": ["pump", "old_pump"]}},
        measures=ask("flow", "mean_availability"),
    )


@pytest.mark.parametrize("target", [0.5, 0.6, 0.7])
def test_a_part_that_keeps_the_crew_busy_may_do_harm(target):
    mixes = product(range(7), range(7))
    met = [each for each in mixes if shipram.solve(with_a_slow_spare(*each))[0].value >= target]
    found = shipram.spares(with_a_slow_spare(1, 1), target=target, most=6).about
    assert found["proven"]
    assert tuple(found["stocks"].values()) == min(met, key=lambda each: 10 * each[0] + each[1])


@pytest.mark.parametrize(
    ("measure", "keys"), [("failures", {}), ("downtime", {"suspend_when_down": "feed"})]
)
@pytest.mark.slow
def test_the_cheapest_mix_where_a_repair_brings_more_failures(measure, keys):
    def plant(a, b):
        return shipram.build(
            horizon=3000,
            stores={"a": {"stock": a, "holding_cost": 4}, "b": {"stock": b, "holding_cost": 7}},
            components={
                "pump": unit(1e-3, 0.1, store="a"),
                "card": unit(4e-4, 0.1, store="b"),
                "feed": unit(2e-3, 0.1, store="b"),
            },
            functions={"line": {"all": ["pump", "card"]}},
            measures=ask("line", measure),
            **keys,
        )

    values = {each: shipram.solve(plant(*each))[0].value for each in product(range(4), repeat=2)}
    for target in sorted(values.values())[::3]:
        met = [each for each, value in values.items() if value <= 1.0001 * target]
        found = shipram.spares(plant(1, 1), target=1.0001 * target, most=3).about
        assert found["proven"]
        assert tuple(found["stocks"].values()) == min(met, key=lambda x: 4 * x[0] + 7 * x[1])


def test_stores_are_not_sized_together_for_a_measure_of_one():
    line = line_of_pumps(dict.fromkeys(KITS, 1), ask("small", "stockout_probability"))
    with pytest.raises(shipram.InputError, match="of one store alone"):
        shipram.spares(line, target=0.1, store=list(KITS))


def test_optimise_raises_a_measure_of_which_more_is_better():
    """The availability of the pair is highest where the two rates are equal."""
    plant = shipram.build(
        parameters={"share": 0.2},
        components={
            "a": unit("0.01 * $share * $share", 0.1),
            "b": unit("0.01 * (1 - $share) * (1 - $share)", 0.1),
        },
        functions={"both": {"all": ["a", "b"]}},
        measures=ask("both", "steady_availability"),
    )
    found = shipram.optimise(plant, {"share": [0.1, 0.95]}).about
    assert found["best"]["share"] == pytest.approx(0.5, abs=1e-3)
    assert found["value"] == pytest.approx(1 / 1.025**2)


def test_each_design_is_compared_with_the_first():
    rates = {"base": 0.002, "worse": 0.006, "better": 0.0005}

    designs = [
        shipram.build(
            name=name,
            horizon=1000,
            investment=10,
            crews={"deck": 1},
            components={"pump": unit(rate, 0.1, crew="deck", copies=2)},
            functions={"both": {"all": ["pump1", "pump2"]}},
            tasks={"work": {"levels": [{"when": "both", "degree": 1}], "cost_per_hour": 1}},
            measures=ask("both", "downtime"),
        )
        for name, rate in rates.items()
    ]
    down = {each.name: shipram.solve(each)[0].value for each in designs}
    for limits in (shipram.Limits(), NO_CHAINS):
        found = shipram.compare(designs, runs=2000, confidence=1 - 1e-6, limits=limits).details
        assert [each.design for each in found.advantages] == ["worse", "better"]
        assert [each.design for each in found.costs] == ["better", "base", "worse"]
        assert not found.unpaired and bool(found.costs[0].total.runs) == (limits is NO_CHAINS)
        for each in found.advantages:
            lead = down["base"] - down[each.design]
            assert each.lead.low - 1e-6 <= lead <= each.lead.high + 1e-6 and each.lead.has_sign
        for each in found.costs[1:]:
            more = down[each.design] - down["better"]
            assert each.above_lowest.low - 1e-6 <= more <= each.above_lowest.high + 1e-6


@pytest.mark.parametrize(("margin", "is_decided"), [(0.1, True), (30, False)])
def test_overlapping_leaders_are_a_tie_only_when_all_are_precise(margin, is_decided):
    figures = {"a": Estimate(100, 99.9, 100.1), "b": Estimate(99.95, 99.95 - margin, 100.05)}
    leaders = Leaders.among(figures | {"c": Estimate(1, 0.5, 1.5)})
    assert leaders.names == ("a", "b") and leaders.is_decided == is_decided


@pytest.mark.parametrize("flags", list(product([False, True], repeat=2)))
def test_a_difference_is_numerical_if_either_side_is(flags):
    first, second = (Estimate(2, 1, 3, is_numerical=flag) for flag in flags)
    assert (first - second).is_numerical == any(flags)


def test_uncertain_inputs_are_ordered_by_influence_whatever_its_sign():
    spreads = {"weak": 1.05, "strong": 3, "middle": 1.6}
    plant = shipram.build(
        parameters={
            name: {"value": 100, "law": {"lognormal": {"error_factor": factor}}}
            for name, factor in spreads.items()
        },
        components={"a": {"failure": {"mean": "$weak * $middle / $strong"}}},
        measures=ask("a", "mttf"),
    )
    found = shipram.uncertainty(plant, samples=128).details.influences
    assert [each.input for each in found] == ["strong", "middle", "weak"]
    assert found[0].rank_correlation.high < 0 < found[1].rank_correlation.low


def test_a_component_under_a_constraint_gets_no_unit():
    plant = shipram.build(
        horizon=1000,
        components={"a": unit(0.001), "b": unit(0.001), "c": unit(0.0001)},
        constraints={"one_at_a_time": {"mutex": ["a", "b"]}},
        functions={"line": {"all": ["a", "b", "c"]}},
        measures=ask("line", "downtime"),
    )
    found = shipram.improve(plant, budget=1).details
    assert found.units == ("c",) and set(found.left_out) == {"a", "b"}
    assert found.may_gain_from_left_out
    met = shipram.improve(plant, target=900).details
    assert met.units == () and not met.may_gain_from_left_out


def test_all_looks_of_a_study_together_keep_its_error_rate(monkeypatch):
    simulate, spent = Study.simulate, []

    def never_settled(study, job, settled):
        study.events = 400_000 * job.work
        last = simulate(study, job, lambda look: spent.append(look.alpha))
        spent.append(last.alpha)
        return last

    monkeypatch.setattr(Study, "simulate", never_settled)
    plant = shipram.build(
        horizon=100, components={"pump": unit(0.01, 0.1)}, measures=ask("pump", "downtime")
    )
    shipram.downtime(plant, confidence=0.9)
    assert len(spent) > 2 and 0.075 < sum(spent) <= 0.1


@pytest.mark.slow
def test_optimise_trades_one_stock_for_many_of_the_others():
    prices, lead_times = {"a": 100, "b": 30, "c": 45}, {"a": 720, "b": 1440, "c": 480}

    def line(names, **stocks):
        return shipram.build(
            parameters=stocks,
            horizon=8760,
            investment=" + ".join(f"{prices[name]} * ${name}" for name in names),
            stores={n: {"stock": f"${n}", "lead_time": {"mean": lead_times[n]}} for n in names},
            components={f"{n}_pump": unit(0.002, 1, store=n, repair_cost=1e-9) for n in names},
            functions={"line": {"all": [f"{name}_pump" for name in names]}},
            measures=ask("line", "upkeep", "steady_availability"),
        )

    alone = {n: [shipram.solve(line(n, **{n: i}))[1].value for i in range(13)] for n in prices}
    met = [
        stocks
        for stocks in product(range(13), repeat=3)
        if math.prod(map(getitem, alone.values(), stocks)) >= 0.95
    ]
    found = shipram.optimise(
        line("abc", a=1, b=1, c=1),
        dict.fromkeys(prices, (0, 20)),
        total=True,
        require="steady_availability of line >= 95 %",
    ).about
    cheapest = min(met, key=lambda stocks: sum(map(mul, prices.values(), stocks)))
    assert tuple(found["best"].values()) == cheapest
    assert "settings that were tried" in found["findings"][0]


def test_optimise_names_a_cheaper_setting_that_may_meet_the_limit():
    test = {"every": "$interval", "cost": 100}
    plant = shipram.build(
        parameters={"interval": 1000},
        horizon=20_000,
        crews={"deck": 1},
        components={"valve": unit(2e-5, 0.1, test=test, crew="deck", copies=2)},
        functions={"both": {"all": ["valve1", "valve2"]}},
        measures=ask("both", "upkeep"),
    )
    limit = "mean_unavailability of both <= 2 %"
    found = shipram.optimise(
        plant, {"interval": [200, 4000]}, require=limit, runs=300, limits=NO_CHAINS
    )
    rival = found.details.may_be_better
    assert rival.parameters["interval"] > found.about["best"]["interval"] and rival.meets is None
    assert not found.about["decided"] and "Cannot tell whether" in found.about["findings"][2]


def costly_and_cheap_units():
    """A line in which each unit saves its own hours: 87 for 10, 58 for 2, 29 for 3, 3.5 for 1."""
    parts = {f"x{name}": unit(4e-5, 0.1, cost=1) for name in "abcdef"}
    parts |= {"big": unit(5e-4, 0.05, cost=10), "mid": unit(1 / 6000, 0.05, cost=3)}
    parts["small"] = unit(1 / 3000, 0.05, cost=2)
    return shipram.build(
        horizon=8760,
        components=parts,
        functions={"line": {"all": list(parts)}, "held": {"hold": "line", "for": "1 s"}},
        measures=ask("held", "downtime"),
    )


def test_screening_fills_a_budget_around_a_costly_unit():
    found = shipram.improve(costly_and_cheap_units(), budget=12)
    assert found.about["method"] == "simulated" and set(found.about["design"]) == {"big", "small"}


def test_screening_meets_a_target_with_cheap_units_in_place_of_a_costly_one():
    found = shipram.improve(costly_and_cheap_units(), target=100).about
    assert found["reached"] and "big" not in found["design"] and found["cost"] <= 9
