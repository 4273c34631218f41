"""How many runs to make, and stopping that keeps the coverage.

Pilot runs, which do not enter the estimate, fix a ladder of run counts. Each rung spends its own
share of the error rate, and the shares sum to one. So the intervals hold on whichever rung the
simulation stops.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from shipmodel.results import Row
from simulator.planning.pilots import PILOT
from simulator.running.runner import Job, Runner
from simulator.statistics.tally import Tally, merge

_FIRST_SHARE = 0.8
_FEWEST = 200


@dataclass(frozen=True)
class Goal:
    """Reach `precision` within `budget` events.

    While it costs less than `cheap` events, go on to `aim`.
    """

    precision: float
    budget: float
    aim: float = math.inf
    cheap: float = 0.0
    persist: bool = True  # whether to spend the budget on a precision that looks out of reach
    ignored: frozenset[int] = frozenset()  # the positions of rows that need no precision
    fewest: int = 0  # runs, whatever the precision

    def of_interest(self, rows: Sequence[Row]) -> list[Row]:
        """The rows that need the precision."""
        return [row for i, row in enumerate(rows) if i not in self.ignored]


def relative_width(row: Row, reference: float | None = None) -> float:
    """The interval's longer arm over the value, or over a probability's smaller side."""
    if row.value is None or row.low is None or row.high is None:
        return math.inf
    if row.low == row.high:
        return 0.0
    size = abs(row.value if reference is None else reference)
    size = min(size, 1 - size) if row.is_probability else size
    if 0 < size < math.inf:
        return max(row.high - row.value, row.value - row.low) / size
    return math.inf


def runs_for(runs: int, width: float, precision: float) -> float:
    """How many runs would give this precision, as widths shrink with their square root."""
    return runs * min(width / precision, 1e100) ** 2


def run_to_goal(job: Job, runner: Runner, goal: Goal, alpha: float) -> tuple[Tally | None, float]:
    """The tally, and the error rate at which its intervals must be read."""
    most = max(_FEWEST, goal.budget / job.cost)
    target, pilot = _first_rung(job, runner, goal, alpha, most)
    if runner.stopped:  # the pilot is all there is, and time rather than its values ended it
        return pilot, alpha * (1 - _FIRST_SHARE)
    tally: Tally | None = None
    share, rung = _FIRST_SHARE, 0
    while True:
        more = runner.run(job, range(tally.runs if tally else 0, target))
        if more is None:
            return (tally or pilot), alpha * share
        tally = replace(merge(tally, more), pilot_counts=pilot.counts if pilot else None)
        needs = _needs(goal.of_interest(job.rows(tally, alpha * share)), goal.precision)
        short = [need for need in needs if need > tally.runs and (goal.persist or need <= 2 * most)]
        if not short or tally.cut or runner.stopped or target >= most:
            return tally, alpha * share
        rung += 1
        share = (1 - _FIRST_SHARE) / (rung * (rung + 1))
        target = math.ceil(min(2 * target, most))


def _needs(rows: Sequence[Row], precision: float) -> list[float]:
    return [runs_for(row.runs, relative_width(row), precision) for row in rows if row.runs]


def _first_rung(
    job: Job, runner: Runner, goal: Goal, alpha: float, most: float
) -> tuple[int, Tally | None]:
    pilot: Tally | None = None
    size = 64
    while True:
        more = runner.run(job, range(PILOT.stop + (pilot.runs if pilot else 0), PILOT.stop + size))
        pilot = merge(pilot, more) if more else pilot
        if pilot is None or pilot.cut or runner.stopped:
            return _FEWEST, pilot
        forecast = replace(pilot, pilot_counts=pilot.counts)
        rows = goal.of_interest(job.rows(forecast, alpha * _FIRST_SHARE))
        needs = _needs(rows, goal.precision)
        if all(need <= 20 * size for need in needs) or size * 40 > most:
            break
        size *= 3
    reachable = [need for need in needs if goal.persist or need <= 1.5 * most]
    if goal.persist:  # a row with few failures so far gives no forecast; the ladder will climb
        reachable = [min(need, 30 * size) for need in reachable]
    if goal.cheap:
        aimed = min(max(_needs(rows, goal.aim), default=0.0), goal.cheap / job.cost)
    else:
        aimed = 0.0
    wanted = max(_FEWEST, goal.fewest, aimed, 1.1 * max(reachable, default=0.0))
    return math.ceil(min(most, wanted)), pilot
