import math
import re
import shutil
from pathlib import Path

import pytest
from support.building import ask, assert_simulation_holds, exact, history, unit
from support.open_psa import failed_by, law, needs_scram, one_event, scram
from support.random_trees import galileo_tree, static_tree

import shipram

COOLING = (Path(__file__).parents[1] / "fixtures" / "cooling.xml").read_text()


def test_an_open_psa_model_solves_and_validates(write):
    model = shipram.load(write("cooling.xml", COOLING), time=1000)
    total = failed_by(1e-4, 1000)
    up = (1 - 0.1 * total) * (1 - (0.9 * total) ** 2) * math.exp(-4e-4 * 70)
    assert shipram.solve(model).row("unavailability", "NoCooling").value == pytest.approx(
        1 - up, rel=1e-12
    )
    assert "counts as its mean" in model.notes[0]
    shipram.assert_agrees(model)


@needs_scram
@pytest.mark.parametrize("time", [20, 230, 1000])
@pytest.mark.parametrize(
    "text",
    [
        COOLING,
        one_event(law("GLM", 0.1, 1e-3, 0.02)),
        one_event(law("Weibull", 500, 2, 100)),
        one_event(law("periodic-test", 1e-3, 0.05, 100, 30)),
    ],
    ids=["cooling", "glm", "weibull", "tested and repaired"],
)
def test_laws_answer_as_in_scram(write, text, time):
    file = write("model.xml", text)
    (row,) = shipram.solve(shipram.load(file, time=time))
    assert row.value == pytest.approx(scram(file, time)[row.of], rel=1e-5)


@pytest.mark.parametrize("seed", range(8))
def test_conversion_keeps_the_answer(tmp_path, seed):
    document = static_tree(seed, negation=True)[0]
    wear = {"wear": {"mtbf": 5, "shape": 3, "random_fraction": 0.5, "interval": 2}}
    document["components"] |= {
        "e0": {"failure": wear, "needs": {"power": ["1st dg", "e1"]}},
        "1st dg": unit(0.5, 2, failed_at_start=0.1),
        "e2": unit(1, maintenance={"every": 0.4}),
    }
    original = shipram.build(document)
    expected = shipram.solve(original)[0].value
    for name in ("out.yaml", "out.json", "out.xml"):
        shipram.convert(original, tmp_path / name)
        again = shipram.load(tmp_path / name, time=1 if name.endswith("xml") else None)
        assert shipram.solve(again).row("unavailability", "g4").value == pytest.approx(
            expected, rel=1e-10
        )
    if shutil.which("scram"):
        assert scram(tmp_path / "out.xml", 1)["g4"] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            '<opsa-mef><define-substitution name="x"/></opsa-mef>',
            "define-substitution> is not supported",
        ),
        (
            '<!DOCTYPE a [<!ENTITY e SYSTEM "other.xml">]><opsa-mef>&e;</opsa-mef>',
            "entity 'e' is not expanded",
        ),
        (
            '<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude">'
            '<xi:include href="../other.xml"/></opsa-mef>',
            "outside",
        ),
        (
            COOLING.replace('<event name="Strainer"', '<event name="Strainr"'),
            r":12: .*Did you mean",
        ),
        (one_event('<parameter name="missing"/>'), "unknown parameter"),
        (one_event('<float value="1.5"/>'), "between 0 and 1"),
        (one_event(law("periodic-test", *[0.1] * 7)), "4, 5 or 11 arguments"),
        (one_event(law("periodic-test", 1, 1, 1, 5, 0, 0, 6, 1, 1, 0)), "longer than the interval"),
    ],
    ids=lambda value: value[:20],
)
def test_open_psa_refusals_name_the_cause(write, text, words):
    write("other.xml", "<opsa-mef/>")
    with pytest.raises(shipram.InputError, match=words):
        shipram.load(write("model/tree.xml", text))


def test_includes_within_the_folder_are_read(write):
    head, _, data = COOLING.partition("<model-data>")
    write("data.xml", "<opsa-mef><model-data>" + data)
    include = (
        '<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" '
        'href="data.xml" xpointer="xpointer(/opsa-mef/*)"/>'
    )
    assert shipram.load(write("main.xml", head + include + "</opsa-mef>")) == shipram.load(
        write("whole.xml", COOLING)
    )


@pytest.mark.parametrize(
    ("tree", "unreliability", "mttf"),
    [
        # Without dorm=, a spare is hot.
        ("T csp A B; A lambda=1; B lambda=1;", failed_by(1) ** 2, 1.5),
        ("T hsp A B; A lambda=1; B lambda=1 dorm=0;", 1 - 2 / math.e, 2),
        ("T pand A B; A lambda=1; B lambda=1;", failed_by(1) ** 2 / 2, math.inf),
        ("T por A B; A lambda=1; B lambda=1;", failed_by(2) / 2, math.inf),
        # At the same time counts as in order.
        ("T pand G H; G or A; H or A; A lambda=1;", failed_by(1), 1),
        # A dependent fails after its trigger.
        ("T pand B A; D fdep A B; A lambda=1; B lambda=0;", 0, math.inf),
        (
            "T and B C; D pdep=0.3 A B C; A lambda=1; B lambda=0; C lambda=0;",
            0.3 * failed_by(1),
            math.inf,
        ),
        # The constraint is no input.
        ("T and B Q; Q seq A B; A lambda=1; B lambda=1;", 1 - 2 / math.e, 2),
        ("T and A B; Q mutex A B; A lambda=1; B lambda=1;", 0, math.inf),
        (
            "T or G H; G csp A S; H csp B S; A lambda=1; B lambda=1; S lambda=1 dorm=0;",
            1 - 3 / math.e**2,
            1,
        ),
        ("T wsp A B; A lambda=2 phases=2; B prob=1;", 1 - 3 / math.e**2, 1),
    ],
)
def test_galileo_meanings(write, tree, unreliability, mttf):
    model = shipram.load(write("tree.dft", f"toplevel T; // a comment\n{tree}"), time=1)
    assert [row.value for row in shipram.solve(model)] == pytest.approx(
        [unreliability, mttf], rel=1e-9
    )
    assert_simulation_holds(model, [unreliability, mttf])
    history(model, until=10)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_random_galileo_trees_answer_as_in_storm(write, seed):
    stormpy, dft = pytest.importorskip("stormpy"), pytest.importorskip("stormpy.dft")
    file = write("tree.dft", re.sub(r"(?<!\")\b([EGS]\d)\b", r'"\1"', galileo_tree(seed)))
    tree = dft.prepare_for_analysis(dft.load_dft_galileo_file(str(file)))
    (theirs,) = dft.analyze_dft(tree, stormpy.parse_properties('P=? [F<=1 "failed"]'))
    assert shipram.solve(shipram.load(file, time=1))[0].value == pytest.approx(
        theirs, rel=1e-5, abs=1e-12
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"gates": {"t": {"priority_and": ["a", "repaired"]}}},
            "repaired or maintained.*priority gate",
        ),
        ({"gates": {"t": {"spare": ["a", "repaired"]}}}, "repaired or maintained.*spare gate"),
        (
            {"gates": {"n": {"not": "a"}, "t": {"priority_or": ["n", "b"]}}},
            "negation.*priority gate",
        ),
        ({"functions": {"n": {"not": "a"}, "t": {"standby": ["n", "b"]}}}, "negation.*standby"),
        (
            {
                "constraints": {"q": {"sequence": ["a", "b"]}},
                "dependencies": {"d": {"trigger": "a", "fails": "b"}},
            },
            "from outside",
        ),
    ],
)
def test_combinations_without_a_meaning_are_refused_by_name(keys, words):
    with pytest.raises(shipram.InputError, match=words):
        shipram.build(keys, components={"a": unit(1), "b": unit(1), "repaired": unit(1, 1)})


def test_a_rate_dependency_is_load_sharing():
    speeds = {
        "ab": {"trigger": "a", "speeds": "b", "factor": 3},
        "ba": {"trigger": "b", "speeds": "a", "factor": 3},
    }
    keys = {
        "components": {"a": unit(1), "b": unit(1)},
        "gates": {"t": {"and": ["a", "b"]}},
        "dependencies": speeds,
    }
    assert exact(**keys, measures=ask("t", "mttf")) == pytest.approx([1 / 2 + 1 / 3])
    assert_simulation_holds(shipram.build(keys, measures=ask("t", "mttf")))


@pytest.mark.parametrize(
    "model", [{"beta": 0.2}, {"mgl": [0.2, 0.5]}, {"alpha": [0.9, 0.07, 0.03]}]
)
def test_a_common_cause_leaves_each_member_its_total_rate(model):
    scenario = shipram.build(
        horizon=10,
        components=dict.fromkeys("abc", unit(0.3, 1)),
        functions={"t": {"any": list("abc")}},
        common_cause={"group": {"members": list("abc"), **model}},
        measures=ask(["a", "t"], "steady_unavailability"),
    )
    own, together = (row.value for row in shipram.solve(scenario))
    assert own == pytest.approx(0.3 / 1.3) and together > 1.5 * own**3
    assert_simulation_holds(scenario)
    history(scenario, until=50)
