"""The logic read from the side of failure: the events of a fault tree, and their gates."""

from typing import NamedTuple

from shipmodel.errors import listed
from shipmodel.model.capacity import Reaches
from shipmodel.model.laws import Probability
from shipmodel.model.names import is_helper
from shipmodel.model.parts import Component, Gate, Hold, Latch, OutsidePhases, Spare, Standby
from shipmodel.model.scenario import Scenario
from shipram.presentation.diagrams.drawing import Shape
from shipram.presentation.diagrams.folding import shown_name


class Event(NamedTuple):
    """Something that may go wrong. `node` is the one that it is about, if any.

    `inputs` are the names of nodes that are down, or events that have no node of their own. `text`
    stands in the symbol of its gate.
    """

    title: str
    shape: Shape
    inputs: tuple["str | Event", ...] = ()
    node: str | None = None
    note: str = ""
    text: str = ""
    is_negated: bool = False


def event_of(scenario: Scenario, name: str) -> Event:
    """That this node is down."""
    node, title = scenario.logic.nodes[name], shown_name(name)
    match node:
        case Component():
            return _of_component(scenario, node)
        case Hold():
            return Event(title, Shape.INHIBIT, node.inputs, name, f"after {node.time:g} h")
        case Spare():
            return Event(title, Shape.AND, node.inputs, name, "spares in turn")
        case Reaches():
            return Event(title, Shape.INHIBIT, node.inputs, name, "below its demand")
        case OutsidePhases():
            assert scenario.voyage
            phases = dict.fromkeys(scenario.voyage.phases[i].name for i in node.phases)
            return Event(f"in {listed(list(phases), last_word='or')}", Shape.HOUSE)
        case Gate():
            return _of_priority_gate(scenario, node) or _of_gate(scenario, node)
    return Event(title, Shape.UNDEVELOPED, node=name)


def _of_component(scenario: Scenario, part: Component) -> Event:
    if not part.needs:
        return _own_failure(part, part.name)
    causes: list[str | Event] = []
    if part.name not in scenario.logic.members:
        causes.append(_own_failure(part, f"{part.name} fails"))
    # A tree cannot hold a loop, so a member of one is followed only to its sources outside it.
    loop = next(step for step in scenario.logic.steps if part.name in step)
    for need in part.needs:
        sources = tuple(
            Event(f"none from {name}", Shape.UNDEVELOPED, note="supply loop")
            if name in loop
            else name
            for name in need.suppliers
        )
        causes.append(
            Event(f"no {need.commodity}", Shape.AND, sources) if sources[1:] else sources[0]
        )
    return Event(part.name, Shape.OR, tuple(causes), part.name)


def _own_failure(part: Component, title: str) -> Event:
    if part.is_house_event:
        note = "true" if part.is_true_house_event else "false"
        return Event(title, Shape.HOUSE, node=part.name, note=note)
    note = f"p = {part.failure.value:.3g}" if isinstance(part.failure, Probability) else ""
    return Event(title, Shape.BASIC, node=part.name, note=note)


def _of_gate(scenario: Scenario, gate: Gate) -> Event:
    """A gate counts the inputs that are up. Its event counts those that are down."""
    count = len(gate.inputs)
    event = Event(shown_name(gate.name), Shape.OR, gate.inputs, gate.name)
    if gate.is_monotone:
        fewest = count - gate.need + 1
        if fewest > count:  # as for a mode that only derates
            return event._replace(shape=Shape.HOUSE, inputs=(), note="never")
        if isinstance(gate, Standby):
            event = event._replace(note="standby")
        if fewest == 1:
            return event
        if fewest == count:
            return event._replace(shape=Shape.AND)
        return event._replace(text=f"{fewest}/{count}")
    # With so many inputs down, it is down if it is negated, and else up.
    fewest, most = count - gate.upper, count - gate.need
    if gate.negated and (fewest, most) == (0, 0):
        return event._replace(is_negated=True, note="not" if count == 1 else "none of these")
    if gate.negated and (fewest, most) == (0, count - 1):
        return event._replace(shape=Shape.AND, is_negated=True, note="not all of these")
    between = f"exactly {most}" if fewest == most else f"{fewest} to {most}"
    note = f"{'' if gate.negated else 'not '}{between} of these"
    return event._replace(is_negated=not gate.negated, note=note, text="=")


def _of_priority_gate(scenario: Scenario, gate: Gate) -> Event | None:
    """The reader has spelt it with a latch. Here it gets its own symbol back."""
    nodes = scenario.logic.nodes
    *needed, last = gate.inputs
    if not (is_helper(last) and any(isinstance(nodes[each], Latch) for each in nodes[last].inputs)):
        return None
    if len(needed) > 1:
        return Event(gate.name, Shape.PRIORITY_AND, tuple(needed), gate.name, "in this order")
    (latch,) = nodes[last].inputs
    (in_order,) = nodes[latch].inputs
    others = (nodes[pair].inputs[1] for pair in nodes[in_order].inputs)
    return Event(
        gate.name, Shape.OR, (*needed, *others), gate.name, "the first, before the others", "<"
    )
