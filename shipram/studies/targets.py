"""Whether a measure meets a target, as far as its uncertainty lets one say."""

from dataclasses import dataclass

from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipram.studies.contest import Contender, contest
from shipram.studies.estimate import EXACT, Estimate
from shipram.studies.study import Study


def merit(query: Query, estimate: Estimate) -> Estimate:
    """A value or a change, turned so that more is better."""
    return estimate if query.kind.higher_is_better else estimate.scaled(-1.0)


def is_met_by(lead: Estimate) -> bool:
    """Whether a lead over a target or limit is surely not below 0."""
    return (lead.value if lead.method == EXACT else lead.low) >= 0


def is_missed_by(lead: Estimate) -> bool:
    """Whether it surely is."""
    return (lead.value if lead.method == EXACT else lead.high) < 0


@dataclass(frozen=True)
class Target:
    """A value that a measure should reach, from whichever side is the worse."""

    query: Query
    value: float

    def lead(self, estimate: Estimate) -> Estimate:
        """By how much the estimate is on the good side."""
        return merit(self.query, estimate - Estimate.exactly(self.value))

    def is_met(self, estimate: Estimate) -> bool:
        """Whether the estimate surely reaches it."""
        return is_met_by(self.lead(estimate))

    def is_missed(self, estimate: Estimate) -> bool:
        """Whether the estimate surely falls short."""
        return is_missed_by(self.lead(estimate))

    def is_open(self, estimate: Estimate) -> bool:
        """Whether its interval or bracket holds the target."""
        return not (self.is_met(estimate) or self.is_missed(estimate))

    def simulate(self, study: Study, scenario: Scenario, title: str) -> Estimate:
        """The measure, from as many runs as put its interval on one side of the target."""
        contenders = [Contender(scenario, (self.query,))]
        runs = contest(study, contenders, [], lambda runs: not self.is_open(runs.value(0)), title)
        return runs.value(0)
