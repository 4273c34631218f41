"""How often the intervals of `fit`, `uncertainty` and `--percentiles` hold the truth."""

import math

import numpy as np
from scipy import stats
from support.fleets import covers

import shipram
from shipmodel.fitting.families import family_named
from shipmodel.fitting.fit import Fit
from shipmodel.fitting.sample import Sample
from shipmodel.readers.records.records import Life

INTERVAL = 1000.0  # of the wear law
# Each law's true values, and lives drawn from it by NumPy alone.
LAWS = {
    "exponential": ([1000], lambda rng, n: rng.exponential(1000, n)),
    "weibull": ([2.5, 1000], lambda rng, n: 1000 * rng.weibull(2.5, n)),
    "lognormal": ([0.8, 7], lambda rng, n: rng.lognormal(7, 0.8, n)),
    "gamma": ([3, 300], lambda rng, n: rng.gamma(3, 300, n)),
    "wear": (
        [3, 0.4, 1000],
        lambda rng, n: np.minimum(
            rng.exponential(1000 / 0.4, n), INTERVAL * (rng.exponential(1, n) / 0.6) ** (1 / 3)
        ),
    ),
}
DESIGNS = ("all failed", "half suspended", "a tenth failed", "inspected")


def records(law, design, failures, seed):
    """Lives with so many failures."""
    rng = np.random.default_rng([seed, failures])
    lives = LAWS[law][1](rng, 10 * failures)
    if design == "a tenth failed":  # the test stops at that failure
        first = np.sort(lives)[:failures].tolist()
        return [*(Life(age, age) for age in first), Life(first[-1], math.inf, 9 * failures)]
    if design == "inspected":  # every 150 h, from a time of each unit's own
        offsets = rng.uniform(0, 150, failures)
        found = np.ceil((lives[:failures] - offsets) / 150) * 150 + offsets
        return [Life(max(age - 150, 0.0), age) for age in found.tolist()]
    ends = LAWS[law][1](rng, len(lives)) if design == "half suspended" else lives
    found = []
    for life, end in zip(lives.tolist(), ends.tolist(), strict=True):
        found.append(Life(life, life) if life <= end else Life(end, math.inf))
        if sum(each.is_failure for each in found) == failures:
            break
    return found


def fit_covers(law, design, failures, seed):
    fit = Fit(family_named(law, INTERVAL), Sample(records(law, design, failures, seed)))
    return covers(fit, LAWS[law][0])


def fit_coverage(law, design, failures, seeds):
    """The lowest over the law's parameters."""
    return np.mean([fit_covers(law, design, failures, seed) for seed in seeds], axis=0).min()


SIGMA = math.log(3) / stats.norm.ppf(0.95)


def counted_failures(expected, error_factor=3, **keys):
    """So many failures a year, within a factor. Only runs can count them.

    Repairs take no time, so the count's mean is the rate times the horizon, and is lognormal.
    """
    part = {"failure": {"mean": 8760 / expected}, "repair": {"fixed": 0}}
    return shipram.build(
        keys,
        error_factor=error_factor,
        horizon=8760,
        crews={"one": 1},
        stores={"kits": 10**6},
        components={"pump": part | {"crew": "one", "store": "kits"}},
        measures=[{"measure": "parts_used", "of": "kits"}],
    )


def spread_covers(expected, runs, seed, samples=64):
    """Whether each interval of `uncertainty` that is not withheld holds the truth."""
    truth = stats.lognorm(SIGMA, scale=expected)
    target = 1.5 * expected
    options = {"samples": samples, "runs": runs, "seed": seed, "workers": 1}
    found = shipram.uncertainty(counted_failures(expected), target=target, **options).details
    (spread,) = found.spreads
    assert spread.noise
    pairs = {
        "mean": (spread.mean, truth.mean()),
        "sd": (spread.sd, truth.std()),
        "p10": (spread.p10, truth.ppf(0.1)),
        "p50": (spread.p50, truth.ppf(0.5)),
        "p90": (spread.p90, truth.ppf(0.9)),
        "chance": (found.chance, truth.cdf(target)),
    }
    return {name: each.low <= value <= each.high for name, (each, value) in pairs.items() if each}


def percentiles_cover(runs, seed):
    """The same for a Weibull time to failure, and for a Poisson count."""
    life = {"failure": {"weibull": {"shape": 2, "scale": 100}}}
    lone = shipram.build(components={"a": life}, measures=[{"measure": "mttf", "of": "a"}])
    covered = {}
    for kind, scenario, truth in (
        ("time", lone, stats.weibull_min(2, scale=100)),
        ("count", counted_failures(6), stats.poisson(6)),
    ):
        (row,) = shipram.simulate(scenario, runs=runs, seed=seed, percentiles=True, workers=1)
        for name, share in (("p10", 0.1), ("p50", 0.5), ("p90", 0.9)):
            _, low, high = getattr(row, name)
            covered[f"{name} of a {kind}"] = low <= truth.ppf(share) <= high
    return covered
