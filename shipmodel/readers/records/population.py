"""The units that a log has watched, which may be more than those that it names."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain

from shipmodel.errors import InputError, Where, listed
from shipmodel.readers.records import fleet
from shipmodel.readers.records.columns import assume_role, ignoring
from shipmodel.readers.records.events import FAILURES, Event, Events
from shipmodel.readers.records.records import FIRST_ROW, Form, RecordOptions
from shipmodel.readers.tables.names import identity, plain_words
from shipmodel.readers.tables.table import Table

# The No. in "Pump No. 1", the 0 in P-01, and the MV before a ship's name.
_NO_PART_OF_A_NAME = re.compile(r"\b(no|nr)(?= ?\d)|(?<!\d)0+(?=\d)|^m ?[vfst] (?=\D)")
_HAS_PARENT = re.compile(r"\d[-./ ]\w+$")  # as 721.001 has in 721
_OF_THE_WHOLE = re.compile(r"\b(complete|whole|entire|unit|assembly|general)\b", re.IGNORECASE)
_OF_SEVERAL = re.compile(
    r"^(all|both|misc\w*|general|various|other)\b|\d ?(&|\+|and) ?\w*\d|^\d ?- ?\d\d?$",
    re.IGNORECASE,
)


def population(
    table: Table, form: Form, options: RecordOptions, events: Events
) -> Sequence[fleet.History]:
    """Return the histories of the units that were watched, also of those without any row."""
    rows, doubtful = fleet.rows_of_part(table, options.part), list[str]()
    if options.part is None:
        histories = fleet.histories(table)
    else:
        histories, doubtful = fleet.histories_of_part(table, options.part)
        _confirm_work_on_other_parts(table, histories, events)
        if silent := [history.name for history in histories if not history.rows]:
            remark = (
                f"{table.file}: without a row for this part, but counted as having it: "
                f"{listed(silent, 4)}. Remove the rows of any unit that has no such part"
            )
            if 3 * len(silent) > len(histories):
                assume_role(table, "part", remark)
            else:
                table.notes.append(remark)
    _warn_of_overhauls_without_unit(table, histories, events)
    _warn_of_changed_models(table, histories)
    _warn_of_names(table)
    _warn_of_serials_on_two_sites(table)
    names = {*doubtful, *(history.name for history in histories)}
    doubtful += [name for name in fleet.missing_sisters(table, rows) if name not in names]
    if options.part and not doubtful:
        doubtful = _sites_without_part(table, histories)
    if options.population is None:
        if doubtful and (options.start or form is Form.METER_LOG):
            about = " about this part" if options.part else ""
            remedy = "give the number of all units as 'population' (--population)"
            if "new_since" in table.columns or Event.ENTRY in events.kinds:
                remedy = "add rows for each, with its age, as the other units have"
            if form is Form.METER_LOG:
                remedy = f"add a row 'Running'{about} for each, with today's reading"
            if "site" in table.columns and len(doubtful) > len(histories) / 3:
                site = ignoring(table.columns["site"].column)
                remedy += f". If one name on several ships is one unit that was moved, say {site}"
            table.warnings.append(
                f"{table.file}: the log has no row{about} for {listed(doubtful, 4)}. If "
                f"such units ran without a failure, the lives come out too short; {remedy}"
            )
        elif form is Form.DATED_LOG and options.start and "unit" in table.columns:
            _warn_of_unseen_units(table, histories, events)
        return histories
    if table.columns.keys().isdisjoint(("unit", "site")):
        raise InputError(
            "does not say which unit had each failure, so it gives no lives of a 'population' "
            "(--population). Name the column of units, or write the total hours and the number of "
            "failures into a table of totals",
            Where(table.file),
        )
    if options.population < len(histories):
        raise InputError(
            f"'population' (--population) must be at least the {len(histories):,} units of the log",
            Where(table.file),
        )
    if options.start in (None, FIRST_ROW):
        raise InputError(
            "'population' (--population) needs 'start' (--start), the date on which the units "
            "without a row were new",
            Where(table.file),
        )
    numbers = range(len(histories), options.population)
    return [*histories, *(fleet.History(f"unit {number + 1}", []) for number in numbers)]


def _sites_without_part(table: Table, histories: Sequence[fleet.History]) -> list[str]:
    """A part that seldom fails has no row on most ships, although all of them may have it."""
    rows = (row for h in histories for row in chain(h.rows, h.shared, *h.other))
    watched = {identity(row.text("site")) for row in rows}
    sites = {identity(name): name for name in {row.text("site") for row in table.rows} - {""}}
    return sorted(sites[key] for key in sites.keys() - watched)


def _warn_of_unseen_units(table: Table, histories: Sequence[fleet.History], events: Events) -> None:
    """Where many units have a single failure and no other row, more probably have none at all."""
    alone = [h.rows[0] for h in histories if len(h.rows) == 1 and not (h.shared or h.other)]
    once = sum((events.of(row) or Event.FAILURE) in FAILURES for row in alone)
    # Where sister ships share their tags, a missing unit shows as a gap, and is named elsewhere.
    are_shared = len({h.rows[0].text("unit") for h in histories if h.rows}) < len(histories)
    if once > 1 and 8 * once > len(histories) and not are_shared:
        table.warnings.append(
            f"{table.file}: {once:,} of the {len(histories):,} units appear only with one failure, "
            "so others may be missing because they had none. The lives then come out too short; "
            "give the number of all units as 'population' (--population)"
        )


def _confirm_work_on_other_parts(
    table: Table, histories: Sequence[fleet.History], events: Events
) -> None:
    """A part that never fails, or is called "Complete engine", may be the whole unit."""
    kinds: dict[str, set[Event | None]] = defaultdict(set)
    named_like_units = set()
    for row in (row for history in histories for rows in history.other for row in rows):
        part = row.text("part")
        kinds[part].add(events.if_known(row))
        if identity(row.text("unit")).startswith(identity(part)) or _OF_THE_WHOLE.search(part):
            named_like_units.add(part)
    whole = [
        repr(part)
        for part, found in kinds.items()
        if found & {Event.RENEWAL, Event.INSTALLATION, Event.REMOVAL}
        and (found.isdisjoint(FAILURES) or part in named_like_units)
    ]
    if whole:
        warning = (
            f"{table.file}: the work on {listed(whole, 4)} does not renew, install or remove the "
            "chosen part. If it is work on the whole unit, leave the part empty in those rows"
        )
        assume_role(table, "part", warning)


def _warn_of_overhauls_without_unit(
    table: Table, histories: Sequence[fleet.History], events: Events
) -> None:
    """Warn if all overhauls are booked on names that never fail, such as "Dry dock"."""
    if Event.RENEWAL not in events.kinds:
        return
    kinds = {h.name: {events.if_known(row) for row in (*h.rows, *h.shared)} for h in histories}
    failing = [found for found in kinds.values() if not found.isdisjoint(FAILURES)]
    renewed = [name for name, found in kinds.items() if found == {Event.RENEWAL}]
    if renewed and len(failing) > 2 and not any(Event.RENEWAL in found for found in failing):
        table.warnings.append(
            f"{table.file}: only {listed(renewed, 4)} ever had a planned renewal, and no failure. "
            "Each counts as a unit of its own. If that work renewed the other units, give each of "
            "those a row for it"
        )


def _warn_of_changed_models(table: Table, histories: Sequence[fleet.History]) -> None:
    """A unit has its parts side by side, but is of one model at a time."""
    changed = list(dict.fromkeys(each.unit for each in histories if each.rows and each.other))
    if changed and fleet.names_models(table):
        column = table.columns["part"].column
        table.warnings.append(
            f"{table.file}: there is more than one '{column.text}' in {listed(changed, 4)}, and "
            "each counts as running all the time. If one replaced the other, give the old one a "
            "row 'Removed', and the new one a row 'Installed'"
        )


def _warn_of_serials_on_two_sites(table: Table) -> None:
    if "site" not in table.columns or not fleet.has_serial_numbers(table):
        return
    moved = [
        repr(name)
        for name, rows in fleet.rows_by_unit(table).items()
        if len({identity(row.text("site")) for row in rows} - {""}) > 1
    ]
    if moved:
        table.warnings.append(
            f"{table.file}: a serial number with rows on several sites counts as one unit that was "
            f"moved: {listed(moved, 4)}. If they are different units, head the column 'Tag'"
        )


def _warn_of_names(table: Table) -> None:
    """Warn of two spellings that may be one unit, and of a name that may stand for several."""
    for role in sorted({"site", "unit", "position", "part"} & table.columns.keys()):
        written = sorted({row.text(role) for row in table.rows} - {""})
        names = {identity(name): name for name in written}
        by_core = defaultdict(list)
        for name in sorted(names.values()):
            core = _NO_PART_OF_A_NAME.sub(" ", plain_words(name))
            by_core[identity(core)].append(name)
        if twins := next((each for each in by_core.values() if len(each) > 1), None):
            table.warnings.append(
                f"{table.file}: {listed([repr(each) for each in twins])} count as different. If "
                "they are one, the lives come out too long; spell all such names alike"
            )
        stems = Counter(re.sub(r"(?<=\D)\d+$", "", key) for key in names)
        stems.update(
            identity(re.sub(r"[-./ ]\w+$", "", n)) for n in written if _HAS_PARENT.search(n)
        )
        if several := sorted(
            repr(name) for key, name in names.items() if _OF_SEVERAL.search(name) or stems[key] > 2
        ):
            if len(several) == len(names):
                continue  # that is how all of them are named
            table.warnings.append(
                f"{table.file}: {listed(several, 4)} counts as a {role} of its own. If it stands "
                "for one or more of the others, name each of those in a row"
            )
