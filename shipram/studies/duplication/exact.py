"""The search for a design on exact values: all designs if they are few, and else greedily."""

import heapq
import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from shipmodel.effort import TAKES_LONG
from shipmodel.errors import NotComputable
from shipram.studies.duplication.designs import (
    Catalogue,
    Design,
    Selection,
    Standing,
    UnclearDesign,
    with_unit,
    without_unit,
)
from shipram.studies.estimate import BRACKET, Estimate
from shipram.studies.study import Study
from shipram.studies.targets import Target, merit

_MOST_DESIGNS = 600  # up to which all are tried
_MOST_ROUNDING = 1e-9  # of a value; a larger difference counts even within the stated error


class ExactSearch:
    """Raises NotComputable once a design has no exact value, or the search would take long."""

    def __init__(self, study: Study, catalogue: Catalogue) -> None:
        self.study = study
        self.catalogue = catalogue
        self.values: dict[Design, Estimate] = {}
        self.allowance = first = study.allowance(1 / (len(catalogue.costs) + 1))
        self.value(())
        # Designs grow, and a search that is under way should get to its end.
        self.allowance = study.allowance(3.0)
        self.most_designs = int(min(_MOST_DESIGNS, self.allowance.steps / (2 * first.spent + 1)))

    def value(self, design: Design) -> Estimate:
        """The measure with this design, which is solved only once."""
        self._solve_all([design])
        return self.values[design]

    def _solve_all(self, designs: Iterable[Design]) -> None:
        """Those that are needed together are solved on all cores."""
        study, new = self.study, [design for design in designs if design not in self.values]
        found = study.solve_each(self.catalogue.build, new, self.allowance)
        for design, (solved, steps) in zip(new, found, strict=True):
            study.progress("designs tried", len(self.values))
            self.allowance.spent += steps
            if self.allowance.spent > self.allowance.steps:
                study.give_up_exact(TAKES_LONG)
                solved = None
            if solved is None:
                raise NotComputable(study.ledger.why_not_exact)
            self.values[design] = solved[0]

    def merit(self, design: Design) -> float:
        """That as a finite number, of which more is better."""
        return max(min(merit(self.catalogue.query, self.value(design)).value, 1e300), -1e300)

    def greedily(
        self, budget: float, stock: Counter[str] | None = None
    ) -> Iterator[tuple[str, Design]]:
        """Add what gains most per cost.

        Gains change slowly, so only the leaders are worked out again.
        """
        catalogue = self.catalogue
        design: tuple[str, ...] = ()
        stock = Counter(dict.fromkeys(catalogue.costs, catalogue.most)) if stock is None else stock
        # Each entry: less the gain, a tie-break, the part, and the size of the design it was for.
        queue = [(-math.inf, i, part, -1) for i, part in enumerate(stock)]
        firsts = (with_unit(design, part) for part in stock if stock[part])
        self._solve_all(each for each in firsts if catalogue.fits(each, budget))
        while queue:
            _, i, part, size = heapq.heappop(queue)
            grown = with_unit(design, part)
            if grown.count(part) > stock[part] or not catalogue.fits(grown, budget):
                continue
            gain = (self.merit(grown) - self.merit(design)) / catalogue.costs[part]
            heapq.heappush(queue, (-gain, i, part, len(design)))
            if size == len(design):
                design = grown
                yield part, design

    def best(self, budget: float) -> Selection:
        """The best design within the budget; of equal ones, the cheapest."""
        catalogue = self.catalogue
        designs = catalogue.all_within(budget, self.most_designs)
        self._solve_all(designs or ())
        tried = designs or [(), *(design for _, design in self.greedily(budget))]
        best = self._best_of(tried)
        doubts = []
        for other in (design for design in tried if design != best):
            gap = merit(catalogue.query, self.value(best) - self.value(other))
            if gap.method == BRACKET and not gap.has_sign:
                doubts.append(UnclearDesign(other, catalogue.cost(other), gap))
        return self._selection(best, Standing.PROVEN_BEST if designs else Standing.GREEDY, doubts)

    def _best_of(self, designs: Collection[Design]) -> Design:
        """Of those that only rounding tells apart, the cheapest."""
        top = max(designs, key=self.merit)

        def is_as_good(design: Design) -> bool:
            error = self.value(top).margin + self.value(design).margin
            size = abs(self.merit(top))
            slack = max(1e-13 * size, min(error, _MOST_ROUNDING * size))
            return self.merit(top) - self.merit(design) <= slack

        return min(filter(is_as_good, designs), key=self.catalogue.cost)

    def cheapest(self, goal: Target) -> Selection:
        """The cheapest design that meets the target; with none, the best that was tried."""

        def enough(design: Design) -> bool:
            return goal.is_met(self.value(design))

        if enough(()):
            return self._selection((), Standing.PROVEN_CHEAPEST, [])
        cost = self.catalogue.cost
        found = next((design for _, design in self.greedily(math.inf) if enough(design)), ())
        for part in found:  # a unit that was added early may no longer be needed
            if enough(fewer := without_unit(found, part)):
                found = fewer
        budget = cost(found) * (1 - 1e-9) if found else math.inf
        cheaper = self.catalogue.all_within(budget, self.most_designs)
        self._solve_all(cheaper or ())
        if good := [design for design in (*(cheaper or ()), found) if enough(design)]:
            chosen = min(good, key=lambda design: (cost(design), -self.merit(design)))
            standing = Standing.PROVEN_CHEAPEST
        else:
            chosen = self._best_of(self.values)
            standing = Standing.PROVEN_BEST
        doubts = [
            UnclearDesign(design, cost(design), goal.lead(value))
            for design, value in self.values.items()
            if goal.is_open(value) and (not good or cost(design) < cost(chosen))
        ]
        return self._selection(chosen, Standing.GREEDY if cheaper is None else standing, doubts)

    def _selection(
        self, design: Design, standing: Standing, doubts: list[UnclearDesign]
    ) -> Selection:
        units = [part for part, _ in self.greedily(math.inf, Counter(design))]
        if doubts and standing is not Standing.GREEDY:
            standing = Standing.WITHIN_BRACKETS
        return Selection(units, self.values, standing, doubt=doubts[0] if doubts else None)
