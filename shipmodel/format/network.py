"""The `network` key: components from supply edges, with rates from Mooren's (2018) focus points."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from shipmodel.errors import Where
from shipmodel.format.draft import TABLE_OPTIONS, Draft
from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.laws import DURATION, LIFE
from shipmodel.format.values import FILE, NAME, TEXT, ByShape, Choice, ListOf, MapOf, Rate
from shipmodel.readers.document import Node
from shipmodel.readers.tables.header import TableOptions
from shipmodel.readers.tables.headings import Holds, Role
from shipmodel.readers.tables.names import refuse_second_spellings
from shipmodel.readers.tables.table import Table, TableKind, read_table

if TYPE_CHECKING:
    import networkx as nx

Edge = tuple[list[str], Where]  # from, to and commodity; or a node alone
_COLUMNS = {
    "from": ("from", "source", "supplier"),
    "to": ("to", "target", "consumer"),
    "commodity": ("commodity", "carries", "type"),
}
# The headings of other columns that could change the answer.
_TELLING = (
    r"\b(direction\w*|bidirectional|two way|active|enabled|included?|status|normally|open|closed"
    r"|configuration|design|variant|capacity|mtbf|mttr|failure rate)\b"
)


def _neighbour_degree(graph: "nx.DiGraph") -> dict[str, int]:
    undirected = graph.to_undirected()
    return {node: sum(undirected.degree[other] for other in undirected[node]) for node in graph}


def _combined_connectivity(graph: "nx.DiGraph") -> dict[str, int]:
    import networkx as nx

    return {
        node: len(nx.descendants(graph, node)) + len(nx.ancestors(graph, node)) + 1
        for node in graph
    }


SCORES: dict[str, Callable[["nx.DiGraph"], dict[str, int]]] = {
    "neighbour_degree": _neighbour_degree,
    "combined_connectivity": _combined_connectivity,
}


_RATES = Section(
    "mapping",
    Key("worst", Rate(positive=True), "at the fewest points", required=True),
    Key("best", Rate(positive=True), "at the most points", required=True),
)
_FOCUS = Section(
    "mapping",
    Key(
        "score",
        Choice("score", tuple(SCORES)),
        "a node's points: the sum of its neighbours' degrees in the undirected graph, or its "
        "descendants + ancestors + 1",
        required=True,
    ),
    Key("failure", _RATES, "the failure rates", required=True),
    Key("repair", _RATES, "the repair rates", required=True),
)
NETWORK = Section(
    "network",
    Key(
        "edges",
        ByShape(single=FILE, listed=ListOf(ListOf(NAME))),
        "a table with the columns from, to and commodity; or a list of those three",
        required=True,
    ),
    Key("where", MapOf(TEXT, "column"), "keeps the table's rows with these values"),
    Key("failure", LIFE, "of every node"),
    Key("repair", DURATION, "of every node"),
    Key("focus", _FOCUS, "in place of those two: rates that go linearly with each node's points"),
    *TABLE_OPTIONS,
)


def expand_network(entry: Entry, draft: Draft) -> None:
    """Add a component for each node, which needs every commodity on its incoming edges."""
    import networkx as nx

    graph = nx.DiGraph()
    needs: dict[str, dict[str, list[str]]] = {}
    places: dict[str, Where] = {}
    for names, where in _listed(entry) if entry.nodes["edges"].is_list else _tabled(entry, draft):
        graph.add_nodes_from(names[:2])
        places |= {name: where for name in names[:2] if name not in places}
        if len(names) == 3:
            source, target, commodity = names
            graph.add_edge(source, target)
            needs.setdefault(target, {}).setdefault(commodity, []).append(source)
    laws = _by_focus(entry, graph) if "focus" in entry else {}
    shared = {key: entry.nodes[key] for key in ("failure", "repair") if key in entry}
    generated = {}
    for name in graph:
        keys = laws.get(name, shared) | ({"needs": needs[name]} if name in needs else {})
        generated[name] = keys, places[name]
    draft.add_components(generated)


def _listed(entry: Entry) -> list[Edge]:
    if "where" in entry:
        raise entry.error("'where' selects rows of a table, but the edges are listed here", "where")
    edges = []
    for names, item in zip(entry["edges"], entry.nodes["edges"].items(), strict=True):
        if len(names) not in (1, 3):
            raise item.error("expected [from, to, commodity]")
        edges.append((list(names), item.where))
    return edges


def _tabled(entry: Entry, draft: Draft) -> list[Edge]:
    wanted = {f"where {column}": text for column, text in entry["where"].items()}
    for role, text in wanted.items():
        if text.startswith("$"):
            value = entry.scope.quantities.number(Node(text, entry.nodes["where"].where))
            wanted[role] = f"{value:g}"
    columns = _COLUMNS | {role: (role.removeprefix("where "),) for role in wanted}
    roles = tuple(Role(name, Holds.TEXT, headings) for name, headings in columns.items())

    def read(path: Path, options: TableOptions) -> Table:
        return read_table(path, TableKind(roles, [[name] for name in columns], _TELLING), options)

    table = draft.table(entry, "edges", read)
    draft.take_remarks(table)
    rows = [row.cells for row in table.rows]
    for role in wanted:
        refuse_second_spellings((row[role] for row in rows), role.removeprefix("where "))
    rows = [row for row in rows if all(row[role].text == text for role, text in wanted.items())]
    if not rows:
        raise entry.error("no row of the edge table is left", "where" if wanted else "edges")
    if empty := next((row[role] for row in rows for role in _COLUMNS if not row[role].text), None):
        raise empty.error("is empty; an edge needs its two ends and a commodity")
    refuse_second_spellings((row[end] for row in rows for end in ("from", "to")), "node")
    refuse_second_spellings((row["commodity"] for row in rows), "commodity")
    return [([row[role].text for role in _COLUMNS], row["from"].where) for row in rows]


def _by_focus(entry: Entry, graph: "nx.DiGraph") -> dict[str, dict]:
    """The fewest points get the worst rates and the most points the best, linearly in between."""
    if "failure" in entry or "repair" in entry:
        raise entry.error("give either 'focus', or 'failure' and 'repair'", "focus")
    focus = entry["focus"]
    points = SCORES[focus["score"]](graph)
    fewest = min(points.values())
    most = max(points.values())
    laws: dict[str, dict] = {name: {} for name in points}
    for key in ("failure", "repair"):
        worst, best = focus[key]["worst"], focus[key]["best"]
        if fewest == most and worst != best:
            message = "every node has the same points, so none is worst or best; give plain laws"
            raise focus.error(message, "score")
        for name, count in points.items():
            rate = worst + (best - worst) * (count - fewest) / max(most - fewest, 1)
            laws[name][key] = {"rate": rate}
    return laws
