"""The `layout` key, and the `route` of a connection."""

from dataclasses import replace

from shipmodel.format.draft import Draft
from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.values import AMOUNT, NAME, Count, ListOf, MapOf, Name, Names
from shipmodel.model.layout import Layout, Route
from shipmodel.model.parts import Compartment
from shipmodel.readers.document import Node, to_node

_STOP = "compartment or component"
_MOST_LANES = 20

LAYOUT = Section(
    "layout",
    Key("decks", Count(1, 50), "deck 1 is the lowest", required=True),
    Key("zones", Count(1, 200), "zone 1 is the aftmost", required=True),
    Key("lanes", Names("lane", new=True), "divisions across the ship, such as `[p, s]`"),
    Key("without", Names("compartment"), "those of the grid that are left out", default=()),
    Key(
        "weights",
        MapOf(AMOUNT, "compartment", known=True),
        "how likely a hit is there; 1 where unnamed",
    ),
)
ROUTE = Section(
    "mapping",
    Key("from", Name(_STOP), "where it starts", required=True),
    Key("to", Name(_STOP), "where it ends", required=True),
    Key("via", ListOf(Name(_STOP)), "stops on the way", default=()),
    Key("carries", NAME, "a commodity that it needs from `from`, and supplies to `to`"),
)


def expand_layout(entry: Entry, draft: Draft) -> tuple[Layout, tuple[Compartment, ...]]:
    """The grid and its compartments, named d2z5 or d2z5p. In the draft, routes become `in`."""
    lanes = entry["lanes"] or ("",)
    if any(lane[:1].isdigit() for lane in lanes) or len(lanes) > _MOST_LANES:
        message = f"give at most {_MOST_LANES} lanes, with names that start with a letter"
        raise entry.error(f"{message}, such as [p, s]", "lanes")
    cells = {
        f"d{deck + 1}z{zone + 1}{lane}": (zone, across, deck)
        for zone in range(entry["zones"])
        for across, lane in enumerate(lanes)
        for deck in range(entry["decks"])
    }
    entry.scope.names["compartment"] = cells
    for name in entry["without"]:
        del cells[name]
    weights = entry["weights"]
    compartments = tuple(Compartment(name, weights.get(name, 1.0)) for name in cells)
    if not any(compartment.weight for compartment in compartments):
        raise entry.error("no compartment is left that can be hit")

    layout = Layout(tuple(cells.items()))
    entry.scope.names |= {_STOP: [*cells, *draft.components], "component": draft.components}
    routes = []
    for name in list(draft.components):
        if route := draft.components[name].entries().get("route"):
            routes.append(_lay(name, ROUTE.read(route, entry.scope), layout, draft))
    return replace(layout, routes=tuple(routes)), compartments


def _lay(name: str, route: Entry, layout: Layout, draft: Draft) -> Route:
    keys = draft.components[name].entries()
    del keys["route"]
    if "in" in keys:
        raise route.error("give either 'route' or 'in'")
    stops = (route["from"], *route["via"], route["to"])
    path = layout.path([_compartment(stop, route.node, layout, draft) for stop in stops])
    if path is None:
        raise route.error("no path joins its ends; check the layout's 'without'")
    keys_with_place = keys | {"in": list(dict.fromkeys(path))}
    draft.components[name] = to_node(keys_with_place, draft.components[name].where)
    if "carries" in route:
        source, user = (route.read_as(end, Name("component")) for end in ("from", "to"))
        _supply(source, name, route["carries"], draft)
        _supply(name, user, route["carries"], draft)
    return Route(name, stops)


def _compartment(stop: str, route: Node, layout: Layout, draft: Draft) -> str:
    if stop in layout.graph:
        return stop
    keys = draft.components[stop].entries()
    if "in" not in keys:
        raise route.error(f"'{stop}' has no place to route to; give it 'in'")
    return keys["in"].items()[0].choice("compartment", layout.graph)


def _supply(source: str, user: str, commodity: str, draft: Draft) -> None:
    keys = draft.components[user].entries()
    needs = keys["needs"].entries() if "needs" in keys else {}
    suppliers = [*(needs[commodity].items() if commodity in needs else ()), source]
    supplied = keys | {"needs": needs | {commodity: suppliers}}
    draft.components[user] = to_node(supplied, draft.components[user].where)
