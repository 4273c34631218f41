"""Drawing a scenario."""

from contextlib import suppress
from typing import Any

from analytic.listing import list_chain
from shipmodel.errors import InputError, NotComputable, listed, unknown
from shipmodel.files import PathLike
from shipmodel.limits import DEFAULT_LIMITS
from shipmodel.model.scenario import Scenario
from shipram.api.documenting import documented
from shipram.options import ScenarioLike, as_scenario
from shipram.presentation.diagrams.choice import CAPACITY, HOW_TO_READ, sheets_of, usual_diagrams
from shipram.presentation.diagrams.drawing import Drawing, Marks, one_below_another, paragraph
from shipram.presentation.diagrams.networks import transitions
from shipram.presentation.diagrams.painting import paint
from shipram.presentation.figures.pictures import layout_picture
from shipram.presentation.style import save_figure
from shipram.studies.colouring import quick_criticalities
from shipram.studies.questions import Focus
from shipram.studies.vulnerability import find_vulnerability

_MOST_SHEETS = 20


@documented
def draw(
    scenario: ScenarioLike,
    path: PathLike | None = None,
    *,
    diagram: str | None = None,
    of: str | None = None,
    ax: Any = None,
) -> Any:
    """Draw a function's block diagram or fault tree, the supply network, the layout or the chain.

    Modules are folded into one box, and their insides are drawn below. Weak parts are shaded, if
    their criticality can be solved at once.

    Parameters
    ----------
    {scenario}
    path : path, optional
        A .png or .svg file to write.
    diagram : "blocks", "tree", "supply" or "capacity", optional
        By default the user's chain or the layout, if there is one; the tree, for a scenario with
        `gates` or negation; and else the blocks and the supply network.
    {of}
    ax : matplotlib axis, optional
        Where to draw. By default on a new figure of the size that the diagram needs.

    Returns
    -------
    matplotlib axis
        The one that was drawn on.

    Raises
    ------
    {errors}

    Examples
    --------
    >>> ax = shipram.draw(shipram.example("cooling"), "cooling.svg", diagram="tree")
    """
    model = as_scenario(scenario)
    if diagram is not None and diagram not in HOW_TO_READ:
        raise unknown("diagram", diagram, HOW_TO_READ)
    if model.chain:
        if diagram or of:
            raise InputError("a chain is drawn as its states; leave out --diagram and --of")
        ax = paint(transitions(list_chain(model, None, DEFAULT_LIMITS)), ax)
    elif model.layout and diagram is None:
        critical = None
        with suppress(NotComputable):  # the layout is then drawn without shades
            critical = find_vulnerability(model, of, 2, False, DEFAULT_LIMITS, None)
        ax = layout_picture(model, critical, ax)
    else:
        ax = paint(_logic(model, diagram, of), ax)
    if path is not None:
        save_figure(ax.figure, path)
    return ax


def _logic(model: Scenario, diagram: str | None, of: str | None) -> Drawing:
    """All sheets in one, each diagram with how to read it."""
    nodes = {each.name: each.node for each in model.capacities}
    focus = Focus(nodes[of]) if of in nodes else Focus.of(model, of, None, None)
    marks = Marks(quick_criticalities(model, focus), "its criticality")
    parts = []
    for each in [diagram] if diagram else usual_diagrams(model, focus.target):
        drawings, left_out = sheets_of(model, each, focus.target, marks, _MOST_SHEETS)
        remarks = [HOW_TO_READ[each], marks.key if each != CAPACITY else ""]
        if left_out:
            remarks.append(f"Not drawn here: {listed(left_out)}. --of NAME draws any of them.")
        parts += [*drawings, paragraph(" ".join(remarks))]
    return one_below_another(parts, 20.0)
