"""Groups with general laws against closed forms, and against simulation where there is none."""

import math

import numpy as np
import pytest
from scipy import integrate, linalg, stats
from support import small_groups
from support.building import ask

import shipram
from analytic.numerical.stages import stages_of


def weibull(shape, scale):
    return {"weibull": {"shape": shape, "scale": scale}}, stats.weibull_min(shape, scale=scale)


def lognormal(mu, sigma):
    return {"lognormal": {"mu": mu, "sigma": sigma}}, stats.lognorm(sigma, scale=math.exp(mu))


def uniform(low, high):
    return {"uniform": [low, high]}, stats.uniform(low, high - low)


def integral(function, end=1e6):
    edges = [0, *np.geomspace(end / 1e6, end, 25)]
    return sum(integrate.quad(function, a, b)[0] for a, b in zip(edges, edges[1:], strict=False))


def assert_within_stated_error(expected, **document):
    """And that error is small, but never passes for rounding."""
    rows = shipram.solve(shipram.build(document))
    for row, value in zip(rows, expected, strict=True):
        assert row.numerical and "stages of age" in row.method, row
        assert abs(row.value - value) <= row.error, (row, value)
        assert 1e-9 * value < row.error < 0.01 * value, row


@pytest.mark.parametrize(
    ("life", "repair"),
    [
        (weibull(2, 1000), lognormal(4.5, 0.8)),
        (weibull(0.7, 1000), lognormal(3, 1.2)),
        (weibull(5, 300), uniform(100, 300)),
    ],
    ids=["wearing", "early failures", "uniform repair"],
)
def test_cold_standby_with_one_repairer(life, repair):
    """Each cycle begins with one unit new and one in repair, and lasts as long as the slower."""
    (life_law, lives), (repair_law, repairs) = life, repair
    overlap = integral(lambda t: lives.pdf(t) * repairs.sf(t))
    down = integral(lambda t: lives.cdf(t) * repairs.sf(t))
    cycle = lives.mean() + down
    assert_within_stated_error(
        [down / cycle, overlap / cycle, lives.mean() * (1 + 1 / overlap)],
        crews={"one": 1},
        components=dict.fromkeys("ab", {"failure": life_law, "repair": repair_law, "crew": "one"}),
        functions={"flow": {"standby": ["a", "b"]}},
        measures=ask("flow", "steady_unavailability", "failure_frequency", "mttf"),
    )


@pytest.mark.parametrize("is_fixed", [False, True], ids=["lognormal", "fixed"])
def test_one_repairer_for_five_machines(is_fixed):
    """Takács's chance that the repairer is idle, which holds for any law of repair."""
    count, rate = 5, 1 / 1500
    law, repairs = lognormal(4.5, 0.8)
    law, mean = ({"fixed": 120}, 120) if is_fixed else (law, repairs.mean())

    def transform(s):
        return math.exp(-s * mean) if is_fixed else repairs.expect(lambda t: math.exp(-s * t))

    odds = np.cumprod([1, *(1 / transform(i * rate) - 1 for i in range(1, count))])
    busy = count * rate * mean * sum(math.comb(count - 1, k) * odds[k] for k in range(count))
    part = {"failure": {"rate": rate}, "repair": law, "crew": "one"}
    assert_within_stated_error(
        [busy / (1 + busy)],
        crews={"one": 1},
        components=dict.fromkeys("abcde", part),
        functions={"every": {"all": list("abcde")}},
        measures=ask("every", "steady_unavailability"),
    )


def test_an_unrepaired_spare_that_may_fail_to_start():
    (first, a), (second, b) = weibull(2, 1000), weibull(0.8, 700)

    def failed_by(time):
        return 0.1 * a.cdf(time) + 0.9 * integral(lambda t: a.pdf(t) * b.cdf(time - t), time)

    assert_within_stated_error(
        [failed_by(400), failed_by(2000), a.mean() + 0.9 * b.mean()],
        components={"a": {"failure": first}, "b": {"failure": second, "start_failure": 0.1}},
        functions={"flow": {"standby": ["a", "b"]}},
        measures=ask("flow", "unreliability", at=[400, 2000]) + ask("flow", "mttf"),
    )


def test_a_survivor_that_ages_faster():
    """What is left of its life passes three times as fast."""
    (first, a), (second, b) = weibull(2, 1000), weibull(3, 1500)
    assert_within_stated_error(
        [a.mean() + integral(lambda t: a.cdf(t) * b.sf(t)) / 3],
        components={"a": {"failure": first}, "b": {"failure": second}},
        functions={"either": {"any": ["a", "b"]}},
        dependencies={"overload": {"trigger": "a", "speeds": ["b"], "factor": 3}},
        measures=ask("either", "mttf"),
    )


def test_a_hold_bridges_the_short_repairs():
    (life, lives), (repair, repairs) = weibull(2, 1000), lognormal(3, 0.8)
    cycle = lives.mean() + integral(repairs.sf, 40)
    assert_within_stated_error(
        [cycle / repairs.sf(40)],
        components={"a": {"failure": life, "repair": repair}},
        functions={"battery": {"hold": "a", "for": 40}},
        measures=ask("battery", "mttf"),
    )


def test_one_spare_part_after_a_delay():
    """The second failure finds the store empty."""
    (life, lives), (delay, delays) = weibull(2, 1000), uniform(50, 150)
    part = {"failure": life, "delay": delay, "repair": {"fixed": 20}, "store": "kits"}
    assert_within_stated_error(
        [lives.cdf(1500)],
        horizon=1500,
        stores={"kits": 1},
        components={"a": part},
        measures=ask("kits", "parts_used"),
    )
    ages = np.linspace(0, 1500, 601)

    def two_lives_end_by(time):
        return integrate.simpson(lives.pdf(ages) * lives.cdf(time - ages), x=ages)

    assert_within_stated_error(
        [delays.expect(lambda wait: two_lives_end_by(1500 - 20 - wait))],
        horizon=1500,
        stores={"kits": 1},
        components={"a": part},
        measures=ask("kits", "stockout_probability"),
    )


def test_groups_are_joined_by_the_diagram():
    (life, lives), (repair, repairs) = weibull(2, 1000), lognormal(4.5, 0.8)
    down = integral(lambda t: lives.cdf(t) * repairs.sf(t))
    pair = down / (lives.mean() + down)
    pump = {"failure": life, "repair": repair}
    assert_within_stated_error(
        [1 - (1 - pair**2) * 1e6 / (1e6 + 5)],
        crews={"port": 1, "starboard": 1},
        components={
            **dict.fromkeys("ab", pump | {"crew": "port"}),
            **dict.fromkeys("cd", pump | {"crew": "starboard"}),
            "main": {"failure": {"mean": 1e6}, "repair": {"mean": 5}},
        },
        functions={
            "left": {"standby": ["a", "b"]},
            "right": {"standby": ["c", "d"]},
            "either": {"any": ["left", "right"]},
            "flow": {"all": ["main", "either"]},
        },
        measures=ask("flow", "steady_unavailability"),
    )


@pytest.mark.parametrize("law", [weibull(0.7, 100), weibull(5, 100), lognormal(3, 1.2)])
def test_stages_keep_the_mean_and_approach_the_law(law):
    written, known = law
    (part,) = shipram.build(horizon=1, components={"a": {"failure": written}}).components
    times = known.ppf([0.1, 0.5, 0.9])
    errors = []
    for count in (4, 16):
        start, rates, _, total, *_ = stages_of(part.failure, count)
        assert start @ linalg.solve(-rates, total) == pytest.approx(known.mean(), rel=1e-6)
        lasting = [start @ linalg.expm(rates * time) @ total for time in times]
        errors.append(abs(lasting - known.sf(times)).max())
    assert errors[1] < min(errors[0] / 4, 0.01)


def test_a_row_does_not_depend_on_the_rows_before_it():
    document = small_groups.group_document(3)
    alone, last = (
        shipram.solve(shipram.build(document | {"measures": ask("top", *measures)}))[-1]
        for measures in (["failures"], ["downtime", "mean_unavailability", "failures"])
    )
    assert alone.method == last.method
    assert alone.value == pytest.approx(last.value, rel=1e-9)


def assert_simulation_finds_them_honest(document, runs):
    """Each interval misses with probability 1e-6."""
    scenario = shipram.build(document)
    simulated = shipram.simulate(scenario, runs=runs, confidence=1 - 1e-6, workers=1)
    for row, runs in zip(shipram.solve(scenario), simulated, strict=True):
        assert row.value is not None, row
        assert runs.low - row.error <= row.value <= runs.high + row.error, (row, runs)


def some_in_the_quick_tests(count, quick):
    slow = (pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, count))
    return [*range(quick), *slow]


@pytest.mark.parametrize("seed", some_in_the_quick_tests(12, quick=2))
def test_random_groups_of_two(seed):
    measures = ask("top", "mean_unavailability", "failures") + ask("top", "unreliability", at=2000)
    document = small_groups.group_document(3 * seed) | {"measures": measures}
    assert_simulation_finds_them_honest(document, 100_000)


@pytest.mark.parametrize("seed", some_in_the_quick_tests(20, quick=4))
def test_one_component_with_phases_and_maintenance(seed):
    document = small_groups.lone_document(seed) | {"measures": ask("c", "downtime", "failures")}
    assert_simulation_finds_them_honest(document, 100_000)


def test_repaired_failure_modes_over_time():
    modes = {
        "wear": {"failure": weibull(3, 900)[0], "repair": lognormal(3.5, 0.6)[0]},
        "leak": {"failure": weibull(0.8, 2000)[0], "repair": uniform(5, 25)[0]},
    }
    document = {"horizon": 3000, "components": {"pump": {"modes": modes}}}
    document["measures"] = ask("pump", "downtime", "failures")
    assert_simulation_finds_them_honest(document, 100_000)
