"""Taking measurements once all events of an instant have happened."""

import math
from bisect import bisect_left
from typing import TYPE_CHECKING

import numpy as np

from shipmodel.model.parts import Task
from simulator import events
from simulator import experiment as columns

if TYPE_CHECKING:
    from simulator.simpy_engine.run import Run


def _overlap(since: float, until: float, start: float, end: float) -> float:
    return max(0.0, min(until, end) - max(since, start))


class Recorder:
    def __init__(self, run: "Run", marks: list[float], values: np.ndarray, down: np.ndarray) -> None:
        self.run, self.experiment, self.values, self.down = run, run.model.experiment, values, down
        self.start, self.middle, self.end, self.stop = marks
        self.watches = run.model.watches
        self.changed = set(self.watches)
        self.down_since: dict[int, float] = {}
        self.awaited = len(self.watches) * self.experiment.await_failure
        self.every_instant = self.experiment.tasks or self.experiment.resources
        self.time, self.rates = 0.0, np.zeros(len(values))  # what accrues per hour since the last instant
        self.degrees = [0.0] * len(run.scenario.tasks)
        for watch in self.watches.values():
            values[self.experiment.node_column(watch) + columns.FIRST_DOWN] = math.inf

    def count(self, column: int) -> None:
        if self.experiment.resources and self.experiment.counts_phase(self.run.phase) and self.run.now <= self.end:
            self.values[column] += 1

    def observe(self) -> None:
        for node in self.changed:
            if self.run.up[node] == (node in self.down_since):
                self.run.log(events.COMES_UP if self.run.up[node] else events.GOES_DOWN, node)
                if self.run.up[node]:
                    self._close_spell(node, self.run.now)
                else:
                    self._open_spell(node, self.run.now)
        self.changed.clear()
        if self.every_instant:
            self._accrue(self.run.now)
            self._observe_rates()

    def close_books(self) -> None:
        for node in list(self.down_since):
            self._close_spell(node, math.inf)
        self._accrue(math.inf)

    def _open_spell(self, node: int, now: float) -> None:
        self.down_since[node] = now
        column = self.experiment.node_column(self.watches[node])
        if self.start < now <= self.end:
            self.values[column + (columns.FAILURES if now <= self.middle else columns.LATE_FAILURES)] += 1
        if self.values[column + columns.FIRST_DOWN] == math.inf:
            self.values[column + columns.FIRST_DOWN] = now
            self.awaited -= self.experiment.await_failure

    def _close_spell(self, node: int, until: float) -> None:
        watch, since = self.watches[node], self.down_since.pop(node)
        column = self.experiment.node_column(watch)
        self.values[column + columns.DOWN_TIME] += _overlap(since, until, self.start, self.middle)
        self.values[column + columns.LATE_DOWN_TIME] += _overlap(since, until, self.middle, self.end)
        if self.experiment.points:
            times, first = self.experiment.points[watch], self.experiment.first_points[watch]
            self.down[first + bisect_left(times, since) : first + bisect_left(times, until)] = 1

    def _accrue(self, time: float) -> None:
        self.values += self.rates * _overlap(self.time, time, self.start, self.end)
        self.time = time

    def _observe_rates(self) -> None:
        run = self.run
        for i, task in enumerate(run.scenario.tasks if self.experiment.tasks else ()):
            column, degree = self.experiment.task_column(i), self._degree(task)
            if degree < self.degrees[i] and self.start < run.now <= self.end:
                self.values[column + columns.LOSS] += (self.degrees[i] - degree) * task.cost_per_loss[run.phase]
            self.degrees[i] = degree
            self.rates[column + columns.LOST_HOURS] = 1 - degree
            self.rates[column + columns.LOSS] = (1 - degree) * task.cost_per_hour[run.phase]
        counted = self.experiment.counts_phase(run.phase)
        for team in run.crews.values() if self.experiment.resources else ():
            self.rates[team.column + columns.WORKED] = len(team.serving) * run.repairing * counted
            self.rates[team.column + columns.WAITED] = len(team.queue) * counted

    def _degree(self, task: Task) -> float:
        is_up = self.run.is_up
        applying = (row for row in task.levels if all(map(is_up, row.up)) and not any(map(is_up, row.down)))
        return next((row.degree for row in applying), 0.0)
