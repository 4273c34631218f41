"""One law fitted to a sample: its values, their intervals, and draws from what the sample allows.

An interval holds the values whose profile has fallen by less than a threshold. With the usual
threshold, that of the chi-square law, it covers only 90 % at 5 failures where it should cover 95 %.
So the threshold is the one that would be exact for a linear regression on r normal values,

    r ln(1 + t^2 / d),

where r counts the failures, and t is Student's quantile with d = r - (free parameters) degrees of
freedom, but at least 1. It tends to the usual one as r grows. Where only a rate is fitted, the
exact bounds of a Poisson count take its place, which also hold without any failure.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from shipmodel.fitting.families import Family, ProportionalFamily, Wear
from shipmodel.fitting.likelihood import FINE, Likelihood, Peak
from shipmodel.fitting.sample import Sample
from shipmodel.results import significant

_DIGITS = 7  # of a law that goes into a scenario; the search is good for about that many
_MOSTLY_SEEN = 0.75  # the share of lives that must end within the ages of the records
_SCORES = np.linspace(-4.5, 4.5, 19)


def _rounded(value: float) -> float:
    """Just below 1, a random fraction leaves a share of wear that rounding must not remove."""
    if 0.999 < value < 1:
        return round(1 - significant(1 - value, _DIGITS), 15)
    return significant(value, _DIGITS)


def p_in_words(p_value: float) -> str:
    """Return the p-value of a test as a warning gives it."""
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"


class Fit:
    """A family fitted to a sample. With a `shape`, that parameter is held at it.

    If it has a `refusal`, the sample does not determine the law, and that says why. A
    `likelihood` of its own may have further parameters before those of the family.
    """

    def __init__(
        self,
        family: Family,
        sample: Sample,
        shape: float | None = None,
        likelihood: Likelihood | None = None,
    ) -> None:
        self.family = family
        self.sample = sample
        self.likelihood = likelihood or Likelihood(family, sample)
        self.parameters = self.likelihood.parameters
        first = len(self.parameters) - len(family.parameters)
        self.held = {} if shape is None else {first: family.parameters[0].coordinate(shape)}
        self.free = [i for i in range(len(self.parameters)) if i not in self.held]
        self._latest: dict[tuple[float, ...], list[float]] = {}  # copies ask for the same draw

    @cached_property
    def peak(self) -> Peak:
        """The most of the likelihood."""
        return self.likelihood.peak(self.held, FINE)

    @cached_property
    def refusal(self) -> str | None:
        """Why there are no best values, if there are none."""
        if self.sample.failures < len(self.free):
            count = ("one failure", "two failures", "three failures")[len(self.free) - 1]
            model = "" if self.parameters == self.family.parameters else " with `restores`"
            return f"the {self.family.name} law{model} needs at least {count}"
        for position in self.free:
            parameter = self.parameters[position]
            edges = (self.likelihood.peak({**self.held, position: end}) for end in parameter.bounds)
            top = self.peak.log_likelihood
            if not parameter.is_closed and any(e.log_likelihood > top - 1e-4 for e in edges):
                return (
                    f"the records do not settle the {self.family.name} law's {parameter.name}; "
                    "that takes failures at several ages"
                )
        return None

    @property
    def values(self) -> list[float]:
        """The best value of each parameter."""
        return self.likelihood.values(self.peak.coordinates)

    @property
    def family_values(self) -> list[float]:
        """The best values of the family's own parameters, without those of the likelihood."""
        return self.values[-len(self.family.parameters) :]

    def written(self, values: Sequence[float] | None = None) -> dict[str, Any]:
        """The law as a scenario spells it, with these values or the best."""
        own = (values or self.values)[-len(self.family.parameters) :]
        return self.family.written([_rounded(each) for each in own])

    def extrapolation(self, unit: str) -> str | None:
        """Return a remark if much of the distribution lies beyond the ages in the records."""
        own, oldest = self.family_values, self.sample.oldest
        failed = -math.expm1(self.family.log_survival(own, np.array([oldest]))[0])
        if failed > _MOSTLY_SEEN:
            return None
        return (
            f"the records end at an age of {oldest:,.6g} {unit}, by which only "
            f"{100 * failed:.2g} % fail. They cannot show wear that begins later, so the mean "
            "life is an extrapolation, and so is any advice to keep a unit beyond that age"
        )

    def unseen_youth(self, unit: str) -> str | None:
        """Return a warning if many lives would end before the least age that was watched."""
        youngest = self.sample.youngest
        if self.refusal or not youngest or self.family.name == "exponential":
            return None
        survived = math.exp(self.family.log_survival(self.family_values, np.array([youngest]))[0])
        # The fitted survival is itself a guess there, so the observed rate is asked too.
        if survived > _MOSTLY_SEEN and youngest * self.sample.failures < self.sample.exposure:
            return None
        return (
            f"no unit was watched below an age of {youngest:,.6g} {unit}, so the fit only guesses "
            "at the failures before that. A scenario starts with new units, and rests on that "
            "guess; for the old fleet as it is, fit the exponential distribution"
        )

    @property
    def criterion(self) -> float:
        """Akaike's, corrected for few failures. The lower, the better."""
        count, spare = len(self.free), self.sample.failures - len(self.free) - 1
        penalty = 2 * count * (count + 1) / spare if spare > 0 else math.inf
        return 2 * count - 2 * self.peak.log_likelihood + penalty

    def threshold(self, alpha: float) -> float:
        """The deviance at the ends of an interval that misses at this rate."""
        failures = self.sample.failures
        if isinstance(self.family, Wear):
            # The wear law's shape means nothing where the random fraction is 1, which the theory
            # does not allow for. Its intervals then miss up to 8 % of the time in place of 5 %.
            alpha /= 2
        freedom = max(failures - len(self.free), 1)
        return failures * math.log1p(special.stdtrit(freedom, alpha / 2) ** 2 / freedom)

    @property
    def has_exact_bounds(self) -> bool:
        """Whether only a rate is fitted, to ages that are all known."""
        return len(self.free) == 1 and self.likelihood.has_closed_form

    def interval(self, position: int, alpha: float) -> tuple[float, float]:
        """That of a free parameter. It needs best values, or else exact bounds."""
        parameter = self.parameters[position]
        if self.has_exact_bounds:
            return self._exact_bounds(alpha)
        ends = []
        for sign, bound in zip((-1, 1), parameter.bounds, strict=True):
            end = self.likelihood.reach(
                self.held, position, self.peak, sign * self.threshold(alpha)
            )
            is_open = end == bound and not parameter.is_closed
            ends.append(parameter.value(sign * math.inf if is_open else end))
        return ends[0], ends[1]

    def _exact_bounds(self, alpha: float) -> tuple[float, float]:
        """Garwood's, which hold whether the watch ended at a set time or at a set failure."""
        family, failures = self.family, self.sample.failures
        assert isinstance(family, ProportionalFamily)
        shapes = self.likelihood.values(list(self.held.values()))

        def scale(hazard: float) -> float:
            return math.exp(min(family.time_scale(shapes, self.sample, hazard), 700))

        low = scale(special.gammainccinv(failures + 1, alpha / 2))
        return low, scale(special.gammaincinv(failures, alpha / 2)) if failures else math.inf

    def drawn(self, scores: tuple[float, ...]) -> list[float]:
        """The parameters' values at a standard normal score for each free one.

        The first lies where its profile has fallen by the square of its score, and each further one
        likewise with those before it held. So the values keep their dependence and their skew, and
        95 % of the first lie in its 95 % interval.
        """
        if scores in self._latest:
            return self._latest[scores]
        held = {**self.held, self.free[0]: float(np.interp(scores[0], _SCORES, self.first_profile))}
        for position, score in zip(self.free[1:], scores[1:], strict=True):
            held[position] = self._at_score(held, position, self.likelihood.peak(held), score)
        values = self.likelihood.values([held[position] for position in sorted(held)])
        self._latest = {scores: values}
        return values

    @cached_property
    def first_profile(self) -> list[float]:
        """The first free coordinate at each of some scores, as it is the dearest to find."""
        return [self._at_score(self.held, self.free[0], self.peak, score) for score in _SCORES]

    def _at_score(self, held: dict[int, float], position: int, top: Peak, score: float) -> float:
        widening = self.threshold(0.05) / special.ndtri(0.025) ** 2
        return self.likelihood.reach(held, position, top, widening * score * abs(score))
