"""What the words in a column of events mean."""

import re
from enum import StrEnum

from shipmodel.errors import Where, listed, unknown
from shipmodel.readers.records.records import NO_MODE, RecordOptions
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.names import identity, plain_words
from shipmodel.readers.tables.table import Table


class Event(StrEnum):
    """What a row tells of a unit. The values are those that the user may give to a word."""

    FAILURE = "failure"  # in a log, it is then as new
    FOUND_FAILED = "found_failed"  # at some time since it was last seen working
    RENEWAL = "renewal"  # installed, or made as new before it failed
    SUSPENSION = "suspension"  # seen working, and left as it is
    REMOVAL = "removal"  # taken out of service before it failed


FAILURES = (Event.FAILURE, Event.FOUND_FAILED)
_WORDS = {
    Event.FAILURE: "f, fail, failed, failure, failures, fault, breakdown, broken, broke, "
    "corrective, corrective maintenance, cm, repair, repaired, unplanned, unscheduled, exact, "
    "complete, uncensored, observed, dead, i, interval, interval censored",
    Event.FOUND_FAILED: "found failed, l, left, left censored",
    Event.RENEWAL: "installed, install, installation, new, commissioned, fitted, start, overhaul, "
    "overhauled, pm, preventive, preventative, preventive maintenance, planned, scheduled, "
    "planned replacement, preventive replacement, planned maintenance, renewal, renewed",
    Event.SUSPENSION: "s, c, r, suspension, suspensions, suspended, susp, censored, censor, cens, "
    "right, right censored, running, still running, in service, working, operating, ok, intact, "
    "alive, survived, survivor, not failed, no failure, inspection, inspected, reading",
    Event.REMOVAL: "removed, retired, scrapped, sold, withdrawn, decommissioned, end",
}
_MEANINGS = {word: event for event, words in _WORDS.items() for word in words.split(", ")}
_PLAINLY_FAILURES = {"fail", "failed", "failure", "fault", "breakdown"}
_YES, _NO = {"1", "yes", "y", "true", "x"}, {"0", "no", "n", "false"}
# Under these headings, 1 is a failure in some programs and a suspension in others.
_UNCLEAR = ("censor", "cens", "censoring", "censoring indicator")


class Events:
    """Reads each row's event and failure mode."""

    def __init__(self, table: Table, options: RecordOptions) -> None:
        self.table = table
        self.role = next((role for role in ("event", "censored") if role in table.columns), None)
        self.modes: dict[str, str] = {}
        self.own: dict[str, Event] = {}
        written = {_word(row.text(self.role or "mode")) for row in table.rows}
        for word, meaning in options.events.items():
            if meaning not in tuple(Event):
                raise unknown("kind of event", meaning, Event, Where(path=f"event '{word}'"))
            if _word(word) not in written:
                raise unknown("event", word, sorted(written - {""}), Where(table.file))
            self.own[_word(word)] = Event(meaning)
        self.has_ticks = "x" in written
        # Beside rows that say Failure, one that says Repair may only be the end of that failure.
        self.unclear = {"repair", "repaired"} if written & _PLAINLY_FAILURES else set()
        if self.role is None and "mode" in table.columns:
            table.notes.append(
                f"{table.file}: a row with a mode counts as a failure, and one without as a "
                "suspension"
            )

    def of(self, row: Row) -> Event | None:
        """None if the table has no column that says it."""
        if self.role is None:
            return self._by_mode(row) if "mode" in row.cells else None
        cell = row.cells[self.role]
        word = _word(cell.text)
        if known := self.own.get(word) or (word not in self.unclear and _MEANINGS.get(word)):
            return known
        if word in _YES | _NO or (not word and self.has_ticks):
            heading = self.table.columns[self.role].column.text
            if plain_words(heading) not in _UNCLEAR:
                has_failed = (word in _YES) == (self.role == "event")
                return Event.FAILURE if has_failed else Event.SUSPENSION
            raise cell.error(
                f"under '{heading}', '{cell.text}' is a failure in some programs and a suspension "
                "in others. Head the column Failed or Censored, whichever 1 means"
            )
        if not word:
            raise cell.error("is empty; say what happened, such as Failed or Running")
        raise cell.error(
            f"'{cell.text}' does not say whether the unit failed. Give its meaning with 'events' "
            f"(--event '{cell.text}=failure'): {listed(list(Event), last_word='or')}"
        )

    def _by_mode(self, row: Row) -> Event:
        """Without a column of events, a row that names a mode is a failure."""
        word = _word(row.text("mode"))
        if word in self.own:
            return self.own[word]
        # A mode may well be called C or R.
        is_none = word in ("", "none", "n a") or (
            len(word) > 1 and _MEANINGS.get(word) in (Event.SUSPENSION, Event.REMOVAL)
        )
        return Event.SUSPENSION if is_none else Event.FAILURE

    def mode(self, row: Row) -> str:
        """The mode of a failure, in the spelling that came first."""
        text = row.text("mode")
        return self.modes.setdefault(identity(text), text) if plain_words(text) else NO_MODE


def _word(text: str) -> str:
    """A flag may be written as 1.0, and a sign must not be lost from -1."""
    if flag := re.fullmatch(r"(-?\d+)(?:[.,]0*)?", text):
        return flag[1]
    return plain_words(text)
