"""Effectiveness and loss.

A degree is a stack of thresholds, each of which is an ordinary function.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analytic.answer import Answer, below_one
from analytic.calendar import phase_at, phase_starts, round_up
from analytic.fault_tree.assembly import Assembler
from analytic.fault_tree.system import TimeWeight
from analytic.numerical.refinement import Resolution
from shipmodel.derived.phases import counted_hours
from shipmodel.model.names import hidden_name
from shipmodel.model.parts import Gate, Level, Task
from shipmodel.model.scenario import Scenario


def _degrees(task: Task) -> list[float]:
    return sorted({level.degree for level in task.levels} - {0.0})


def _reaches(task: Task, degree: float) -> str:
    return hidden_name(f"{task.name} reaches {degree}")


def thresholds(task: Task) -> dict[str, float]:
    """The functions that `with_thresholds` adds, and the degree that is lost with each."""
    degrees = _degrees(task)
    return {
        _reaches(task, degree): degree - below
        for below, degree in zip([0.0, *degrees], degrees, strict=False)
    }


def with_thresholds(scenario: Scenario) -> Scenario:
    """Add a function for each degree of each task, which is up while the task reaches that degree.

    The first level that applies sets the degree. So from the last level backwards, a degree is
    reached if a high enough level applies, or if a lower one does not and the later ones reach it.
    """
    gates: list[Gate] = []

    def gate(inputs: tuple[str, ...], need: int, negated: bool = False) -> str:
        name = hidden_name(f"level {len(gates)}")
        gates.append(Gate(name, tuple(dict.fromkeys(inputs)), need, negated=negated))
        return name

    def applies(level: Level, anything: tuple[str, ...]) -> str:
        if level.down:
            return gate(level.down, 1, negated=True)
        return gate(level.up or anything, len(level.up))

    def does_not_apply(level: Level, anything: tuple[str, ...]) -> str:
        if level.down:  # without a negation, so that the logic stays monotone
            return gate(level.down, 1)
        return gate((applies(level, anything),), 1, negated=True)

    for task in scenario.tasks:
        anything = task.inputs[:1]  # a gate needs an input, even if it is a constant
        for degree in _degrees(task):
            reached = gate(anything, 2)  # never
            is_within_reach = False
            for level in reversed(task.levels):
                if level.degree >= degree:
                    reached = gate((applies(level, anything), reached), 1)
                    is_within_reach = True
                elif is_within_reach:
                    reached = gate((does_not_apply(level, anything), reached), 2)
            gates.append(Gate(_reaches(task, degree), (reached,), 1))
    return replace(scenario, functions=(*scenario.functions, *gates))


def answer(
    assembler: Assembler,
    measure: str,
    name: str,
    during: Sequence[str],
    resolution: Resolution | None = None,
) -> Answer:
    """A task's loss or effectiveness.

    With `during`, the task has its full degree outside those phases, and its mean is taken over
    their hours.
    """
    scenario = assembler.scenario
    task = next(task for task in scenario.tasks if task.name == name)
    horizon = scenario.horizon or 0.0
    if measure == "loss":
        hourly = _cost(assembler, task.cost_per_hour)
        per_loss = _cost(assembler, task.cost_per_loss)
    else:  # 1 - effectiveness is the loss at a cost that adds up to 1
        hourly = _cost(assembler, (1 / counted_hours(scenario, during, horizon),))
        per_loss = _cost(assembler, (0.0,))
    degrees = _degrees(task)
    edges = np.unique(np.clip(np.append(hourly.changes, [0, horizon]), 0, horizon))
    value = (1 - max(degrees, default=0.0)) * float(np.diff(edges) @ hourly.at(edges[:-1]))
    error, method = 0.0, "constant degree"
    for threshold, step in thresholds(task).items():
        system = assembler.system(threshold, resolution)
        parts = [system.time_in(False, 0.0, horizon, hourly)]
        if per_loss.largest:
            parts.append(system.failures(0.0, horizon, per_loss))
        value += step * sum(p.value for p in parts)
        error += step * sum(p.error for p in parts)
        method = system.method
    if measure == "loss":
        return Answer(value, error, method)
    return below_one(Answer(max(1 - value, 0.0), error, method), value)


def _cost(assembler: Assembler, by_phase: tuple[float, ...]) -> TimeWeight:
    voyage, limits = assembler.scenario.voyage, assembler.limits
    if voyage is None or len(set(by_phase)) == 1:
        return TimeWeight(lambda times: np.full(len(times), by_phase[0]), np.zeros(0), by_phase[0])
    changes = phase_starts(voyage, round_up(assembler.scenario.horizon or 0.0), limits)[0]
    return TimeWeight(
        lambda times: np.array(by_phase)[phase_at(voyage, times, limits)], changes, max(by_phase)
    )
