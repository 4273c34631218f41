"""Survival functions of the distributions, for tails that are too thin to sample."""

import numpy as np
from scipy import special

from shipmodel.model import laws


def survival(law: laws.Law | None, hours: np.ndarray) -> np.ndarray:
    """Return the probability that a time drawn from the distribution exceeds each of `hours`."""
    with np.errstate(divide="ignore", over="ignore"):
        match law:
            case None | laws.Probability():
                return np.ones_like(hours)
            case laws.Exponential(rate):
                return np.exp(-rate * hours)
            case laws.Weibull(shape, scale, shift):
                return np.exp(-((np.maximum(hours - shift, 0.0) / scale) ** shape))
            case laws.Gamma(shape, scale):
                return special.gammaincc(shape, hours / scale)
            case laws.Lognormal(mu, sigma):
                return special.ndtr((mu - np.log(hours)) / sigma)
            case laws.Normal(mean, sd, shortest):
                beyond = special.ndtr((mean - np.maximum(hours, shortest)) / sd)
                return beyond / special.ndtr((mean - shortest) / sd)
            case laws.Triangular(low, peak, high):
                rising = (np.clip(hours, low, peak) - low) ** 2 / (peak - low or 1.0)
                falling = (high - np.clip(hours, peak, high)) ** 2 / (high - peak or 1.0)
                return np.maximum(peak - low - rising + falling, 0.0) / (high - low)
            case laws.Fixed(time):
                return (hours < time).astype(float)
            case laws.Uniform(low, high):
                return np.interp(hours, [low, high], [1.0, 0.0])
            case laws.Wear():
                wear = law.wear_at_interval * (hours / law.interval) ** law.shape
                return np.exp(-law.random_rate * hours - wear)
            case laws.Share(inner, share):
                return 1 - share + share * survival(inner, hours)
    raise TypeError(law)
