"""Studies by simulation against the same studies solved exactly, and what they say when they cannot
tell.
"""

import math
import re
import time
from dataclasses import replace

import numpy as np
import pytest
from support.building import ask, unit
from support.random_scenarios import phased_document, random_document

import shipram
from shipmodel.derived.variants import never_failing
from shipram.studies import study
from shipram.studies.costs import loss_queries
from shipram.studies.study import Study
from simulator.statistics import intervals
from simulator.statistics.tally import Tally


@pytest.fixture
def simulated(monkeypatch):
    """Calls a study with no allowance for exact methods, and with intervals that miss with
    probability 1e-6.
    """

    def call(function, *arguments, **options):
        with monkeypatch.context() as patch:
            patch.setattr(
                Study, "allowance", lambda self, share=1.0: study.Allowance(deadline=-math.inf)
            )
            patch.setattr(study, "fraction", lambda *_: 1 - 1e-6)
            found = function(*arguments, **options)
        assert found.about["method"] == "simulated"
        return found

    return call


def holds(row, field, value):
    return row[f"{field}_low"] - 1e-9 <= value <= row[f"{field}_high"] + 1e-9


def bridge(**keys):
    parts = {
        name: unit(rate, 1) for name, rate in zip("abcde", (0.1, 0.2, 0.3, 0.15, 0.25), strict=True)
    }
    paths = {"ab": ["a", "b"], "cd": ["c", "d"], "aed": ["a", "e", "d"], "ceb": ["c", "e", "b"]}
    functions = {name: {"all": members} for name, members in paths.items()} | {
        "t": {"any": list(paths)}
    }
    return shipram.build({"horizon": 20, "components": parts, "functions": functions} | keys)


def test_importance_at_a_time(simulated):
    exact = shipram.rank(bridge(), at=3)
    found = simulated(shipram.rank, bridge(), at=3, runs=200_000)
    assert exact.about["method"] == "exact"
    assert holds(found.about, "unavailability", exact.about["unavailability"])
    for row in exact:
        other = found.row(component=row["component"])
        for field in (
            "probability",
            "birnbaum",
            "criticality",
            "fussell_vesely",
            "achievement_worth",
            "reduction_worth",
        ):
            assert holds(other, field, row[field]), (field, row, other)
            assert other[field] == pytest.approx(row[field], rel=0.1)


def test_cut_sets_and_their_orders(simulated):
    exact = shipram.cutsets(bridge(), at=3)
    found = simulated(shipram.cutsets, bridge(), at=3, runs=100_000)
    assert exact.about["orders"] == [{"order": 2, "count": 2}, {"order": 3, "count": 2}]
    assert all(
        holds(found.row(components=row["components"]), "probability", row["probability"])
        for row in exact
    )


def test_counts_by_order_of_a_vote_over_series():
    parts = {f"c{i}{j}": unit(1) for i in range(5) for j in range(3)}
    trains = {f"t{i}": {"all": [f"c{i}{j}" for j in range(3)]} for i in range(5)}
    functions = trains | {
        "vote": {"at_least": 3, "of": list(trains)},
        "top": {"all": ["vote", "x"]},
    }
    found = shipram.cutsets(
        shipram.build(horizon=1, components=parts | {"x": unit(1)}, functions=functions)
    )
    assert found.about["orders"] == [
        {"order": 1, "count": 1},
        {"order": 3, "count": math.comb(5, 3) * 27},
    ]


def test_the_logic_is_that_of_the_phase():
    scenario = shipram.build(
        horizon=29,
        voyage={
            "phases": [{"name": "transit", "duration": 10}, {"name": "station", "duration": 10}]
        },
        components={"a": unit(0.01), "b": unit(0.02)},
        functions={
            "one": {"any": ["a", "b"]},
            "t": {"by_phase": {"transit": "one", "station": "a"}},
        },
    )
    assert [row["components"] for row in shipram.cutsets(scenario, at=5)] == [["a", "b"]]
    scenario = scenario.with_measures(ask("t", "lowest_availability"))
    worst = shipram.rank(scenario)
    assert "just before 20 h" in worst.about["title"]
    assert worst.about["unavailability"] == pytest.approx(1 - math.exp(-0.2))
    assert shipram.rank(scenario, during="transit").about["unavailability"] == pytest.approx(
        (1 - math.exp(-0.29)) * (1 - math.exp(-0.58))
    )


def test_dynamic_gates_are_ranked_by_simulation():
    gates = {"pumps": {"spare": ["a", "b"]}, "t": {"or": ["pumps", "c"]}}
    scenario = shipram.build(
        horizon=1, components={"a": unit(1), "b": unit(1, dormancy=0), "c": unit(0.1)}, gates=gates
    )
    pumps, c = 1 - 2 * math.exp(-1), 1 - math.exp(-0.1)
    cuts = shipram.cutsets(scenario, at=1, runs=100_000)
    assert {tuple(row["components"]): row["probability"] for row in cuts} == pytest.approx(
        {("a", "b"): pumps, ("c",): c}, abs=0.007
    )
    ranked = shipram.rank(scenario, at=1, runs=100_000)
    assert ranked.row(component="c")["criticality"] == pytest.approx(
        c * (1 - pumps) / (c + pumps - c * pumps), abs=0.012
    )


def test_savings(simulated):
    system = shipram.example("computer_a")
    exact, found = shipram.costs(system), simulated(shipram.costs, system, runs=30_000)
    assert holds(found.about, "loss", exact.about["loss"])
    assert all(holds(a, "loss", b["loss"]) for a, b in zip(found, exact, strict=True))
    savings = {row["component"]: row for row in found.about["components"]}
    for row in exact.about["components"]:
        assert holds(savings[row["component"]], "saving", row["saving"])
        assert holds(savings[row["component"]], "share", row["share"])
    assert found.about["components"][0]["saving"] == pytest.approx(
        exact.about["components"][0]["saving"], rel=0.1
    )


@pytest.mark.parametrize("seed", range(12))
def test_repeating_only_the_runs_with_a_failure_is_as_repeating_all(seed, simulated):
    scenario = shipram.build(
        (phased_document if seed % 2 else random_document)(seed, markovian=False)
    )
    found = simulated(shipram.costs, scenario, runs=200)
    for row in found.about["components"]:
        variant = never_failing(scenario, row["component"])
        (loss,) = shipram.simulate(replace(variant, measures=loss_queries(scenario)), runs=200)
        assert row["saving"] == pytest.approx(found.about["loss"] - loss.value, abs=1e-6)


def many_in_series(count, **keys):
    parts = {f"c{i}": unit(0.002 * 1.6**i, 1) for i in range(count)}
    document = {"horizon": 100, "components": parts, "functions": {"t": {"all": list(parts)}}}
    return shipram.build(document | {"measures": ask("t", "downtime")} | keys)


@pytest.mark.parametrize("count", [3, 9], ids=["all designs", "screened"])
@pytest.mark.parametrize("measure", ["downtime", "failures", "loss", "mttf"])
@pytest.mark.slow
def test_improve_finds_the_exact_best(count, measure, simulated):
    tasks = {"job": {"levels": [{"when": "t", "degree": 1}], "cost_per_hour": 5}}
    scenario = many_in_series(
        count, tasks=tasks, measures=ask("job" if measure == "loss" else "t", measure)
    )
    exact = shipram.improve(scenario, budget=2).about
    found = simulated(shipram.improve, scenario, budget=2).about
    assert found["design"] == exact["design"] == [f"c{count - 2}", f"c{count - 1}"]
    assert holds(found, "value", exact["value"]) and exact["proven"] and not found["proven"]


@pytest.mark.parametrize(("count", "target"), [(3, 0.35), (9, 7)])
def test_improve_reaches_a_target(count, target, simulated):
    exact = shipram.improve(many_in_series(count), target=target).about
    found = simulated(shipram.improve, many_in_series(count), target=target).about
    assert found["reached"] and found["design"] == exact["design"] and found["value_high"] <= target


def test_improve_buys_nothing_that_has_not_shown_a_gain(simulated):
    found = simulated(shipram.improve, many_in_series(3), budget=1, runs=5).about
    assert found["design"] == [] and not found["decided"] and "Cannot tell" in found["findings"][1]


def with_ranges():
    parameters = {
        "big": {"value": 0.1, "range": [0.05, 0.2]},
        "small": {"value": 0.1, "range": [0.08, 0.12]},
        "none": {"value": 0.1, "range": [0.05, 0.2]},
    }
    return shipram.build(
        horizon=2,
        parameters=parameters,
        components={name: unit(f"${name}") for name in parameters},
        functions={"t": {"all": ["big", "small"]}},
        measures=ask("t", "reliability"),
    )


def test_the_tornado_orders_only_what_it_can_tell_apart(simulated):
    exact, found = shipram.tornado(with_ranges()), simulated(shipram.tornado, with_ranges())
    for a, b in zip(found, exact, strict=True):
        assert a["parameter"] == b["parameter"]
        assert all(holds(a, key, b[key]) for key in ("first", "last", "swing"))
    assert found.about["decided"] and "whether none matters at all" in found.about["findings"][1]
    few = simulated(shipram.tornado, with_ranges(), runs=30).about
    assert not few["decided"] and few["runs_needed"] > 30 and few["runs"] == 30


@pytest.mark.slow
def test_sobol_indices_are_free_of_the_noise(simulated):
    """With 40 runs, the noise of a value is as large as its spread over the ranges."""
    exact = shipram.sobol(with_ranges(), samples=256)
    found = simulated(shipram.sobol, with_ranges(), samples=256, runs=40)
    for a, b in zip(found, exact, strict=True):
        assert holds(a, "total_order", b["total_order"])
        assert holds(a, "first_order", max(b["first_order"], 0))
    assert found[0]["total_order"] == pytest.approx(exact[0]["total_order"], abs=0.35)


def stocked():
    part = {"failure": {"rate": 0.002}, "repair": {"mean": 1e-6}, "store": "kits"}
    return shipram.build(
        horizon=1000,
        stores={"kits": 0},
        components={"a": part},
        measures=ask("kits", "stockout_probability"),
    )


def test_a_stock_whose_interval_holds_the_target_is_not_ruled_out(simulated):
    """Demand is Poisson with mean 2: four parts run out with probability 0.0527, and five with
    0.0166.
    """
    few = simulated(shipram.spares, stocked(), target=0.05, runs=2000).about
    assert (few["stock"], few["undecided"], few["decided"]) == (
        5,
        [4],
        False,
    )
    assert "stock of 4" in few["findings"][1]
    enough = simulated(shipram.spares, stocked(), target=0.05).about
    assert (enough["stock"], enough["undecided"], enough["decided"]) == (5, [], True)


def priced(rate, **keys):
    tasks = {"job": {"levels": [{"when": "a", "degree": 1}], "cost_per_hour": 100}}
    life = {
        "failure": {"weibull": {"shape": 2, "scale": 1 / rate}},
        "repair": {"mean": 5},
        "store": "kits",
    }
    document = {"horizon": 1000, "stores": {"kits": 99}, "components": {"a": life}, "tasks": tasks}
    return shipram.build(document | {"measures": ask("job", "loss")} | keys)


def test_compare_names_a_winner_only_when_the_runs_show_one():
    designs = [priced(0.01, name="A"), priced(0.0095, name="B", investment=200)]
    few = shipram.compare(designs, runs=30).about
    assert not few["decided"]
    assert few["findings"][-1].startswith("Cannot tell which of")
    assert few["runs_needed"] > 30
    enough = shipram.compare(designs).about
    assert enough["decided"] and enough["findings"][-1].startswith("B has the lowest total cost")
    assert enough["costs"][1]["above_lowest_low"] > 0


def test_pairing_never_widens_an_interval_when_the_designs_hardly_differ():
    """The difference is 0 in every run.

    The allowance for an unseen run must not be a whole horizon's loss.
    """
    first, second = shipram.compare(
        [priced(0.01, name="A"), priced(0.01, name="B", stores={"kits": 98})], runs=5000
    )
    assert second["difference"] == 0
    assert (
        second["difference_high"] - second["difference_low"]
        < (first["simulated_high"] - first["simulated_low"]) / 3
    )


@pytest.mark.parametrize(("rise", "fall"), [(0.002, 0), (0.002, 0.001), (0.03, 0.02), (0.6, 0.4)])
def test_the_coverage_of_paired_differences(rise, fall):
    rng, covered = np.random.default_rng(1), 0
    for _ in range(400):
        before, sizes, draw = rng.exponential(size=500), rng.exponential(size=500), rng.random(500)
        after = before + sizes * (1.0 * (draw < rise) - (draw > 1 - fall))
        tally = Tally.of(
            np.zeros(0), np.array([before, *intervals.rises_and_falls(before, after)]), 0, False
        )
        found = intervals.difference(tally, 1, 2, 0.05, intervals.extreme_run(tally, 0, 1.0))
        covered += found.low <= rise - fall <= found.high
    assert covered >= 0.935 * 400


def test_supply_with_standby_is_simulated():
    pump = unit(0.1, 0.4, needs={"power": "dg"})
    parts = {"dg": unit(0.1, 0.9), "a": pump, "b": pump}
    scenario = shipram.build(
        components=parts, functions={"t": {"standby": ["a", "b"], "dormancy": 1}}
    )
    row = shipram.supply(scenario).row(component="b")
    assert [row[key] for key in ("working", "failed", "unsupplied")] == pytest.approx(
        [0.72, 0.2, 0.08], abs=0.003
    )


STUDIES = {
    "downtime": [],
    "rank": [],
    "cutsets": [],
    "costs": [],
    "improve": ["--budget", 100],
    "tornado": [],
    "spares": ["--store", "cards", "--target", 0.01, "--most", 2],
    "validate": [],
}


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=pytest.mark.slow) if n == "validate" else n for n in STUDIES]
)
def test_every_study_answers_on_the_plant_within_its_runs(command, name):
    command("example", "dp2_plant")
    status, result, _ = command(
        name, "dp2_plant.yaml", *STUDIES[name], "--runs", 700, "--json", "-o", "out.html"
    )
    assert status == 0 and result["results"] and result["runs"] == 700 and not result["warnings"]
    assert "shipram simulate" not in " ".join(result["notes"])  # it has just done that
    assert (
        name != "cutsets"
        or sum(row["count"] for row in result["orders"]) == result["count"] > 80_000
    )


@pytest.mark.slow
def test_every_part_of_the_report_obeys_the_runs(tmp_path):
    shipram.report(shipram.example("dp2_plant"), tmp_path / "r.html", runs=60)
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    stated = re.findall(r"(?:up to |\()([\d,]+) runs", page)
    assert set(stated) == {"60"} and len(stated) >= 8
    assert "1. Causes</h2>" in page and "Not shown" not in page


def test_a_time_limit_ends_exact_work_and_the_report(tmp_path, monkeypatch):
    """On a clock that moves a second at each reading."""
    readings = iter(range(10**9))
    monkeypatch.setattr(time, "monotonic", lambda: float(next(readings)))
    found = shipram.report(shipram.example("rankine_4"), tmp_path / "r.html", time_limit=20)
    assert any("--time-limit" in (row.exact.reason or "") for row in found)
    assert "Not shown: the time limit was reached" in (tmp_path / "r.html").read_text(
        encoding="utf-8"
    )


@pytest.mark.slow
def test_no_effort_goes_to_rows_without_a_second_opinion():
    unsolvable = shipram.Limits(states=10)
    found = shipram.validate(priced(1e-4, measures=ask("a", "unavailability")), limits=unsolvable)
    assert found[0].verdict == "no second opinion" and found[0].compiled.runs == 10_000
