"""Operations on reduced ordered decision diagrams (numba).

A node stands for "if the variable at LEVEL then HIGH else LOW". With x the top variable of two
diagrams, Shannon's expansion gives any operation by recursion:

    a op b = if x then (a_high op b_high) else (a_low op b_low).

`table` finds a node by its row, so equal functions are one node. `cache` keeps recent results,
so the work is about the product of the two sizes at most.

Row i of `nodes` is (LEVEL, LOW, HIGH); 0 and 1 are the terminals, and children precede their
parents. Row 0 of `cache` holds the number of nodes. An operation returns FULL when `nodes` has no
room left.
"""

from typing import Any

import numpy as np

from shipmodel.jit import inline, kernel, routine

LEVEL, LOW, HIGH = range(3)
VARIABLE, AND, OR, XOR, WITHOUT, HOLDING_NONE = range(6)
FULL = -1
TERMINAL = 2**30
_wide: Any = np.int64  # a recursive routine must be called with the very types it was given


@inline
def _hash(a: int, b: int, c: int) -> int:
    mixed = (a * 0x2545F4914F6CDD1D + b) * 0x5851F42D4C957F2D + c
    return ((mixed ^ (mixed >> 29)) * 0x2545F4914F6CDD1D) >> 32


@inline
def _node(
    nodes: np.ndarray, table: np.ndarray, cache: np.ndarray, level: int, low: int, high: int
) -> int:
    slot = _hash(level, low, high) & (len(table) - 1)
    while table[slot]:
        found = _wide(table[slot])
        if nodes[found, LOW] == low and nodes[found, HIGH] == high and nodes[found, LEVEL] == level:
            return found
        slot = (slot + 1) & (len(table) - 1)
    new = _wide(cache[0, 0])
    if new == len(nodes):
        return FULL
    nodes[new, LEVEL], nodes[new, LOW], nodes[new, HIGH] = level, low, high
    table[slot] = new
    cache[0, 0] = new + 1
    return new


@inline
def _slot(cache: np.ndarray, op: int, a: int, b: int) -> int:
    return 1 + (_hash(op, a, b) & (len(cache) - 2))


@inline
def _recall(cache: np.ndarray, slot: int, op: int, a: int, b: int) -> bool:
    return cache[slot, 1] == a and cache[slot, 2] == b and cache[slot, 0] == op


@inline
def _remember(cache: np.ndarray, slot: int, op: int, a: int, b: int, result: int) -> int:
    if result != FULL:
        cache[slot, 0] = op
        cache[slot, 1] = a
        cache[slot, 2] = b
        cache[slot, 3] = result
    return result


@inline
def _branch(nodes: np.ndarray, node: int, level: int, side: int) -> int:
    return _wide(nodes[node, side]) if nodes[node, LEVEL] == level else node


@routine
def _apply(nodes: np.ndarray, table: np.ndarray, cache: np.ndarray, op: int, a: int, b: int) -> int:
    if a > b:
        a, b = b, a
    if a == b:
        return 0 if op == XOR else a
    if a == 0:
        return 0 if op == AND else b
    if a == 1 and op != XOR:
        return b if op == AND else 1
    slot = _slot(cache, op, a, b)
    if _recall(cache, slot, op, a, b):
        return _wide(cache[slot, 3])
    level = _wide(min(nodes[a, LEVEL], nodes[b, LEVEL]))
    low = _apply(
        nodes, table, cache, op, _branch(nodes, a, level, LOW), _branch(nodes, b, level, LOW)
    )
    if low == FULL:
        return FULL
    high = _apply(
        nodes, table, cache, op, _branch(nodes, a, level, HIGH), _branch(nodes, b, level, HIGH)
    )
    if high == FULL:
        return FULL
    result = low if low == high else _node(nodes, table, cache, level, low, high)
    return _remember(cache, slot, op, a, b, result)


@kernel
def apply(nodes: np.ndarray, table: np.ndarray, cache: np.ndarray, op: int, a: int, b: int) -> int:
    """a AND, OR or XOR b. With VARIABLE, the variable at level a."""
    if op != VARIABLE:
        return _apply(nodes, table, cache, op, a, b)
    return _node(nodes, table, cache, a, _wide(0), _wide(1))


@routine
def _still_up(nodes: np.ndarray, table: np.ndarray, cache: np.ndarray, sets: int, up: int) -> int:
    """Of a family of sets of failures, those that leave the function `up` up."""
    while nodes[up, LEVEL] < nodes[sets, LEVEL]:
        up = _wide(nodes[up, HIGH])
    if sets == 0 or up == 0:
        return 0
    if up == 1:
        return sets
    slot = _slot(cache, WITHOUT, sets, up)
    if _recall(cache, slot, WITHOUT, sets, up):
        return _wide(cache[slot, 3])
    level = _wide(nodes[sets, LEVEL])
    without = _still_up(
        nodes, table, cache, _wide(nodes[sets, LOW]), _branch(nodes, up, level, HIGH)
    )
    if without == FULL:
        return FULL
    having = _still_up(
        nodes, table, cache, _wide(nodes[sets, HIGH]), _branch(nodes, up, level, LOW)
    )
    if having == FULL:
        return FULL
    result = _node(nodes, table, cache, level, without, having) if having else without
    return _remember(cache, slot, WITHOUT, sets, up, result)


@kernel
def minimal_cuts(
    nodes: np.ndarray, table: np.ndarray, cache: np.ndarray, order: np.ndarray, cuts: np.ndarray
) -> int:
    """Set cuts[n] to the minimal cut sets of node n, for those in `order` that are still FULL.

    This is Rauzy's recursion for a monotone function f with the top variable x. The sets without x
    are those of f with x working. The sets with x are those of f with x failed that leave f with x
    working up, each joined by x. A family of sets is a zero-suppressed diagram.
    """
    for node in order:
        if cuts[node] == FULL:
            failed = _wide(nodes[node, LOW])
            working = _wide(nodes[node, HIGH])
            having = _still_up(nodes, table, cache, _wide(cuts[failed]), working)
            without = _wide(cuts[working])
            if having > 0:
                without = _node(nodes, table, cache, _wide(nodes[node, LEVEL]), without, having)
            if having == FULL or without == FULL:
                return FULL
            cuts[node] = without
    return 0


@routine
def _holding_none(
    nodes: np.ndarray, table: np.ndarray, cache: np.ndarray, sets: int, others: int
) -> int:
    """Of a family of sets, those that hold no set of `others`, which are minimal."""
    if sets == FULL:
        return FULL
    while nodes[others, LEVEL] < nodes[sets, LEVEL]:
        others = _wide(nodes[others, LOW])
    if sets == 0 or others == 1 or sets == others:
        return 0
    if others == 0:
        return sets
    slot = _slot(cache, HOLDING_NONE, sets, others)
    if _recall(cache, slot, HOLDING_NONE, sets, others):
        return _wide(cache[slot, 3])
    level = _wide(nodes[sets, LEVEL])
    others_without = _branch(nodes, others, level, LOW)
    without = _holding_none(nodes, table, cache, _wide(nodes[sets, LOW]), others_without)
    if without == FULL:
        return FULL
    having = _holding_none(nodes, table, cache, _wide(nodes[sets, HIGH]), others_without)
    if nodes[others, LEVEL] == level:
        having = _holding_none(nodes, table, cache, having, _wide(nodes[others, HIGH]))
    if having == FULL:
        return FULL
    result = _node(nodes, table, cache, level, without, having) if having else without
    return _remember(cache, slot, HOLDING_NONE, sets, others, result)


@kernel
def minimal_cuts_under_negation(
    nodes: np.ndarray, table: np.ndarray, cache: np.ndarray, order: np.ndarray, cuts: np.ndarray
) -> int:
    """As `minimal_cuts`, for any function: the least sets whose failure alone takes it down.

    Those are its cut sets with the negated events dropped. A set with x is minimal if it holds no
    set without x, which here does not follow from its leaving f with x working up.
    """
    for node in order:
        if cuts[node] == FULL:
            without = _wide(cuts[nodes[node, HIGH]])
            having = _holding_none(nodes, table, cache, _wide(cuts[nodes[node, LOW]]), without)
            if having > 0:
                without = _node(nodes, table, cache, _wide(nodes[node, LEVEL]), without, having)
            if having == FULL or without == FULL:
                return FULL
            cuts[node] = without
    return 0


@kernel
def no_cut_fails(
    nodes: np.ndarray,
    table: np.ndarray,
    cache: np.ndarray,
    order: np.ndarray,
    whole: np.ndarray,
    out: np.ndarray,
) -> int:
    """For the families of cut sets in `order`, out[n] = the function "none of them has failed".

    A family that is not FULL in `whole` keeps only its sets that hold its top variable, and `whole`
    serves below it.
    """
    for family in order:
        level = _wide(nodes[family, LEVEL])
        without = nodes[family, LOW]
        having = nodes[family, HIGH]
        working = 1 if whole[family] != FULL else _wide(out[without])
        rest = whole[having] if whole[family] != FULL else out[having]
        failed = _apply(nodes, table, cache, AND, working, _wide(rest))
        if failed in (FULL, working):
            out[family] = failed
        else:
            out[family] = _node(nodes, table, cache, level, failed, working)
        if out[family] == FULL:
            return FULL
    return 0


@kernel
def rehash(nodes: np.ndarray, table: np.ndarray, count: int) -> None:
    """Enter the first `count` nodes in an empty table."""
    for node in range(2, count):
        key = _hash(_wide(nodes[node, LEVEL]), _wide(nodes[node, LOW]), _wide(nodes[node, HIGH]))
        slot = key & (len(table) - 1)
        while table[slot]:
            slot = (slot + 1) & (len(table) - 1)
        table[slot] = node


@kernel
def mark_below(nodes: np.ndarray, marked: np.ndarray) -> None:
    """Mark all that the marked nodes lead to."""
    for node in range(len(marked) - 1, 1, -1):
        if marked[node]:
            marked[nodes[node, LOW]] = marked[nodes[node, HIGH]] = True
