"""Diagrams of boxes and arrows: the supply network, the flows of capacities, and a chain."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from analytic.listing import ChainListing
from shipmodel.errors import NotComputable
from shipmodel.model.capacity import Capacity, Flow, full_amounts
from shipmodel.model.names import is_helper, visible
from shipmodel.model.scenario import Scenario
from shipram.presentation.diagrams import graphviz
from shipram.presentation.diagrams.drawing import (
    LINE_HEIGHT,
    PAGE_HEIGHT,
    PAGE_WIDTH,
    SMALL_FONT,
    Box,
    Drawing,
    Label,
    Line,
    Marks,
    one_below_another,
    paragraph,
    text_width,
    titled,
)
from shipram.presentation.diagrams.folding import count_of, parts_in
from shipram.presentation.wording import with_unit

_MOST_BOXES, _MOST_ARROWS = 300, 900  # dot takes long for more, and nobody could read them
_MOST_STATES, _MOST_RATES = 40, 60
_FORMS = {"sum": "the sum", "min": "the least", "max": "the most"}


class Arrow(NamedTuple):
    """Arrows of one `kind` share a colour and an entry in the key."""

    source: str
    target: str
    kind: str = ""
    label: str = ""


def network(title: str, boxes: Mapping[str, Box], arrows: Sequence[Arrow]) -> Drawing:
    """Across the page or down it, whichever fits better. Raises NotComputable if it is huge."""
    if len(boxes) > _MOST_BOXES or len(arrows) > _MOST_ARROWS:
        raise NotComputable(
            f"a diagram of {len(boxes):,} boxes and {len(arrows):,} arrows would be unreadable; "
            f"the most are {_MOST_BOXES} and {_MOST_ARROWS}"
        )
    number = {name: i for i, name in enumerate(boxes)}
    rooms = [
        (text_width(a.label, SMALL_FONT) + 4, LINE_HEIGHT) if a.label else None for a in arrows
    ]
    edges = [
        graphviz.Edge(number[arrow.source], number[arrow.target], room)
        for arrow, room in zip(arrows, rooms, strict=True)
    ]
    sizes = [(box.width, box.height) for box in boxes.values()]
    placed = min(
        (graphviz.place(sizes, edges, across=each, gaps=(24.0, 10.0)) for each in (True, False)),
        key=lambda each: max(each.width / PAGE_WIDTH, each.height / PAGE_HEIGHT, 1.0),
    )
    drawing = Drawing(placed.width, placed.height)
    for box, (x, y) in zip(boxes.values(), placed.centres, strict=True):
        drawing.boxes.append(box.at(x - box.width / 2, y - box.height / 2))
    kinds = list(dict.fromkeys(arrow.kind for arrow in arrows if arrow.kind))
    for arrow, route, room in zip(arrows, placed.routes, rooms, strict=True):
        series = kinds.index(arrow.kind) if arrow.kind else None
        drawing.lines.append(Line(route.points, route.tip, series))
        if route.label and room:
            x, y = route.label
            drawing.labels.append(Label(arrow.label, x - room[0] / 2 + 2, y - room[1] / 2))
    return titled(title, one_below_another([drawing, _key(kinds)], 8.0) if kinds else drawing)


def _key(kinds: Sequence[str]) -> Drawing:
    key, x, y = Drawing(), 0.0, 0.0
    for series, kind in enumerate(kinds):
        words = paragraph(kind, width=PAGE_WIDTH - 30)
        if x and x + 30 + words.width > PAGE_WIDTH:
            x, y = 0.0, key.height
        key.lines.append(Line(((x, y + 4.5), (x + 22, y + 4.5)), series=series))
        key.place(words, x + 26, y)
        x += words.width + 40
    return key


def supply_arrows(scenario: Scenario) -> list[Arrow]:
    """Who supplies whom with what."""
    return [
        Arrow(source, part.name, need.commodity)
        for part in scenario.components
        for need in part.needs
        if not is_helper(need.commodity)
        for source in need.suppliers
    ]


def supply_network(scenario: Scenario, marks: Marks) -> Drawing:
    """The components that need or give anything. Those of one module are folded into its box."""
    logic, arrows = scenario.logic, supply_arrows(scenario)
    if not arrows:
        raise NotComputable("no component has `needs`, so there is no supply network")
    use_of = {part.whole: part.origin.use for part in scenario.components if part.origin.use}

    def home(name: str) -> str:
        return use_of.get(name, name)

    between = (a._replace(source=home(a.source), target=home(a.target)) for a in arrows)
    arrows = list(dict.fromkeys(a for a in between if a.source != a.target)) or arrows
    boxes = {}
    for name in logic.in_file_order({end for arrow in arrows for end in arrow[:2]}):
        parts = parts_in(scenario, name)
        is_folded = name in logic.functions and name not in logic.modes
        note = count_of(scenario, parts) if is_folded else marks.note(name)
        boxes[name] = Box.around(name, [note], marks.shade(parts), is_folded)
    return network("The supply network", boxes, arrows)


def supply_shares(working: Mapping[str, float], edges: Iterable[Sequence[str]]) -> Drawing:
    """The network with each node's share of the time working. Darker ones are down for longer."""
    arrows = [Arrow(*edge) for edge in edges]
    marks = Marks({name: 1 - share for name, share in working.items()}, "")
    boxes = {}
    for name in dict.fromkeys(end for arrow in arrows for end in arrow[:2]) or working:
        notes = [f"{100 * working[name]:.4g} %"] if name in working else []
        boxes[name] = Box.around(name, notes, marks.shade([name]), is_folded=not notes)
    return network("The share of the time working; darker nodes are down for longer", boxes, arrows)


def capacity_flows(capacity: Capacity) -> Drawing:
    """How a capacity is made up, with what each step gives while everything is up."""
    full = full_amounts(capacity.flows)
    flows = {flow.name: flow for flow in capacity.flows}
    boxes: dict[str, Box] = {}
    arrows: list[Arrow] = []
    pending = [capacity.flows[-1]]
    while pending:
        flow = pending.pop()
        if flow.name not in boxes:
            amount = with_unit(f"{capacity.in_units(full[flow.name]):g}", capacity.unit)
            # A rated unit is one box, whatever helpers its failure modes have made of it.
            inputs = () if is_helper(flow.name) else flow.inputs
            notes = _how_made(flow, amount) if inputs else [amount]
            boxes[flow.name] = Box.around(visible(flow.name), notes)
            arrows += (Arrow(name, flow.name) for name in inputs)
            pending += (flows[name] for name in reversed(inputs))
    return network(f"The capacity {capacity.name}", boxes, arrows)


def _how_made(flow: Flow, amount: str) -> list[str]:
    return [f"{_FORMS[flow.form]}: {amount}", f"while {flow.when} is up" if flow.when else ""]


def transitions(chain: ChainListing) -> Drawing:
    """A box for each state, and an arrow for each transition."""
    if len(chain.states) > _MOST_STATES:
        raise NotComputable(
            f"a diagram of {len(chain.states):,} states would be unreadable; "
            f"the most is {_MOST_STATES}"
        )
    name, up = list(chain.up.items())[-1]
    boxes = {
        str(i): Box.around(state, shade=0.0 if up[i] else 0.6)
        for i, state in enumerate(chain.states)
    }
    matrix = chain.matrix.tocoo()
    moves = [
        m for m in zip(matrix.row, matrix.col, matrix.data, strict=True) if m[0] != m[1] and m[2]
    ]
    has_rates = len(moves) <= _MOST_RATES
    arrows = [
        Arrow(str(i), str(j), label=f"{rate:.3g}" if has_rates else "") for i, j, rate in moves
    ]
    what = "Chances per step" if chain.discrete else "Rates per hour"
    return network(f"{what if has_rates else 'Transitions'}; shaded: {name} is down", boxes, arrows)
