"""Laws in words, for the tables of input data."""

import math

from shipmodel.model import laws
from shipmodel.model.uncertainty import Beta, Gaussian, Histogram, InputLaw
from shipram.presentation.report.amounts import given


def law_in_words(law: laws.Law | InputLaw | None, unit: str = " h") -> str:
    """With all its parameters. Those that are times get the `unit`."""

    def time(value: float) -> str:
        return given(value) + unit

    match law:
        case None:
            return ""
        case laws.Exponential(rate):
            return f"exponential, mean {time(1 / rate)}" if rate else "never"
        case laws.Weibull(shape, scale, shift):
            mean = shift + scale * math.gamma(1 + 1 / shape)
            shifted = f", shift {time(shift)}" if shift else ""
            return (
                f"Weibull, shape {given(shape)}, scale {time(scale)}{shifted} (mean {time(mean)})"
            )
        case laws.Gamma(shape, scale):
            return f"gamma, shape {given(shape)}, scale {time(scale)}"
        case laws.Lognormal(mu, sigma):
            mean = math.exp(min(mu + sigma**2 / 2, 700))
            return f"lognormal, mean {time(mean)}, sigma {given(sigma)}"
        case laws.Normal(mean, sd, shortest):
            return f"normal, mean {time(mean)}, sd {time(sd)}, cut off below {time(shortest)}"
        case Gaussian(mean, sd):
            return f"normal, mean {time(mean)}, sd {time(sd)}"
        case laws.Triangular(low, peak, high):
            return f"triangular, {given(low)} to {time(high)}, peak at {time(peak)}"
        case laws.Fixed(value):
            return f"always {time(value)}"
        case laws.Uniform(low, high):
            return f"uniform, {given(low)} to {time(high)}"
        case laws.House(value):
            return f"house event, {'true' if value else 'false'}"
        case laws.Probability(value):
            return f"failed with the probability {given(value)}"
        case laws.Wear(mtbf, shape, random_fraction, interval, hazard_times_age):
            convention = ", hazard times age" if hazard_times_age else ""
            return (
                f"wear, MTBF {time(mtbf)} at an interval of {time(interval)}, "
                f"shape {given(shape)}, {given(100 * random_fraction)} % random{convention}"
            )
        case laws.Share(inner, share):
            return f"a share {given(share)} of: {law_in_words(inner, unit)}"
        case Beta(alpha, beta):
            return f"beta, alpha {given(alpha)}, beta {given(beta)}"
        case Histogram(edges, weights):
            return f"histogram, edges {_all(edges)}; weights {_all(weights)}"
    raise TypeError(law)


def _all(values: tuple[float, ...]) -> str:
    return ", ".join(map(given, values))
