import itertools
import math

import numpy as np
import pytest
from scipy import integrate, stats
from support.building import ask, assert_simulation_holds, exact, unit
from support.random_trees import static_tree

import shipram


def weibull(shape, scale):
    return {"weibull": {"shape": shape, "scale": scale}}


def failed_sets(chances):
    for states in itertools.product([False, True], repeat=len(chances)):
        failed = frozenset(itertools.compress(chances, states))
        yield failed, math.prod(p if name in failed else 1 - p for name, p in chances.items())


@pytest.mark.parametrize("seed", range(20))
def test_the_diagram_matches_enumeration(seed):
    document, chances, fails = static_tree(seed, negation=True)
    assert exact(**document) == pytest.approx(
        [sum(p for failed, p in failed_sets(chances) if fails(failed))]
    )


@pytest.mark.parametrize("seed", range(12))
def test_cut_sets_and_importances_match_enumeration(seed):
    document, chances, fails = static_tree(seed, negation=False)
    tree, states = shipram.build(document), dict(failed_sets(chances))
    cuts = [s for s in states if fails(s) and not any(fails(s - {name}) for name in s)]
    listed = shipram.cutsets(tree, at=1, top=100)
    assert listed.about["count"] == len(cuts)
    assert {frozenset(row["components"]) for row in listed} == set(cuts)
    likelihoods = [row["probability"] for row in listed]
    assert likelihoods == pytest.approx(sorted(likelihoods, reverse=True))
    total = sum(p for s, p in states.items() if fails(s))
    for row in shipram.rank(tree, at=1):
        name = row["component"]
        worst, best = (
            sum(p for s, p in states.items() if fails(forced(s, {name})))
            for forced in (frozenset.union, frozenset.difference)
        )
        in_a_cut = sum(
            p for s, p in states.items() if any(name in cut and cut <= s for cut in cuts)
        )
        expected = [
            worst - best,
            (total - best) / total,
            in_a_cut / total,
            worst / total,
            total / best if best else math.inf,
        ]
        keys = ("birnbaum", "criticality", "fussell_vesely", "achievement_worth", "reduction_worth")
        assert [row[key] for key in keys] == pytest.approx(expected, abs=1e-12)


def test_cut_sets_are_counted_without_listing_them():
    names = [f"c{i}" for i in range(200)]
    half = shipram.build(
        horizon=1,
        components=dict.fromkeys(names, unit(1)),
        functions={"t": {"at_least": 101, "of": names}},
    )
    assert shipram.cutsets(half, top=2).about["count"] == math.comb(200, 100)


def test_two_hundred_independent_components_need_no_chain():
    names = [f"c{i}" for i in range(200)]
    parts = dict.fromkeys(names, {"failure": weibull(2, 1000)})
    found = exact(
        components=parts,
        functions={"t": {"at_least": 150, "of": names}},
        measures=ask("t", "unreliability", at=300),
    )
    assert found == pytest.approx([stats.binom.sf(50, 200, -math.expm1(-0.09))], rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("law", "mean"),
    [
        (weibull(0.5, 100), 200),
        (weibull(50, 100), 100 * math.gamma(1.02)),
        ({"lognormal": {"mu": 3, "sigma": 2}}, math.exp(5)),
        ({"gamma": {"shape": 0.3, "scale": 10}}, 3),
        ({"uniform": [10, 30]}, 20),
        ({"fixed": 7}, 7),
        ({"probability": 0.5}, math.inf),
    ],
)
def test_the_mttf_of_each_law(law, mean):
    assert exact(
        components={"a": {"failure": law, "duty": 0.5}}, measures=ask("a", "mttf")
    ) == pytest.approx([2 * mean], rel=1e-8)


@pytest.mark.parametrize("convention", ["integrated", "hazard_times_age"])
@pytest.mark.parametrize(
    ("shape", "fraction"), [(1, 0.3), (4, 1), (1 + 1e-10, 0.3), (4, 1 - 1e-10)]
)
def test_wear_reduces_to_the_exponential(convention, shape, fraction):
    wear = {
        "mtbf": 500,
        "shape": shape,
        "random_fraction": fraction,
        "interval": 100,
        "convention": convention,
    }
    assert exact(
        components={"a": {"failure": {"wear": wear}}}, measures=ask("a", "reliability", at=250)
    ) == pytest.approx([math.exp(-0.5)])


def test_a_life_is_exact_through_every_renewal():
    part = {"failure": weibull(2, 100), "maintenance": {"every": 50}}
    measures = ask("a", "availability", "reliability", at=170) + ask(
        "a", "lowest_availability", "failures", "mttf", "steady_availability"
    )
    whole, area = math.exp(-0.25), integrate.quad(lambda t: math.exp(-((t / 100) ** 2)), 0, 50)[0]
    expected = [
        math.exp(-0.04),
        whole**3 * math.exp(-0.04),
        whole,
        4 * (1 - whole),
        area / (1 - whole),
        area / 50,
    ]
    assert exact(horizon=200, components={"a": part}, measures=measures) == pytest.approx(
        expected, rel=1e-9
    )


def test_the_renewal_equation_matches_a_chain_of_erlang_stages():
    part = {
        "failure": {"gamma": {"shape": 3, "scale": 100}},
        "repair": {"gamma": {"shape": 2, "scale": 10}},
    }
    measures = ask("a", "unavailability", at=[50, 300, 5000]) + ask(
        "a", "failures", "lowest_availability", "mean_down_time"
    )
    by_renewal = shipram.solve(
        shipram.build(horizon=5000, components={"a": part}, measures=measures)
    )
    by_chain = shipram.solve(
        shipram.build(
            horizon=5000,
            components={"a": part | {"store": "s"}},
            stores={"s": 100},
            measures=measures[:-1],
        )
    )
    assert "renewal" in by_renewal[0].method and "CTMC" in by_chain[0].method
    assert [row.value for row in by_renewal] == pytest.approx(
        [*(row.value for row in by_chain), 20], rel=1e-6
    )


def test_a_fixed_repair_has_its_known_curve():
    def up(t):  # after k repairs, t - 10 k hours have been run, with exactly k failures
        return sum(stats.poisson.pmf(k, 0.02 * (t - 10 * k)) for k in range(int(t // 10) + 1))

    times = [5, 10, 12, 25, 300]
    part = {"failure": {"rate": 0.02}, "repair": {"fixed": 10}}
    assert exact(
        components={"a": part}, measures=ask("a", "availability", at=times)
    ) == pytest.approx([*map(up, times)], rel=1e-6)


def test_age_replacement():
    part = {
        "failure": weibull(3, 100),
        "repair": {"uniform": [10, 30]},
        "maintenance": {"every": 60, "duration": 4, "reset_by_repair": True},
    }
    measures = ask("a", "steady_availability", "failures", "mean_availability") + ask(
        "a", "availability", at=[62, 100, 190]
    )
    scenario = shipram.build(horizon=400, components={"a": part}, measures=measures)
    up, lasts = integrate.quad(lambda t: math.exp(-((t / 100) ** 3)), 0, 60)[0], math.exp(-0.216)
    assert shipram.solve(scenario)[0].value == pytest.approx(
        up / (up + 4 * lasts + 20 * (1 - lasts))
    )
    assert_simulation_holds(scenario, runs=20_000)


def test_a_battery_bridges_short_outages():
    keys = {
        "components": {"a": unit(0.1, 2)},
        "functions": {"t": {"hold": "a", "for": 0.5}},
        "horizon": 50,
    }
    scenario = shipram.build(
        keys, measures=ask("t", "steady_unavailability", "failures", "mean_availability")
    )
    assert shipram.solve(scenario)[0].value == pytest.approx(0.1 / 2.1 / math.e)
    assert_simulation_holds(scenario, runs=20_000)


def test_tied_boards_cannot_power_each_other_but_a_generator_may_cool_itself():
    half = {"failure": {"probability": 0.5}}
    parts = {
        "dg": half | {"needs": {"cooling": "pump"}},
        "pump": {"needs": {"power": "port"}},
        "port": {"needs": {"power": ["dg", "starboard"]}},
        "starboard": {"needs": {"power": "port"}},
    }
    assert exact(components=parts, measures=ask(list(parts), "availability", at=1)) == [0.5] * 4


def test_without_an_exact_method_the_row_says_why():
    parts = {f"p{i}": {"failure": weibull(2, 100 + i), "repair": {"mean": 5}} for i in range(12)}
    functions = {"t": {"standby": list(parts), "need": 10}}
    (row,) = shipram.solve(
        shipram.build(components=parts, functions=functions, measures=ask("t", "mttf"))
    )
    assert row.value is None and "12 components interact (p0, p1, p2 and 9 more)" in row.reason


def test_the_lowest_availability_can_lie_between_instants():
    part = {"failure": weibull(8, 100), "repair": {"rate": 0.05}}
    lowest, *curve = exact(
        horizon=400,
        components={"a": part},
        measures=ask("a", "lowest_availability")
        + ask("a", "availability", at=np.arange(80, 130, 0.05)),
    )
    assert lowest == pytest.approx(min(curve), abs=1e-6) and lowest <= min(curve)


@pytest.mark.parametrize(
    ("gate", "house", "cuts"),
    [("and", True, [["a"]]), ("and", False, []), ("or", False, [["a"]]), ("or", True, [[]])],
)
def test_house_events_are_conditions_and_not_members_of_cut_sets(gate, house, cuts):
    parts = {"a": {"failure": {"probability": 0.1}}, "h": {"failure": {"house": house}}}
    tree = shipram.build(
        horizon=1, components=parts, gates={"top": {gate: ["a", "h"]}, "alone": {"or": ["h"]}}
    )
    assert [row["components"] for row in shipram.cutsets(tree, of="top")] == cuts
    assert [row["component"] for row in shipram.rank(tree, of="top")] == ["a"]
    assert shipram.cutsets(tree, of="alone").about["count"] == house
