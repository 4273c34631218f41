"""Every study against brute force or an invariant, on seeded random scenarios that use every key.

Each test counts what it compared, so that it cannot pass because the study refused everything.
"""

import math
from itertools import product

import pytest
from support import brute_force
from support.every_key import FAMILIES, documents

import shipram

pytestmark = pytest.mark.slow
LIMITS = shipram.Limits(states=3000, events=20_000)
NO_CHAINS = shipram.Limits(states=2, events=20_000)
SURE = 1 - 1e-7
PLANTS = ("plant", "wearing plant")
SYSTEMS = [name for name in FAMILIES if name != "chain"]


def top_of(document):
    return document["measures"][0]["of"]


def exact(document, *measures, **parameters):
    """The sum of these measures, by default the document's first.

    None unless each has an exact value.
    """
    scenario = shipram.build(document, measures=list(measures) or document["measures"][:1])
    rows = shipram.solve(scenario.with_parameters(parameters), limits=LIMITS)
    if any(row.value is None or row.bracket for row in rows):
        return None
    return sum(row.value for row in rows)


def assert_matches(row, column, truth):
    """An exact figure is the truth. A 95 % interval holds it once it is three times as wide."""
    value = row[column]
    low, high = row.get(f"{column}_low", value), row.get(f"{column}_high", value)
    slack = 2 * max(value - low, high - value) + 1e-5 * abs(truth) + 1e-7
    assert low - slack <= truth <= high + slack, (row, column, truth)


def without_common_causes(folder, families):
    return (document for document in documents(folder, families) if "common_cause" not in document)


def test_downtime_shares_add_up_to_the_exact_total(tmp_path):
    compared = 0
    for document in documents(tmp_path, SYSTEMS):
        found = shipram.downtime(shipram.build(document), runs=1000, confidence=SURE, limits=LIMITS)
        about = found.about
        for table in filter(None, (found.rows, about["waits"], about["phases"])):
            assert sum(row["hours"] for row in table) == pytest.approx(about["hours"])
            assert sum(row["outages"] for row in table) == pytest.approx(about["outages"])
        if (hours := exact(document, {"measure": "downtime", "of": top_of(document)})) is not None:
            assert about["hours_low"] - 1e-9 <= hours <= about["hours_high"] + 1e-9
            compared += 1
    assert compared > 60


def test_redundancy_against_losing_each_thing_in_the_simpy_engine(tmp_path):
    compared = 0
    for document in documents(tmp_path, PLANTS):
        parts, functions = document["components"], list(document["functions"])
        always = brute_force.down_after(document, [], functions)  # by a house event or negation
        for row in shipram.redundancy(shipram.build(document)):
            if row["kind"] == "compartment":
                lost = [name for name, part in parts.items() if row["name"] in part.get("in", ())]
            else:
                # A common cause is named after its members.
                lost = [name for name in parts if name in row["name"]]
            assert (
                set(row["down"]) & set(functions)
                == brute_force.down_after(document, lost, functions) - always
            ), row
            compared += 1
    assert compared > 200


@pytest.mark.parametrize("limits", [LIMITS, NO_CHAINS], ids=["exact where possible", "simulated"])
def test_cut_sets_against_trying_every_set(tmp_path, limits):
    compared = 0
    for document in without_common_causes(tmp_path, PLANTS):
        found = shipram.cutsets(shipram.build(document), at=300, top=50, runs=1000, limits=limits)
        if found.about["count"] is not None:
            truth = brute_force.minimal_cut_sets(document, top_of(document))
            assert {frozenset(row["components"]) for row in found} == truth
            assert found.about["count"] == len(truth)
            compared += 1
    assert compared > 20


def test_the_cut_sets_bound_the_unavailability_of_a_tree(tmp_path):
    compared = 0
    for document in documents(tmp_path, ["tree", "fmea", "network"]):
        found = shipram.cutsets(shipram.build(document), at=290, top=100, runs=200, limits=LIMITS)
        if found.about["method"] == "exact":
            chances = [row["probability"] for row in found]
            down = exact(document, {"measure": "unavailability", "of": top_of(document), "at": 290})
            assert down <= sum(chances) + 1e-9
            # Under negation, a set that has failed need not take it down.
            assert found.details.has_negation or max(chances) - 1e-9 <= down
            compared += 1
    assert compared > 20


def test_exact_and_simulated_rankings_agree(tmp_path):
    """A cause differs by method: the chain is solved without it, and the runs credit it with what
    it failed.
    """
    compared = 0
    for document in documents(tmp_path, SYSTEMS):
        scenario = shipram.build(document)
        down = {"measure": "unavailability", "of": top_of(document), "at": 290}
        solved, simulated = (
            shipram.rank(scenario, at=290, runs=3000, limits=each) for each in (LIMITS, NO_CHAINS)
        )
        if (truth := exact(document, down)) is not None:
            assert_matches(solved.about, "unavailability", truth)
            assert_matches(simulated.about, "unavailability", truth)
        has_causes = document.get("dependencies") or "common_cause" in document
        if (
            solved.about["method"] == "exact"
            and simulated.about["method"] == "simulated"
            and not has_causes
        ):
            for row, column in product(simulated, ("probability", "birnbaum")):
                assert_matches(row, column, solved.row(component=row["component"])[column])
                compared += 1
    assert compared > 40


def test_a_triggers_criticality_against_solving_without_it(tmp_path):
    compared = 0
    for document in without_common_causes(tmp_path, ["plant"]):
        found = shipram.rank(shipram.build(document), at=290, runs=100, limits=LIMITS)
        down = {"measure": "unavailability", "of": top_of(document), "at": 290}
        for row in (
            found if found.about["method"] == "exact" and found.about["unavailability"] else ()
        ):
            if row["fussell_vesely"] is None:  # it is a cause
                without = exact(brute_force.never_failing(document, row["component"]), down)
                assert_matches(row, "criticality", 1 - without / exact(document, down))
                compared += 1
    assert compared > 5


@pytest.mark.parametrize("limits", [LIMITS, NO_CHAINS], ids=["exact where possible", "simulated"])
def test_costs_against_solving_without_each_components_failures(tmp_path, limits):
    compared, loss = 0, {"measure": "loss", "of": "task"}
    for document in without_common_causes(tmp_path, ["plant"]):
        found = shipram.costs(shipram.build(document), runs=2000, limits=limits)
        assert sum(row["loss"] for row in found) == pytest.approx(found.about["loss"], rel=1e-5)
        for row in (
            found.about["components"] if (whole := exact(document, loss)) is not None else ()
        ):
            without = exact(brute_force.never_failing(document, row["component"]), loss)
            assert_matches(row, "saving", whole - without)
            compared += 1
    assert compared > 30


def test_improve_against_writing_each_design_out(tmp_path):
    compared = 0
    for document in without_common_causes(tmp_path, ["plant"]):
        try:
            found = shipram.improve(
                shipram.build(document), budget=1, runs=500, limits=LIMITS
            ).about
        except shipram.NotComputable as error:
            assert "duplicate" in str(error)
            continue
        costs = {
            name: document["components"][name].get("cost", 1)
            for name in brute_force.equipment(document)
        }
        left_out = " ".join(note for note in found["notes"] if note.startswith("not duplicated"))
        # The note names only those under the target.
        left_out += str(document["dependencies"].get("flood"))
        affordable = [name for name, cost in costs.items() if cost <= 1 and name not in left_out]
        values = [
            exact(document),
            *(exact(brute_force.with_second_unit(document, name)) for name in affordable),
        ]
        if found["proven"] and None not in values:
            assert_matches(found, "value", min(values))
            compared += 1
    assert compared > 8


def test_spares_against_solving_each_stock(tmp_path):
    compared = 0
    for document in documents(tmp_path, ["plant", "phased plant"]):
        if "stores" in document:
            values = [exact(document | {"stores": {"kits": stock}}) for stock in range(4)]
            if None not in values and values[3] < values[0] - 1e-3:
                target = values[3] + 1e-4
                found = shipram.spares(shipram.build(document), target=target, limits=LIMITS)
                assert found.about["stock"] == min(
                    stock for stock in range(4) if values[stock] <= target
                )
                compared += 1
    assert compared > 2


@pytest.mark.parametrize("family", FAMILIES)
def test_sweep_tornado_and_compare_against_solving_each_variant(tmp_path, family):
    compared = 0
    for document in documents(tmp_path, [family], most=8):
        scenario = shipram.build(document, measures=document["measures"][:1])
        designs = [scenario.with_parameters({"pace": pace}) for pace in (0.005, 0.02)]
        swept = shipram.sweep(
            scenario, {"pace": [0.005, 0.02]}, runs=500, confidence=SURE, limits=LIMITS
        )
        second = shipram.compare(designs, runs=500, confidence=SURE, limits=LIMITS)[1]
        swings = shipram.tornado(scenario, runs=500, limits=LIMITS)
        assert swings.row(parameter="price")["swing"] == 0
        assert second["difference"] == pytest.approx(
            swept[1]["simulated"] - swept[0]["simulated"], abs=1e-12
        )
        compared += 1
        if None not in (ends := [exact(document, pace=pace) for pace in (0.005, 0.02)]):
            assert [row["exact"] for row in swept] == pytest.approx(ends)
            assert (
                second["difference_low"] - 1e-9
                <= ends[1] - ends[0]
                <= second["difference_high"] + 1e-9
            )
            assert_matches(swings.row(parameter="pace"), "swing", abs(ends[1] - ends[0]))
    assert compared >= 4


def test_sobol_gives_all_variance_to_the_one_parameter_that_matters(tmp_path):
    compared = 0
    for document in documents(
        tmp_path, ["wearing plant", "tree", "layout", "fmea", "network"], most=4
    ):
        # Named, so that the uncertain lives of a sheet stay at their point values.
        ranges = {name: document["parameters"][name]["range"] for name in ("pace", "price")}
        found = shipram.sobol(shipram.build(document), ranges, samples=32, runs=100, limits=LIMITS)
        assert_matches(found.row(parameter="price"), "total_order", 0)
        if found.about["method"] == "exact" and exact(document) != exact(document, pace=0.02):
            assert found.row(parameter="pace")["total_order"] == pytest.approx(1, abs=0.25)
            compared += 1
    assert compared > 10


def test_supply_shares_make_a_whole_and_match_the_long_run(tmp_path):
    compared = 0
    for document in documents(tmp_path, ["plant", "layout", "network"], most=12):
        for row in shipram.supply(shipram.build(document), runs=300, limits=LIMITS):
            assert row["working"] + row["failed"] + row["unsupplied"] == pytest.approx(1)
            if "[" not in row["component"]:  # not a common cause
                truth = exact(document, {"measure": "steady_availability", "of": row["component"]})
                if truth is not None:
                    assert_matches(row, "working", truth)
                    compared += 1
    assert compared > 80


def test_vulnerability_against_trying_every_pair_of_hits(tmp_path):
    compared = 0
    for document in documents(tmp_path, PLANTS):
        if "hits" not in document:
            continue
        document["dependencies"].pop("flood", None)  # survival has no meaning with it
        weights, top = document["compartments"], top_of(document)
        survival = 0.0
        for hit in product(weights, repeat=2):
            lost = [
                name
                for name, part in document["components"].items()
                if set(hit) & set(part.get("in", ()))
            ]
            if not brute_force.down_after(document, lost, [top]):
                survival += math.prod(weights[place] / sum(weights.values()) for place in hit)
        found = shipram.vulnerability(shipram.build(document), of=top, hits=2)
        assert found.row(of=top, hits=2)["survival"] == pytest.approx(survival)
        compared += 1
    assert compared > 5


def test_reroute_against_making_each_change_in_the_document(tmp_path):
    compared = 0
    for document in documents(tmp_path, ["layout"]):
        for row in shipram.reroute(shipram.build(document), hits=2, keep="from_dg1"):
            part = document["components"][row["component"]]
            if row["change"] == "move to":
                part = part | {"in": row["compartment"]}
            else:
                part = part | {"route": part["route"] | {"via": row["compartment"]}}
            changed = document | {"components": document["components"] | {row["component"]: part}}
            assert exact(changed, {"measure": "survival", "of": "gun", "hits": 2}) == pytest.approx(
                row["survival"]
            )
            before, after = (
                set(shipram.build(each).logic.components["from_dg1"].compartments)
                for each in (document, changed)
            )
            assert before == after
            compared += 1
    assert compared > 2
