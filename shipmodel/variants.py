"""Measures that are defined as another measure of a simplified scenario."""

from dataclasses import replace

from shipmodel.measures import Query
from shipmodel.scenario import Scenario

_AVAILABILITIES = ("inherent_availability", "achieved_availability", "operational_availability")


def in_plain_terms(scenario: Scenario, query: Query) -> tuple[Scenario, Query]:
    """Inherent availability counts repair work alone, achieved adds planned maintenance, operational all waits."""
    if query.measure not in _AVAILABILITIES:
        return scenario, query
    plain = replace(query, measure="mean_availability")
    if query.measure == "operational_availability":
        return scenario, plain
    planned = query.measure == "achieved_availability"
    components = tuple(
        replace(c, crew=None, store=None, delay=None, maintenance=c.maintenance if planned else None)
        for c in scenario.components
    )
    voyage = scenario.voyage
    if voyage:
        voyage = replace(voyage, phases=tuple(replace(phase, repairs=True) for phase in voyage.phases))
    return replace(scenario, components=components, crews=(), stores=(), voyage=voyage), plain
