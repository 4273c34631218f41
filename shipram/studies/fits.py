"""The laws that failure records allow, with their intervals, and which of them fits best."""

import math
import statistics
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from shipmodel.errors import listed, plural
from shipmodel.fitting.differences import difference_under_repairs, find_difference
from shipmodel.fitting.durations import (
    are_coarse,
    differences_in_repairs,
    keeps_mean,
    repair_times,
    sample_of_repairs,
)
from shipmodel.fitting.families import family_named
from shipmodel.fitting.fit import Fit
from shipmodel.fitting.goodness import misfit, misfit_of_repairs
from shipmodel.fitting.ranks import plotting_positions
from shipmodel.fitting.renewals import partial_renewal, seem_renewed
from shipmodel.fitting.repairs import RESTORES, Repairs
from shipmodel.fitting.sample import Sample
from shipmodel.fitting.trend import Trend, find_trend, trend_across_renewals
from shipmodel.format.fitted import FITTED_LAWS, fit_of
from shipmodel.format.fitted_samples import (
    chosen_records,
    doubt_renewal_of_modes,
    sample_of_lives,
    warn_of_modes,
    warn_of_unknown_ages,
)
from shipmodel.format.keys import Entry
from shipmodel.readers.records.records import HOURS, Form, Records, Summary
from shipram.studies.repairable import Curve, RepairModel, fit_under, mean_cumulative, ranked_models

_MOST_MODES = 20
_PENALTY_OF_WEAR, _PENALTY_AT_LIMIT = 4.0, 10.0


@dataclass(frozen=True)
class FittedParameter:
    """A parameter's best `value`, and the interval from `low` to `high`.

    Without enough failures it has no value, and perhaps still a `low`. One that `is_held` at a
    given value has no interval.
    """

    name: str
    value: float | None
    low: float | None = None
    high: float | None = None
    is_held: bool = False


@dataclass(frozen=True)
class FittedLaw:
    """One law, fitted to the records.

    Attributes
    ----------
    name, parameters
        Which law it is, and what was found of its parameters.
    law
        As a scenario spells it, for a component's `failure`.
    mean_life
        If nothing is renewed before it fails.
    log_likelihood, criterion
        The most of the first; and Akaike's criterion, corrected for few failures, and with a
        penalty for the wear law.
    refusal
        If the records do not determine the law: why. The last four are then None.
    """

    name: str
    parameters: tuple[FittedParameter, ...]
    law: dict[str, Any] | None = None
    mean_life: float | None = None
    log_likelihood: float | None = None
    criterion: float | None = None
    refusal: str | None = None

    def parameter(self, name: str) -> FittedParameter | None:
        """The one of this name, if the law has it."""
        return next((each for each in self.parameters if each.name == name), None)


@dataclass(frozen=True)
class Downtimes:
    """The jobs whose downtime a table gives.

    Attributes
    ----------
    repairs, planned
        How many followed a failure, and how many were preventive maintenance.
    mean_of_repairs, mean_of_planned
        Their mean downtimes in hours.
    law
        The distribution that fits the repairs best, unless they all took equally long.
    is_coarse
        Whether they are rounded so much that only the exponential distribution was tried.
    """

    repairs: int
    planned: int
    mean_of_repairs: float | None
    mean_of_planned: float | None
    law: FittedLaw | None
    is_coarse: bool


@dataclass(frozen=True)
class Fits:
    """What `fit` found.

    Attributes
    ----------
    failures, suspensions, unit
        How many lives ended in a failure, how many did not, and the unit of their ages.
    laws
        The best first.
    modes
        If the records have several failure modes: the best distribution of each, or the one that
        was asked for.
    points
        Ages, and the share that the records show as failed by each.
    summary
        How the table was read: its form, units, span and exposure.
    trend, modes_with_trend
        The test for a trend, if the records give the order of failures; and the modes with one.
    mean_cumulative
        Ages, and the mean number of failures of a unit up to each.
    repairs, repair_models
        The model of repairs that was asked for, and all such models, the best first.
    downtime, downtime_of_modes
        What the table says about the durations of jobs: of all, and of those of each mode.
    has_warnings, unconfirmed
        Whether the table drew any warning, and the options that would confirm what was assumed of
        it. While there are such options, the fit is provisional.
    is_mixed
        Whether a trend, a difference among the units or a poor fit makes the shape misleading.
    replaces_whole_units
        Whether a failure in the records ends the life of every failure mode.
    extrapolation
        A remark, if much of the best distribution lies beyond the ages in the records.
    are_durations
        Whether the table lists times to repair in place of lives.
    oldest, extrapolated_modes
        The greatest age in the records, and the modes whose lives lie much beyond their own.
    prefers_renewal
        Whether minimal repair was asked for, and renewal fits clearly better, where no ranking
        shows that.
    is_by_calendar, lacks_overhauls
        Whether the lives include times of rest, and whether a log has no planned renewal.
    """

    failures: int
    suspensions: int
    unit: str
    laws: tuple[FittedLaw, ...]
    modes: dict[str, FittedLaw]
    points: Curve
    summary: Summary
    trend: Trend | None = None
    modes_with_trend: tuple[str, ...] = ()
    mean_cumulative: Curve = ()
    repairs: Repairs | None = None
    repair_models: tuple[RepairModel, ...] = ()
    downtime: Downtimes | None = None
    downtime_of_modes: dict[str, Downtimes] = field(default_factory=dict)
    has_warnings: bool = False
    unconfirmed: tuple[str, ...] = ()
    is_mixed: bool = False
    replaces_whole_units: bool = False
    extrapolation: str | None = None
    are_durations: bool = False
    oldest: float = 0.0
    extrapolated_modes: tuple[str, ...] = ()
    prefers_renewal: bool = False
    is_by_calendar: bool = False
    lacks_overhauls: bool = False


def find_fits(asked: Entry, records: Records, alpha: float, repairs: Repairs | None) -> Fits:
    """Fit the distribution that is `asked` for with the keys of `fitted`, or else all of them."""
    records = chosen_records(asked, records)
    summary, models = records.summary(), tuple[RepairModel, ...]()
    if repairs:
        fits = [fit_under(repairs, asked, records)]
        models = ranked_models(repairs, fits[0], records, asked["shape"])
        sample = fits[0].sample
        summary = replace(
            summary,
            failures=sample.failures,
            suspensions=sample.suspensions,
            exposure=sample.exposure,
        )
    else:
        sample = sample_of_lives(records)
        names = FITTED_LAWS[:1] if records.form is Form.TOTALS else FITTED_LAWS
        fits = [fit_of(asked, sample, law) for law in names if asked["law"] in (law, None)]
    if records.are_durations:
        fits = _keeping_the_mean(fits, records)
    laws = sorted((_with_penalty(_described(fit, alpha, repairs)) for fit in fits), key=_rank)
    is_renewal = repairs in (None, Repairs.NEW)
    has_modes = "mode" not in asked and is_renewal
    best = next(fit for fit in fits if fit.family.name == laws[0].name)
    if not repairs and (whole := _with_unknown_ages(best, records)) is not best:
        records.table.notes.append(
            f"{records.table.file}: the exponential distribution needs no age, so its mean rests "
            "on all the time that was watched. The other distributions, the ranking and the plot "
            f"rest on the lives of known length, with {plural(sample.failures, 'failure')}"
        )
        likelihood, criterion = laws[0].log_likelihood, laws[0].criterion
        laws[0] = replace(_described(whole, alpha), log_likelihood=likelihood, criterion=criterion)
        best, records = whole, records.without_ageing()
        summary = records.summary()
    if is_renewal:
        warn_of_unknown_ages(asked, records)
    trend = find_trend(records.cycles)
    is_mixed = _warn_of_broken_assumptions(best, records, None if is_renewal else repairs, trend)
    by_mode = {
        mode: records.of_mode(mode) for mode in (_modes_to_fit(records) if has_modes else ())
    }
    for warning in differences_in_repairs(records, pools_modes=not by_mode):
        records.table.warnings.append(f"{records.table.file}: {warning}")
    warn_of_modes(records, list(by_mode))
    doubt_renewal_of_modes(asked, records, list(by_mode))
    of_modes = {mode: _fit_of_mode(asked, each, mode, best) for mode, each in by_mode.items()}
    has_points = records.form is not Form.TOTALS and is_renewal
    points: Curve = ()
    if has_points and sample.failures:
        ages, shares = plotting_positions(sample)
        points = tuple(zip(ages.tolist(), shares.tolist(), strict=True))
    return Fits(
        failures=best.sample.failures,
        suspensions=best.sample.suspensions,
        unit=records.unit,
        laws=tuple(laws),
        modes={mode: _described(fit, alpha) for mode, fit in of_modes.items()},
        points=points,
        summary=summary,
        trend=trend,
        modes_with_trend=tuple(
            mode
            for mode, each in by_mode.items()
            if (own := find_trend(each.cycles)) and own.is_clear
        ),
        mean_cumulative=mean_cumulative(records),
        repairs=repairs,
        repair_models=models,
        downtime=_downtimes(records, alpha, is_tested=True),
        downtime_of_modes={
            mode: found for mode, each in by_mode.items() if (found := _downtimes(each, alpha))
        },
        has_warnings=bool(records.table.warnings),
        unconfirmed=tuple(records.table.unconfirmed),
        is_mixed=is_mixed,
        replaces_whole_units=records.replaces_whole_units,
        extrapolation=best.extrapolation(records.unit) if has_points and not best.refusal else None,
        oldest=sample.oldest,
        extrapolated_modes=tuple(
            mode
            for mode, fit in of_modes.items()
            if not fit.refusal and fit.extrapolation(records.unit)
        ),
        are_durations=records.are_durations,
        prefers_renewal=repairs is Repairs.MINIMAL and seem_renewed(records, best.family.name),
        is_by_calendar=records.is_by_calendar,
        lacks_overhauls=records.lacks_overhauls,
    )


def _warn_of_broken_assumptions(
    fit: Fit, records: Records, repairs: Repairs | None, trend: Trend | None
) -> bool:
    """Add a warning for each test that fails, and return whether the shape may be misleading.

    `repairs` is None if each repair is taken for a renewal.
    """
    if repairs:
        trend = trend_across_renewals(records.cycles)
        difference = difference_under_repairs(fit, repairs, records)
        warnings = [misfit_of_repairs(fit, repairs, records.cycles, records.unit)]
    else:
        difference = find_difference(records)
        warnings = [None if records.form is Form.TOTALS else misfit(fit, records.unit)]
    warnings.insert(0, difference.warning() if difference else None)
    warnings.append(trend.warning() if trend else None)
    warnings.append(fit.unseen_youth(records.unit))
    if not (repairs or any(warnings) or 1 < len(records.modes) <= _MOST_MODES):
        warnings.append(partial_renewal(fit, records))
    records.table.warnings += [f"{records.table.file}: {each}" for each in warnings if each]
    return any(warnings)


def _keeping_the_mean(fits: list[Fit], records: Records) -> list[Fit]:
    """Return the distributions that keep the mean repair time, on which availability rests."""
    if fits[0].sample.suspensions:
        return fits
    good = [fit for fit in fits if not fit.refusal and keeps_mean(fit)]
    if not (good or fits[0].refusal):
        records.table.warnings.append(
            f"{records.table.file}: the {fits[0].family.name} distribution misses the mean of the "
            "repair times by over 10 %; the gamma distribution keeps it"
        )
    return [fit for fit in good if fit.family.name != "wear"] or fits


def _with_unknown_ages(fit: Fit, records: Records) -> Fit:
    """Return an exponential fit with the lives of unknown age added, and any other as it is."""
    if fit.family.name != "exponential":
        return fit
    lives = records.without_ageing().lives
    return fit if lives == records.lives else Fit(fit.family, Sample(lives))


def _fit_of_mode(asked: Entry, records: Records, mode: str, best: Fit) -> Fit:
    """Return the mode's own best distribution: one that wears out can hide among random ones."""
    sample = Sample(records.lives)
    names = [asked["law"]] if asked["law"] else dict.fromkeys((*FITTED_LAWS[:2], best.family.name))
    fits = [fit_of(asked, sample, name, best.sample.oldest) for name in names]
    if records.are_durations:
        fits = _keeping_the_mean(fits, records)
    if usable := [fit for fit in fits if not fit.refusal]:
        found = min(usable, key=lambda fit: fit.criterion)
    else:  # a single failure gives a rate, but no shape
        found = Fit(family_named("exponential", 0.0), sample)
    found = _with_unknown_ages(found, records)
    if warning := misfit(found, records.unit):
        records.table.warnings.append(f"{records.table.file}, {mode}: {warning}")
    return found


def _modes_to_fit(records: Records) -> list[str]:
    """Return the failure modes, unless there is only one, or so many that they are free text."""
    if len(records.modes) <= _MOST_MODES:
        return records.modes if len(records.modes) > 1 else []
    counts: Counter[str] = Counter()
    for life in records.lives:
        counts[life.mode] += life.count * life.is_failure
    commonest = [f"'{mode}' ({count:,})" for mode, count in counts.most_common(5)]
    records.table.notes.append(
        f"{records.table.file}: its {len(records.modes):,} failure modes are too many to fit one "
        f"by one; --mode fits any of them. The most frequent are {listed(commonest)}"
    )
    return []


def _downtimes(records: Records, alpha: float, is_tested: bool = False) -> Downtimes | None:
    repairs = repair_times(records)
    planned = [each.hours for each in records.downtimes if each.mode is None]
    if not records.downtimes:
        return None
    best, is_coarse = None, are_coarse(records)
    if len(set(repairs)) > 1 or (records.form is Form.TOTALS and any(repairs)):
        sample = sample_of_repairs(records)
        names = ["exponential", *(() if is_coarse else ("weibull", "lognormal", "gamma"))]
        fits = [Fit(family_named(name, 0.0), sample) for name in names]
        usable = [fit for fit in fits if not fit.refusal and keeps_mean(fit)] or fits[:1]
        chosen = min(usable, key=lambda fit: fit.criterion)
        if is_tested and not is_coarse and (warning := misfit(chosen, HOURS)):
            records.table.warnings.append(f"{records.table.file}, repair times: {warning}")
        best = _described(chosen, alpha)
    of_repairs, of_planned = (
        statistics.fmean(each) if each else None for each in (repairs, planned)
    )
    return Downtimes(
        len(repairs), len(planned), of_repairs, of_planned, best, bool(best) and is_coarse
    )


def _with_penalty(law: FittedLaw) -> FittedLaw:
    """Raise the criterion of the wear law, which Akaike's favours too much.

    Under a constant failure rate its shape is free to follow the last few failures, and then often
    runs to its limit.
    """
    shape = law.parameter("shape")
    if law.name != "wear" or law.criterion is None or not shape or shape.is_held:
        return law
    penalty = _PENALTY_AT_LIMIT if shape.value == shape.high else _PENALTY_OF_WEAR
    return replace(law, criterion=law.criterion + penalty)


def _rank(law: FittedLaw) -> tuple[float, int]:
    """With too few failures for the criterion, the simplest law comes first."""
    return math.inf if law.criterion is None else law.criterion, len(law.parameters)


def _described(fit: Fit, alpha: float, repairs: Repairs | None = None) -> FittedLaw:
    parameters = []
    for position, parameter in enumerate(fit.parameters):
        if position in fit.held:
            held = parameter.value(fit.held[position])
            parameters.append(FittedParameter(parameter.name, held, is_held=True))
        elif fit.refusal and not fit.has_exact_bounds:
            parameters.append(FittedParameter(parameter.name, None))
        else:
            value = None if fit.refusal else fit.values[position]
            parameters.append(
                FittedParameter(parameter.name, value, *fit.interval(position, alpha))
            )
    if repairs and repairs.restores is not None:
        parameters.append(FittedParameter(RESTORES.name, repairs.restores, is_held=True))
    elif repairs:
        parameters.append(parameters.pop(0))
    if fit.refusal:
        return FittedLaw(fit.family.name, tuple(parameters), refusal=fit.refusal)
    return FittedLaw(
        name=fit.family.name,
        parameters=tuple(parameters),
        law=fit.written(),
        mean_life=fit.family.mean(fit.family_values),
        log_likelihood=fit.peak.log_likelihood,
        criterion=fit.criterion,
    )
