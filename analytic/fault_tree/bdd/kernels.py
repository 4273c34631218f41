"""Operations on reduced ordered decision diagrams (numba).

Row i of `nodes` is (level, low, high); 0 and 1 are the terminals, and children precede their
parents. Row 0 of `cache` holds the number of nodes. An operation returns FULL when `nodes` has no
room left.
"""

from typing import Any

import numpy as np

from shipmodel.jit import inline, kernel, routine

AND, OR, XOR, WITHOUT, MINIMAL = range(1, 6)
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
        if nodes[found, 1] == low and nodes[found, 2] == high and nodes[found, 0] == level:
            return found
        slot = (slot + 1) & (len(table) - 1)
    new = _wide(cache[0, 0])
    if new == len(nodes):
        return FULL
    nodes[new, 0], nodes[new, 1], nodes[new, 2] = level, low, high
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
        cache[slot, 0], cache[slot, 1], cache[slot, 2], cache[slot, 3] = op, a, b, result
    return result


@inline
def _branch(nodes: np.ndarray, node: int, level: int, side: int) -> int:
    return _wide(nodes[node, side]) if nodes[node, 0] == level else node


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
    level = _wide(min(nodes[a, 0], nodes[b, 0]))
    low = _apply(nodes, table, cache, op, _branch(nodes, a, level, 1), _branch(nodes, b, level, 1))
    if low == FULL:
        return FULL
    high = _apply(nodes, table, cache, op, _branch(nodes, a, level, 2), _branch(nodes, b, level, 2))
    if high == FULL:
        return FULL
    return _remember(
        cache, slot, op, a, b, low if low == high else _node(nodes, table, cache, level, low, high)
    )


@kernel
def apply(nodes: np.ndarray, table: np.ndarray, cache: np.ndarray, op: int, a: int, b: int) -> int:
    """a AND, OR or XOR b. With op 0, the variable at level a."""
    return (
        _apply(nodes, table, cache, op, a, b) if op else _node(nodes, table, cache, a, op, op + 1)
    )


@routine
def _still_up(nodes: np.ndarray, table: np.ndarray, cache: np.ndarray, sets: int, up: int) -> int:
    """Of a family of sets of failures (a zero-suppressed diagram), those that leave the function
    `up` up.
    """
    while nodes[up, 0] < nodes[sets, 0]:
        up = _wide(nodes[up, 2])
    if sets == 0 or up == 0:
        return 0
    if up == 1:
        return sets
    slot = _slot(cache, WITHOUT, sets, up)
    if _recall(cache, slot, WITHOUT, sets, up):
        return _wide(cache[slot, 3])
    level = _wide(nodes[sets, 0])
    without = _still_up(nodes, table, cache, _wide(nodes[sets, 1]), _branch(nodes, up, level, 2))
    if without == FULL:
        return FULL
    having = _still_up(nodes, table, cache, _wide(nodes[sets, 2]), _branch(nodes, up, level, 1))
    if having == FULL:
        return FULL
    result = _node(nodes, table, cache, level, without, having) if having else without
    return _remember(cache, slot, WITHOUT, sets, up, result)


@kernel
def minimal_cuts(
    nodes: np.ndarray, table: np.ndarray, cache: np.ndarray, order: np.ndarray, cuts: np.ndarray
) -> int:
    """cuts[n] = the minimal cut sets of monotone node n, after Rauzy (1993), for the nodes in
    `order` still FULL.
    """
    for node in order:
        if cuts[node] == FULL:
            failed, working = _wide(nodes[node, 1]), _wide(nodes[node, 2])
            having, without = (
                _still_up(nodes, table, cache, _wide(cuts[failed]), working),
                _wide(cuts[working]),
            )
            if having > 0:
                without = _node(nodes, table, cache, _wide(nodes[node, 0]), without, having)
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
        level, without, having = _wide(nodes[family, 0]), nodes[family, 1], nodes[family, 2]
        working = 1 if whole[family] != FULL else _wide(out[without])
        rest = whole[having] if whole[family] != FULL else out[having]
        failed = _apply(nodes, table, cache, AND, working, _wide(rest))
        out[family] = (
            failed
            if failed in (FULL, working)
            else _node(nodes, table, cache, level, failed, working)
        )
        if out[family] == FULL:
            return FULL
    return 0


@kernel
def rehash(nodes: np.ndarray, table: np.ndarray, count: int) -> None:
    for node in range(2, count):
        slot = _hash(_wide(nodes[node, 0]), _wide(nodes[node, 1]), _wide(nodes[node, 2])) & (
            len(table) - 1
        )
        while table[slot]:
            slot = (slot + 1) & (len(table) - 1)
        table[slot] = node


@kernel
def mark_below(nodes: np.ndarray, marked: np.ndarray) -> None:
    for node in range(len(marked) - 1, 1, -1):
        if marked[node]:
            marked[nodes[node, 1]] = marked[nodes[node, 2]] = True
