"""The fault tree of a function, from the top event down.

A sheet takes as many gates as fit a page. The others, and all modules, are folded into transfer
symbols. Where the events at the ends are many, those of one gate stand in a column.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field

from shipmodel.model.scenario import Scenario
from shipram.presentation.diagrams import graphviz
from shipram.presentation.diagrams.drawing import (
    PAGE_HEIGHT,
    PAGE_WIDTH,
    Box,
    Drawing,
    Marks,
    Shape,
    Symbol,
)
from shipram.presentation.diagrams.events import Event, event_of
from shipram.presentation.diagrams.folding import Sheets, unfold, uses_of_modules

_GATE, _END, _STEM = 22.0, 11.0, 5.0  # the sizes of symbols, and of the line to one
_RANK_GAP = 16.0
_COLUMN, _MOST_COLUMNS = 9, 4  # events in a column, and columns of one gate
_MOST_TRIES = 40  # of gates to open on one sheet


@dataclass(eq=False)
class _Twig:
    """An event on a sheet. It has `children` if its gate is drawn there."""

    event: Event
    children: list["_Twig"] = field(default_factory=list)

    @property
    def is_folded(self) -> bool:
        return bool(self.event.inputs) and not self.children

    def all(self) -> Iterator["_Twig"]:
        yield self
        for child in self.children:
            yield from child.all()


def fault_tree(scenario: Scenario, top: str, marks: Marks, most: int) -> Sheets:
    """Dependencies and constraints are no inputs of any gate, and are not shown."""
    return unfold(scenario, top, _Tree(scenario, marks).sheet, most)


class _Tree:
    def __init__(self, scenario: Scenario, marks: Marks) -> None:
        self.scenario = scenario
        self.marks = marks
        self.uses = uses_of_modules(scenario)
        self.opened: set[str] = set()  # on any sheet so far
        self.awaited: set[str] = set()  # folded on an earlier sheet, and so to get their own

    def sheet(self, name: str) -> tuple[list[Drawing], list[str]]:
        """The drawing of a node, and the nodes that it leaves to other sheets."""
        root, is_whole = self._grown(name, in_columns=False)
        if not is_whole:
            root, _ = self._grown(name, in_columns=True)
        twigs = list(root.all())
        self.opened.update(twig.event.node or "" for twig in twigs if twig.children)
        folded = (twig.event.node for twig in twigs if twig.is_folded)
        left = [node for node in folded if node and node not in self.opened]
        self.awaited.update(left)
        return [self._drawn(root, in_columns=not is_whole)], left

    def _open(self, twig: _Twig) -> None:
        """An input without a node of its own could not be found elsewhere, so it is opened too."""
        for each in twig.event.inputs:
            child = _Twig(event_of(self.scenario, each) if isinstance(each, str) else each)
            twig.children.append(child)
            if child.event.node is None:
                self._open(child)

    def _grown(self, name: str, in_columns: bool) -> tuple[_Twig, bool]:
        """Open gates level by level while they fit; and say whether all did."""
        root = _Twig(event_of(self.scenario, name))
        self._open(root)
        is_whole = self._fits(root, in_columns)
        closed = {name, *self.uses, *self.opened, *self.awaited}
        pending = deque(twig for twig in root.all() if twig.is_folded)
        tries = 0
        while pending and (is_whole or in_columns) and tries < _MOST_TRIES:
            twig = pending.popleft()
            if twig.event.node in closed:
                continue
            tries += 1
            closed.add(twig.event.node or "")
            self._open(twig)
            if self._fits(root, in_columns):
                pending += (each for each in twig.all() if each.is_folded)
            else:
                twig.children, is_whole = [], False
        return root, is_whole and not pending

    def _fits(self, root: _Twig, in_columns: bool) -> bool:
        drawing = self._drawn(root, in_columns)
        return drawing.width <= PAGE_WIDTH and drawing.height <= PAGE_HEIGHT

    def _box(self, twig: _Twig) -> Box:
        event, logic = twig.event, self.scenario.logic
        if event.node is None or twig.children:
            return Box.around(event.title, [event.note])
        if twig.is_folded:
            shade = self.marks.shade(logic.support([event.node], through_needs=False))
            return Box.around(event.title, (), shade, is_folded=True)
        notes = ", ".join(filter(None, [event.note, self.marks.note(event.node)]))
        return Box.around(event.title, [notes], self.marks.shade([event.node]))

    def _symbol(self, twig: _Twig, x: float, y: float) -> Symbol:
        event = twig.event
        if twig.children:
            return Symbol(event.shape, x, y, _GATE, event.text, event.is_negated)
        return Symbol(Shape.TRANSFER if twig.is_folded else event.shape, x, y, _END)

    def _upright(self, twig: _Twig) -> tuple[Drawing, float]:
        """An event over its symbol; and how far from the left the line to it comes down."""
        box, size = self._box(twig), _GATE if twig.children else _END
        middle, centre = box.width / 2, box.height + _STEM + size / 2
        drawing = Drawing(box.width, centre + size / 2, [box], [self._symbol(twig, middle, centre)])
        drawing.connect((middle, box.height), (middle, centre))
        return drawing, middle

    def _column(self, twigs: list[_Twig]) -> tuple[Drawing, float]:
        """The same for several events, which hang on one line with their symbols to the right."""
        drawing, y = Drawing(), 0.0
        boxes = [self._box(twig) for twig in twigs]
        symbols_at = 2 * _STEM + max(box.width for box in boxes) + _END / 2
        for twig, box in zip(twigs, boxes, strict=True):
            y = drawing.height + box.height / 2
            drawing.boxes.append(box.at(_STEM, drawing.height))
            drawing.symbols.append(self._symbol(twig, symbols_at, y))
            drawing.connect((0.0, y), (symbols_at, y))
            drawing.height += box.height + 3.0
        drawing.connect((0.0, 0.0), (0.0, y))
        drawing.width = symbols_at + _END / 2
        return drawing, 0.0

    def _pieces(
        self, root: _Twig, in_columns: bool
    ) -> tuple[list[tuple[Drawing, float]], list[graphviz.Edge]]:
        """What dot places, with every parent before its children."""
        pieces, edges = [self._upright(root)], []
        pending = deque([(root, 0)])
        while pending:
            twig, place = pending.popleft()
            keeps_order = twig.event.shape is Shape.PRIORITY_AND or twig.event.text == "<"
            ends = [child for child in twig.children if not child.children]
            if not in_columns or keeps_order or len(ends) < 2:
                ends = []
            columns = min(math.ceil(len(ends) / _COLUMN), _MOST_COLUMNS)
            for i in range(columns):
                edges.append(graphviz.Edge(place, len(pieces)))
                first, end = (len(ends) * k // columns for k in (i, i + 1))
                pieces.append(self._column(ends[first:end]))
            for child in twig.children:
                if child.children or not ends:
                    edges.append(graphviz.Edge(place, len(pieces)))
                    pending.append((child, len(pieces)))
                    pieces.append(self._upright(child))
        return pieces, edges

    def _drawn(self, root: _Twig, in_columns: bool) -> Drawing:
        pieces, edges = self._pieces(root, in_columns)
        sizes = [(piece.width, piece.height) for piece, _ in pieces]
        placed = graphviz.place(sizes, edges, across=False, gaps=(_RANK_GAP, 10.0), in_order=True)
        # dot centres the pieces of a rank, and a tree hangs them from its top.
        tops: dict[float, float] = {}
        for (_, y), (_, height) in zip(placed.centres, sizes, strict=True):
            tops[y] = min(tops.get(y, math.inf), y - height / 2)
        sheet, heads = Drawing(), []
        for (piece, entry), (x, y) in zip(pieces, placed.centres, strict=True):
            sheet.place(piece, x - piece.width / 2, tops[y])
            heads.append((x - piece.width / 2 + entry, tops[y]))
        for parent, child, _ in edges:
            (x, y), (child_x, child_y) = heads[parent], heads[child]
            centre = y + sizes[parent][1] - _GATE / 2
            bar = child_y - _RANK_GAP / 2 + (2.0 if parent % 2 else -2.0)  # neighbours stay apart
            sheet.connect((x, centre), (x, bar), (child_x, bar), (child_x, child_y))
        return sheet
