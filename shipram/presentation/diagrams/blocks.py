"""The reliability block diagram of a function: it is up while a path runs from left to right.

A sheet has *stages* in series. A stage is one block, or branches in parallel of a few blocks each.
All that lies deeper is folded into one block, and gets a sheet of its own.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from shipmodel.errors import NotComputable, listed, plural
from shipmodel.model.capacity import Reaches
from shipmodel.model.logic import Logic
from shipmodel.model.names import is_helper
from shipmodel.model.parts import Component, Gate, Hold, Latch, Need, OutsidePhases, Spare, Standby
from shipmodel.model.scenario import Scenario
from shipram.presentation.diagrams import graphviz
from shipram.presentation.diagrams.drawing import (
    PAGE_HEIGHT,
    PAGE_WIDTH,
    Box,
    Drawing,
    Marks,
    paragraph,
)
from shipram.presentation.diagrams.folding import (
    Sheets,
    count_of,
    parts_in,
    shown_name,
    unfold,
    uses_of_modules,
)

_MOST_INLINE, _MOST_IN_BRANCH, _DEEPEST = 4, 3, 4  # stages, blocks, and levels of functions
_GAP, _MARGIN, _ROW_GAP = 12.0, 14.0, 22.0


class _Block(NamedTuple):
    box: Box
    opens: tuple[str, ...] = ()  # the functions that it leaves to other sheets


class _Stage(NamedTuple):
    branches: list[list[_Block]]
    rule: str = ""


def fits_blocks(logic: Logic, top: str) -> bool:
    """Whether all logic under `top` is of the kind in which a failure can only do harm."""
    nodes = (logic.nodes[name] for name in logic.support([top]))
    return not any(isinstance(n, Latch) or not getattr(n, "is_monotone", True) for n in nodes)


def block_diagram(scenario: Scenario, top: str, marks: Marks, most: int) -> Sheets:
    """Raises NotComputable for logic with negation or priority."""
    if not fits_blocks(scenario.logic, top):
        raise NotComputable("blocks cannot show negation or priority gates; draw the tree instead")
    structure = _Structure(scenario, top, marks)

    def draw(name: str) -> tuple[list[Drawing], list[str]]:
        stages = structure.stages(name, 0)
        blocks = (block for stage in stages for branch in stage.branches for block in branch)
        return list(_pages(stages)), [each for block in blocks for each in block.opens]

    return unfold(scenario, top, draw, most)


class _Structure:
    def __init__(self, scenario: Scenario, top: str, marks: Marks) -> None:
        self.scenario = scenario
        self.logic = scenario.logic
        self.voyage = scenario.voyage
        self.marks = marks
        self.below = self.logic.support([top])
        self.uses = uses_of_modules(scenario)
        self.in_loops = {name for step in self.logic.steps if step[1:] for name in step}
        self.in_loops |= {name for name, users in self.logic.users.items() if name in users}

    def stages(self, name: str, depth: int) -> list[_Stage]:
        """The insides of a node."""
        node = self.logic.nodes[name]
        if isinstance(node, Component):
            return [_Stage([[self._block(each)]]) for each in self._line_of_supply(node)]
        if self._is_one_block(name):
            return [_Stage([[self._block(name)]])]
        if type(node) is Gate and node.need == len(node.inputs):
            return [stage for each in node.inputs for stage in self._in_series(each, depth + 1)]
        branches = [self._branch(each, depth + 1) for each in node.inputs]
        return [_Stage(branches, _rule(node) if is_helper(name) else f"{name}: {_rule(node)}")]

    def _is_one_block(self, name: str) -> bool:
        return name in self.logic.modes or isinstance(
            self.logic.nodes[name], Reaches | OutsidePhases
        )

    def _is_plain(self, need: Need) -> bool:
        """Whether it has one supplier, which needs nothing or feeds nothing else."""
        name, *others = need.suppliers
        supplier = self.logic.nodes[name]
        if others or not isinstance(supplier, Component) or name in self.in_loops:
            return False
        return not supplier.needs or len(self.logic.users[name]) == 1

    def _line_of_supply(self, part: Component) -> list[str]:
        """The suppliers that stand in series with it, the farthest first; and last itself."""
        line, pending = [], [part.name]
        while pending:
            line.append(pending.pop())
            needs = self.logic.components[line[-1]].needs
            pending += (need.suppliers[0] for need in needs if self._is_plain(need))
        return list(dict.fromkeys(reversed(line)))

    def _inline(self, name: str, depth: int) -> list[_Stage] | None:
        """None if it is always folded: a module, or logic that serves in several places."""
        if name in self.logic.functions and not self._is_one_block(name):
            is_shared = sum(user in self.below for user in self.logic.users[name]) > 1
            if name in self.uses or is_shared or depth > _DEEPEST:
                return None
        return self.stages(name, depth)

    def _in_series(self, name: str, depth: int) -> list[_Stage]:
        stages = self._inline(name, depth)
        if stages and (len(stages) <= _MOST_INLINE or name in self.logic.components):
            return stages
        return [_Stage([[self._block(name)]])]

    def _branch(self, name: str, depth: int) -> list[_Block]:
        stages = self._inline(name, depth)
        if stages and not any(stage.rule for stage in stages):
            if len(stages) <= _MOST_IN_BRANCH or name in self.logic.components:
                return [stage.branches[0][0] for stage in stages]
        return [self._block(name)]

    def _block(self, name: str) -> _Block:
        logic, node = self.logic, self.logic.nodes[name]
        if isinstance(node, OutsidePhases):
            assert self.voyage
            phases = dict.fromkeys(self.voyage.phases[i].name for i in node.phases)
            return _Block(Box.around(f"not in {listed(list(phases), last_word='or')}"))
        parts = parts_in(self.scenario, name)
        shade = self.marks.shade(parts)
        if isinstance(node, Reaches):
            return _Block(Box.around(shown_name(name), ["meets its demand"], shade))
        if name in logic.functions and name not in logic.modes:
            count = count_of(self.scenario, parts)
            return _Block(Box.around(shown_name(name), [count], shade, is_folded=True), (name,))
        notes = [plural(len(logic.modes[name]), "mode")] if name in logic.modes else []
        needs = [
            need
            for need in (node.needs if isinstance(node, Component) else ())
            if not (is_helper(need.commodity) or self._is_plain(need))
        ]
        notes += (f"{need.commodity} from {listed(need.suppliers, 2, 'or')}" for need in needs)
        opens = tuple(self._modules_that_supply(name))
        return _Block(Box.around(name, [*notes, self.marks.note(name)], shade), opens)

    def _modules_that_supply(self, name: str) -> Iterator[str]:
        """The functions at which its lines of supply begin."""
        logic, pending, seen = self.logic, [name], {name}
        while pending:
            node = logic.nodes[pending.pop()]
            if isinstance(node, Component):
                pending += (each for each in reversed(node.inputs) if each not in seen)
                seen.update(node.inputs)
            elif not (is_helper(node.name) or node.name in logic.modes):
                yield node.name


def _rule(node: object) -> str:
    match node:
        case Hold():
            return f"held up for {node.time:g} h"
        case Standby():
            return f"{node.need} of {len(node.inputs)}, standby"
        case Spare():
            return f"1 of {len(node.inputs)}, spares in turn"
        case Gate():
            return f"{node.need} of {len(node.inputs)}"
    raise TypeError(node)


def _drawn(stage: _Stage) -> tuple[Drawing, float]:
    """A stage, and the height at which the path enters and leaves it."""
    longest = max(map(len, stage.branches))
    sizes, edges = [(1.0, 1.0)], []
    firsts = []
    for branch in stage.branches:
        firsts.append(len(sizes))
        edges.append(graphviz.Edge(0, len(sizes)))
        edges += (graphviz.Edge(len(sizes) + i, len(sizes) + i + 1) for i in range(longest - 1))
        tallest = max(block.box.height for block in branch)
        # Empty places fill a short branch, and all in it count as equally tall, so it is straight.
        widths = [block.box.width for block in branch] + [1.0] * (longest - len(branch))
        sizes += ((width, tallest) for width in widths)
    placed = graphviz.place(sizes, edges, across=True, gaps=(8.0, 6.0), in_order=True)
    levels = sorted(placed.centres[first][1] for first in firsts)
    if levels != [placed.centres[first][1] for first in firsts]:  # dot may count from the bottom
        levels = [placed.height - placed.centres[first][1] for first in firsts]
    is_parallel = len(stage.branches) > 1
    left, right = (0.0, placed.width + 9.0) if is_parallel else (9.0, placed.width)
    body = Drawing(right - left, placed.height)
    for branch, first, y in zip(stage.branches, firsts, levels, strict=True):
        body.connect((0.0, y), (body.width, y))
        for (box, _), (x, _) in zip(branch, placed.centres[first:], strict=False):
            body.boxes.append(box.at(x - left - box.width / 2, y - box.height / 2))
    for x in (0.0, body.width) if is_parallel else ():
        body.connect((x, min(levels)), (x, max(levels)))
    rule = paragraph(stage.rule, width=max(body.width, 100.0))
    whole = Drawing(max(body.width, rule.width))
    whole.place(rule, (whole.width - rule.width) / 2, 0.0)
    x, y = (whole.width - body.width) / 2, whole.height + 2.0 if stage.rule else 0.0
    whole.place(body, x, y)
    axis = y + (min(levels) + max(levels)) / 2
    whole.connect((0.0, axis), (x, axis))
    whole.connect((x + body.width, axis), (whole.width, axis))
    return whole, axis


def _rows(stages: Sequence[_Stage]) -> Iterator[list[tuple[Drawing, float]]]:
    row: list[tuple[Drawing, float]] = []
    width = 2 * _MARGIN
    for drawing, axis in map(_drawn, stages):
        if row and width + drawing.width > PAGE_WIDTH:
            yield row
            row, width = [], 2 * _MARGIN
        row.append((drawing, axis))
        width += drawing.width + _GAP
    yield row


def _pages(stages: Sequence[_Stage]) -> Iterator[Drawing]:
    """The path goes on from the end of one row to the start of the next."""
    page, end = Drawing(), None
    for row in _rows(stages):
        above = max(axis for _, axis in row)
        height = above + max(drawing.height - axis for drawing, axis in row)
        if end and page.height + _ROW_GAP + height > PAGE_HEIGHT:
            yield page
            page, end = Drawing(), None
        top = page.height + _ROW_GAP if end else 0.0
        y, x = top + above, _MARGIN
        if end:
            between = top - _ROW_GAP / 2
            page.connect(end, (end[0], between), (0.0, between), (0.0, y))
        page.connect((0.0, y), (x, y))
        for drawing, axis in row:
            page.place(drawing, x, y - axis)
            x += drawing.width + _GAP
            page.connect((x - _GAP, y), (x, y))
        end = x, y
        page.width = max(page.width, x)
    yield page
