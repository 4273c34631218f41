"""Choosing the variable order.

No rule suits all models, and a bad order can cost a hundred times more.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from analytic.boolean import evaluate
from analytic.fault_tree.bdd.manager import BddManager
from shipmodel.errors import TooLarge
from shipmodel.limits import Limits
from shipmodel.model.logic import Logic

Order = TypeVar("Order")
# Makes an order's variables. Gives each component's own diagram, and the diagrams of nodes that are
# not opened.
Prepare = Callable[[Order, BddManager], tuple[Callable[[str], int], dict[str, int]]]
_EASY = 60_000  # nodes, below which the order makes no difference that matters
_LEAD = 1.25  # an order drops out when its diagram is this many times the smallest


@dataclass
class OrderedDiagram(Generic[Order]):
    """The diagrams in one variable order: of each component's `own` state, and of nodes `up`."""

    order: Order
    bdd: BddManager
    own: Callable[[str], int]
    up: dict[str, int]


def build_in_best_order(
    logic: Logic,
    steps: Sequence[tuple[str, ...]],
    orders: Iterator[Order],
    prepare: Prepare[Order],
    limits: Limits,
) -> OrderedDiagram[Order]:
    """The diagrams of `steps`, in the first order if that is easy.

    Otherwise all orders are built side by side, step by step, and those that fall behind drop out.
    """

    def start(order: Order) -> OrderedDiagram[Order]:
        bdd = BddManager(limits)
        return OrderedDiagram(order, bdd, *prepare(order, bdd))

    def advance(each: OrderedDiagram[Order], some: Sequence[tuple[str, ...]], room: float) -> None:
        each.bdd.limits = replace(limits, nodes=int(min(room, limits.nodes)))
        evaluate(logic, some, each.bdd, each.own, each.up)
        each.bdd.limits = limits

    first = start(next(orders))
    with suppress(TooLarge):
        advance(first, steps, _EASY + first.bdd.size)
        return first
    rivals = [start(order) for order in (first.order, *orders)]
    for step in steps:
        ahead: list[OrderedDiagram[Order]] = []
        room = 3 * min(each.bdd.size for each in rivals) + _EASY
        # A step that is hard for all is tried again with more room, and keeps what it has built.
        while not ahead:
            for each in rivals:
                with suppress(TooLarge):
                    advance(each, [step], room if len(rivals) > 1 else limits.nodes)
                    ahead.append(each)
            if not ahead and (room >= limits.nodes or len(rivals) == 1):
                raise limits.exceeded("nodes", "the decision diagram")
            room *= 2
            # Failure is likely, and need not be paid for in every order.
            if not ahead and room > limits.nodes / 4:
                rivals = rivals[:1]
        ahead.sort(key=lambda each: each.bdd.size)
        rivals = [each for each in ahead if each.bdd.size <= _LEAD * ahead[0].bdd.size + _EASY]
    return rivals[0]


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
