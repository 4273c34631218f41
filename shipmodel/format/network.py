"""The `network` key: components and their needs from supply edges, with rates from focus points (Mooren 2018)."""

from collections.abc import Callable
from pathlib import Path

import networkx as nx

from shipmodel.errors import Where
from shipmodel.format.draft import TABLE_OPTIONS, Draft
from shipmodel.readers.document import Node
from shipmodel.readers.table import Table, plain_words, read_table

Edge = tuple[list[str], Where]  # from, to and commodity; or a node alone
_COLUMNS = {
    "from": ("from", "source", "supplier"),
    "to": ("to", "target", "consumer"),
    "commodity": ("commodity", "carries", "type"),
}


def _neighbour_degree(graph: nx.DiGraph) -> dict[str, int]:
    undirected = graph.to_undirected()
    return {node: sum(undirected.degree[other] for other in undirected[node]) for node in graph}


def _combined_connectivity(graph: nx.DiGraph) -> dict[str, int]:
    return {node: len(nx.descendants(graph, node)) + len(nx.ancestors(graph, node)) + 1 for node in graph}


SCORES: dict[str, Callable[[nx.DiGraph], dict[str, int]]] = {
    "neighbour_degree": _neighbour_degree,
    "combined_connectivity": _combined_connectivity,
}


def expand_network(node: Node, draft: Draft) -> None:
    keys = node.fields(["edges"], ["where", "failure", "repair", "focus", *TABLE_OPTIONS])
    graph, needs, places = nx.DiGraph(), dict[str, dict[str, list[str]]](), dict[str, Where]()
    for names, where in _listed(keys) if keys["edges"].is_list else _tabled(keys, draft):
        graph.add_nodes_from(names[:2])
        places |= {name: where for name in names[:2] if name not in places}
        if len(names) == 3:
            graph.add_edge(*names[:2])
            needs.setdefault(names[1], {}).setdefault(names[2], []).append(names[0])
    laws = _by_focus(keys, graph, draft) if "focus" in keys else {}
    shared = {key: keys[key] for key in ("failure", "repair") if key in keys}
    draft.add_components(
        {
            name: (laws.get(name, shared) | ({"needs": needs[name]} if name in needs else {}), places[name])
            for name in graph
        }
    )


def _listed(keys: dict[str, Node]) -> list[Edge]:
    if "where" in keys:
        raise keys["where"].error("'where' selects rows of a table, but the edges are listed here")
    edges = [([name.text() for name in item.items()], item.where) for item in keys["edges"].items()]
    for item, (names, _) in zip(keys["edges"].items(), edges, strict=True):
        if len(names) not in (1, 3):
            raise item.error("expected [from, to, commodity]")
    return edges


def _tabled(keys: dict[str, Node], draft: Draft) -> list[Edge]:
    wanted = (
        {f"where {key}": value.text("text") for key, value in keys["where"].entries().items()}
        if "where" in keys
        else {}
    )
    for role, text in wanted.items():
        if text.startswith("$"):
            wanted[role] = f"{draft.read.number(Node(text, keys['where'].where)):g}"
    columns = _COLUMNS | {role: (plain_words(role.removeprefix("where ")),) for role in wanted}

    def read(path: Path, options: dict[str, str]) -> Table:
        return read_table(path, columns, [[role] for role in columns], options, ())

    table = draft.table(keys, "edges", read)
    draft.notes += table.notes
    rows = [row for row in table.rows if all(row[role].text == text for role, text in wanted.items())]
    if not rows:
        raise keys.get("where", keys["edges"]).error("no row of the edge table is left")
    if empty := next((row[role] for row in rows for role in _COLUMNS if not row[role].text), None):
        raise empty.error("is empty; an edge needs its two ends and a commodity")
    return [([row[role].text for role in _COLUMNS], row["from"].where) for row in rows]


def _by_focus(keys: dict[str, Node], graph: nx.DiGraph, draft: Draft) -> dict[str, dict]:
    """The fewest points get the worst rates and the most points the best, linearly in between."""
    if "failure" in keys or "repair" in keys:
        raise keys["focus"].error("give either 'focus', or 'failure' and 'repair'")
    focus = keys["focus"].fields(["score", "failure", "repair"])
    points = SCORES[focus["score"].choice("score", SCORES)](graph)
    fewest, most = min(points.values()), max(points.values())
    laws: dict[str, dict] = {name: {} for name in points}
    for key in ("failure", "repair"):
        ends = focus[key].fields(["worst", "best"])
        worst, best = (draft.read.rate(ends[end], positive=True) for end in ("worst", "best"))
        if fewest == most and worst != best:
            raise focus["score"].error("every node has the same points, so none is worst or best; give plain laws")
        for name, count in points.items():
            laws[name][key] = {"rate": worst + (best - worst) * (count - fewest) / max(most - fewest, 1)}
    return laws
