"""The single-failure check: what goes down when any one component, common cause or compartment is lost."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analytic.losses import Losses
from shipmodel.errors import NotComputable, unknown
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.model.names import is_helper
from shipmodel.model.parts import OutsidePhases
from shipmodel.model.scenario import Scenario
from shipram import wording
from shipram.options import ScenarioLike, about, as_scenario, with_progress
from shipram.results import Sheet
from simulator.running.runner import Progress

_BYTES_AT_ONCE = 20_000_000


@dataclass(frozen=True)
class Loss:
    name: str
    kind: str  # component, common cause or compartment
    components: tuple[str, ...]


def redundancy(
    scenario: ScenarioLike,
    *,
    require: str | Sequence[str] = (),
    limits: Limits = DEFAULT_LIMITS,
    progress: Progress | None = None,
) -> Sheet:
    """For each component, common cause and compartment lost alone, the functions that go down; the worst first.

    It needs no failure data. The *main* functions are those in `require`, those that are measured or that tasks name,
    and those at the top of the logic. For them it also tries each loss while any one unit is out for maintenance.
    `about["passed"]` says whether every function in `require` survives every single loss.
    """
    model = as_scenario(scenario)
    if model.chain:
        raise NotComputable("a chain of states has no components to lose")
    required = list(dict.fromkeys([require] if isinstance(require, str) else require))
    for name in required:
        if name not in model.logic.nodes:
            raise unknown("component or function", name, (n for n in model.logic.nodes if not is_helper(n)))
    check = _Check(model, required, limits, progress)
    requirements = [check.requirement(name) for name in required]
    facts: dict[str, Any] = {
        "title": f"{model.name}: what each single loss takes down, worst first",
        "tables": {"maintenance": "With one unit out for maintenance", "functions": "The main functions"},
        "maintenance": check.with_maintenance(),
        "functions": [check.summary(name) for name in check.main],
        "required": requirements,
        "passed": all(each["met"] for each in requirements),
        "findings": [check.finding(name) for name in dict.fromkeys([*check.main[:3], *required])],
        "most_shown": 25,
    }
    return Sheet(check.rows(), about("redundancy", [model], asked=(), notes=check.notes, **facts))


def _losses(scenario: Scenario) -> list[Loss]:
    found = []
    for part in scenario.components:
        if not part.is_house_event:
            kind = "common cause" if part.is_common_cause else "component"
            found.append(Loss(part.name, kind, part.strikes or (part.name,)))
    for place in scenario.compartments:
        if inside := tuple(part.name for part in scenario.components if place.name in part.compartments):
            found.append(Loss(place.name, "compartment", inside))
    return found


def _main_functions(scenario: Scenario, required: Sequence[str]) -> list[str]:
    measured = [query.of for query in scenario.measures if query.of_node]
    functions = scenario.logic.functions
    of_tasks = [name for task in scenario.tasks for name in task.inputs if name in functions]
    return list(dict.fromkeys([*required, *measured, *of_tasks, *scenario.logic.tops]))


def _telling_phases(scenario: Scenario) -> list[int]:
    """One phase for each different set of demands."""
    switches = [function for function in scenario.functions if isinstance(function, OutsidePhases)]
    phases = [i for i, phase in enumerate(scenario.voyage.phases) if phase.duration] if scenario.voyage else [0]
    return list({tuple(i in switch.phases for switch in switches): i for i in reversed(phases)}.values())


class _Check:
    """`down` is by loss and function, and `down_with` by unit out, loss and main function. Any phase counts."""

    def __init__(self, scenario: Scenario, required: Sequence[str], limits: Limits, progress: Progress | None) -> None:
        self.losses, self.main = _losses(scenario), _main_functions(scenario, required)
        others = (name for name in reversed(scenario.logic.order) if name in scenario.logic.functions)
        self.functions = list(dict.fromkeys([*self.main, *(name for name in others if not is_helper(name))]))
        self.units = [i for i, loss in enumerate(self.losses) if loss.kind == "component"]
        self.notes = ["holds have run out, standby units start, and every dependency strikes"]
        if len(self.units) * len(self.losses) > limits.points:
            self.notes.append(str(limits.exceeded("points", "trying each loss with each unit out", "it was left out")))
            self.units = []
        self.never_up = np.zeros(len(self.functions), bool)
        self.down = np.zeros((len(self.losses), len(self.functions)), bool)
        self.down_with = np.zeros((len(self.units), len(self.losses), len(self.main)), bool)
        for phase in (phases := _telling_phases(scenario)):
            self._try(Losses(scenario, phase), progress)
        self.down_with &= ~self.down[:, : len(self.main)] & ~self.down[self.units, None, : len(self.main)]
        if len(phases) > 1:
            self.notes.append("a function that follows the phase counts as down if it is so in any phase")

    def _try(self, plant: Losses, progress: Progress | None) -> None:
        lost, up = [loss.components for loss in self.losses], plant.up(plant.start, self.functions)[0]
        after = plant.after(plant.start, lost)
        self.never_up |= ~up
        self.down |= up & ~plant.up(after, self.functions)
        size = max(1, _BYTES_AT_ONCE // (len(lost) * len(plant.encoding.nodes) + 1))
        for first in with_progress(range(0, len(self.units), size), "losses with one unit out", progress):
            out = after[self.units[first : first + size]]
            still_up = plant.up(plant.after(out, lost), self.main).reshape(len(out), len(lost), -1)
            self.down_with[first : first + size] |= up[: len(self.main)] & ~still_up

    def rows(self) -> tuple[dict[str, Any], ...]:
        """Worst is to lose an earlier main function; then to lose more functions; then to lose one with a unit out."""
        main, at_risk = self.down[:, : len(self.main)], np.asarray(self.down_with.any(axis=0))
        order = sorted(range(len(self.losses)), key=lambda i: (*~main[i], -self.down[i].sum(), *~at_risk[i]))
        return tuple(
            {
                "name": self.losses[i].name,
                "kind": self.losses[i].kind,
                "down": _chosen(self.functions, self.down[i]),
                "with_one_out": _chosen(self.main, at_risk[i]),
            }
            for i in order
        )

    def with_maintenance(self) -> list[dict[str, Any]]:
        """Units whose being out leaves a function open to the same losses stand in one row."""
        rows, names = [], [loss.name for loss in self.losses]
        for column, function in enumerate(self.main):
            alike = defaultdict(list)
            for unit, fatal in zip(self.units, self.down_with[:, :, column], strict=True):
                if fatal.any():
                    alike[tuple(_chosen(names, fatal))].append(names[unit])
            for fatal_names in sorted(alike, key=len, reverse=True):
                rows.append({"function": function, "out": alike[fatal_names], "then_lost_by": list(fatal_names)})
        return rows

    def single_points(self, function: str) -> list[str]:
        return _chosen([loss.name for loss in self.losses], self.down[:, self.functions.index(function)])

    def summary(self, function: str) -> dict[str, Any]:
        points, pairs = self.single_points(function), self.down_with[:, :, self.main.index(function)]
        exposing = int(pairs.any(axis=1).sum()) if self.units else None
        return {"function": function, "single_points": len(points), "units_that_expose_it": exposing, "lost_by": points}

    def requirement(self, function: str) -> dict[str, Any]:
        points, never_up = self.single_points(function), self.never_up[self.functions.index(function)]
        return {
            "function": function,
            "met": not (points or never_up),
            "lost_by": points,
            "reason": self.finding(function),
        }

    def finding(self, function: str) -> str:
        if self.never_up[self.functions.index(function)]:
            return f"{function} is down even when nothing is lost."
        if points := self.single_points(function):
            return (
                f"{function} has {wording.plural(len(points), 'single point')} of failure: {wording.listed(points, 5)}."
            )
        exposing = self.summary(function)["units_that_expose_it"]
        unless = f", but not while one of {wording.plural(exposing, 'unit')} is out" if exposing else ""
        return f"{function} survives every single loss{unless}."


def _chosen(names: Sequence[str], mask: np.ndarray) -> list[str]:
    return [names[i] for i in np.flatnonzero(mask).tolist()]
