"""What all figures share: colours for the colour-blind too, and text that stays text."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure

from shipmodel.errors import InputError, Where
from shipmodel.files import PathLike, write_atomically

# Okabe and Ito's palette. Series also differ in dashes and markers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLUE, ORANGE = COLOURS[:2]
GREY, COLOUR_MAP = "#777777", "cividis"
WIDTH = 8.0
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
    ax.set_yticks(range(len(names)), [short(name, 60) for name in names], parse_math=False)
    ax.set_ylim(max(len(names), 1) - 0.4, -0.6)


def legend(ax: Any) -> None:
    """Beside the plot.

    Unlike matplotlib's own, it also lists names that start with an underscore.
    """
    handles = [
        each
        for each in (*ax.lines, *ax.containers)
        if not each.get_label().startswith(("_child", "_no", "_con"))
    ]
    if handles:
        ax.legend(
            handles,
            [short(each.get_label(), 30) for each in handles],
            loc="upper left",
            bbox_to_anchor=(1, 1),
        )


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
