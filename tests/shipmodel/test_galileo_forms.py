"""Galileo files as other tools write them, and where their meaning is not Storm's."""

import math
import random
import re
import warnings

import pytest
from support.building import assert_simulation_holds
from support.open_psa import failed_by

import shipram


@pytest.fixture
def load(write):
    return lambda tree: shipram.load(write("tree.dft", f"toplevel T; {tree}"), time=1)


@pytest.mark.parametrize(
    ("tree", "unreliability"),
    [
        ("T spare A B; A lambda=1 cov=0 res=0 repl=1; B lambda=1 dorm=0 cov=1;", 1 - 2 / math.e),
        ("T or A B; A shape=2 rate=4; B shape=3 scale=2 repair=0;", failed_by(1 / 16 + 1 / 8)),
    ],
)
def test_more_spellings(load, tree, unreliability):
    assert shipram.solve(load(tree))[0].value == pytest.approx(unreliability)


def test_repairs_under_static_gates(load):
    model = load("T and A B; A lambda=1 repair=3; B lambda=1 repair=4;")
    solved = shipram.solve(model)
    assert solved.row("steady_unavailability", "T").value == pytest.approx(1 / 4 * 1 / 5)
    assert solved.row("unavailability", "T").value == pytest.approx(
        failed_by(4) * failed_by(5) / 20
    )
    assert_simulation_holds(model)


@pytest.mark.parametrize(
    ("tree", "words"),
    [
        ("T or A; A lambda=1 dorm=2;", "A: dorm must be between 0 and 1"),
        ("T or A; A lambda=1 cov=0.9;", "imperfect coverage is not supported"),
        ("T or A; A lambda=1 repl=2;", "replication is not supported"),
        ("T or A; A shape=2;", "shape= with rate= or scale="),
        ("T pand A B; A lambda=1 repair=1; B lambda=1;", "A: repair= .* under the pand 'T'"),
        ("T or G; G or B; D fdep A G; A lambda=1; B lambda=1;", "D: the dependent 'G' is a gate"),
    ],
)
def test_refusals_name_the_cause(load, tree, words):
    with pytest.raises(shipram.InputError, match=words):
        load(tree)


@pytest.mark.parametrize(
    ("tree", "words"),
    [
        ("T csp A B; B lambda=1;", "csp gate has spares that age while they wait (B)"),
        ("T hsp A B; B lambda=1 dorm=0;", "hsp gate has spares that are not hot (B)"),
        ("T wsp A B; B lambda=1 phases=2 dorm=0;", "waiting Erlang event (B)"),
        ("T wsp M N; M and A B; N and B C; B lambda=1; C lambda=1;", "M and N overlap"),
        ("T wsp A B; P or B C; B lambda=1; C lambda=1 dorm=0;", "parent gate joins to it (C)"),
        ("T or A B; B shape=2 rate=3;", "rate= of a Weibull event is its scale"),
    ],
)
def test_what_may_surprise_gets_a_note(load, tree, words):
    (note,) = load(f"{tree} A lambda=1;").notes
    assert words in note


def test_a_cold_spare_gets_none(load):
    assert load("T csp A B; A lambda=1; B lambda=1 dorm=0;").notes == ()


def tangled_tree(seed):
    """Spare modules that may overlap, be used outside, or have a parent that is a trigger."""
    rng = random.Random(seed)
    nodes = [f"E{i}" for i in range(4)]
    phases = ["", "", "", rng.choice(["", "phases=2 "])]
    lines = [f"E{i} lambda=1.5 {phases[i]}dorm={rng.choice([0, 0.4])}" for i in range(4)]
    unused = list(nodes)
    for i in range(rng.randint(1, 3)):
        inputs = rng.sample(unused if len(unused) > 1 and rng.random() < 0.7 else nodes, 2)
        lines.append(f"G{i} {rng.choice(['and', 'or', 'wsp', 'wsp'])} {' '.join(inputs)}")
        nodes.append(f"G{i}")
        unused = [name for name in unused if name not in inputs] + [f"G{i}"]
    if rng.random() < 0.5:
        lines += [f"X lambda=1 dorm={rng.choice([0, 1])}", "Y lambda=0.1 dorm=1", "D fdep P Y"]
        lines.append(f"P or X {rng.choice(nodes)}")
        unused.append("Y")
    text = ";\n".join(["toplevel T", f"T {rng.choice(['and', 'or'])} {' '.join(unused)}", *lines])
    return re.sub(r"\b([A-Z]\d?)\b", r'"\1"', text) + ";\n"


@pytest.mark.slow
def test_an_answer_is_storms_or_says_that_it_is_not(write):
    stormpy, dft = pytest.importorskip("stormpy"), pytest.importorskip("stormpy.dft")
    same = different = 0
    for seed in range(300):
        file = write("tree.dft", tangled_tree(seed))
        try:
            model = shipram.load(file, time=1)
        except shipram.InputError:
            continue
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = dft.prepare_for_analysis(dft.load_dft_galileo_file(str(file)))
                (theirs,) = dft.analyze_dft(tree, stormpy.parse_properties('P=? [F<=1 "failed"]'))
        except Exception as refusal:
            assert "well formed" in str(refusal), seed
            theirs = math.nan
        if shipram.solve(model)[0].value == pytest.approx(theirs, rel=1e-5):
            same += 1
        else:
            different += 1
            assert any(re.search("unlike in Storm|Storm refuses", n) for n in model.notes), seed
    assert same > 150 and different > 20
