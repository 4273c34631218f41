"""The order in which a component's failure modes are written changes no answer."""

import random
from itertools import permutations

import pytest
from support.building import ask, exact

import shipram

NEVER = {"failure": {"rate": 0}}


def valve(modes, measure, **keys):
    return {
        "horizon": 8760,
        "components": {"valve": {"modes": dict(modes), "repair": {"mean": 8}, **keys}},
        "capacities": {"flow": {"sum": {"valve": 1}}},
        "measures": ask("valve", measure),
    }


def in_each_order(modes, measure, **keys):
    """The measure over one year, for each order of the modes."""
    return [exact(**valve(order, measure, **keys))[0] for order in permutations(modes.items())]


@pytest.mark.parametrize(
    ("own", "cost"),
    [
        ({"every": 8760}, 1300),
        ({"every": "730 h", "coverage": 0.5}, 1200),
        ({"first": 730}, 1200),
        ({"first": 365}, 2400),
        ({"cost": 5}, 1260),
        ({"every": 4380, "cost": 5}, 1210),
    ],
)
def test_a_test_is_paid_once_for_each_calendar(own, cost):
    modes = {"leak": NEVER | {"test": own}, "stuck": NEVER, "slow": NEVER}
    found = in_each_order(modes, "upkeep", test={"every": 730, "cost": 100})
    assert found == pytest.approx([cost] * 6)


@pytest.mark.parametrize(
    ("other", "cost"),
    [({}, 1200), (NEVER | {"inspection": {"every": 4380}}, 1400), (NEVER, 1200)],
)
def test_an_inspection_is_paid_once_for_each_calendar(other, cost):
    modes = {"wear": NEVER, "other": other | {"repair": {"mean": 4}}}
    inspection = {"every": 730, "warning": 100, "cost": 100}
    found = in_each_order(modes, "upkeep", inspection=inspection, maintenance={"duration": 1})
    assert found == pytest.approx([cost] * 2)


def test_a_test_breaks_the_component_once_and_each_mode_alike():
    modes = {
        "leak": NEVER | {"repair_cost": 1},
        "stuck": NEVER | {"repair_cost": 3},
        "fouled": NEVER | {"repair_cost": 1000, "leaves": 0.5},
    }
    keys = {"test": {"every": 730, "breaks": 0.19}}
    assert in_each_order(modes, "failures", **keys) == pytest.approx([12 * 0.19] * 6)
    assert in_each_order(modes, "upkeep", **keys) == pytest.approx([12 * 0.1 * (1 + 3)] * 6)
    assert "put 'breaks' on that mode" in str(shipram.build(valve(modes, "upkeep", **keys)).notes)


def some(rng, chance, **keys):
    return {key: value for key, value in keys.items() if rng.random() < chance}


def random_mode(rng, pump):
    life = rng.choice([{"mean": 700}, {"weibull": {"shape": 2, "scale": 600}}])
    mode = {"failure": life} if rng.random() < 0.85 else {}
    mode |= some(rng, 0.4, repair={"mean": 30}, repair_cost=70, crew="fitters", store="kits")
    mode |= some(rng, 0.2, delay={"mean": 5}, restores=0.5, leaves=0.5)
    if "test" in pump and (own := some(rng, 0.25, every=310, first=53, cost=3, duration=4)):
        mode["test"] = own
    if "inspection" in pump and "failure" in mode and (own := some(rng, 0.3, every=170, cost=2)):
        mode["inspection"] = own
    return mode


def random_plant(rng):
    """A pump with failure modes, which shares a crew and a store with a second pump.

    Events at one instant happen in file order, by the format's rule. So modes that one test finds
    failed do not compete for the crew here, and no test both stops and breaks a standby member.
    """
    pump = {"repair": {"mean": 12}, "repair_cost": 20, "capacity": 2}
    pump |= some(rng, 0.25, duty=0.7, start_failure=0.1, failed_at_start=0.1, crew="fitters")
    if rng.random() < 0.7:
        pump["test"] = {"every": 190, "cost": 11} | some(rng, 0.5, duration=2, breaks=0.1)
    if rng.random() < 0.8:
        plan = some(rng, 0.3, reset_by_repair=True, restores=0.7, crew="fitters", store="kits")
        plan |= some(rng, 0.2, keep_up="flow", opportunity={"when_down": "other", "after": 0.6})
        pump["maintenance"] = {"every": 430, "duration": rng.choice([0, 7]), "cost": 101} | plan
        pump |= some(rng, 0.5, inspection={"every": 83, "warning": 60, "cost": 7})
    pump["modes"] = {name: random_mode(rng, pump) for name in ("seal", "bearing", "shaft")}
    other = {"failure": {"mean": 400}, "repair": {"mean": 20}, "crew": "fitters", "capacity": 1}
    test = pump.get("test", {})
    return {
        "horizon": 3000,
        "crews": {"fitters": 5 if test else 1},
        "stores": {"kits": {"stock": 20}},
        "components": {"pump": pump, "other": other},
        "functions": {
            "flow": {
                "any" if "breaks" in test else rng.choice(["any", "standby"]): ["other", "pump"]
            }
        },
        "capacities": {"output": {"sum": ["pump", "other"]}},
        "measures": [
            *ask("pump", "upkeep", "downtime", "failures"),
            *ask("flow", "upkeep", "downtime"),
            *ask("output", "mean_capacity"),
            *ask("kits", "parts_used"),
        ],
    }


@pytest.mark.parametrize("seed", range(40))
def test_shuffled_modes_give_the_same_runs(seed):
    """Each mode draws by its own name, so the same seed must give the same values."""
    rng = random.Random(f"modes {seed}")
    document = random_plant(rng)
    pump = document["components"]["pump"]
    found = []
    for order in rng.sample(list(permutations(pump["modes"].items())), 3):
        pump["modes"] = dict(order)
        rows = shipram.simulate(shipram.build(document), runs=30, seed=seed, plain=True)
        found.append([row.value for row in rows])
    assert found[1:] == [pytest.approx(found[0], rel=1e-9)] * 2
