"""What is to be made best, and the requirements under which."""

import re
from collections.abc import Sequence
from dataclasses import replace

from shipmodel.errors import InputError, Where, listed, unknown
from shipmodel.format.measures import default_measures
from shipmodel.format.targets import given_limit
from shipmodel.model.measures import MEASURES, UPKEEP_MEASURES, Query, StatedTarget
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import Node, to_node
from shipram.studies.costs import holding_queries, priced_tasks
from shipram.studies.estimate import Estimate
from shipram.studies.questions import main_target
from shipram.studies.targets import lead_over, outcome
from simulator.planning.plans import by_experiment

_COSTS = ("upkeep", "loss", "holding")
_REQUIREMENT = re.compile(
    r"\s*(?P<measure>\w+)(?: +of +(?P<of>.+?))?(?: +at +(?P<at>.+?))?(?: +during +(?P<during>.+?))?"
    r"\s*(?P<sign>[<>])=?\s*(?P<value>.+)"
)


class Requirement(StatedTarget):
    """A target under which the best is sought."""

    def lead(self, estimate: Estimate) -> Estimate:
        """By how much the estimate is on the right side."""
        return lead_over(self, estimate)

    def verdict(self, estimate: Estimate) -> bool | None:
        """Whether the estimate meets it. None if its interval holds the value."""
        return outcome(self.lead(estimate))


def read_requirement(text: str, scenario: Scenario) -> Requirement:
    """From words such as "mean_availability of power during sea >= 99 %". Raises InputError.

    What they leave out comes from the scenario's own question of that measure.
    """
    where = Where(path=f"require '{text}'")
    if not (parts := _REQUIREMENT.fullmatch(text)):
        raise InputError("expected a limit such as 'mean_availability of power >= 0.99'", where)
    if (measure := parts["measure"]) not in MEASURES:
        raise unknown("measure", measure, MEASURES, where)
    like = [q for q in scenario.measures if q.measure == measure and parts["of"] in (None, q.of)]
    if len({query.of for query in like}) > 1:
        raise InputError(f"say of what, as in '{measure} of {like[0].of}'", where)
    own = like[0] if like else Query(measure, main_target(scenario, None))
    during = [name.strip() for name in (parts["during"] or "").split(",") if name] or own.during
    entry = {"measure": measure, "of": parts["of"] or own.of, "at": parts["at"] or own.at}
    entry |= {"hits": own.hits, "during": list(during) or None}
    asked = to_node({key: each for key, each in entry.items() if each is not None}, where)
    (query,) = scenario.with_measures([asked]).measures  # type: ignore[list-item]
    value = given_limit(Node(parts["value"].strip(), where), scenario, query)
    return Requirement(query, value, is_least=parts["sign"] == ">")


def objective_of(scenario: Scenario, total: bool) -> tuple[Query, ...]:
    """The measures whose sum is made best: the first, or with `total` all costs over the horizon.

    A scenario that asks nothing itself is taken to be about its upkeep, if it has any.
    """
    if total:
        return _all_costs(scenario)
    upkeep = [query for query in scenario.measures if query.measure in UPKEEP_MEASURES]
    asks_nothing = bool(upkeep) and scenario.measures == default_measures(scenario)
    return (replace(upkeep[0] if asks_nothing else scenario.measures[0], printed=None),)


def _all_costs(scenario: Scenario) -> tuple[Query, ...]:
    costs = tuple(replace(q, printed=None) for q in scenario.measures if q.measure in _COSTS)
    if not costs:
        raise InputError("--total adds up the measures upkeep, loss and holding; ask for some")
    if len(by_experiment(costs)) > 1:
        raise InputError("--total takes the holding of a store in all phases; remove its 'during'")
    _refuse_counting_twice(scenario, costs)
    return costs


def with_warning_of_other_costs(scenario: Scenario, costs: Sequence[Query]) -> Scenario:
    """Add a warning if the scenario has prices that these measures do not count."""
    asked = {measure: [q.of for q in costs if q.measure == measure] for measure in _COSTS}
    billed = {part.name for name in asked["upkeep"] for part in scenario.logic.billed_to(name)}
    unbilled = (p for p in scenario.components if p.has_upkeep_costs and p.name not in billed)
    others = {
        "upkeep": {part.written_as for part in unbilled},
        "loss": priced_tasks(scenario) - set(asked["loss"]),
        "holding": {query.of for query in holding_queries(scenario)} - set(asked["holding"]),
    }
    missing = [f"the {cost} of {listed(sorted(of), 3)}" for cost, of in others.items() if of]
    if not missing:
        return scenario
    warning = (
        f"--total leaves out {'; '.join(missing)}, so its best setting may not be the cheapest. "
        "It adds up the costs under 'measures'; ask for these there too."
    )
    return replace(scenario, warnings=(*scenario.warnings, warning))


def _refuse_counting_twice(scenario: Scenario, costs: Sequence[Query]) -> None:
    counted: dict[tuple[str, str], Query] = {}
    for query in costs:
        names = [query.of]
        if query.measure == "upkeep":
            names = [
                part.name for part in scenario.logic.billed_to(query.of) if part.has_upkeep_costs
            ]
        for name in names:
            earlier = counted.setdefault((query.measure, name), query)
            overlaps = not (earlier.during and query.during) or set(earlier.during) & set(
                query.during
            )
            if earlier is not query and overlaps:
                raise InputError(
                    f"--total would count the {query.measure} of '{name}' twice, under "
                    f"'{earlier.of}' and '{query.of}'; remove one of those measures"
                )
