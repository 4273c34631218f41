"""What is not known exactly about a scenario's inputs.

Every command but `uncertainty` and `sobol` uses the point values.
"""

from dataclasses import dataclass
from enum import StrEnum

from shipmodel.model.laws import Gamma, Lognormal, Triangular, Uniform


@dataclass(frozen=True)
class Gaussian:
    """Normal, and unlike the normal law of a time not cut off."""

    mean: float = 0.0
    sd: float = 1.0


@dataclass(frozen=True)
class Beta:
    """From 0 to 1, with the mean `alpha / (alpha + beta)`."""

    alpha: float
    beta: float


@dataclass(frozen=True)
class Histogram:
    """Uniform within each bin between the `edges`, whose chances go as their `weights`."""

    edges: tuple[float, ...]
    weights: tuple[float, ...]


InputLaw = Lognormal | Uniform | Triangular | Gamma | Gaussian | Beta | Histogram


class InputKind(StrEnum):
    """Where an input's uncertainty comes from."""

    PARAMETER = "parameter"
    ERROR_FACTOR = "error factor"
    FIT = "fit"


@dataclass(frozen=True)
class UncertainInput:
    """One number that is drawn from a `law`, independently of all others.

    For a parameter, that is its value. For an error factor or a fit, it is a standard normal
    score, which is 0 at the point value and turned into a life or a shape where it is used.
    """

    name: str
    law: InputLaw
    kind: InputKind = InputKind.PARAMETER
