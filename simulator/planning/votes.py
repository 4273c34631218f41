"""A simplified form of the logic, in which every node is a k-out-of-n vote.

Holds pass their input on, a standby group or a capacity is a vote, negation is left out, and a
supply loop is cut open.
"""

from collections.abc import Callable, Iterable
from itertools import accumulate
from typing import NamedTuple

from shipmodel.model.capacity import MIN, SUM, Reaches, full_amounts
from shipmodel.model.parts import Component, Gate, OutsidePhases, Standby
from shipmodel.model.scenario import Scenario


class Vote(NamedTuple):
    """Down once `fatal` inputs are. An input is another vote's position, or a leaf's name."""

    fatal: int
    inputs: tuple[int | str, ...]


def votes_under(scenario: Scenario, *targets: str) -> list[Vote]:
    """Return the votes with inputs before their users. The last is the targets in series."""
    logic, below = scenario.logic, scenario.logic.support(targets)
    votes: list[Vote] = []
    place: dict[str, int] = {}

    def add(fatal: int, inputs: Iterable[int | str]) -> int:
        votes.append(Vote(fatal, tuple(inputs)))
        return len(votes) - 1

    for name in (name for step in logic.steps for name in step if name in below):
        node = logic.nodes[name]
        if isinstance(node, Component):
            supplies = ([place[n] for n in need.suppliers if n in place] for need in node.needs)
            place[name] = add(1, [name, *(add(len(each), each) for each in supplies if each)])
        elif isinstance(node, OutsidePhases):
            place[name] = add(1, [name])
        elif isinstance(node, Reaches):
            place[name] = _vote_on_flow(node, place, add)
        elif isinstance(node, Gate) and not node.is_monotone:
            place[name] = add(1, [])
        else:
            need = node.need if isinstance(node, Gate | Standby) else 1
            inputs = [place[n] for n in node.inputs if n in place]
            place[name] = add(max(len(inputs) - need + 1, 1), inputs)
    add(1, [place[target] for target in targets])
    return votes


def _vote_on_flow(
    function: Reaches, place: dict[str, int], add: Callable[[int, Iterable[int | str]], int]
) -> int:
    """A sum counts as lost with the fewest inputs that can take more than there is to spare."""
    full = full_amounts(function.flows)
    least = max(function.table.amounts) if function.table else function.least
    spare = max(full[function.flows[-1].name] - least, 0)
    votes: dict[str, int] = {}
    for flow in function.flows:
        sizes = sorted((full[name] for name in flow.inputs), reverse=True)
        if flow.form == SUM:
            fatal = 1 + sum(lost <= spare for lost in accumulate(sizes[:-1]))
        else:
            fatal = 1 if flow.form == MIN else len(sizes)
        causes = [add(fatal, [votes[name] for name in flow.inputs])] if flow.inputs else []
        votes[flow.name] = add(1, [*causes, *([place[flow.when]] if flow.when in place else [])])
    return votes[function.flows[-1].name]
