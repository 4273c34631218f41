"""The sections that only some scenarios call for: hits, capacity, costs, upkeep, spares."""

from shipmodel.errors import plural
from shipmodel.model.measures import UPKEEP_MEASURES, Query
from shipmodel.results import in_phases
from shipram.presentation.accounts.capacity import margin_finding
from shipram.presentation.figures.pictures import layout_picture, picture_of
from shipram.presentation.page import Page
from shipram.presentation.report import amounts, studies
from shipram.presentation.report.input_data import stock_in_words, upkeep_table
from shipram.presentation.report.remedies import change_in_words, gain_in_words, outcome_in_words
from shipram.presentation.report.review import Review
from shipram.presentation.report.studies import answer_cell, answers_table, result_of, table
from shipram.presentation.views import View
from shipram.studies.candidate_changes import Kind
from shipram.studies.costs import loss_queries, priced_tasks
from shipram.studies.estimate import Estimate

_OF_UPKEEP = (*UPKEEP_MEASURES, "inherent_availability", "achieved_availability")
_WAITS_FOR_UPKEEP = ("planned maintenance", "a test that finds the failure", "the end of a test")


def add_hits(page: Page, review: Review) -> None:
    """Survival, the compartments that matter, and changes to the layout."""
    with page.optional():
        result, found = result_of(review, "vulnerability"), review.vulnerability
        assert found
        page.figure(
            "survival",
            picture_of(result),
            "The chance of keeping each capability, solved exactly.",
        )
        if review.scenario.layout:
            picture = layout_picture(review.scenario, found).figure
            page.figure(
                "layout",
                picture,
                "The layout from the side, with the bow to the right and one lane above another.",
            )
        rows = [
            {"capability": each.name}
            | {
                plural(hits, "hit"): str(
                    amounts.of_survival(review.scenario, each.name, hits, each.survival[hits])
                )
                for hits in range(1, found.hits + 1)
            }
            | {
                "mean hits to loss": each.mean_hits_to_loss,
                "fatal single hits": len(each.lost_by),
                "lost by one hit in": list(each.lost_by),
            }
            for each in found.capabilities
        ]
        page.table(table("Survival", rows))
        for field in ("compartments", "capacities"):
            if field in result.about["tables"]:
                page.table(table(result.about["tables"][field], result.about[field]))
    if review.was_tried("reroute"):
        with page.optional():
            result = result_of(review, "reroute")
            about = result.about
            title = f"Changes that help {about['of']} to survive {plural(about['hits'], 'hit')}"
            rows = [
                row | {"survival": str(amounts.percent(Estimate.exactly(row["survival"])))}
                for row in result
            ]
            page.table(table(title, rows))
            page.note("Each was tried alone. They take no account of space or weight.")


def add_capacity(page: Page, review: Review) -> None:
    """What is given and missed, the duration curve, and the worst single loss."""
    page.table(answers_table(review, "", lambda query: query.kind.target == "capacity"))
    if review.was_tried("capacity"):
        with page.optional():
            result = result_of(review, "capacity")
            name = result.about["of"] + in_phases(result.about["during"])
            caption = f"How much of the time {name} gives no more than each amount."
            studies.add_picture(page, result, caption)
            page.table(table(f"The time of {name} at each level, in {_span(review)}", result.rows))
            studies.add_notes(page, review, result)
    if review.redundancy and review.redundancy.capacities:
        page.subheading("After the worst single loss")
        page.items([margin_finding(each) for each in review.redundancy.capacities])


def _span(review: Review) -> str:
    assert review.scenario.horizon
    return amounts.duration(review.scenario.horizon)


def add_costs(page: Page, review: Review) -> None:
    """The expected loss, and where it arises."""
    with page.optional():
        result = result_of(review, "costs")
        loss, investment = amounts.in_record(result.about, "loss"), result.about["investment"]
        assert loss
        span = _span(review)
        beside = f", beside an investment of {amounts.given(investment)}" if investment else ""
        priced = priced_tasks(review.scenario)
        losses = [query for query in loss_queries(review.scenario) if query.of in priced]
        figure = amounts.amount(loss)
        if len(losses) == 1:
            figure = amounts.of_measure(review.scenario, losses[0], loss)
        page.text(f"The expected loss in {span} is {figure.in_full}{beside}.")
        for query in (each for each in losses if each.during):
            page.note(f"Of {query.of}, only the loss{in_phases(query.during)} counts.")
        if len(result) > 1:
            page.table(table(f"Where it arises, in {span}", result.rows))
        studies.add_picture(
            page, result, f"The saving in {span} if a component never failed. Savings overlap."
        )
        studies.add_notes(page, review, result)


def _add_changes(page: Page, review: Review, *kinds: Kind) -> None:
    tried = review.remedies.tried if review.remedies else ()
    lines = [
        f"{change_in_words(each.change)}: "
        f"{gain_in_words(review, each.gain) if each.helps else outcome_in_words(each)}."
        for each in tried
        if each.change.kind in kinds
    ]
    if lines:
        page.items(lines)


def add_upkeep(page: Page, review: Review) -> None:
    """The plan, what it costs in hours and money, and whether more of it would help."""
    if service := review.service:
        waits = studies.hours_awaiting(review, "waits", "awaited")
        for wait in (each for each in _WAITS_FOR_UPKEEP if each in waits):
            hours = f"{amounts.amount(waits[wait], ' h').in_full} {amounts.per(service.period)}"
            page.text(f"{service.focus.label} is down for {hours} awaiting {wait}.")
    kinds = Kind.MAINTAIN_IN_TURN, Kind.MAINTAIN_TWICE_AS_OFTEN, Kind.TEST_TWICE_AS_OFTEN
    _add_changes(page, review, *kinds)
    page.table(answers_table(review, "", lambda query: query.measure in _OF_UPKEEP))
    page.table(upkeep_table(review.scenario), prints_whole=True)


def add_spares(page: Page, review: Review) -> None:
    """How much each store and crew is called on, and what more of them would save."""
    scenario = review.scenario
    _add_changes(page, review, Kind.ONE_MORE_PART, Kind.ONE_MORE_REPAIRER)
    stores, crews = ([each.name for each in all_] for all_ in (scenario.stores, scenario.crews))

    def answers(measure: str, names: list[str]) -> list[str]:
        return [answer_cell(review, Query(measure, name)) for name in names]

    waits = studies.hours_awaiting(review, "stores", "store")
    span = f" in {_span(review)}" if scenario.horizon else ""
    awaiting = f"hours down of {review.focus.label} awaiting it" if waits else ""
    of_stores = {
        "store": stores,
        "stock": [stock_in_words(scenario, store) for store in scenario.stores],
        f"parts used{span}": answers("parts_used", stores),
        f"chance of running out{span}": answers("stockout_probability", stores),
        f"{awaiting}, {amounts.per_in_full(scenario)}": [
            amounts.amount(waits[name], " h").cell if name in waits else "" for name in stores
        ],
    }
    of_crews = {
        "crew": crews,
        "size": [str(crew.size) for crew in scenario.crews],
        "at work": answers("crew_utilisation", crews),
        "mean wait for it": answers("crew_waiting_time", crews),
    }
    page.table(View("Stores", of_stores))
    page.table(View("Crews", of_crews))
    if scenario.horizon:
        phases = ", in all phases" if scenario.voyage else ""
        page.note(f"The use of stores and crews is that{span}{phases}.")
