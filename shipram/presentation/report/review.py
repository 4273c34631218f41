"""All that was found for a report."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipmodel.results import Row
from shipram.presentation.copies import added_up
from shipram.result_table import Record, ResultTable
from shipram.studies.downtime import Downtime
from shipram.studies.outlook import Key, Service, per_period
from shipram.studies.over_time import Curve, PeriodMeans
from shipram.studies.questions import Focus
from shipram.studies.rank import Ranking
from shipram.studies.redundancy import Redundancy
from shipram.studies.reroute import Rerouting
from shipram.studies.single_changes import Remedies
from shipram.studies.vulnerability import Vulnerability
from validation.verdicts import Comparison

_AMOUNTS = {key + end for key in ("hours", "outages", "shortfall") for end in ("", "_low", "_high")}


@dataclass
class Review:
    """What the scenario does not call for, or what could not be computed, stays empty.

    Attributes
    ----------
    leading, functions
        The question that matters most, and the functions of interest. Causes and remedies are
        those of the first function, the `focus`.
    answers, services
        The best row for each question; and the figures of the functions that are in service, if
        the focus is one of them.
    results, refusals
        By the name of each study: its tables, or why it has none.
    """

    scenario: Scenario
    validation: ResultTable[Comparison]
    leading: Query
    functions: list[Focus]
    answers: dict[Key, Row] = field(default_factory=dict)
    services: list[Service] = field(default_factory=list)
    results: dict[str, ResultTable[Record]] = field(default_factory=dict)
    refusals: dict[str, str] = field(default_factory=dict)
    downtime: Downtime | None = None
    ranking: Ranking | None = None
    redundancy: Redundancy | None = None
    vulnerability: Vulnerability | None = None
    rerouting: Rerouting | None = None
    remedies: Remedies | None = None
    over_time: list[Curve | PeriodMeans] = field(default_factory=list)

    @property
    def focus(self) -> Focus:
        """The function whose causes and remedies are looked for."""
        return self.functions[0]

    @property
    def service(self) -> Service | None:
        """The figures of the focus, if it is in service."""
        return next((each for each in self.services if each.focus == self.focus), None)

    @property
    def per_period(self) -> float:
        """What turns the focus's hours down in the horizon, or per hour, into those in a period."""
        return per_period(self.scenario, self.focus)

    def was_tried(self, *studies: str) -> bool:
        """Whether the scenario called for any of these."""
        return any(name in self.results or name in self.refusals for name in studies)

    def blame(self) -> dict[str, float]:
        """Each component's share of the time down or, failing that, its criticality."""
        if self.downtime:
            parts = self.downtime.components
            shares = {each.name: each.shortfall_share or each.share for each in parts}
        else:
            points = self.ranking.components if self.ranking else ()
            shares = {each.component: each.criticality for each in points if each.criticality}
        components = self.scenario.logic.components
        return {name: s.value for name, s in shares.items() if s.low > 0 and name in components}

    def causes(self) -> list[Record]:
        """The rows of `downtime` for one period, with the copies of a part together."""
        result = self.results["downtime"]
        keys = ["hours", "share", "outages"]
        if "shortfall" in result.about:
            keys = ["shortfall", "shortfall_share", *keys]
        copies = result.about.get("copies", {})
        return added_up(self.in_a_period(result.rows), "component", keys, copies)

    def in_a_period(self, rows: Sequence[Record]) -> list[Record]:
        """Rows of `downtime`, with their amounts for one period in place of the horizon."""
        scale = self.per_period if self.scenario.horizon else 1.0
        return [
            row | {key: scale * value for key, value in row.items() if key in _AMOUNTS}
            for row in rows
        ]
