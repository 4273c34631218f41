"""The columns of failure records, and the headings that people give them."""

import re
import shlex
from collections.abc import Mapping
from dataclasses import replace

from shipmodel.errors import InputError, Where
from shipmodel.readers.tables.columns import UsedColumn
from shipmodel.readers.tables.header import Column
from shipmodel.readers.tables.headings import Holds, as_unit, role_of
from shipmodel.readers.tables.table import Table, TableKind, Texts

COUNTED_UNITS = ("cycles", "demands", "starts", "operations", "km", "miles", "nm")
_HEADINGS_THAT_ARE_UNITS = ("hours", "hrs", "days", "weeks", "months", "years", *COUNTED_UNITS)
OF_AN_END = re.compile(r"complet|done|closed|finish|\bend\b", re.IGNORECASE)

_ROLES = (
    role_of(
        "age",
        Holds.TIME,
        "age, time to failure, TTF, life, lifetime, time between failures, TBF, failure time",
        "time, times, failure times, time in service, age at failure, age at removal, life time, "
        "state end time, time to F or S, duration, distance, t, hours to failure, TSO, "
        "hours in service, hours at failure, hours at removal",
        kilohours="kilohours",
        kilometres="km",
        kilometers="km",
        **{unit: unit for unit in _HEADINGS_THAT_ARE_UNITS},
    ),
    role_of(
        "from",
        Holds.TIME,
        "last inspected, last seen working, interval start, age from",
        "from, left, lower, lower bound, last inspection, last OK, last good",
    ),
    role_of(
        "to",
        Holds.TIME,
        "found failed, interval end, age to",
        "to, right, upper, upper bound, found at, failed by",
    ),
    role_of(
        "entry",
        Holds.TIME,
        "entry age, age at entry, left truncation, truncation age",
        "entry, entry time, time of entry, entry hours, hours at entry, age at start, start age",
    ),
    role_of(
        "reading",
        Holds.TIME,
        "running hours, hour meter, meter reading, counter reading",
        "operating hours, run hours, engine hours, total hours, cumulative hours, cumulative time, "
        "total operating hours, total running hours, "
        "R/H, running hrs, run hrs, operating hrs, op hrs, op hours, engine hrs, "
        "TSN, hour counter, reading, meter, counter, odometer",
    ),
    role_of("installed_at", Holds.TIME, "hours at installation, reading at installation"),
    role_of("exposure", Holds.TIME, "exposure", "exposure time, unit hours, fleet hours"),
    role_of("period", Holds.TIME, "hours per unit"),
    role_of(
        "downtime",
        Holds.TIME,
        "downtime",
        "repair time, time to repair, TTR, repair hours, repair duration, outage, outage duration, "
        "hours down, downtime hours, off hire",
    ),
    role_of(
        "date",
        Holds.TEXT,
        "date, event date, failure date, date of failure, removal date, date removed",
        "removed, end date, date done, completed, work date, date time, timestamp, failed on, "
        "date reported, reported date, report date, date completed, completion date, WO date, "
        "test date, inspection date, date closed",
    ),
    role_of(
        "installed",
        Holds.TEXT,
        "installed, installation date, install date, date installed",
        "fitted, date fitted, commissioned, start date, in service since, installed on",
    ),
    role_of("new_since", Holds.TEXT, "new since"),
    role_of("restored", Holds.TEXT, "back in service", "restored, date restored, repaired on"),
    role_of("time_restored", Holds.TEXT, "time restored"),
    role_of("time_of_day", Holds.TEXT, "time of day"),
    role_of(
        "event",
        Holds.TEXT,
        "event, event type",
        "status, state, state F or S, F or S, F/S, failed, failure, outcome, result, action, type, "
        "reason, reason for removal, removal reason, work type, job type, maintenance type, "
        "censor, cens, censoring, censoring indicator",
    ),
    role_of("censored", Holds.TEXT, "censored, suspended, right censored, is censored"),
    role_of(
        "count",
        Holds.NUMBER,
        "count, quantity, qty",
        "n, freq, frequency, number in state, number of units, pcs, pieces",
    ),
    role_of(
        "failures", Holds.NUMBER, "failures, number of failures, number failed", "no of failures"
    ),
    role_of("suspensions", Holds.NUMBER, "suspensions, number of suspensions, number suspended"),
    role_of(
        "examined",
        Holds.NUMBER,
        "examined, number examined, number inspected",
        "inspected, units inspected, tested, number tested, sample size",
    ),
    role_of("at_risk", Holds.NUMBER, "at risk, number at risk"),
    role_of("survivors", Holds.NUMBER, ""),
    role_of("passed", Holds.NUMBER, ""),
    role_of("mode", Holds.TEXT, "failure mode, mode", "cause, failure cause, subset ID"),
    role_of(
        "unit",
        Holds.TEXT,
        "unit, unit ID, tag, serial number",
        "serial, serial no, unit no, tag no, tag number, asset, asset ID, equipment, equipment ID, "
        "machine, engine, engine no, item, position, system",
    ),
    role_of(
        "part",
        Holds.TEXT,
        "part, part type, equipment type",
        "component, component type, model, equipment class",
    ),
    role_of("site", Holds.TEXT, "", "vessel, vessel name, ship, ship name, IMO, site, plant, rig"),
    role_of("position", Holds.TEXT, ""),
)
ROLES = {role.name: role for role in _ROLES}


def _unwanted(used: dict[str, UsedColumn], texts: Texts) -> set[str]:
    """A column headed Unit may hold the units of the ages. A time of day needs its date."""
    names = texts.get("unit", ())
    has_times = not used.keys().isdisjoint(("age", "reading", "exposure", "downtime"))
    unwanted = used.keys() & {"time_restored"} if "restored" not in used else set()
    if names and all(map(as_unit, names)) and (has_times or len(set(names)) == 1):
        unwanted.add("unit")
    if (ends := texts.get("to")) and {text.lower() for text in ends} <= {"yes", "no", "y", "n"}:
        unwanted.add("to")  # under Found failed
    return unwanted


RECORDS = TableKind(
    _ROLES,
    required=[("age", "reading", "date", "to", "exposure", "period", "restored")],
    unwanted=_unwanted,
    how_to_name="'columns': --column age=HEADING for the length of each life or repair, "
    "reading=HEADING for an hour meter, exposure=HEADING for the total time in which the row's "
    "failures came, or date=HEADING. For a meter at both ends of each life, give "
    "installed_at=HEADING and age=HEADING; for the hours of each of several units, period=HEADING "
    "and count=HEADING",
)
DURATIONS = replace(RECORDS, required=[(*RECORDS.required[0], "downtime")])


def naming(role: str, column: Column) -> str:
    """Return the option that gives the column this role, as it is typed in a shell."""
    return f"--column {shlex.quote(f'{role}={column.text}')}"


def assume_role(table: Table, role: str, warning: str) -> None:
    """Warn of how a column is read. The user confirms that reading by naming the column."""
    if role in table.named:
        table.warnings.append(warning)
    else:
        table.assume(warning, naming(role, table.columns[role].column))


def part_as_mode(table: Table, part: str) -> str:
    """Return the options that fit the part as one failure mode of the whole unit."""
    return f"{naming('mode', table.columns['part'].column)} --mode {shlex.quote(part)}"


def defining(word: str, event: str) -> str:
    """Return the option that gives a word this meaning."""
    return f"--event {shlex.quote(f'{word}={event}')}"


def ignoring(column: Column) -> str:
    """Return the option that passes over the column."""
    return f"--ignore {shlex.quote(column.text)}"


def question(column: Column, doubt: str, answers: Mapping[str, str]) -> InputError:
    """Return the error that offers, for each way to read a table, the option that picks it."""
    width = max(map(len, answers))
    lines = "".join(f"\n  {option:{width}}  if {case}" for option, case in answers.items())
    return column.cell.error(
        f"{doubt}, and the answer depends on it. Choose with one of these options, or in a "
        f"scenario with the key of that name:{lines}"
    )


def option_error(table: Table, name: str, message: str) -> InputError:
    """Return an error about an option that does not go with the table."""
    return InputError(f"'{name}' (--{name}) {message}", Where(table.file))
