"""Common causes that split a probability, in measures that look infinitely far ahead.

Each such cause ends with only its share of the members' probability. That is Open-PSA's convention
for a mission, but it would let two unrepaired parts outlast all time. So the MTTF and the long run
split the hazard rate instead, which agrees with it while failures are rare.
"""

from dataclasses import replace

from shipmodel.derived.causes import causes_of
from shipmodel.errors import NotComputable
from shipmodel.model.laws import Exponential, Law, Share, Wear, Weibull, constant_rate
from shipmodel.model.measures import Query, Span
from shipmodel.model.scenario import Scenario


def looks_beyond_missions(query: Query) -> bool:
    """Whether it is an MTTF, or of the long run."""
    return query.kind.span in (Span.FIRST_FAILURE, Span.LONG_RUN)


def has_split_probability(scenario: Scenario) -> bool:
    """Whether a common cause has a share of a law over time."""
    return any(isinstance(part.failure, Share) for part in scenario.components)


def with_split_hazards(scenario: Scenario) -> Scenario:
    """Each cause gets its share of the hazard rate, where that is again a known law."""
    if not has_split_probability(scenario):
        return scenario
    parts = (
        replace(part, failure=_share_of_hazard(part.failure))
        if isinstance(part.failure, Share)
        else part
        for part in scenario.components
    )
    return replace(scenario, components=tuple(parts))


def _share_of_hazard(split: Share) -> Law:
    law, share = split.law, split.share
    rate = constant_rate(law)
    if rate is not None or not share:
        return Exponential((rate or 0.0) * share)
    if isinstance(law, Weibull):
        return replace(law, scale=law.scale / share ** (1 / law.shape))
    if isinstance(law, Wear):
        return replace(law, mtbf=law.mtbf / share)
    return split


def refuse_split_probability(scenario: Scenario, query: Query) -> None:
    """Raise NotComputable if such a measure depends on a cause whose hazard could not be split."""
    if not (looks_beyond_missions(query) and query.of_node and has_split_probability(scenario)):
        return
    for name in causes_of(scenario, query.of):
        if isinstance(scenario.logic.components[name].failure, Share):
            raise NotComputable(
                f"the common cause '{name}' splits a probability, which gives no {query.measure}; "
                "ask for a time, or give its members an exponential or Weibull law"
            )
