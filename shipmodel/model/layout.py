"""Compartments on a grid of decks and zones, and routes through them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import networkx as nx

Place = tuple[int, int, int]  # zone, lane and deck, from 0


@dataclass(frozen=True)
class Route:
    """A connection through its stops.

    Each is a compartment, or a component that stands for its first compartment.
    """

    name: str
    stops: tuple[str, ...]


@dataclass(frozen=True)
class Layout:
    """Each compartment's place in the grid, and the connections that are routed through it."""

    cells: tuple[tuple[str, Place], ...]
    routes: tuple[Route, ...] = ()

    @cached_property
    def graph(self) -> "nx.Graph":
        """Which compartments adjoin."""
        import networkx as nx

        graph = nx.Graph()
        names = {place: name for name, place in self.cells}
        graph.add_nodes_from(names.values())
        # This order breaks ties: lengthwise, across, then vertical.
        for step in ((1, 0, 0), (0, 1, 0), (0, 0, 1)):
            for name, (zone, lane, deck) in self.cells:
                if other := names.get((zone + step[0], lane + step[1], deck + step[2])):
                    graph.add_edge(name, other)
        return graph

    def path(self, stops: Sequence[str]) -> tuple[str, ...] | None:
        """The compartments of a shortest way through these ones, in order and with repeats.

        None if there is none.
        """
        import networkx as nx

        path = [stops[0]]
        for stop in stops[1:]:
            distance = nx.single_source_shortest_path_length(self.graph, stop)
            if path[-1] not in distance:
                return None
            while path[-1] != stop:
                path.append(min(self.graph[path[-1]], key=lambda place: distance[place]))
        return tuple(path)
