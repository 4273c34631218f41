"""What the sections of a report share: a study's findings, picture, tables and notes."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from shipmodel.errors import NotComputable
from shipmodel.model.measures import Query
from shipram.presentation import wording
from shipram.presentation.figures.pictures import picture_of
from shipram.presentation.page import Page
from shipram.presentation.report import amounts
from shipram.presentation.report.review import Review
from shipram.presentation.report.targets import limits_in_words
from shipram.presentation.views import View
from shipram.result_table import Record, ResultTable
from shipram.studies.estimate import Estimate

_SHARES = {"share", "shortfall_share", "below", "criticality", "fussell_vesely"}
_SHARES |= {"working", "failed", "unsupplied"}
_MOST_NAMES = 6
_RECONCILED = ("downtime", "costs", "tornado")
_SCALED = "the amounts are scaled to agree with the section All answers"
_OWN_RUNS = "these figures have runs of their own, and agree with others only within their ranges"


def result_of(review: Review, study: str) -> ResultTable[Record]:
    """Raises NotComputable, with the reason, if the study has none."""
    if study in review.refusals:
        raise NotComputable(review.refusals[study])
    return review.results[study]


def _cell(row: Record, key: str) -> str:
    value = row.get(key)
    if isinstance(value, list) and len(value) > _MOST_NAMES + 1:
        return f"{wording.cell(value[:_MOST_NAMES])} and {len(value) - _MOST_NAMES:,} more"
    if not isinstance(value, float):
        return "" if value is None else wording.cell(value)
    estimate = amounts.in_record(row, key)
    assert estimate
    if key == "gain" or key.startswith("effect on "):  # of a chance of survival
        return f"{100 * value:+.1f} points"
    if key in _SHARES:
        return amounts.share(estimate).cell
    is_round = f"{key}_low" not in row and value == float(f"{value:.4g}")
    return amounts.given(value) if is_round else amounts.amount(estimate).cell


def table(title: str, rows: Sequence[Record], keys: Iterable[str] | None = None) -> View:
    """The fields `keys` of a study's rows, or all, to about three digits."""
    if keys is None:
        every = dict.fromkeys(key for row in rows for key in row)
        keys = (key for key in every if not key.endswith(("_low", "_high")) and key != "reason")
    columns = {key.replace("_", " "): [_cell(row, key) for row in rows] for key in keys}
    return View(title, columns, list(dict.fromkeys(r["reason"] for r in rows if r.get("reason"))))


def add_findings(page: Page, result: ResultTable[Record], first: int = 0) -> None:
    """As one paragraph, from the `first` on."""
    if findings := result.about.get("findings", ())[first:]:
        page.text(" ".join(findings))


def add_picture(page: Page, result: ResultTable[Record], caption: str) -> None:
    """Unless it has no rows."""
    if result.rows:
        page.figure(result.about["command"], picture_of(result), caption)


def add_notes(page: Page, review: Review, result: ResultTable[Record]) -> None:
    """How it was found, and its own notes. Why no exact method applies is said elsewhere, once."""
    about = result.about
    notes = [note for note in about["notes"] if note not in review.scenario.notes]
    if "method" in about and about.get("runs"):
        notes[0] = notes[0].partition(" (")[0]
    if about["command"] in review.cut_short:
        notes.append("the time limit cut this short")
    if about.get("runs"):
        notes.append(_SCALED if about["command"] in _RECONCILED else _OWN_RUNS)
    if notes:
        page.note(" ".join(f"{amounts.capitalised(note)}." for note in notes))
    for warning in about["warnings"]:
        if warning not in review.validation.about["warnings"]:
            page.note(f"Warning: {warning}")


def answer_cell(review: Review, query: Query) -> str:
    """The answer to a question, or nothing."""
    answer = review.answer(query)
    return amounts.of_measure(review.scenario, query, answer).cell if answer else ""


def answers_table(review: Review, title: str, is_wanted: Callable[[Query], bool]) -> View:
    """Some of the scenario's own questions, with their answers and any warnings about those."""
    asked = [query for query in review.scenario.measures if is_wanted(query)]
    columns = {
        "question": [amounts.question(review.scenario, query) for query in asked],
        "answer": [answer_cell(review, query) or "not found" for query in asked],
        "target": [limits_in_words(review.scenario, query) for query in asked],
        "warning": [review.answers[query.key].warning or "" for query in asked],
    }
    return View(title, columns)


def leading_cell(review: Review, row: Record, key: str) -> str:
    """A value of the leading measure from a study's row, written as its answer is."""
    found, leading = amounts.in_record(row, key), review.leading
    if found is None:
        return ""
    if found.value == review.answers[leading.key].value:
        return answer_cell(review, leading)
    return amounts.of_measure(review.scenario, leading, found, review.answer(leading)).cell


def hours_awaiting(review: Review, field: str, key: str) -> Mapping[str, Estimate]:
    """The hours down in a period from a further table of `downtime`, by its column `key`."""
    rows = review.in_a_period(review.results["downtime"].about[field]) if review.downtime else []
    return {row[key]: hours for row in rows if (hours := amounts.in_record(row, "hours"))}
