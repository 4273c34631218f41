"""Whether a measure meets a target, as far as its uncertainty lets one say."""

from dataclasses import dataclass

from shipmodel.model.measures import Query, StatedTarget
from shipmodel.model.scenario import Scenario
from shipram.studies.contest import Contender, contest
from shipram.studies.estimate import EXACT, Estimate
from shipram.studies.study import Study


def merit(query: Query, estimate: Estimate) -> Estimate:
    """A value or a change, turned so that more is better."""
    return estimate if query.kind.higher_is_better else estimate.scaled(-1.0)


def lead_over(target: StatedTarget, estimate: Estimate) -> Estimate:
    """Return by how much the estimate is on the side that the target asks for."""
    return (estimate - Estimate.exactly(target.value)).scaled(1.0 if target.is_least else -1.0)


def outcome(lead: Estimate) -> bool | None:
    """Return whether a target is met, given the lead over it. None if that cannot be told.

    An exact value that only rounding parts from the target has reached it.
    """
    if lead.low >= 0 or lead.high < 0:
        return lead.low >= 0
    return True if lead.method == EXACT and not lead.is_numerical else None


@dataclass(frozen=True)
class Target:
    """A value that a measure should reach, from whichever side is the worse."""

    query: Query
    value: float

    def lead(self, estimate: Estimate) -> Estimate:
        """By how much the estimate is on the good side."""
        return merit(self.query, estimate - Estimate.exactly(self.value))

    def outcome(self, estimate: Estimate) -> bool | None:
        """Whether the estimate reaches it. None if its interval or bracket holds the target."""
        return outcome(self.lead(estimate))

    def is_met(self, estimate: Estimate) -> bool:
        """Whether the estimate surely reaches it."""
        return self.outcome(estimate) is True

    def is_missed(self, estimate: Estimate) -> bool:
        """Whether the estimate surely falls short."""
        return self.outcome(estimate) is False

    def is_open(self, estimate: Estimate) -> bool:
        """Whether its interval or bracket holds the target."""
        return self.outcome(estimate) is None

    def simulate(self, study: Study, scenario: Scenario, title: str) -> Estimate:
        """The measure, from as many runs as put its interval on one side of the target.

        Where the runs cannot tell, the numerical method may, as it does in `validate`.
        """
        contenders = [Contender(scenario, (self.query,))]
        runs = contest(study, contenders, [], lambda runs: not self.is_open(runs.value(0)), title)
        if self.is_open(runs.value(0)):
            solved = study.solve(scenario, study.allowance(0.5), numerically=True)
            if solved and not self.is_open(solved[0]):
                return solved[0]
        return runs.value(0)
