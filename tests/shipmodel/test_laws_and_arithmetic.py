"""Laws as data books give them, units, and arithmetic on parameters."""

import pytest
from scipy import stats
from support.building import ask, assert_simulation_holds, exact

import shipram
from shipmodel.readers.units import rate_unit, time_unit

PARAMETERS = {"k": 2, "life": "2 y", "hours": 50, "f": "25 %", "twice": "2 * $life", "a-b": 7}


def law_of(written):
    return shipram.build(parameters=PARAMETERS, components={"a": {"failure": written}}).components[
        0
    ]


@pytest.mark.parametrize(
    ("written", "reference"),
    [
        ({"weibull": {"shape": 0.7, "mean": 100}}, 100),
        ({"weibull": {"shape": 3, "mean": 100, "shift": 30}}, 100),
        ({"lognormal": {"mean": 100, "sigma": 1.2}}, 100),
        ({"lognormal": {"mean": "5 d", "error_factor": 3}}, 120),
        ({"normal": {"mean": 10, "sd": 8}}, stats.truncnorm(-1.25, 99, 10, 8).mean()),
        ({"triangular": [2, 4, 12]}, 6),
    ],
)
def test_a_life_has_its_mean(written, reference):
    keys = {"components": {"a": {"failure": written}}, "measures": ask("a", "mttf")}
    assert exact(**keys) == pytest.approx([reference], rel=1e-9)
    assert_simulation_holds(shipram.build(keys), [reference])


def test_an_error_factor_is_the_95th_percentile_over_the_median():
    pump = {"failure": {"lognormal": {"median": 10, "error_factor": 3}}}
    found = exact(components={"a": pump}, measures=ask("a", "unreliability", at=[10, 30]))
    assert found == pytest.approx([0.5, 0.95])


@pytest.mark.parametrize(
    "repair", [{"triangular": [2, 4, 12]}, {"normal": {"mean": 6, "sd": 3, "shortest": 2}}]
)
def test_such_repair_times_are_solved_over_time(repair):
    life = {"normal": {"mean": 30, "sd": 10}}
    measures = ask("a", "availability", "mean_availability", "failures", "steady_availability")
    assert_simulation_holds(
        shipram.build(
            horizon=70, components={"a": {"failure": life, "repair": repair}}, measures=measures
        ),
        runs=40_000,
    )


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("500 FIT", 5e-7),
        ("20 per million hours", 2e-5),
        ("20 / 1e6 h", 2e-5),
        ("20 fpmh", 2e-5),
        ("2 per 10^6 h", 2e-6),
        ("3 / month", 3 / 730),
        ("1 / $life", 1 / 17520),
        ("(1 - $f) / $twice", 0.75 / 35040),
        ("$k * 500 FIT", 1e-6),
        ("$k / y + 1 / 2 y", 2.5 / 8760),
        ("$k per million hours", 2e-6),
        ("1 / ($hours + 1 d)", 1 / 74),
        ("2 ^ -$k ^ 2", 1 / 16),
        ("-$k ** 2 + 12 / 2 / 3 * 4 - 1", 3),
        ("$a-b", 7),
        ("1 / 4000", 1 / 4000),
    ],
)
def test_rates_and_arithmetic(text, rate):
    assert law_of({"rate": text}).failure.rate == pytest.approx(rate, rel=1e-12)


def test_setting_a_parameter_reaches_those_that_are_made_of_it():
    pump = {"failure": {"mean": "$twice + 4000 * $k"}}
    scenario = shipram.build(parameters=PARAMETERS, components={"a": pump})
    changed = scenario.with_parameters({"life": 100, "k": 0.5})
    assert shipram.solve(changed).row("mttf", "a").value == pytest.approx(2200)
    assert changed.notes == ()


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ({"mean": "4000 * k"}, r"'k' is no unit; a parameter is written as \$k"),
        ({"mean": "4000 * $kk"}, "unknown parameter 'kk'. Did you mean 'k'"),
        ({"mean": "$life + 2 FIT"}, "different units"),
        ({"mean": "1 / $life"}, "is a rate, where a time belongs"),
        ({"rate": "$k * $life"}, "is not a rate"),
        ({"mean": "$life d"}, "has a unit already"),
        ({"mean": "1 / ($k - 2)"}, "divides by 0"),
        ({"mean": "9 ^ 9 ^ 9 ^ $k"}, "too large"),
        ({"mean": "($k + 1"}, "never closed"),
        ({"mean": "$k $k"}, "expected one of"),
        ({"mean": "$k * __import__('os')"}, "has no meaning"),
        ({"mean": "(" * 500 + "$k"}, "too long"),
        ({"mean": "12-8"}, "ambiguous"),
        ({"mean": "1 - $k"}, r"greater than 0, not 1 - \$k = -1"),
        ({"weibull": {"shape": 2, "scale": 1, "mean": 1}}, "either 'scale' or 'mean'"),
        ({"weibull": {"shape": 2, "mean": 5, "shift": 9}}, "includes the shift"),
        ({"lognormal": {"mean": 5}}, "either 'sigma' or 'error_factor'"),
        ({"lognormal": {"mean": 5, "error_factor": 1}}, "must be above 1"),
        ({"normal": {"mean": 5, "sd": 1, "shortest": 6}}, "below the mean"),
        ({"triangular": [1, 5, 3]}, "shortest, likeliest, longest"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_mistakes_are_named(written, words):
    with pytest.raises(shipram.InputError, match=f"components.a.failure.*{words}"):
        law_of(written)


def test_parameters_cannot_be_defined_by_each_other():
    with pytest.raises(shipram.InputError, match=r"\$b -> \$a -> \$b"):
        shipram.build(parameters={"a": "$b + 1", "b": "2 * $a"}, components={"pump": {}})


UNITS = {
    1: "h | Hrs. | in hours | running hours | op. hrs",
    1e3: "kh | k hours | 1000 h | x1000 h | hours x 1,000 | thousands of hours | '000 h | 10³ h",
    1e6: "million hours | Mh | 10^6 h | 1E6 hrs | 1,000,000 operating hours",
    None: "m | M | cycles | km | 106 h | per h | 5 h | pump | a",
}
RATES = {
    1: "/h | 1/h | h⁻¹ | h-1 | hr^-1 | per hour | failures/hour | f/h",
    1e6: "x10^-6/h | ×10⁻⁶ /h | 1e-6/h | E-06/h | x10-6/hr | 10^-6 h^-1 | /10⁶ h | FPMH"
    " | failures per million hours | per 1,000,000 hrs | per Mh | 1/(10^6 h)",
    1e5: "%/1000 h",
    1e9: "FIT | per billion hours",
    8760: "per annum | /yr | p.a.",
    None: "h | x10^6/h | per 106 hours | per demand | x10^-6 | per km",
}


@pytest.mark.parametrize(("read", "spellings"), [(time_unit, UNITS), (rate_unit, RATES)])
def test_the_spellings_of_units(read, spellings):
    expected = {text: value for value, texts in spellings.items() for text in texts.split(" | ")}
    assert {text: read(text) for text in expected} == pytest.approx(expected)
