"""The search for a design on exact values: all designs if they are few, and else greedily."""

import heapq
import math
from collections import Counter
from collections.abc import Iterator

from shipmodel.errors import NotComputable
from shipram.studies.duplication.designs import Catalogue, Choice, Design, with_unit
from shipram.studies.estimate import BRACKET, Estimate
from shipram.studies.study import Study
from shipram.studies.targets import Target, merit

_MOST_DESIGNS = 600  # up to which all are tried


class ExactSearch:
    """Raises NotComputable as soon as a design has no exact value, or the search would take too long."""

    def __init__(self, study: Study, catalogue: Catalogue) -> None:
        self.study, self.catalogue, self.values = study, catalogue, dict[Design, Estimate]()
        self.allowance = first = study.allowance(1 / (len(catalogue.costs) + 1))
        self.value(())
        self.allowance = study.allowance(3.0)  # designs grow, and a search that is under way should get to its end
        self.most_designs = int(min(_MOST_DESIGNS, self.allowance.steps / (2 * first.spent + 1)))

    def value(self, design: Design) -> Estimate:
        if design not in self.values:
            self.study.progress("designs tried", len(self.values))
            if (solved := self.study.solve(self.catalogue.build(design), self.allowance)) is None:
                raise NotComputable(self.study.record.why_not_exact)
            self.values[design] = solved[0]
        return self.values[design]

    def merit(self, design: Design) -> float:
        return max(min(merit(self.catalogue.query, self.value(design)).value, 1e300), -1e300)

    def greedily(self, budget: float, stock: Counter[str] | None = None) -> Iterator[tuple[str, Design]]:
        """Add what gains most per cost. Gains change slowly, so only the leaders are worked out again."""
        catalogue, design = self.catalogue, tuple[str, ...]()
        stock = Counter(dict.fromkeys(catalogue.costs, catalogue.most)) if stock is None else stock
        queue = [(-math.inf, i, part, -1) for i, part in enumerate(stock)]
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

    def best(self, budget: float) -> Choice:
        designs = self.catalogue.all_within(budget, self.most_designs)
        tried = designs or [(), *(design for _, design in self.greedily(budget))]
        best = max(tried, key=lambda design: (float(f"{self.merit(design):.13g}"), -self.catalogue.cost(design)))
        gaps = (merit(self.catalogue.query, self.value(best) - self.value(other)) for other in tried if other != best)
        doubts = [("it from the next best design", gap) for gap in gaps if gap.method == BRACKET and not gap.has_sign]
        return self._choice(best, "best" if designs else None, doubts[:1])

    def cheapest(self, goal: Target) -> Choice:
        def enough(design: Design) -> bool:
            return goal.is_met(self.value(design))

        if enough(()):
            return self._choice((), "cheapest", [])
        cost = self.catalogue.cost
        found = next((design for _, design in self.greedily(math.inf) if enough(design)), None)
        for part in found or ():
            if found and enough(less := found[: found.index(part)] + found[found.index(part) + 1 :]):
                found = less
        designs = self.catalogue.all_within(cost(found) * (1 - 1e-9) if found else math.inf, self.most_designs)
        good = [design for design in (*(designs or ()), found) if design and enough(design)]
        chosen = (
            min(good, key=lambda design: (cost(design), -self.merit(design)))
            if good
            else max(self.values, key=self.merit)
        )
        doubts = [
            (f"whether a design at cost {cost(design):g} meets the target", goal.lead(value))
            for design, value in self.values.items()
            if goal.is_open(value) and (not good or cost(design) < cost(chosen))
        ]
        return self._choice(chosen, None if designs is None else "cheapest" if good else "best", doubts[:1])

    def _choice(self, design: Design, claim: str | None, doubts: list[tuple[str, Estimate]]) -> Choice:
        """`claim` is what trying all designs has shown, if all were tried."""
        units = [part for part, _ in self.greedily(math.inf, Counter(design))]
        how = "found greedily, not proven best" if claim is None else "not proven" if doubts else f"proven {claim}"
        return Choice(units, self.values, how, proven=claim is not None and not doubts, doubts=doubts)
