"""The decision diagrams of some targets, over the signals that their groups show."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

from analytic.boolean import evaluate
from analytic.fault_tree.bdd.manager import BddManager
from analytic.fault_tree.bdd.ordering import attempt_at
from analytic.fault_tree.bdd.race import FIRST_ROOM, winner
from analytic.fault_tree.static.building import diagrams_of
from analytic.fault_tree.static.formulas import Formulas, node_of
from shipmodel.limits import Limits
from shipmodel.model.capacity import Reaches
from shipmodel.model.logic import Logic

Group = tuple[str, ...]


class Signal(NamedTuple):
    """Whether a node is up or, if `own`, whether a component is intact whatever its needs."""

    name: str
    own: bool


Signals = dict[Group, list[Signal]]
Steps = Sequence[tuple[str, ...]]
_NODES_PER_SIGNAL = 4  # what even the plainest logic takes


def diagrams(
    logic: Logic,
    steps: Steps,
    targets: Sequence[str],
    orders: Iterator[Signals],
    given: dict[str, int],
    folded: dict[str, int],
    limits: Limits,
) -> tuple[BddManager, dict[str, int], Signals]:
    """The manager, each target's diagram, and the signals in the order of the levels.

    Most logic is easy in the first of the `orders`. Else it is simplified and split into modules;
    or, with a supply loop or a capacity, the orders race. `given` has the components, and `folded`
    the nodes, that are constants.
    """
    prepare = partial(_variables, given, folded)
    attempts = map(partial(attempt_at, logic, steps, prepare, limits), orders)
    first = next(attempts)
    if first.finishes_within(FIRST_ROOM + _NODES_PER_SIGNAL * first.bdd.size):
        built = first.result
    elif any(len(step) > 1 or isinstance(logic.nodes[step[0]], Reaches) for step in steps):
        built = winner(chain([first], attempts), limits).result
    else:
        return _by_modules(logic, steps, targets, first.result.order, prepare, limits)
    return built.bdd, built.up, built.order


def _variables(
    given: dict[str, int], folded: dict[str, int], signals: Signals, algebra: BddManager | Formulas
) -> tuple[Callable[[str], int], dict[str, int]]:
    in_order = [signal for shown in signals.values() for signal in shown]
    variables = {signal: algebra.variable(level) for level, signal in enumerate(in_order)}
    variables |= {Signal(name, True): constant for name, constant in given.items()}
    up = {signal.name: node for signal, node in variables.items() if not signal.own}
    return lambda name: variables[Signal(name, True)], up | folded


def _by_modules(
    logic: Logic,
    steps: Steps,
    targets: Sequence[str],
    signals: Signals,
    prepare: Callable[[Signals, Formulas], tuple[Callable[[str], int], dict[str, int]]],
    limits: Limits,
) -> tuple[BddManager, dict[str, int], Signals]:
    """Everything is taken by name, so the order in which a file lists it makes no difference."""
    by_name = dict(sorted(signals.items()))
    formulas = Formulas(sum(map(len, signals.values())))
    own, up = prepare(by_name, formulas)
    height: dict[str, int] = {}
    for (name,) in steps:
        height[name] = 1 + max(
            (height.get(each, 0) for each in logic.nodes[name].inputs), default=0
        )
    evaluate(logic, sorted(steps, key=lambda step: (height[step[0]], step)), formulas, own, up)
    nodes = (node_of(formulas.variable(i)) for i in range(formulas.variables))
    groups = {tuple(next(nodes) for _ in shown): group for group, shown in by_name.items()}
    bdd, roots, runs = diagrams_of(formulas, [up[name] for name in targets], list(groups), limits)
    in_order = {groups[run]: signals[groups[run]] for run in runs}
    return bdd, dict(zip(targets, roots, strict=True)), in_order
