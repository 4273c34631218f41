"""What the sections of a report share: a study's findings, picture, tables and notes."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from shipmodel.errors import NotComputable
from shipmodel.model.measures import Query
from shipram.presentation import wording
from shipram.presentation.figures.pictures import picture_of
from shipram.presentation.page import Page
from shipram.presentation.report import amounts
from shipram.presentation.report.review import Review
from shipram.presentation.views import View
from shipram.result_table import Record, ResultTable
from shipram.studies.estimate import Estimate

_SHARES = {"share", "shortfall_share", "below", "survival", "criticality", "fussell_vesely"}
_SHARES |= {"working", "failed", "unsupplied"}
_MOST_NAMES = 6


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
    if notes:
        page.note(" ".join(f"{amounts.capitalised(note)}." for note in notes))


def answer_cell(review: Review, query: Query) -> str:
    """The best answer to a question, or nothing."""
    row = review.answers.get(query.key)
    if row is None or row.value is None:
        return ""
    return amounts.of_measure(review.scenario, query, Estimate.of(row)).cell


def answers_table(review: Review, title: str, is_wanted: Callable[[Query], bool]) -> View:
    """Some of the scenario's own questions, with their answers."""
    asked = [query for query in review.scenario.measures if is_wanted(query)]
    columns = {
        "question": [amounts.question(query) for query in asked],
        "answer": [answer_cell(review, query) or "not found" for query in asked],
    }
    return View(title, columns)


def hours_awaiting(review: Review, field: str, key: str) -> Mapping[str, Estimate]:
    """The hours down in a period from a further table of `downtime`, by its column `key`."""
    rows = review.in_a_period(review.results["downtime"].about[field]) if review.downtime else []
    return {row[key]: hours for row in rows if (hours := amounts.in_record(row, "hours"))}
