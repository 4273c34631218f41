"""The targets that a scenario states, and how `validate` enforces them."""

from xml.etree import ElementTree

import pytest
from support.building import ask, unit

import shipram

# In the long run it is up for 10/11 of the time, and fails once in 110 h.
PUMP = """\
format: 1
components: {pump: {failure: {mean: 100}, repair: {mean: 10}}}
measures: [{measure: mttf, of: pump}]
targets: [%s]
"""
MET = "{measure: steady_availability, of: pump, at_least: 90 %}"
MISSED = "{measure: mttf, of: pump, at_least: 5 d}"


def outcomes(found):
    return [target["met"] for target in found.about["targets"]]


@pytest.mark.parametrize(
    ("target", "is_met"),
    [
        (MET, True),
        (MISSED, False),
        ("{measure: mttf, of: pump, at_least: 100}", True),
        ("{measure: failure_frequency, of: pump, at_most: 80 / y}", True),
        ("{measure: failure_frequency, of: pump, at_most: 79 / y}", False),
    ],
)
def test_a_target_is_held_against_the_exact_value(write, target, is_met):
    found = shipram.validate(write("a.yaml", PUMP % target), runs=200)
    assert outcomes(found) == [is_met]
    assert found.passed() is is_met


def test_a_missed_target_fails_the_command_and_its_junit_case(command, write):
    file = write("a.yaml", PUMP % f"{MET}, {MISSED}")
    status, out, _ = command("validate", file, "--runs", 200, "--junit", "j.xml", "-o", "v.json")
    assert status == 1 and "Of 2 targets, 1 is missed, 1 is met." in out
    cases = ElementTree.parse("j.xml").iter("testcase")
    failed = [case.get("name") for case in cases if case.find("failure") is not None]
    assert failed == ["target: mttf of pump: at least 120 h"]
    saved = shipram.load_results("v.json")
    assert not saved.passed() and "at least 120 h" in repr(saved)
    with pytest.raises(AssertionError, match="Not every target is met"):
        shipram.assert_agrees(file, strict=False, runs=200)


def test_an_interval_that_holds_the_target_decides_nothing():
    def judged(least):
        parts = dict.fromkeys("ab", unit(0.01, 0.1, crew="one"))
        scenario = shipram.build(
            crews={"one": 1},
            components=parts,
            functions={"both": {"all": list(parts)}},
            measures=ask("both", "steady_availability"),
            targets=[{"measure": "steady_availability", "of": "both", "at_least": least}],
            no_exact="the limit on states",
        )
        return shipram.validate(
            scenario, runs=100, neighbours=False, limits=shipram.Limits(states=1)
        )

    exact = 1 / (1 + 2 * 0.1 + 2 * 0.1**2)  # the machine repairman
    assert outcomes(judged(exact - 0.1)) == [True]
    assert outcomes(judged(exact + 0.1)) == [False]
    undecided = judged(exact)
    assert outcomes(undecided) == [None]
    assert undecided.passed() and not undecided.passed(strict=True)


def test_a_narrowed_question_keeps_its_own_targets_and_names_the_others(command, write):
    file = write("a.yaml", PUMP % f"{MET}, {MISSED}")
    words = "validate", file, "--runs", 200, "--measure"
    status, out, _ = command(*words, "steady_availability")
    assert status == 0 and "targets that are not checked" in out
    assert command(*words, "mttf")[0] == 1


def test_targets_change_no_hash_and_no_other_command(write):
    plain = shipram.load(write("plain.yaml", PUMP.partition("targets")[0]))
    stated = shipram.load(write("stated.yaml", PUMP % MET))
    assert stated.digest == plain.digest and len(shipram.solve(stated)) == 1


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ("{measure: steady_availability, of: pump, at_least: 99}", "0.99 or 99 %"),
        ("{measure: mttf, of: pump}", "'at_least' or 'at_most'"),
        ("{measure: mttf, of: pmp, at_least: 1}", "Did you mean 'pump'"),
        ("{measure: downtime, of: pump, at_most: 1}", "add 'horizon'"),
    ],
)
def test_a_bad_target_is_refused_with_its_line(write, target, words):
    with pytest.raises(shipram.InputError, match=words) as refusal:
        shipram.load(write("a.yaml", PUMP % target))
    assert "a.yaml:4" in str(refusal.value)


def powered(rating, measure, limit):
    return shipram.build(
        {
            "format": 1,
            "horizon": 100,
            "parameters": {"length": 7},
            "components": {"g": unit(0.01, 0.1) | {"capacity": rating}},
            "capacities": {"p": {"sum": ["g"], "demand": rating}},
            "measures": ask("p", measure),
            "targets": [{"measure": measure, "of": "p", "at_most": limit}],
        }
    )


@pytest.mark.parametrize(
    ("rating", "measure", "limit", "value"),
    [
        ("500 kW", "shortfall", "5 MWh", 5000),
        ("500 kW", "shortfall", "$length MW × h", 7000),
        ("500 kW", "shortfall", "$length", 7),
        ("2 MW", "shortfall", "500 kWh", 0.5),
        ("2 MW", "mean_capacity", "500 kW", 0.5),
        ("2 t/h", "mean_capacity", "48 t/d", 2),
        ("2 t/d", "mean_capacity", "1 t/h", 24),
        ("2 t/d", "shortfall", "1 t/h × h", 24),
    ],
)
def test_a_target_of_a_capacity_is_converted_to_its_unit(rating, measure, limit, value):
    assert powered(rating, measure, limit).targets[0].value == pytest.approx(value)


@pytest.mark.parametrize(
    ("rating", "measure", "limit", "message"),
    [
        ("500 kW", "shortfall", "5 MW", "is in kW × h"),
        ("500 kW", "mean_capacity", "5 MWh", "is in kW"),
        ("500 kW", "mean_capacity", "5 kVA", "is in kW"),
        (500, "shortfall", "5 MWh", "has no unit"),
    ],
)
def test_a_target_in_a_unit_that_does_not_fit_is_refused(rating, measure, limit, message):
    with pytest.raises(shipram.InputError, match=message):
        powered(rating, measure, limit)


@pytest.mark.parametrize(
    ("second", "demand", "limit", "is_in_doubt"),
    [
        ("1 MW", "2 MW", 600, False),
        ("500 kW", "2 MW", 600, True),
        ("1 MW", "2000 kW", 600, True),
        ("500 kW", "2 MW", "600 MW × h", False),
    ],
)
def test_a_target_without_a_unit_warns_if_the_capacity_has_several(
    second, demand, limit, is_in_doubt
):
    plant = shipram.build(
        horizon=100,
        components={"a": unit(0.01, capacity="2 MW"), "b": unit(0.01, capacity=second)},
        capacities={"board": {"sum": ["a", "b"]}, "p": {"min": ["board"], "demand": demand}},
        targets=[{"measure": "shortfall", "of": "p", "at_most": limit}],
    )
    assert plant.targets[0].value == 600
    assert any("write '600 MW × h'" in warning for warning in plant.warnings) == is_in_doubt
