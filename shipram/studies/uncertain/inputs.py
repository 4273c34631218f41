"""Points drawn from the laws of a scenario's uncertain inputs, and the scenario at each."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from shipmodel.digest import digest
from shipmodel.errors import InputError, listed
from shipmodel.model.laws import Gamma, Lognormal, Triangular, Uniform
from shipmodel.model.scenario import Scenario
from shipmodel.model.uncertainty import (
    Beta,
    Gaussian,
    Histogram,
    InputKind,
    InputLaw,
    UncertainInput,
)

_EDGE = 2.0**-40  # a share of 0 or 1 would be an infinite value


def quantiles(law: InputLaw, shares: np.ndarray) -> np.ndarray:
    """The values that these shares of all draws stay below."""
    if isinstance(law, Uniform):
        return law.low + (law.high - law.low) * shares
    return _in_scipy(law).ppf(shares.clip(_EDGE, 1 - _EDGE))


def _in_scipy(law: InputLaw) -> Any:
    from scipy import stats

    match law:
        case Lognormal(mu, sigma):
            return stats.lognorm(sigma, scale=np.exp(mu))
        case Triangular(low, peak, high):
            return stats.triang((peak - low) / (high - low), low, high - low)
        case Gamma(shape, scale):
            return stats.gamma(shape, scale=scale)
        case Gaussian(mean, sd):
            return stats.norm(mean, sd)
        case Beta(alpha, beta):
            return stats.beta(alpha, beta)
        case Histogram(edges, weights):
            return stats.rv_histogram((weights, edges), density=False)
    raise TypeError(law)


def values_at(inputs: Sequence[UncertainInput], shares: np.ndarray) -> np.ndarray:
    """From points in the unit cube, whose last axis runs over the inputs, to their values."""
    values = np.empty_like(shares)
    by_law: dict[InputLaw, list[int]] = {}
    for position, each in enumerate(inputs):
        by_law.setdefault(each.law, []).append(position)
    for law, positions in by_law.items():
        values[..., positions] = quantiles(law, shares[..., positions])
    # A gamma or beta law with a small shape gives values too tiny for a scenario.
    return np.where(abs(values) < 1e-90, np.sign(values) * 1e-90, values)


def draw_points(inputs: Sequence[UncertainInput], count: int, seed: int) -> np.ndarray:
    """A row for each point. They are the first of a scrambled Sobol sequence, where one exists."""
    from scipy.stats import qmc

    rng = np.random.default_rng(seed)
    if len(inputs) > qmc.Sobol.MAXDIM:
        return values_at(inputs, rng.random((count, len(inputs))))
    with warnings.catch_warnings():
        # A count that is no power of 2 is spread a little less evenly, and is as free of bias.
        warnings.filterwarnings("ignore", "The balance properties")
        return values_at(inputs, qmc.Sobol(len(inputs), rng=rng).random(count))


def with_uniform(
    inputs: Sequence[UncertainInput], ranges: Mapping[str, tuple[float, float]]
) -> tuple[UncertainInput, ...]:
    """The inputs, and these parameters as uniform on their ranges, in place of any law."""
    uniform = (UncertainInput(name, Uniform(*ends)) for name, ends in ranges.items())
    return (*uniform, *(each for each in inputs if each.name not in ranges))


def scenario_at(
    scenario: Scenario, inputs: Sequence[UncertainInput], point: Iterable[float]
) -> Scenario:
    """The scenario with these values for its inputs."""
    assert scenario.source
    values = dict(zip(inputs, map(float, point), strict=True))
    parameters = {each.name: x for each, x in values.items() if each.kind is InputKind.PARAMETER}
    draws = {each.name: x for each, x in values.items() if each.kind is not InputKind.PARAMETER}
    try:
        return scenario.source.with_parameters(parameters).with_draws(draws).build()
    except InputError as error:
        names = [f"${name}" for name in parameters]
        drawn = [name for name in names if name in str(error)] or names
        raise InputError(
            f"{error}. That is at a value drawn for {listed(drawn, 3, 'or') or 'an input'}; "
            "narrow its law, or bound it where it is used with min, max or floor"
        ) from None


def inputs_digest(scenario: Scenario, inputs: Sequence[UncertainInput]) -> str:
    """A hash of the inputs, and of what they do to the scenario, for a checkpoint."""
    shares = np.linspace(0.6, 0.7, len(inputs))
    return digest((inputs, scenario_at(scenario, inputs, values_at(inputs, shares)).digest))


def refuse_if_changed(scenario: Scenario) -> None:
    """Each point is read anew, which would lose changes that were made after reading."""
    if scenario.source is None or replace(scenario.source.build(), measures=()) != replace(
        scenario, measures=()
    ):
        raise InputError(
            "the scenario was changed after reading, and so cannot be varied; make the changes "
            "with `with_parameters`, or build it anew"
        )
