"""The reliability of redundant wearing parts that planned maintenance renews."""

import math
import random

import pytest
from scipy import stats
from support.building import ask, assert_simulation_holds

import shipram


def test_a_pair_that_is_renewed_together_starts_afresh():
    failed = stats.weibull_min(2, scale=1000).cdf
    part = {"failure": {"weibull": {"shape": 2, "scale": 1000}}, "maintenance": {"every": 400}}
    pair = shipram.build(
        components=dict.fromkeys("ab", part),
        functions={"either": {"any": ["a", "b"]}},
        measures=ask("either", "reliability", at=[300, 1300]),
    )
    expected = [1 - failed(300) ** 2, (1 - failed(400) ** 2) ** 3 * (1 - failed(100) ** 2)]
    assert [row.value for row in shipram.solve(pair)] == pytest.approx(expected, rel=1e-12)


def random_part(rng):
    life = {"weibull": {"shape": rng.uniform(0.7, 4), "scale": rng.uniform(1500, 4000)}}
    if rng.random() < 0.2:
        life = rng.choice([{"uniform": [100, 3000]}, {"mean": 3000}, {"fixed": 650}])
    part = {"failure": life, "duty": rng.choice([1, 0.6])}
    if rng.random() < 0.1:
        part = {"failure": {"probability": 0.1}}
    if rng.random() < 0.85:
        part["maintenance"] = {
            "every": rng.choice([300, 500, 700, 1100]),
            "duration": rng.choice([0, 0, 0, 15]),
            **({"first": rng.choice([70, 240])} if rng.random() < 0.4 else {}),
        }
    return part


def random_trains(seed):
    rng = random.Random(seed)
    trains = {f"t{i}": [f"c{i}{j}" for j in range(rng.randint(1, 3))] for i in range(3)}
    document = {
        "components": {name: random_part(rng) for train in trains.values() for name in train},
        "functions": {name: {"all": train} for name, train in trains.items()}
        | {"top": {"at_least": rng.randint(1, 2), "of": list(trains)}},
    }
    when = {}
    if rng.random() < 0.6:
        port = {"name": "port", "duration": 40, "port": True, "ageing": rng.choice([0, 0.3, 1])}
        document["voyage"] = {
            "phases": [{"name": "sea", "duration": 230}, port],
            "maintenance": rng.choice(["when_due", "before_due"]),
        }
        when = rng.choice([{}, {"during": "sea"}])
    times = [rng.uniform(200, 1000), 1500, rng.uniform(2000, 4000)]
    return shipram.build(document | {"measures": ask("top", "reliability", at=times, **when)})


@pytest.mark.parametrize("seed", range(12))
def test_trains_with_any_calendar_against_simulation(seed):
    assert_simulation_holds(random_trains(seed), runs=50_000, workers=1)


def test_the_mean_time_to_failure_of_trains():
    """Each period is survived with the same chance, so the periods are a geometric series."""
    life = stats.weibull_min(2, scale=1000)
    part = {"failure": {"weibull": {"shape": 2, "scale": 1000}}, "maintenance": {"every": 400}}
    trains = shipram.build(
        components=dict.fromkeys("abcd", part),
        functions={"x": {"all": ["a", "b"]}, "y": {"all": ["c", "d"]}, "top": {"any": ["x", "y"]}},
        measures=ask("top", "mttf"),
    )

    def lasts(time):
        return 1 - (1 - life.sf(time) ** 2) ** 2

    hours = 400 * stats.uniform(0, 400).expect(lasts)
    assert math.isclose(shipram.solve(trains)[0].value, hours / (1 - lasts(400)), rel_tol=1e-7)


def test_does_the_patrol_vessel_finish_the_leg():
    asked = ask("mobility", "reliability", at=[720, 2000])
    assert_simulation_holds(shipram.example("patrol_unmanned").with_measures(asked), runs=20_000)
