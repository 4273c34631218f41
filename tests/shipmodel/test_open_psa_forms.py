"""Open-PSA files as other tools and plants write them."""

import itertools
import math

import pytest
from support.building import ask, assert_simulation_holds
from support.open_psa import failed_by, law, needs_scram, one_event, scram
from support.random_trees import static_tree

import shipram

TIME = "<system-mission-time/>"
P, Q = '<parameter name="p"/>', '<parameter name="q"/>'


def number(value):
    return f'<float value="{value}"/>'


def parameter(name, unit, expression):
    return f'<define-parameter name="{name}" unit="{unit}">{expression}</define-parameter>'


def apply(tag, *arguments):
    return f"<{tag}>{''.join(arguments)}</{tag}>"


def value_of(write, text, time=8760):
    return shipram.solve(shipram.load(write("tree.xml", text), time=time))[0].value


@pytest.mark.parametrize("first", [0, 730])
def test_a_mission_that_ends_on_a_test_keeps_the_saw_tooth(write, first):
    model = shipram.load(write("tree.xml", one_event(law("periodic-test", 1e-5, 730, first))))
    asked = model.with_measures(ask("top", "unavailability", "mean_unavailability"))
    mean = 1 - failed_by(1e-5, 730) / (1e-5 * 730)
    values = [row.value for row in shipram.solve(asked)]
    assert values == pytest.approx([failed_by(1e-5, 730), mean], rel=1e-7)
    assert_simulation_holds(asked, values)


@needs_scram
def test_the_value_on_a_test_is_scrams(write):
    text = one_event(law("periodic-test", 1e-3, 100, 30))
    assert value_of(write, text, 230) == pytest.approx(
        scram(write("a.xml", text), 230)["top"], 1e-5
    )


FIT = parameter("p", "fit", number(500))
PER_YEAR = parameter("p", "years-1", number(500e-9 * 8760))
SAME_HAZARD = {
    "fit": (apply("exponential", P, TIME), FIT),
    "per year": (apply("exponential", P, TIME), PER_YEAR),
    "scaled": (apply("exponential", apply("mul", number(0.5), P, number(2)), TIME), FIT),
    "mission in years": (apply("exponential", P, '<system-mission-time unit="years"/>'), PER_YEAR),
    "all in years": (apply("exponential", P, number(1)), PER_YEAR),
    "fit by hand": (apply("exponential", apply("mul", P, number(1e-9)), TIME), FIT),
    "years by hand": (apply("exponential", apply("div", P, number(8760)), TIME), PER_YEAR),
    "time by hand": (apply("exponential", P, apply("div", TIME, number(8760))), PER_YEAR),
    "through another": (apply("exponential", Q, TIME), FIT + parameter("q", "years-1", P)),
    "sum": (
        apply("exponential", apply("mean", P, Q), TIME),
        FIT + parameter("q", "hours-1", number(5e-7)),
    ),
    "a mean life": (
        apply("exponential", apply("div", number(1), P), TIME),
        parameter("p", "years", number(2e6 / 8760)),
    ),
    "a scale": (
        apply("Weibull", P, number(1), number(0), TIME),
        parameter("p", "years", number(2e6 / 8760)),
    ),
    "written out": (
        apply("sub", number(1), apply("exp", apply("neg", apply("mul", P, TIME)))),
        PER_YEAR,
    ),
    "a deviate": (
        apply("exponential", P, TIME),
        parameter("p", "fit", apply("lognormal-deviate", number(500), number(3), number(0.95))),
    ),
}


@pytest.mark.parametrize("way", SAME_HAZARD)
def test_declared_units_are_converted_once(write, way):
    assert value_of(write, one_event(*SAME_HAZARD[way])) == pytest.approx(failed_by(5e-7, 8760))


@pytest.mark.parametrize(
    ("expression", "parameters", "words"),
    [
        (apply("exponential", P, TIME), parameter("p", "hours", number(1)), "must be a rate"),
        (apply("exponential", '<parameter name="p" unit="hours-1"/>', TIME), FIT, "defined in fit"),
        (apply("exponential", apply("add", P, TIME), TIME), FIT, "cannot be added"),
        (apply("exponential", Q, TIME), FIT + parameter("q", "hours", P), "declared as a time"),
        (P, FIT, "where a probability belongs"),
        (P, parameter("p", "days", number(1)), "unknown unit 'days'"),
    ],
    ids=lambda value: "" if "<" in value else value,
)
def test_contradicting_units_are_refused(write, expression, parameters, words):
    with pytest.raises(shipram.InputError, match=f"tree.xml:1: .*{words}"):
        value_of(write, one_event(expression, parameters))


def pair_with_common_cause(life):
    return shipram.build(
        components=dict.fromkeys("ab", {"failure": life}),
        gates={"top": {"and": ["a", "b"]}},
        common_cause={"g": {"members": ["a", "b"], "beta": 0.1, "splits": "probability"}},
        measures=ask("top", "mttf", "steady_unavailability"),
    )


@pytest.mark.parametrize("shape", [1, 2])
def test_a_split_probability_gives_the_mttf_of_split_hazards(shape):
    model = pair_with_common_cause({"weibull": {"shape": shape, "scale": 100}})
    # With H the cumulative hazard, the reliability is 2 exp(-H) - exp(-1.9 H).
    mttf = 100 * math.gamma(1 + 1 / shape) * (2 - 1.9 ** (-1 / shape))
    assert [row.value for row in shipram.solve(model)] == pytest.approx([mttf, 1])
    assert_simulation_holds(model, [mttf, 1])
    assert "split the hazard rate" in model.notes[0]


def test_a_hazard_that_cannot_be_split_gives_no_mttf():
    model = pair_with_common_cause({"lognormal": {"mu": 4, "sigma": 1}})
    for row in (*shipram.solve(model), *shipram.simulate(model)):
        assert row.value is None and "common cause" in row.reason


def test_xfta_spellings_event_trees_and_histograms_are_read_with_notes(write):
    histogram = apply("histogram", number(0), apply("bin", number(2e-3), number(1)))
    tree, _, data = one_event(apply("exponential", histogram, "<mission-time/>")).partition(
        "<model"
    )
    write("data.xml", "<open-psa><model" + data.replace("opsa-mef", "open-psa"))
    events = '<define-initiating-event name="fire"/><define-event-tree name="after"/>'
    text = tree.replace("opsa-mef", "open-psa") + events + '<include file="data.xml"/></open-psa>'
    model = shipram.load(write("main.xml", text), time=100)
    assert shipram.solve(model)[0].value == pytest.approx(failed_by(1e-3, 100))
    assert "initiating event 'fire' and event tree 'after'" in model.notes[0]
    assert "histograms follow SCRAM" in model.notes[-1]


@pytest.mark.parametrize(("fewest", "most", "chance"), [(1, 5, 0.3), (0, 2, 1), (2, 3, 0)])
def test_a_cardinality_may_exceed_its_inputs(write, fewest, most, chance):
    event = '<basic-event name="e"/>'
    formula = f'<cardinality min="{fewest}" max="{most}">{event}</cardinality>'
    assert value_of(write, one_event(number(0.3)).replace(event, formula)) == pytest.approx(chance)


@pytest.mark.parametrize("seed", range(30))
def test_certain_events_are_folded_without_changing_the_answer(seed):
    document, chances, is_down = static_tree(seed, negation=seed % 2)
    for i, name in enumerate(list(chances)[: 2 + seed % 5]):
        chances[name] = document["components"][name]["failure"]["probability"] = seed >> i & 1
    expected = sum(
        math.prod(p if failed else 1 - p for p, failed in zip(chances.values(), state, strict=True))
        for state in itertools.product([False, True], repeat=6)
        if is_down(set(itertools.compress(chances, state)))
    )
    model = shipram.build(document, horizon=1, measures=ask("g4", "unavailability", "downtime"))
    assert [row.value for row in shipram.solve(model)] == pytest.approx([expected] * 2)


def test_a_subtree_that_is_switched_off_costs_no_nodes():
    pairs = {f"pair{i}": {"and": [f"a{i}", f"b{i}"]} for i in range(14)}
    events = [f"{side}{i}" for side in "ab" for i in range(14)]
    chances = dict.fromkeys([*events, "pump"], 0.1) | {"off": 0}
    model = shipram.build(
        components={name: {"failure": {"probability": p}} for name, p in chances.items()},
        gates=pairs
        | {"tangle": {"or": list(pairs)}, "branch": {"and": ["tangle", "off"]}}
        | {"top": {"or": ["branch", "pump"]}},
        measures=ask("top", "unavailability", at=1),
        horizon=1,
    )
    few = shipram.Limits(nodes=20)
    assert shipram.solve(model, limits=few)[0].value == pytest.approx(0.1)
    assert shipram.cutsets(model).about["count"] == 15
    for study in (shipram.cutsets, shipram.rank):
        result = study(model, limits=few)
        assert len(result.rows) == 1 and "taken as given" in " ".join(result.about["notes"])


@pytest.mark.parametrize("seed", range(20))
def test_cut_sets_under_negation_are_the_least_sets_that_take_it_down(seed):
    document, chances, is_down = static_tree(seed, negation=True)
    subsets = (set(each) for size in range(7) for each in itertools.combinations(chances, size))
    fatal = [each for each in subsets if is_down(each)]
    least = [sorted(each) for each in fatal if not any(other < each for other in fatal)]
    model = shipram.build(document)
    found = shipram.cutsets(model, top=64)
    assert sorted(row["components"] for row in found.rows) == sorted(least)
    says_so = any("negated events are dropped" in note for note in found.about["notes"])
    assert says_so == bool(model.logic.negation_below(["g4"]))
