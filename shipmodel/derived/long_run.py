"""What keeps a component from settling, or from being restored for ever."""

from shipmodel.derived.causes import causes_of
from shipmodel.errors import NotComputable
from shipmodel.model.measures import Query, Span
from shipmodel.model.parts import Component
from shipmodel.model.scenario import Scenario


def ages_without_end(part: Component) -> bool:
    """Whether it goes on being restored, and its virtual age nevertheless grows for ever."""
    if not (part.keeps_age and part.duty):
        return False
    by_repairs = bool(part.repair and part.restores and part.kijima == 2)
    by_turns = bool(part.maintenance and part.maintenance.restores)
    return not (by_repairs or by_turns)


def refuse_endless_ageing(scenario: Scenario, query: Query) -> None:
    """Raise NotComputable for the long run of what depends on such a component."""
    if not (query.kind.span is Span.LONG_RUN and query.of_node):
        return
    endless = {part.name for part in scenario.components if ages_without_end(part)}
    for name in causes_of(scenario, query.of) if endless else ():
        if name in endless:
            raise NotComputable(
                f"'{name}' grows ever older, so there is no long run; ask for a measure over a "
                "horizon, or give it maintenance that takes age away"
            )


def is_restocked(scenario: Scenario, name: str) -> bool:
    """Whether the store of this name ever gets more parts."""
    has_ports = bool(scenario.voyage and scenario.voyage.port_offsets)
    return has_ports or any(store.reordering for store in scenario.stores if store.name == name)


def chance_never_found(part: Component) -> float:
    """That a failure is hidden, and that no test ever finds it."""
    if part.test is None:
        return 0.0
    return (1 - part.detected) * (1 - part.test.coverage if part.test.chance else 1.0)


def is_restored_for_ever(scenario: Scenario, part: Component) -> bool:
    """Whether each failure is mended in the end, and the component then forgets its past."""
    if ages_without_end(part) or not all(is_restocked(scenario, name) for name in part.stores):
        return False
    is_maintained = part.maintenance_interval < float("inf")
    return is_maintained or (part.is_repairable and not chance_never_found(part))
