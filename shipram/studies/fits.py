"""The laws that failure records allow, with their intervals, and which of them fits best."""

import math
from dataclasses import dataclass
from typing import Any

from shipmodel.fitting.fit import Fit
from shipmodel.fitting.ranks import plotting_positions
from shipmodel.format.fitted import FITTED_LAWS, fit_of
from shipmodel.format.keys import Entry
from shipmodel.readers.records.records import Records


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
        The most of the first; and Akaike's criterion, corrected for few failures.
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
class Fits:
    """What `fit` found.

    Attributes
    ----------
    failures, suspensions, unit
        How many lives ended in a failure, how many did not, and the unit of their ages.
    laws
        The best first.
    modes
        If the records have several failure modes: the first law, fitted to each.
    points
        Ages, and the share that the records show as failed by each.
    """

    failures: int
    suspensions: int
    unit: str
    laws: tuple[FittedLaw, ...]
    modes: dict[str, FittedLaw]
    points: tuple[tuple[float, float], ...]


def find_fits(asked: Entry, records: Records, alpha: float) -> Fits:
    """The law that is `asked` for with the keys of `fitted`, or else all of them."""
    fits = [fit_of(asked, records, law) for law in FITTED_LAWS if asked["law"] in (law, None)]
    laws = sorted((_described(fit, alpha) for fit in fits), key=_rank)
    modes = {}
    if "mode" not in asked and len(records.modes) > 1:
        for mode in records.modes:
            modes[mode] = _described(fit_of(asked, records.of_mode(mode), laws[0].name), alpha)
    sample = fits[0].sample
    ages, shares = plotting_positions(sample)
    points = tuple(zip(ages.tolist(), shares.tolist(), strict=True))
    return Fits(sample.failures, sample.suspensions, records.unit, tuple(laws), modes, points)


def _rank(law: FittedLaw) -> tuple[float, int]:
    """With too few failures for the criterion, the simplest law comes first."""
    return math.inf if law.criterion is None else law.criterion, len(law.parameters)


def _described(fit: Fit, alpha: float) -> FittedLaw:
    parameters = []
    for position, parameter in enumerate(fit.family.parameters):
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
    if fit.refusal:
        return FittedLaw(fit.family.name, tuple(parameters), refusal=fit.refusal)
    return FittedLaw(
        name=fit.family.name,
        parameters=tuple(parameters),
        law=fit.written(),
        mean_life=fit.family.mean(fit.values),
        log_likelihood=fit.peak.log_likelihood,
        criterion=fit.criterion,
    )
