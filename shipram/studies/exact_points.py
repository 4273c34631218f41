"""Solving many variants of a scenario, on all cores or on a cluster."""

import time
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from analytic.solver import solve_rows
from shipmodel.effort import Allowance, within
from shipmodel.limits import Limits
from shipmodel.model.scenario import Scenario
from shipmodel.results import Row
from simulator.running.runner import Runner
from simulator.running.spreading import each_result

T = TypeVar("T")


class Solved(NamedTuple):
    """A variant's rows, and the steps that they took."""

    rows: list[Row]
    steps: float


@dataclass(frozen=True)
class _Solving(Generic[T]):
    """The time is up at `ends` on the wall clock, which other machines share."""

    build: Callable[[T], Scenario]
    limits: Limits
    steps: float
    ends: float
    numerically: bool

    def __call__(self, point: T) -> Solved:
        variant = self.build(point)
        allowance = Allowance(self.steps, time.monotonic() + self.ends - time.time())
        with within(allowance):
            rows = solve_rows(variant, self.limits, numerically=self.numerically)
        return Solved(rows, allowance.spent)


def solve_each(
    runner: Runner,
    build: Callable[[T], Scenario],
    points: Sequence[T],
    limits: Limits,
    allowance: Allowance,
    numerically: bool,
) -> Generator[Solved, None, None]:
    """The variant that `build` makes of each point, in order.

    Each may take all the steps that the `allowance` has left, and none is charged to it.
    """
    steps, ends = allowance.steps - allowance.spent, allowance.deadline - time.monotonic()
    work = _Solving(build, limits, steps, time.time() + ends, numerically)
    return each_result(runner, work, points)
