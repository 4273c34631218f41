"""All that was found for a report."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from shipmodel.derived.copies import whole_copies
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipmodel.results import Row
from shipram.presentation.copies import added_up, each_once, with_modes_added_up
from shipram.result_table import Record, ResultTable
from shipram.studies.downtime import Downtime
from shipram.studies.estimate import Estimate
from shipram.studies.outlook import Key, Service, estimate_of, hours_query, per_period, service_of
from shipram.studies.over_time import Curve, PeriodMeans
from shipram.studies.questions import BY_OUTAGES, Focus
from shipram.studies.rank import Ranking
from shipram.studies.redundancy import MainFunction, Redundancy
from shipram.studies.reroute import Rerouting
from shipram.studies.single_changes import Remedies
from shipram.studies.uncertainty import Uncertainty
from shipram.studies.vulnerability import Vulnerability
from validation.verdicts import Comparison

VALIDATION = "validate"  # its name among the studies
_AMOUNTS = {key + end for key in ("hours", "outages", "shortfall") for end in ("", "_low", "_high")}


@dataclass
class Review:
    """What the scenario does not call for, or what could not be computed, stays empty.

    Attributes
    ----------
    leading, functions
        The question that matters most, and the functions of interest. Causes and remedies are
        those of the first function, the `focus`.
    serving
        Those of the functions that are in service, if the focus is one of them.
    answers
        The one row for each question. Every figure that is shown twice comes from here.
    results, refusals
        By the name of each study: its tables, or why it has none.
    cut_short
        The names of the studies that a time limit stopped, or kept from starting.
    """

    scenario: Scenario
    validation: ResultTable[Comparison]
    leading: Query
    functions: list[Focus]
    serving: list[Focus]
    answers: dict[Key, Row]
    results: dict[str, ResultTable[Record]] = field(default_factory=dict)
    refusals: dict[str, str] = field(default_factory=dict)
    cut_short: list[str] = field(default_factory=list)
    downtime: Downtime | None = None
    ranking: Ranking | None = None
    redundancy: Redundancy | None = None
    vulnerability: Vulnerability | None = None
    rerouting: Rerouting | None = None
    remedies: Remedies | None = None
    uncertainty: Uncertainty | None = None
    over_time: list[Curve | PeriodMeans] = field(default_factory=list)

    @property
    def focus(self) -> Focus:
        """The function whose causes and remedies are looked for."""
        return self.functions[0]

    def answer(self, query: Query) -> Estimate | None:
        """Look up the answer to a question. None if it was not asked, or has no value."""
        return estimate_of(self.answers, query)

    @property
    def services(self) -> list[Service]:
        """The figures of the functions that are in service, as far as they were found."""
        found = (service_of(self.scenario, focus, self.answers) for focus in self.serving)
        return [each for each in found if each]

    @property
    def service(self) -> Service | None:
        """The figures of the focus, if it is in service."""
        return next((each for each in self.services if each.focus == self.focus), None)

    @property
    def remedied_service(self) -> Service | None:
        """The figures of the focus, if the gains of the remedies are its hours down."""
        hours = hours_query(self.scenario, self.focus)
        return self.service if self.remedies and self.remedies.query.key == hours.key else None

    @property
    def per_period(self) -> float:
        """What turns the focus's hours down in the horizon, or per hour, into those in a period."""
        return per_period(self.scenario, self.focus)

    @property
    def causes_are_criticalities(self) -> bool:
        """Whether the causes come from the ranking, since no hours down were shared out."""
        return bool(self.ranking) and not (self.downtime and self.downtime.leaders)

    @property
    def has_runs(self) -> bool:
        """Whether any answer, cause or remedy is simulated."""
        gains = (each.gain.runs for each in self.remedies.tried) if self.remedies else ()
        studies = (result.about.get("runs") for result in self.results.values())
        return any([*(row.runs for row in self.answers.values()), *gains, *studies])

    def checked_functions(self) -> list[MainFunction]:
        """The single points of failure of each function of interest, in the phases that count."""
        found = {each.name: each for each in self.redundancy.functions} if self.redundancy else {}
        names = (each.label if each.label in found else each.target for each in self.functions)
        return [found[name] for name in dict.fromkeys(names) if name in found]

    def was_tried(self, *studies: str) -> bool:
        """Whether the scenario called for any of these."""
        return any(name in self.results or name in self.refusals for name in studies)

    def blame(self, query: Query | None = None) -> dict[str, float]:
        """Each component's share of the time down or shortfall or, failing that, its criticality.

        For a `query` that counts outages or hours down, it is the component's part of those.
        """
        if self.downtime and not self.causes_are_criticalities:
            parts = self.downtime.components
            if query and query.measure in BY_OUTAGES:
                shares = {each.name: each.outages for each in parts}
            elif query and query.of_node:
                shares = {each.name: each.share for each in parts}
            else:
                shares = {each.name: each.shortfall_share or each.share for each in parts}
        else:
            points = self.ranking.components if self.ranking else ()
            shares = {each.component: each.criticality for each in points if each.criticality}
        components = self.scenario.logic.components
        return {name: s.value for name, s in shares.items() if s.value > 0 and name in components}

    def causes(self) -> list[Record]:
        """The rows of `downtime` for one period, with failure modes and copies together."""
        result = self.results["downtime"]
        keys = ["hours", "share", "outages"]
        if "shortfall" in result.about:
            keys = ["shortfall", "shortfall_share", *keys]
        rows = self.in_a_period([row for row in result if any(row[key] for key in keys)])
        wholes = with_modes_added_up(self.scenario, rows, keys)
        return added_up(wholes, "component", keys, whole_copies(self.scenario))

    def criticalities(self) -> list[Record]:
        """The rows of `rank`, with failure modes added up, and one row for like copies."""
        wholes = with_modes_added_up(self.scenario, self.results["rank"].rows, ["criticality"])
        return each_once(wholes, "component", "criticality", whole_copies(self.scenario))

    def in_a_period(self, rows: Sequence[Record]) -> list[Record]:
        """Rows of `downtime`, with their amounts for one period in place of the horizon."""
        scale = self.per_period if self.scenario.horizon else 1.0
        return [
            row | {key: scale * value for key, value in row.items() if key in _AMOUNTS}
            for row in rows
        ]
