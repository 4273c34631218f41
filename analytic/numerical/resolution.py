"""How many stages each clock of a skeleton gets, and which ages they must cover."""

import math

from analytic import distributions
from analytic.calendar import MaintenanceSchedule
from analytic.numerical.clocks import Role
from analytic.numerical.skeleton import Skeleton
from analytic.numerical.stages import NO_STAGES, Stages, stages_of, stages_of_pair


def clock_stages(skeleton: Skeleton, count: int, until: float) -> list[Stages]:
    """For each clock, its law in `count` stages, good up to the time `until`."""
    found = []
    for k, clock in enumerate(skeleton.clocks):
        if clock.rate is not None or skeleton.waits_for_port(clock):
            found.append(NO_STAGES)
        elif clock.pair:
            hold = skeleton.clocks[clock.pair[1]].fixed_time
            assert hold
            found.append(stages_of_pair(clock.law, hold, count, until))
        else:
            oldest, brief = _oldest(skeleton, k, until), _brief(skeleton, k)
            found.append(stages_of(clock.law, count, oldest, brief))
    return found


def shortest_time(skeleton: Skeleton) -> float:
    """The shortest mean of any clock's law."""
    return min((distributions.mean(clock.law) for clock in skeleton.clocks), default=math.inf)


def _oldest(skeleton: Skeleton, k: int, until: float) -> float:
    """A bound on the clock's reading."""
    clock = skeleton.clocks[k]
    if clock.role is not Role.LIFE:
        return until
    part, voyage = skeleton.encoding.parts[clock.owner], skeleton.encoding.scenario.voyage
    schedule = MaintenanceSchedule.of(part, voyage)
    if schedule and not part.served_with:  # else another mode's repair may make it miss a turn
        wait_for_port = schedule.voyage.period if schedule.voyage else 0.0
        until = min(until, max(schedule.first, schedule.interval) + wait_for_port)
    ageing = max(ageing for ageing, _ in skeleton.timetable.regime_keys)
    return until * (float(skeleton.paces[:, k].max()) * ageing or 1.0)


def _brief(skeleton: Skeleton, k: int) -> float:
    """For the life of a cold spare, the shortest outage that it may have to bridge when new."""
    clock = skeleton.clocks[k]
    if clock.role is not Role.LIFE:
        return math.inf
    is_intact = skeleton.encoding.own(skeleton.rows, clock.name)
    waits_as_new = any(
        is_intact[s] and k not in axes for s, axes in enumerate(skeleton.axes) if s != skeleton.sink
    )
    others = [
        distributions.mean(each.law) for each in skeleton.clocks if each.role is not Role.LIFE
    ]
    return min(others, default=math.inf) if waits_as_new else math.inf
