"""Drawing a scenario."""

from contextlib import suppress
from typing import Any

from analytic.listing import list_chain
from shipmodel.errors import NotComputable
from shipmodel.files import PathLike
from shipmodel.limits import DEFAULT_LIMITS
from shipram.api.documenting import documented
from shipram.options import ScenarioLike, as_scenario
from shipram.presentation.figures import diagrams
from shipram.presentation.figures.pictures import chain_picture, layout_picture, logic_picture
from shipram.presentation.figures.style import save_figure
from shipram.studies.colouring import quick_availabilities
from shipram.studies.vulnerability import find_vulnerability


@documented
def draw(scenario: ScenarioLike, path: PathLike | None = None, *, ax: Any = None) -> Any:
    """Draw the user's chain, the layout, or else the logic coloured by availability.

    Parameters
    ----------
    {scenario}
    path : path, optional
        A .png or .svg file to write.
    ax : matplotlib axis, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib axis
        The one that was drawn on.

    Raises
    ------
    {errors}

    Examples
    --------
    >>> ax = shipram.draw(shipram.example("cooling"), "cooling.svg")
    """
    model = as_scenario(scenario)
    if model.chain:
        figure = chain_picture(list_chain(model, None, DEFAULT_LIMITS), ax)
        ax = ax or figure.axes[0]
    elif model.layout:
        critical = None
        with suppress(NotComputable):  # the layout is then drawn without shades
            critical = find_vulnerability(model, None, 2, False, DEFAULT_LIMITS, None)
        ax = layout_picture(model, critical, ax)
    else:
        graph = diagrams.logic_graph(model)
        fits = len(graph) <= diagrams.MOST_NODES
        ax = logic_picture(graph, quick_availabilities(model, graph) if fits else {}, ax)
    if path is not None:
        save_figure(ax.figure, path)
    return ax
