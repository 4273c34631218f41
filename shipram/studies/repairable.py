"""What a log says about its repairs: how much they restore, and how long they take."""

from dataclasses import dataclass

import numpy as np

from shipmodel.errors import InputError, Where
from shipmodel.fitting.cumulative import expected_failures, observed_failures
from shipmodel.fitting.families import Weibull, family_named
from shipmodel.fitting.fit import Fit
from shipmodel.fitting.repairs import Repairs, fit_of_repairs
from shipmodel.format.fitted_samples import sample_of_lives
from shipmodel.format.keys import Entry
from shipmodel.readers.records.records import AfterFailure, Records

Curve = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class RepairModel:
    """One model of repairs, fitted with a Weibull distribution.

    Attributes
    ----------
    name
        As `repairs` takes it.
    shape, scale, restores
        The best values.
    log_likelihood, criterion
        The maximum of the first; and Akaike's criterion, corrected for few failures.
    expected
        Ages, and the mean number of failures up to each that the model gives.
    failures
        The number of failures on which the model rests.
    """

    name: str
    shape: float
    scale: float
    restores: float
    log_likelihood: float
    criterion: float
    expected: Curve
    failures: int


def fit_under(model: Repairs, asked: Entry, records: Records) -> Fit:
    """Return the distribution that is `asked` for, fitted under this model of repairs."""
    where = Where(records.table.file)
    if not records.cycles:
        raise InputError(
            f"is {records.form.words} that does not give the order of each unit's failures, so "
            "'repairs' (--repairs) has no use. If its times run on from failure to failure, say "
            "so with --column reading=HEADING",
            where,
        )
    if asked["after_failure"] not in (None, AfterFailure.REPAIRED):
        raise InputError(
            f"units that are {asked['after_failure']} have no 'repairs' (--repairs); leave that out"
        )
    name = asked["law"]
    if model.restores is None and name != Weibull.name:
        raise InputError(f"{model} is fitted only with the Weibull distribution; leave 'law' out")
    left_out = [cycle for cycle in records.cycles if not model.can_use(cycle)]
    if len(left_out) == len(records.cycles) and any(cycle.age for cycle in left_out):
        raise InputError(
            f"{model} needs units that were watched from new, and these are all older than their "
            "records. Only --repairs minimal takes such units",
            where,
        )
    if len(left_out) == len(records.cycles):
        raise InputError(
            f"{model} needs the age of each unit, which this log does not give. Add a row for each "
            "installation, or give 'start' (--start) if all were new then. For units that are "
            "older than their records, minimal also takes --column new_since=HEADING",
            where,
        )
    if count := sum(len(cycle.failures) for cycle in left_out):
        records.table.warnings.append(
            f"{where}: {model} leaves out {count:,} of the failures, as their units' history since "
            "they were new is not known"
        )
    if not records.form.is_log and model is not Repairs.NEW:
        records.table.warnings.append(
            f"{where}: each unit counts as new at the start of its first life in the table. If the "
            "records begin later than that, the shape comes out too low; fit its meter readings. "
            "The order of its rows matters too: without dates, list the oldest life first"
        )
    oldest = max((cycle.age or 0.0) + cycle.length for cycle in records.cycles)
    family = family_named(name, asked["interval"] or oldest)
    if model is Repairs.NEW:
        return Fit(family, sample_of_lives(records), asked["shape"])
    return fit_of_repairs(model, family, records.cycles, asked["shape"])


def mean_cumulative(records: Records) -> Curve:
    """Return the ages of the failures, and the mean number of failures of a unit up to each."""
    ages, counts = observed_failures(records.cycles)
    return tuple(zip(ages.tolist(), counts.tolist(), strict=True))


def ranked_models(
    model: Repairs, fit: Fit, records: Records, shape: float | None
) -> tuple[RepairModel, ...]:
    """Return the models, the best first, each fitted to the units that were watched from new."""
    cycles = [cycle for cycle in records.cycles if cycle.age == 0]
    if fit.family.name != Weibull.name:
        return ()
    if not cycles:
        return _of_old_units(fit, records) if model is Repairs.MINIMAL and not fit.refusal else ()
    count, of_all = (sum(len(c.failures) for c in each) for each in (cycles, records.cycles))
    if count < of_all and model.restores is not None:
        records.table.warnings.append(
            f"{records.table.file}: the ranking of the models and their curves rest on only "
            f"{count:,} of the {of_all:,} failures: those of units that were watched from new"
        )
    ages = np.linspace(0, max(cycle.length for cycle in cycles), 61)
    most = observed_failures(cycles)[1].max(initial=0.0)
    found = []
    for each in Repairs:
        is_done = each is model and len(cycles) == len(records.cycles)
        own = fit if is_done else fit_of_repairs(each, fit.family, cycles, shape)
        if not own.refusal:
            restores = each.restores_in(own)
            beta, scale = own.values[-2:]
            counts = expected_failures(beta, scale, restores, each.kijima, ages, most)
            curve = tuple(zip(ages.tolist(), counts.tolist(), strict=False))
            merit = own.peak.log_likelihood, own.criterion
            found.append(RepairModel(str(each), beta, scale, restores, *merit, curve, count))
    return tuple(sorted(found, key=lambda each: each.criterion))


def _of_old_units(fit: Fit, records: Records) -> tuple[RepairModel]:
    """Return minimal repair alone, with the failures counted from the youngest age on record."""
    spans = [(c.age, c.age + c.length) for c in records.cycles if c.age is not None]
    ages = np.linspace(min(spans)[0], max(end for _, end in spans), 61)
    shape, scale = fit.values
    counts = (ages / scale) ** shape - (ages[0] / scale) ** shape
    curve = tuple(zip(ages.tolist(), counts.tolist(), strict=True))
    merit = fit.peak.log_likelihood, fit.criterion
    return (
        RepairModel(str(Repairs.MINIMAL), shape, scale, 0.0, *merit, curve, fit.sample.failures),
    )
