"""`optimise`, the stocks of several stores, and total costs, against formulas and trying all."""

import math
import re
from itertools import product

import pytest
from scipy import integrate, optimize, stats
from support.building import ask, unit

import shipram

NO_CHAINS = shipram.Limits(states=2)


def belt(failure, **keys):
    plan = {"every": "$age", "reset_by_repair": True, "cost": 1}
    part = {"failure": failure, "repair": {"fixed": 0}, "repair_cost": 5, "maintenance": plan}
    return shipram.build(parameters={"age": 300}, components={"belt": part}, **keys)


def cost_rate(age, life):
    return (life.sf(age) + 5 * life.cdf(age)) / integrate.quad(life.sf, 0, age)[0]


@pytest.mark.parametrize(("shape", "scale"), [(2.5, 1000), (1.6, 700), (8, 1500)])
def test_the_best_age_for_replacement(shape, scale):
    life = stats.weibull_min(shape, scale=scale)
    best = optimize.minimize_scalar(cost_rate, bounds=(100, 2000), args=(life,))
    plant = belt({"weibull": {"shape": shape, "scale": scale}})
    found = shipram.optimise(plant, {"age": [100, 2000]}).about
    assert found["best"]["age"] == pytest.approx(best.x, abs=0.2)
    assert found["value"] == pytest.approx(best.fun)
    assert found["pays"] and found["saving"] == pytest.approx(5 / life.mean() - best.fun)
    # An edge is placed from within, to a thousandth of the range on a log scale.
    for edge, step in zip(found["near_best"]["age"], (20**-1e-3, 20**1e-3), strict=True):
        assert cost_rate(edge, life) <= 1.01 * best.fun < cost_rate(edge * step, life)


@pytest.mark.parametrize("failure", [{"mean": 900}, {"weibull": {"shape": 0.8, "scale": 900}}])
def test_no_interval_pays_without_wear(failure):
    found = shipram.optimise(belt(failure), {"age": [100, 2000]}).about
    assert found["pays"] is False
    assert any("No finite interval pays" in finding for finding in found["findings"])


def test_a_best_beyond_the_range_is_pointed_out():
    plant = belt({"weibull": {"shape": 2.5, "scale": 1000}})
    found = shipram.optimise(plant, {"age": [20, 100]}).about
    findings = " ".join(found["findings"])
    assert found["best"] == {"age": 100}
    assert "widen the range" in findings and "No finite interval pays" not in findings


@pytest.mark.slow
def test_the_longest_test_interval_that_meets_a_limit():
    valve = {"failure": {"rate": 1e-4}, "repair": {"fixed": 0}, "test": {"every": "$t", "cost": 9}}
    plant = shipram.build(parameters={"t": 100}, components={"valve": valve})
    limit = "steady_unavailability of valve <= 2 %"
    found = shipram.optimise(plant, {"t": [50, 2000]}, require=limit).about
    longest = optimize.brentq(lambda x: 1 - (1 - math.exp(-x)) / x - 0.02, 1e-3, 1) / 1e-4
    assert longest - 0.2 < found["best"]["t"] <= longest * (1 + 1e-6)
    out_of_reach = shipram.optimise(plant, {"t": [500, 2000]}, require=limit).about
    assert out_of_reach["best"] is None and "Nothing in the range" in out_of_reach["findings"][0]


def cooling(seals=1, motors=1, **keys):
    return shipram.build(
        horizon=8760,
        parameters={"seals": seals, "motors": motors},
        stores={
            "seals": {"stock": "$seals", "lead_time": {"mean": 336}, "holding_cost": "40 / y"},
            "motors": {"stock": "$motors", "lead_time": {"mean": 720}, "holding_cost": "300 / y"},
        },
        components={
            "pump": unit(1 / 1500, 1 / 12, copies=2, store="seals", repair_cost=100),
            "motor": unit(1 / 6000, 1 / 24, store="motors", repair_cost=2000),
        },
        functions={"pumps": {"any": ["pump1", "pump2"]}, "cooling": {"all": ["pumps", "motor"]}},
        tasks={"cool": {"levels": [{"when": "cooling", "degree": 1}], "cost_per_hour": 10}},
        measures=[
            *ask("cooling", "mean_availability", "upkeep"),
            *ask(["seals", "motors"], "holding"),
            *ask("cool", "loss"),
        ],
        **keys,
    )


@pytest.fixture(scope="module")
def by_stocks():
    """The availability and the sum of all costs."""
    rows = {stocks: shipram.solve(cooling(*stocks)) for stocks in product(range(6), range(4))}
    return {key: (each[0].value, sum(row.value for row in each[1:])) for key, each in rows.items()}


def test_two_stocks_for_the_least_total_cost(by_stocks):
    found = shipram.optimise(cooling(), {"seals": [0, 5], "motors": [0, 3]}, total=True).about
    best = min(by_stocks, key=lambda stocks: by_stocks[stocks][1])
    assert tuple(found["best"].values()) == best
    assert found["value"] == pytest.approx(by_stocks[best][1])


def test_the_simulated_best_is_near_the_true_one(by_stocks):
    found = shipram.optimise(cooling(), {"seals": [0, 5]}, total=True, runs=4000, limits=NO_CHAINS)
    totals = {seals: by_stocks[seals, 1][1] for seals in range(6)}
    low, high = found.about["near_best"]["seals"]
    assert found.about["method"] == "simulated" and low <= min(totals, key=totals.get) <= high
    assert low > 0 and totals[found.about["best"]["seals"]] < 1.01 * min(totals.values())


@pytest.mark.parametrize("target", [0.97, 0.99, 0.993, 0.9956])
def test_the_cheapest_stocks_that_meet_a_target(by_stocks, target):
    enough = [stocks for stocks, (value, _) in by_stocks.items() if value >= target]
    cheapest = min(enough, key=lambda stocks: 40 * stocks[0] + 300 * stocks[1])
    found = shipram.spares(cooling(), target=target).about
    assert found["proven"] and tuple(found["stocks"].values()) == cheapest


def test_simulated_stocks_surely_meet_the_target(by_stocks):
    found = shipram.spares(cooling(), target=0.993, limits=NO_CHAINS).about
    assert found["method"] == "simulated" and by_stocks[tuple(found["stocks"].values())][0] > 0.993


def test_no_stocks_meet_a_target_that_repair_work_alone_misses():
    found = shipram.spares(cooling(), target=0.9999).about
    assert found["stocks"] is None and found["findings"][0].startswith("No stocks meet")


@pytest.mark.parametrize("limits", [shipram.Limits(), NO_CHAINS], ids=["exact", "simulated"])
def test_a_designs_total_cost_has_its_upkeep_and_holding(by_stocks, limits):
    designs = [cooling(1, name="few"), cooling(3, name="many", investment=100)]
    found = shipram.compare(designs, runs=4000, confidence=1 - 1e-6, limits=limits).details
    truth = {"few": by_stocks[1, 1][1], "many": by_stocks[3, 1][1] + 100}
    for each in found.costs:
        assert each.total.low - 1e-3 <= truth[each.design] <= each.total.high + 1e-3
        parts = each.investment + each.loss.value + each.upkeep.value + each.holding.value
        assert each.total.value == pytest.approx(parts)
    assert len(found.costs) == 2


@pytest.mark.parametrize(
    ("vary", "keys", "words"),
    [
        ({"seal": [0, 3]}, {}, "Did you mean 'seals'"),
        ({"seals": [2, 2]}, {}, "two different ends"),
        ({"seals": [0, 3]}, {"require": "availability is high"}, "expected a limit such as"),
        ({"seals": [0, 3]}, {"require": "holding < 5"}, "say of what"),
    ],
)
def test_bad_questions(vary, keys, words):
    with pytest.raises(shipram.InputError, match=words):
        shipram.optimise(cooling(), vary, **keys)


def test_a_wear_law_that_follows_the_interval_is_refused():
    plant = belt({"wear": {"mtbf": 2000, "shape": 3, "random_fraction": 0.5}})
    with pytest.raises(shipram.InputError, match="give the law the 'interval'"):
        shipram.optimise(plant, {"age": [100, 2000]})


def test_the_command_gives_the_published_age_and_a_picture(command, tmp_path):
    command("example", "drive_belt")
    words = ("optimise", "drive_belt.yaml", "--vary", "age=100:2000", "--json", "-o", "a.svg")
    status, found, _ = command(*words)
    assert status == 0 and found["best"]["age"] == pytest.approx(493.05, abs=0.005)
    assert found["value"] == pytest.approx(0.00346204, abs=5e-9)
    assert "running to failure" in (tmp_path / "a.svg").read_text()


@pytest.mark.slow
def test_the_range_near_the_best_holds_no_peak():
    """The cost jumps wherever one more renewal fits into the horizon."""

    def cost(age):
        turns, rest = divmod(43_800, age)
        return turns * (400 + 900 * (age / 3000) ** 3) + 900 * (rest / 3000) ** 3

    part = {
        "failure": {"weibull": {"shape": 3, "scale": 3000}},
        "repair": {"fixed": 0},
        "restores": 0,
        "repair_cost": 900,
        "maintenance": {"every": "$age", "cost": 400},
    }
    plant = shipram.build(
        horizon=43_800,
        parameters={"age": 2000},
        components={"belt": part},
        measures=ask("belt", "upkeep"),
    )
    found = shipram.optimise(plant, {"age": [500, 6000]}).about
    low, high = found["near_best"]["age"]
    assert high > low + 20
    assert max(map(cost, range(math.ceil(low), int(high)))) <= 1.01 * found["value"]


def best_and_range(found):
    printed = re.findall(r"(?:every =|from|to) (\d+\.?\d*)", " ".join(found["findings"][:2]))
    best, low, high = map(float, printed)
    return best, low, high


@pytest.mark.slow
def test_the_range_near_the_best_does_not_leap_over_a_peak():
    """One test fewer fits into the year from 973.3 h on, and again from 1,095 h."""
    plant = shipram.build(
        horizon=8760,
        parameters={"every": 730},
        components={"set": unit(1 / 8000, 1 / 24, test={"every": "$every", "cost": 600})},
        tasks={"power": {"levels": [{"when": "set", "degree": 1}], "cost_per_hour": 10}},
        measures=[*ask("set", "upkeep"), *ask("power", "loss")],
    )
    found = shipram.optimise(plant, {"every": [24, 4380]}, total=True).about
    low, high = found["near_best"]["every"]
    assert high > low + 20
    assert all(low <= each <= high for each in best_and_range(found))
    for every in range(math.ceil(low), int(high), 5):
        rows = shipram.solve(plant.with_parameters({"every": every}))
        assert sum(row.value for row in rows) <= 1.01 * found["value"]


@pytest.mark.parametrize(
    ("life", "price", "span"),
    [(10_000, 900, [168, 17_520]), (10_000, 500, [168, 17_520]), (30_000, 200, [100, 9000])],
)
def test_the_best_interval_lies_where_a_turn_just_misses_the_horizon(life, price, span):
    """The part stays down from its failure until the next turn."""
    horizon = 43_800

    def cost(every):
        turns = math.ceil(horizon / every) - 1
        spans = [every] * turns + [horizon - turns * every]
        return price * turns + 5 * sum(t + life * math.expm1(-t / life) for t in spans)

    part = {"failure": {"mean": life}, "maintenance": {"every": "$every", "cost": price}}
    plant = shipram.build(
        horizon=horizon,
        parameters={"every": 1000},
        components={"a": part},
        tasks={"t": {"levels": [{"when": "a", "degree": 1}], "cost_per_hour": 5}},
        measures=[*ask("a", "upkeep"), *ask("t", "loss")],
    )
    found = shipram.optimise(plant, {"every": span}, total=True).about
    least = min(cost(horizon / count * (1 + 1e-12)) for count in range(5, 200))
    assert found["value"] == pytest.approx(least, rel=1e-6)
    best, low, high = best_and_range(found)
    assert low <= best <= high and cost(best) == pytest.approx(least, rel=1e-5)


def rated_set():
    return shipram.build(
        horizon=1000,
        parameters={"rating": 1},
        components={"set": {"capacity": "$rating MW", "failure": {"rate": 0}}},
        capacities={"power": {"sum": ["set"], "demand": "2 MW"}},
        measures=ask("power", "shortfall"),
    )


@pytest.mark.parametrize("limit", ["mean_capacity <= 1500 kW", "shortfall >= 500000 kWh"])
def test_a_requirement_takes_the_units_of_a_capacity(limit):
    measure, rest = limit.split(" ", 1)
    found = shipram.optimise(rated_set(), {"rating": [1, 2]}, require=f"{measure} of power {rest}")
    assert found.about["best"]["rating"] == pytest.approx(1.5, abs=1e-4)


@pytest.mark.parametrize(
    "limit",
    [
        "failures of power <= 2 / y",
        "mean_unavailability of power <= 10 h",
        "downtime of power <= 1 %",
        "mttf of power >= 2 / y",
        "shortfall of power <= 1 d",
        "shortfall of power <= 1 %",
        "shortfall of power <= 1 MW",
        "production_availability of power >= 99.9",
    ],
)
def test_a_requirement_in_the_wrong_unit_is_refused(limit):
    with pytest.raises(shipram.InputError, match=re.escape(f"require '{limit}'")):
        shipram.optimise(rated_set(), {"rating": [1, 2]}, require=limit)


@pytest.mark.parametrize(
    ("longest", "finding"), [(8, "A longer interval may pay"), (100, "Beyond the range")]
)
def test_a_range_far_too_short_does_not_show_that_no_interval_pays(longest, finding):
    life = stats.weibull_min(3, scale=8000)
    assert cost_rate(4000, life) < 0.7 * 5 / life.mean()
    plant = belt({"weibull": {"shape": 3, "scale": 8000}})
    findings = " ".join(shipram.optimise(plant, {"age": [2, longest]}).about["findings"])
    assert finding in findings and "widen the range" in findings
    assert "No finite interval pays" not in findings


@pytest.mark.slow
def test_a_simulated_search_does_not_deny_what_its_rows_show():
    pump = {
        "copies": 2,
        "failure": {"weibull": {"shape": 3, "scale": 3000}},
        "repair": {"mean": 40},
        "repair_cost": 3000,
        "crew": "crew",
        "store": "seal",
        "maintenance": {"every": "$every", "duration": 8, "cost": 700, "keep_up": "cooling"},
    }
    plant = shipram.build(
        horizon="2 y",
        parameters={"every": 1500, "stock": 1},
        crews={"crew": 1},
        stores={"seal": {"stock": "$stock", "lead_time": {"mean": 480}, "holding_cost": "300 / y"}},
        components={"pump": pump},
        functions={"cooling": {"any": ["pump1", "pump2"]}},
        measures=[*ask("cooling", "downtime", "upkeep"), *ask("seal", "holding")],
    )
    ranges = {"every": [500, 4000], "stock": [0, 3]}
    found = shipram.optimise(plant, ranges, total=True, require="downtime <= 30 min")
    assert any(row["meets"] == "yes" for row in found.rows)
    assert found.about["best"] and "Nothing in the range" not in found.about["findings"][0]


def priced_repair(*measures):
    pump = {"failure": {"mean": 1000}, "repair": {"mean": "$r"}, "repair_cost": "1e5 / $r + 100"}
    return shipram.build(
        parameters={"r": 20}, components={"pump": pump}, measures=ask("pump", *measures)
    )


def test_a_range_that_two_requirements_leave_narrow():
    plant = priced_repair("upkeep_rate", "steady_unavailability")
    limits = ["steady_unavailability <= 2.01%", "upkeep_rate <= 4.9"]
    low, high = shipram.optimise(plant, {"r": [1, 1000]}, require=limits).about["near_best"]["r"]
    least = optimize.brentq(lambda r: (1e5 / r + 100) / (1000 + r) - 4.9, 1, 100)
    assert (low, high) == pytest.approx((least, 20.1 / 0.9799), abs=0.02)


def test_the_range_of_an_availability_says_what_its_1_percent_is_of():
    found = shipram.optimise(priced_repair("steady_availability"), {"r": [1, 120]}).about
    assert found["findings"][1].startswith("Within 1 % of its complement, 0.000999: r from 1 to")
    assert found["near_best"]["r"][1] == pytest.approx(1.01, abs=0.002)


@pytest.mark.parametrize(
    ("store", "ranges"),
    [
        ({"stock": "2 * $n"}, {"n": [0, 3]}),
        ({"stock": "max($n, 2)"}, {"n": [0, 4]}),
        ({"stock": "$n", "reorder_at": "min($point, $n - 1)"}, {"n": [1, 4], "point": [0, 3]}),
    ],
)
def test_whole_numbers_behind_arithmetic(store, ranges):
    plant = shipram.build(
        horizon=8760,
        parameters={name: 1 if name == "n" else 0 for name in ranges},
        stores={"kit": store | {"lead_time": {"mean": 400}, "holding_cost": "100 / y"}},
        components={"pump": unit(0.001, 0.1) | {"store": "kit"}},
        tasks={"work": {"levels": [{"when": "pump", "degree": 1}], "cost_per_hour": 5}},
        measures=[*ask("work", "loss"), *ask("kit", "holding")],
    )
    settings = product(*(range(low, high + 1) for low, high in ranges.values()))
    plants = (plant.with_parameters(dict(zip(ranges, each, strict=True))) for each in settings)
    least = min(sum(row.value for row in shipram.solve(each)) for each in plants)
    assert shipram.optimise(plant, ranges, total=True).about["value"] == pytest.approx(least)
