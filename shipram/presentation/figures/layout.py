"""The picture of a layout: its compartments, what is in them, and the routes between."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib import colors, patches

from shipmodel.model.scenario import Scenario
from shipram.presentation.style import ORANGE, legend, series, short

_DARKEST = 0.3


def layout(
    ax: Any, scenario: Scenario, of: str, gains: Mapping[str, float], fatal: Iterable[str]
) -> None:
    """Seen from the side, the bow to the right and one lane above another.

    Darker compartments matter more to the capability `of`, and one hit in a framed one loses it.
    """
    assert scenario.layout
    cells = dict(scenario.layout.cells)
    routed = [route.name for route in scenario.layout.routes]
    zones, lanes, decks = (1 + max(place[i] for place in cells.values()) for i in range(3))
    centre = {
        name: np.array([zone, deck + (lanes - 1 - lane) * (decks + 0.5)])
        for name, (zone, lane, deck) in cells.items()
    }
    most = max(gains.values(), default=0.0) or 1.0
    fatal = set(fatal)
    size = min(7.0, 70 / zones)
    for name, (x, y) in centre.items():
        shade = colors.to_rgba(ORANGE, _DARKEST * max(gains.get(name, 0.0), 0.0) / most)
        cell = patches.Rectangle((x - 0.5, y - 0.5), 1, 1, facecolor=shade, edgecolor="#bbbbbb")
        if name in fatal:
            cell.set(edgecolor="black", linewidth=1.6, zorder=1.5, label="one hit loses it")
        elif gains.get(name, 0.0) > 0:
            cell.set_label("matters with others")
        ax.add_patch(cell)
        ax.text(x - 0.46, y - 0.46, name, fontsize=size - 1, color="#555555", va="bottom")
        units = [
            textwrap.fill(short(c.name, 24).replace("_", " "), 11)
            for c in scenario.components
            if name in c.compartments and c.name not in routed
        ]
        ax.text(
            x,
            y + 0.46,
            "\n".join(units),
            fontsize=size,
            ha="center",
            va="top",
            weight="bold",
            zorder=5,
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 0.5},
        )
    for number, name in enumerate(routed):
        path = scenario.logic.components[name].compartments
        apart = 0.4 * ((number + 0.5) / len(routed) - 0.5)  # so that routes do not hide each other
        points = np.array([centre[place] for place in path]) + apart - (0, 0.1)
        named = {"label": name} if len(routed) <= 20 else {}
        ax.plot(*points.T, linewidth=1.2, markevery=[0, -1], **series(number, marked=True), **named)
    ax.set(xlim=(-0.6, zones - 0.4), ylim=(-0.6, lanes * (decks + 0.5) - 0.9))
    ax.axis("off")
    if gains:
        ax.set_title(f"The darker a compartment, the more it matters to {short(of)}")
    legend(ax)
