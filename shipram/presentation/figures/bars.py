"""Bar charts of causes, weak points and gains. Copies of one part get one bar."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from shipmodel.results import significant
from shipram.presentation.copies import added_up, each_once
from shipram.presentation.figures.studies import column, whiskers
from shipram.presentation.style import BLUE, ORANGE, label_rows, legend
from shipram.result_table import Record, ResultTable

MOST_BARS = 20
_SLIGHT = 0.005  # of the longest bar


class Bars(NamedTuple):
    """A name for each row, whose field `key` gives its length. Harm is orange, and gain blue."""

    names: Sequence[str]
    rows: Sequence[Record]
    key: str
    quantity: str
    colour: str = ORANGE


def draw_bars(ax: Any, bars: Bars) -> None:
    """The first rows, with their values and intervals. Infinite ones run to the edge."""
    rows, key = bars.rows[:MOST_BARS], bars.key
    values = [row[key] or 0.0 for row in rows]
    edge = 1.1 * max((value for value in values if math.isfinite(value)), default=1.0)
    lengths = [min(value, edge) if edge > 0 else value for value in values]
    ax.barh(range(len(rows)), lengths, color=bars.colour, alpha=0.75, height=0.7)
    whiskers(ax, range(len(rows)), rows, key)
    ends = np.fmax(lengths, column(rows, f"{key}_high"))
    for i, (value, end) in enumerate(zip(values, ends, strict=True)):
        text = f"{significant(value, 3):,.0f}" if 1e3 <= value < 1e9 else f"{value:.3g}"
        ax.annotate(
            text, (max(end, 0.0), i), xytext=(3, 0), textcoords="offset points", va="center"
        )
    label_rows(ax, list(bars.names[:MOST_BARS]))
    ax.margins(x=0.15)
    cut = f" (the first {MOST_BARS} of {len(bars.rows):,})" if len(bars.rows) > MOST_BARS else ""
    ax.set_xlabel(bars.quantity + cut)
    legend(ax)


def _harmful(rows: Sequence[Record], key: str) -> Sequence[Record]:
    """Parts that do next to no harm, or none for sure, get no bar; unless that leaves none."""
    largest = max((row[key] for row in rows if row[key] and math.isfinite(row[key])), default=0.0)
    sure = (row for row in rows if row[key] and row.get(f"{key}_low", 1.0) > 0)
    return [row for row in sure if row[key] >= _SLIGHT * largest] or rows


def causes_bars(rows: Sequence[Record], key: str, quantity: str) -> Bars:
    """For rows of `downtime` in which copies are already added up."""
    rows = _harmful(rows, key)
    return Bars([row["component"] for row in rows], rows, key, quantity)


def _each_once(
    result: ResultTable[Record], rows: Sequence[Record], name: str, key: str, quantity: str
) -> Bars:
    rows = each_once(_harmful(rows, key), name, key, result.about.get("copies", {}))
    return Bars([row[name] for row in rows], rows, key, quantity)


def _downtime(result: ResultTable[Record]) -> Bars:
    about, key, quantity = result.about, "hours", f"hours of {result.about['of']} down"
    if "shortfall" in about:
        unit = f", in {about['unit']} × h" if about["unit"] else ""
        key, quantity = "shortfall", f"shortfall of {about['of']}{unit}"
    rows = added_up(result.rows, "component", [key], about.get("copies", {}))
    return causes_bars(rows, key, quantity)


def _redundancy(result: ResultTable[Record]) -> Bars:
    counts = [{"name": row["name"], "down": len(row["down"])} for row in result]
    return _each_once(result, counts, "name", "down", "functions that its loss takes down")


def _rank(result: ResultTable[Record]) -> Bars:
    by = result.about["by"]
    return _each_once(result, result.rows, "component", by, by.replace("_", " "))


def _cutsets(result: ResultTable[Record]) -> Bars:
    """Each set's probability, or its order if some have none."""
    key = "order" if any(row["probability"] is None for row in result) else "probability"
    return Bars([" + ".join(row["components"]) for row in result], result.rows, key, key)


def _costs(result: ResultTable[Record]) -> Bars:
    rows = result.about["components"]
    return _each_once(result, rows, "component", "saving", "saving if it never failed")


def _reroute(result: ResultTable[Record]) -> Bars:
    names = [f"{row['component']}: {row['change']} {row['compartment']}" for row in result]
    return Bars(names, result.rows, "gain", f"gain in survival of {result.about['of']}", BLUE)


BARS_OF: dict[str, Callable[[ResultTable[Record]], Bars]] = {
    "downtime": _downtime,
    "redundancy": _redundancy,
    "rank": _rank,
    "cutsets": _cutsets,
    "costs": _costs,
    "reroute": _reroute,
}
