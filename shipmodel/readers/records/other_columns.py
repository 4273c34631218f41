"""Columns with unknown headings whose values show that they could change the answer."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from shipmodel.errors import InputError, listed
from shipmodel.readers.records.ages import Ages, is_missing
from shipmodel.readers.records.columns import ROLES, ignoring, naming, question
from shipmodel.readers.records.counts import INSPECTED
from shipmodel.readers.records.events import are_events, are_flags
from shipmodel.readers.records.fleet import has_serial_numbers, histories, rows_by_unit
from shipmodel.readers.records.order import dates_if_readable, order_of
from shipmodel.readers.records.unused import OF_WORK, repeats_a_used_column
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.cells import cell_at, read_number
from shipmodel.readers.tables.dates import is_written_date
from shipmodel.readers.tables.header import Column, TableOptions
from shipmodel.readers.tables.names import plain_words
from shipmodel.readers.tables.table import Table

# Columns of an export that describe the job, and so do not say which unit it was done on.
_ABOUT_THE_JOB = re.compile(
    rf"{OF_WORK.pattern}|"
    r"\b(wo|work order|job|order|ticket|notification|discipline|trade|crew|technician|engineer|by|"
    r"age|hire|overhaul\w+|mtbf|deleted|cancell?ed|dur|mttr|result|outcome|tso|cumulative|withdrawn|responsible|signed|rank|route|downtime|\w+hrs|"
    r"priority|criticality|severity|description|remarks?|comments?|"
    r"notes?|text|details?|shift|department|dept|year|month|week|weekday|spares?|vendor|supplier|"
    r"status|action|cause|symptom|problem|remedy|duration|time|hours|hrs|days|min|minutes|date)\b"
)
_ABOUT_THE_UNIT = re.compile(r"equipment|asset|machine|location|cent(re|er)")
# Stricter than the reader of dates, since a tag such as 10.01.02 must not pass for one.
_DATE_OR_TIME = re.compile(r"^(the date|\d+:\d\d|\d\d?[-/.]\w+[-/.]\d{4}|\d{4}-\d\d-\d\d)")
_OF_A_UNIT = re.compile(r"(?:machine|engine|pump|device|system|vehicle|motor|generator)? ?id")
_OF_A_PERIOD = re.compile(r"\b(year|quarter|month|week|period|date|voyage|season)")
_OF_AN_ORIGIN = re.compile(r"install|fitt|manufact|commission|deliver|buil|purchas|since|due|next")
_OF_FAILURES = re.compile(r"\b(failures|breakdowns|faults|defects|repairs)\b")
_OF_A_COUNT = re.compile(r"\b(no|nr|num|number) of\b|^(units|number|amount)$")
_OF_A_FAILURE = re.compile(r"breakdown|^(fail(ed|ure)|(un)?(planned|scheduled))\W*$", re.IGNORECASE)
_OF_A_LOCATION = re.compile(r"\b(location|loc|position|slot|well|cylinder)\b")
_OF_A_TAG = re.compile(r"equipment|asset|machine|\btag\b", re.IGNORECASE)
_A_DEPARTMENT = re.compile(r"deck|eng|elec|mech|hotel|tech|nav|cater")
_A_POSITION = re.compile(r"\b(port|ps|stbd?|sb|starboard|fwd|forward|aft|no ?\d|cyl\w* ?\d+)\b")
_NAMES = {"site", "unit"}
_STARTS = ("entry", "installed_at")
_OF_AN_ENTRY = re.compile(
    r"start|entry|enter|trunc|begin|initial|install|since|first|takeover|acqui|^t ?0$"
)


class OtherColumns:
    """Tests the columns that have no role, and that the user has not listed under `ignore`."""

    def __init__(self, table: Table, said: TableOptions, per_hour: float | None) -> None:
        self.table = table
        self.said = said
        self.per_hour = per_hour

    def _candidates(self) -> list[Column]:
        return self.table.unused_except(self.said.ignore)

    def refuse_unused_events(self) -> None:
        """Raise InputError if every row would be a failure, and a column seems to say otherwise."""
        table = self.table
        if table.columns.keys() & {"censored", "failures", "suspensions", "to"}:
            return
        has_events = "event" in table.columns or (
            "mode" in table.columns and not all(row.text("mode") for row in table.rows)
        )
        for column in self._candidates() if "event" not in self.said.columns else ():
            texts = {cell.text for cell in table.cells_of(column)}
            if are_events(texts):
                answers = {naming("event", column): "it says what happened"}
            elif are_flags(texts) and (not has_events or _OF_A_FAILURE.search(column.text)):
                answers = {
                    naming("event", column): "1 or yes marks a failure",
                    naming("censored", column): "1 or yes marks a unit that had not failed",
                }
            else:
                continue
            answers[ignoring(column)] = "it does not" if has_events else "every row is a failure"
            raise question(column, f"'{column.text}' may say which units failed", answers)

    def refuse_unused_units(self, role: str | None) -> None:
        """Raise InputError if a column may tell units apart. One such as ID is taken for that.

        With the `role` of a column of times, only a column within whose values they rise counts.
        """
        table = self.table
        columns = _splitting_columns(table, self._candidates())
        if role and columns:
            groups = [history.rows for history in histories(table)]
            ages = Ages(table, self.per_hour)
            orders = [(c, order_of(_split_by(c, groups), ages.given, role, None)) for c in columns]
            are_lives = role == "age" and table.columns[role].column.is_usual
            are_sorted_lives = are_lives and order_of(groups, ages.given, role, None).is_rising
            columns = [
                column
                for column, order in orders
                if _is_of_a_unit(column) or (order.is_mostly_rising and not are_sorted_lives)
            ]
        if "unit" not in table.columns and len(plain := list(filter(_is_of_a_unit, columns))) == 1:
            table.assign(ROLES["unit"], plain[0])
            self.refuse_unused_units(role)
        elif columns and not has_serial_numbers(table):
            names = listed([repr(column.text) for column in columns], last_word="or")
            answers = {
                naming(kind, column): f"each value of '{column.text}' is a different {kind}"
                for column in columns
                for place, kind in enumerate(self._free_roles(column))
                if not place or (kind == "position" and _OF_A_LOCATION.search(column.text.lower()))
            }
            if table.columns.keys().isdisjoint(("failures", "event", "censored", "mode")):
                for column in columns:
                    if all(cell.text.isdecimal() for cell in table.cells_of(column)):
                        answers[naming("failures", column)] = "it is the number of failures"
            answers[" ".join(map(ignoring, columns))] = "it does not tell units apart"
            raise question(columns[0], f"{names} may tell units apart", answers)

    def refuse_unused_locations(self, order: str | None) -> None:
        """Raise InputError if units follow each other at one location, as when they are swapped."""
        table = self.table
        columns = [
            column
            for column in self._candidates()
            if _OF_A_LOCATION.search(plain_words(column.text))
            or (has_serial_numbers(table) and not _is_about_the_job(column))
        ]
        dates = dates_if_readable(table, order) if columns else None
        if dates is None or "unit" not in table.columns or "unit" in self.said.columns:
            return
        units = rows_by_unit(table).values()
        for column in columns:
            spans = defaultdict(list)
            stays = _split_by(column, units)
            for rows in stays:
                times = [dates.of_cell(row.cells["date"]) for row in rows]
                place = rows[0].text("site"), cell_at(rows[0].by_column, column.index).text
                spans[place].append((min(times), max(times)))
            follows = [a[1] <= b[0] for each in spans.values() for a, b in pairwise(sorted(each))]
            # Exchange units go round from place to place, and so come back.
            is_place = _OF_A_TAG.search(column.text) or _OF_A_LOCATION.search(
                plain_words(column.text)
            )
            go_round = is_place and has_serial_numbers(table) and len(stays) > len(units)
            if go_round or (len(follows) > 1 and sum(follows) >= 0.9 * len(follows)):
                unit = table.columns["unit"].column
                answers = {
                    f"{naming('unit', column)} {ignoring(unit)}": "each replaced the one before",
                    naming("unit", unit): f"each '{unit.text}' ran all the time",
                }
                raise question(column, f"units follow each other in one '{column.text}'", answers)

    def _free_roles(self, column: Column) -> list[str]:
        """Return the roles by which the column could tell units apart, the likeliest first."""
        unit = self.table.columns.get("unit")
        roles = ["unit", "position", "site", "part"]
        if unit and column.index < unit.column.index:
            roles.insert(0, "site")
        elif unit and not all(cell.text for cell in self.table.cells_of(column)):
            roles.insert(0, "part")  # a row without a part is about the whole unit
        return [role for role in roles if role not in self.table.columns]

    def take_unused_dates(self) -> None:
        """Give the role `date` to a column of dates, beside a heading such as Hours or Duration.

        The dates may then show that the other column holds no ages.
        """
        table = self.table
        columns = [
            column
            for column in self._candidates()
            if not _OF_AN_ORIGIN.search(plain_words(column.text))
            and all(is_written_date(cell.text) for cell in table.cells_of(column)[:50])
        ]
        if columns and "date" not in table.columns:
            table.assign(ROLES["date"], columns[0])

    def refuse_unused_population(self) -> None:
        """Raise InputError if a column beside totals may say how many units ran for that time."""
        table = self.table
        if "exposure" not in table.columns:
            return
        time = table.columns["exposure"].column
        # Under a heading such as Years in service, the time is more often that of each unit.
        count = table.columns.get("count") if "count" not in self.said.columns else None
        is_open = count and not re.search("exposure|total|fleet|unit hours", time.text.lower())
        for column in [count.column] if count and is_open else self._candidates():
            numbers = self._numbers(column)
            is_plain = _is_about_the_job(column) or _OF_A_PERIOD.search(plain_words(column.text))
            is_plain = is_plain or _OF_FAILURES.search(plain_words(column.text))
            if numbers and not is_plain and all(n.is_integer() and n > 0 for n in numbers):
                answers = {
                    f"{naming('period', time)} {naming('count', column)}": (
                        f"each of so many units ran for '{time.text}'"
                    ),
                    ignoring(column): f"'{time.text}' is the sum over all of them",
                }
                raise question(column, f"'{column.text}' may be a number of units", answers)

    def _numbers(self, column: Column) -> list[float]:
        """Return the column's numbers, with 0 for an empty cell; or none if it holds other text."""
        try:
            cells = self.table.cells_of(column)
            return [read_number(c, self.table.decimal)[0] if c.text else 0.0 for c in cells]
        except InputError:
            return []

    def refuse_unused_counts(self) -> None:
        """Raise InputError if a column beside ages may count units."""
        roles = self.table.columns.keys()
        for column in self._candidates() if roles.isdisjoint(("count", "suspensions")) else ():
            numbers = [] if _is_about_the_job(column) else self._numbers(column)
            are_counts = len(numbers) > 2 and all(n.is_integer() and n >= 0 for n in numbers)
            words = plain_words(column.text)
            if not are_counts or max(numbers) < 2:
                continue
            if "failures" not in roles and _OF_FAILURES.search(words):
                answers = {naming("failures", column): "it is the number of failures in the row"}
            elif "failures" in roles and numbers != [n + 1.0 for n in range(len(numbers))]:
                answers = {
                    naming("suspensions", column): "so many left the observation at that age",
                    naming("survivors", column): "so many of one group still worked at that age",
                    naming("examined", column): "so many of that age were examined once",
                    naming("passed", column): "so many of those examined once still worked",
                }
            elif _OF_A_COUNT.search(words) or (
                min(numbers) == 1 and 2 * numbers.count(1) > len(numbers)
            ):
                answers = {naming("count", column): "each row stands for so many units"}
            else:
                continue
            if _OF_A_LOCATION.search(words) and "position" not in roles:
                answers[naming("position", column)] = "it numbers the places on a unit"
            answers[ignoring(column)] = "it counts no units"
            raise question(column, f"'{column.text}' may be a number of units", answers)

    def refuse_unused_meters(self) -> None:
        """Raise InputError if a column rises within each unit, beside one headed Duration."""
        table, age = self.table, self.table.columns.get("age")
        if age is None or "age" in self.said.columns or "duration" not in age.column.text.lower():
            return
        for column in self._candidates():
            numbers = dict(
                zip((row.number for row in table.rows), self._numbers(column), strict=False)
            )
            units = [[numbers[row.number] for row in h.rows] for h in histories(table) if numbers]
            steps = [later - earlier for unit in units for earlier, later in pairwise(unit)]
            if len(steps) > 4 and min(steps) >= 0 and sum(steps) > 10 * len(numbers):
                answers = {
                    naming("reading", column): "it is a cumulative meter",
                    naming("age", age.column): f"'{age.column.text}' is the length of each life",
                }
                raise question(column, f"'{column.text}' may be a meter", answers)

    def refuse_repeated_exposure(self) -> None:
        """Raise InputError if the same hours or units stand in a row for each kind of failure."""
        table = self.table
        amounts = table.columns.keys() & (INSPECTED | {"exposure", "period", "suspensions"})
        roles = amounts | (table.columns.keys() & {"age", "to"})
        what = "hours" if amounts & {"exposure", "period"} else "units"
        periods = [c for c in table.unused if _OF_A_PERIOD.search(plain_words(c.text))]
        groups: Sequence[Sequence[Row]] = [history.rows for history in histories(table)]
        for column in (*(table.columns[role].column for role in roles), *periods):
            groups = _split_by(column, groups)
        repeats = [
            g for g in groups if len(g) > 1 and any(g[0].text(r).strip("0.") for r in amounts)
        ]
        modes = [table.columns["mode"].column] if "mode" in table.columns else []
        for column in modes + self._candidates():
            are_all = len(_split_by(column, repeats)) == sum(map(len, repeats))
            if are_all and 3 * sum(map(len, repeats)) > len(table.rows):
                raise column.cell.error(
                    f"the same {what} stand beside each '{column.text}', and would be counted once "
                    f"for each. Sum the failures of the same {what} into one row; or if each row "
                    f"has {what} of its own, say so with {ignoring(column)}. To fit one of its "
                    f"values alone, say {naming('part', column)} --part NAME"
                )

    def refuse_unused_entry_ages(self) -> None:
        """Raise InputError if a column may hold the ages at which the records begin."""
        table = self.table
        end = next(role for role in ("age", "to") if role in table.columns)
        for column in self._candidates() if table.columns.keys().isdisjoint(_STARTS) else ():
            if self._may_be_entry(column, end):
                answers = {
                    naming("entry", column): "each unit was that old when its records began",
                    naming("installed_at", column): "it is the meter when the part was fitted",
                    naming("age", column): "it is the length of the life itself",
                    ignoring(column): "each unit was watched from new",
                }
                raise question(column, f"'{column.text}' may be the age at entry", answers)
        if "from" in table.columns and "from" not in self.said.columns:
            self._doubt_intervals(end)

    def _may_be_entry(self, column: Column, role: str) -> bool:
        """Return whether the column may hold each unit's age at the start of its records.

        No value may exceed its row's age. Then either the heading must suggest an entry age, or
        the values must be too large to stay below the ages by chance.
        """
        table, is_named = self.table, _OF_AN_ENTRY.search(plain_words(column.text))
        if _is_about_the_job(column) and not is_named:
            return False
        if any(is_written_date(cell.text) for cell in table.cells_of(column)[:20]):
            return False
        try:
            pairs = [
                (read_number(cell, table.decimal)[0], table.quantity(row, role)[0])
                for cell, row in zip(table.cells_of(column), table.rows, strict=True)
                if not is_missing(cell.text) and not is_missing(row.text(role))
            ]
        except InputError:
            return False
        if not any(start for start, _ in pairs) or any(start > end for start, end in pairs):
            return False
        highest = max(start for start, _ in pairs)
        is_copy = len({round(start / end, 2) for start, end in pairs if end}) == 1
        return bool(is_named) or (sum(end < highest for _, end in pairs) > 5 and not is_copy)

    def _doubt_intervals(self, end: str) -> None:
        """Ask, or have it confirmed, whether From and To bound a failure or a whole life."""
        table, ages = self.table, Ages(self.table, self.per_hour)
        first, last = table.columns["from"].column, table.columns[end].column
        bounds = {r.number: (ages.given(r, "from"), ages.given(r, end)) for r in table.rows}
        # A unit that has not failed has no interval, so its From is where its records begin.
        are_spans = all(a is not None and b is not None and a < b for a, b in bounds.values())
        words = {row.text("event") or row.text("censored") for row in table.rows}
        are_spans = are_spans and (len(words) > 1 or "unit" in table.columns)
        units = [h.rows for h in histories(table)] if table.columns.keys() & _NAMES else []
        follows = [
            earlier[1] <= later[0]
            for rows in units
            for earlier, later in pairwise(
                sorted((bounds[r.number][0] or 0.0, bounds[r.number][1] or math.inf) for r in rows)
            )
        ]
        is_one_each = table.columns.keys().isdisjoint(("count", "failures"))
        on_a_meter = f"{naming('installed_at', first)} {naming('age', last)}"
        are_successive = is_one_each and len(follows) > 2 and all(follows)
        if are_successive or (are_spans and not first.is_usual):
            answers = {
                naming("from", first): "each failure lies between the two ages",
                f"{naming('entry', first)} {naming('age', last)}": (
                    "each unit was watched from one age to the other"
                ),
                on_a_meter: "they are the readings of a meter at the two ends of a life",
            }
            doubt = f"'{first.text}' may be the age at entry, or the reading of a meter"
            raise question(first, doubt, answers)
        if is_one_each and "from" in plain_words(first.text).split():
            table.assume(
                f"{table.file}: each failure is taken to lie between the ages '{first.text}' and "
                f"'{last.text}'. If those are the two ends of a life on a meter, say {on_a_meter}",
                naming("from", first),
            )


def _is_of_a_unit(column: Column) -> bool:
    return bool(_OF_A_UNIT.fullmatch(plain_words(column.text)))


def _split_by(column: Column, groups: Iterable[Sequence[Row]]) -> list[list[Row]]:
    """Return the groups of rows, each divided by the values in this column."""
    found: dict[tuple[int, str], list[Row]] = defaultdict(list)
    for number, rows in enumerate(groups):
        for row in rows:
            found[number, cell_at(row.by_column, column.index).text].append(row)
    return list(found.values())


def _is_about_the_job(column: Column) -> bool:
    """Return whether the heading is one that describes a job, and not the units."""
    words = plain_words(column.text)
    return bool(_ABOUT_THE_JOB.search(words)) and not _ABOUT_THE_UNIT.search(words)


def _holds_names(table: Table, column: Column) -> bool:
    """Return whether a column about the job holds positions, or ships as departments."""
    texts = [plain_words(cell.text) for cell in table.cells_of(column)[:200]]
    if re.search(r"\b(department|dept)\b", plain_words(column.text)):
        return "site" not in table.columns and not any(map(_A_DEPARTMENT.search, texts))
    return 2 * sum(bool(_A_POSITION.search(text)) for text in texts) > len(texts)


def _splitting_columns(table: Table, candidates: Iterable[Column]) -> list[Column]:
    """Return the columns whose values repeat, and divide what is so far taken for one unit."""
    columns = [c for c in candidates if not _is_about_the_job(c) or _holds_names(table, c)]
    columns = [column for column in columns if not _OF_A_COUNT.search(plain_words(column.text))]
    groups = [history.rows for history in histories(table)] if columns else []
    found = []
    for column in columns:
        values = [cell.text for cell in table.cells_of(column)]
        written = list(filter(None, values))
        # A unit is named in most rows, or once above its rows; and by no date or time.
        is_filled = 2 * len(written) > len(values) or len(set(written)) == len(written) > 1
        is_name = is_filled and not _DATE_OR_TIME.search(written[0])
        is_repeated = is_name and 1 < len(set(written)) < len(values)
        is_dividing = is_repeated and len(_split_by(column, groups)) > len(groups)
        if is_dividing and not repeats_a_used_column(table, column, table.rows):
            found.append(column)
    return found
