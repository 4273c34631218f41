"""Tables of edges and of transitions are read with the same care as FMEA tables."""

import pytest
from support.building import ask

import shipram


@pytest.mark.parametrize(
    ("key", "rows", "words"),
    [
        ("edges", "from,to,type|dg,board,POWER|shaft,board,power", "commodity 'power' differs"),
        ("edges", "from,to,type|dg,Main board,power|mainboard,pump,power", "node 'mainboard'"),
        ("transitions", "from,to,rate|good,worn,1|WORN,good,3", "state 'WORN' differs .* B2"),
    ],
)
def test_a_second_spelling_in_edges_and_transitions_is_refused(write, key, rows, words):
    table = {key: write("table.csv", rows.replace("|", "\n"))}
    keys = {"network": table} if key == "edges" else {"chain": table | {"start": "good"}}
    with pytest.raises(shipram.InputError, match=words):
        shipram.build(keys)


@pytest.mark.parametrize(
    "rows",
    [
        "from,to,rate,unit|good,worn,24,per day|worn,good,3,1/h",
        "from,to,rate|,,x10^-3/h|good,worn,1000|worn,good,3k|Source: illustrative",
    ],
)
def test_the_units_of_transitions_count_too(write, rows):
    chain = {"start": "good", "transitions": write("table.csv", rows.replace("|", "\n"))}
    scenario = shipram.build(chain=chain, measures=ask("good", "steady_availability", "mttf"))
    assert [row.value for row in shipram.solve(scenario)] == pytest.approx([0.75, 1])
