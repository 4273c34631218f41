import numba
import numpy as np
import pytest
from scipy import stats

from analytic import distributions
from shipmodel import jit
from shipmodel.model import laws
from simulator.sampling import hazards, streams
from simulator.sampling.remaining_lives import draw_life_beyond
from simulator.sampling.survival import survival
from simulator.sampling.variates import encode, sample

LAWS = [
    (laws.Exponential(0.5), stats.expon(scale=2)),
    (laws.Weibull(0.7, 3, 1), stats.weibull_min(0.7, loc=1, scale=3)),
    (laws.Gamma(0.4, 2), stats.gamma(0.4, scale=2)),
    (laws.Gamma(7.5, 2), stats.gamma(7.5, scale=2)),
    (laws.Lognormal(1, 0.8), stats.lognorm(0.8, scale=np.e)),
    (laws.Normal(3, 2, 1), stats.truncnorm(-1, np.inf, 3, 2)),
    (laws.Triangular(1, 2, 5), stats.triang(0.25, 1, 4)),
    (laws.Triangular(0, 0, 5), stats.triang(0, 0, 5)),
    (laws.Triangular(1, 5, 5), stats.triang(1, 1, 4)),
    (laws.Uniform(2, 5), stats.uniform(2, 3)),
    (laws.Wear(10, 3, 0, 10), stats.weibull_min(3, scale=10)),
]


# Only a kernel may call a routine: plain njit would link to another kernel's private copy of it.
def uncached_kernel(function):
    if jit.VARIANT == "tuned":
        return jit.internals.tuned_kernel(function, cache=False)
    return numba.njit(function)


@uncached_kernel
def output(state, position):
    return streams.bits_at(state, position)


@uncached_kernel
def hazard(age, kind, a, b, c):
    return hazards.hazard(age, kind, a, b, c)


def test_the_generator_is_splitmix64():
    state = 1234567
    for position in range(3):  # the published algorithm, in Python's own integers
        state = (state + 0x9E3779B97F4A7C15) % 2**64
        z = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        assert output(np.uint64(1234567), position) == z ^ z >> 31


@pytest.mark.parametrize(("law", "reference"), LAWS)
def test_variates_follow_their_law_into_the_tails(law, reference):
    drawn = sample(law, "a", "life", 1, range(1000), 2000).ravel()
    shares = np.array(
        [0, 1e-5, 1e-4, 1e-3, *np.linspace(0.01, 0.99, 50), 1 - 1e-3, 1 - 1e-4, 1 - 1e-5, 1]
    )
    counts = np.histogram(reference.cdf(drawn), shares)[0]
    assert stats.chisquare(counts, np.diff(shares) * len(drawn)).pvalue > 1e-5


@pytest.mark.parametrize("lasting", [0.9, 0.3, 1e-6])
@pytest.mark.parametrize(("law", "reference"), LAWS[1:])
def test_a_life_from_some_age_follows_the_law_beyond_it(law, reference, lasting):
    key, code, age = streams.stream_key("a", "life"), encode(law), reference.isf(lasting)
    drawn = [draw_life_beyond(1, run, key, 0, code, age) for run in range(10_000)]
    assert stats.kstest(reference.sf(drawn) / lasting, "uniform").pvalue > 1e-5


@pytest.mark.parametrize(("law", "reference"), LAWS)
def test_both_sides_have_the_right_tails_and_hazards(law, reference):
    ages = reference.ppf([0.001, 0.3, 0.7, 0.9999])
    np.testing.assert_allclose(
        distributions.tails(law, ages), [reference.cdf(ages), reference.sf(ages)], rtol=1e-9
    )
    np.testing.assert_allclose(survival(law, ages), reference.sf(ages), rtol=1e-9)
    for found in (distributions.hazard(law, ages), [hazard(age, *encode(law)[:4]) for age in ages]):
        np.testing.assert_allclose(found, reference.pdf(ages) / reference.sf(ages), rtol=1e-8)


def test_streams_are_uncorrelated_across_seeds_runs_and_owners():
    law = laws.Uniform(0, 1)
    drawn = [
        sample(law, owner, "life", seed, range(run, run + 100_000))[:, 0]
        for owner, seed, run in (("a", 1, 0), ("b", 1, 0), ("a", 2, 0), ("a", 1, 1))
    ]
    assert abs(np.corrcoef(drawn) - np.eye(4)).max() < 5 / np.sqrt(100_000)
