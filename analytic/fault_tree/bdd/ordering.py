"""The diagrams of a scenario's logic as it stands, and variable orders for them."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from analytic.boolean import evaluate
from analytic.fault_tree.bdd.manager import BddManager
from analytic.fault_tree.bdd.race import Attempt, winner
from shipmodel.limits import Limits
from shipmodel.model.logic import Logic

Order = TypeVar("Order")
# Makes an order's variables. Gives each component's own diagram, and the diagrams of nodes that are
# not opened.
Prepare = Callable[[Order, BddManager], tuple[Callable[[str], int], dict[str, int]]]


@dataclass
class OrderedDiagram(Generic[Order]):
    """The diagrams in one variable order: of each component's `own` state, and of nodes `up`."""

    order: Order
    bdd: BddManager
    own: Callable[[str], int]
    up: dict[str, int]


def attempt_at(
    logic: Logic,
    steps: Sequence[tuple[str, ...]],
    prepare: Prepare[Order],
    limits: Limits,
    order: Order,
) -> Attempt[OrderedDiagram[Order]]:
    """At the diagrams of `steps`, in this order."""
    bdd = BddManager(limits)
    built = OrderedDiagram(order, bdd, *prepare(order, bdd))
    work = [partial(evaluate, logic, [step], bdd, built.own, built.up) for step in steps]
    return Attempt(bdd, work, built)


def build_in_best_order(
    logic: Logic,
    steps: Sequence[tuple[str, ...]],
    orders: Iterator[Order],
    prepare: Prepare[Order],
    limits: Limits,
) -> OrderedDiagram[Order]:
    """The diagrams of `steps`, in the order that wins the race."""
    return winner(map(partial(attempt_at, logic, steps, prepare, limits), orders), limits).result


def depth_first(
    logic: Logic, targets: Sequence[str], opens: Callable[[str], bool], rank: Callable[[str], float]
) -> Iterator[str]:
    """The nodes below the targets, with related ones together and inputs of low rank first."""
    pending, seen = [*reversed(targets)], set()
    while pending:
        if (name := pending.pop()) not in seen:
            seen.add(name)
            yield name
            if opens(name):
                # The last is taken first.
                pending += sorted(logic.nodes[name].inputs, key=rank)[::-1]


def rankings(logic: Logic, names: Iterable[str]) -> Iterator[Callable[[str], float]]:
    """As listed; the inputs with most below them first; those with least first.

    `names` has inputs before users.
    """
    yield lambda name: 0
    weights: Counter[str] = Counter()
    for name in names:
        weights[name] = sum(weights[source] for source in logic.nodes[name].inputs) or 1
    yield lambda name: -weights[name]
    yield lambda name: weights[name]
