"""The reliability of independent parts with any laws, which planned maintenance alone restores.

Between two instants of the calendar such a system can only get worse. So it has never been down
exactly if it was up just before each instant. A part that fails stays failed until its next turn,
and the age of one that has not failed is known from the calendar.

Parts in series form a *train*. All that matters of its past is the time until which it is down: the
latest turn that any of its failed parts waits for. Parts with a later turn are intact, and those
with an earlier one will be new by then, whatever has become of them. That time is therefore a
Markov chain, with a state for each date of a next turn and one for being up. The trains' joint
probabilities are a tensor with an axis for each. From instant to instant each axis takes its own
step, and then the states in which the target is down are taken out.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from analytic.boolean import Arrays, evaluate
from analytic.calendar import Cycle, common_cycle, phase_at, phase_starts, round_up
from analytic.fault_tree.phased_mission import PHASED_MISSION
from analytic.renewal.lifetime import Lifetime
from analytic.repetition import is_long, settling, surviving
from shipmodel.derived.phases import phase_switches
from shipmodel.effort import spend
from shipmodel.errors import SIMULATE_INSTEAD, NotComputable
from shipmodel.limits import Limits
from shipmodel.model.features import Method
from shipmodel.model.logic import Logic
from shipmodel.model.parts import Gate, OutsidePhases
from shipmodel.model.scenario import Scenario

RENEWED_PARTS = Method("the chain of renewals", PHASED_MISSION.handles)
_MOST_INSTANTS = 50_000
_NO_RETURN = (
    800.0  # a cumulative hazard that nothing outlasts; unlike infinity, it can be subtracted
)


class _Stretch(NamedTuple):
    """From an instant until the next. The arrays have an axis for each train: up, then down."""

    lost: float  # the chance of having been down before it
    chances: np.ndarray  # of never having been down, and of each pattern as it begins
    is_up: np.ndarray  # the target, with the trains that are in maintenance taken as down


class RenewedParts:
    """One target, whose logic is monotone and has only gates, needs and phase conditions."""

    def __init__(self, scenario: Scenario, target: str, limits: Limits) -> None:
        self.logic = logic = scenario.logic
        self.target = target
        self.limits = limits
        self.voyage = scenario.voyage if any(phase_switches(scenario, [target])) else None
        self.below = logic.support([target])
        self.trains = _trains(logic, self.below)
        self.lives = [
            [Lifetime(logic.components[name], scenario.voyage, limits) for name in train]
            for train in self.trains
        ]
        self._check_size([2] * len(self.trains))
        self.method = f"chain of renewals over {len(self.trains)} trains of parts in series"
        self._up_in_phase: dict[int, np.ndarray] = {}
        self.starts = np.zeros(0)
        self.stretches: list[_Stretch] = []
        self._lost = 0.0
        self._joint = np.ones([1] * len(self.trains))
        self._dates = [np.zeros(1)] * len(self.trains)  # of each axis; 0 stands for being up
        self._repetition = cache(self._settling)

    def _check_size(self, shape: Sequence[int]) -> None:
        if math.prod(shape) > 4 * self.limits.states:
            raise self.limits.exceeded("states", f"the chain of {len(shape)} renewed trains")

    def chances(self, times: np.ndarray) -> np.ndarray:
        """The probabilities of having been down by each time, and of not."""
        cycles = [life.repetition(math.inf) for train in self.lives for life in train]
        phases = Cycle(0.0, self.voyage.period if self.voyage else 0.0)
        calendar = common_cycle([phases, *filter(None, cycles)])
        if None in cycles or not is_long(calendar, times.max(initial=0)):
            return self._step_by_step(times)
        return surviving(self._step_by_step, times, self._repetition(calendar))

    def _settling(self, calendar: Cycle) -> Cycle | None:
        def shares_at(time: float) -> np.ndarray:
            self._extend(time)
            return self._joint / (self._joint.sum() or 1.0)

        start = max(calendar.start + calendar.period, self.starts.max(initial=0))
        return settling(calendar._replace(start=start), shares_at, 1e-13)

    def _step_by_step(self, times: np.ndarray) -> np.ndarray:
        self._extend(times.max(initial=0))
        stretch_of = np.searchsorted(self.starts, times, side="right") - 1
        starts = self.starts[stretch_of]
        hazards = [sum(_hazard(life, starts, times, False) for life in each) for each in self.lives]
        found = np.empty((2, len(times)))
        order = np.argsort(stretch_of, kind="stable")
        for at in np.split(order, np.flatnonzero(np.diff(stretch_of[order])) + 1):
            if len(at):
                lost, chances, is_up = self.stretches[stretch_of[at[0]]]
                later = _after_failures(chances, [np.asarray(each)[at] for each in hazards])
                found[:, at] = lost + later[:, ~is_up].sum(axis=1), later[:, is_up].sum(axis=1)
        return found

    def _extend(self, until: float) -> None:
        """Work out the stretches that begin by `until`."""
        starts = self._instants(until)
        if len(starts) > _MOST_INSTANTS:
            raise NotComputable(f"too many renewals for the chain of them; {SIMULATE_INSTEAD}")
        done = len(self.stretches)
        if len(starts) <= done:
            return
        # Each new stretch needs the step through the one before it. The very first has none.
        begins, ends = np.append(0.0, starts[:-1])[done:], starts[done:]
        hazards = [np.array([_hazard(life, begins, ends, True) for life in t]) for t in self.lives]
        turns = [np.array([_next_turn(life, begins) for life in each]) for each in self.lives]
        next_turns = [np.array([_next_turn(life, ends) for life in each]) for each in self.lives]
        for i, end in enumerate(ends):
            if self.stretches:
                self._step(
                    [each[:, i] for each in hazards], [each[:, i] for each in turns], begins[i]
                )
            is_stopped = [bool((each[:, i] <= end).any()) for each in next_turns]
            self.stretches.append(
                _Stretch(self._lost, self._patterns(end), self._is_up(end, is_stopped))
            )
        self.starts = starts

    def _instants(self, until: float) -> np.ndarray:
        found = [times for train in self.lives for life in train for times in life.turns(until)]
        if self.voyage:
            found.append(phase_starts(self.voyage, round_up(until), self.limits)[0])
        times = np.unique(np.concatenate(found))
        return times[times <= until]

    def _step(self, hazards: list[np.ndarray], turns: list[np.ndarray], start: float) -> None:
        """Through the last stretch, from its `start` up to just before the next instant."""
        steps = [
            _train_step(dates, start, *each)
            for dates, *each in zip(self._dates, hazards, turns, strict=True)
        ]
        self._dates = [dates for dates, _ in steps]
        self._check_size([len(dates) for dates in self._dates])
        joint = self._joint
        for _, matrix in steps:  # each takes the first axis, and puts it last
            spend(joint.size * (4 + len(matrix) / 4) + 50_000)
            joint = np.tensordot(joint, matrix, (0, 0))
        is_up = self.stretches[-1].is_up
        for axis, dates in enumerate(self._dates):
            is_up = is_up.take((dates > 0).astype(int), axis)
        self._lost += float(joint.sum(where=~is_up))
        self._joint = joint * is_up

    def _patterns(self, now: float) -> np.ndarray:
        """The joint chances of each train being intact or not, after this instant's turns."""
        chances = self._joint
        for dates in self._dates:
            chances = np.tensordot(
                chances, np.column_stack([dates <= now, dates > now]) * 1.0, (0, 0)
            )
        return chances

    def _is_up(self, now: float, is_stopped: Sequence[bool]) -> np.ndarray:
        phase = int(phase_at(self.voyage, np.array([now]), self.limits)[0]) if self.voyage else 0
        if phase not in self._up_in_phase:
            self._up_in_phase[phase] = self._truth_table(phase)
        is_up = self._up_in_phase[phase]
        for axis in np.flatnonzero(is_stopped):
            is_up = is_up.take([1, 1], axis)
        return is_up

    def _truth_table(self, phase: int) -> np.ndarray:
        shape = [2] * len(self.trains)
        is_intact = np.indices(shape, np.int8).reshape(len(shape), -1) == 0
        train_of = {name: i for i, train in enumerate(self.trains) for name in train}

        def own(name: str) -> np.ndarray:
            node = self.logic.nodes[name]
            if isinstance(node, OutsidePhases):
                return np.full(is_intact.shape[1], phase not in node.phases)
            return is_intact[train_of[name]]

        steps = (step for step in self.logic.steps if step[0] in self.below)
        up = evaluate(self.logic, steps, Arrays(is_intact.shape[1]), own, {})
        return up[self.target].reshape(shape)


def _trains(logic: Logic, below: set[str]) -> list[list[str]]:
    """The components, grouped by the highest gate that needs them all and is their only way up."""

    def top(name: str) -> str:
        users = [logic.nodes[user] for user in logic.users[name] if user in below]
        is_in_series = (
            len(users) == 1 and type(users[0]) is Gate and users[0].need == len(users[0].inputs)
        )
        return top(users[0].name) if is_in_series else name

    trains = defaultdict(list)
    for name in logic.in_file_order(below & logic.components.keys()):
        trains[top(name)].append(name)
    return list(trains.values())


def _next_turn(life: Lifetime, times: np.ndarray) -> np.ndarray:
    """When the life that holds at each time ends. During maintenance, that has passed."""
    latest = reach = times.max(initial=0)
    births, stops = life.turns(reach)
    while life.schedule and not (births[1:] > latest).any():  # the next turn lies further ahead
        reach = 2 * reach + life.schedule.interval
        births, stops = life.turns(reach)
    return stops[np.searchsorted(births[1:], times, side="right")]


def _hazard(life: Lifetime, starts: np.ndarray, ends: np.ndarray, left: bool) -> np.ndarray:
    """The cumulative hazard from instants, with no other instant before the ends."""

    def so_far(times: np.ndarray, left: bool) -> np.ndarray:
        down, up = life.probabilities(times, left)
        with np.errstate(divide="ignore"):
            return np.minimum(np.where(down < 0.5, -np.log1p(-down), -np.log(up)), _NO_RETURN)

    is_new = np.isin(starts, life.turns(starts.max(initial=0))[0])
    gained = so_far(ends, left) - np.where(is_new, 0.0, so_far(starts, True))
    return np.where(_next_turn(life, starts) <= starts, 0.0, np.maximum(gained, 0))


def _train_step(
    before: np.ndarray, now: float, hazards: np.ndarray, turns: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The dates that a train may be down until, and the chances of going to them from those before.

    It goes to a later date if a part with that turn fails, and none with a later one does.
    """
    dates, date_of = np.unique(
        np.append(0.0, np.where(turns > now, turns, 0.0)), return_inverse=True
    )
    hazard = np.bincount(date_of[1:], hazards, len(dates))
    no_later = np.exp(-np.append(np.cumsum(hazard[:0:-1])[::-1], 0.0))
    matrix = np.triu(np.tile(-np.expm1(-hazard) * no_later, (len(dates), 1)), 1) + np.diag(no_later)
    return dates, matrix[np.searchsorted(dates, np.where(before > now, before, 0.0))]


def _after_failures(chances: np.ndarray, hazards: Sequence[np.ndarray]) -> np.ndarray:
    """The patterns' chances for each of some times, given each train's hazard up to those."""
    spend(4 * len(hazards) * (chances.size * len(hazards[0]) + 10_000))
    later = np.repeat(chances[None], len(hazards[0]), axis=0)
    for axis, hazard in enumerate(hazards, start=1):
        up, down = np.moveaxis(later, (axis, 0), (0, -1))
        down += up * -np.expm1(-hazard)
        up *= np.exp(-hazard)
    return later
