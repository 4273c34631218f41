"""Which single change to the layout wins most survival back."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import networkx as nx

from analytic.dtmc.survival import SurvivalDiagram
from shipmodel.errors import InputError, unknown
from shipmodel.limits import Limits
from shipmodel.model.layout import Layout, Route
from shipmodel.model.scenario import Edit, Scenario
from shipram.options import with_progress
from shipram.studies.edits import changing, edited, require_as_read
from shipram.studies.vulnerability import capabilities_of, tidy
from simulator.running.runner import Progress

Places = dict[str, tuple[str, ...]]  # the compartments of some components


@dataclass(frozen=True)
class LayoutChange:
    """To "route via" or "move to" a compartment: its gain, and its effects on the others."""

    change: str
    component: str
    compartment: str
    survival: float
    gain: float
    effects: dict[str, float]
    edit: Edit


@dataclass(frozen=True)
class Rerouting:
    """What `reroute` found. All of it is exact.

    Attributes
    ----------
    of, hits, survival
        The capability, and its chance of surviving so many hits as the layout is drawn.
    changes
        Of each kind of change to each component the best, the largest gain first.
    tried
        How many changes were tried.
    not_moved
        The components that matter but lie in several compartments, and so stay where they are.
    """

    of: str
    hits: int
    survival: float
    changes: tuple[LayoutChange, ...]
    tried: int
    not_moved: tuple[str, ...]

    @property
    def edit(self) -> Edit:
        """The change of the scenario that gains most. It is empty if none gains."""
        return self.changes[0].edit if self.changes else {}


class _Candidate(NamedTuple):
    change: str
    component: str
    compartment: str
    moved: Places
    keys: Edit  # of the component, after the change


def find_rerouting(
    scenario: Scenario,
    of: str | None,
    hits: int,
    reach: int,
    keep: Sequence[str],
    top: int,
    limits: Limits,
    progress: Progress | None,
) -> Rerouting:
    """Try every change within `reach` that leaves the components in `keep` as they are."""
    if scenario.layout is None:
        raise InputError("re-routing needs a 'layout' of decks and zones")
    require_as_read(scenario)
    chosen, names = capabilities_of(scenario, of)
    # Of a component with failure modes, only the mode of being hit has a place.
    places = {part.written_as: part.compartments for part in scenario.components}
    places |= {p.written_as: p.compartments for p in scenario.components if p.compartments}
    for name in keep:
        if name not in places:
            raise unknown("component", name, places)

    def survival(design: Scenario, name: str) -> float:
        return float(SurvivalDiagram(design, name, limits).survival(hits)[hits])

    base = {name: survival(scenario, name) for name in names}
    relevant = scenario.logic.support([chosen])
    # Moving a unit lays its connections anew, so a connection that is kept holds its ends in place.
    candidates = [
        each
        for kind in (_detours, _moves)
        for each in kind(places, scenario.layout, relevant, reach)
        if all(each.moved.get(name, places[name]) == places[name] for name in keep)
    ]
    gains = [
        (survival(_with_places(scenario, each.moved), chosen) - base[chosen], each)
        for each in with_progress(candidates, "changes", progress)
    ]
    best: dict[tuple[str, str], tuple[float, _Candidate]] = {}
    for gain, each in sorted(gains, key=lambda pair: -round(pair[0], 12)):
        if gain > 1e-12:
            best.setdefault((each.change, each.component), (gain, each))
    changes = []
    for _, (change, component, compartment, _, keys) in list(best.values())[:top]:
        edit = changing({component: keys})
        design = edited(scenario, edit)
        after = {name: survival(design, name) for name in names}
        effects = {name: tidy(after[name] - base[name]) for name in names if name != chosen}
        gain = after[chosen] - base[chosen]
        changes.append(
            LayoutChange(change, component, compartment, after[chosen], gain, effects, edit)
        )
    free = relevant - {*keep, *(route.name for route in scenario.layout.routes)}
    spread = tuple(name for name in places if name in free and places[name][1:])
    return Rerouting(chosen, hits, base[chosen], tuple(changes), len(candidates), spread)


def _with_places(scenario: Scenario, moved: Places) -> Scenario:
    """For screening hundreds of changes, this is much quicker than reading each one's edit."""
    parts = (
        replace(part, compartments=moved[part.written_as])
        if part.written_as in moved and part.compartments
        else part
        for part in scenario.components
    )
    return replace(scenario, components=tuple(parts))


def _stops(route: Route, places: Mapping[str, tuple[str, ...]], layout: Layout) -> list[str]:
    return [stop if stop in layout.graph else places[stop][0] for stop in route.stops]


def _detours(
    places: Places, layout: Layout, relevant: set[str], reach: int
) -> Iterator[_Candidate]:
    """Each connection by way of one other compartment."""
    for route in (route for route in layout.routes if route.name in relevant):
        first, *_, last = _stops(route, places, layout)
        longest = len(layout.path([first, last]) or ()) + 2 * reach
        seen = {frozenset(places[route.name])}
        for via in layout.graph:
            path = layout.path([first, via, last])
            if path and len(set(path)) == len(path) <= longest and frozenset(path) not in seen:
                seen.add(frozenset(path))
                keys = {"route": {"via": [via]}}
                yield _Candidate("route via", route.name, via, {route.name: path}, keys)


def _moves(places: Places, layout: Layout, relevant: set[str], reach: int) -> Iterator[_Candidate]:
    """Each unit moved nearby, with its connections following."""
    movable = relevant - {route.name for route in layout.routes}
    for name in (name for name in places if name in movable and len(places[name]) == 1):
        _, *nearby = nx.single_source_shortest_path_length(layout.graph, places[name][0], reach)
        for there in nearby:
            moved: Places = {name: (there,)}
            for route in (route for route in layout.routes if name in route.stops):
                path = layout.path(_stops(route, places | moved, layout))
                moved[route.name] = tuple(dict.fromkeys(path or ()))
            yield _Candidate("move to", name, there, moved, {"in": there})
