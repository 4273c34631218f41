"""Open-PSA's periodic tests: as laws over time, as numbers, and written back."""

import pytest
from support.building import ask, assert_simulation_holds
from support.open_psa import law, needs_scram, one_event, scram

import shipram

# rate, rate in a test, repair rate, interval, first, breaks, duration, online, chance, faulty
FORMS = {
    "renewed": (1e-3, 100, 30),
    "repaired": (1e-3, 0.05, 100, 30),
    "repaired at the rate of failure": (0.01, 0.01, 100, 0),
    "never repaired": (1e-3, 0, 100, 30),
    "out for a test": (1e-3, 5e-3, 0.02, 100, 30, 0.03, 8, 0, 0.9, 0.05),
    "in service": (1e-3, 5e-3, 0.02, 100, 30, 0.03, 8, 1, 0.9, 0.05),
    "a plain long form": (1e-3, 1e-3, 0.02, 100, 0, 0, 8, 1, 1, 0),
}
# Before any test; at the start, middle and end of the first and of a later one; between two.
TIMES = [20, 30, 34, 38, 230, 234, 238, 990]


def value_at(file, time):
    return shipram.solve(shipram.load(file, time=time))[0].value


@needs_scram
@pytest.mark.parametrize("form", FORMS)
def test_the_values_are_scrams_at_every_kind_of_instant(write, form):
    file = write("tree.xml", one_event(law("periodic-test", *FORMS[form])))
    for time in TIMES:
        assert value_at(file, time) == pytest.approx(scram(file, time)["top"], rel=1e-5), time


@pytest.mark.parametrize("form", FORMS)
def test_the_chain_agrees_with_the_formula_that_serves_inside_an_expression(write, form):
    expression = law("periodic-test", *FORMS[form])
    as_law = write("law.xml", one_event(expression))
    as_number = write("number.xml", one_event(f'<mul><float value="1"/>{expression}</mul>'))
    assert "probability" not in str(shipram.load(as_law).notes)
    assert "no law over time" in str(shipram.load(as_number).notes)
    for time in TIMES:
        assert value_at(as_law, time) == pytest.approx(value_at(as_number, time), rel=1e-6), time


@pytest.mark.parametrize("form", ["repaired", "out for a test"])
def test_it_is_a_law_over_time_that_can_be_simulated(write, form):
    tree = shipram.load(write("tree.xml", one_event(law("periodic-test", *FORMS[form]))), time=990)
    asked = tree.with_measures(ask("top", "unavailability", "mean_unavailability", "failures"))
    at_the_end, mean, _ = (row.value for row in shipram.solve(asked))
    assert mean != pytest.approx(at_the_end, rel=0.01)
    assert_simulation_holds(asked)


@pytest.mark.parametrize("form", FORMS)
def test_it_is_written_back_with_the_same_values(write, tmp_path, form):
    file = write("tree.xml", one_event(law("periodic-test", *FORMS[form])))
    shipram.convert(shipram.load(file, time=990), tmp_path / "again.xml")
    for time in (234, 990):
        assert value_at(tmp_path / "again.xml", time) == pytest.approx(value_at(file, time))


@pytest.mark.parametrize("keys", [{"detected": 0.5}, {"test": {"every": 9, "coverage": 0.5}}])
def test_what_no_form_can_say_is_not_written(tmp_path, keys):
    valve = {"failure": {"mean": 500}, "repair": {"mean": 5}, "test": {"every": 100}} | keys
    plant = shipram.build(components={"valve": valve}, functions={"top": {"all": ["valve"]}})
    with pytest.raises(shipram.InputError, match=r"tests .* \(valve\)"):
        shipram.convert(plant, tmp_path / "plant.xml")
