from xml.etree import ElementTree

import pytest
from scipy import stats
from support import coverage, faults
from support.building import ask, assert_simulation_holds, unit

import shipram
from shipmodel.model.measures import Printed
from shipram import Row
from simulator.simpy_engine.unit import Unit
from simulator.statistics import intervals
from validation import harness
from validation.verdicts import judge

NO_METHOD = """\
format: 1
components: {a: {failure: {fixed: 1}}, b: {failure: {rate: 1}}}
functions: {t: {standby: [b, a], dormancy: 0.5}}
measures: [{measure: mttf, of: t}]
"""


def verdict(exact, low, high, **keys):
    simulated = Row("availability", "a", value=(low + high) / 2, low=low, high=high, runs=1000)
    return judge(Row("availability", "a", value=exact, **keys), simulated, simulated, True, 0.05)


def test_the_three_verdicts():
    assert verdict(0.9, 0.898, 0.904)[0] == "agrees"
    assert verdict(0.9, 0.901, 0.904)[0] == "disagrees"
    assert verdict(0.9, 0.88, 0.92)[::2] == ("inconclusive", 16_000)


def test_the_tolerance_applies_to_the_smaller_side():
    assert verdict(0.9999, 0.998, 0.99999)[0] == "inconclusive"


def test_a_bracket_is_compared_as_a_range():
    def against(low, high):
        simulated = Row("unavailability", "a", value=0.1, low=0.099, high=0.101, runs=1000)
        return judge(
            Row("unavailability", "a", value=(low + high) / 2, low=low, high=high, bracket=True),
            simulated,
            simulated,
            True,
            0.05,
        )[0]

    assert [against(0.1005, 0.104), against(0.102, 0.104), against(0.05, 0.2)] == [
        "agrees",
        "disagrees",
        "inconclusive",
    ]


def test_a_printed_value_must_match_or_carry_its_reason():
    for value, reason, expected in (
        (0.90, None, "agrees"),
        (0.91, None, "disagrees"),
        (0.91, "a misprint", "agrees"),
    ):
        assert (
            verdict(0.904, 0.902, 0.906, printed=Printed(value, 0.01, "a paper", reason))[0]
            == expected
        )


def test_no_exact_method_is_no_second_opinion_unless_declared(command, write):
    status, text, _ = command("validate", write("a.yaml", NO_METHOD))
    assert status == 0 and "share their random numbers" in text
    assert command("validate", "a.yaml", "--strict", "--junit", "out.xml")[0] == 3
    assert ElementTree.parse("out.xml").getroot().get("failures") == "1"
    assert (
        command(
            "validate", write("b.yaml", NO_METHOD + "no_exact: a fixed life in standby"), "--strict"
        )[0]
        == 0
    )


def test_no_exact_also_excuses_an_inconclusive_numerical_row(command, write):
    solvable = NO_METHOD.replace("[b, a], dormancy: 0.5", "[a, b]")
    for declared, status in (("", 3), ("no_exact: a fixed life in standby", 0)):
        file = write("a.yaml", solvable + declared)
        found = command("validate", file, "--strict", "--runs", 20, "--json")
        assert (found[0], found[1]["results"][0]["verdict"]) == (status, "inconclusive")


def test_a_disagreement_exits_with_1_and_explains_itself(command, write):
    file = write(
        "a.yaml",
        "format: 1\ncomponents: {a: {failure: {mean: 10}}}\n"
        "measures: [{measure: mttf, of: a, printed: {value: 12, source: a book}}]",
    )
    assert command("validate", file)[0] == 1
    with pytest.raises(
        AssertionError, match=r"(?s)1 of 1 rows.*mttf of a: the printed value 12 \(a book\)"
    ):
        shipram.assert_agrees(file)


def test_a_defect_in_one_engine_is_caught(monkeypatch):
    monkeypatch.setattr(Unit, "ageing_pace", lambda self: 1.5)
    assert (
        "two engines differ"
        in shipram.validate(shipram.example("rankine_1"), runs=500).row("mean_availability").reason
    )


def test_the_exact_value_never_feeds_the_simulation(monkeypatch):
    scenario = shipram.build(
        horizon=10, components={"a": unit(0.1, 1)}, measures=ask("a", "availability")
    )
    honest = shipram.validate(scenario)[0]
    monkeypatch.setattr(harness, "solve_rows", lambda *_: [Row("availability", "a", 10, value=0.5)])
    misled = shipram.validate(scenario)[0]
    assert (misled.compiled, misled.simpy, misled.verdict) == (
        honest.compiled,
        honest.simpy,
        "disagrees",
    )


def test_validation_turns_to_importance_sampling():
    assert all(
        row.compiled.effective_runs for row in shipram.assert_agrees(shipram.example("rare_outage"))
    )


def test_a_whole_curve_keeps_the_false_alarm_rate():
    scenario = shipram.build(
        components={"a": unit(0.1, 1)}, measures=ask("a", "availability", at=range(5, 205, 5))
    )
    alarms = sum(
        shipram.validate(scenario, runs=100, false_alarm=0.1, seed=seed).verdict == "disagrees"
        for seed in range(30)
    )
    assert alarms <= stats.binom.isf(1e-4, 30, 0.1)


@pytest.mark.parametrize("name", list(faults.FAULTS)[::3])
@pytest.mark.slow
def test_planted_faults_are_caught(name):
    assert faults.is_caught(*faults.planted(name), seed=0)


@pytest.mark.parametrize("right", [faults.MANNED, faults.SUPPLIED, faults.EARLY, faults.IN_TURN])
def test_the_formulas_for_planned_turns_agree_where_no_fault_is_planted(right):
    scenario = shipram.build(right)
    assert_simulation_holds(scenario, [scenario.measures[0].printed.value], runs=100_000)


@pytest.mark.parametrize("mode", [*coverage.MODES, "100 runs, probed"])
@pytest.mark.slow
def test_intervals_cover(mode):
    found = coverage.intervals(coverage.pair(1e-2), mode, range(100))
    assert min(each.coverage for each in found.values()) >= stats.binom.ppf(1e-4, 100, 0.95) / 100


def test_cheap_tests_do_not_hide_a_dear_repair_that_no_run_saw():
    found = coverage.intervals(coverage.kept_up(1e-6), "100 runs", range(20))
    assert min(each.coverage for each in found.values()) >= stats.binom.ppf(1e-4, 20, 0.95) / 20


PINNED = """\
format: 1
components: {a: {failure: {mean: 10}}, b: {failure: {mean: 10}}}
measures:
  - {measure: mttf, of: a, printed: {value: 12, source: design review}}
  - {measure: reliability, of: b, at: 5}
"""


@pytest.mark.parametrize(
    "narrowed", [["--of", "a"], ["--measure", "mttf"], ["--of", "a", "--measure", "mttf"]], ids=str
)
def test_narrowing_the_question_keeps_a_printed_value(command, write, narrowed):
    assert command("validate", write("a.yaml", PINNED), *narrowed, "--runs", 500)[0] == 1


def test_a_report_fails_on_a_disagreement_only_if_strict(command, write):
    words = ["report", write("a.yaml", PINNED), "-o", "a.html", "--runs", 100]
    assert (command(*words)[0], command(*words, "--strict")[0]) == (0, 1)


@pytest.mark.parametrize("failure", [1e-6, 0], ids=["rounds to 1", "is 1"])
def test_two_runs_confirm_nothing(failure):
    parts = dict.fromkeys("abc", unit(failure, 1) if failure else {})
    scenario = shipram.build(
        components=parts,
        functions={"t": {"any": list(parts)}},
        measures=ask("t", "availability", at=100),
    )
    assert shipram.validate(scenario, runs=2).verdict == "inconclusive"
    assert shipram.validate(scenario, runs=1000).verdict == (
        "inconclusive" if failure else "agrees"
    )


def test_no_exact_does_not_excuse_a_row_that_nothing_computed(command, write):
    file = write(
        "a.yaml", NO_METHOD.replace("mttf", "mean_up_time") + "no_exact: a fixed life in standby"
    )
    status, found, _ = command("validate", file, "--strict", "--json")
    assert status == 3 and "nor was it simulated" in found["results"][0]["reason"]


def test_a_wide_error_on_the_exact_side_is_inconclusive():
    assert verdict(0.9, 0.898, 0.904, error=1e-4)[0] == "agrees"
    assert verdict(0.9, 0.898, 0.904, error=0.02)[0] == "inconclusive"


def test_an_interrupted_validation_confirms_nothing():
    def interrupt_simpy(title, done, total):
        if title.startswith("simpy") or "SimPy" in title:
            raise KeyboardInterrupt

    found = shipram.validate(shipram.example("rankine_1"), progress=interrupt_simpy)
    assert found.about["interrupted"] and found.verdict == "inconclusive" and not found.passed()
    assert "nothing is confirmed" in repr(found)


@pytest.mark.parametrize("count", [998, 999, 1000, 1001])
def test_the_interval_of_a_proportion_holds_at_a_billion_runs(count):
    found = intervals.proportion(count, 10**9, 0.05)
    poisson = stats.gamma.ppf(0.025, count) / 1e9, stats.gamma.ppf(0.975, count + 1) / 1e9
    assert (found.low, found.high) == pytest.approx(poisson, rel=1e-5)
