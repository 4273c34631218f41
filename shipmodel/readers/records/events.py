"""What the words in a column of events mean."""

import re
from collections.abc import Iterable
from enum import StrEnum
from functools import lru_cache

from shipmodel.errors import Where, listed, unknown
from shipmodel.readers.records.columns import defining
from shipmodel.readers.records.records import NO_MODE, RecordOptions
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.cells import Cell
from shipmodel.readers.tables.names import identity, plain_words
from shipmodel.readers.tables.table import Table


class Event(StrEnum):
    """What a row tells of a unit. The values are those that the user may give to a word."""

    FAILURE = "failure"
    FOUND_FAILED = "found_failed"  # at some time since it was last seen working
    RENEWAL = "renewal"  # made as new before it failed
    SUSPENSION = "suspension"  # seen working, and left as it is
    REMOVAL = "removal"  # taken out of service before it failed
    INSTALLATION = "installation"  # put into service as new
    ENTRY = "entry"  # its records begin, and it is not new
    RESTORED = "restored"  # back in service: a suspension that ends the downtime of a failure


FAILURES = (Event.FAILURE, Event.FOUND_FAILED)
OPENINGS = (Event.INSTALLATION, Event.ENTRY)  # before these, a unit was not watched
CLOSINGS = (Event.SUSPENSION, Event.REMOVAL)  # as a unit's last row, these can end its watch
LEFT_CENSORED = ("l", "left", "left censored")
RIGHT_CENSORED = (
    *("s", "suspension", "suspensions", "suspended", "susp"),
    *("c", "censored", "censor", "cens", "r", "right", "right censored"),
)
INTERVAL_CENSORED = ("i", "interval", "interval censored")
START = "start"  # of a life, or only of its records
_WORDS = {
    Event.FAILURE: "f, fail, failed, failure, failures, fault, breakdown, broken, broke, "
    "corrective, corrective maintenance, cm, repair, repaired, unplanned, unscheduled, exact, "
    "complete, uncensored, observed, dead, " + ", ".join(INTERVAL_CENSORED),
    Event.FOUND_FAILED: "found failed, " + ", ".join(LEFT_CENSORED),
    Event.INSTALLATION: f"installed, install, installation, new, commissioned, fitted, {START}",
    Event.RENEWAL: "overhaul, overhauled, pm, preventive, preventative, preventive maintenance, "
    "planned, scheduled, planned replacement, preventive replacement, planned maintenance, "
    "renewal, renewed",
    Event.SUSPENSION: "running, still running, in service, working, operating, ok, intact, alive, "
    "survived, survivor, not failed, no failure, pass, passed, inspection, inspected, reading, "
    + ", ".join(RIGHT_CENSORED),
    Event.REMOVAL: "removed, retired, scrapped, sold, withdrawn, decommissioned, end",
    Event.ENTRY: "entry, start of records, start of observation",
}
_MEANINGS = {word: event for event, words in _WORDS.items() for word in words.split(", ")}
_PLAINLY_FAILURES = {"fail", "failed", "failure", "fault", "breakdown"}
_MAY_BE_NO_FAILURE = re.compile(
    r"\b(inspection|no (fault|defect|failure)|nff|in service|still|expired|sold|planned|scheduled|"
    r"dock\w*|routine|preventive|overhaul|survey|modification|upgrade|end of|pms|censored|"
    r"suspended|due|life limit\w*|time based|precaution\w*)\b"
)
_NO_CAUSE = ("", "none", "n a")
YES, _NO = {"1", "yes", "y", "true", "x"}, {"0", "no", "n", "false"}
FLAGS = YES | _NO
# Under these headings, 1 is a failure in some programs and a suspension in others.
_UNCLEAR = ("censor", "cens", "censoring", "censoring indicator")


def are_flags(texts: set[str]) -> bool:
    """Return whether a column holds yes and no, in any spelling."""
    are_all = all(not (word := _word(text)) or word in FLAGS for text in texts)
    return are_all and len(set(map(_word, texts))) > 1


def are_events(texts: set[str]) -> bool:
    """Return whether a column holds known words for failures, and for something else."""
    words = (text for text in texts if (len(text) > 1 or text in "FS") and not text.isdigit())
    meanings = [_MEANINGS.get(_word(text)) for text in words]
    return Event.FAILURE in meanings and any(each not in (None, *FAILURES) for each in meanings)


def is_log(table: Table) -> bool:
    """Return whether the table has no column that makes each row a life."""
    return table.columns.keys().isdisjoint(("age", "to", "installed"))


def may_name_a_defect(text: str) -> bool:
    """Return whether a cause is anything but a known reason for planned work."""
    word = _word(text)
    is_known = word in _MEANINGS and _MEANINGS[word] not in FAILURES
    return not (word in _NO_CAUSE or is_known or _MAY_BE_NO_FAILURE.search(word))


class Events:
    """Reads each row's event and failure mode."""

    def __init__(self, table: Table, options: RecordOptions) -> None:
        self.table = table
        self.roles = [role for role in ("event", "censored") if role in table.columns]
        self.role = self.roles[0] if self.roles else "mode"
        # Beside ages, a Failure date that is empty marks a unit that has not failed.
        date = table.columns.get("date") if "age" in table.columns and not self.roles else None
        self.by_date = bool(
            date and "fail" in date.column.text.lower() and "mode" not in table.columns
        )
        self.own: dict[str, Event] = {}
        self._modes: dict[str, str] = {}  # by each spelling, and by its identity
        self._known: dict[tuple[str, str], Event] = {}
        written = {self.word(row) for row in table.rows}
        for word, meaning in options.events.items():
            if meaning not in tuple(Event):
                raise unknown("kind of event", meaning, Event, Where(path=f"event '{word}'"))
            modes = (row for row in table.rows if _word(row.text("mode")) == _word(word))
            if word and _word(word) not in written and (row := next(modes, None)):
                raise row.cells["mode"].error(
                    f"'{word}' is a failure mode, and 'events' (--event) is about the column of "
                    "events. If such rows are no failures, change their event in the table"
                )
            if _word(word) not in written:
                raise unknown("event", word, sorted(written - {""}), Where(table.file))
            self.own[_word(word)] = Event(meaning)
        self.restoring = {word for word, event in self.own.items() if event is Event.RESTORED}
        self.own |= dict.fromkeys(self.restoring, Event.SUSPENSION)
        self.kinds = {self.own.get(word) or _MEANINGS.get(word) for word in written}
        self.has_ticks = any(_word(row.text(r)) == "x" for r in self.roles for row in table.rows)
        # Beside rows that say Failure, one that says Repair may only be the end of that failure.
        self.unclear = {"repair", "repaired"} if written & _PLAINLY_FAILURES else set()
        if "reading" in table.columns or is_log(table):
            # In a log, C may be corrective, R a repair, S scheduled, and Complete the job's status.
            self.unclear |= {"r", "i", "l", "complete"} | (set() if "f" in written else {"c", "s"})

    def has_overhauls(self, rows: Iterable[Row]) -> bool:
        """Return whether any of the rows ends a life without a failure."""
        return any(self.if_known(row) in (Event.RENEWAL, Event.REMOVAL) for row in rows)

    def word(self, row: Row) -> str:
        """Return the row's word for its event, in plain spelling."""
        return _word(row.text(self.role))

    def of(self, row: Row) -> Event | None:
        """Return the row's event, or None if the table has no column that says it."""
        if self.by_date:
            return Event.FAILURE if row.text("date") else Event.SUSPENSION
        if not self.roles:
            return self._by_mode(row) if "mode" in row.cells else None
        event = self._in(row.cells[self.role], self.role)
        if len(self.roles) > 1 and row.text("censored"):
            cell = row.cells["censored"]
            if event is Event.FAILURE and self._in(cell, "censored") not in FAILURES:
                raise cell.error(
                    f"says that the unit did not fail, but '{row.text('event')}' in the same row "
                    "says that it did; list one of the two columns under 'ignore' (--ignore)"
                )
        return event

    def assume(self, word: str, event: Event, warning: str) -> None:
        """Warn of what a word is taken to mean, unless the user has said that already."""
        if _word(word) not in self.own:
            self.table.assume(warning, defining(word, event))

    def if_known(self, row: Row) -> Event | None:
        """Return the event of a row that is not used, or None if its word is not known."""
        word = self.word(row)
        return self.own.get(word) or _MEANINGS.get(word)

    def _in(self, cell: Cell, role: str) -> Event:
        if (cell.text, role) not in self._known:
            self._known[cell.text, role] = self._meaning(cell, role)
        return self._known[cell.text, role]

    def _meaning(self, cell: Cell, role: str) -> Event:
        word = _word(cell.text)
        if known := self.own.get(word) or (word not in self.unclear and _MEANINGS.get(word)):
            return known
        heading = self.table.columns[role].column.text
        if word in FLAGS or (not word and self.has_ticks):
            if plain_words(heading) not in _UNCLEAR or role == "censored":
                has_failed = (word in YES) == (role == "event")
                return Event.FAILURE if has_failed else Event.SUSPENSION
            raise cell.error(
                f"under '{heading}', '{cell.text}' is a failure in some programs and a suspension "
                f"in others. Say which with 'events' (--event 1=failure --event 0=suspension, or "
                "the reverse)"
            )
        if not word:
            raise cell.error("is empty; say what happened, such as Failed or Running")
        written = {self.word(row) for row in self.table.rows}
        unread = written - {"", *self.own, *FLAGS, *_MEANINGS} | (self.unclear & written)
        others = [repr(each) for each in sorted(unread - {word})]
        raise cell.error(
            f"'{cell.text}' does not say whether the unit failed. Give its meaning with 'events' "
            f"({defining(cell.text, 'KIND')}), where KIND is "
            f"{listed(list(Event), last_word='or')}."
            + (f" The same goes for {listed(others)}." if others else "")
            + " A row that changes nothing is a suspension."
            + f" If another column than '{heading}' says what happened, name it with "
            "--column event=HEADING; if none does, pass over this one with --ignore"
        )

    def _by_mode(self, row: Row) -> Event:
        """Without a column of events, a row that names a mode is a failure."""
        word = self.word(row)
        if word in self.own:
            return self.own[word]
        # A mode may well be called C or R.
        meaning = _MEANINGS.get(word) if len(word) > 1 else None
        if word in _NO_CAUSE:
            return Event.SUSPENSION
        if meaning is None and _MAY_BE_NO_FAILURE.search(word):
            cell = row.cells["mode"]
            raise cell.error(
                f"'{cell.text}' may be no failure, and no other column says what happened. Give "
                f"its meaning with 'events' ({defining(cell.text, Event.SUSPENSION)}): "
                f"{listed(list(Event), last_word='or')}"
            )
        return Event.FAILURE if meaning is None or meaning in FAILURES else meaning

    def mode(self, row: Row) -> str:
        """Return the mode of a failure, in the spelling that came first."""
        text = row.text("mode")
        if text not in self._modes:
            first = self._modes.setdefault(f"={identity(text)}", text)
            self._modes[text] = first if plain_words(text) else NO_MODE
        return self._modes[text]


@lru_cache(maxsize=4096)
def _word(text: str) -> str:
    """A flag may be written as 1.0, and a sign must not be lost from -1."""
    if flag := re.fullmatch(r"(-?\d+)(?:[.,]0*)?", text):
        return flag[1]
    return plain_words(text)
