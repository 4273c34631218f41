"""The search for a design by simulation: a few designs or a shortlist, on common numbers."""

import math
from itertools import combinations

from shipram.studies.contest import Contender, Standings, contest
from shipram.studies.duplication.designs import (
    Catalogue,
    Design,
    Selection,
    Standing,
    UnclearDesign,
)
from shipram.studies.duplication.screening import screen
from shipram.studies.estimate import Estimate
from shipram.studies.study import Study
from shipram.studies.targets import Target, merit

_FEW_DESIGNS = 12  # up to which all are simulated


def _first(units: list[str], count: int) -> Design:
    return tuple(sorted(units[:count]))


def best_by_simulation(study: Study, catalogue: Catalogue, budget: float) -> Selection:
    """The cheapest design that surely beats adding nothing, and that no other surely beats."""
    designs = catalogue.all_within(budget, _FEW_DESIGNS)
    standing = Standing.BEST_SIMULATED
    order: list[str] = []
    if designs is None:
        shortlist = screen(study.part(0.3), catalogue, budget)
        standing = Standing.SCREENED
        order = shortlist.units
        count = len(shortlist.units)
        designs = [_first(order, size) for size in (0, count // 3, count)]
        designs += [tuple(sorted(units)) for units in shortlist.alternatives]
    designs = sorted(set(designs), key=lambda design: (catalogue.cost(design), design))
    pairs = list(combinations(range(len(designs)), 2))

    def lead(standings: Standings, of: int, over: int) -> Estimate:
        return merit(catalogue.query, standings.change(over, of, among=len(pairs)))

    def judged(standings: Standings) -> tuple[int, list[int]]:
        """The design to choose, and the others that may be better."""
        ranked = sorted(
            range(len(designs)), key=lambda i: -merit(catalogue.query, standings.value(i)).value
        )
        top = ranked[0]
        unbeaten = [i for i in ranked if i == top or lead(standings, top, i).low <= 0]
        gaining = [i for i in ranked if i and lead(standings, i, 0).low > 0]
        sound = [i for i in unbeaten if i in gaining] or gaining[:1] or [0]
        chosen = min(sound, key=lambda i: catalogue.cost(designs[i]))
        return chosen, [i for i in unbeaten if i != chosen]

    contenders = [Contender(catalogue.build(design), (catalogue.query,)) for design in designs]
    standings = contest(
        study, contenders, pairs, lambda runs: not judged(runs)[1], "simulating the designs"
    )
    chosen, rivals = judged(standings)
    values = {design: standings.value(i) for i, design in enumerate(designs)}
    gains = {design: lead(standings, i, 0) for i, design in enumerate(designs) if i}
    doubt = None
    if rivals:
        rival = designs[rivals[0]]
        doubt = UnclearDesign(rival, catalogue.cost(rival), lead(standings, rivals[0], chosen))
    units = _most_worthwhile_first(designs[chosen], order, gains, catalogue)
    return Selection(units, values, standing, gains, doubt)


def _most_worthwhile_first(
    design: Design, order: list[str], gains: dict[Design, Estimate], catalogue: Catalogue
) -> list[str]:
    if design == _first(order, len(design)):
        return order[: len(design)]

    def gain_per_cost(part: str) -> float:
        alone = gains.get((part,))
        return alone.value / catalogue.costs[part] if alone else 0.0

    return sorted(design, key=gain_per_cost, reverse=True)


def _replacing(catalogue: Catalogue, units: list[str], place: int) -> list[str]:
    """The units before this place, and later ones that together cost less than the one at it."""
    found, left = units[:place], catalogue.costs[units[place]] * (1 - 1e-9)
    for part in units[place + 1 :]:
        if catalogue.costs[part] < left:
            found.append(part)
            left -= catalogue.costs[part]
    return found


def cheapest_by_simulation(study: Study, catalogue: Catalogue, goal: Target) -> Selection:
    """The cheapest design whose whole interval meets the target, of few or of a shortlist."""
    values: dict[Design, Estimate] = {}

    def is_enough(design: Design, share: float) -> bool:
        title = f"simulating a design at cost {catalogue.cost(design):g}"
        values[design] = goal.simulate(study.part(share), catalogue.build(design), title)
        return goal.is_met(values[design])

    designs = catalogue.all_within(math.inf, _FEW_DESIGNS)
    standing = Standing.CHEAPEST_SIMULATED
    order: list[str] = []
    if designs is not None:
        for tried, design in enumerate(sorted(designs, key=catalogue.cost)):
            if is_enough(design, min(1.0, 2 / (len(designs) - tried))) or study.is_out_of_time:
                break
    elif not is_enough((), 0.15):
        standing = Standing.SCREENED
        candidates, too_few = screen(study.part(0.3), catalogue, math.inf).units, 0
        order = candidates
        while (enough := len(candidates)) > too_few and is_enough(_first(candidates, enough), 0.3):
            while enough - too_few > 1 and not study.is_out_of_time:
                middle = (too_few + enough) // 2
                if is_enough(_first(candidates, middle), 0.3):
                    enough = middle
                else:
                    too_few = middle
            if study.is_out_of_time:
                break
            order, candidates = candidates, _replacing(catalogue, candidates, too_few)
    good = [design for design, value in values.items() if goal.is_met(value)]
    if good:
        chosen = min(good, key=catalogue.cost)
    else:
        gaining = [each for each in values if merit(goal.query, values[each] - values[()]).low > 0]
        chosen = max(gaining, key=lambda design: goal.lead(values[design]).value, default=())
        standing = Standing.SCREENED if designs is None else Standing.BEST_THAT_SURELY_GAINS
    unsure = [
        each
        for each in values
        if goal.is_open(values[each])
        and (not good or catalogue.cost(each) < catalogue.cost(chosen))
    ]
    doubt = None
    if unsure:
        cheapest = min(unsure, key=catalogue.cost)
        doubt = UnclearDesign(cheapest, catalogue.cost(cheapest), goal.lead(values[cheapest]))
    return Selection(
        _most_worthwhile_first(chosen, order, {}, catalogue), values, standing, doubt=doubt
    )
