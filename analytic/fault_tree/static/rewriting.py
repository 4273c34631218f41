"""Rules that make logic smaller, and leave its meaning alone.

    merging     (a and b) and c              ->  a and b and c
    absorbing   a and f(a)                   ->  a and f(true)
    factoring   (a or b) and (a or c)        ->  a or (b and c)
    pairing     inputs that occur only together become one gate

Each removes occurrences of shared events, which are what makes a diagram large. A gate that is used
twice is never opened, as that would copy it.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import reduce
from operator import or_

from analytic.fault_tree.static.formulas import FALSE, TRUE, Formulas, node_of

_WORTH_ANOTHER_ROUND = 0.97  # of the size before


class Rewriter:
    """Copies the logic below some roots into a `new` graph, one gate at a time."""

    def __init__(self, old: Formulas, roots: Sequence[int]) -> None:
        self.old = old
        self.roots = roots
        self.uses = old.uses(roots)
        self.new = Formulas(old.variables)
        self.copies = {node: 2 * node for node in range(old.variables + 1)}

    def copy_of(self, literal: int) -> int:
        """The new literal for an old one whose gate is done."""
        return self.copies[node_of(literal)] ^ (literal & 1)

    def own_conjuncts(self, literal: int) -> tuple[int, ...]:
        """The inputs of an old AND, if nothing else uses it."""
        return self.old.conjuncts(literal) if self.uses[node_of(literal)] == 1 else ()

    def run(self, new_and: Callable[[int], int]) -> tuple[Formulas, list[int]]:
        """The new graph and its roots. `new_and` gives the new literal for an old AND's node."""
        for node, gate in self.old.gates.items():
            if node not in self.uses:
                continue
            if gate.is_and:
                self.copies[node] = new_and(node)
            else:
                inputs = [self.copy_of(each) for each in gate.inputs]
                self.copies[node] = self.new.at_least(gate.need, inputs)
        return self.new, [self.copy_of(root) for root in self.roots]


def simplified(formulas: Formulas, roots: Sequence[int]) -> tuple[Formulas, list[int]]:
    """The same roots in a new graph, once the rules gain little more."""
    while True:
        before = formulas.uses(roots).total()
        for rule in (_merged, _absorbed, _factored, _merged, _paired):
            formulas, roots = rule(Rewriter(formulas, roots))
        if formulas.uses(roots).total() > _WORTH_ANOTHER_ROUND * before:
            return formulas, list(roots)


def _merged(work: Rewriter) -> tuple[Formulas, list[int]]:
    def new_and(node: int) -> int:
        inputs: list[int] = []
        for each in work.old.gates[node].inputs:
            copy = work.copy_of(each)
            inputs += (work.own_conjuncts(each) and work.new.conjuncts(copy)) or [copy]
        return work.new.all(inputs)

    return work.run(new_and)


def _absorbed(work: Rewriter) -> tuple[Formulas, list[int]]:
    """An input of an AND matters only if those before it are true, and so it may take them to be.

    A gate with several users may take for granted what all of them do. Sets of literals are kept as
    the bits of a number.
    """
    gates = {node: gate for node, gate in work.old.gates.items() if node in work.uses}
    implied: dict[int, int] = {}

    def implied_by(literal: int) -> int:
        return implied.get(literal, 0) | 1 << literal

    for node in gates:
        implied[2 * node] = reduce(or_, map(implied_by, work.old.conjuncts(2 * node)), 0)
    granted = dict.fromkeys(map(node_of, work.roots), 0)
    left: dict[int, list[int]] = defaultdict(list)
    for node, gate in reversed(gates.items()):
        known = granted.pop(node)
        for each in gate.inputs:
            if node_of(each) in gates:
                granted[node_of(each)] = granted.get(node_of(each), known) & known
            is_true, is_false = known >> each & 1, known >> (each ^ 1) & 1
            left[node].append(TRUE if is_true else FALSE if is_false else each)
            if gate.is_and:
                known |= implied_by(each)
    return work.run(lambda node: work.new.all(map(work.copy_of, left[node])))


def _factored(work: Rewriter) -> tuple[Formulas, list[int]]:
    new = work.new

    def new_and(node: int) -> int:
        kept, clauses = [], []
        for each in work.old.gates[node].inputs:
            if negations := work.own_conjuncts(each ^ 1):
                clauses.append({work.copy_of(other ^ 1) for other in negations})
            else:
                kept.append(work.copy_of(each))
        while clauses:
            counts = Counter(each for clause in clauses for each in sorted(clause))
            commonest, count = counts.most_common(1)[0]
            if count == 1:
                break
            sharing = [clause for clause in clauses if commonest in clause]
            clauses = [clause for clause in clauses if commonest not in clause]
            common = set.intersection(*sharing)
            kept.append(new.any([*common, new.all([new.any(each - common) for each in sharing])]))
        return new.all([*kept, *map(new.any, clauses)])

    return work.run(new_and)


def _paired(work: Rewriter) -> tuple[Formulas, list[int]]:
    users = defaultdict(list)
    for node, gate in work.old.gates.items():
        if node in work.uses and gate.is_and:
            for each in gate.inputs:
                users[each].append(node)

    def new_and(node: int) -> int:
        by_users = defaultdict(list)
        for each in work.old.gates[node].inputs:
            is_only_there = len(users[each]) == work.uses[node_of(each)] > 1
            by_users[tuple(users[each]) if is_only_there else each].append(work.copy_of(each))
        return work.new.all([work.new.all(together) for together in by_users.values()])

    return work.run(new_and)
