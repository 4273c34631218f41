"""Which components to duplicate: the cheapest way to a target, or the best within a budget."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from analytic.solver import solve_rows
from shipmodel.errors import InputError, unknown
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.parts import HELPER, Component, Function, Gate, Need, Standby
from shipmodel.results import label
from shipmodel.scenario import Scenario
from shipram.options import ScenarioLike, about, as_scenario, whole
from shipram.results import Sheet
from shipram.studies.answers import meets, question, value_of
from simulator.runner import Progress

ARRANGEMENTS = ("parallel", "standby", "shared")
Design = tuple[str, ...]  # sorted, with a part listed once for each unit that is added
_MOST_DESIGNS = 600  # up to which all are tried


def duplicated(scenario: Scenario, extra: Counter[str], arrangement: str) -> Scenario:
    """Each component, or kind of component, in `extra` becomes a group with so many more units."""
    parts, groups, units = list[Component](), list[Function](), dict[str, tuple[str, ...]]()
    for part in scenario.components:
        count = 1 + extra[part.kind or part.name]
        if count == 1:
            parts.append(part)
            continue
        names = tuple(f"{part.name} (unit {i + 1})" for i in range(count))
        parts += [
            replace(part, name=n, needs=(), duty=part.duty / (count if arrangement == "shared" else 1)) for n in names
        ]
        name, units[part.name] = f"{HELPER}{part.name} units" if part.needs else part.name, names
        groups.append(Standby(name, names, 1) if arrangement == "standby" else Gate(name, names, 1))
        if part.needs:  # a component stays in its place, since only components pass a commodity on
            parts.append(Component(part.name, needs=(*part.needs, Need(HELPER, (name,)))))
    pacings = (
        replace(p, components=tuple(u for n in p.components for u in units.get(n, (n,)))) for p in scenario.pacings
    )
    return replace(scenario, components=tuple(parts), functions=(*groups, *scenario.functions), pacings=tuple(pacings))


class _Search:
    def __init__(
        self, scenario: Scenario, arrangement: str, most: int, limits: Limits, progress: Progress | None
    ) -> None:
        self.scenario, self.arrangement, self.most = (
            replace(scenario, measures=scenario.measures[:1]),
            arrangement,
            most,
        )
        self.limits, self.progress, self.query = limits, progress, scenario.measures[0]
        self.values: dict[Design, float] = {}
        logic = scenario.logic
        tied = {name for rule in scenario.dependencies for name in rule.dependents} | logic.spares
        tied |= {name for part in scenario.components for name in (part.name, *part.strikes) if part.strikes}
        tied |= {name for name in logic.governors if name in logic.components and logic.components[name].needs}
        used = logic.support([self.query.of] if self.query.of_node else logic.nodes)
        self.costs: dict[str, float] = defaultdict(float)
        for part in scenario.components:
            can_go_down = (part.failure or part.maintenance) and not part.is_house_event
            if part.name in used and part.name not in tied and can_go_down:
                self.costs[part.kind or part.name] += part.cost
        self.left_out = logic.in_file_order(tied & used & logic.components.keys())

    def value(self, design: Design) -> float:
        if design not in self.values:
            (row,) = solve_rows(duplicated(self.scenario, Counter(design), self.arrangement), self.limits)
            self.values[design] = value_of(row)
            if self.progress:
                self.progress("designs tried", len(self.values), 0)
        return self.values[design]

    def merit(self, design: Design) -> float:
        return min(self.value(design), 1e300) * (1 if self.query.kind.higher_is_better else -1)

    def cost(self, design: Design) -> float:
        return sum(self.costs[part] for part in design)

    def greedily(self, budget: float, stock: Counter[str] | None = None) -> Iterator[tuple[str, Design]]:
        """Add what gains most per cost. Gains change slowly, so only the leaders are worked out again."""
        design: Design = ()
        stock = Counter(dict.fromkeys(self.costs, self.most)) if stock is None else stock
        queue = [(-math.inf, i, part, -1) for i, part in enumerate(stock)]
        while queue:
            _, i, part, size = heapq.heappop(queue)
            grown = tuple(sorted((*design, part)))
            if grown.count(part) > stock[part] or self.cost(grown) > budget * (1 + 1e-12):
                continue
            gain = (self.merit(grown) - self.merit(design)) / self.costs[part]
            heapq.heappush(queue, (-gain, i, part, len(design)))
            if size == len(design):
                design = grown
                yield part, design

    def within(self, budget: float) -> Iterator[Design]:
        parts = sorted(self.costs)
        pending: list[tuple[Design, int]] = [((), 0)]
        while pending:
            design, first = pending.pop()
            yield design
            grown = ((i, (*design, parts[i])) for i in range(first, len(parts)) if design.count(parts[i]) < self.most)
            pending += [(more, i) for i, more in grown if self.cost(more) <= budget * (1 + 1e-12)]

    def all_within(self, budget: float) -> list[Design] | None:
        designs = list(islice(self.within(budget), _MOST_DESIGNS + 1))
        return designs if len(designs) <= _MOST_DESIGNS else None

    def best(self, budget: float) -> tuple[Design, bool]:
        designs = self.all_within(budget)
        tried = designs or [(), *(design for _, design in self.greedily(budget))]
        return max(
            tried, key=lambda design: (float(f"{self.merit(design):.13g}"), -self.cost(design))
        ), designs is not None

    def cheapest(self, target: float) -> tuple[Design, bool]:
        enough = meets(self.query, target)
        if enough(self.value(())):
            return (), True
        found = next((design for _, design in self.greedily(math.inf) if enough(self.value(design))), None)
        for part in found or ():
            if found and enough(self.value(less := found[: found.index(part)] + found[found.index(part) + 1 :])):
                found = less
        designs = self.all_within(self.cost(found) * (1 - 1e-9) if found else math.inf)
        good = [design for design in designs or () if enough(self.value(design))] + [found] * bool(found)
        if not good:
            return max(self.values, key=self.merit), designs is not None
        return min(filter(None, good), key=lambda design: (self.cost(design), -self.merit(design))), designs is not None


def improve(
    scenario: ScenarioLike,
    *,
    target: float | None = None,
    budget: float | None = None,
    arrangement: str = "parallel",
    most: int = 1,
    limits: Limits = DEFAULT_LIMITS,
    progress: Progress | None = None,
) -> Sheet:
    """Duplications that bring the scenario's first measure to `target` most cheaply, or as far as `budget` allows.

    Up to `most` units join each component: in "parallel", in cold "standby", or with "shared" running hours.
    """
    if (target is None) == (budget is None) or (budget is not None and not budget >= 0):
        raise InputError("give either a target or a budget of at least 0")
    if arrangement not in ARRANGEMENTS:
        raise unknown("arrangement", arrangement, ARRANGEMENTS)
    model = as_scenario(scenario)
    search = _Search(model, arrangement, whole("most", most, 1, 20), limits, progress)
    design, proven = search.best(budget or 0.0) if target is None else search.cheapest(target)
    steps = [("nothing", ()), *search.greedily(math.inf, Counter(design))]
    rows = tuple(
        {"add": part, "cost": float(search.cost(grown)), "value": search.value(grown)} for part, grown in steps
    )
    value, cost = search.value(design), float(search.cost(design))
    reached = target is None or meets(search.query, target)(value)
    how = (
        f"proven {'best' if target is None or not reached else 'cheapest'}"
        if proven
        else "found greedily, not proven best"
    )
    missed = "" if reached else f"The target {target:g} is out of reach with at most {most} more of each. "
    added = f"{len(design)} unit{'s' * (len(design) != 1)}"
    findings = [
        f"{missed}Adding {added} at cost {cost:g} gives {value:.6g}: {how}, after {len(search.values)} designs."
    ]
    notes = [f"not duplicated, as other rules name them: {', '.join(search.left_out)}"] * bool(search.left_out)
    facts: dict[str, Any] = {
        "design": list(design),
        "cost": cost,
        "value": value,
        "proven": proven,
        "reached": reached,
        "target": target,
    }
    title = f"{model.name}: {arrangement} units to improve {label(search.query)}"
    return Sheet(
        rows, about("improve", [model], title=title, findings=findings, notes=notes, **question(search.query), **facts)
    )
