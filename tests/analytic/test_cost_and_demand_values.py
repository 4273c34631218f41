"""Maintenance costs and measures of capacity, against values that are worked out by hand."""

import math

import pytest
from scipy import integrate, stats
from support.building import ask, exact, unit

import shipram

SEA_AND_PORT = [
    {"name": "sea", "duration": 90},
    {"name": "port", "duration": 10, "port": True, "ageing": 0},
]


def assert_exact(expected, **keys):
    """Each value is right, and so is its stated error, which is small."""
    for row, value in zip(shipram.solve(shipram.build(keys)), expected, strict=True):
        assert row.value == pytest.approx(value, rel=1e-8, abs=1e-12)
        assert 1e-15 * row.value <= row.error <= 1e-8 * value + 1e-12


def costs_of(name):
    return ask(name, "upkeep", "upkeep_rate")


# Maintenance costs


@pytest.mark.parametrize(
    ("plan", "setting", "tasks", "period"),
    [
        ({"every": 96, "duration": 4}, {}, 10, 100),
        ({"every": 100, "first": 30, "duration": 25}, {}, 8, 125),
        # It falls due at sea, and waits for every second port call.
        ({"every": 150}, {"voyage": {"phases": SEA_AND_PORT}}, 5, 200),
    ],
)
def test_the_pm_tasks_of_a_part_without_repair_are_counted(plan, setting, tasks, period):
    parts = {"a": unit(1e-3, maintenance=plan | {"cost": 7}), "b": unit(1e-3, 0.1)}
    parts["c"] = unit(1e-3, maintenance=plan)
    functions = {"all": {"all": list(parts)}}
    keys = {"horizon": 998, "components": parts, "functions": functions, **setting}
    assert_exact([7 * tasks, 7 / period], measures=costs_of("all"), **keys)


def test_a_pm_task_that_changes_nothing_is_paid_unless_a_repair_is_under_way():
    rate, repair, every = 0.02, 0.05, 30

    def up(time):
        return (repair + rate * math.exp(-(rate + repair) * time)) / (rate + repair)

    part = unit(rate, repair, repair_cost=3, maintenance={"every": every, "cost": 7})
    total = 3 * rate * integrate.quad(up, 0, 100)[0] + 7 * sum(up(every * k) for k in (1, 2, 3))
    per_hour = up(math.inf) * (3 * rate + 7 / every)
    assert_exact([total, per_hour], horizon=100, components={"a": part}, measures=costs_of("a"))


def test_repairs_are_paid_as_often_as_they_are_ordered():
    """With one repairer for two parts, 0, 1 and 2 are down in the ratio 1 : 2r : 2r²."""
    ratio = 0.1 / 0.5
    running = (2 + 2 * ratio) / (1 + 2 * ratio + 2 * ratio**2)
    keys = {
        "crews": {"one": 1},
        "components": dict.fromkeys("ab", unit(0.1, 0.5, crew="one", repair_cost=4)),
        "functions": {"both": {"all": ["a", "b"]}},
    }
    assert_exact([4 * 0.1 * running], measures=ask("both", "upkeep_rate"), **keys)


def test_phases_scale_the_cost_of_wear_and_not_that_of_hits():
    """Repairs take almost no time, so every failure and every hit is paid for."""
    part = unit(0.01, 1e5, repair_cost=5, failed_at_start=0.2) | {"in": "aft"}
    phases = [{"name": "sea", "duration": 60, "ageing": 2}, {"name": "idle", "duration": 40}]
    found = exact(
        horizon=200,
        voyage={"phases": phases},
        compartments=["aft"],
        hits={"rate": 0.003},
        components={"a": part},
        measures=costs_of("a"),
    )
    per_hour = 5 * (0.01 * 1.6 + 0.003)
    assert found == pytest.approx([200 * per_hour + 5 * 0.2, per_hour], rel=1e-5)


def test_a_faulty_repair_is_paid_again():
    part = unit(0.01, 0.1, repair_cost=5, faulty_repair=0.2, detected=1, test={"every": 50})
    repairs = 1 / 0.8
    expected = 5 * repairs / (100 + 10 * repairs)
    assert_exact([expected], components={"a": part}, measures=ask("a", "upkeep_rate"))


def test_the_cost_of_age_replacement():
    life = stats.weibull_min(2, scale=1000)
    plan = {"every": 500, "duration": 4, "cost": 1, "reset_by_repair": True}
    part = {"failure": {"weibull": {"shape": 2, "scale": 1000}}, "repair": {"mean": 20}}
    cycle = integrate.quad(life.sf, 0, 500)[0] + 20 * life.cdf(500) + 4 * life.sf(500)
    parts = {"a": part | {"repair_cost": 5, "maintenance": plan}}
    expected = (5 * life.cdf(500) + life.sf(500)) / cycle
    assert_exact([expected], components=parts, measures=ask("a", "upkeep_rate"))


def test_the_numerical_cost_of_a_cold_standby_pair_with_one_repairer():
    """A cycle lasts as long as the longer of a life and a repair, and has one failure."""
    repair = stats.weibull_min(2, scale=50)
    cycle = repair.mean() + 100 * repair.expect(lambda time: math.exp(-time / 100))
    part = unit(0.01, crew="one", repair_cost=3) | {
        "repair": {"weibull": {"shape": 2, "scale": 50}}
    }
    scenario = shipram.build(
        crews={"one": 1},
        components={"a": part, "b": part, "c": unit(0.01, 0.04, repair_cost=2)},
        functions={"pair": {"standby": ["a", "b"]}, "all": {"all": ["c", "pair"]}},
        measures=ask("all", "upkeep_rate"),
    )
    (row,) = shipram.solve(scenario)
    assert abs(row.value - (3 / cycle + 2 / 125)) <= row.error < 1e-4 * row.value
    assert row.method.startswith("sum over 2 independent parts (numerical")


# Capacity. Two units of 1 and 2 are lost with the chances 0.1 and 0.2.

CHANCES = {0: 0.02, 1: 0.18, 2: 0.08, 3: 0.72}
UNITS = {
    "small": {"failure": {"probability": 0.1}, "capacity": 1},
    "large": {"failure": {"probability": 0.2}, "capacity": 2},
}
THREE_PHASES = {
    "phases": [
        {"name": name, "duration": hours} for name, hours in zip("xyz", (1, 2, 4), strict=True)
    ]
}
BY_PHASE = {"x": 3, "y": 1, "z": 2}


def short(demand):
    return sum(chance for level, chance in CHANCES.items() if level < demand)


def lacking(demand):
    return sum(chance * max(demand - level, 0) for level, chance in CHANCES.items())


def plant(demand, **keys):
    power = {"sum": list(UNITS), "demand": demand}
    return {"horizon": 7, "components": UNITS, "capacities": {"power": power}, **keys}


@pytest.mark.parametrize(
    "keys",
    [plant(BY_PHASE, voyage=THREE_PHASES), plant({"table": [3, 1, 1, 2, 2, 2, 2], "step": 1})],
)
def test_the_hours_and_the_amount_by_which_a_changing_demand_is_not_met(keys):
    hours = short(3) + 2 * short(1) + 4 * short(2)
    amount = lacking(3) + 2 * lacking(1) + 4 * lacking(2)
    measures = ask("power", "downtime", "mean_unavailability", "mean_availability", "shortfall")
    assert exact(**keys, measures=measures) == pytest.approx(
        [hours, hours / 7, 1 - hours / 7, amount]
    )


@pytest.mark.parametrize(
    "keys", [plant(BY_PHASE, voyage=THREE_PHASES), plant({"table": [3, 1, 1, 2], "step": 1.25})]
)
def test_each_time_has_its_own_demand_and_its_own_chances(keys):
    times = (0.5, 2, 4.5)  # when 3, 1 and 2 are asked
    keys = keys | {"components": {"small": unit(0.1, capacity=1), "large": unit(0.2, capacity=2)}}
    small, large = ([math.exp(-rate * time) for time in times] for rate in (0.1, 0.2))
    expected = [small[0] * large[0], 1 - (1 - small[1]) * (1 - large[1]), large[2]]
    measures = [ask("power", "availability", at=time)[0] for time in times]
    assert exact(**keys, measures=measures) == pytest.approx(expected)


def test_a_demand_by_phase_holds_under_other_functions():
    keys = plant(BY_PHASE, voyage=THREE_PHASES, functions={"top": {"all": ["power"]}})
    expected = short(3) + 2 * short(1) + 4 * short(2)
    assert exact(**keys, measures=ask("top", "downtime")) == pytest.approx([expected])


def test_the_loss_of_a_task_follows_the_share_of_the_demand_that_is_not_met():
    task = {"share_of": "power", "cost_per_hour": {"x": 10, "y": 100, "z": 1000}}
    keys = plant(BY_PHASE, voyage=THREE_PHASES, tasks={"work": task})
    expected = 10 * lacking(3) / 3 + 100 * 2 * lacking(1) + 1000 * 4 * lacking(2) / 2
    assert exact(**keys, measures=ask("work", "loss")) == pytest.approx([expected])


def test_drops_in_the_share_are_paid_in_the_phases_that_price_them():
    """Each of three units takes a quarter away when it fails. The last quarter is never given."""
    parts = dict.fromkeys("abc", unit(0.1, capacity=1))
    task = {"share_of": "power", "cost_per_loss": {"z": 100}, "cost_per_hour": 2}
    keys = plant(4, voyage=THREE_PHASES, tasks={"work": task}) | {"components": parts}
    keys["capacities"]["power"]["sum"] = list(parts)
    drops = 0.75 * (math.exp(-0.3) - math.exp(-0.7))
    hours_lost = 7 - 0.75 * (1 - math.exp(-0.7)) / 0.1
    assert exact(**keys, measures=ask("work", "loss")) == pytest.approx(
        [100 * drops + 2 * hours_lost]
    )


@pytest.mark.parametrize(("form", "levels"), [("min", [1, 0]), ("max", [2, 1, 0])])
def test_the_least_and_the_most_of_two_units(form, levels):
    keys = {"horizon": 7, "components": UNITS, "capacities": {"power": {form: list(UNITS)}}}
    shares = {"min": [0.72, 0.28], "max": [0.8, 0.18, 0.02]}[form]
    found = shipram.capacity(shipram.build(**keys, measures=ask("power", "mean_capacity")))
    assert [row["capacity"] for row in found] == levels
    assert [row["share"] for row in found] == pytest.approx(shares)
    mean = sum(level * share for level, share in zip(levels, shares, strict=True))
    assert found.about["mean_capacity"] == pytest.approx(mean)
    (capacity,) = shipram.build(keys).capacities
    assert capacity.in_units(capacity.full) == levels[0]


def test_a_task_is_whole_while_nothing_is_asked_even_if_its_demand_is_never_met():
    """It drops from 1 to the share that is given as the one phase with a demand begins."""
    task = {"share_of": "power", "cost_per_loss": 100}
    keys = plant({"y": 4}, voyage=THREE_PHASES, tasks={"work": task})
    assert exact(**keys, measures=ask("work", "loss")) == pytest.approx([100 * lacking(4) / 4])
