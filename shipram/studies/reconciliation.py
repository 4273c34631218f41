"""Scaling a study's breakdown to a total that is already known.

A simulated study estimates its total along with the parts, from runs of its own. A report has one
value for that total, so the parts are scaled to add up to it. Each part keeps the study's
interval, which still holds, and which is widened if the scaled value lies outside it.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from shipram.studies.capacity import CapacityDistribution, CapacityLevel
from shipram.studies.costs import Costs
from shipram.studies.downtime import Downtime, Portion
from shipram.studies.estimate import EXACT, METHODS, SIMULATED, Estimate, total
from shipram.studies.tornado import Tornado
from shipram.studies.uncertainty import Uncertainty

P = TypeVar("P", bound=Portion)


def moved_to(estimate: Estimate, value: float) -> Estimate:
    """Return the estimate with another value, and an interval that holds that too."""
    return replace(
        estimate, value=value, low=min(estimate.low, value), high=max(estimate.high, value)
    )


def _scaled(part: Estimate, own: Estimate, known: Estimate, origin: float = 0.0) -> Estimate:
    """Stretch the part about the origin, by the factor that takes the study's total to `known`."""
    if own.value == origin or own.method == known.method == EXACT:
        return part
    factor = (known.value - origin) / (own.value - origin)
    method = max(part.method, known.method, key=METHODS.index)
    return moved_to(replace(part, method=method), origin + factor * (part.value - origin))


def _within(part: Estimate, whole: Estimate) -> Estimate:
    """Cut a part's interval off at a total that is known for certain."""
    if whole.method == SIMULATED:
        return part
    return replace(part, high=max(min(part.high, whole.high), part.value))


def reconciled_downtime(
    found: Downtime, hours: Estimate | None, outages: Estimate | None, shortfall: Estimate | None
) -> Downtime:
    """Scale the portions to these totals. Where one is None, the study's own stays."""
    totals = {"hours": hours, "outages": outages, "shortfall": shortfall}
    known = {key: each for key, each in totals.items() if each and getattr(found, key)}

    def scaled(portion: P) -> P:
        amounts = {
            key: _within(_scaled(getattr(portion, key), getattr(found, key), whole), whole)
            for key, whole in known.items()
        }
        return replace(portion, **amounts)  # type: ignore[arg-type]

    splits = ("components", "phases", "waits", "stores", "types", "modules", "uses")
    portions = {split: tuple(map(scaled, getattr(found, split))) for split in splits}
    return replace(found, **known, **portions)  # type: ignore[arg-type]


def reconciled_costs(found: Costs, losses: Mapping[str, Estimate]) -> Costs:
    """Scale the sources and savings to these losses, by task. Other tasks keep the study's own."""
    own = {
        task: total([each.loss for each in found.sources if each.task == task])
        for task in dict.fromkeys(each.task for each in found.sources)
    }
    if not own.keys() & losses.keys():
        return found
    known = {task: losses.get(task, loss) for task, loss in own.items()}
    loss = total(list(known.values()))

    def source_loss(task: str, part: Estimate) -> Estimate:
        is_only_source = sum(each.task == task for each in found.sources) == 1
        return known[task] if is_only_source else _scaled(part, own[task], known[task])

    sources = (replace(each, loss=source_loss(each.task, each.loss)) for each in found.sources)
    savings = (replace(s, saving=_scaled(s.saving, found.loss, loss)) for s in found.savings)
    return replace(found, loss=loss, sources=tuple(sources), savings=tuple(savings))


def reconciled_levels(
    found: CapacityDistribution, demand: float, unavailability: Estimate
) -> CapacityDistribution:
    """Scale the time at each level, so that the time below a constant demand is this share."""
    enough = [each for each in found.levels if each.capacity >= demand]
    if not enough or (found.is_banded and enough[-1].capacity != demand):
        return found  # no row is the time below the demand
    own, one = enough[-1].below, Estimate.exactly(1.0)

    def scaled(level: CapacityLevel) -> CapacityLevel:
        is_enough = level.capacity >= demand
        totals = (one - own, one - unavailability) if is_enough else (own, unavailability)
        below = _scaled(level.below, own, unavailability, origin=float(is_enough))
        return replace(
            level,
            share=_scaled(level.share, *totals),
            hours=_scaled(level.hours, *totals),
            below=unavailability if level is enough[-1] else below,
        )

    return replace(found, levels=tuple(map(scaled, found.levels)))


def reconciled_tornado(found: Tornado, base: Estimate) -> Tornado:
    """Scale the bars so that they start from this base. An availability is scaled about 1."""
    kind = found.query.kind
    origin = 1.0 if kind.is_probability and kind.higher_is_better else 0.0

    def end(estimate: Estimate) -> Estimate:
        scaled = _scaled(estimate, found.base, base, origin)
        value = min(max(scaled.value, 0.0), 1.0) if kind.is_probability else scaled.value
        return moved_to(replace(estimate, method=scaled.method), value)

    swings = []
    for each in found.swings:
        first, last = end(each.first), end(each.last)
        swing = each.swing
        if (first, last) != (each.first, each.last):
            swing = moved_to(replace(swing, method=last.method), abs(last.value - first.value))
        swings.append(replace(each, first=first, last=last, swing=swing))
    return replace(found, base=base, swings=tuple(swings))


def reconciled_uncertainty(found: Uncertainty, nominal: Estimate) -> Uncertainty:
    """Give the first measure this nominal value. Its spread is another quantity, and stays."""
    first, *others = found.spreads
    return replace(found, spreads=(replace(first, nominal=nominal), *others))
