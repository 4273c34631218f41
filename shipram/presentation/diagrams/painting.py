"""Painting a drawing on a matplotlib axis, with one unit of the axis for each point."""

import math
from typing import Any

import numpy as np
from matplotlib import colors, patches
from matplotlib.figure import Figure
from matplotlib.path import Path

from shipram.presentation.diagrams.drawing import (
    FONT,
    LINE_HEIGHT,
    SMALL_FONT,
    Box,
    Drawing,
    Line,
    Shape,
    Symbol,
)
from shipram.presentation.style import ORANGE, series, styled

_INK, _FAINT = "#222222", "#444444"
_MARGIN, _DARKEST = 3.0, 0.6
_MOVE, _LINE, _CURVE = Path.MOVETO, Path.LINETO, Path.CURVE4
# Outlines within a square from -1 to 1, with y downwards. Three points after _CURVE make one curve.
_DOME = [(_MOVE, -0.9, 0.8), (_LINE, -0.9, 0.1), (_CURVE, -0.9, -1.35, 0.9, -1.35, 0.9, 0.1)]
_OUTLINES: dict[Shape, list[tuple[Any, ...]]] = {
    Shape.AND: [*_DOME, (_LINE, 0.9, 0.8, -0.9, 0.8)],
    Shape.PRIORITY_AND: [*_DOME, (_LINE, 0.9, 0.8, -0.9, 0.8, -0.9, 0.5, 0.9, 0.5)],
    Shape.OR: [
        (_MOVE, -0.95, 0.95),
        (_CURVE, -0.95, 0.0, -0.8, -0.6, 0.0, -1.0, 0.8, -0.6, 0.95, 0.0, 0.95, 0.95),
        (_CURVE, 0.4, 0.5, -0.4, 0.5, -0.95, 0.95),
    ],
    Shape.INHIBIT: [
        (_MOVE, 0, -1),
        (_LINE, 0.85, -0.5, 0.85, 0.5, 0, 1, -0.85, 0.5, -0.85, -0.5, 0, -1),
    ],
    Shape.HOUSE: [(_MOVE, 0, -1), (_LINE, 0.9, -0.2, 0.9, 1, -0.9, 1, -0.9, -0.2, 0, -1)],
    Shape.UNDEVELOPED: [(_MOVE, 0, -1), (_LINE, 1, 0, 0, 1, -1, 0, 0, -1)],
    Shape.TRANSFER: [(_MOVE, 0, -1), (_LINE, 1, 0.9, -1, 0.9, 0, -1)],
}


def paint(drawing: Drawing, ax: Any = None) -> Any:
    """On a new figure of the drawing's own size, or scaled to fit `ax`. Returns the axis."""
    width, height = drawing.width + 2 * _MARGIN, drawing.height + 2 * _MARGIN
    with styled():
        ax = ax or Figure(figsize=(width / 72, height / 72)).add_axes((0, 0, 1, 1))
        room = ax.get_position(original=True).size * ax.figure.bbox.size / ax.figure.dpi * 72
        painter = _Painter(ax, scale=min(room / (width, height)))
        ax.set(xlim=(-_MARGIN, width - _MARGIN), ylim=(height - _MARGIN, -_MARGIN), aspect="equal")
        ax.axis("off")
        for line in drawing.lines:
            painter.line(line)
        for box in drawing.boxes:
            painter.box(box)
        for symbol in drawing.symbols:
            painter.symbol(symbol)
        for label in drawing.labels:
            painter.text(label.text, label.x, label.y + 0.65 * label.size, label.size, "left")
    return ax


class _Painter:
    def __init__(self, ax: Any, scale: float) -> None:
        self.ax = ax
        self.scale = scale

    def _add(self, patch: patches.Patch, layer: int, **style: Any) -> None:
        patch.set(**{"linewidth": 0.7 * self.scale, "edgecolor": _INK, "zorder": layer} | style)
        self.ax.add_artist(patch)

    def text(self, text: str, x: float, y: float, size: float, align: str = "center") -> None:
        ink = _FAINT if size <= SMALL_FONT else "black"
        font = {"fontsize": size * self.scale, "color": ink}
        self.ax.text(x, y, text, ha=align, va="center", zorder=4, parse_math=False, **font)

    def line(self, line: Line) -> None:
        style = {"color": _INK, "linestyle": "-"} if line.series is None else series(line.series)
        codes = [_MOVE] + [_CURVE if line.tip else _LINE] * (len(line.points) - 1)
        stroke = patches.PathPatch(Path(line.points, codes), fill=False)
        self._add(stroke, 1, edgecolor=style["color"], linestyle=style["linestyle"])
        if line.tip:
            base, tip = np.array(line.points[-1]), np.array(line.tip)
            side = (tip - base)[::-1] * (2.2, -2.2) / (math.dist(tip, base) or 1.0)
            head = patches.Polygon([base + side, tip, base - side])
            self._add(head, 1, edgecolor=style["color"], facecolor=style["color"])

    def box(self, box: Box) -> None:
        tint = _DARKEST * box.shade
        fill = tuple(1 - tint * (1 - np.array(colors.to_rgb(ORANGE))))
        frame = patches.Rectangle((box.x, box.y), box.width, box.height, gid="box")
        self._add(frame, 2, facecolor=fill, linewidth=(1.7 if box.is_folded else 0.7) * self.scale)
        texts = [*((line, FONT) for line in box.lines), *((note, SMALL_FONT) for note in box.notes)]
        first = box.y + box.height / 2 - LINE_HEIGHT * (len(texts) - 1) / 2
        for i, (text, size) in enumerate(texts):
            self.text(text, box.x + box.width / 2, first + i * LINE_HEIGHT, size)

    def symbol(self, symbol: Symbol) -> None:
        centre, radius = (symbol.x, symbol.y), symbol.size / 2
        if symbol.shape is Shape.BASIC:
            self._add(patches.Circle(centre, radius), 2, facecolor="white")
            return
        steps = _OUTLINES[symbol.shape]
        points = np.concatenate([step[1:] for step in steps]).reshape(-1, 2)
        codes = [step[0] for step in steps for _ in step[1::2]]
        self._add(patches.PathPatch(Path(centre + radius * points, codes)), 2, facecolor="white")
        if symbol.is_negated:
            self._add(patches.Circle((symbol.x, symbol.y - radius - 2), 2.2), 3, facecolor="white")
        if symbol.text:
            size = min(6.5, 24 / len(symbol.text))
            self.text(symbol.text, symbol.x, symbol.y + 1, size)
