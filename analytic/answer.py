"""An exact value with its numerical error."""

import math
from typing import NamedTuple


class Answer(NamedTuple):
    """`error` is absolute, and `method` names how the value was found.

    If it `is_numerical`, that error is an estimate from refining an approximation.
    """

    value: float
    error: float
    method: str
    is_numerical: bool = False


def below_one(chance: Answer, complement: float) -> Answer:
    """The chance, kept below 1 if its complement is above 0.

    A chance that only rounds to 1 must not pass for a certainty, which a few runs would confirm.
    """
    if chance.value >= 1 and complement > 0:
        return chance._replace(value=math.nextafter(1.0, 0.0))
    return chance


def complement(chance: Answer) -> Answer:
    """The chance of the opposite."""
    return below_one(chance._replace(value=max(1 - chance.value, 0.0)), chance.value)


def per(answer: Answer, divisor: float) -> Answer:
    """The answer and its error, divided by an exact number."""
    return Answer(answer.value / divisor, answer.error / divisor, answer.method)
