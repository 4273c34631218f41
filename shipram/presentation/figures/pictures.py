"""The right picture for each result and scenario."""

from collections.abc import Callable
from typing import Any

from matplotlib.figure import Figure

from shipmodel.model.scenario import Scenario
from shipram.presentation.diagrams.networks import supply_shares
from shipram.presentation.diagrams.painting import paint
from shipram.presentation.figures import answers, capacity, over_time, studies, uncertainty
from shipram.presentation.figures.bars import BARS_OF, MOST_BARS, Bars, draw_bars
from shipram.presentation.figures.layout import layout
from shipram.presentation.style import WIDTH, new_axes, styled
from shipram.result_table import ResultTable
from shipram.studies.vulnerability import Vulnerability

# command -> how its result is drawn, and how many labelled rows the picture has
_PICTURES: dict[str, tuple[Callable[[Any, Any], None], Callable[[Any], int]]] = {
    "solve": (
        answers.values,
        lambda result: max(10, len({(row.measure, row.of) for row in result})),
    ),
    "simulate": (
        answers.values,
        lambda result: max(10, len({(row.measure, row.of) for row in result})),
    ),
    "validate": (answers.forest, lambda result: len(answers.forest_rows(result))),
    "trace": (
        over_time.one_run,
        lambda result: 1 + min(len(over_time.shown_components(result)), over_time.MOST_COMPONENTS),
    ),
    "tornado": (studies.tornado, lambda result: 2 * len(result)),
    "sobol": (studies.sobol, lambda result: 2 * len(result)),
    "sweep": (studies.sweep_curves, lambda result: 12),
    "improve": (studies.steps, lambda result: 12),
    "spares": (studies.steps, lambda result: 12),
    "optimise": (studies.optimum, lambda result: 12),
    "vulnerability": (studies.survival, lambda result: 12),
    "capacity": (capacity.duration_curve, lambda result: 12),
    "fit": (uncertainty.fit_plot, lambda result: 16),
    "uncertainty": (uncertainty.uncertain_answer, lambda result: 12),
    "compare": (studies.differences, lambda result: 6),
}


def _height(rows: int) -> float:
    return 1.1 + (0.2 if rows < 50 else 0.16) * min(max(rows, 3), 150)


def plot_result(result: ResultTable, ax: Any = None) -> Any:
    """Draw a result's main picture onto `ax`, or a new axis, and return that."""
    command = result.about["command"]
    if command in BARS_OF:
        return bars_picture(BARS_OF[command](result), ax)
    if command == "supply":
        working = {row["component"]: row["working"] for row in result}
        return paint(supply_shares(working, result.about["edges"]), ax)
    plot, rows = _PICTURES[command]
    with styled():
        ax = ax or new_axes(_height(rows(result)))
        plot(ax, result)
    return ax


def picture_of(result: ResultTable) -> Figure:
    """The figure of a result.

    A sweep or comparison gets a panel for each of its first six measures, and a two-way sweep heat
    maps too. An optimum gets one for each parameter.
    """
    command = result.about["command"]
    if command == "optimise":
        parameters = list(dict.fromkeys(row["parameter"] for row in result))
        with styled():
            figure = Figure(figsize=(WIDTH, 3.2 * len(parameters)), layout="constrained")
            for ax, name in zip(
                figure.subplots(len(parameters), squeeze=False)[:, 0], parameters, strict=True
            ):
                studies.optimum(ax, result, name)
        return figure
    if command not in ("sweep", "compare") or not result.rows:
        return plot_result(result).figure if result.rows or command == "trace" else Figure()
    measures = list(studies.by_measure(result))[:6]
    panels: list[Callable[[Any, ResultTable, str], None]] = [
        studies.differences if command == "compare" else studies.sweep_curves
    ]
    if len(result.about.get("varied", ())) == 2:
        panels.append(studies.heat_map)
    height = 3.2 if command == "sweep" else _height(len(result) // len(studies.by_measure(result)))
    with styled():
        figure = Figure(figsize=(WIDTH, height * len(measures) * len(panels)), layout="constrained")
        areas = iter(figure.subfigures(len(measures) * len(panels), squeeze=False)[:, 0])
        for measure in measures:
            for panel in panels:
                panel(next(areas).subplots(), result, measure)
    return figure


def bars_picture(bars: Bars, ax: Any = None) -> Any:
    """The axis of a bar chart."""
    with styled():
        ax = ax or new_axes(_height(min(len(bars.rows), MOST_BARS)))
        draw_bars(ax, bars)
    return ax


def layout_picture(scenario: Scenario, found: Vulnerability | None, ax: Any = None) -> Any:
    """The layout with its routes and, if they were found, its critical compartments."""
    assert scenario.layout
    rows = len({place[1:] for _, place in scenario.layout.cells})
    places = found.compartments if found else ()
    with styled():
        ax = ax or new_axes(max(3.4, 1 + 0.8 * rows))
        gains = {place.name: place.gain for place in places}
        fatal = (place.name for place in places if place.alone)
        layout(ax, scenario, found.of if found else "", gains, fatal)
    return ax
