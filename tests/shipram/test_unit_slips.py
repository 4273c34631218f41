"""Values whose unit is probably a slip: each gets a warning or an error with its fix."""

import pytest
from support.building import repaired
from support.small_plants import with_life

import shipram

PUMP = repaired(1000, 10)


@pytest.mark.parametrize(
    ("value", "ends", "words"),
    [
        ("2 y", [1, 3], "as in [1 y, 3 y]"),
        ("2 y", [1, "3 y"], "as in [1 y, 3 y]"),
        ("2 * 1 y", [1, 3], "as in [1 y, 3 y]"),
        ("2 / y", [1, 3], "as in [1 / y, 3 / y]"),
        ("20 per million hours", [10, 30], "as in [10 per million hours,"),
        ("5 %", [1, 10], "as in [1 %, 10 %]"),
        ("5 %", [0, 10], "as in [0, 10 %]"),
        ("2 y", [8760, 30000], "as in [8760 h, 30000 h]"),
        ("2 y", ["1 / y", "3 / y"], "another kind of unit"),
        ("2 y", ["1 d", "3 d"], "does not hold"),
        (2, ["1 y", "3 y"], "does not hold"),
        ("2 y", [0, "3 y"], None),
        ("2 y", ["6 months", "730 d"], None),
        ("1000 h", [500, 2000], None),
        ("5 %", [0, 1], None),
        (17520, ["1 y", "3 y"], None),
    ],
)
def test_a_range_and_the_unit_of_its_value(value, ends, words):
    parameters = {"x": {"value": value, "range": ends}}
    found = shipram.build(parameters=parameters, components={"pump": PUMP}).warnings
    assert [words in each and "parameters.x.range" in each for each in found] == [True] * bool(
        words
    )


@pytest.mark.parametrize(
    ("words", "is_slip"),
    [
        ("solve --set life=30", True),
        ("solve --set life=30h", False),
        ("solve --set life=900", False),
        ("sweep --exact-only --vary life=30,90", True),
        ("sweep --exact-only --vary life=30:90d:3", True),
        ("sweep --exact-only --vary life=1d:3d:3", False),
        ("sweep --exact-only --vary life=1d,2d", False),
        ("tornado --range life=30:90", True),
        ("tornado --range life=1d:3d", False),
        ("sobol --samples 8 --range life=30:90", True),
        ("uncertainty --samples 16 --range life=30:90", True),
        ("optimise --vary life=30:90", True),
    ],
)
def test_values_on_the_command_line_that_lack_their_unit(command, words, is_slip):
    name, *options = words.split()
    options += ["--workers", 1] * (name != "solve")
    shipram.convert(with_life("50 d"), "pump.yaml")
    status, answer, _ = command(name, "pump.yaml", *options, "--json")
    assert status == 0
    assert ["'30 d'" in each and "pump.yaml:" in each for each in answer["warnings"]] == [
        True
    ] * is_slip


def test_a_modules_parameter_and_a_law_that_lack_their_unit():
    skid = {"parameters": {"life": "2 y"}, "components": {"a": {"failure": {"mean": "$life"}}}}
    use = {"module": "skid", "parameters": {"life": 3}}
    assert "'3 y'" in shipram.build(modules={"skid": skid}, components={"u": use}).warnings[0]
    share = {"value": "5 %", "law": {"normal": {"sd": 2}}}
    assert "'2 %'" in shipram.build(parameters={"p": share}, components={"a": PUMP}).warnings[0]


def test_a_share_that_cannot_be_added_says_to_multiply():
    pump = {"failure": {"mean": "8 h + $more"}}
    with pytest.raises(shipram.InputError, match="different units. To add a share, multiply"):
        shipram.build(parameters={"more": "10 %"}, components={"pump": pump})


@pytest.mark.parametrize(
    ("life", "hours", "is_slip"),
    [
        ("8 h + 10 %", 8.1, True),
        ("$work - 10 %", 9.9, True),
        ("0.5 + 10 %", 0.6, True),
        ("max(8 h, 10 %)", 8, True),
        ("(8 h + 10 %) * 2", 16.2, True),
        ("(1000 + 10 %) * 1 h", 1000.1, True),
        ("8 h * (1 + 10 % + 5 %)", 9.2, False),
        ("$work + 10 % * $work", 11, False),
        ("8000 * 110 %", 8800, False),
        ("8000 + 2 * 10 %", 8000.2, True),
        ("8000 h + 10 % / 2", 8000.05, True),
        ("8000 * (1 + 2 * 10 %)", 9600, False),
        ("8000 * 10 % + 50", 850, False),
    ],
)
def test_a_percentage_added_to_a_time_keeps_its_meaning_and_warns(life, hours, is_slip):
    found = shipram.solve(with_life(life))
    assert found[0].value == pytest.approx(hours)
    assert ["percentage" in each for each in found.about["warnings"]] == [True] * is_slip
