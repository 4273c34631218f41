"""Warnings about scenarios that are valid, but whose numbers probably do not mean what their author thinks."""

from collections.abc import Iterator, Sequence

from analytic.planned_outages import PlannedOutages, planned_outages
from shipmodel.model.features import (
    Unsupported,
)
from shipmodel.model.measures import Query, Span
from shipmodel.model.scenario import Scenario
from shipmodel.results import in_phases
from shipram.wording import listed, number, plural

_WITHOUT_MAINTENANCE_TIME = ("survival", "inherent_availability")


def warnings_about(scenario: Scenario, queries: Sequence[Query]) -> Iterator[str]:
    """What a reader of these measures should know."""
    yield from _repairs_that_never_happen(scenario)
    ends: dict[tuple[str, tuple[str, ...]], list[float | None]] = {}
    for query in queries:
        if query.of_node and query.of in scenario.logic.functions and query.measure not in _WITHOUT_MAINTENANCE_TIME:
            end = scenario.horizon if query.kind.span is Span.HORIZON else query.at
            ends.setdefault((query.of, query.during), []).append(end)
    for (target, during), times in ends.items():
        until = None if None in times else max(time or 0.0 for time in times)
        try:
            found = planned_outages(scenario, target, during, until)
        except Unsupported as refusal:
            yield str(refusal)
            return
        if found:
            yield (
                f"planned maintenance alone takes {target} down{in_phases(during)}: {plural(found.count, 'time')}, "
                f"for {number(found.hours, 3)} h, in {number(found.until)} h. {_remedy(scenario, found, during)}"
            )


def _repairs_that_never_happen(scenario: Scenario) -> Iterator[str]:
    for store in scenario.stores:
        if not store.stock and (users := [part.name for part in scenario.components if part.store == store.name]):
            yield (
                f"the store '{store.name}' has a stock of 0, and a port refills it only to that, so nothing ever "
                f"repairs {listed(users, 3)}. For a part that is fetched when needed, use `delay` in place of `store`."
            )
    repaired = [part.name for part in scenario.components if part.repair or part.hit_repair]
    if repaired and scenario.voyage and not any(phase.repairs and phase.duration for phase in scenario.voyage.phases):
        yield f"no phase that takes time allows repairs, so nothing ever repairs {listed(repaired, 3)}."


def _remedy(scenario: Scenario, found: PlannedOutages, during: Sequence[str]) -> str:
    if found.sufficient:
        remedy = f"nothing stands in for {listed(found.sufficient, 3)}: add a unit that is served at other times"
    else:
        remedy = (
            f"{listed(found.units, 4)} are served at the same time: stagger them with `maintenance: {{first: ...}}`"
        )
    phases = [phase for phase in scenario.voyage.phases if phase.duration] if scenario.voyage else []
    ports = {phase.name for phase in phases if phase.port}
    others = list(dict.fromkeys(p.name for p in phases if p.name not in ports and (not during or p.name in during)))
    if others and ports.issuperset(found.phases):
        names = others[0] if len(others) == 1 else f"[{', '.join(others)}]"
        where = f"That is all in {listed(found.phases)}; if it is not needed there"
        return f"{where}, add `during: {names}` to its measures. If it is, {remedy}."
    return f"If that is not meant, {remedy}."
