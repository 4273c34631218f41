"""`fitted`: a law that is taken straight from a table of failure records."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shipmodel.format.draft import TABLE_OPTIONS, Draft
from shipmodel.format.fitted_samples import chosen_records, sample_to_fit
from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.values import (
    FILE,
    POSITIVE_TIME,
    TEXT,
    Choice,
    Count,
    FittedLife,
    MapOf,
    Number,
    Text,
)
from shipmodel.model.uncertainty import InputKind
from shipmodel.readers.document import Node
from shipmodel.readers.records.events import Event
from shipmodel.readers.records.reading import read_records
from shipmodel.readers.records.records import (
    HOURS,
    AfterFailure,
    Form,
    RecordOptions,
    Records,
)
from shipmodel.readers.tables.dates import ORDERS
from shipmodel.readers.tables.header import TableOptions

if TYPE_CHECKING:
    from shipmodel.fitting.fit import Fit
    from shipmodel.fitting.sample import Sample

FITTED_LAWS = ("exponential", "weibull", "lognormal", "gamma", "wear")
_WITH_SHAPE = ("weibull", "gamma", "wear")
_DATE = Text("a date")
_RECORD_OPTIONS = (
    Key("part", TEXT, "only the rows of this part"),
    Key(
        "events",
        MapOf(Choice("kind of event", tuple(map(str, Event))), "word"),
        "what the table's own words mean: " + ", ".join(f"`{each}`" for each in Event),
    ),
    Key(
        "start",
        Text("a date or reading"),
        "of a log: when all units were new. Of two dates for each life: when the records begin. "
        "`first` says that they begin with each unit's first row or life",
    ),
    Key("end", _DATE, "until when units were watched; by default the table's last date"),
    Key("dates", Choice("order", ORDERS), "whether the day, the month or the year comes first"),
    Key("per_hour", Number(positive=True), "for ages in miles or cycles: so many in an hour"),
    Key("population", Count(1, 10**6), "of a dated log: all units, also those without a row"),
    Key(
        "after_failure",
        Choice("fate", tuple(map(str, AfterFailure))),
        "a failed unit is `repaired` (the default in a log), `replaced` whole, or `scrapped`",
    ),
)
FITTED = Section(
    "fitted law",
    Key("table", FILE, "a .csv or .xlsx file, relative to the file that names it", required=True),
    Key(
        "law",
        Choice("law", FITTED_LAWS),
        ", ".join(f"`{each}`" for each in FITTED_LAWS),
        required=True,
    ),
    Key("mode", TEXT, "only this failure mode"),
    Key("shape", Number(0.05, 1000), "holds the shape at this value, where failures are few"),
    Key(
        "interval",
        POSITIVE_TIME,
        "of the wear law; by default `maintenance.every`, or else the greatest age",
    ),
    *_RECORD_OPTIONS,
    *TABLE_OPTIONS,
    may_be_partial=True,
)


def folder_of(table: Node, scenario_folder: Path) -> Path:
    """A type in a library names its table relative to the library."""
    return Path(table.where.file).parent if table.where.file else scenario_folder


def check_law_options(entry: Entry) -> None:
    """Refuse a `shape` or an `interval` that the law has no use for."""
    law = entry["law"] if "law" in entry else None
    if "shape" in entry and law not in _WITH_SHAPE:
        message = "goes only with the law weibull, gamma or wear; name one with 'law' (--law)"
        raise entry.error(message, "shape")
    if "shape" in entry and law == "wear" and not 1 < entry["shape"] <= 20:
        raise entry.error("must be above 1 and at most 20 for the wear law", "shape")
    if "interval" in entry and law not in ("wear", None):
        raise entry.error("goes only with the wear law; remove it", "interval")


def records_of(
    entry: Entry, path: Path, options: TableOptions, is_duration: bool = False
) -> Records:
    """All records in the table, as the entry says to read them."""
    given = {key.name: entry[key.name] for key in _RECORD_OPTIONS}
    return read_records(path, options, RecordOptions(**given, is_duration=is_duration))


def fit_of(entry: Entry, sample: "Sample", law: str, interval: float | None = None) -> "Fit":
    """Return that distribution fitted to the sample, with the entry's `shape` and `interval`."""
    from shipmodel.fitting.families import family_named
    from shipmodel.fitting.fit import Fit

    family = family_named(law, entry["interval"] or interval or sample.oldest)
    return Fit(family, sample, entry["shape"])


def fitted_law(
    draft: Draft, entry: Entry, interval: float | None, is_duration: bool
) -> dict[str, Any]:
    """The law as a scenario would spell it: at its best values, or at those that were drawn.

    `interval` is that of the component's planned maintenance, if any.
    """
    from shipmodel.fitting.durations import keeps_mean
    from shipmodel.fitting.goodness import misfit

    check_law_options(entry)
    folder = folder_of(entry.nodes["table"], draft.folder)
    options = (*_RECORD_OPTIONS, *TABLE_OPTIONS)
    reading = repr([is_duration, *(entry[key.name] for key in options)])
    read = partial(records_of, entry, is_duration=is_duration)
    records = draft.table(entry, "table", read, reading, folder)
    if entry["law"] != "wear":
        interval = None
    which = (entry[key] for key in ("law", "mode", "shape", "interval"))
    key = (str(folder / entry["table"]), reading, *which, interval)
    if key not in draft.tables:
        sample = sample_to_fit(entry, chosen_records(entry, records), is_duration)
        draft.tables[key] = fit_of(entry, sample, entry["law"], interval)
        if records.form is not Form.TOTALS:
            warnings = misfit(draft.tables[key], HOURS), draft.tables[key].unseen_youth(HOURS)
            records.table.warnings += [f"{entry.node.where}: {each}" for each in warnings if each]
    draft.take_remarks(records.table)
    fit: Fit = draft.tables[key]
    if fit.refusal:
        raise entry.error(f"{fit.refusal}. `shipram fit` shows what these records do allow")
    if not is_duration:
        form = records.form
        remark = None if form is Form.TOTALS else fit.extrapolation(records.unit)
        life = FittedLife(
            records.is_by_calendar, form.is_log, records.lacks_overhauls, fit.sample.oldest, remark
        )
        entry.scope.fitted_lives.setdefault(entry.node.where, life)
        _warn_of_modes(draft, entry, records)
    elif not (fit.sample.suspensions or keeps_mean(fit)):
        draft.warnings.append(
            f"{entry.node.where}: the fitted distribution has a mean of "
            f"{fit.family.mean(fit.values):.4g} h, but the downtimes have one of "
            f"{fit.sample.exposure / fit.sample.failures:.4g} h; the gamma distribution keeps it"
        )
    kind = "downtimes" if is_duration and records.downtimes else None
    subject = " ".join(
        filter(None, (Path(entry["table"]).name, entry["part"], entry["mode"], kind))
    )
    names = [fit.family.parameters[position].name for position in fit.free]
    scores = [
        entry.scope.inputs.score((key, name), f"{name} fitted to {subject}", InputKind.FIT)
        for name in names
    ]
    if all(score is None for score in scores):
        return fit.written()
    return fit.written(fit.drawn(tuple(score or 0.0 for score in scores)))


def _warn_of_modes(draft: Draft, entry: Entry, records: Records) -> None:
    """Warn where the life of one of a component's modes does not suit its records."""
    if "modes" not in entry.node.where.path.split(".") or len(records.modes) < 2:
        return
    if "mode" not in entry:
        draft.warnings.append(
            f"{entry.node.where}: this failure mode is fitted to the failures of all modes in "
            f"{records.table.file}; add `mode` under `fitted` to choose its own"
        )
    elif records.replaces_whole_units and entry["law"] != "exponential":
        draft.warnings.append(
            f"{records.table.file}: in these records a failure ends the life of the whole unit, "
            "but a repair under `modes` renews only the mode that failed. If a failed unit is "
            "replaced whole, give the component one `failure` that is fitted to all modes"
        )
