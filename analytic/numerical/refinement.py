"""Answers with more and more stages until they stop changing, and their error from that change."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from analytic.answer import Answer
from shipmodel.effort import metered
from shipmodel.errors import SIMULATE_INSTEAD, NotComputable, TooLarge

_FIRST_COUNTS = (3, 4)
_GROWTH = 1.36  # from one count to the next: 6, 8, 11, 15 and so on
_LEAST_GROWTH = 1.14  # where that is too much; a smaller step would show nothing
_TRUSTED_COUNT, _HIGHEST_COUNT = 8, 100  # below the first, answers may agree by chance
# Answers that need the first count may swing about their limit. Beyond the second they may wander.
_SWINGING_COUNT, _SETTLED_COUNT = 21, 55
_LEAST_ERROR = 1e-5  # relative, since the curves are followed through time no better than that
# While the relative error is above the first figure of a pair, the next count may be expected to
# take as many steps as the second.
_EFFORT = ((2e-5, 3e7), (1e-4, 5e8), (1e-3, 3e9), (1e-2, 4e10))
_STEPS_FOR_TRUST = 3e9
_MOST_STEPS = 8e10  # for one count, whatever was expected
TOO_LONG = f"the numerical method would take too long; {SIMULATE_INSTEAD}"


class Resolution(NamedTuple):
    """Each law has so many `stages`, which are good up to the time `until`."""

    stages: int
    until: float


class _Attempt(NamedTuple):
    stages: int
    answers: list[Answer]
    steps: float


def refined(
    answers_with: Callable[[int], list[Answer]], are_chances: bool, least_error: float = 0.0
) -> list[Answer]:
    """The answers for the highest count of stages that is needed, or that can be afforded.

    It takes three counts to estimate an error. Raises NotComputable if they cannot be had. No error
    is stated below `least_error`, which is relative.
    """

    def attempt(count: int) -> _Attempt:
        with metered(_MOST_STEPS, NotComputable(TOO_LONG)) as meter:
            return _Attempt(count, answers_with(count), meter.from_scratch)

    attempts = [attempt(count) for count in _FIRST_COUNTS]
    best: list[Answer] = []
    highest, worst = _HIGHEST_COUNT, math.inf
    while count := _next_count(attempts, highest, worst):
        try:
            attempts.append(attempt(count))
        except NotComputable as refusal:
            if isinstance(refusal, TooLarge) and count > attempts[-1].stages + 1:
                highest = count - 1
                continue
            if not best:
                raise
            break
        counts = [each.stages for each in attempts]
        by_query = zip(*(each.answers for each in attempts), strict=True)
        best = [_with_error(answers, counts, are_chances) for answers in by_query]
        worst = max(relative_error(answer, are_chances) for answer in best)
    if not best:
        raise NotComputable(TOO_LONG)
    return [
        answer._replace(error=max(answer.error, least_error * _size(answer.value, are_chances)))
        if answer.value < math.inf
        else answer
        for answer in best
    ]


def _next_count(attempts: Sequence[_Attempt], highest: int, error: float) -> int | None:
    """The highest count, up to the usual step, that is worth its steps at this relative error."""
    earlier, last = attempts[-2:]
    affordable = max((steps for above, steps in _EFFORT if error > above), default=0.0)
    if last.stages < _TRUSTED_COUNT:
        affordable = max(affordable, _STEPS_FOR_TRUST)
    # The work grows as a power of the count, with the number of clocks that run together.
    growth = max(last.steps / max(earlier.steps, 1.0), 1.0)
    power = min(math.log(growth) / math.log(last.stages / earlier.stages), 5.0)
    usual = min(round(last.stages * _GROWTH + 0.1), highest)
    for count in range(usual, math.ceil(last.stages * _LEAST_GROWTH) - 1, -1):
        if last.steps * (count / last.stages) ** power < affordable:
            return count
    return None


def _size(value: float, is_chance: bool) -> float:
    return min(value, 1 - value) if is_chance else abs(value)


def relative_error(answer: Answer, is_chance: bool) -> float:
    """The error over the value, or over a chance's distance from 0 or 1, whichever is nearer."""
    size = _size(answer.value, is_chance)
    if answer.error <= 1e-12:
        return 0.0
    return answer.error / size if 0 < size < math.inf else math.inf


def _with_error(answers: Sequence[Answer], counts: Sequence[int], is_chance: bool) -> Answer:
    """The last of the answers for these counts, with an error that is estimated from them.

    Twice the last change covers an error that falls only as count^-1.3. A share of the change
    before it guards against a last one that is small by chance. That share is larger after a short
    step, with few stages, and where many stages have not settled the answer. With many stages,
    a small share of one more change guards against three answers that agree by chance.
    """
    *_, first, second, last = (answer.value for answer in answers)
    best = answers[-1]._replace(is_numerical=True)
    if math.inf in (first, second, last):
        return best._replace(error=0.0 if first == second == last else math.inf)
    change, earlier_change = abs(last - second), abs(second - first)
    share = 0.25 if counts[-1] >= _TRUSTED_COUNT else 0.5
    if counts[-1] < 1.3 * counts[-2]:
        share *= 2
    if counts[-1] > _SETTLED_COUNT:
        share = 2.0
    error = max(2 * change, share * earlier_change)
    if counts[-1] >= _SWINGING_COUNT and answers[-4].value < math.inf:
        error = max(error, abs(first - answers[-4].value) / 32)
    value = min(max(last, 0.0), 1.0 if is_chance else math.inf)
    error = max(error, abs(value - last), _LEAST_ERROR * _size(value, is_chance), 1e-14)
    return best._replace(value=value, error=best.error + error)
