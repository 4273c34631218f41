"""Figures, by matplotlib: the right picture for each result and scenario."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from matplotlib.figure import Figure

from analytic.listing import ChainListing, list_chain
from analytic.solver import solve_rows
from shipmodel.errors import NotComputable
from shipmodel.files import PathLike
from shipmodel.limits import DEFAULT_LIMITS
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipram.figures import answers, diagrams, studies
from shipram.figures.style import WIDTH, new_axes, save_figure, styled
from shipram.options import ScenarioLike, as_scenario
from shipram.results import Table
from shipram.studies.hits import vulnerability

__all__ = ["chain_picture", "draw", "picture_of", "plot_result", "save_figure"]


def _supply(ax: Any, result: Table) -> None:
    working = {row["component"]: row["working"] for row in result}
    diagrams.network(ax, diagrams.supply_graph(working, result.about["edges"]), working)


# command -> how its result is drawn, and how many labelled rows the picture has
_PICTURES: dict[str, tuple[Callable[[Any, Any], None], Callable[[Any], int]]] = {
    "solve": (answers.values, lambda result: max(10, len({(row.measure, row.of) for row in result}))),
    "simulate": (answers.values, lambda result: max(10, len({(row.measure, row.of) for row in result}))),
    "validate": (answers.forest, lambda result: len(answers.forest_rows(result))),
    "trace": (answers.timeline, lambda result: len(answers.spells(result))),
    "rank": (studies.rank, lambda result: min(len(result), studies.MOST_BARS)),
    "downtime": (studies.downtime, lambda result: min(len(result), studies.MOST_BARS) + 2),
    "redundancy": (studies.redundancy, lambda result: min(len(result), studies.MOST_BARS)),
    "cutsets": (studies.cutsets, lambda result: min(len(result), studies.MOST_BARS)),
    "costs": (studies.costs, lambda result: min(len(result.about["components"]), studies.MOST_BARS)),
    "reroute": (studies.reroute, len),
    "tornado": (studies.tornado, lambda result: 2 * len(result)),
    "sobol": (studies.sobol, lambda result: 2 * len(result)),
    "sweep": (studies.sweep_curves, lambda result: 12),
    "improve": (studies.steps, lambda result: 12),
    "spares": (studies.steps, lambda result: 12),
    "vulnerability": (studies.survival, lambda result: 12),
    "compare": (studies.differences, lambda result: 6),
    "supply": (_supply, lambda result: max(14, len(result))),
}


def _height(rows: int) -> float:
    return 1.0 + (0.22 if rows < 50 else 0.16) * min(max(rows, 3), 150)


def plot_result(result: Table, ax: Any = None) -> Any:
    plot, rows = _PICTURES[result.about["command"]]
    with styled():
        ax = ax or new_axes(_height(rows(result)))
        plot(ax, result)
    return ax


def picture_of(result: Table) -> Figure:
    """A sweep or comparison gets a panel for each of its first six measures, and a two-way sweep heat maps too."""
    command = result.about["command"]
    if command not in ("sweep", "compare") or not result.rows:
        return plot_result(result).figure if result.rows or command == "trace" else Figure()
    measures = list(studies.by_measure(result))[:6]
    panels = [studies.differences] if command == "compare" else [studies.sweep_curves]
    panels += [studies.heat_map] * (len(result.about.get("varied", ())) == 2)  # type: ignore[list-item]
    height = 3.2 if command == "sweep" else _height(len(result) // len(studies.by_measure(result)))
    with styled():
        figure = Figure(figsize=(WIDTH, height * len(measures) * len(panels)), layout="constrained")
        areas = iter(figure.subfigures(len(measures) * len(panels), squeeze=False)[:, 0])
        for measure in measures:
            for panel in panels:
                panel(next(areas).subplots(), result, measure)
    return figure


def chain_picture(chain: ChainListing, ax: Any = None) -> Figure:
    tallest = max(Counter(x for x, _ in diagrams.chain_graph(chain)[1].values()).values())
    with styled():
        ax = ax or new_axes(1.2 + 0.95 * tallest)
        diagrams.transitions(ax, chain)
    return ax.figure


def _availabilities(scenario: Scenario, names: list[str]) -> dict[str, float]:
    """In the long run if things are repaired, else over the horizon; nothing where that takes long or has no answer."""
    repaired = any(part.repair for part in scenario.components) and not scenario.voyage
    if not (repaired or scenario.horizon) or not any(part.failure for part in scenario.components):
        return {}
    measures = tuple(Query("steady_availability" if repaired else "mean_availability", name) for name in names)
    rows = solve_rows(replace(scenario, measures=measures), replace(DEFAULT_LIMITS, states=5000, nodes=200_000))
    return {row.of: row.value for row in rows if row.value is not None}


def draw(scenario: ScenarioLike, path: PathLike | None = None, *, ax: Any = None) -> Any:
    """Draw the layout with its critical compartments, the user's chain, or else the logic coloured by availability.

    Returns the matplotlib axis. `path` may end in .png or .svg.
    """
    model = as_scenario(scenario)
    with styled():
        if model.chain:
            figure = chain_picture(list_chain(model, None, DEFAULT_LIMITS), ax)
            ax = ax or figure.axes[0]
        elif model.layout:
            rows = len({place[1:] for _, place in model.layout.cells})
            ax, places = ax or new_axes(max(3.4, 1 + 0.8 * rows)), []
            with suppress(NotComputable):
                found = vulnerability(model, hits=2).about
                places = found["compartments"]
                ax.set_title(f"Darker: matters more to {found['of']}. Framed: one hit there loses it")
            gains = {row["compartment"]: row["gain"] for row in places}
            diagrams.layout(ax, model, gains, (row["compartment"] for row in places if row["alone"]))
        else:
            graph = diagrams.logic_graph(model)
            ax = ax or new_axes(min(30, 1.2 + 0.55 * diagrams.tallest_column(graph)))
            diagrams.network(
                ax, graph, _availabilities(model, list(graph)) if len(graph) <= diagrams.MOST_NODES else {}
            )
    if path is not None:
        save_figure(ax.figure, path)
    return ax
