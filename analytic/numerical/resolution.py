"""How many stages each clock of a skeleton gets, and which ages they must cover."""

import math

import numpy as np

from analytic import distributions
from analytic.calendar import MaintenanceSchedule
from analytic.numerical.clocks import Role
from analytic.numerical.skeleton import Skeleton
from analytic.numerical.stages import NO_STAGES, Stages, stages_of, stages_of_pair
from analytic.numerical.wearing import AgeRange, is_hazard_cut, stages_of_wearing
from shipmodel.errors import SIMULATE_INSTEAD, NotComputable
from shipmodel.model.laws import Gamma, Law, Weibull
from shipmodel.model.parts import Component
from shipmodel.model.scenario import Scenario

# What happens before the youngest stage has an error that falls as count^(-8 shape). Below this
# shape, that is too slowly for the change between two counts to show it.
_LOWEST_SHAPE = 0.2
_LOWEST_INSPECTED_SHAPE = 0.5  # the stages of a warning do not crowd towards short lives
_LEAST_UNEVEN_ERROR = 1e-4


def clock_stages(skeleton: Skeleton, count: int, until: float) -> list[Stages]:
    """For each clock, its law in `count` stages, good up to the time `until`."""
    found = []
    for k, clock in enumerate(skeleton.clocks):
        if clock.rate is not None or skeleton.waits_for_port(clock):
            found.append(NO_STAGES)
        elif clock.wearing:
            reach = _age_range(skeleton, k, count, until)
            found.append(stages_of_wearing(clock.law, clock.wearing, count, reach))
        elif clock.pair:
            hold = skeleton.clocks[clock.pair[1]].fixed_time
            assert hold
            found.append(stages_of_pair(clock.law, hold, count, until))
        else:
            if clock.role is Role.LIFE:
                _refuse_early_failures(skeleton, k)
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
    return until * _fastest(skeleton, k)


def _fastest(skeleton: Skeleton, k: int) -> float:
    """The highest pace of a life."""
    ageing = max(ageing for ageing, _ in skeleton.timetable.regime_keys)
    return float(skeleton.paces[:, k].max()) * ageing or 1.0


def least_error(scenario: Scenario) -> float:
    """Return the relative error below which no numerical value of this scenario is trusted.

    If a part keeps its age and its hazard rate starts with an infinite slope, the answers settle so
    unevenly that three of them may agree by chance.
    """
    laws = (part.failure for part in scenario.components if part.keeps_age)
    is_steep = any(
        isinstance(law, Weibull | Gamma) and law.shape < 2 and law.shape != 1 for law in laws
    )
    return _LEAST_UNEVEN_ERROR if is_steep else 0.0


def _age_range(skeleton: Skeleton, k: int, count: int, until: float) -> AgeRange:
    """The ages that the stages of a life must cover. Beyond them, its hazard rate grows no more.

    Where that is no bound it grows with the `count`, so that refining shows its error too.
    """
    clock = skeleton.clocks[k]
    part, voyage = skeleton.encoding.parts[clock.owner], skeleton.encoding.scenario.voyage
    rarity = 7 + count / 3  # as a cumulative hazard
    long_life = _age_by_which(clock.law, rarity, 0.0)
    if not part.keeps_age:
        warning = part.inspection.warning if part.inspection else 0.0
        return AgeRange(min(long_life, _oldest(skeleton, k, until) + warning))
    _refuse_early_failures(skeleton, k)
    plan, pace = part.maintenance, _fastest(skeleton, k)
    is_limited_by_time = True
    by_failures = [distributions.longest(clock.law), 1e4 * long_life]
    usual = by_time = until * pace
    if part.repair and part.restores and part.kijima == 2:
        kept = max(1 - part.restores, 1 - plan.restores if plan else 0.0)
        by_failures += [_age_by_which(clock.law, rarity, kept), long_life / max(1 - kept, 1e-3)]
    if plan and plan.restores:
        if (schedule := MaintenanceSchedule.of(part, voyage)) and not plan.reset_by_repair:
            wait_for_port = schedule.voyage.period if schedule.voyage else 0.0
            gained = (max(schedule.first, schedule.interval) + wait_for_port) * pace
            intervals = 2 + count / 4 if _may_skip_turns(skeleton, clock.owner) else 1.0
            usual = min(usual, gained / plan.restores)
            by_time = min(by_time, intervals * gained / plan.restores)
        else:
            is_limited_by_time = False
            lives = 2 + count / 4 if part.is_repairable or part.served_with else 1.0
            by_failures.append(lives * long_life / plan.restores)
    if is_limited_by_time and usual < distributions.longest(clock.law) == math.inf:
        _refuse_cut_hazard(part, clock.law, usual, pace)
    if min(by_failures) < by_time:
        return AgeRange(min(by_failures))
    return AgeRange(by_time, usual)


def _refuse_early_failures(skeleton: Skeleton, k: int) -> None:
    """Raise NotComputable if more than the mean number of a life's earliest failures matters."""
    clock = skeleton.clocks[k]
    law, part = clock.law, skeleton.encoding.parts[clock.owner]
    if part.keeps_age and isinstance(law, Weibull) and law.shift and law.shape < 1:
        raise NotComputable(
            f"the hazard rate of '{part.name}' is infinite at its `shift`, which the numerical "
            f"method cannot follow in a part that keeps its age; {SIMULATE_INSTEAD}"
        )
    lowest = _LOWEST_INSPECTED_SHAPE if part.inspection else _LOWEST_SHAPE
    if not isinstance(law, Weibull | Gamma) or law.shape >= lowest:
        return
    if not part.keeps_age and (distributions.corners(law) or not part.is_repairable):
        return
    is_only_counted = part.is_repairable and not _may_skip_turns(skeleton, clock.owner)
    if part.restores or part.inspection or not is_only_counted:
        raise NotComputable(
            f"the life of '{part.name}' has a shape below {lowest}, so "
            f"it fails at ages too young for the numerical method; {SIMULATE_INSTEAD}"
        )


def _refuse_cut_hazard(part: Component, law: Law, usual: float, pace: float) -> None:
    """Raise NotComputable if repairs let the part reach ages whose hazard rate the stages cut.

    It would have the `usual` age if its repairs took no time and restored nothing.
    """
    if not part.repair or part.restores == 1 or (part.restores and part.kijima == 2):
        return
    oldest = (1 - part.restores) * usual
    ages = np.linspace(0, oldest, 1001)
    failures = distributions.cumulative_hazard(law, ages[:-1])
    is_known = np.isfinite(failures)
    lost_in_repairs = failures[is_known] * distributions.mean(part.repair) * pace
    reached = ages[1:][is_known][ages[:-1][is_known] + lost_in_repairs < oldest]
    if is_hazard_cut(law, reached).any():
        raise NotComputable(
            f"the repairs of '{part.name}' keep it running so far beyond its usual life that the "
            "numerical method cannot follow its hazard rate; check `restores` and the "
            f"maintenance interval, or {SIMULATE_INSTEAD}"
        )


def _may_skip_turns(skeleton: Skeleton, c: int) -> bool:
    """Whether a repair of this component, in any failure mode, can be under way at a PM task."""
    encoding = skeleton.encoding
    modes = [c, *(encoding.index[name] for name in encoding.parts[c].served_with)]
    return any(
        encoding.parts[mode].is_repairable
        and (mode not in encoding.repaired_at_once or encoding.parts[mode].delay)
        for mode in modes
    )


def _age_by_which(law: Law, rarity: float, kept: float) -> float:
    """A life that begins with the share `kept` of this age reaches it with the chance e^-rarity."""
    ages = distributions.mean(law) * np.geomspace(0.5, 1e4, 2000)
    with np.errstate(invalid="ignore"):
        hazard = np.subtract(*distributions.cumulative_hazard(law, np.outer([1, kept], ages)))
    is_rare = ~(hazard < rarity)
    return min(float(ages[is_rare.argmax() if is_rare.any() else -1]), distributions.longest(law))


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
