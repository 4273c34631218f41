"""Checks of the dates from which, and until which, the units of a dated log count as watched."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from shipmodel.readers.records.columns import OF_AN_END, assume_role, naming, option_error
from shipmodel.readers.records.events import OPENINGS, Event, Events
from shipmodel.readers.records.log_checks import Log, names_in_words
from shipmodel.readers.records.records import RecordOptions
from shipmodel.readers.tables.dates import DAY, Dates, as_date, date_hours
from shipmodel.readers.tables.table import Table

_OF_AN_ORIGIN = re.compile("buil|deliver|commission|install|manufact|launch", re.IGNORECASE)
_DATE = re.compile(r"\d+[-./]\w+[-./]\d+")
_YEAR = re.compile(r"\b(19|20)\d\d")


@dataclass
class DatedChecks:
    """Adds notes and warnings to the table of a dated log."""

    table: Table
    events: Events
    options: RecordOptions
    dates: Dates

    def check_units_without_age(
        self, log: Log, births: Sequence[float | None], start: float
    ) -> None:
        """Where other units are older than the records, these were hardly new at the start."""
        are_older = (
            any(born and born < start for born in births) or Event.ENTRY in self.events.kinds
        )
        if are_older and self.options.population:
            raise option_error(
                self.table,
                "population",
                "counts the units without a row as new at 'start' (--start), but others are older. "
                "Leave it out, and add a row for each such unit, as the others have",
            )
        firsts = (entries[0] for _, entries in log if entries)
        fitted = (entry.time for entry in firsts if entry.event is Event.INSTALLATION)
        if self.options.population and any(born and born > start for born in (*births, *fitted)):
            self.table.warnings.append(
                f"{self.table.file}: 'population' (--population) counts the units without a row as "
                f"new on {as_date(start)}, although others came later. If some of them did too, "
                "the lives come out too long; leave it out, and add a row for each such unit"
            )
        ageless = [
            (history, entries)
            for (history, entries), born in zip(log, births, strict=True)
            if not born and not (entries and entries[0].event in OPENINGS)
        ]
        if are_older and ageless:
            self.table.warnings.append(
                f"{self.table.file}: taken as new on {as_date(start)}, although other units are "
                f"older: {names_in_words(ageless)}. If they were not, give each a row 'Entry' or "
                "its date under 'New since'"
            )

    def confirm_first_years(self, born: float, first: float) -> None:
        """The dates of commissioning are often known from long before the records begin."""
        if born < first:
            self.table.assume(
                f"{self.table.file}: the units count as running without a failure from "
                f"{as_date(born)} on, although the first row is of {as_date(first)}. If the "
                "records begin later than the units were new, give that date as 'start' (--start)",
                f"--start {as_date(born)}",
            )

    def warn_of_dates_of_completion(self, downtime: float, watched: float) -> None:
        """Warn if long jobs seem to be dated by their end, which shortens the wrong lives."""
        column = self.table.columns["date"].column
        is_open = OF_AN_END.search(column.text) and not self.options.is_dated_by_end
        if is_open and downtime > 0.01 * watched:
            warning = (
                f"{column.cell.where}: each job is taken to begin at '{column.text}'. If it ended "
                "then, these long downtimes are taken off the wrong lives; say "
                f"{naming('restored', column)}"
            )
            assume_role(self.table, "date", warning)

    def warn_of_a_later_date_in_the_title(self, end: float) -> None:
        """Warn if a title or footnote names a date long after the log's last one."""
        for cell in self.table.remarks:
            dates = (date_hours(word, self.dates.order) for word in _DATE.findall(cell.text))
            if (latest := max(filter(None, dates), default=end)) > end + 90 * DAY:
                self.table.warnings.append(
                    f"{cell.where}: this cell names {as_date(latest)}, but the units count as "
                    f"running only until {as_date(end)}. If they ran on, give 'end' (--end)"
                )

    def warn_of_other_ages(self, start: float | None) -> None:
        """Point to an unused column such as Year built, and warn if it contradicts `start`."""
        for column in self.table.unused if "new_since" not in self.table.columns else ():
            if not _OF_AN_ORIGIN.search(column.text):
                continue
            years = {y[0] for c in self.table.cells_of(column) if (y := _YEAR.search(c.text))}
            remedy = f"say {naming('new_since', column)}, which takes dates but no bare years"
            if start is None and years:
                self.table.notes.append(
                    f"{column.cell.where}: '{column.text}' may give the units' ages; for that, "
                    + remedy
                )
            elif start is not None and years - {as_date(start)[:4]}:
                self.table.warnings.append(
                    f"{column.cell.where}: by '{column.text}', some units were not new at 'start' "
                    f"(--start), but all count as new on that date. To give their ages, {remedy}"
                )
