"""Events of probability 0 or 1, and the gates that they decide.

Plant models switch whole subtrees off with such events. Left in, those subtrees can make a diagram
thousands of times larger.
"""

from collections.abc import Collection

from analytic.partition import Influences
from shipmodel.model.laws import constant_rate
from shipmodel.model.parts import Component, Gate


def certain_nodes(influences: Influences, among: Collection[str]) -> dict[str, int]:
    """Those that are up at all times (1), or down at all times (0)."""
    logic = influences.logic
    parts = (logic.components[name] for name in among if name in logic.components)
    certain = {
        part.name: int(not part.initial_failure)
        for part in parts
        if _never_changes(part) and not influences.interacts(part.name)
    }
    for name in logic.order if certain else ():
        node = logic.nodes[name]
        if name in among and type(node) is Gate and (up := _decided(node, certain)) is not None:
            certain[name] = int(up)
    return certain


def _never_changes(part: Component) -> bool:
    is_left_alone = not (part.is_restored or part.needs)
    return is_left_alone and constant_rate(part.failure) == 0 and part.initial_failure in (0, 1)


def _decided(gate: Gate, certain: dict[str, int]) -> bool | None:
    """Whether it is up, if that is the same for every state of its other inputs."""
    fewest_up = sum(certain.get(name, 0) for name in gate.inputs)
    most_up = sum(certain.get(name, 1) for name in gate.inputs)
    if most_up < gate.need or fewest_up > gate.upper:
        return gate.negated
    if fewest_up >= gate.need and most_up <= gate.upper:
        return not gate.negated
    return None
