"""Drawings of a system: its logic or supply network, its layout, and its chain."""

import math
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np
from matplotlib import cm, colors, patches

from analytic.listing import ChainListing
from shipmodel.derived.capacity import main_capacities
from shipmodel.errors import NotComputable
from shipmodel.model.names import is_helper, visible
from shipmodel.model.parts import Gate, Hold, OutsidePhases, Spare, Standby
from shipmodel.model.scenario import Scenario
from shipram.presentation.figures.style import BLUE, COLOUR_MAP, GREY, ORANGE, legend, series, short
from shipram.presentation.wording import with_unit

MOST_NODES = 90
Position = dict[Any, tuple[float, float]]


def in_columns(graph: nx.DiGraph, columns: Mapping[Any, int] | None = None) -> Position:
    """Places from left to right along the edges.

    Each node stands beside its first user, in the order in which users list them.
    """
    if columns is None:
        loops = nx.condensation(graph).reverse()
        steps = list(nx.topological_generations(loops))
        depth = {
            loop: len(steps) - 1 - i for i, generation in enumerate(steps) for loop in generation
        }
        columns = {node: depth[loops.graph["mapping"][node]] for node in graph}
    upstream = nx.DiGraph(
        [
            *(("", node) for node in sorted(graph, key=lambda node: -columns[node])),
            *graph.reverse().edges,
        ]
    )
    members = defaultdict(list)
    for node in list(nx.dfs_preorder_nodes(upstream, ""))[1:]:
        members[columns[node]].append(node)
    return {
        node: (x, 1 - (i + 0.5) / len(nodes))
        for x, nodes in members.items()
        for i, node in enumerate(nodes)
    }


def tallest_column(graph: nx.DiGraph) -> int:
    """The most nodes that `in_columns` puts above each other."""
    return max(Counter(x for x, _ in in_columns(graph).values()).values())


def _boxes(
    ax: Any, position: Position, texts: Mapping[Any, str], fills: Mapping[Any, Any]
) -> dict[Any, Any]:
    boxes = {}
    for node, (x, y) in position.items():
        fill = colors.to_rgb(fills.get(node, "white"))
        ink = "black" if np.dot(fill, (0.3, 0.59, 0.11)) > 0.5 else "white"
        frame = {
            "boxstyle": "round,pad=0.3",
            "facecolor": fill,
            "edgecolor": GREY,
            "linewidth": 0.7,
        }
        # Arrows lie between: they need a drawn box to end at, and must not cover the text.
        for layer in (5, 3):
            boxes[node] = ax.text(
                x,
                y,
                texts[node],
                ha="center",
                va="center",
                fontsize=7.5,
                color=ink,
                bbox=frame,
                zorder=layer,
            )
    ax.set(xlim=(-0.5, max(x for x, _ in position.values()) + 0.5), ylim=(0, 1))
    ax.axis("off")
    return boxes


def _arrow(ax: Any, source: Any, target: Any, bend: float, style: Mapping[str, Any]) -> None:
    ends = {
        "patchA": source.get_bbox_patch(),
        "patchB": target.get_bbox_patch(),
        "connectionstyle": f"arc3,rad={bend}",
    }
    arrow = patches.FancyArrowPatch(
        source.get_position(),
        target.get_position(),
        arrowstyle="-|>",
        mutation_scale=9,
        **ends,
        **style,
    )
    arrow.set(zorder=4, linewidth=0.8, in_layout=False)
    ax.add_artist(arrow)


def network(ax: Any, graph: nx.DiGraph, availability: Mapping[str, float]) -> None:
    """Nodes may carry a `text`, and edges `commodities`."""
    if len(graph) > MOST_NODES:
        raise NotComputable(
            f"a diagram of {len(graph)} boxes would be unreadable; the most is {MOST_NODES}"
        )
    position = in_columns(graph)
    room = max(12, 110 // (1 + int(max(x for x, _ in position.values()))))
    texts = {
        node: f"{short(node, room)}\n{graph.nodes[node].get('text', '')}".strip() for node in graph
    }
    fills = {}
    if availability:
        scale = cm.ScalarMappable(
            colors.Normalize(min(availability.values()) - 1e-9, max(availability.values())),
            COLOUR_MAP,
        )
        fills = {
            node: tuple(scale.to_rgba(np.array([value]))[0]) for node, value in availability.items()
        }
        texts |= {
            node: f"{texts[node]}\n{100 * value:.4g} %"
            for node, value in availability.items()
            if node in texts
        }
        ax.figure.colorbar(
            scale, ax=ax, label="availability", shrink=min(1, 3 / ax.figure.get_figheight())
        )
    boxes = _boxes(ax, position, texts, fills)
    kinds: list[str] = []
    for source, target, commodities in graph.edges(data="commodities", default=[None]):
        for i, commodity in enumerate(commodities):
            if commodity and commodity not in kinds:
                kinds.append(commodity)
                ax.plot([], [], label=commodity, **series(len(kinds) - 1))
            bend = 0.12 * i + (0 if position[target][0] - position[source][0] == 1 else 0.2)
            style = series(kinds.index(commodity)) if commodity else {"color": GREY}
            _arrow(ax, boxes[source], boxes[target], bend, style)
    if kinds:
        ax.legend(
            ax.lines,
            [short(kind) for kind in kinds],
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            ncols=5,
        )


def supply_graph(names: Iterable[str], edges: Iterable[Sequence[str]]) -> nx.DiGraph:
    """The graph of these (from, to, commodity), with each edge's `commodities`."""
    graph = nx.DiGraph()
    graph.add_nodes_from(names)
    for source, target, commodity in edges:
        graph.add_edge(source, target)
        graph.edges[source, target].setdefault("commodities", []).append(commodity)
    return graph


def _rule(function: Any) -> str:
    if isinstance(function, Hold):
        return f"holds {function.time:g} h"
    if isinstance(function, Standby | Spare):
        return f"standby, needs {function.need}" if isinstance(function, Standby) else "spare gate"
    if (
        not isinstance(function, Gate)
        or not function.is_monotone
        or any(is_helper(n) for n in function.inputs)
    ):
        return "gate"
    count = len(function.inputs)
    return (
        f"needs all of {count}"
        if function.need == count > 1
        else f"needs {function.need} of {count}"
    )


def logic_graph(scenario: Scenario) -> nx.DiGraph:
    """In a large system, components that feed just one function are folded into its box."""
    logic = scenario.logic
    edges = (
        (source, part.name, need.commodity)
        for part in scenario.components
        for need in part.needs
        for source in need.suppliers
        if not is_helper(source)
    )
    graph = supply_graph(logic.components, edges)
    graph.add_edges_from((part.name, part.mode_of) for part in scenario.components if part.mode_of)
    named = [name for name in logic.functions if not is_helper(name)]
    drawn = logic.support([*named, *(each.node for each in main_capacities(scenario))])
    by_phase = {
        visible(function.name)
        for function in scenario.functions
        if isinstance(function, OutsidePhases)
    }
    for function in (function for function in scenario.functions if function.name in drawn):
        graph.add_edges_from(
            (visible(n), visible(function.name))
            for n in function.inputs
            if visible(n) != visible(function.name)
        )
        if not is_helper(function.name):
            graph.add_node(
                function.name, text="by phase" if function.name in by_phase else _rule(function)
            )
    for capacity in (each for each in scenario.capacities if each.name in graph):
        full = with_unit(f"{capacity.in_units(capacity.full):g}", capacity.unit)
        graph.add_node(capacity.name, text=f"gives up to {full}")
    if len(graph) > 40:
        _fold_parts(graph, scenario)
    return graph


def _fold_parts(graph: nx.DiGraph, scenario: Scenario) -> None:
    logic = scenario.logic
    for function in [name for name in graph if name in logic.functions]:
        inputs = logic.functions[function].inputs
        leaves = [name for name in inputs if name in logic.components and graph.degree[name] == 1]
        if len(leaves) > 1:
            graph.remove_nodes_from(leaves)
            graph.nodes[function]["text"] += f"\n({len(leaves)} parts)"


def layout(ax: Any, scenario: Scenario, gains: Mapping[str, float], fatal: Iterable[str]) -> None:
    """Seen from the side, the bow to the right and one lane above another.

    Darker compartments matter more.
    """
    assert scenario.layout
    cells = dict(scenario.layout.cells)
    routed = [route.name for route in scenario.layout.routes]
    zones, lanes, decks = (1 + max(place[i] for place in cells.values()) for i in range(3))
    centre = {
        name: np.array([zone, deck + (lanes - 1 - lane) * (decks + 0.5)])
        for name, (zone, lane, deck) in cells.items()
    }
    most = max(gains.values(), default=0.0) or 1.0
    fatal = set(fatal)
    size = min(7.0, 70 / zones)
    for name, (x, y) in centre.items():
        shade = colors.to_rgba(ORANGE, 0.5 * max(gains.get(name, 0.0), 0.0) / most)
        cell = patches.Rectangle((x - 0.5, y - 0.5), 1, 1, facecolor=shade, edgecolor="#bbbbbb")
        if name in fatal:
            cell.set(edgecolor="black", linewidth=2, zorder=1.5)
        ax.add_patch(cell)
        ax.text(x - 0.46, y - 0.46, name, fontsize=size - 1, color="#555555", va="bottom")
        units = [
            textwrap.fill(short(c.name, 24).replace("_", " "), 11)
            for c in scenario.components
            if name in c.compartments and c.name not in routed
        ]
        ax.text(
            x,
            y + 0.46,
            "\n".join(units),
            fontsize=size,
            ha="center",
            va="top",
            weight="bold",
            zorder=5,
        )
    for number, name in enumerate(routed):
        path = scenario.logic.components[name].compartments
        apart = 0.4 * ((number + 0.5) / len(routed) - 0.5)  # so that routes do not hide each other
        points = np.array([centre[place] for place in path]) + apart - (0, 0.1)
        named = {"label": name} if len(routed) <= 20 else {}
        ax.plot(*points.T, linewidth=1.2, markevery=[0, -1], **series(number, marked=True), **named)
    ax.set(xlim=(-0.6, zones - 0.4), ylim=(-0.6, lanes * (decks + 0.5) - 0.9))
    ax.axis("off")
    legend(ax)


def chain_graph(chain: ChainListing) -> tuple[nx.DiGraph, Position]:
    """The states and transitions, in columns by the fewest steps from the start."""
    if len(chain.states) > 40:
        raise NotComputable(
            f"a diagram of {len(chain.states):,} states would be unreadable; the most is 40"
        )
    graph = nx.from_scipy_sparse_array(chain.matrix, create_using=nx.DiGraph)
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    steps = nx.multi_source_dijkstra_path_length(
        graph, set(np.flatnonzero(chain.initial).tolist()), weight=lambda *_: 1
    )
    return graph, in_columns(graph, {state: steps.get(state, 0) for state in graph})


def transitions(ax: Any, chain: ChainListing) -> None:
    """A box for each state, and an arrow for each transition."""
    graph, position = chain_graph(chain)
    name, up = list(chain.up.items())[-1]
    texts = {state: textwrap.fill(short(text, 90), 18) for state, text in enumerate(chain.states)}
    boxes = _boxes(ax, position, texts, {state: "#f3c7a5" for state in graph if not up[state]})
    for source, target, rate in graph.edges(data="weight"):
        colour = BLUE if position[target][0] <= position[source][0] else "black"
        bend = 0.04 * max(position.values())[0] + 0.02
        _arrow(ax, boxes[source], boxes[target], bend, {"color": colour})
        if graph.number_of_edges() <= 24:
            (x, y), (u, v) = position[source], position[target]
            if u != x:
                offset = (0.0, -math.copysign(9 * abs(u - x), u - x))
            else:
                offset = (math.copysign(9, v - y), 0.0)
            place = ((x + u) / 2, (y + v) / 2)
            paper = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
            ax.annotate(
                f"{rate:.3g}",
                place,
                offset,
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize=7,
                color=colour,
                bbox=paper,
                zorder=5,
            )
    ax.set_title(
        f"{'Chances per step' if chain.discrete else 'Rates per hour'}; shaded: "
        f"{short(name)} is down"
    )
