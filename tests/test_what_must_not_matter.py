"""Units, names, orders, modules and sheets must change no answer of any study.

Each study gives named figures. Exact ones must be equal but for rounding. Simulated and sampled
ones must overlap once their 95 % intervals are twice as wide, which for two independent normal
estimates fails less than once in ten million. Where designs tie, only the promised value counts.
"""

import json
import math
from functools import cache
from typing import NamedTuple

import pytest
from support.spellings import KILOWATTS, Plant, Spelling

import shipram

ALONE = {"workers": 1}
RUNS = 400
_OF_CAPACITY = ("shortfall", "mean_capacity", "surviving_capacity")


class Figure(NamedTuple):
    value: object
    low: float | None = None
    high: float | None = None


class Case:
    """A plant in one spelling, and the figures of results about it in the plain one's terms."""

    def __init__(self, plant, limits):
        self.plant, self.scenario, self.name = plant, plant.scenario(), plant.names.get
        self.options = {**ALONE, "limits": limits, "runs": RUNS}
        self.kilowatts = KILOWATTS[shipram.redundancy(self.scenario).about["capacities"][0]["unit"]]

    def about(self, measure, of):
        return self.scenario.with_measures([{"measure": measure, "of": self.name(of)}])

    def figures(self, result, *fields, in_kilowatts=(), **tables):
        """The `fields` of a result, and all cells of its `tables` by their naming columns."""
        found = json.loads(
            self.plant.original_names(json.dumps(result.to_dict(), ensure_ascii=False))
        )
        figures = {(field,): self._figure(found, field, field in in_kilowatts) for field in fields}
        for table, (naming, columns) in tables.items():
            for row in found[table]:
                key = (table, *(str(self._figure(row, each).value) for each in naming.split()))
                for column in (each for each in columns.split(", ") if each in row):
                    is_power = column in in_kilowatts or row.get("measure") in _OF_CAPACITY
                    assert (*key, column) not in figures
                    figures[*key, column] = self._figure(row, column, is_power)
        return figures

    def _figure(self, row, column, is_power=False):
        value = row.get(column)
        if isinstance(value, list):
            return Figure(sorted(value))
        if isinstance(value, bool) or not (isinstance(value, int | float) or value == "inf"):
            return Figure(value)
        ends = [row.get(f"{column}_{end}", row.get(end)) for end in ("low", "high")]
        factor = self.kilowatts if is_power else 1
        return Figure(*(None if each is None else factor * float(each) for each in (value, *ends)))


def solve(case):
    return case.figures(shipram.solve(case.scenario), results=("measure of", "value"))


def simulate(case):
    found = shipram.simulate(case.scenario, confidence=0.95, **case.options)
    return case.figures(found, results=("measure of", "value"))


def rank(case):
    columns = "probability, birnbaum, criticality, fussell_vesely, achievement_worth, peak_hazard"
    found = shipram.rank(case.scenario, **case.options)
    return case.figures(found, "unavailability", results=("component", columns))


def rank_by_shortfall(case):
    found = shipram.rank(case.scenario, of=case.name("power"), by="shortfall", **case.options)
    return case.figures(found, results=("component", "shortfall"), in_kilowatts=["shortfall"])


def cutsets(case):
    found = shipram.cutsets(case.scenario, top=999, **case.options)
    return case.figures(found, "count", results=("components", "probability"))


def redundancy(case):
    return case.figures(
        shipram.redundancy(case.scenario, require=case.name("drive")),
        "passed",
        results=("name kind", "down, with_one_out, power left"),
        maintenance=("function out", "then_lost_by"),
        functions=("function", "lost_by, units_that_expose_it"),
        capacities=("capacity phase", "intact, left, demand, margin, worst"),
        in_kilowatts=["power left", "intact", "left", "demand", "margin"],
    )


def improve(case):
    return case.figures(shipram.improve(case.scenario, budget=3, **case.options), "value")


def spares(case):
    now = shipram.solve(case.about("mean_availability", "ship"))[0].value
    found = shipram.spares(
        case.scenario, target=now + (1 - now) / 5, store=case.name("kits"), most=4, **case.options
    )
    return case.figures(found, results=("stock", "value"))


def optimise(case):
    found = shipram.optimise(case.scenario, {"kit_stock": [0, 3]}, total=True, **case.options)
    return case.figures(found, "value")


def optimise_a_time(case):
    ends = [case.plant.time(10), case.plant.time(40)]
    found = shipram.optimise(
        case.about("upkeep", "valve"), {case.name("work"): ends}, **case.options
    )
    return case.figures(found, "value")


def costs(case):
    return case.figures(
        shipram.costs(case.scenario, **case.options),
        "loss",
        results=("task phase cause", "loss"),
        components=("component", "saving"),
    )


def _comparison(case, measure, of):
    asked = [{"measure": measure, "of": case.name(of)}]
    designs = [each.with_measures(asked) for each in (case.scenario, case.plant.scenario(1.25))]
    return case.figures(
        shipram.compare(designs, **case.options),
        results=("measure design", "exact, simulated, exact_difference, difference"),
        costs=("design", "loss, upkeep, total"),
    )


def compare(case):
    return _comparison(case, "mean_availability", "power")


def compare_shortfalls(case):
    """Each design draws its own units, and the result is in those of the first."""
    return _comparison(case, "shortfall", "power")


def sweep(case):
    values = {case.name("life"): [case.plant.time(900), case.plant.time(3000)]}
    found = shipram.sweep(case.about("downtime", "ship"), values, **case.options)
    return {
        (i, column): case._figure(row, column)
        for i, row in enumerate(found)
        for column in ("exact", "simulated")
    }


def tornado(case):
    found = shipram.tornado(case.scenario, **case.options)
    return case.figures(found, "base", results=("parameter", "from, to, first, last, swing"))


def sobol(case):
    found = shipram.sobol(case.about("downtime", "valve"), samples=16, **case.options)
    return case.figures(found, results=("parameter", "first_order, total_order"))


def uncertainty(case):
    found = shipram.uncertainty(case.about("downtime", "valve"), samples=32, **case.options)
    return case.figures(found, results=("measure of", "nominal, mean, sd, p10, p50, p90"))


def capacity(case):
    found = shipram.capacity(case.scenario, **case.options)
    levels = {
        (round(row["capacity"] * case.kilowatts), "hours"): case._figure(row, "hours")
        for row in found
    }
    return levels | case.figures(found, "mean_capacity", in_kilowatts=["mean_capacity"])


def vulnerability(case):
    return case.figures(
        shipram.vulnerability(case.scenario, of=case.name("ship")),
        results=("of hits", "survival"),
        capabilities=("of", "mean_hits_to_loss, lost_by, pairs"),
        compartments=("compartment", "gain, alone, with"),
        capacities=("of hits", "surviving_capacity"),
        in_kilowatts=["surviving_capacity"],
    )


def supply(case):
    found = shipram.supply(case.scenario, **case.options)
    return case.figures(found, results=("component", "working, failed, unsupplied"))


def reroute(case):
    found = shipram.reroute(case.scenario, of=case.name("ship"), top=5)
    gains = {(i, "gain"): Figure(row["gain"]) for i, row in enumerate(found)}
    return gains | case.figures(found, "survival")


def downtime(case):
    return case.figures(
        shipram.downtime(case.scenario, **case.options),
        "hours",
        "outages",
        results=("component", "hours, outages"),
        waits=("awaited", "hours"),
        phases=("phase", "hours"),
        stores=("store", "hours"),
    )


STUDIES = (
    *(solve, simulate, rank, rank_by_shortfall, cutsets, redundancy, improve, spares, optimise),
    *(costs, compare, sweep, tornado, sobol, uncertainty, capacity, vulnerability, supply),
    *(reroute, downtime, compare_shortfalls),
)
SPELLINGS = {
    "units": Spelling(units=True),
    "names": Spelling(names=True),
    "order": Spelling(order=True),
    "module": Spelling(form="module"),
    "sheet": Spelling(form="sheet"),
    "all in modules": Spelling(True, True, True, "module"),
    "all in a sheet": Spelling(True, True, True, "sheet"),
}
LIMITS = {"exact": shipram.Limits(), "simulated": shipram.Limits(states=2)}


@pytest.fixture(scope="module")
def case_of(tmp_path_factory):
    @cache
    def case_of(seed, spelling, method):
        return Case(Plant(seed, spelling, tmp_path_factory.mktemp("plant")), LIMITS[method])

    return case_of


@cache
def figures_of(study, case):
    return study(case)


def is_same(a, b, has_same_draws):
    if not (isinstance(a.value, float) and isinstance(b.value, float)):
        return a.value == b.value
    if math.isclose(a.value, b.value, rel_tol=1e-7, abs_tol=1e-12):
        return True
    lower, higher = sorted((a, b), key=lambda figure: figure.value)
    reach_up = 0 if lower.high is None else lower.high - lower.value
    reach_down = 0 if higher.low is None else higher.value - higher.low
    return not has_same_draws and higher.value - lower.value <= 2 * (reach_up + reach_down)


def differences(study, plain, other, has_same_draws):
    expected, found = figures_of(study, plain), figures_of(study, other)
    assert any(isinstance(figure.value, float) for figure in expected.values())
    wrong = {}
    for key in expected.keys() | found.keys():
        a, b = expected.get(key), found.get(key)
        if a and b:
            is_right = is_same(a, b, has_same_draws)
        else:  # a rare cause or level may be seen in only one of two simulations
            seen = a or b
            is_right = seen.low is not None and is_same(seen, Figure(0.0), False)
        if not is_right:
            wrong[key] = a, b
    return wrong


def assert_same_answers(case_of, study, seed, change, method):
    spelling = SPELLINGS[change]
    plain, other = case_of(seed, Spelling(), method), case_of(seed, spelling, method)
    if study is improve and other.plant.has_copies:
        pytest.skip("copies are improved together, so the candidates differ")
    # These draw by the position of a parameter, and solve each point.
    has_same_draws = study in (sobol, uncertainty) and method == "exact" and not spelling.order
    assert differences(study, plain, other, has_same_draws) == {}


@pytest.mark.parametrize("study", STUDIES)
@pytest.mark.parametrize(
    ("seed", "change"), [(0, "all in modules"), (0, "all in a sheet"), (1, "all in a sheet")]
)
def test_all_changes_at_once(case_of, seed, change, study):
    assert_same_answers(case_of, study, seed, change, "exact")


@pytest.mark.slow
@pytest.mark.parametrize("study", [*STUDIES, optimise_a_time])
@pytest.mark.parametrize("change", SPELLINGS)
@pytest.mark.parametrize(
    ("seed", "method"), [(seed, "simulated" if seed % 3 == 0 else "exact") for seed in range(2, 8)]
)
def test_each_change_on_more_plants(case_of, seed, method, change, study):
    assert_same_answers(case_of, study, seed, change, method)
