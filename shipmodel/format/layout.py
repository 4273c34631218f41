"""The `layout` key, and the `route` of a connection."""

from dataclasses import replace

from shipmodel.format.draft import Draft
from shipmodel.model.layout import Layout, Route
from shipmodel.model.parts import Compartment
from shipmodel.readers.document import Node, to_node


def expand_layout(node: Node, draft: Draft) -> tuple[Layout, tuple[Compartment, ...]]:
    """Deck 1 is the lowest and zone 1 the aftmost. Compartments are named d2z5, or with lanes d2z5p."""
    keys, read = node.fields(["decks", "zones"], ["lanes", "without", "weights"]), draft.read
    decks, zones = read.count(keys["decks"], 1, 50), read.count(keys["zones"], 1, 200)
    lanes = keys["lanes"].choices("lane", {lane.text() for lane in keys["lanes"].items()}) if "lanes" in keys else ("",)
    if any(lane[:1].isdigit() for lane in lanes) or len(lanes) > 20:
        raise keys["lanes"].error("give at most 20 lanes, with names that start with a letter, such as [p, s]")
    cells = {f"d{d + 1}z{z + 1}{n}": (z, i, d) for z in range(zones) for i, n in enumerate(lanes) for d in range(decks)}
    for name in keys["without"].choices("compartment", cells) if "without" in keys else ():
        del cells[name]
    weights = keys["weights"].fields(optional=cells) if "weights" in keys else {}
    compartments = tuple(Compartment(name, read.number(weights[name], 0) if name in weights else 1.0) for name in cells)
    if not any(compartment.weight for compartment in compartments):
        raise node.error("no compartment is left that can be hit")
    layout = Layout(tuple(cells.items()))
    routes = [
        _route(name, layout, draft) for name, entry in list(draft.components.items()) if "route" in entry.entries()
    ]
    return replace(layout, routes=tuple(routes)), compartments


def _route(name: str, layout: Layout, draft: Draft) -> Route:
    entry = draft.components[name].entries()
    node = entry.pop("route")
    keys = node.fields(["from", "to"], ["via", "carries"])
    if "in" in entry:
        raise node.error("give either 'route' or 'in'")
    stops = [keys["from"], *(keys["via"].items() if "via" in keys else ()), keys["to"]]
    path = layout.path([_compartment(stop, layout, draft) for stop in stops])
    if path is None:
        raise node.error("no path joins its ends; check the layout's 'without'")
    draft.components[name] = to_node(entry | {"in": list(dict.fromkeys(path))}, draft.components[name].where)
    if "carries" in keys:
        source, user = (keys[end].choice("component", draft.components) for end in ("from", "to"))
        _supply(source, name, keys["carries"].text(), draft)
        _supply(name, user, keys["carries"].text(), draft)
    return Route(name, tuple(stop.text() for stop in stops))


def _compartment(stop: Node, layout: Layout, draft: Draft) -> str:
    name = stop.choice("compartment or component", [*layout.graph, *draft.components])
    if name in layout.graph:
        return name
    entry = draft.components[name].entries()
    if "in" not in entry:
        raise stop.error(f"'{name}' has no place to route to; give it 'in'")
    return entry["in"].items()[0].choice("compartment", layout.graph)


def _supply(source: str, user: str, commodity: str, draft: Draft) -> None:
    entry = draft.components[user].entries()
    needs = entry["needs"].entries() if "needs" in entry else {}
    suppliers = [*(needs[commodity].items() if commodity in needs else ()), source]
    draft.components[user] = to_node(entry | {"needs": needs | {commodity: suppliers}}, draft.components[user].where)
