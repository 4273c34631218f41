"""Amounts that are compared with each other may be written in different units."""

import pytest

import shipram


@pytest.mark.parametrize(
    "law",
    [
        {"mean": 50000},
        {"rate": "20 per million hours"},
        {"rate": "0.1752 / y"},
        {"rate": "0.002 % / h"},
        {"rate": "0.00048 / d"},
    ],
)
def test_members_of_a_common_cause_may_spell_their_law_differently(law):
    def unreliability(second):
        plant = shipram.build(
            components={"a": {"failure": {"rate": 2e-5}}, "b": {"failure": second}},
            functions={"pair": {"any": ["a", "b"]}},
            common_cause={"both": {"members": ["a", "b"], "beta": 0.1}},
            measures=[{"measure": "unreliability", "of": "pair", "at": 1000}],
        )
        return shipram.solve(plant)[0].value

    assert unreliability(law) == pytest.approx(unreliability({"rate": 2e-5}))
