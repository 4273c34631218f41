"""From formulas to their diagrams, one module at a time."""

from collections.abc import Mapping, Sequence
from functools import partial

from analytic.fault_tree.bdd.manager import BddManager
from analytic.fault_tree.bdd.race import Attempt, winner
from analytic.fault_tree.static.formulas import FALSE, TRUE, Formulas, is_negated, node_of
from analytic.fault_tree.static.grafting import Piece, grafted
from analytic.fault_tree.static.modules import Module, split
from analytic.fault_tree.static.orders import orders_for
from analytic.fault_tree.static.rewriting import simplified
from shipmodel.limits import Limits

Run = tuple[int, ...]  # the nodes of variables that must follow one another
Ties = Mapping[int, Run]  # for each variable in a run of several


def diagrams_of(
    formulas: Formulas, roots: Sequence[int], runs: Sequence[Run], limits: Limits
) -> tuple[BddManager, list[int], list[Run]]:
    """The manager, the diagram of each root, and the `runs` in the order of the levels."""
    ties = {variable: run for run in runs if len(run) > 1 for variable in run}
    modules, rest = split(*simplified(formulas, roots), ties)
    pieces: dict[int, Piece] = {}
    for node, module in modules.items():
        pieces[node] = _piece(module, pieces, ties, limits)
    whole = _piece(rest, pieces, ties, limits)
    level = {variable: i for i, variable in enumerate(whole.variables)}
    in_order = sorted(
        runs, key=lambda run: level.get(run[0], len(level))
    )  # those of no effect last
    return BddManager(limits, whole.rows), whole.roots, in_order


def _piece(module: Module, pieces: dict[int, Piece], ties: Ties, limits: Limits) -> Piece:
    """It takes the pieces of the modules inside it out of `pieces`."""
    literals = _needed(module)

    def attempt(leaves: list[int]) -> Attempt[tuple[list[int], dict[int, int]]]:
        order = list(dict.fromkeys(each for leaf in leaves for each in ties.get(leaf, [leaf])))
        bdd = BddManager(limits)
        diagrams = {FALSE: 0, TRUE: 1}
        diagrams |= {2 * leaf: bdd.variable(level) for level, leaf in enumerate(order)}
        steps = [partial(_build, bdd, module, diagrams, literal) for literal in literals]
        return Attempt(bdd, steps, (order, diagrams))

    best = winner(map(attempt, orders_for(module)), limits)
    order, diagrams = best.result
    parts = [pieces.pop(leaf) if leaf in pieces else Piece.of_variable(leaf) for leaf in order]
    return grafted(best.bdd, [diagrams[root] for root in module.roots], parts, limits)


def _needed(module: Module) -> list[int]:
    """The literals to build, inputs first. Negations are pushed down to the leaves."""
    needed = set(module.roots)
    for node, gate in reversed(module.gates.items()):
        if 2 * node in needed:
            needed.update(gate.inputs)
        elif 2 * node + 1 in needed:
            needed.update(each ^ 1 for each in gate.inputs)
    return sorted(needed)


def _build(bdd: BddManager, module: Module, diagrams: dict[int, int], literal: int) -> None:
    if literal in diagrams:
        return
    if literal ^ 1 in diagrams:
        diagrams[literal] = bdd.negate(diagrams[literal ^ 1])
        return
    need, inputs = module.gates[node_of(literal)]
    if is_negated(literal):
        need, inputs = len(inputs) - need + 1, tuple(each ^ 1 for each in inputs)
    diagrams[literal] = bdd.at_least(need, [diagrams[each] for each in inputs])
