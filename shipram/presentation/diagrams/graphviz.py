"""Layout by Graphviz's dot.

It is told only sizes and numbers, so no name of the user's can be read as its markup.
"""

from collections.abc import Sequence
from typing import NamedTuple

import pygraphviz

from shipram.presentation.diagrams.drawing import Point

_INCH = 72.0  # points


class Edge(NamedTuple):
    """Nodes are known by their positions. `label` is the size of the room for one."""

    source: int
    target: int
    label: Point | None = None


class Route(NamedTuple):
    """An edge's Bézier points, the tip of its arrow, and the centre of its label."""

    points: tuple[Point, ...]
    tip: Point
    label: Point | None


class Placement(NamedTuple):
    """The centre of each node, and the route of each edge."""

    width: float
    height: float
    centres: list[Point]
    routes: list[Route]


def place(
    sizes: Sequence[Point],
    edges: Sequence[Edge],
    *,
    across: bool,
    gaps: Point,
    in_order: bool = False,
) -> Placement:
    """Nodes of these sizes in ranks, `across` the page or else down it.

    `gaps` are those between ranks and within one. With `in_order`, the targets of each node keep
    the order of its edges.
    """
    graph = pygraphviz.AGraph(directed=True, strict=False)
    graph.graph_attr.update(
        rankdir="LR" if across else "TB", ranksep=gaps[0] / _INCH, nodesep=gaps[1] / _INCH
    )
    if in_order:
        graph.graph_attr["ordering"] = "out"
    graph.node_attr.update(shape="box", fixedsize="true", label="")
    graph.edge_attr.update(arrowsize="0.6")
    for i, (width, height) in enumerate(sizes):
        graph.add_node(i, width=width / _INCH, height=height / _INCH)
    for i, edge in enumerate(edges):
        room = {"label": _empty_label(*edge.label)} if edge.label else {}
        graph.add_edge(edge.source, edge.target, key=str(i), **room)
    graph.layout(prog="dot")
    left, bottom, right, top = map(float, graph.graph_attr["bb"].split(","))

    def point(text: str) -> Point:
        x, y = map(float, text.split(",")[-2:])
        return x - left, top - y

    routes = []
    for i, edge in enumerate(edges):
        found = graph.get_edge(edge.source, edge.target, key=str(i)).attr
        tip, *points = map(point, found["pos"].split())  # as "e,x,y x,y x,y ..."
        routes.append(Route(tuple(points), tip, point(found["lp"]) if edge.label else None))
    centres = [point(graph.get_node(i).attr["pos"]) for i in range(len(sizes))]
    return Placement(right - left, top - bottom, centres, routes)


def _empty_label(width: float, height: float) -> str:
    size = f'WIDTH="{width + 1:.0f}" HEIGHT="{height + 1:.0f}"'
    return f'<<TABLE BORDER="0" CELLPADDING="0" CELLSPACING="0"><TR><TD {size}></TD></TR></TABLE>>'
