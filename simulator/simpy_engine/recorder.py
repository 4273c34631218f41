"""Taking measurements, once all events of an instant have happened."""

import math
from bisect import bisect_left

import numpy as np
import simpy

from shipmodel.model.parts import Task
from simulator import events
from simulator import experiment as columns
from simulator.experiment import Experiment
from simulator.simpy_engine.plant import Plant
from simulator.simpy_engine.stores import SpareParts


def _overlap(since: float, until: float, start: float, end: float) -> float:
    return max(0.0, min(until, end) - max(since, start))


class Recorder:
    """Fills one run's row of `values` and of `down`, as `Experiment` lays them out.

    `marks` are the window's start, middle and end, and the time up to which the run must go.
    """

    def __init__(
        self,
        plant: Plant,
        experiment: Experiment,
        marks: list[float],
        values: np.ndarray,
        down: np.ndarray,
    ) -> None:
        self.plant = plant
        self.experiment = experiment
        self.values = values
        self.down = down
        self.start, self.middle, self.end, self.stop = marks
        self.watches = {name: i for i, name in enumerate(experiment.watched)}
        self.changed = set(self.watches)
        self.down_since: dict[str, float] = {}
        self.never_down = set(self.watches)
        for name, watch in self.watches.items():
            plant.listen(name, self.changed.add)
            values[experiment.node_column(watch) + columns.FIRST_DOWN] = math.inf

        crews = plant.crews.values()
        stores = plant.stores.values()
        self.crew_columns = {crew: experiment.crew_column(i) for i, crew in enumerate(crews)}
        self.store_columns = {store: experiment.store_column(i) for i, store in enumerate(stores)}
        self.bill_columns: dict[str, list[int]] = {}  # for each component, of those it is billed to
        for i, name in enumerate(experiment.billed):
            for part in plant.logic.billed_to(name):
                self.bill_columns.setdefault(part.name, []).append(experiment.bill_column(i))
        self.sees_every_instant = experiment.tasks or experiment.resources or experiment.capacities
        self.degrees = [0.0] * len(plant.scenario.tasks)
        self.rates = np.zeros(len(values))  # what has accrued in each hour since `rates_since`
        self.rates_since = 0.0

    def awaits_failure(self, next_time: float) -> bool:
        """Whether the run must go on past its end, for a first failure that may yet come."""
        return self.experiment.await_failure and bool(self.never_down) and next_time < math.inf

    def count_job(self, crew: simpy.Resource) -> None:
        """A repair has asked for this crew."""
        self._add_one(self.crew_columns[crew] + columns.JOBS)

    def count_part(self, store: SpareParts) -> None:
        """A repair or a turn has taken a part from this store."""
        self._add_one(self.store_columns[store] + columns.USED)

    def count_stockout(self, store: SpareParts) -> None:
        """A failure has found this store empty."""
        self._add_one(self.store_columns[store] + columns.RAN_OUT)

    def pay(self, name: str, amount: float) -> None:
        """Bill a component's cost to each measured node that has it, if it falls in the window."""
        now = self.plant.env.now
        if amount and self.start <= now <= self.end:
            half = columns.SPENT if now <= self.middle else columns.LATE_SPENT
            for column in self.bill_columns.get(name, ()):
                self.values[column + half] += amount

    def _add_one(self, column: int) -> None:
        counts = self.experiment.resources and self.experiment.counts_phase(self.plant.phase)
        if counts and self.plant.env.now <= self.end:
            self.values[column] += 1

    def observe(self) -> None:
        """Look at the state in which the present instant has ended."""
        while self.changed:
            name = self.changed.pop()
            is_up, was_up = self.plant.up[name], name not in self.down_since
            if is_up and not was_up:
                self.plant.log(events.COMES_UP, name)
                self._end_outage(name, self.plant.env.now)
            elif was_up and not is_up:
                self.plant.log(events.GOES_DOWN, name)
                self._begin_outage(name, self.plant.env.now)
        if self.sees_every_instant:
            self._accrue(self.plant.env.now)
            if self.experiment.tasks:
                self._observe_tasks()
            if self.experiment.resources:
                self._observe_resources()
            if self.experiment.tasks or self.experiment.capacities:
                self._observe_capacities()

    def close_books(self) -> None:
        """What holds at the end of the run goes on to the end of the window."""
        for name in list(self.down_since):
            self._end_outage(name, math.inf)
        self._accrue(math.inf)

    def _begin_outage(self, name: str, now: float) -> None:
        self.down_since[name] = now
        column = self.experiment.node_column(self.watches[name])
        if self.start < now <= self.end:
            half = columns.FAILURES if now <= self.middle else columns.LATE_FAILURES
            self.values[column + half] += 1
        if name in self.never_down:
            self.never_down.remove(name)
            self.values[column + columns.FIRST_DOWN] = now

    def _end_outage(self, name: str, until: float) -> None:
        watch = self.watches[name]
        since = self.down_since.pop(name)
        column = self.experiment.node_column(watch)
        self.values[column + columns.DOWN_TIME] += _overlap(since, until, self.start, self.middle)
        self.values[column + columns.LATE_DOWN_TIME] += _overlap(
            since, until, self.middle, self.end
        )
        if self.experiment.points:
            times = self.experiment.points[watch]
            first = self.experiment.first_points[watch]
            self.down[first + bisect_left(times, since) : first + bisect_left(times, until)] = 1

    def _accrue(self, time: float) -> None:
        self.values += self.rates * _overlap(self.rates_since, time, self.start, self.end)
        self.rates_since = time

    def _observe_tasks(self) -> None:
        phase = self.plant.phase
        is_in_window = self.start < self.plant.env.now <= self.end
        for i, task in enumerate(self.plant.scenario.tasks):
            column = self.experiment.task_column(i)
            degree = self._degree(task)
            if degree < self.degrees[i] and is_in_window:
                drop = self.degrees[i] - degree
                self.values[column + columns.LOSS] += drop * task.cost_per_loss[phase]
            self.degrees[i] = degree
            self.rates[column + columns.LOST_HOURS] = 1 - degree
            self.rates[column + columns.LOSS] = (1 - degree) * task.cost_per_hour[phase]

    def _degree(self, task: Task) -> float:
        up = self.plant.up
        for level in task.levels:
            if all(up[name] for name in level.up) and not any(up[name] for name in level.down):
                return level.degree
        if task.share_of is None:
            return 0.0
        given, asked = self.plant.given_and_asked(self.plant.scenario.capacity(task.share_of))
        return given / asked if given < asked else 1.0

    def _observe_capacities(self) -> None:
        counts = self.experiment.counts_phase(self.plant.phase)
        for i, capacity in enumerate(self.plant.scenario.capacities):
            column = self.experiment.capacity_column(i)
            given, asked = self.plant.given_and_asked(capacity)
            self.rates[column + columns.LACKING] = max(asked - given, 0.0) if counts else 0
            self.rates[column + columns.LOST] = capacity.full - given if counts else 0

    def _observe_resources(self) -> None:
        counts = self.experiment.counts_phase(self.plant.phase)
        for crew, column in self.crew_columns.items():
            at_work = crew.count if self.plant.repairs_advance else self.plant.maintaining[crew]
            self.rates[column + columns.WORKED] = at_work if counts else 0
            self.rates[column + columns.WAITED] = len(crew.queue) if counts else 0
        for store, column in self.store_columns.items():
            self.rates[column + columns.HELD] = store.level if counts else 0
