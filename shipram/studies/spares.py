"""How many spare parts to carry."""

from dataclasses import replace
from typing import Any, Unpack

from shipmodel.errors import InputError, unknown
from shipmodel.model.measures import Query
from shipmodel.model.parts import Store
from shipmodel.model.scenario import Scenario
from shipmodel.results import label
from shipram import wording
from shipram.options import Running, ScenarioLike, as_scenario, question, whole
from shipram.results import Sheet
from shipram.studies.estimate import Estimate
from shipram.studies.study import Study, cannot_tell, decision, studying
from shipram.studies.targets import Target


def spares(
    scenario: ScenarioLike,
    *,
    target: float,
    store: str | None = None,
    most: int = 50,
    runs: int | None = None,
    **options: Unpack[Running],
) -> Sheet:
    """The smallest stock, up to `most`, with which the scenario's first measure surely meets `target`.

    A stock whose interval holds the target is neither accepted nor ruled out: it is listed in `about["undecided"]`.
    """
    model, most = as_scenario(scenario), whole("most", most, 0, 1000)
    names, goal = [each.name for each in model.stores], Target(model.measures[0], target)
    if store is None and len(names) != 1:
        raise InputError(
            f"choose a store with --store: {', '.join(names)}" if names else "the scenario has no 'stores'"
        )
    if (store := store or names[0]) not in names:
        raise unknown("store", store, names)
    with studying(options, model.digest, runs) as study:
        search = _Search(study, replace(model, measures=(goal.query,)), store, goal)
        found = search.upwards(most)
    stock = len(found) - 1 if goal.is_met(found[-1]) else None
    undecided = [size for size, value in enumerate(found) if goal.is_open(value)]
    rows = tuple(
        {"stock": size, **value.columns("value"), "meets": _answer(goal, value)} for size, value in enumerate(found)
    )
    facts: dict[str, Any] = {
        "title": f"{model.name}: {label(goal.query)} by stock of {store}",
        "findings": _findings(goal, found, undecided, search.limit, most),
        "store": store,
        "stock": stock,
        "target": target,
        "undecided": undecided,
        **decision([goal.lead(found[size]) for size in undecided]),
        **question(goal.query),
    }
    if stock is None and study.is_out_of_time:
        facts["decided"] = False
        facts["findings"].append("The time limit ended the search.")
    return Sheet(rows, study.about("spares", [model], asked=[goal.query], **facts))


class _Search:
    def __init__(self, study: Study, scenario: Scenario, store: str, goal: Target) -> None:
        self.study, self.scenario, self.store, self.goal = study, scenario, store, goal
        self.exact = True
        self.least_events = 0.0  # the most that a decision has taken; no later stock gets less
        self.limit: Estimate | None = None  # the measure with a store that never runs out

    def _value(self, scenario: Scenario, title: str) -> Estimate:
        self.study.progress(title)
        if self.exact and (solved := self.study.solve(scenario, self.study.allowance(0.2))):
            return solved[0]
        self.exact = False  # a larger stock has a larger chain
        stage = self.study.part(0.4)
        stage.events = before = max(stage.events, self.least_events)
        found = self.goal.simulate(stage, scenario, title)
        if not self.goal.is_open(found):
            self.least_events = max(self.least_events, before - stage.events)
        return found

    def _with_stock(self, size: int) -> Scenario:
        stores = tuple(Store(self.store, size) if each.name == self.store else each for each in self.scenario.stores)
        return replace(self.scenario, stores=stores)

    def _without_limit(self, query: Query) -> Scenario | None:
        if query.kind.target == "store" and query.of == self.store:
            return None
        parts = (replace(part, store=None) if part.store == self.store else part for part in self.scenario.components)
        return replace(self.scenario, components=tuple(parts))

    def upwards(self, most: int) -> list[Estimate]:
        """The measure with 0, 1, 2 ... parts, until it meets the target or more parts cannot make it."""
        found = [self._value(self._with_stock(0), "a stock of 0")]
        if not self.goal.is_met(found[0]) and (unlimited := self._without_limit(self.goal.query)):
            self.limit = self._value(unlimited, "a store that never runs out")
        while len(found) <= most and not (
            self.goal.is_met(found[-1]) or self._is_futile(found) or self.study.is_out_of_time
        ):
            found.append(self._value(self._with_stock(len(found)), f"a stock of {len(found)}"))
        return found

    def _is_futile(self, found: list[Estimate]) -> bool:
        """A stock may help only in steps, so the search ends at the limit, and not where a step gains nothing."""
        if self.limit is None or self.goal.is_met(self.limit):
            return False
        left = abs(self.limit - found[-1])
        if self.goal.is_open(self.limit):
            return left.value <= self.limit.margin / 4
        return left.low <= 1e-3 * abs(self.limit.value - found[0].value)


def _answer(goal: Target, value: Estimate) -> str:
    return "yes" if goal.is_met(value) else "no" if goal.is_missed(value) else "cannot tell"


def _findings(
    goal: Target, found: list[Estimate], undecided: list[int], limit: Estimate | None, most: int
) -> list[str]:
    last, target = len(found) - 1, f"{goal.value:.12g}"
    if goal.is_met(found[-1]):
        findings = [f"A stock of {last} is the smallest that {'surely ' if undecided else ''}meets {target}."]
    elif limit and goal.is_missed(limit):
        findings = [f"No stock meets {target}: with a store that never runs out, the value is {limit}."]
    else:
        findings = [f"No stock up to {last} {'surely ' if undecided else ''}meets {target}."]
        if limit and goal.is_open(limit):
            findings.append(f"With a store that never runs out, the value is {limit}.")
            findings.append(cannot_tell("whether that meets the target", goal.lead(limit)))
        elif last == most:
            findings.append("Raise --most to try more.")
    if undecided:
        sizes = wording.listed([str(size) for size in undecided]).replace(" and ", " or ")
        findings.append(cannot_tell(f"whether a stock of {sizes} does", goal.lead(found[undecided[0]])))
    return findings
