"""Choosing the lives or downtimes in failure records to which a distribution is fitted."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from shipmodel.errors import InputError, Where, listed
from shipmodel.format.keys import Entry
from shipmodel.readers.records.columns import assume_role, part_as_mode
from shipmodel.readers.records.fleet import names_alike
from shipmodel.readers.records.records import FIRST_ROW, HOURS, NO_MODE, AfterFailure, Form, Records
from shipmodel.readers.tables.names import identity

if TYPE_CHECKING:
    from shipmodel.fitting.sample import Sample

_NO_MODES = {NO_MODE, "na", "tbd", "notknown", "notrecorded", "notfound", "unspecified", "other"}


def chosen_records(entry: Entry, records: Records) -> Records:
    """Return the records of the entry's `mode`. Raises InputError if they cannot give its `law`."""
    if records.form is Form.TOTALS and "law" in entry and entry["law"] != "exponential":
        raise entry.error(
            f"{records.table.file} has only totals of time and failures, which say nothing about a "
            "shape. Fit the exponential distribution, or give the age at each failure",
            "law",
        )
    _doubt_renewal_of_parts(entry, records)
    chosen = _records_of_mode(entry, records) if "mode" in entry else records
    return chosen.without_ageing() if entry["law"] == "exponential" else chosen


def _records_of_mode(entry: Entry, records: Records) -> Records:
    if records.form is Form.TOTALS:
        message = "totals do not say in which hours a mode could occur; give it a table of its own"
        raise entry.error(message, "mode")
    chosen = records.of_mode(entry["mode"])
    if others := [repr(mode) for mode in records.modes if mode not in chosen.modes]:
        records.table.notes.append(
            f"{records.table.file}: the other failure modes are {listed(others, 20)}"
        )
        doubt_renewal_of_modes(entry, records, chosen.modes)
    warn_of_modes(records, [entry["mode"]])
    return chosen


def _doubt_renewal_of_parts(entry: Entry, records: Records) -> None:
    """Say that a part keeps its age when another fails, and have that confirmed if it is doubtful.

    `after_failure` is only about the part that failed, but the user may mean the whole unit.
    """
    from shipmodel.fitting.renewals import CLEARLY, compare_readings

    if all(each.mode for cycle in records.cycles_by_part for each in cycle.failures):
        return
    table, part, after = records.table, entry["part"], entry["after_failure"]
    is_in_doubt = after in (AfterFailure.REPLACED, AfterFailure.SCRAPPED)
    after = after if is_in_doubt else AfterFailure.REPLACED
    remark = (
        f"{table.file}: '{part}' is taken to run on at its age when another part fails. If the "
        f"whole unit was then {after}, say {part_as_mode(table, part)} --after-failure {after} in "
        "place of --part"
    )
    has_shape = entry["law"] != "exponential"
    compared = compare_readings(records.cycles_by_part, part) if has_shape else None
    if compared and compared.support > CLEARLY:
        assume_role(table, "part", f"{remark}. That fits clearly better")
    elif is_in_doubt:
        assume_role(table, "part", remark)
    else:
        table.notes.append(remark)


def doubt_renewal_of_modes(entry: Entry, records: Records, modes: Sequence[str]) -> None:
    """Have it confirmed that a repair renews only the failed mode, unless the records agree.

    A `mode` that is fitted alone is the whole answer, so it also needs that if they cannot tell.
    """
    from shipmodel.fitting.renewals import CLEARLY, compare_readings

    if not modes or entry["after_failure"] or records.replaces_whole_units:
        return
    with_shape = modes if entry["law"] != "exponential" else ()
    compared = [each for mode in with_shape if (each := compare_readings(records.cycles, mode))]
    support, table = sum(each.support for each in compared), records.table
    matters = "mode" in entry and any(abs(each.scale_ratio - 1) > 0.1 for each in compared)
    remark = (
        f"{table.file}: a repair is taken to renew only the mode that failed. If a failed unit "
        "was replaced whole, say --after-failure replaced"
    )
    if support > CLEARLY:
        table.assume(f"{remark}, which fits clearly better", "--after-failure repaired")
    elif support > -CLEARLY and matters:
        table.assume(f"{remark}, which the log cannot rule out", "--after-failure repaired")
    elif "mode" in entry and records.form.is_log:
        table.notes.append(remark)


def warn_of_modes(records: Records, modes: Sequence[str]) -> None:
    """Warn of what can bias the fit of each of these failure modes alone."""
    _warn_of_other_names(records, modes)
    failures = [life for life in records.lives if life.is_failure]
    widths = sum(life.count * (life.failed - life.survived) for life in failures)
    is_competing = modes and len(records.modes) > 1 and not records.renews_one_mode
    if is_competing and widths > sum(life.count * life.end for life in failures):
        records.table.warnings.append(
            f"{records.table.file}: the failures are known only within wide intervals. A mode is "
            "fitted as if the others had come in the middle of theirs, which can make its lives "
            "about 10 % too long; the fit of all modes together does not need that"
        )


def _warn_of_other_names(records: Records, modes: Sequence[str]) -> None:
    """Warn if failures of these modes may stand under a similar name, or under none."""
    named = [mode for mode in modes if identity(mode) not in _NO_MODES]
    unnamed = [repr(mode) for mode in records.modes if identity(mode) in _NO_MODES]
    doubts = [(unnamed, listed([repr(mode) for mode in named], 4, "or"))] if named else []
    for place, mode in enumerate(named):
        others = [each for each in records.modes if each not in named[:place]]
        doubts.append((names_alike(mode, others), repr(mode)))
    records.table.warnings += [
        f"{records.table.file}: failures with the mode {listed(names, last_word='or')} do not "
        f"count as {mode}. If some of them were, its lives come out too long"
        for names, mode in doubts
        if names
    ]


def sample_of_lives(records: Records) -> "Sample":
    """Return the lives if each repair is a renewal. Raises InputError if there are none."""
    from shipmodel.fitting.sample import Sample

    if not records.has_lives:
        raise InputError(
            "has no life of known length, since no unit is watched from new or from a repair. If "
            "the units were new at a known date or reading, give it as 'start' (--start)",
            Where(records.table.file),
        )
    return Sample(records.lives)


def warn_of_unknown_ages(entry: Entry, records: Records) -> None:
    """Warn of failures that end no life, and have the fit confirmed if those are the majority."""
    table, counted = records.table, sum(life.is_failure for life in records.lives)
    left_out = sum(len(cycle.failures) for cycle in records.cycles) - counted
    if not (records.form.is_log and left_out):
        return
    sentences = [
        f"{table.file}: {left_out:,} of the failures came at an unknown time since the last "
        "repair, so the lives up to them are left out"
    ]
    if not (entry["start"] or any(cycle.age for cycle in records.cycles)):
        sentences.append(
            "Add a row for each installation, or give 'start' (--start) if all were new then"
        )
    if left_out > counted:
        sentences.append(
            "The rest show only young units, so the mean life may come out several times too long"
            ". --law exponential needs no age, and counts them all if each unit has a row 'Entry' "
            "where its records begin"
            + (", or if --start gives that date" if records.form is Form.DATED_LOG else "")
        )
    if left_out > counted and not entry["start"]:
        table.assume(". ".join(sentences), f"--start {FIRST_ROW}")
    else:
        table.warnings.append(". ".join(sentences))


def _seems_to_hold_lives(records: Records) -> bool:
    """Return whether the heading is one of lives, or the table tells failures from suspensions."""
    columns = records.table.columns
    is_of_lives = "age" in columns and columns["age"].column.is_usual
    return is_of_lives or "event" in columns or bool(records.summary().suspensions)


def sample_to_fit(entry: Entry, records: Records, is_duration: bool) -> "Sample":
    """Return the lives in the records, or for a duration the downtimes, and note what they are."""
    from shipmodel.fitting.differences import find_difference
    from shipmodel.fitting.durations import (
        are_coarse,
        differences_in_repairs,
        sample_of_repairs,
    )
    from shipmodel.fitting.trend import find_trend

    file = records.table.file
    if is_duration and (records.form.is_log or records.downtimes) and "age" not in entry["columns"]:
        if not records.downtimes:
            raise entry.error(
                f"{file} is {records.form.words} without any downtime that can be read. For a "
                "duration, name its column with columns: {downtime: HEADING}",
                "table",
            )
        if entry["law"] != "exponential" and are_coarse(records):
            raise entry.error(
                f"the downtimes in {file} are totals, or too coarse to give a shape; use the "
                "exponential distribution, which needs only their mean",
                "law",
            )
        sample = sample_of_repairs(records)
        records.table.warnings += [f"{file}: {each}" for each in differences_in_repairs(records)]
        records.table.notes.append(f"{file}: fitted to {sample.failures:,} downtimes of failures")
        return sample
    if records.unit != HOURS:
        raise entry.error(
            f"its ages are in {records.unit}, and a scenario runs on hours; say how many make an "
            "hour with 'per_hour'",
            "table",
        )
    if is_duration and records.form is Form.TOTALS:
        if "exposure" not in entry["columns"]:
            records.table.warnings.append(
                f"{file}: a duration is fitted to these totals, which seem to be running hours. "
                "Name the column of the total downtime with columns: {exposure: HEADING}"
            )
    elif is_duration and "age" not in records.table.named and _seems_to_hold_lives(records):
        records.table.warnings.append(
            f"{file}: a duration is fitted to this table, but it seems to hold lives. If it does "
            "hold durations, name their column with columns: {age: HEADING}"
        )
    subject = f"{file}, {entry['mode']}" if "mode" in entry else file
    records.table.notes.append(f"{subject}: read as {records.summary()}")
    if (trend := find_trend(records.cycles)) and trend.warning():
        records.table.warnings.append(f"{subject}: {trend.warning()}")
    if not is_duration and (difference := find_difference(records)):
        records.table.warnings.append(f"{subject}: {difference.warning()}")
    warn_of_unknown_ages(entry, records)
    return sample_of_lives(records)
