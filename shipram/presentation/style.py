"""What all figures share: colours for the colour-blind too, and text that stays text."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager, ticker, transforms
from matplotlib.figure import Figure

from shipmodel.errors import InputError, Where
from shipmodel.files import PathLike, write_atomically

# Okabe and Ito's palette. Series also differ in dashes and markers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLUE, ORANGE = COLOURS[:2]
GREY, COLOUR_MAP = "#777777", "cividis"
WIDTH = 8.0
_LEGEND_LETTERS = 100  # that fit the width
_TIME_UNITS = (("years", 8760.0, 3 * 8760.0), ("days", 24.0, 500.0), ("h", 1.0, 0.0))
_DASHES, _MARKERS = ("-", "--", "-.", ":"), "osD^v"
_FALLBACKS = (
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "Arial Unicode MS",
    "Microsoft YaHei",
    "Droid Sans Fallback",
)


def series(number: int, marked: bool = False) -> dict[str, Any]:
    """The colour and dashes, and if `marked` the marker, of the line with this number."""
    style = {"color": COLOURS[number % len(COLOURS)], "linestyle": _DASHES[number % len(_DASHES)]}
    return style | ({"marker": _MARKERS[number % len(_MARKERS)], "markersize": 4} if marked else {})


@cache
def _settings() -> Any:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return {
        "text.parse_math": False,  # a dollar sign in a name is a dollar sign
        "axes.formatter.use_mathtext": False,
        "axes.formatter.useoffset": False,
        "font.family": [
            "DejaVu Sans",
            *(name for name in _FALLBACKS if name in installed),
            "sans-serif",
        ],
        "font.size": 9,
        "axes.titlesize": 10,
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "svg.fonttype": "none",  # the viewer's fonts then show every script
        "svg.hashsalt": "shipram",
    }


@contextmanager
def styled() -> Iterator[None]:
    """Inside, matplotlib has shipram's settings. The user's own are left as they were."""
    with matplotlib.rc_context(_settings()):
        yield


def new_axes(height: float = 3.6) -> Any:
    """The axis of a new figure of this height in inches, which pyplot does not know of."""
    return Figure(figsize=(WIDTH, height), layout="constrained").subplots()


def short(name: str, most: int = 48) -> str:
    """A name that fits a label, with its middle left out if need be."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"


def label_rows(ax: Any, names: list[str]) -> None:
    """A name for each row, from the top down."""
    ax.set_yticks(range(len(names)), [short(name, 70) for name in names], parse_math=False)
    ax.set_ylim(max(len(names), 1) - 0.4, -0.6)


def legend(ax: Any) -> None:
    """Under the plot, with all that has a label.

    Unlike matplotlib's own, it also lists names that start with an underscore.
    """
    artists = (*ax.lines, *ax.containers, *ax.collections, *ax.patches)
    unnamed = ("_child", "_no", "_con")
    named = {
        a.get_label(): a for a in artists if a.get_label() and not a.get_label().startswith(unnamed)
    }
    if named:
        labels = [short(label, 44) for label in named]
        drop = (20 if ax.get_xlabel() else 6) + (12 if ax.axison else 0)  # points
        below = transforms.ScaledTranslation(0, -drop / 72, ax.figure.dpi_scale_trans)
        ax.legend(
            list(named.values()),
            labels,
            loc="upper right",
            bbox_to_anchor=(1, 0),
            bbox_transform=ax.transAxes + below,
            ncols=max(1, _LEGEND_LETTERS // (max(map(len, labels)) + 7)),
        )


class _TimeTicks(ticker.MaxNLocator):
    """Round numbers of a unit of so many hours, on an axis whose data stays in hours."""

    def __init__(self, hours: float) -> None:
        super().__init__(nbins=8, steps=[1, 2, 5, 10])
        self.hours = hours

    def tick_values(self, vmin: float, vmax: float) -> Any:
        return self.hours * np.array(super().tick_values(vmin / self.hours, vmax / self.hours))


def time_axis(ax: Any, span: float) -> None:
    """Label the x axis in hours, days or years, whichever suits a span of so many hours."""
    unit, hours = next((unit, hours) for unit, hours, least in _TIME_UNITS if span >= least)
    ax.xaxis.set_major_locator(_TimeTicks(hours))
    ax.xaxis.set_major_formatter(lambda time, _: f"{time / hours:,.10g}")
    ax.set_xlabel(f"time ({unit})")


def per_cent_axis(ax: Any, quantity: str) -> None:
    """Label the y axis in per cent. Its data stays a share."""
    ax.yaxis.set_major_formatter(lambda share, _: f"{100 * share:.12g}")
    ax.set_ylabel(f"{quantity} (%)")


def rendered(figure: Figure, kind: str) -> bytes:
    """The bytes of a "png" or "svg" file."""
    data = io.BytesIO()
    with styled(), warnings.catch_warnings():
        if kind == "svg":
            warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(
            data, format=kind, dpi=130, metadata={"Date": None} if kind == "svg" else None
        )
    return data.getvalue()


def save_figure(figure: Figure, path: PathLike) -> None:
    """Write a .png or .svg file, atomically. Raises InputError."""
    if (kind := Path(path).suffix.lower()[1:]) not in ("png", "svg"):
        raise InputError("the name must end in .png or .svg", Where(str(path)))
    write_atomically(path, rendered(figure, kind))
