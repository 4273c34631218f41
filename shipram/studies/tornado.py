"""Which parameters matter most, one at a time."""

from dataclasses import replace
from itertools import pairwise
from typing import Any, Unpack

from shipmodel.errors import InputError
from shipmodel.model.scenario import Scenario
from shipmodel.results import label
from shipram.options import Running, ScenarioLike, as_scenario, question
from shipram.results import Sheet
from shipram.studies.contest import Contender, Standings, contest
from shipram.studies.estimate import EXACT, Estimate
from shipram.studies.study import Study, cannot_tell, decision, studying
from shipram.studies.sweeps import Values, checked_values, study_digest

Ranges = dict[str, tuple[float, float]]
_NEGLIGIBLE = 0.02  # of the largest swing; two swings known this well need not be told apart


def ranges_of(scenario: Scenario, ranges: Values | None) -> Ranges:
    given = ranges or {each.name: each.range for each in scenario.parameters if each.range}
    if not given:
        raise InputError("no parameter has a range; write {value: 3, range: [1, 10]}, or use --range shape=1:10")
    return {name: (min(values), max(values)) for name, values in checked_values(scenario, given).items()}


def first_measure(scenario: Scenario) -> Scenario:
    return replace(scenario, measures=scenario.measures[:1])


def tornado(
    scenario: ScenarioLike, ranges: Values | None = None, *, runs: int | None = None, **options: Unpack[Running]
) -> Sheet:
    """The scenario's first measure with each parameter in turn at the ends of its range, largest swing first.

    Where it is simulated, the runs go on until the order is clear or the effort is spent, and the findings name the
    parameters that could not be told apart.
    """
    model = as_scenario(scenario)
    spans = ranges_of(model, ranges)
    with studying(options, study_digest(model, spans), runs) as study:
        return tornado_in(study, model, spans)


def tornado_in(study: Study, model: Scenario, spans: Ranges) -> Sheet:
    ends = (model.with_parameters({name: end}) for name, span in spans.items() for end in span)
    variants, query = [first_measure(each) for each in (model, *ends)], model.measures[0]
    pairs = {name: (2 * i + 1, 2 * i + 2) for i, name in enumerate(spans)}

    def simulated_swings(standings: Standings) -> dict[str, Estimate]:
        return {name: abs(standings.change(*pair, among=len(pairs))) for name, pair in pairs.items()}

    def settled(standings: Standings) -> bool:
        return not _doubts(simulated_swings(standings), only_open=True)

    if solved := study.solve_all(variants, len(variants), "solving at the ends"):
        values = [found[0] for found in solved]
        swings = {name: abs(values[last] - values[first]) for name, (first, last) in pairs.items()}
    else:
        contenders = [Contender(each, each.measures) for each in variants]
        standings = contest(study, contenders, list(pairs.values()), settled, "simulating the ends")
        values, swings = [standings.value(i) for i in range(len(variants))], simulated_swings(standings)
    rows = [
        {"parameter": name, "from": spans[name][0], "to": spans[name][1]}
        | values[pairs[name][0]].columns("first")
        | values[pairs[name][1]].columns("last")
        | swings[name].columns("swing")
        for name in sorted(spans, key=lambda name: -swings[name].value)
    ]
    facts: dict[str, Any] = {
        "title": f"{model.name}: {label(query)}, one parameter at a time",
        **values[0].columns("base"),
        **question(query),
        "findings": [f"With every parameter at its own value it is {values[0]}."],
        **decision([gap for _, gap in _doubts(swings, only_open=True)]),
    }
    facts["findings"] += [cannot_tell(*doubt) for doubt in _doubts(swings, only_open=False)]
    return Sheet(tuple(rows), study.about("tornado", [model], asked=[query], **facts))


def _doubts(swings: dict[str, Estimate], only_open: bool) -> list[tuple[str, Estimate]]:
    """The questions that the intervals leave. With `only_open`, without those about negligible differences."""
    ranked = sorted(swings, key=lambda name: -swings[name].value)
    doubts = [(f"whether {name} matters at all", swings[name]) for name in ranked if not swings[name].has_sign]
    doubts += [
        (f"whether {a} or {b} matters more", swings[a] - swings[b])
        for a, b in pairwise(ranked)
        if swings[a].has_sign and not swings[a].is_above(swings[b])
    ]
    small = _NEGLIGIBLE * swings[ranked[0]].low if only_open else -1.0
    return [(words, gap) for words, gap in doubts if gap.method != EXACT and gap.margin > small]
