"""Damaged, deep and oversized files give a clean error or an answer, never a traceback."""

import random
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support.random_trees import galileo_tree

import shipram
from shipram.examples import example_files

SAMPLES = {
    "tree.dft": galileo_tree(1),
    "tree.xml": (Path(__file__).parents[1] / "fixtures" / "cooling.xml").read_text(),
    **{
        f"{n}.yaml": example_files()[n].read_text()
        for n in ("spare_parts", "degradation", "steering_tree", "rankine_2")
    },
    "layout.yaml": example_files()["layout_integrated"].read_text(),
}
ODD = [
    "",
    "0",
    "-1",
    "1e999",
    "1e-999",
    "nan",
    "~",
    "[]",
    "{}",
    "[[1]]",
    "{a: 1}",
    "$x",
    "*a",
    "&a",
    "!t",
    '"',
    "é",
    "\0",
    ";",
    "<",
    "²",
]


def damaged(text, rng):
    pieces = re.findall(r"[\w.$-]+|\s+|.", text, re.S)
    for _ in range(rng.choice([1, 1, 2, 4])):
        words = [i for i, piece in enumerate(pieces) if piece[:1].isalnum() or rng.random() < 0.1]
        if rng.random() < 0.5:
            pieces[rng.choice(words)] = rng.choice(ODD)
    lines = "".join(pieces).split("\n")
    if rng.random() < 0.3:
        lines[rng.randrange(len(lines))] = rng.choice(["", rng.choice(lines)])
    return "\n".join(lines)


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.slow
def test_fuzzed_files_give_only_clean_errors(write, name, count=150):
    rng, refused = random.Random(name), 0
    for _ in range(count):
        try:
            shipram.solve(
                shipram.load(write(name, damaged(SAMPLES[name], rng))),
                limits=shipram.Limits(states=2000),
            )
        except shipram.ShipramError as error:
            assert name in str(error)
            refused += 1
    assert count / 4 < refused < count


def test_a_missing_table_is_reported_where_the_scenario_names_it(write):
    write("parts.csv", "part,mtbf\npump,100\n")
    with pytest.raises(shipram.InputError, match=r"a\.yaml:3: fmea\.table: .*mean 'parts\.csv'"):
        shipram.load(write("a.yaml", "format: 1\nfmea:\n  table: prats.csv\n"))


def _chain_of_gates(count):
    gates = "".join(
        f"G{i} {'or' if i % 2 else 'and'} E{i} G{i + 1}; E{i} prob=0.5;\n" for i in range(count)
    )
    return f"toplevel G0; {gates} G{count} prob=0.5;"


@pytest.mark.slow
def test_ten_thousand_gates_in_a_chain_are_solved(write):
    tree = shipram.load(write("deep.dft", _chain_of_gates(10_000)), time=1)
    tree = tree.with_measures([{"measure": "unavailability", "of": "G0"}])
    assert shipram.solve(tree)[0].value == pytest.approx(1 / 3)  # p = (1/2 + p/2) / 2
    simulated = shipram.simulate(tree, runs=200, confidence=1 - 1e-6)[0]
    assert simulated.low < 1 / 3 < simulated.high


HOSTILE = {
    "aliases.yaml": "a0: &a0 [x, x]\n"
    + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40)),
    "nested.yaml": "[" * 100_000,
    "nested.xml": "<opsa-mef>" + "<and>" * 100_000,
    "laughs.xml": (
        '<!DOCTYPE a [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><opsa-mef>&b;</opsa-mef>'
    ),
    "huge.yaml": "#" * 40_000_000,
    "long.yaml": "a: [" + "1, " * 3_000_000 + "]",
}


@pytest.mark.skipif(sys.platform != "linux", reason="sets a limit on memory")
def test_oversized_files_are_refused_under_a_memory_cap(write):
    files = [str(write(name, text)) for name, text in HOSTILE.items()]
    script = (
        "import resource, sys; from shipram.cli import main; import shipram.cli.actions\n"
        "resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))\n"
        "print([main(['check', file]) for file in sys.argv[1:]])"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, *files], capture_output=True, text=True, timeout=120
    )
    assert done.stdout.strip() == str([2] * len(files)), done.stderr
