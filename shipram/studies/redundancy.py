"""The single-failure check: what one lost component, common cause or compartment takes down."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from analytic.losses import Losses
from shipmodel.errors import NotComputable
from shipmodel.format.unmatched import refuse_unmatched
from shipmodel.limits import Limits
from shipmodel.model.names import is_helper
from shipmodel.model.parts import OutsidePhases
from shipmodel.model.scenario import Scenario
from shipram.options import with_progress
from shipram.studies.capacity_margins import CapacityMargin, CapacityTrials
from shipram.studies.questions import main_target, of_nodes
from simulator.running.runner import Progress

_BYTES_AT_ONCE = 20_000_000


@dataclass(frozen=True)
class SingleLoss:
    """Losing `name` takes the functions in `down` down; those in `with_one_out` if a unit is out.

    `kind` is "component", "common cause" or "compartment". `left` has what each capacity still
    gives.
    """

    name: str
    kind: str
    down: tuple[str, ...]
    with_one_out: tuple[str, ...]
    left: Mapping[str, float] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class Exposure:
    """While any one unit in `out` is out, each loss in `then_lost_by` takes `function` down."""

    function: str
    out: tuple[str, ...]
    then_lost_by: tuple[str, ...]


@dataclass(frozen=True)
class MainFunction:
    """The losses that take it down alone, and how many units leave it open to more when out."""

    name: str
    lost_by: tuple[str, ...]
    units_that_expose_it: int | None
    is_never_up: bool
    is_required: bool

    @property
    def survives(self) -> bool:
        """Whether it is up after every single loss."""
        return not (self.lost_by or self.is_never_up)


@dataclass(frozen=True)
class Redundancy:
    """What `redundancy` found.

    Attributes
    ----------
    losses
        Worst is to lose an earlier main function; then more capacity; then more functions; then
        one with a unit out.
    exposures
        Units whose being out leaves a function open to the same losses stand together.
    functions
        The main ones: required, measured, named by a task, or at the top of the logic.
    follows_phases
        Whether the demands differ by phase. A function is then down if it is so in any.
    exceeded_limit
        Why the losses were not tried with a unit out, if they were not.
    capacities
        The worst case of each capacity that is measured, has a demand, or is no input of another.
    """

    losses: tuple[SingleLoss, ...]
    exposures: tuple[Exposure, ...]
    functions: tuple[MainFunction, ...]
    follows_phases: bool
    exceeded_limit: str | None
    capacities: tuple[CapacityMargin, ...] = ()

    @property
    def passed(self) -> bool:
        """Whether every required function survives every single loss."""
        return all(each.survives for each in self.functions if each.is_required)


def find_redundancy(
    scenario: Scenario, required: Sequence[str], limits: Limits, progress: Progress | None
) -> Redundancy:
    """Try each loss alone, and with each unit out."""
    if scenario.chain:
        raise NotComputable("a chain of states has no components to lose")
    for name in required:
        main_target(scenario, name)  # or it is refused
    if required:
        refuse_unmatched([scenario], "--require")
    trials = _Trials(scenario, required, limits)
    phases = _telling_phases(scenario)
    for alike in phases:
        trials.make(Losses(scenario, alike[0]), alike, progress)
    trials.keep_only_pairs()
    return Redundancy(
        losses=tuple(trials.worst_first()),
        exposures=tuple(trials.exposures()),
        functions=tuple(trials.summary(name, name in required) for name in trials.main),
        follows_phases=len(phases) > 1,
        exceeded_limit=trials.exceeded_limit,
        capacities=tuple(trials.capacities.margins()),
    )


class _Loss(NamedTuple):
    name: str
    kind: str
    components: tuple[str, ...]


def _losses(scenario: Scenario) -> list[_Loss]:
    found = []
    for part in scenario.components:
        if not part.is_house_event:
            kind = "common cause" if part.is_common_cause else "component"
            found.append(_Loss(part.name, kind, part.strikes or (part.name,)))
    for place in scenario.compartments:
        inside = tuple(part.name for part in scenario.components if place.name in part.compartments)
        if inside:
            found.append(_Loss(place.name, "compartment", inside))
    return found


def _main_functions(scenario: Scenario, required: Sequence[str]) -> list[str]:
    measured = [query.of for query in of_nodes(scenario)]
    functions = scenario.logic.functions
    of_tasks = [name for task in scenario.tasks for name in task.inputs if name in functions]
    of_tasks += [task.share_of for task in scenario.tasks if task.share_of]
    return list(dict.fromkeys([*required, *measured, *of_tasks, *scenario.logic.tops]))


def _telling_phases(scenario: Scenario) -> list[list[int]]:
    """The phases that have each different set of demands."""
    switches = [function for function in scenario.functions if isinstance(function, OutsidePhases)]
    if scenario.voyage:
        phases = [i for i, phase in enumerate(scenario.voyage.phases) if phase.duration]
    else:
        phases = [0]
    by_demands = defaultdict(list)
    for i in phases:
        by_demands[tuple(i in switch.phases for switch in switches)].append(i)
    return list(by_demands.values())


class _Trials:
    """`down` is by loss and function, and `down_with` by unit out, loss and main function."""

    def __init__(self, scenario: Scenario, required: Sequence[str], limits: Limits) -> None:
        logic = scenario.logic
        self.losses = _losses(scenario)
        self.main = _main_functions(scenario, required)
        self.names = [loss.name for loss in self.losses]
        self.capacities = CapacityTrials(scenario, self.names)
        others = (name for name in reversed(logic.order) if name in logic.functions)
        self.functions = list(dict.fromkeys([*self.main, *(n for n in others if not is_helper(n))]))
        self.units = [i for i, loss in enumerate(self.losses) if loss.kind == "component"]
        self.whole_of = {part.name: part.whole for part in scenario.components}
        self.exceeded_limit = None
        if len(self.units) * len(self.losses) > limits.points:
            subject = "trying each loss with each unit out"
            self.exceeded_limit = str(limits.exceeded("points", subject, "it was left out"))
            self.units = []
        self.never_up = np.zeros(len(self.functions), bool)
        self.down = np.zeros((len(self.losses), len(self.functions)), bool)
        self.down_with = np.zeros((len(self.units), len(self.losses), len(self.main)), bool)

    def make(self, plant: Losses, phases: Sequence[int], progress: Progress | None) -> None:
        """Add what goes down in these phases, which have the logic of this plant."""
        lost = [loss.components for loss in self.losses]
        up = plant.up(plant.start, self.functions)[0]
        after = plant.after(plant.start, lost)
        self.capacities.make(plant, after, phases)
        self.never_up |= ~up
        self.down |= up & ~plant.up(after, self.functions)
        size = max(1, _BYTES_AT_ONCE // (len(lost) * len(plant.encoding.nodes) + 1))
        firsts = range(0, len(self.units), size)
        for first in with_progress(firsts, "losses with one unit out", progress):
            out = after[self.units[first : first + size]]
            still_up = plant.up(plant.after(out, lost), self.main).reshape(len(out), len(lost), -1)
            self.down_with[first : first + size] |= up[: len(self.main)] & ~still_up

    def keep_only_pairs(self) -> None:
        """Drop from `down_with` what the loss or the unit would take down alone."""
        alone = self.down[:, : len(self.main)]
        self.down_with &= ~alone & ~alone[self.units, None]

    def worst_first(self) -> Iterator[SingleLoss]:
        main = self.down[:, : len(self.main)]
        at_risk = np.asarray(self.down_with.any(axis=0))

        def mildness(i: int) -> tuple[float, ...]:
            left = self.capacities.left(i).values()
            return (*~main[i], *left, -self.down[i].sum(), *~at_risk[i])

        for i in sorted(range(len(self.losses)), key=mildness):
            down = _chosen(self.functions, self.down[i])
            with_one_out = _chosen(self.main, at_risk[i])
            left = self.capacities.left(i)
            yield SingleLoss(self.names[i], self.losses[i].kind, down, with_one_out, left)

    def exposures(self) -> Iterator[Exposure]:
        for column, function in enumerate(self.main):
            alike = defaultdict(list)
            for unit, fatal in zip(self.units, self.down_with[:, :, column], strict=True):
                if fatal.any():
                    alike[_chosen(self.names, fatal)].append(self.names[unit])
            for then_lost_by in sorted(alike, key=len, reverse=True):
                yield Exposure(function, tuple(alike[then_lost_by]), then_lost_by)

    def summary(self, function: str, is_required: bool) -> MainFunction:
        column = self.main.index(function)
        exposes = np.asarray(self.down_with[:, :, column].any(axis=1))
        names = _chosen([self.names[unit] for unit in self.units], exposes)
        exposing = len({self.whole_of.get(name, name) for name in names}) if self.units else None
        lost_by = _chosen(self.names, self.down[:, column])
        return MainFunction(function, lost_by, exposing, bool(self.never_up[column]), is_required)


def _chosen(names: Sequence[str], mask: np.ndarray) -> tuple[str, ...]:
    return tuple(names[i] for i in np.flatnonzero(mask).tolist())
