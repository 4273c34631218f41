"""Boolean logic as a graph of votes, in which equal gates are one node.

A *literal* is a node or its negation: twice the node's number, plus 1 if it is negated. Node 0 is
the constant false, so the literals 0 and 1 are false and true. There is no OR gate: that is the
negation of an AND of the negations, so each rule about AND holds for both.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from analytic.boolean import Algebra
from shipmodel.model.capacity import Flows

FALSE, TRUE = 0, 1


def node_of(literal: int) -> int:
    """The node that a literal is, or negates."""
    return literal >> 1


def is_negated(literal: int) -> bool:
    """Whether it is the negation of its node."""
    return bool(literal & 1)


class Vote(NamedTuple):
    """True if at least `need` of these literals are."""

    need: int
    inputs: tuple[int, ...]

    @property
    def is_and(self) -> bool:
        """Whether it needs them all."""
        return self.need == len(self.inputs)


class Formulas(Algebra[int]):
    """Nodes 1 to `variables` are variables. A gate has a higher number than its inputs."""

    def __init__(self, variables: int) -> None:
        self.variables = variables
        self.gates: dict[int, Vote] = {}
        self._known: dict[Vote, int] = {}

    def variable(self, position: int) -> int:
        """The literal of a variable, counting from 0."""
        return 2 * (position + 1)

    def negate(self, a: int) -> int:
        return a ^ 1

    def all(self, operands: Iterable[int]) -> int:
        inputs = set(operands) - {TRUE}
        if FALSE in inputs or any(each ^ 1 in inputs for each in inputs):
            return FALSE
        if len(inputs) < 2:
            return inputs.pop() if inputs else TRUE
        return self._gate(Vote(len(inputs), tuple(sorted(inputs))))

    def any(self, operands: Iterable[int]) -> int:
        return self.all(each ^ 1 for each in operands) ^ 1

    def at_least(self, need: int, operands: Sequence[int]) -> int:
        need -= operands.count(TRUE)
        inputs = sorted(each for each in operands if each > TRUE)
        if not 0 < need <= len(inputs):
            return TRUE if need <= 0 else FALSE
        if need in (1, len(inputs)):
            return self.any(inputs) if need == 1 else self.all(inputs)
        return self._gate(Vote(need, tuple(inputs)))

    def reaches(self, least: float, flows: Flows, up: Mapping[str, int]) -> int:
        raise TypeError("a capacity's threshold is made as a diagram, and not as a formula")

    def _gate(self, vote: Vote) -> int:
        if vote not in self._known:
            self._known[vote] = self.variables + 1 + len(self.gates)
            self.gates[self._known[vote]] = vote
        return 2 * self._known[vote]

    def conjuncts(self, literal: int) -> tuple[int, ...]:
        """The literals of which this is the AND; none if it is not one."""
        gate = None if is_negated(literal) else self.gates.get(node_of(literal))
        return gate.inputs if gate and gate.is_and else ()

    def uses(self, roots: Sequence[int]) -> Counter[int]:
        """For each node below these literals, how often it is an input or a root."""
        counts = Counter(map(node_of, roots))
        for node, gate in reversed(self.gates.items()):
            if node in counts:
                counts.update(map(node_of, gate.inputs))
        return counts
