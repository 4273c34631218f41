"""What hits take away, and which change to the layout wins most back."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx

from analytic.dtmc.hit_chain import HitChain
from analytic.dtmc.survival import Vulnerability
from shipmodel.derived.phases import refuse_by_phase
from shipmodel.errors import InputError, unknown
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.model.layout import Layout, Route
from shipmodel.model.scenario import Scenario
from shipram.options import ScenarioLike, about, as_scenario, main_target, whole, with_progress
from shipram.results import Sheet
from simulator.running.runner import Progress

Places = dict[str, tuple[str, ...]]


def _tidy(difference: float) -> float:
    """Without the rounding error of a subtraction."""
    return round(difference, 13) or 0.0


def _capabilities(scenario: Scenario, of: str | None) -> tuple[str, list[str]]:
    """The chosen capability, and all whose survival the scenario measures."""
    if not scenario.compartments or scenario.is_dynamic:
        raise InputError("this needs 'compartments' or a 'layout', and no dependencies, spare or priority gates")
    measured = list(dict.fromkeys(query.of for query in scenario.measures if query.measure == "survival"))
    chosen = main_target(scenario, of or next(iter(measured), None))
    refuse_by_phase(scenario, chosen)
    return chosen, measured if chosen in measured else [chosen, *measured]


def vulnerability(
    scenario: ScenarioLike,
    *,
    of: str | None = None,
    hits: int = 3,
    terms: bool = False,
    limits: Limits = DEFAULT_LIMITS,
    progress: Progress | None = None,
) -> Sheet:
    """Each capability's survival of up to `hits` hits; and for `of`, the compartments that matter most.

    With `terms`, also its expansion as a sum of powers of eigenvalues.
    """
    model, hits = as_scenario(scenario), whole("hits", hits, 1, 1000)
    chosen, names = _capabilities(model, of)
    order = {place.name: i for i, place in enumerate(model.compartments)}
    rows, capabilities, places = [], [], list[dict[str, Any]]()
    for name in names:
        exposure = Vulnerability(model, name, limits)
        curve, (alone, pairs) = exposure.survival(hits).tolist(), exposure.fatal()
        rows += [{"of": name, "hits": count, "survival": value} for count, value in enumerate(curve) if count]
        alone.sort(key=order.__getitem__)
        capabilities.append(
            {"of": name, "mean_hits_to_loss": exposure.mean_hits_to_loss(), "lost_by": alone, "pairs": len(pairs)}
        )
        if name != chosen:
            continue
        fatal_pairs = sorted(sorted(pair, key=order.__getitem__) for pair in pairs)
        for place, value in exposure.if_protected(hits):
            partners = sorted((b if a == place else a for a, b in pairs if place in (a, b)), key=order.__getitem__)
            places.append(
                {"compartment": place, "gain": _tidy(value - curve[hits]), "alone": place in alone, "with": partners}
            )
            if progress:
                progress("compartments", len(places), len(order))
    places.sort(key=lambda row: (-round(row["gain"], 12), order[row["compartment"]]))
    tables = {
        "capabilities": "Hits that lose each capability",
        "compartments": f"Gain in {chosen} at {hits} hits, were a compartment protected",
    }
    facts: dict[str, Any] = {"capabilities": capabilities, "compartments": places, "fatal_pairs": fatal_pairs}
    if terms:
        tables["terms"] = f"Survival of {chosen} = sum of factor x eigenvalue^hits"
        facts["terms"] = [term._asdict() | {"on": list(term.on)} for term in HitChain(model, limits).terms(chosen)]
    return Sheet(
        tuple(rows),
        about("vulnerability", [model], asked=(), title=f"{model.name}: survival", of=chosen, tables=tables, **facts),
    )


def _stops(route: Route, places: Mapping[str, tuple[str, ...]], layout: Layout) -> list[str]:
    return [stop if stop in layout.graph else places[stop][0] for stop in route.stops]


def _changes(
    scenario: Scenario, layout: Layout, relevant: set[str], reach: int
) -> Iterator[tuple[dict[str, str], Places]]:
    """Each connection by way of one other compartment, and each unit moved nearby with its connections following."""
    places = {part.name: part.compartments for part in scenario.components}
    for route in (route for route in layout.routes if route.name in relevant):
        first, *_, last = _stops(route, places, layout)
        longest, seen = len(layout.path([first, last]) or ()) + 2 * reach, {frozenset(places[route.name])}
        for via in layout.graph:
            path = layout.path([first, via, last])
            if path and len(set(path)) == len(path) <= longest and frozenset(path) not in seen:
                seen.add(frozenset(path))
                yield {"change": "route via", "component": route.name, "compartment": via}, {route.name: path}
    routed = {route.name for route in layout.routes}
    for name in (name for name in places if name in relevant - routed and len(places[name]) == 1):
        for there in list(nx.single_source_shortest_path_length(layout.graph, places[name][0], reach))[1:]:
            moved: Places = {name: (there,)}
            for route in (route for route in layout.routes if name in route.stops):
                moved[route.name] = tuple(dict.fromkeys(layout.path(_stops(route, places | moved, layout)) or ()))
            yield {"change": "move to", "component": name, "compartment": there}, moved


def reroute(
    scenario: ScenarioLike,
    *,
    of: str | None = None,
    hits: int = 2,
    reach: int = 2,
    keep: Sequence[str] = (),
    top: int = 10,
    limits: Limits = DEFAULT_LIMITS,
    progress: Progress | None = None,
) -> Sheet:
    """The single re-routes and relocations that raise the survival of `of` most, with their effect on the others.

    A unit moves at most `reach` compartments, and a route grows by at most twice that. `keep` names components
    that must stay as they are.
    """
    model, hits = as_scenario(scenario), whole("hits", hits, 1, 1000)
    if model.layout is None:
        raise InputError("re-routing needs a 'layout' of decks and zones")
    chosen, names = _capabilities(model, of)
    keep = [keep] if isinstance(keep, str) else keep
    for name in (name for name in keep if name not in model.logic.components):
        raise unknown("component", name, model.logic.components)

    def survival(name: str, moved: Places) -> float:
        parts = tuple(replace(c, compartments=moved[c.name]) if c.name in moved else c for c in model.components)
        return float(Vulnerability(replace(model, components=parts), name, limits).survival(hits)[hits])

    base = {name: survival(name, {}) for name in names}
    possible = _changes(model, model.layout, model.logic.support([chosen]), whole("reach", reach, 1, 100))
    # Moving a unit lays its connections anew, so a connection that is kept holds its ends in place too.
    kept = {name: model.logic.components[name].compartments for name in keep}
    changes = [(words, moved) for words, moved in possible if all(moved.get(n, kept[n]) == kept[n] for n in kept)]
    gains = [survival(chosen, moved) - base[chosen] for _, moved in with_progress(changes, "changes", progress)]
    best: dict[tuple[str, str], int] = {}  # the best of each kind of change to each component
    for i in sorted(range(len(changes)), key=lambda i: -round(gains[i], 12)):
        if gains[i] > 1e-12:
            best.setdefault((changes[i][0]["change"], changes[i][0]["component"]), i)
    rows: list[dict[str, Any]] = []
    for i in list(best.values())[: whole("top", top, 1)]:
        words, moved = changes[i]
        others = {f"effect on {name}": _tidy(survival(name, moved) - base[name]) for name in names if name != chosen}
        rows.append({**words, "survival": base[chosen] + gains[i], "gain": gains[i], **others})
    findings = [
        f"As drawn, {chosen} survives {hits} hits with probability {base[chosen]:.6g}.",
        f"{len(changes)} changes were tried.",
    ]
    title = f"{model.name}: single changes that help {chosen} most"
    return Sheet(
        tuple(rows),
        about(
            "reroute", [model], asked=(), title=title, of=chosen, hits=hits, survival=base[chosen], findings=findings
        ),
    )
