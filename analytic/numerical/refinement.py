"""Answers with more and more stages until they stop changing, and their error from that change."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from analytic.answer import Answer
from shipmodel.effort import TooCostly, metered
from shipmodel.errors import SIMULATE_INSTEAD, NotComputable

COUNTS = (4, 6, 8, 11, 15, 20, 28, 38, 52, 72, 100)
_FEWEST_COUNTS = 3  # that an error can be estimated from
_LEAST_ERROR = 1e-5  # relative, since the curves are followed through time no better than that
# Refinement goes on while the relative error is above the first figure of a pair, and the next
# count is expected to take fewer steps than the second.
_EFFORT = ((2e-5, 3e7), (1e-4, 5e8), (1e-3, 3e9), (1e-2, 3e10))
_MOST_STEPS = 1e11  # for one count


class Resolution(NamedTuple):
    """Each law has so many `stages`, which are good up to the time `until`."""

    stages: int
    until: float


def refined(answers_with: Callable[[int], list[Answer]], are_chances: bool) -> list[Answer]:
    """The answers for the highest count of stages that is needed, or that can be afforded."""
    found: list[list[Answer]] = []
    steps: list[float] = []
    for count in COUNTS:
        try:
            with metered(_MOST_STEPS, _too_long()) as meter:
                found.append(answers_with(count))
        except NotComputable as refusal:
            if len(found) < _FEWEST_COUNTS or isinstance(refusal, TooCostly):
                raise
            break
        steps.append(meter.spent)
        if len(found) < _FEWEST_COUNTS:
            continue
        best = [_with_error(each, are_chances) for each in zip(*found, strict=True)]
        worst = max(relative_error(answer, are_chances) for answer in best)
        expected = steps[-1] * min(max(steps[-1] / steps[-2], 1.0), 6.0) if steps[-2] else 0.0
        if not any(worst > error and expected < most for error, most in _EFFORT):
            break
    return best


def _too_long() -> NotComputable:
    return NotComputable(f"the numerical method would take too long; {SIMULATE_INSTEAD}")


def relative_error(answer: Answer, is_chance: bool) -> float:
    """The error over the value, or over a chance's distance from 0 or 1, whichever is nearer."""
    size = min(answer.value, 1 - answer.value) if is_chance else abs(answer.value)
    if answer.error <= 1e-12:
        return 0.0
    return answer.error / size if 0 < size < math.inf else math.inf


def _with_error(answers: Sequence[Answer], is_chance: bool) -> Answer:
    """The last of the answers for a rising count, with an error that is estimated from all."""
    *_, first, second, last = (answer.value for answer in answers)
    best = answers[-1]._replace(is_numerical=True)
    if math.inf in (first, second, last):
        return best._replace(error=0.0 if first == second == last else math.inf)
    change, earlier_change = abs(last - second), abs(second - first)
    error = max(3 * change, earlier_change / 2)
    value = min(max(last, 0.0), 1.0 if is_chance else math.inf)
    size = min(value, 1 - value) if is_chance else value
    error = max(error, abs(value - last), _LEAST_ERROR * size, 1e-14)
    return best._replace(value=value, error=best.error + error)
