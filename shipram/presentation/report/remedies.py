"""The remedies in words, and their section."""

import json

from shipmodel.errors import listed
from shipram.presentation.figures.bars import Bars
from shipram.presentation.figures.pictures import bars_picture
from shipram.presentation.page import Page
from shipram.presentation.report import amounts
from shipram.presentation.report.amounts import Amount
from shipram.presentation.report.review import Review
from shipram.presentation.style import BLUE
from shipram.presentation.views import View
from shipram.result_table import Record
from shipram.studies.candidate_changes import Change, Kind
from shipram.studies.estimate import SIMULATED, Estimate
from shipram.studies.reconciliation import moved_to
from shipram.studies.single_changes import Remedy

_HARDLY_ANY, _NEARLY_ALL = 0.01, 0.95
_WORDS = {
    Kind.SECOND_UNIT: "Duplicate {}",
    Kind.FURTHER_UNIT: "Add one more unit to {}",
    Kind.STANDBY_UNIT: "Add a cold standby to {}",
    Kind.NO_DELAY: "End the logistic delay of {}",
    Kind.MAINTAIN_TWICE_AS_OFTEN: "Maintain {} twice as often",
    Kind.TEST_TWICE_AS_OFTEN: "Test {} twice as often",
    Kind.MAINTAIN_IN_TURN: "Maintain units in turn, so that {} stays up",
    Kind.ONE_MORE_PART: "Carry one more part in {}",
    Kind.ONE_MORE_REPAIRER: "Add a repairer to {}",
}


def change_in_words(change: Change) -> str:
    """As an instruction."""
    each = f" ({change.units} units)" if change.units > 1 else ""
    first = ", with half the time to the first" if change.moves_first else ""
    return _WORDS[change.kind].format(change.subject + each) + first


def _whole(review: Review) -> Estimate | None:
    """All that a change could save: the hours down in a period, or else the measure's answer."""
    assert review.remedies
    query = review.remedies.query
    if review.remedied_service:
        return review.remedied_service.hours
    return None if query.kind.higher_is_better else review.answer(query)


def _gain(review: Review, gain: Estimate) -> tuple[Estimate, str]:
    """In hours down in a period, for a function in service; and else as the measure has it."""
    assert review.remedies
    query = review.remedies.query
    if review.remedied_service:
        gain = gain.scaled(review.per_period)
        quantity = f"hours down saved {amounts.per_in_full(review.scenario)}"
    else:
        direction = "rise" if query.kind.higher_is_better else "fall"
        quantity = f"{direction} in {amounts.question(review.scenario, query)}"
    # The gain has runs of its own, and by their noise it can exceed all that there is to save.
    if (whole := _whole(review)) and gain.value > whole.value:
        gain = moved_to(gain, whole.value)
    return gain, quantity


def _gain_amount(review: Review, gain: Estimate) -> Amount:
    assert review.remedies
    query, (scaled, _) = review.remedies.query, _gain(review, gain)
    if review.remedied_service:
        return amounts.amount(scaled, " h")
    return amounts.of_change(review.scenario, query, scaled, review.answer(query))


def _as_a_share(review: Review, gain: Estimate) -> str:
    whole = _whole(review)
    if whole is None or not whole.value:
        return ""
    share = _gain(review, gain)[0].value / whole.value
    if share < _HARDLY_ANY:
        return "less than 1 %"
    return "nearly all" if share > _NEARLY_ALL else f"about {100 * share:.0f} %"


def gain_in_words(review: Review, gain: Estimate) -> str:
    """For a sentence that begins with the change."""
    assert review.remedies
    size, share = _gain_amount(review, gain).in_full, _as_a_share(review, gain)
    ending = f", or {share}" if share else ""
    if service := review.remedied_service:
        return f"saves {size} {amounts.per(service.period)}{ending}"
    query = review.remedies.query
    verb = "raises" if query.kind.higher_is_better else "lowers"
    return f"{verb} the {amounts.question(review.scenario, query)} by {size}{ending}"


def remedy_records(review: Review) -> list[Record]:
    """A row for each change that was tried, with its edit of the scenario as JSON."""
    assert review.remedies
    rows = []
    for remedy in review.remedies.tried:
        gain, quantity = _gain(review, remedy.gain)
        ends = {"gain_low": gain.low, "gain_high": gain.high} if gain.method == SIMULATED else {}
        what = {"change": change_in_words(remedy.change), "quantity": quantity}
        edit = json.dumps(remedy.edit, ensure_ascii=False)
        rows.append(what | {"gain": gain.value, **ends, "helps": remedy.helps, "edit": edit})
    return rows


def outcome_in_words(remedy: Remedy) -> str:
    """Whether it helps, in two or three words."""
    if remedy.helps:
        return "helps"
    if remedy.gain.high < 0:
        return "makes it worse"
    return (
        "cannot tell"
        if remedy.gain.method == SIMULATED and remedy.gain.low <= 0
        else "hardly helps"
    )


def add_remedies(page: Page, review: Review) -> None:
    """The changes that surely help as bars, and all of them in a table."""
    assert review.remedies
    tried, rows = review.remedies.tried, remedy_records(review)
    if tied := review.remedies.not_duplicable:
        page.note(
            f"No further unit of {listed(tied)} was tried, as the scenario does not say how a "
            "common cause or another rule would act on it."
        )
    if planned := review.remedies.on_a_calendar:
        page.note(
            f"An added unit of {listed(planned)} is maintained and tested at the same times as the "
            "first. It may gain more at other times, which was not tried."
        )
    if not tried:
        page.text("None of the usual changes applies to the main causes.")
        return
    page.text(
        "Each of these changes to the main causes was tried alone. Gains overlap, so they do not "
        "add up. Whether a change can be built, and what it costs, is for the review to judge."
    )
    quantity = rows[0]["quantity"]
    if len(helping := [row for row in rows if row["helps"]]) > 1:
        bars = Bars([row["change"] for row in helping], helping, "gain", quantity, BLUE)
        page.figure("remedies", bars_picture(bars).figure, "The changes that surely help.")
    columns = {
        "change": [row["change"] for row in rows],
        quantity: [_gain_amount(review, each.gain).cell for each in tried],
        "that is": [_as_a_share(review, each.gain) if each.helps else "" for each in tried],
        "outcome": list(map(outcome_in_words, tried)),
    }
    runs = max(each.gain.runs for each in tried)
    how = f"Simulated with up to {runs:,} runs; the intervals hold together at 95 %."
    if "remedies" in review.cut_short:
        how += " The time limit cut this short."
    others = "`shipram improve`, `shipram spares` and `shipram optimise` search combinations."
    page.table(View("", columns, [f"{how if runs else 'Solved exactly.'} {others}"]))
