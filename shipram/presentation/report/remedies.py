"""The remedies in words, and their section."""

from shipram.presentation import wording
from shipram.presentation.figures.bars import Bars
from shipram.presentation.figures.pictures import bars_picture
from shipram.presentation.page import Page
from shipram.presentation.report import amounts
from shipram.presentation.report.review import Review
from shipram.presentation.style import BLUE
from shipram.presentation.views import View
from shipram.result_table import Record
from shipram.studies.estimate import SIMULATED, Estimate
from shipram.studies.single_changes import Change, Kind, Remedy

_NEARLY_ALL = 0.95
_WORDS = {
    Kind.SECOND_UNIT: "Duplicate {}",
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
    return _WORDS[change.kind].format(change.subject + each)


def _gain(review: Review, gain: Estimate) -> tuple[Estimate, str]:
    """In hours down in a period, for a function in service; and else as the measure has it."""
    assert review.remedies
    if review.service:
        per = amounts.per(review.service.period)
        return gain.scaled(review.per_period), f"hours down saved {per}"
    query = review.remedies.query
    return gain, f"{'rise' if query.kind.higher_is_better else 'fall'} in {amounts.question(query)}"


def _as_a_share(gain: Estimate, whole: float | None) -> str:
    if not whole:
        return ""
    share = gain.value / whole
    return ", or nearly all" if share > _NEARLY_ALL else f", or about {max(100 * share, 1):.0f} %"


def gain_in_words(review: Review, gain: Estimate) -> str:
    """For a sentence that begins with the change."""
    assert review.remedies
    scaled, _ = _gain(review, gain)
    if service := review.service:
        hours = f"{amounts.amount(scaled, ' h').in_full} {amounts.per(service.period)}"
        return f"saves {hours}{_as_a_share(scaled, service.hours.value)}"
    query = review.remedies.query
    size = amounts.amount(scaled, wording.unit(query.measure)).in_full
    if query.kind.higher_is_better:
        return f"raises the {amounts.question(query)} by {size}"
    share = _as_a_share(scaled, review.answers[query.key].value)
    return f"lowers the {wording.in_words(query.measure)} by {size}{share}"


def remedy_records(review: Review) -> list[Record]:
    """A row for each change that was tried."""
    assert review.remedies
    rows = []
    for remedy in review.remedies.tried:
        gain, quantity = _gain(review, remedy.gain)
        ends = {"gain_low": gain.low, "gain_high": gain.high} if gain.method == SIMULATED else {}
        what = {"change": change_in_words(remedy.change), "quantity": quantity}
        rows.append(what | {"gain": gain.value, **ends, "helps": remedy.helps})
    return rows


def _outcome(remedy: Remedy) -> str:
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
        quantity: [amounts.amount(_gain(review, each.gain)[0]).cell for each in tried],
        "outcome": list(map(_outcome, tried)),
    }
    runs = max(each.gain.runs for each in tried)
    how = f"Simulated with up to {runs:,} runs; the intervals hold together at 95 %."
    others = "`shipram improve`, `shipram spares` and `shipram optimise` search combinations."
    page.table(View("", columns, [f"{how if runs else 'Solved exactly.'} {others}"]))
