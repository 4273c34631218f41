"""A scenario's logic in any Boolean algebra: decision diagrams, or arrays of states."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce
from typing import Any, Protocol, TypeVar

import numpy as np

from analytic.amounts import amounts_given
from shipmodel.derived.capacity import refuse_table
from shipmodel.effort import check_time
from shipmodel.model.capacity import Demand, Flows, Reaches, conditions_of
from shipmodel.model.logic import Logic
from shipmodel.model.parts import Component, Gate

T = TypeVar("T")


class Algebra(Protocol[T]):
    """The operations that logic is made of, on values of some type."""

    def all(self, operands: Iterable[T]) -> T:
        """True where every operand is; with none, everywhere."""

    def any(self, operands: Iterable[T]) -> T:
        """True where some operand is; with none, nowhere."""

    def at_least(self, need: int, operands: Sequence[T]) -> T:
        """True where `need` or more of the operands are."""

    def negate(self, a: T) -> T:
        """True where `a` is not."""

    def reaches(self, least: float, flows: Flows, up: Mapping[str, T]) -> T:
        """True where the last of the flows gives `least` or more, for these conditions."""


class Arrays(Algebra[np.ndarray]):
    """Boolean arrays of one length."""

    def __init__(self, length: int) -> None:
        self.length = length

    def all(self, operands: Iterable[np.ndarray]) -> np.ndarray:
        result = np.ones(self.length, bool)
        for operand in operands:
            result &= operand
        return result

    def any(self, operands: Iterable[np.ndarray]) -> np.ndarray:
        result = np.zeros(self.length, bool)
        for operand in operands:
            result |= operand
        return result

    def at_least(self, need: int, operands: Sequence[np.ndarray]) -> np.ndarray:
        if need in (1, len(operands)):
            return self.any(operands) if need == 1 else self.all(operands)
        return np.array(operands).sum(axis=0, dtype=np.int32) >= need

    def negate(self, a: np.ndarray) -> np.ndarray:
        return ~a

    def reaches(self, least: float, flows: Flows, up: Mapping[str, np.ndarray]) -> np.ndarray:
        return amounts_given(flows, up) >= least


class Words(Algebra[np.ndarray]):
    """Arrays of 64-bit words, of which every bit is a state of its own."""

    def __init__(self, length: int) -> None:
        self.false = np.zeros(length, np.uint64)

    def all(self, operands: Iterable[np.ndarray]) -> np.ndarray:
        return reduce(np.bitwise_and, operands, ~self.false)

    def any(self, operands: Iterable[np.ndarray]) -> np.ndarray:
        return reduce(np.bitwise_or, operands, self.false)

    def at_least(self, need: int, operands: Sequence[np.ndarray]) -> np.ndarray:
        if need in (1, len(operands)):
            return self.any(operands) if need == 1 else self.all(operands)
        # Row k: at least k of the operands so far.
        reached = np.array([~self.false, *[self.false] * max(need, 0)])
        for operand in operands:
            reached[1:] |= reached[:-1] & operand
        return reached[-1]

    def negate(self, a: np.ndarray) -> np.ndarray:
        return ~a

    def reaches(self, least: float, flows: Flows, up: Mapping[str, np.ndarray]) -> np.ndarray:
        return np.packbits(self.amounts(flows, up) >= least, bitorder="little").view(np.uint64)

    def amounts(self, flows: Flows, up: Mapping[str, np.ndarray]) -> np.ndarray:
        """What the last of the flows gives, for each bit of each word."""
        bits = {
            name: np.unpackbits(np.ascontiguousarray(up[name]).view(np.uint8), bitorder="little")
            for name in conditions_of(flows)
        }
        return amounts_given(flows, bits)


def evaluate(
    logic: Logic,
    steps: Iterable[tuple[str, ...]],
    algebra: Algebra[T],
    own: Callable[[str], T],
    up: dict[str, T],
    asked: Callable[[Demand], Any] | None = None,
) -> dict[str, T]:
    """Fill in `up` for the nodes of `steps`.

    `own` says whether a component is intact, or a stateful function up. `asked` says what a table
    of demands asks in each state; without it, such a table is refused.
    """
    for step in steps:
        check_time()
        node = logic.nodes[step[0]]
        if len(step) > 1:
            _supply_loop([logic.components[name] for name in step], algebra, own, up)
        elif isinstance(node, Gate):
            inputs = [up[name] for name in node.inputs]
            result = algebra.at_least(node.need, inputs)
            if node.most is not None:
                result = algebra.all(
                    [result, algebra.negate(algebra.at_least(node.most + 1, inputs))]
                )
            up[node.name] = algebra.negate(result) if node.negated else result
        elif isinstance(node, Reaches) and node.table and asked:
            up[node.name] = algebra.reaches(asked(node.table), node.flows, up)
        elif isinstance(node, Reaches):
            refuse_table(node)
            up[node.name] = algebra.reaches(node.least, node.flows, up)
        elif isinstance(node, Component) and node.needs:
            supplied = (algebra.any(up[name] for name in need.suppliers) for need in node.needs)
            up[node.name] = algebra.all([own(node.name), *supplied])
        else:
            up[node.name] = own(node.name)
    return up


def _same(a: dict[Any, Any], b: dict[Any, Any]) -> bool:
    return all(np.array_equal(a[key], b[key]) for key in a)


def _supply_loop(
    parts: list[Component], algebra: Algebra[T], own: Callable[[str], T], up: dict[str, T]
) -> None:
    """Decide components that need each other.

    They are up unless shown down (a greatest fixed point), so a generator may feed its own cooling
    pump. A commodity arrives only from a source (a least fixed point), so a ring cannot feed
    itself.
    """
    working = {part.name: own(part.name) for part in parts}
    needs = {(part.name, need.commodity): need.suppliers for part in parts for need in part.needs}

    def delivers(source: str, commodity: str) -> T:
        if source not in working:
            return up[source]
        passed_on = arrives.get((source, commodity))
        return working[source] if passed_on is None else algebra.all([working[source], passed_on])

    while True:
        arrives: dict[tuple[str, str], T] = dict.fromkeys(needs, algebra.any([]))
        while True:
            before = dict(arrives)
            for key, suppliers in needs.items():
                arrives[key] = algebra.any([delivers(source, key[1]) for source in suppliers])
            if _same(before, arrives):
                break
        fed = {
            p.name: algebra.all([working[p.name], *(arrives[p.name, n.commodity] for n in p.needs)])
            for p in parts
        }
        if _same(fed, working):
            up.update(working)
            return
        working = fed
