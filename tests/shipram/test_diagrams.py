"""Diagrams are legible at the size of a real plant, and say what the logic says."""

import random
import re
from itertools import product
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from support.building import ask, unit
from support.geometry import flaws, names_in_boxes

import shipram
from shipmodel.derived.copies import copies_in
from shipram.presentation.diagrams import blocks
from shipram.presentation.diagrams.drawing import NO_MARKS, Box, Drawing, Label, Shape
from shipram.presentation.diagrams.events import event_of
from shipram.presentation.diagrams.painting import paint

FLAT_PLANT = Path(__file__).parents[2] / "benchmarks" / "workloads" / "dp2_plant.yaml"
LONG = "sea_water_cooling_pump_with_a_very_long_name_" + "W" * 30


def test_the_judge_of_diagrams_sees_each_flaw():
    box = Box.around("pump")
    narrow = Box(("a long name",), (), width=20, height=16, x=60)
    drawing = Drawing(
        120, 40, [box, box.at(5, 5), narrow], labels=[Label("beyond the edge", 100, 25)]
    )
    found = " ".join(flaws(paint(drawing)))
    assert all(words in found for words in ("boxes overlap", "crosses a box", "cut off"))


@pytest.mark.parametrize(
    ("plant", "diagram"),
    [
        *product(["dp2_plant"], ["blocks", "tree", "supply", "capacity"]),
        *product([FLAT_PLANT], ["blocks", "tree", "supply"]),
        ("patrol_manned", "blocks"),
        ("network_7", "supply"),
        ("degradation", None),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_nothing_overlaps_or_is_clipped(plant, diagram):
    scenario = shipram.load(plant) if plant is FLAT_PLANT else shipram.example(plant)
    assert flaws(shipram.draw(scenario, diagram=diagram)) == []


@pytest.mark.parametrize("diagram", ["blocks", "tree", "supply"])
def test_170_unlike_components_are_all_drawn_with_their_whole_names(diagram):
    names = [f"{LONG if i % 17 == 0 else 'unit'}_{i}" for i in range(170)]
    parts = {name: unit(1e-4 * (i + 1), 0.1) for i, name in enumerate(names)}
    if diagram == "supply":
        for i, name in enumerate(names[1:], 1):
            parts[name] |= {"needs": {f"kind {i % 3}": names[(i - 1) // 3]}}
    trains = {f"train{k}": {"all": names[k::10]} for k in range(10)}
    scenario = shipram.build(
        components=parts,
        functions=trains | {"top": {"at_least": 8, "of": list(trains)}},
        measures=ask("top", "mttf"),
    )
    ax = shipram.draw(scenario, diagram=diagram)
    shown = {re.sub(r"\d+ %$", "", words) for words in names_in_boxes(ax)}
    assert flaws(ax) == []
    assert [name for name in names if not any(each.startswith(name) for each in shown)] == []


@pytest.mark.parametrize("diagram", ["blocks", "tree"])
def test_a_module_is_folded_and_its_insides_are_drawn_once(diagram):
    plant = shipram.example("dp2_plant")
    ax = shipram.draw(plant, diagram=diagram, of="position")
    shown = " ".join(names_in_boxes(ax))
    titles = " ".join(text.get_text() for text in ax.texts)
    assert "dg1 (dg2, dg3 and dg4 are built alike)" in titles
    assert "dg1_engine" in shown and "dg2_engine" not in shown
    copies = {name: names for names in copies_in(plant).values() for name in names}
    missing = (
        p.name
        for p in plant.components
        if not any(c in shown for c in copies.get(p.name, [p.name]))
    )
    # The inside of a supply loop is left to the supply network.
    assert set(missing) <= {"bus_tie"}


def test_only_the_weak_part_is_shaded():
    ax = shipram.draw(shipram.example("cooling"), diagram="supply")
    fills = [each.get_facecolor() for each in ax.patches if each.get_gid() == "box"]
    blues = dict(
        zip((name[:2] for name in names_in_boxes(ax)), (fill[2] for fill in fills), strict=True)
    )
    assert blues["dg"] < 0.5 and blues["pu"] > 0.9


def test_a_drawing_fits_the_axis_that_it_is_given():
    ax = Figure(figsize=(5, 5)).subplots()
    assert shipram.draw(shipram.example("rankine_4"), ax=ax) is ax
    assert flaws(ax) == []


def _random_logic(rng, kinds):
    parts = {f"e{i}": {"failure": {"probability": 0.1}} for i in range(6)}
    names, gates = list(parts), {}
    for i in range(6):
        kind, inputs = rng.choice(kinds), rng.sample(names, 3)
        spelt = {"vote": {"vote": 2, "of": inputs}, "between": {"between": [1, 2], "of": inputs}}
        fewer = {"not": 1, "iff": 2, "imply": 2}.get(kind, 3)
        gates[f"g{i}"] = spelt.get(kind, {kind: inputs[:fewer]})
        names.append(f"g{i}")
    return gates, shipram.build(components=parts, gates=gates, measures=ask("g5", "mttf"))


def _is_down(gates, name, failed):
    """By the meaning that the manual gives each gate."""
    if name not in gates:
        return name in failed
    kind, given = next(iter(gates[name].items()))
    down = [_is_down(gates, each, failed) for each in gates[name].get("of", given)]
    count = sum(down)
    return {
        "and": all(down),
        "or": any(down),
        "vote": count >= 2,
        "between": 1 <= count <= 2,
        "not": not count,
        "nor": not count,
        "nand": not all(down),
        "xor": count % 2 == 1,
        "iff": count != 1,
        "imply": not down[0] or down[-1],
    }[kind]


def _failures():
    return ({f"e{i}" for i in range(6) if bits >> i & 1} for bits in range(64))


def test_the_symbols_of_a_tree_mean_what_its_gates_do():
    def occurs(scenario, name, failed):
        event = event_of(scenario, name)
        if event.shape is Shape.BASIC:
            return name in failed
        count = sum(occurs(scenario, each, failed) for each in event.inputs)
        if event.text == "=":
            fewest, *most = map(int, re.findall(r"\d+", event.note))
            plain = fewest <= count <= (most or [fewest])[0]
        elif event.text:
            plain = count >= int(event.text.partition("/")[0])
        else:
            plain = count == len(event.inputs) if event.shape is Shape.AND else count > 0
        return plain != event.is_negated

    rng = random.Random(1)
    for _ in range(25):
        kinds = ["and", "or", "vote", "between", "not", "nor", "nand", "xor", "iff", "imply"]
        gates, scenario = _random_logic(rng, kinds)
        for failed in _failures():
            assert occurs(scenario, "g5", failed) == _is_down(gates, "g5", failed), gates


def test_a_path_runs_through_the_blocks_exactly_while_the_function_is_up():
    def has_path(structure, name, failed):
        def is_up(block):
            if block.box.is_folded:
                return has_path(structure, block.opens[0], failed)
            return block.box.lines[0] not in failed

        return all(
            sum(all(map(is_up, branch)) for branch in stage.branches)
            >= (int(re.search(r"(\d+) of", stage.rule)[1]) if stage.rule else 1)
            for stage in structure.stages(name, 0)
        )

    rng = random.Random(2)
    for _ in range(15):
        gates, scenario = _random_logic(rng, ["and", "or", "vote"])
        structure = blocks._Structure(scenario, "g5", NO_MARKS)
        for failed in _failures():
            assert has_path(structure, "g5", failed) != _is_down(gates, "g5", failed), gates


def test_a_priority_gate_gets_its_symbol_and_no_blocks():
    parts = dict.fromkeys("ab", unit(0.1))
    tree = shipram.build(components=parts, gates={"top": {"priority_and": ["b", "a"]}})
    event = event_of(tree, "top")
    assert (event.shape, event.inputs) == (Shape.PRIORITY_AND, ("b", "a"))
    with pytest.raises(shipram.NotComputable, match="draw the tree"):
        shipram.draw(tree, diagram="blocks")


def test_the_command_names_what_it_cannot_draw(command):
    command("example", "cooling")
    words = "draw", "cooling.yaml", "-o", "a.svg", "--diagram"
    assert command(*words, "tree", "--of", "pump1")[0] == 0
    status, _, err = command(*words, "block")
    assert status == 2 and "Did you mean 'blocks'" in err
    assert "no `capacities`" in command(*words, "capacity")[2]
