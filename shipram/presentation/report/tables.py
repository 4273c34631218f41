"""The workbook of a report: the figures behind the page as numbers, and then the input data."""

from collections.abc import Iterator, Sequence

from shipmodel.model.measures import HORIZON_TOTALS
from shipram.presentation.accounts.account import columns
from shipram.presentation.report.input_data import input_tables, upkeep_table
from shipram.presentation.report.remedies import remedy_records
from shipram.presentation.report.review import Review
from shipram.presentation.workbook import Table, about_table, tables_of
from shipram.result_table import Record
from shipram.studies.outlook import period_of

_TOTALS = {"hours", "outages", "shortfall", "loss", "saving"}  # columns that grow with the horizon


def report_tables(review: Review) -> Iterator[Table]:
    """A sheet for each table. A column `period_hours` says over how long its totals add up."""
    horizon = review.scenario.horizon
    answers = Table.of_rows("answers", (row.to_dict() for row in review.answers.values()))
    yield Table(answers.name, [_with_period(row, horizon) for row in answers.records])
    if review.services:
        yield Table("availability", _services(review))
    if review.remedies:
        yield Table("remedies", remedy_records(review))
    period = horizon or period_of(review.scenario)
    of_studies = (table for result in review.results.values() for table in tables_of(result))
    for table in (*of_studies, *tables_of(review.validation)):
        yield Table(table.name, [_with_period(row, period) for row in table.records])
    inputs = [*input_tables(review.scenario), upkeep_table(review.scenario)]
    yield from (Table.of_view(view) for view in inputs if view.columns)
    yield about_table(review.validation)


def _with_period(row: Record, hours: float | None) -> Record:
    has_totals = row.get("measure") in HORIZON_TOTALS or _TOTALS & row.keys()
    return row | {"period_hours": hours} if has_totals else row


def _services(review: Review) -> Sequence[Record]:
    return [
        {"of": each.focus.target, "during": list(each.focus.during)}
        | columns(availability=each.availability, hours=each.hours, outages=each.outages)
        | {"period_hours": each.period}
        for each in review.services
    ]
