"""The stocks of several stores that meet a target, and cost the least to hold.

More stock is taken to do no harm. So each store needs at least what it would need if all others
never ran out. From there, parts are added by their gain for their cost until the target is met.
Last come the cheaper mixes to which no part could be added: if none of those meets it, none does.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from shipmodel.errors import InputError
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Edit, Scenario
from shipram.studies.contest import Contender, Standings, contest
from shipram.studies.decisions import Decision
from shipram.studies.edits import has_reorder_point, stocking
from shipram.studies.estimate import Estimate
from shipram.studies.mixes import Mixes, Stocks, changed
from shipram.studies.questions import first_measure
from shipram.studies.spares import least_stocks, repairs_may_harm, unrelated_stores, with_stocks
from shipram.studies.study import Study
from shipram.studies.targets import Target

_EFFORT = 2.5  # of one study's
_MOST_RIVALS = {True: 100, False: 12}  # that are tried for a proof, by whether values are exact


@dataclass(frozen=True)
class Mix:
    """The `stocks` by store, what they `cost` to hold when full, and the measure's `value`.

    `meets` is None if the interval holds the target. `lead` is how far it is on the good side.
    """

    stocks: dict[str, int]
    cost: float
    value: Estimate
    meets: bool | None
    lead: Estimate


@dataclass(frozen=True)
class StoreMix:
    """What `spares` found for several stores.

    Attributes
    ----------
    query, target, most
        As they were asked.
    is_priced
        Whether a cost is `holding_cost` for a year. Without any, it is the number of parts.
    chosen, proven
        The cheapest mix that surely meets the target, if any; and whether all cheaper ones miss.
    tried
        All mixes that were worked out, the cheapest first.
    unlimited, unlimited_lead
        The value if no store ever ran out, and how far that is on the good side of the target.
    may_harm
        Whether more stock can make the measure worse, as by keeping a shared crew busy.
    least
        The smallest stock that each store's reorder point allows.
    kept
        The stores that keep their stock, as the measure depends on no component that they serve.
    edit
        The change of the scenario that gives it the `chosen` stocks, if there are any.
    """

    query: Query
    target: float
    most: int
    is_priced: bool
    chosen: Mix | None
    proven: bool
    tried: tuple[Mix, ...]
    unlimited: Estimate
    unlimited_lead: Estimate
    may_harm: bool
    least: dict[str, int]
    kept: tuple[str, ...]
    edit: Edit | None

    @property
    def undecided(self) -> tuple[Mix, ...]:
        """Those that are cheaper than the one chosen, and were neither accepted nor ruled out."""
        cheaper = (each for each in self.tried if not self.chosen or each.cost < self.chosen.cost)
        return tuple(each for each in cheaper if each.meets is None)

    @property
    def decision(self) -> Decision:
        """Whether every mix that matters was decided, and else what that would take."""
        gaps = [each.lead for each in self.undecided]
        if not (self.chosen or self.unlimited_lead.has_sign):
            gaps.append(self.unlimited_lead)
        return Decision.given(gaps)


def _is_priced(scenario: Scenario, names: Sequence[str]) -> bool:
    """Whether these stores have holding costs. Raises InputError if no mix of them has a cost."""
    stores = {store.name: store for store in scenario.stores}
    prices = [stores[name].holding_cost for name in names]
    if any(prices) and not all(prices):
        raise InputError(
            f"the store '{names[prices.index(0)]}' has no 'holding_cost', so it would be filled "
            "without end; give it one, or name only the others with --store"
        )
    if scenario.measures[0].kind.target == "store" and scenario.measures[0].of in names:
        raise InputError(
            f"{scenario.measures[0].measure} is of one store alone; size that one with --store, or "
            "choose a measure of the plant with --measure"
        )
    return any(prices)


def find_store_mix(
    study: Study, scenario: Scenario, names: Sequence[str], target: float, most: int
) -> StoreMix:
    """For the scenario's first measure, with at most so many parts in each of these stores."""
    kept = unrelated_stores(scenario, names)
    sized = [name for name in names if name not in kept]
    is_priced = _is_priced(scenario, sized)
    price_of = {
        store.name: 8760 * store.holding_cost if is_priced else 1.0
        for store in scenario.stores
        if store.name in names
    }
    least = least_stocks(scenario, sized, most)
    goal = Target(scenario.measures[0], target)
    search = _Search(
        study, first_measure(scenario), sized, [price_of[name] for name in sized], goal, most
    )

    def mix(stocks: Stocks) -> Mix:
        value = search.known[stocks]
        every = kept | {name: n or 0 for name, n in zip(sized, stocks, strict=True)}
        cost = sum(price * every[name] for name, price in price_of.items())
        in_order = {name: every[name] for name in names}
        return Mix(in_order, cost, value, goal.outcome(value), goal.lead(value))

    (unlimited,) = search.values([(None,) * len(sized)], "stores that never run out")
    chosen, proven = search.cheapest(tuple(least.values()), goal.is_met(unlimited))
    tried = (mix(stocks) for stocks in search.known if None not in stocks)
    return StoreMix(
        query=goal.query,
        target=target,
        most=most,
        is_priced=is_priced,
        chosen=mix(chosen) if chosen else None,
        proven=proven,
        tried=tuple(sorted(tried, key=lambda each: each.cost)),
        unlimited=unlimited,
        unlimited_lead=goal.lead(unlimited),
        may_harm=search.may_harm,
        least=least,
        kept=tuple(kept),
        edit=stocking(scenario, {n: mix(chosen).stocks[n] for n in sized}) if chosen else None,
    )


class _Search:
    def __init__(
        self,
        study: Study,
        scenario: Scenario,
        names: Sequence[str],
        prices: Sequence[float],
        goal: Target,
        most: int,
    ) -> None:
        self.study = study
        self.scenario = scenario
        self.names = names
        self.mixes = Mixes(prices, most)
        self.goal = goal
        self.may_harm = repairs_may_harm(scenario, names)
        self.is_exact = True
        self.known: dict[Stocks, Estimate] = {}
        study.events *= _EFFORT

    def values(self, mixes: Sequence[Stocks], title: str) -> list[Estimate]:
        """Simulated, they share their random numbers, and run until each is on one side."""
        self.study.progress(title)
        plants = {
            stocks: with_stocks(self.scenario, dict(zip(self.names, stocks, strict=True)))
            for stocks in mixes
            if stocks not in self.known or not self.is_exact
        }
        for stocks, plant in plants.items() if self.is_exact else ():
            if not (solved := self.study.solve(plant, self.study.allowance(0.05))):
                self.is_exact = False
                break
            self.known[stocks] = solved[0]
        if not self.is_exact and plants:
            contenders = [Contender(plant, (self.goal.query,)) for plant in plants.values()]

            def is_settled(runs: Standings) -> bool:
                return not any(self.goal.is_open(runs.value(i)) for i in range(len(plants)))

            runs = contest(self.study.part(0.15), contenders, [], is_settled, title)
            self.known |= {stocks: runs.value(i) for i, stocks in enumerate(plants)}
        return [self.known[stocks] for stocks in mixes]

    def cheapest(self, least: tuple[int, ...], is_in_reach: bool) -> tuple[Stocks | None, bool]:
        """The cheapest mix that was found to meet the target, and whether that is proven.

        The target `is_in_reach` if stores that never run out meet it.
        """
        fewest = self._fewest(least) if is_in_reach else None
        if fewest is None or self._add_until_met(fewest) is None:
            # Some measures, such as the number of failures, are best with the fewest repairs.
            count = _MOST_RIVALS[self.is_exact] if self.may_harm else 1
            mixes = list(islice(self.mixes.by_cost(least), count))
            if not self._any_meets(mixes):
                return None, False
            fewest = least
        # A larger stock above a fixed reorder point means larger orders, and so may be worse.
        uneven = {i for i, name in enumerate(self.names) if has_reorder_point(self.scenario, name)}
        floor = fewest
        if self.may_harm:
            floor, uneven = least, set(range(len(least)))
        chosen = self._cheapest_known()
        while not self.study.is_out_of_time:
            rivals, are_all = self._rivals(chosen, fewest, floor, uneven)
            values = self.values(rivals, "cheaper mixes")
            if not any(map(self.goal.is_met, values)):
                return chosen, are_all and all(map(self.goal.is_missed, values))
            chosen = self._cheapest_known()
        return chosen, False

    def _any_meets(self, mixes: Sequence[Stocks]) -> bool:
        """They are solved one by one until one does. If that fails, a few are simulated at once."""
        for i in range(len(mixes)):
            if self.study.is_out_of_time:
                break
            count = 1 if self.is_exact else _MOST_RIVALS[False]
            if any(map(self.goal.is_met, self.values(mixes[i : i + count], "the cheapest mixes"))):
                return True
            if count > 1:
                break
        return False

    def _cheapest_known(self) -> Stocks:
        met = (each for each, v in self.known.items() if None not in each and self.goal.is_met(v))
        return min(met, key=self.mixes.cost)

    def _rivals(
        self, chosen: Stocks, fewest: tuple[int, ...], floor: tuple[int, ...], uneven: set[int]
    ) -> tuple[list[Stocks], bool]:
        """The cheaper mixes to try, and whether their missing the target would be a proof."""
        most, cost = _MOST_RIVALS[self.is_exact], self.mixes.cost(chosen)
        for is_proof, mixes in (
            (True, self.mixes.fullest_cheaper(floor, cost, uneven)),
            (False, self.mixes.fullest_cheaper(fewest, cost, ())),
        ):
            if len(rivals := list(islice(mixes, most + 1))) <= most:
                return rivals, is_proof
        return self.mixes.cheaper_neighbours(chosen, fewest)[:most], False

    def _fewest(self, least: Sequence[int]) -> tuple[int, ...] | None:
        """For each store, the stock below which it surely misses the target all by itself."""
        fewest = list(least)
        short = list(range(len(fewest)))
        while short and not self.study.is_out_of_time:
            alone = [tuple(n if i == j else None for j, n in enumerate(fewest)) for i in short]
            values = self.values(alone, "each store by itself")
            short = [i for i, v in zip(short, values, strict=True) if self.goal.is_missed(v)]
            for i in short:
                fewest[i] += 1
            if max(fewest) > self.mixes.most:
                return None
        return tuple(fewest)

    def _add_until_met(self, stocks: tuple[int, ...]) -> Stocks | None:
        (value,) = self.values([stocks], "the fewest parts")
        while not self.goal.is_met(value):
            places = [i for i, n in enumerate(stocks) if n < self.mixes.most]
            if not places or self.study.is_out_of_time:
                return None
            more = [changed(stocks, {i: 1}) for i in places]
            here, *values = self.values([stocks, *more], "adding a part")
            gains = [self.goal.lead(each).value - self.goal.lead(here).value for each in values]
            # Where no part gains, as before a whole batch fits, the smallest store grows.
            best = max(
                range(len(places)),
                key=lambda k: (
                    max(gains[k], 0.0) / self.mixes.prices[places[k]],
                    -stocks[places[k]],
                ),
            )
            stocks, value = more[best], values[best]
        return stocks
