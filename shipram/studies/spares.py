"""How many spare parts to carry."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from shipmodel.derived.causes import bearing_on, read_by
from shipmodel.derived.variants import with_enough_parts
from shipmodel.errors import InputError, listed, unknown
from shipmodel.model.measures import MEASURES, Query
from shipmodel.model.scenario import Edit, Scenario
from shipram.studies.decisions import Decision
from shipram.studies.edits import edited, least_stock, stocking
from shipram.studies.estimate import Estimate
from shipram.studies.questions import first_measure
from shipram.studies.study import Study
from shipram.studies.targets import Target

# The measures that only gain from a component being up.
_HELPED_BY_REPAIRS = {name for name in MEASURES if name.endswith(("availability", "reliability"))}
_HELPED_BY_REPAIRS |= {"downtime", "mttf", "shortfall", "mean_capacity"}


@dataclass(frozen=True)
class Stock:
    """The measure's `value` with so many `parts`, or with None for a store that never runs out.

    `meets` is None if the interval holds the target. `lead` is how far it is on the good side.
    """

    parts: int | None
    value: Estimate
    meets: bool | None
    lead: Estimate


@dataclass(frozen=True)
class Spares:
    """What `spares` found.

    Attributes
    ----------
    query, store, target, most
        As they were asked.
    stocks
        From the least that the reorder point allows, until one surely meets the target or more
        cannot.
    unlimited
        A store that never runs out, if that was tried.
    ran_out_of_time
        Whether the time limit ended the search.
    edit
        The change of the scenario that gives it the `stock`, if one was found.
    """

    query: Query
    store: str
    target: float
    most: int
    stocks: tuple[Stock, ...]
    unlimited: Stock | None
    ran_out_of_time: bool
    edit: Edit | None

    @property
    def stock(self) -> int | None:
        """The smallest that surely meets the target, if one was found."""
        return self.stocks[-1].parts if self.stocks[-1].meets else None

    @property
    def undecided(self) -> tuple[Stock, ...]:
        """Those that were neither accepted nor ruled out."""
        return tuple(each for each in self.stocks if each.meets is None)

    @property
    def decision(self) -> Decision:
        """Whether every stock was decided, and else what that would take."""
        decision = Decision.given([each.lead for each in self.undecided])
        return replace(decision, decided=False) if self.ran_out_of_time else decision


def chosen_stores(scenario: Scenario, store: str | Sequence[str] | None) -> list[str]:
    """The stores of these names, or else the one that is measured, or all. Raises InputError."""
    names, query = [each.name for each in scenario.stores], scenario.measures[0]
    usual = [query.of] if query.kind.target == "store" else names
    chosen = list(dict.fromkeys([store] if isinstance(store, str) else store or usual))
    if not chosen:
        raise InputError("the scenario has no 'stores'")
    for name in chosen:
        if name not in names:
            raise unknown("store", name, names)
    return chosen


def unrelated_stores(scenario: Scenario, names: Sequence[str]) -> dict[str, int]:
    """Return the stocks of the stores that serve no component on which the first measure depends.

    The smallest stock that meets a target would be none, whatever else needs those parts. Raises
    InputError if that is so of all these stores.
    """
    query = scenario.measures[0]
    nodes = bearing_on(scenario, query)
    related = {name for part in scenario.components if part.name in nodes for name in part.stores}
    if related.isdisjoint(names) and query.of not in names:
        raise InputError(
            f"'{query.of}' depends on no component that takes parts from {listed(names)}; choose "
            "another store with --store, or ask about something else with --of"
        )
    unrelated = set(names) - related
    return {store.name: store.stock for store in scenario.stores if store.name in unrelated}


def repairs_may_harm(scenario: Scenario, names: Sequence[str]) -> bool:
    """Return whether a repair that a part from these stores allows can harm the first measure.

    It may keep a crew from a more important job, restore an input of a negation, end a pause in
    the ageing of others, or let a trigger fail them again. And a plant that runs has more failures
    and costs than one that waits.
    """
    query, logic = scenario.measures[0], scenario.logic
    of_modes = set(map(logic.series_of, logic.modes))
    pauses = (rule.factor < 1 and rule.trigger not in of_modes for rule in scenario.ageing_rules)
    if query.measure not in _HELPED_BY_REPAIRS or scenario.dependencies or any(pauses):
        return True
    if any(part.maintenance and part.maintenance.store in names for part in scenario.components):
        return True  # maintenance that lacks its part takes nothing out of service
    jobs = Counter(crew for part in scenario.components for crew in part.crews)
    busy = {crew.name for crew in scenario.crews if jobs[crew.name] > crew.size}
    served = (part for part in scenario.components if not part.stores.isdisjoint(names))
    has_negation = logic.negation_below(read_by(scenario, query))
    return bool(has_negation) or any(busy & part.crews for part in served)


def with_stocks(scenario: Scenario, stocks: Mapping[str, int | None]) -> Scenario:
    """Return the scenario with these stocks in some stores. None is one that never runs out."""
    limited = {name: stock for name, stock in stocks.items() if stock is not None}
    scenario = edited(scenario, stocking(scenario, limited))
    unlimited = stocks.keys() - limited.keys()
    return with_enough_parts(scenario, unlimited) if unlimited else scenario


def least_stocks(scenario: Scenario, names: Sequence[str], most: int) -> dict[str, int]:
    """Return the smallest stock that each store's reorder point allows. Raises InputError."""
    found = {name: least_stock(scenario, name) for name in names}
    for name, least in found.items():
        if least > most:
            raise InputError(
                f"the 'reorder_at' of '{name}' needs a stock of at least {least}; raise --most"
            )
    return found


def find_spares(study: Study, scenario: Scenario, store: str, target: float, most: int) -> Spares:
    """Try stocks upwards for the scenario's first measure."""
    unrelated_stores(scenario, [store])
    goal = Target(scenario.measures[0], target)
    search = _Search(study, first_measure(scenario), store, goal)
    least = least_stocks(scenario, [store], most)[store]

    def judged(parts: int | None, value: Estimate) -> Stock:
        return Stock(parts, value, goal.outcome(value), goal.lead(value))

    values = search.upwards(least, most)
    stocks = tuple(judged(parts, value) for parts, value in enumerate(values, least))
    unlimited = judged(None, search.limit) if search.limit else None
    is_met = stocks[-1].meets
    ran_out_of_time = not is_met and study.is_out_of_time
    edit = stocking(scenario, {store: least + len(stocks) - 1}) if is_met else None
    return Spares(goal.query, store, target, most, stocks, unlimited, ran_out_of_time, edit)


class _Search:
    def __init__(self, study: Study, scenario: Scenario, store: str, goal: Target) -> None:
        self.study = study
        self.scenario = scenario
        self.store = store
        self.goal = goal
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

    def _with_stock(self, size: int | None) -> Scenario:
        return with_stocks(self.scenario, {self.store: size})

    def upwards(self, least: int, most: int) -> list[Estimate]:
        """The measure with ever more parts, until it meets the target or more cannot."""
        found = [self._value(self._with_stock(least), f"a stock of {least}")]
        query = self.goal.query
        is_of_this_store = query.kind.target == "store" and query.of == self.store
        if not (self.goal.is_met(found[0]) or is_of_this_store):
            self.limit = self._value(self._with_stock(None), "a store that never runs out")
        for stock in range(least + 1, most + 1):
            if self.goal.is_met(found[-1]) or self._is_futile(found) or self.study.is_out_of_time:
                break
            found.append(self._value(self._with_stock(stock), f"a stock of {stock}"))
        return found

    def _is_futile(self, found: list[Estimate]) -> bool:
        """Stock may help only in steps, so the search ends near the limit, not at a plateau."""
        if self.limit is None or self.goal.is_met(self.limit):
            return False
        left = abs(self.limit - found[-1])
        if self.goal.is_open(self.limit):
            return left.value <= self.limit.margin / 4
        return left.low <= 1e-3 * abs(self.limit.value - found[0].value)
