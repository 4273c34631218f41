"""The availability, hours down and outages of a function, written once for all of the page."""

from typing import NamedTuple

from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipmodel.results import in_phases
from shipram.presentation.report import amounts
from shipram.presentation.report.amounts import Amount
from shipram.presentation.report.review import Review
from shipram.presentation.views import View
from shipram.studies.outlook import Service, period_of


class ServiceAmounts(NamedTuple):
    """The figures of a `Service` in words. The hours and outages are those of one period."""

    availability: Amount
    hours: Amount
    outages: Amount | None


def service_amounts(scenario: Scenario, service: Service) -> ServiceAmounts:
    """Write each figure as the measure that it equals is written, if there is one."""

    def written(measure: str) -> Query:
        return Query(measure, service.focus.target, during=service.focus.during)

    share = "mean_availability" if scenario.horizon else "steady_availability"
    availability = amounts.of_measure(scenario, written(share), service.availability)
    hours, outages = service.hours, service.outages
    if service.period != scenario.horizon:
        return ServiceAmounts(
            availability, amounts.amount(hours, " h"), amounts.amount(outages) if outages else None
        )
    return ServiceAmounts(
        availability,
        amounts.of_measure(scenario, written("downtime"), hours),
        amounts.of_measure(scenario, written("failures"), outages) if outages else None,
    )


def down_in_words(scenario: Scenario, service: Service) -> str:
    """As in "down for 12 h (10 to 15 h) a year, in 3.1 outages"."""
    _, hours, outages = service_amounts(scenario, service)
    count = f", in {outages.in_full} outages" if outages else ""
    return f"down for {hours.in_full} {amounts.per(service.period)}{count}"


def counted_in_words(service: Service) -> str:
    """Say how much of the time counts, for a function that is measured in some phases only."""
    hours = f"{amounts.rounded(service.counted_hours)} h {amounts.per(service.period)}"
    return (
        f"Only the {hours}{in_phases(service.focus.during)} count, and an outage counts anew in "
        "each such stretch."
    )


def services_table(review: Review) -> View:
    """A row for each function that is in service."""
    scenario = review.scenario
    per = amounts.per_in_full(scenario)
    figures = [service_amounts(scenario, each) for each in review.services]
    is_in_phases = any(each.focus.during for each in review.services)
    columns = {
        "function": [each.focus.label for each in review.services],
        f"hours that count {amounts.per(period_of(scenario))}": [
            f"{amounts.rounded(each.counted_hours)} h" if is_in_phases else ""
            for each in review.services
        ],
        "availability": [each.availability.cell for each in figures],
        f"hours down {per}": [each.hours.cell for each in figures],
        f"outages {per}": [each.outages.cell if each.outages else "" for each in figures],
    }
    return View("", columns)
