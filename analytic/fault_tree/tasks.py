"""Effectiveness and loss.

A degree is a stack of thresholds, each of which is an ordinary function.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analytic.answer import Answer, below_one
from analytic.calendar import phase_at, phase_starts, round_up
from analytic.fault_tree.assembly import Assembler
from analytic.fault_tree.system import Cost
from shipmodel.derived.phases import counted_hours
from shipmodel.model.names import hidden_name
from shipmodel.model.parts import Gate, Task
from shipmodel.model.scenario import Scenario


def _degrees(task: Task) -> list[float]:
    return sorted({level.degree for level in task.levels} - {0.0})


def _reaches(task: Task, degree: float) -> str:
    return hidden_name(f"{task.name} reaches {degree}")


def thresholds(task: Task) -> dict[str, float]:
    """The functions that `with_thresholds` adds for a task, and by how much its degree falls when
    each goes down.
    """
    degrees = _degrees(task)
    return {
        _reaches(task, degree): degree - below
        for below, degree in zip([0.0, *degrees], degrees, strict=False)
    }


def with_thresholds(scenario: Scenario) -> Scenario:
    """Adds, for each degree of each task, a function that is up while the task has at least that
    degree.
    """
    gates: list[Gate] = []

    def gate(inputs: tuple[str, ...], need: int, negated: bool = False) -> str:
        gates.append(
            Gate(
                hidden_name(f"level {len(gates)}"),
                tuple(dict.fromkeys(inputs)),
                need,
                negated=negated,
            )
        )
        return gates[-1].name

    for task in scenario.tasks:
        anything = task.inputs[:1]
        for degree in _degrees(task):
            reached = gate(anything, 2)  # never
            for level in reversed(task.levels):
                if level.down:
                    fails_to_apply = gate(level.down, 1)
                    applies = gate(level.down, 1, negated=True) if level.degree >= degree else ""
                else:
                    applies = gate(level.up or anything, len(level.up))
                    fails_to_apply = (
                        gate((applies,), 1, negated=True) if level.degree < degree else ""
                    )
                if level.degree >= degree:
                    reached = gate((applies, reached), 1)
                elif any(
                    later.degree >= degree for later in task.levels[task.levels.index(level) :]
                ):
                    reached = gate((fails_to_apply, reached), 2)
            gates.append(Gate(_reaches(task, degree), (reached,), 1))
    return replace(scenario, functions=(*scenario.functions, *gates))


def answer(assembler: Assembler, measure: str, name: str, during: Sequence[str]) -> Answer:
    """With `during`, the task has its full degree outside those phases, and its mean is taken over
    their hours.
    """
    scenario = assembler.scenario
    task, horizon = (
        next(task for task in scenario.tasks if task.name == name),
        scenario.horizon or 0.0,
    )
    hourly = _cost(
        assembler,
        task.cost_per_hour
        if measure == "loss"
        else (1 / counted_hours(scenario, during, horizon),),
    )
    per_loss = _cost(assembler, task.cost_per_loss if measure == "loss" else (0.0,))
    degrees = _degrees(task)
    edges = np.unique(np.clip(np.append(hourly.changes, [0, horizon]), 0, horizon))
    value = (1 - max(degrees, default=0.0)) * float(np.diff(edges) @ hourly.at(edges[:-1]))
    error, method = 0.0, "constant degree"
    for threshold, step in thresholds(task).items():
        system = assembler.system(threshold)
        parts = [system.time_in(False, 0.0, horizon, hourly)]
        parts += [system.failures(0.0, horizon, per_loss)] if per_loss.largest else []
        value, error = (
            value + step * sum(p.value for p in parts),
            error + step * sum(p.error for p in parts),
        )
        method = system.method
    if measure == "loss":
        return Answer(value, error, method)
    return below_one(Answer(max(1 - value, 0.0), error, method), value)


def _cost(assembler: Assembler, by_phase: tuple[float, ...]) -> Cost:
    voyage, limits = assembler.scenario.voyage, assembler.limits
    if voyage is None or len(set(by_phase)) == 1:
        return Cost(lambda times: np.full(len(times), by_phase[0]), np.zeros(0), by_phase[0])
    changes = phase_starts(voyage, round_up(assembler.scenario.horizon or 0.0), limits)[0]
    return Cost(
        lambda times: np.array(by_phase)[phase_at(voyage, times, limits)], changes, max(by_phase)
    )
